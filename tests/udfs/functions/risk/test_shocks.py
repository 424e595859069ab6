"""Key rates, parallel shifts and Basel's shocks."""

import csv
import datetime as dt

import numpy as np
import pytest

import xlrates_udfs as xl
from support.needs import shared_data
from support.oracles.risk import OracleBook
from support.samples.markets import daily_cells
from support.sheets import assert_refused, column
from xlrates.risk.shocks import basel_shifts

TODAY, TENORS = dt.date(2024, 12, 31), np.array([1, 3, 7, 10.0])
CURVE = np.array([0.0312, 0.0355, 0.0401, 0.0433])
CURVES = daily_cells(["1Y", "3Y", "7Y", "10Y"], [CURVE])
BOOK = [
    ["id", "face", "coupon", "maturity"],
    ["A", 2e6, 0.04, dt.date(2026, 8, 15)],
    ["B", 1e6, 0.065, dt.date(2033, 11, 15)],
]
ORACLE = OracleBook(BOOK, TODAY)
VALUES = ORACLE.values(TENORS, CURVE)


@pytest.mark.parametrize("rates", ["yield", "zero"])
def test_key_rates_are_quantlibs_bumps(rates):
    up, down = (ORACLE.losses(TENORS, CURVE, sign * np.eye(4), rates) for sign in (1e-6, -1e-6))
    table = xl.KeyRateDurations(BOOK, CURVES, f"rates={rates}")
    assert column(table, "dv01") == pytest.approx((up - down).sum(axis=1) * 50)
    value = ORACLE.values(TENORS, CURVE, rates).sum()
    assert sum(column(table, "exposure")) == pytest.approx(value)


def test_the_mapping_keeps_value_and_modified_duration():
    table = xl.KeyRateDurations(BOOK, CURVES)
    mapped = np.dot(column(table, "exposure"), TENORS) / VALUES.sum()
    assert mapped == pytest.approx(sum(column(table, "key_rate_duration")))


def test_parallel_shifts():
    table = xl.PortfolioShock(BOOK, CURVES, [[-0.02, 0.0025, 0.04]])
    expected = ORACLE.losses(TENORS, CURVE, [-0.02, 0.0025, 0.04]).sum(axis=1)
    assert column(table, "full") == pytest.approx(expected)
    assert column(table, "delta_gamma") == pytest.approx(expected, rel=0.02)
    assert_refused(xl.PortfolioShock(BOOK, CURVES, 100), "0.01 for 100 basis points")


def test_the_shapes_are_those_of_basels_worked_example():
    shifts = basel_shifts(np.array([3.5]), np.array([100, 100, 100]))[:, 0]
    assert shifts.round(1).tolist() == [100, -100, 25.4, -1.6, 41.7, -41.7]


@pytest.mark.parametrize(
    ("currency", "options", "sizes"),
    [
        ("mxn", "", (400, 500, 200)),
        ("USD", "", (200, 300, 225)),
        ("EUR", "", (225, 350, 200)),
        ("USD", "calibration=2016", (200, 300, 150)),
        ("DOP", "parallel=300; short=450; long=250", (300, 450, 250)),
    ],
)
def test_basels_six_shocks(currency, options, sizes):
    parallel, short, long = np.array(sizes) / 1e4

    def shocks(years):
        s, far = short * np.exp(-years / 4), long * (1 - np.exp(-years / 4))
        return [parallel, -parallel, -0.65 * s + 0.9 * far, 0.8 * s - 0.6 * far, s, -s]

    def losses(more=""):
        return column(xl.IRRBBShocks(BOOK, CURVES, currency, f"{options}; {more}"), "loss")

    yields = np.interp(ORACLE.lives, TENORS, CURVE)
    by_payment = [ORACLE.basel_loss(yields, lambda t, k=k: shocks(t)[k]) for k in range(6)]
    assert losses() == pytest.approx(by_payment)
    by_yield = [(VALUES - ORACLE.at_yields(yields + each)).sum() for each in shocks(ORACLE.lives)]
    assert losses("shock_at=maturity") == pytest.approx(by_yield)


