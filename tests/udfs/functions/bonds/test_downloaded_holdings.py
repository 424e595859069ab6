"""Small files in the shape of real downloads, from Python and through the commands."""

import datetime as dt
import json
import re
import shlex

import numpy as np
import pytest

import xlrates_udfs as xl
from support.calc import open_book
from support.commands import built_workbook, xlrates
from support.needs import shared_data
from support.samples.holdings import analytics, findings
from support.sheets import as_dict, assert_refused, column
from xlrates import data
from xlrates_udfs.hosts.file_import import read_table

TODAY = dt.date(2025, 6, 16)
WORTH_AND_VAR = {
    "plain": (1e6, 6_043.89),
    "side_short": (0, 0),
    "titles_times_nominal": (5e6, 30_219.46),
    "price_far_from_curve": (7e5, 3_973.88),
    "cash_rows": (1_004_800, 6_043.89),
    "linker": (1_455_000, None),
    "mexico_vector": (110_560_356.50, None),
}
FIGURES = {
    "callable_reset": {"modified_duration": (1.926, 5e-4), "ytm": (0.03069, 5e-6)},
    "ex_dividend": {"accrued": (-0.054945, 5e-7), "modified_duration": (4.3867, 5e-5)},
    "odd_first": {"accrued": (0.228261, 5e-7)},
    "odd_last": {"accrued": (0.75, 1e-12)},
    "floater": {"modified_duration": (0.25 / 1.01, 1e-12)},
    "tiny_coupon": {"ytm": (0.0001, 1e-12)},
}


def path(name):
    return shared_data(f"holdings/{name}.csv")


def cells(name):
    return data.read_grid(path(name))


def var(bonds, curves, *flags):
    return xlrates("var", "--bonds", bonds, "--curves", curves, "--method", "historical", *flags)


@pytest.mark.parametrize("name", WORTH_AND_VAR)
def test_values_and_vars(name):
    worth, expected = WORTH_AND_VAR[name]
    report = json.loads(var(path(name), path("curve"), "--json").out)
    found = xl.PortfolioVaR(cells(name), cells("curve"))
    assert report["value"] == pytest.approx(worth, abs=0.005)
    assert report["methods"]["historical"]["var"] == pytest.approx(found)
    assert expected is None or found == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("name", FIGURES)
def test_a_bonds_figures(name):
    found = analytics(cells(name), TODAY)[0]
    for figure, (expected, tolerance) in FIGURES[name].items():
        assert found[figure] == pytest.approx(expected, abs=tolerance)
    durations = column(
        xl.KeyRateDurations(
            cells(name)[:2],
            cells("curve"),
            "coupon_units=percent; floaters=reset" + "; strict=false" * (name == "tiny_coupon"),
        ),
        "key_rate_duration",
    )
    assert sum(durations) == pytest.approx(found["modified_duration"])


@pytest.mark.parametrize("name", [*WORTH_AND_VAR, *FIGURES, "price_list_no_face", "two_currencies"])
def test_a_printed_or_imported_table_reads_as_the_file_did(name, tmp_path):
    (printed := tmp_path / "b.csv").write_text(xlrates("read", path(name)).out, encoding="utf-8")
    curve = None if name not in ("plain", "side_short") else [["curve", "zero"], [1, 0.04]]
    expected = [row[1:] for row in xl.BondAnalytics(cells(name), TODAY, curve)]
    for table in (data.read_grid(printed), read_table(path(name), "bonds", {})):
        found = [row[1:] for row in xl.BondAnalytics(table, TODAY, curve, "coupon_units=decimal")]
        assert np.ravel(np.array(found, object)).tolist() == pytest.approx(
            np.ravel(np.array(expected, object)).tolist()
        )


def test_a_price_in_another_unit_is_refused_by_name():
    assert_refused(
        xl.PortfolioVaR(cells("price_per_1000"), cells("curve")), "950", "per 100", "price_per=1000"
    )
    assert_refused(xl.FitCurveToPrices(cells("price_per_1000"), TODAY, "zero"), "price_per=1000")
    assert "--price-per 1000" in var(path("price_per_1000"), path("curve")).err
    assert analytics(cells("price_per_1000"), TODAY, None, "price_per=1000")[0][
        "ytm"
    ] == pytest.approx(0.069018, abs=5e-7)
    assert "worth 950.00" in var(path("price_per_1000"), path("curve"), "--price-per", 1000).out


