"""Small files in the shape of real downloads, from a formula and from the command."""

import datetime as dt
import functools
import json

import numpy as np
import pytest

import xlrates_udfs as xl
from support.advice import pasted_flags, pasted_options
from support.commands import xlrates
from support.needs import shared_data
from support.samples.holdings import analytics, findings
from support.sheets import assert_refused, column
from xlrates import data

D = dt.date
VALUES = {
    "shares_zero": (D(2023, 11, 15), 5_475_000),
    "clean_market_value": (D(2023, 10, 31), 5_282_724.18),
    "fx_inverted_cash": (D(2023, 11, 14), 3_490_000),
    "coupon_not_yet_set": (D(2023, 11, 14), 7_030_000),
    "quantity_in_thousands": (D(2024, 6, 4), 347_034.82),
    "floor_coupon": (D(2023, 11, 15), 4_849_618.48),
    "type_column_not_a_type": (D(2023, 11, 15), 5_508_750),
}


def path(name):
    return shared_data(f"misread/{name}" + ".csv" * ("." not in name))


def cells(name):
    return data.read_grid(path(name))


@functools.cache
def _treasury(file):
    header, *rows = data.read_grid(file)
    return data.read_curves([header, *rows])


def curves_to(date):
    table = _treasury(shared_data("us/treasury_par_1990_2024.csv"))
    last = int(table.dates.searchsorted(np.datetime64(date), "right"))
    dates, rates = table.dates[last - 120 : last], table.rates[last - 120 : last]
    return [
        ["date", *table.labels],
        *([d, *r] for d, r in zip(dates.tolist(), rates.tolist(), strict=True)),
    ]


def var_command(bonds, curves, *flags):
    return xlrates(
        "var", "--bonds", bonds, "--curves", curves, "--method", "historical", "--json", *flags
    )


