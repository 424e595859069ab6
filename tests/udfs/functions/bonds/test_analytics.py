import csv
import datetime as dt

import pandas as pd
import pytest

import xlrates_udfs as xl
from support.needs import shared_data
from support.oracles.bonds import SETTLEMENT, Market
from support.sheets import assert_refused, column

D = dt.date
HEADER = ["id", "face", "coupon", "maturity", "price"]
GOOD = ["good", 1e6, 0.05, D(2030, 6, 15), 98.5]


def curve(beta0, beta1, beta2, tau, *more):
    named = zip(("beta0", "beta1", "beta2", "tau"), (beta0, beta1, beta2, tau), strict=True)
    return [["curve", "nelson-siegel"], *map(list, named), *more]


def row_of(table, position):
    assert isinstance(table, list), table
    return dict(zip(table[0], table[position], strict=True))


@pytest.mark.parametrize(
    ("function", "arguments", "expected"),
    [
        ("BondYield", ("2015-09-21", "2015-10-15", 0.04625, 105.124, 100, 2, 0), -0.674285785407),
        ("BondYield", ("2018-04-25", "2031-08-15", 0.09, 58.4, 100, 2, 0), 0.169608110996),
        ("BondPrice", ("2021-01-01", "2031-01-01", 0.05, 0.01, 100, 2, 0), 137.974838293),
        ("BondPrice", ("2021-01-01", "2031-01-01", 0.05, -0.002, 100, 2, 0), 152.550027134),
        ("BondPrice", ("2023-12-18", "2024-08-31", 0.0125, 0.05209), 97.3088255902),
        ("BondPrice", (44197, 47849, "5%", "1%", None, None, "30/360"), 137.974838293),
        ("BondPrice", ("2021-01-01", "2031-01-01", 0, 0.04), 100 / 1.02**20),
        ("BondPrice", ("2024-01-04", "2024-02-01", 0, 0.155, 10, 2, "CETES"), 9.88088049624),
        ("CetesPrice", (0.155, 28), 9.88088049624),
        ("CetesYield", (10 / (1 + 1.59 * 91 / 360), 91), 1.59),
        ("CetesYield", (10.01, 360), -1 / 1001),
    ],
)
def test_known_values(function, arguments, expected):
    assert getattr(xl, function)(*arguments) == pytest.approx(expected, rel=1e-10)


def test_banco_de_mexicos_bono_m():
    maturity = SETTLEMENT + dt.timedelta(6 * 182 - 21)
    price = xl.BondPrice(SETTLEMENT, maturity, 0.18, 0.19, None, None, "bono-m")
    assert price == pytest.approx(97.76269, abs=5e-6)
    book = [[*HEADER, "basis"], ["M", 100, 0.18, maturity, price, "Bono-M"]]
    found = row_of(xl.BondAnalytics(book, SETTLEMENT), 1)
    assert (found["ytm"], found["accrued"]) == pytest.approx((0.19, 1.05))


def test_accrued_interest_of_month_end_coupons():
    book = [HEADER, ["A", 100, 0.0125, D(2024, 8, 31), 97.3088255902]]
    found = row_of(xl.BondAnalytics(book, D(2023, 12, 18)), 1)
    assert (found["ytm"], found["accrued"]) == pytest.approx((0.05209, 0.374313186813), rel=1e-10)


def test_refusals():
    dates = D(2024, 1, 1), D(2030, 1, 1)
    assert_refused(xl.BondPrice(*dates[::-1], 0.05, 0.05), "matured", "2024-01-01")
    assert_refused(xl.BondPrice(*dates, 0.05, 5), "ytm", "5%")
    assert_refused(xl.BondPrice(*dates, 1.25, 0.05), "coupon", "1.25%")
    assert_refused(xl.BondPrice(*dates, 0.05, 0.05, 100, 5), "frequency")
    assert_refused(xl.BondPrice(*dates, 0.05, 0.05, 100, 2, 7), "basis")
    assert_refused(xl.BondYield(*dates, 0.05, 0), "No yield", error="#NUM!")
    assert_refused(xl.CetesYield(98.8, 28), "face of 10")
    assert_refused(xl.CetesYield(9.9, 0), "days")


def test_one_bad_cell_leaves_the_rest_of_a_spill():
    maturities = [[D(2031, 1, 1)], [D(2020, 1, 1)], [D(2041, 1, 1)]]
    [first], [bad], [last] = xl.BondPrice(D(2021, 1, 1), maturities, 0.05, 0.05)
    assert [first, last] == pytest.approx([100, 100])
    assert_refused(bad, "Row 2", "matured")