@pytest.mark.parametrize(("year", "loss"), [(2034, 2_782_077), (2054, 1_538_893)])
@pytest.mark.parametrize(
    ("rates", "level"), [("yield", 0.045), ("par", 0.045), ("zero", 2 * np.log(1.0225))]
)
def test_each_payment_takes_the_shock_of_its_own_term(year, loss, rates, level):
    book = [BOOK[0], ["par", 1e8, 0.045, dt.date(year, 12, 31)]]
    curves = daily_cells(["6M", "2Y", "10Y", "30Y"], [[level] * 4])
    table = xl.IRRBBShocks(book, curves, "USD", f"rates={rates}")
    assert column(table, "loss")[4] == pytest.approx(loss, abs=0.5)


@pytest.mark.parametrize("terms", [{"frequency": 1}, {"basis": "bono-m"}, {"price": 71.0}])
def test_the_shocked_payments_add_up_to_the_bonds_value(terms):
    """So a shock that wipes the payments out loses the value, whatever the bond's conventions."""
    book = [[*BOOK[0], *terms], ["A", 1e6, 0.0, dt.date(2054, 12, 31), *terms.values()]]
    curves = daily_cells(["1Y", "30Y"], [[0.11, 0.12]])
    table = xl.IRRBBShocks(book, curves, "DOP", "parallel=5000; short=0; long=0; strict=false")
    assert column(table, "share_of_value")[0] == pytest.approx(1, abs=1e-3)


def test_another_currency_needs_its_sizes():
    assert_refused(xl.IRRBBShocks(BOOK, CURVES, "DOP"), "parallel=")


@pytest.mark.parametrize("rates", ["yield", "zero"])
def test_parallel_shifts_of_a_curve_block(rates):
    block = [["curve", "zero"], *np.column_stack([TENORS, CURVE]).tolist(), ["rates", rates]]
    table = xl.PortfolioShock(BOOK, block, [[-0.02, 0.04]], "date=2024-12-31")
    expected = ORACLE.losses(TENORS, CURVE, [-0.02, 0.04], rates).sum(axis=1)
    assert column(table, "full") == pytest.approx(expected)
    on_history = xl.PortfolioShock(BOOK, CURVES, [[-0.02, 0.04]], f"rates={rates}")
    assert column(table, "delta_gamma") == pytest.approx(column(on_history, "delta_gamma"))
    assert_refused(xl.PortfolioShock(BOOK, block, 0.01), "option date")
    assert_refused(xl.PortfolioShock(BOOK, block, 0.01, "date=2024-12-31; rates=simple"), "rates")


@pytest.mark.parametrize(
    ("issuer", "parameters", "printed"),
    [
        ("MH", (0.1099, -0.0327, 0, 2.79), (722.92, 2809.72, 9927.76)),
        ("BCRD", (0.0984, -0.0224, 0, 0.91), (644.01, 2540.54, 9593.95)),
    ],
)
def test_table_7_of_reyes_and_pimentel_from_their_curves(issuer, parameters, printed):
    with shared_data("published/dominican_bonds_2019.csv").open(encoding="utf-8") as file:
        book = list(csv.reader(file))
    names = "curve", "beta0", "beta1", "beta2", "tau"
    block = [list(row) for row in zip(names, ("nelson-siegel", *parameters), strict=True)]
    shifts, options = [[0.0025, 0.01, 0.04]], "date=2019-12-31; weights=clean"
    table = xl.PortfolioShock(book, block, shifts, f"{options}; issuer={issuer}")
    assert np.array(column(table, "delta_gamma")) / 1e6 == pytest.approx(printed, rel=0.005)
    assert_refused(xl.PortfolioShock(book, block, shifts, options), "issuer=")