def written(folder, rows):
    (file := folder / "table.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    return file


def total(name, date, figure, options=""):
    result = xl.PortfolioPositions(cells(name), curves_to(date), options)
    return sum(cell for cell in column(result, figure) if isinstance(cell, float))


@pytest.mark.parametrize("name", VALUES)
def test_values(name, tmp_path):
    date, worth = VALUES[name]
    report = json.loads(var_command(path(name), written(tmp_path, curves_to(date))).out)
    assert report["value"] == pytest.approx(worth, abs=0.005)
    assert total(name, date, "value") == pytest.approx(worth, abs=0.005)
    var = xl.PortfolioVaR(cells(name), curves_to(date))
    assert report["methods"]["historical"]["var"] == pytest.approx(var)


@pytest.mark.parametrize(
    ("name", "date", "yields", "rounding"),
    [
        # In its last period a bond earns simple interest: 103 / 101.4117 - 1, over 107 of 368 days.
        ("clean_market_value", D(2023, 10, 31), [5.3866, 4.838, 5.450], 5e-4),
        ("linker_price_list", D(2025, 2, 14), [1.4664, 1.7462, 2.2814], 5e-5),
    ],
)
def test_yields(name, date, yields, rounding):
    found = [100 * row["ytm"] for row in analytics(cells(name), date)[:-1]]
    assert found == pytest.approx(yields, abs=rounding)


def test_local_faces_beside_dollar_values_ask_for_the_currencies(tmp_path):
    name, date = "foreign_face_no_currency", D(2023, 8, 31)
    assert_refused(xl.PortfolioVaR(cells(name), curves_to(date)), "`currency` and `fx_rate`")
    assert "`currency` and `fx_rate`" in analytics(cells(name), date)[-1]["note"]
    assert (
        "`currency` and `fx_rate`"
        in var_command(path(name), written(tmp_path, curves_to(date))).err
    )
    added = [
        ["currency", "fx_rate"],
        ["EUR", 1.085],
        ["EUR", 1.085],
        ["CAD", 0.739],
        ["GBP", 1.267],
    ]
    table = [row + more for row, more in zip(cells(name), added, strict=True)]
    *rows, whole = analytics(table, date)
    assert all(0.03 < row["ytm"] < 0.065 for row in rows)
    assert whole["dirty_value"] == pytest.approx(7_020_000)


def test_a_frequency_in_months():
    assets = column(xl.RepricingGap(cells("frequency_in_months"), D(2026, 1, 15)), "assets")
    assert assets[1:4] == pytest.approx([1984.15, 8894.51, 11019.69], abs=0.005)


def test_the_files_durations_give_the_risk_and_weigh_what_is_left_out():
    date = D(2023, 11, 14)
    assert total("coupon_not_yet_set", date, "dv01") == pytest.approx(1347, rel=0.01)
    assert total("tba_and_futures", date, "dv01") == pytest.approx(3875, rel=0.02)
    assert not any(
        "FUTURE" in t for t in findings(cells("tba_and_futures"), curves_to(date), None, "warning")
    )
    # With the pool's 1,140 and the note's 935, a contract that cannot be valued has 1,800.
    table = [[cell.replace("Futures", "CDS") for cell in row] for row in cells("tba_and_futures")]
    table[-1][5] = table[-1][4]
    warnings = findings(table, curves_to(date), "bad_rows=skip", "warning")
    assert any("0.0% of the book by value and about 46% by risk" in text for text in warnings)


def test_an_xml_spreadsheet_and_a_brazilian_list():
    assert data.read_bonds(path("xml_spreadsheet.xls")).face.tolist() == [1e6, 2e6, 5e5]
    assert "does not support Brazil's conventions" in xlrates("read", path("at_separator.txt")).err
    assert_refused(xl.BondCashFlows(cells("at_separator.txt"), D(2025, 3, 3)), "Brazil")


@pytest.mark.parametrize(
    ("name", "figure", "expected", "is_refused"),
    [
        ("simple_zero_days", "value", pytest.approx(761_349, rel=1e-3), True),
        ("tickers_with_source", "var", pytest.approx(884.60, abs=0.005), False),
        ("titles_as_issuers", "value", pytest.approx(1_034_174.05, abs=0.005), False),
    ],
)
def test_histories_as_they_are_or_after_one_round_of_advice(name, figure, expected, is_refused):
    files, tables = (path("book_one_bond"), path(name)), (cells("book_one_bond"), cells(name))
    run, var = var_command(*files, "--confidence", 0.6), xl.PortfolioVaR(*tables, 0.6)
    assert (run.status != 0) == isinstance(var, str) == is_refused
    if is_refused:
        run = var_command(*files, "--confidence", 0.6, *pasted_flags(run.err))
        var = xl.PortfolioVaR(*tables, 0.6, None, 1, pasted_options(var))
    found = json.loads(run.out)["methods"]["historical"]
    assert found[figure] == expected
    assert found["var"] == pytest.approx(var)


@pytest.mark.parametrize(
    ("name", "tenors", "first"),
    [
        ("bills_and_notes_tickers", [0.25, 0.5, 2, 5, 10], 0.043),
        ("tipsy_codes", [5, 10, 20], 0.015),
        ("long_form", [2, 10], 0.0211),
    ],
)
def test_tenors_and_series(name, tenors, first):
    var = xl.PortfolioVaR(cells("book_one_bond"), cells(name), 0.6)
    given = dict([pasted_options(var).split("=")]) if isinstance(var, str) else {}
    table = data.read_curves(path(name), **given)
    assert (table.tenors.tolist(), len(set(table.issuers))) == (tenors, 1)
    assert table.rates[0, 0] == pytest.approx(first)


def test_a_spreads_code_is_no_tenor():
    refusal = xl.PortfolioVaR(cells("book_one_bond"), cells("spread_code_as_tenor"), 0.6)
    assert pasted_options(refusal) == "columns=BAMLC0A4CBBB:spread BBB"
    files = path("tickers_with_source"), path("spread_code_as_tenor")
    assert data.join_histories(files, columns="BAMLC0A4CBBB:spread BBB").factors[0].name == "BBB"


def test_the_ecbs_files_as_downloaded():
    names = ("ecb_aaa_1Y.csv", "ecb_aaa_10Y.csv", "ecb_exchange_rates.zip")
    files = [path("tickers_with_source"), *(shared_data(f"factors/{name}") for name in names)]
    table = data.join_histories(files)
    assert table.labels[-2:] == ("EUR 1Y", "EUR 10Y")
    assert (table.factors[0].name, table.factors[0].values[0]) == ("EURUSD", 1.0465)


def test_a_mexican_desks_book():
    book, curves = (
        data.read_grid(shared_data(f"desk/{n}.csv")) for n in ("trading_book", "curves")
    )
    result = xl.PortfolioPositions(book, curves, "bad_rows=skip")
    types, values = (
        dict(zip(column(result, "id"), column(result, c), strict=True)) for c in ("type", "value")
    )
    assert [types[name] for name in ("ACME 23", "ACME 22", "PRLV", "UMS34", "IRS1")] == [
        "fixed", "floating", "zero", "fixed", "swap",
    ]  # fmt: skip
    assert values["PRLV"] == pytest.approx(0.986 * 500e6)
    # 108 days of a coupon of 6.35%, on a 30/360 basis.
    assert values["UMS34"] == pytest.approx(40e6 * 20.6 * (1.008 + 0.0635 * 108 / 360))
    assert {row[0] for row in book[1:]} - set(types) == {"FUT1"}