@pytest.mark.parametrize(
    ("issuer", "parameters", "expected"),
    [
        # QuantLib with Excel's month-end rule. Without it, 604,474.6. The paper has 604,499.32.
        ("BCRD", (0.0984, -0.0224, 0, 0.91), (604_475.3, 9.066, 2.425, 9.21)),
        ("MH", (0.1099, -0.0327, 0, 2.79), (427_258.2, 9.664, 4.518, 33.38)),
    ],
)
def test_table_6_of_reyes_and_pimentel(issuer, parameters, expected):
    with shared_data("published/dominican_bonds_2019.csv").open(encoding="utf-8") as file:
        book = list(csv.reader(file))
    book[0][2], book[0][5] = "held", "face"
    options = f"weights=clean; issuer={issuer}"
    table = xl.BondAnalytics(book, D(2019, 12, 31), curve(*parameters), options)
    total = row_of(table, -1)
    # The expected values compound the last coupon period, where Excel and we take simple interest.
    maturities = {row[0]: D.fromisoformat(row[4]) for row in book[1:]}
    for bond in (row_of(table, position) for position in range(1, len(table) - 1)):
        if (end := maturities[bond["id"]]) < D(2020, 7, 1):
            period = end - (pd.Timestamp(end) - pd.DateOffset(months=6)).date()
            left, half = (end - D(2019, 12, 31)) / period, bond["ytm"] / 2
            gain = (1 + half * left) / (1 + half) ** left - 1
            total["clean_value"] += gain * bond["dirty_value"]
    found = (
        round(total["clean_value"] / 1e6, 1),
        round(total["ytm"] * 100, 3),
        round(total["modified_duration"], 3),
        round(total["convexity"], 2),
    )
    assert found == expected


def test_a_zero_curve_discounts_each_payment():
    market, parameters = Market(1, 12), (0.07, -0.03, 0.02, 1.5)
    block = curve(*parameters, ["rates", "zero"])
    table = xl.BondAnalytics(market.table([1] * 12), SETTLEMENT, block)
    assert column(table, "clean_price")[:-1] == pytest.approx(market.prices(*parameters), rel=1e-13)


def test_the_totals_of_a_long_and_short_book_are_its_derivatives():
    book = [
        HEADER,
        GOOD,
        ["short", -4e5, 0.08, D(2044, 2, 29), 120],
        ["last", 2e5, 0.03, D(2024, 5, 1), 99.9],
    ]

    def total(level):
        return row_of(xl.BondAnalytics(book, SETTLEMENT, curve(level, 0, 0, 1)), -1)

    down, here, up = (total(0.05 + shift)["dirty_value"] for shift in (-1e-5, 0, 1e-5))
    found = total(0.05)
    assert found["dv01"] == pytest.approx((down - up) / 0.2, rel=1e-6)
    assert found["modified_duration"] == pytest.approx((down - up) / 2e-5 / here, rel=1e-6)
    assert found["convexity"] == pytest.approx((down + up - 2 * here) / 1e-10 / here, rel=1e-5)


@pytest.mark.parametrize(
    "bad",
    [
        ["bad", 1e6, 0.05, D(2020, 1, 1), 99],
        ["bad", 1e6, 0.05, D(2030, 1, 1), -5],
        ["bad", 1e6, 0.05, D(2030, 1, 1), None],
        ["bad", "#REF!", 0.05, D(2030, 1, 1), 99],
        ["bad", 1e6, 0.05, "soon", 99],
        ["bad", 1e306, 0.05, D(2030, 1, 1), 99],
    ],
)
def test_a_bad_bond_spoils_its_row_and_the_total_only(bad):
    table = xl.BondAnalytics([HEADER, GOOD, bad, GOOD], SETTLEMENT)
    assert table[1] == table[3] == xl.BondAnalytics([HEADER, GOOD], SETTLEMENT)[1]
    for cell in table[2][1:] + table[4][4:]:
        assert cell.startswith(("#VALUE!", "#NUM!"))
        assert "row 3" in cell.lower()


def test_a_book_worth_nothing_has_a_dv01_but_no_duration():
    total = row_of(xl.BondAnalytics([HEADER, GOOD, ["hedge", -1e6, *GOOD[2:]]], SETTLEMENT), -1)
    assert total["dv01"] == total["dirty_value"] == 0
    assert_refused(total["modified_duration"], "no value", error="#NUM!")


def test_a_book_needs_prices_or_a_curve():
    assert_refused(xl.BondAnalytics([HEADER[:4], GOOD[:4]], SETTLEMENT), "no prices")
    assert_refused(xl.BondAnalytics([HEADER, GOOD], SETTLEMENT, curve(5, -1, 0, 2)), "beta0", "5%")
    assert_refused(xl.BondAnalytics([HEADER, GOOD], SETTLEMENT, None, "issuer=MH"), "no issuers")
