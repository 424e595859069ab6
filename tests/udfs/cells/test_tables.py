"""Ranges as people select them, and the units of what they hold."""

import datetime as dt

import numpy as np
import pytest

import xlrates_udfs as xl
from support.samples import histories
from support.samples.markets import clustered_curves, daily_cells
from support.sheets import as_dict, assert_refused, column
from xlrates import InputError, data
from xlrates_udfs.hosts import dispatch

RATES = histories.vasicek(0, 120, 1 / 52, kappa=8).round(5).tolist()
DAYS = [dt.date(2020, 1, 2) + dt.timedelta(weeks=week) for week in range(120)]
CLEAN = [list(pair) for pair in zip(DAYS, RATES, strict=True)]
CURVES = daily_cells(["6M", "2Y", "5Y", "10Y"], clustered_curves(0, 120, 0.04).round(4))
BOOK = [
    ["id", "face", "coupon", "maturity"],
    ["A", 2_500_000, 0.0725, dt.date(2027, 6, 15)],
    ["B", -1_000_000, 0.05, dt.date(2033, 11, 30)],
]


def serial(day, origin=dt.date(1899, 12, 30)):
    return float((day - origin).days)


HISTORIES = {
    "across": [list(line) for line in zip(*CLEAN, strict=True)],
    "whole columns": [["Fecha", "Tasa"], *CLEAN, *[[None, None]] * 5000],
    "text": [[f"{day:%d/%m/%Y}", f"{rate}"] for day, rate in CLEAN],
    "percent signs": [[day, f"{100 * rate:.3f}%".replace(".", ",")] for day, rate in CLEAN],
    "serial numbers": [[serial(day), 100 * rate] for day, rate in CLEAN[::-1]],
    "repeats and gaps": [
        *CLEAN,
        CLEAN[3],
        [dt.date(2020, 1, 3), "#N/A"],
        [dt.date(2020, 1, 4), "N/E"],
    ],
    "no dates": [[rate] for rate in RATES],
    "one row": [["rate", *RATES]],
}


@pytest.mark.parametrize("name", HISTORIES)
def test_a_history_in_any_shape(name):
    fits = [
        xl.FitShortRate(h, "vasicek", "ols", "periods_per_year=52")
        for h in (HISTORIES[name], CLEAN)
    ]
    assert [row[1] for row in fits[0][1:5]] == pytest.approx([row[1] for row in fits[1][1:5]])


def test_serial_dates_of_1904():
    def in_1904(rows):
        origin = dt.date(1904, 1, 1)
        return [[serial(c, origin) if isinstance(c, dt.date) else c for c in row] for row in rows]

    found = dispatch.call("PortfolioVaR", [in_1904(BOOK), in_1904(CURVES)], "en", 1904)
    assert found == xl.PortfolioVaR(BOOK, CURVES)


@pytest.mark.parametrize("header", ["Valor nominal", "FACIAL", "Monto nominal (RD$)"])
def test_a_spanish_bond_table_with_a_title_and_a_total(header):
    table = [
        ["Cartera al 31/12/2024"],
        [],
        ["ISIN", "Emisor", header, "Cupón", "Vencimiento", "Precio", "Notas"],
        ["A", "MH", "2.500.000,00", "7,25", "15/06/2027", 101.5, "x"],
        ["B", "MH", "(1.000.000,00)", 5, "30/11/2033", 99, None],
        ["Total", None, 1_500_000],
    ]
    on_curve = xl.PortfolioVaR(table, CURVES, None, None, 1, "mark=curve")
    assert on_curve == pytest.approx(xl.PortfolioVaR(BOOK, CURVES))
    report = xl.PortfolioRisk(table, CURVES, None, None, "methods=historical")
    assert (column(report, "units")[0], column(report, "coupon_units")[0]) == ("decimal", "percent")


def test_curves_across_and_in_percent():
    percent = [CURVES[0], *([day, *(100 * rate for rate in row)] for day, *row in CURVES[1:])]
    across = [list(line) for line in zip(*percent, strict=True)]
    assert xl.PortfolioVaR(BOOK, across) == pytest.approx(xl.PortfolioVaR(BOOK, CURVES))


def test_one_curve_of_many_tenors_is_not_turned():
    curves = data.read_curves([[None, *np.arange(1, 81) / 4], [DAYS[0], *[0.05] * 80]])
    assert curves.rates.shape == (1, 80)


@pytest.mark.parametrize(
    ("label", "issuer", "years"),
    [
        ("3 Mo", "", 0.25),
        ("10 Yr", "", 10),
        ("28d", "", 28 / 365),
        ("5 años", "", 5),
        ("0,25", "", 0.25),
        ("MH 1Y", "MH", 1),
        ("1Yr-MH", "MH", 1),
    ],
)
def test_tenors(label, issuer, years):
    curves = data.read_curves([["date", label], *CLEAN])
    assert (curves.issuers[0], curves.tenors[0]) == (issuer, pytest.approx(years))


@pytest.mark.parametrize(
    ("rates", "units"),
    [
        ([-0.72, -0.65, -0.41, -0.12], "percent"),
        ([-0.0072, -0.0065, -0.0041, 0.0012], "decimal"),
        ([95.4, 122.1, 153.9, 159.2], "percent"),
        ([0.02, 0.05, 0.9, 1.9, 2.9], "percent"),
        ([0.02, 0.03, 0.02, 0.01, 0.02, 0.04, 0.02, 0.01], None),
        ([0.61, 0.75, 0.93, 1.2], None),
        ([425, 450, 475], None),
    ],
)
def test_the_unit_is_right_or_asked_for(rates, units):
    if units:
        assert data.read_history(rates).units == units
    else:
        with pytest.raises(InputError, match="units=percent"):
            data.read_history(rates)


def test_a_5_typed_for_5_percent_is_refused_wherever_it_is():
    assert_refused(xl.VasicekPrice(5, 0.3, 0.06, 0.01, 5), "r0", "type 5%")
    assert_refused(xl.BondPrice(DAYS[0], DAYS[-1], 5, 0.05), "coupon", "5%")
    history = [*CLEAN[:50], [DAYS[50], 5], *CLEAN[51:]]
    assert_refused(xl.FitShortRate(history, "vasicek"), "row 51", "mixed")
    assert_refused(xl.PortfolioVaR([*BOOK, ["C", 1e6, 5, dt.date(2030, 1, 15)]], CURVES), "mixed")


@pytest.mark.parametrize(
    ("cell", "words"), [("#DIV/0!", "#DIV/0!"), ("5..1", "5..1"), (True, "TRUE")]
)
def test_a_bad_cell_is_never_skipped(cell, words):
    history = [*CLEAN[:50], [DAYS[50], cell], *CLEAN[51:]]
    assert_refused(xl.FitShortRate(history, "vasicek"), "row 51", words)


def test_a_date_with_two_values_is_refused():
    assert_refused(xl.FitShortRate([*CLEAN, [DAYS[3], 0.07]], "vasicek"), "2020-01-23", "twice")


def test_a_fit_says_which_unit_it_read():
    assert as_dict(xl.FitShortRate(HISTORIES["serial numbers"], "vasicek"))["units"] == "percent"