def test_two_currencies_stay_apart_until_there_is_a_rate():
    table, curves, apart = (
        cells("two_currencies"),
        cells("curve"),
        "6,000,000.00 DOP, 100,000.00 USD",
    )
    *rows, total = analytics(table, TODAY)
    assert [(row["dirty_value"], row["currency"]) for row in rows] == [(6e6, "DOP"), (1e5, "USD")]
    assert_refused(total["dirty_value"], apart)
    assert_refused(xl.PortfolioVaR(table, curves), apart)
    assert apart in findings(table, curves, severity="error")[0]
    assert apart in var(path("two_currencies"), path("curve")).err
    assert "worth 100,000.00" in var(path("two_currencies"), path("curve"), "--currency", "usd").out
    files = path("two_currencies"), path("curve")
    assert "--curve-currency" in var(*files, "--fx", "USD:60").err
    converted = var(*files, "--fx", "USD:60", "--curve-currency", "any").out
    assert "One curve moves DOP, USD" in converted
    assert "worth 12,000,000.00" in converted
    assert "Currency risk is not in the figures" in converted


def test_the_findings_stand_above_the_figures_in_either_language():
    text = var(path("cash_rows"), path("curve")).out
    assert text.index("Cash rows") < text.index("Rows: 2 (XX02, USD CASH)") < text.index("6,043.89")
    assert var(path("linker"), path("curve"), "--lang", "es").out.startswith(
        "Advertencia: Una curva nominal"
    )
    assert "Cash rows" in column(xl.PortfolioRisk(cells("cash_rows"), cells("curve")), "warning")[0]


def test_a_price_list_gives_a_curve_but_no_var():
    curve = xl.FitCurveToPrices(cells("price_list_no_face"), TODAY)
    assert xl.CurveYield(curve, [[1, 5, 20]])[0] == pytest.approx([0.0396] * 3, abs=1e-4)
    assert_refused(xl.PortfolioVaR(cells("price_list_no_face"), cells("curve")), "no column `face`")


def test_the_mexican_vector_in_a_cell_and_in_a_workbook():
    table = cells("mexico_vector")
    with open_book() as sheet:
        sheet.write("A1", table)
        sheet.enter("A10:I17", "=BondAnalytics(A1:K7;DATE(2026;7;22))")
        assert sheet.value("F17") == pytest.approx(110_560_356.50, abs=0.005)
    with open_book(built_workbook("--bonds", path("mexico_vector"))[0]) as sheet:
        sheet.recalculate()
        assert sheet.errors() == {}
        assert sheet.value("book_value") == pytest.approx(110_560_356.50, abs=0.005)
        assert sheet.shown("valuation_date") == "2026-07-22"
        assert sheet.values("Risk!B7:C7")[0][0] == "Warning"
        assert "stands in for a real one" in sheet.value("Risk!C7")


def layout(name):
    return shared_data(f"layouts/{name}.csv")


def test_each_series_keeps_its_own_dates():
    lines = xlrates("read", layout("paired_dates")).out.splitlines()
    assert (lines[0], lines[-1]) == ("date,2Y,10Y", "2025-06-16,3,4")
    assert next(line for line in lines if line.startswith("2025-03-25")).endswith(",")


def test_a_filler_row_is_no_header():
    assert xlrates("read", layout("filler_under_header"), "--column", 2).out.endswith(
        "2025-06-16,3.6\n"
    )


@pytest.mark.parametrize(
    ("name", "first"),
    [("tickers_above_fields", "ABCD2YR Index"), ("tickers_bare_years", "ABCD2 Index")],
)
def test_tickers_name_their_series(name, first):
    assert data.read_dated_table(layout(name)).names[0] == first
    assert data.read_curves(layout(name)).tenors.tolist() == [2, 5, 10]


@pytest.mark.parametrize(
    "name", ["extra_series", "unnamed_tenor", "series_families", "nominal_and_real"]
)
def test_a_file_of_several_series_runs_or_names_the_flag_that_makes_it(name):
    run = var(path("plain"), layout(name))
    if run.status:
        advice = re.search(r"--columns \S+(?=\. )", run.err)[0]
        run = var(path("plain"), layout(name), *shlex.split(advice))
        options = "columns=" + shlex.split(advice)[1]
        assert (
            xl.PortfolioVaR(cells("plain"), data.read_grid(layout(name)), None, None, 1, options)
            > 4000
        )
    assert run.status == 0, run.err


def test_a_linker_finds_the_real_curve():
    curves = data.read_grid(layout("nominal_and_real"))
    assert not findings(cells("linker"), curves, severity="warning")
    assert any("real curve" in note for note in findings(cells("linker"), curves))


def test_several_quotes_at_one_maturity():
    years, yields = zip(*data.read_grid(layout("same_maturity_quotes"))[1:], strict=True)
    curve = xl.FitCurve([years], [yields])
    assert xl.CurveYield(curve, [[2, 5, 10]])[0] == pytest.approx(
        [0.08031, 0.09135, 0.09586], abs=5e-6
    )
    assert as_dict(curve)["observations"] == 7
