"""Swap curves, par rates, and swaps in a book."""

import csv
import datetime as dt

import numpy as np
import pytest
import QuantLib as ql

import xlrates_udfs as xl
from support.needs import shared_data
from support.oracles import swaps as oracle
from support.sheets import assert_refused, column
from xlrates import data
from xlrates.data.tables.holdings.clean_table import clean_table
from xlrates_workbook.book.example_data import treasury_curves

SOFR = {
    "1W": 0.0433, "1M": 0.0432, "3M": 0.0431, "6M": 0.0428, "1Y": 0.0421, "18M": 0.0416,
    "2Y": 0.0414, "3Y": 0.041, "5Y": 0.0406, "7Y": 0.0406, "10Y": 0.0407, "15Y": 0.0414,
    "30Y": 0.0396,
}  # fmt: skip
TODAY = dt.date(2025, 2, 19)
DAYS, ZEROS = [30, 365, 1825, 3650, 7300], [0.093, 0.086, 0.087, 0.091, 0.094]
HEADER = ["id", "type", "side", "face", "coupon", "maturity", "market", "issue_date"]
YEAR_END = dt.date(2024, 12, 31)
HEDGE = [
    HEADER,
    ["bond", "fixed", "long", 1e7, 0.04375, dt.date(2029, 12, 31), None, None],
    ["swap", "swap", "pay", 1e7, 0.0436, dt.date(2030, 1, 3), "sofr", dt.date(2025, 1, 3)],
]


def block(shift=0.0):
    return [["curve", "zero"], *([f"{d}d", z + shift] for d, z in zip(DAYS, ZEROS, strict=True))]


def peso_quotes(market):
    with shared_data("mexico/mxn_swaps_2025-02-19.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return [int(row["periods_of_28_days"]) for row in rows], [[row[market]] for row in rows]


def test_the_ftiie_discount_factor():
    periods, rates = peso_quotes("ftiie")
    for tenors, options in (
        ([f"{count}x1" for count in periods], ""),
        ([f"{4 * count}W" for count in periods], ""),
        (periods, "tenors_in=periods"),
    ):
        curve = xl.SwapCurve(tenors, rates, TODAY, "F-TIIE", options)
        years = (dt.date(2035, 2, 13) - TODAY).days / 365
        assert xl.CurveDiscount(curve, years) == pytest.approx(0.40524621, abs=5e-9)


@pytest.mark.parametrize("interpolation", ["log-linear", "linear"])
@pytest.mark.parametrize("market", ["sofr", "ftiie", "tiie28"])
def test_a_curve_reprices_its_quotes(market, interpolation):
    quotes = {"1D": 0.0436, **SOFR}
    if market != "sofr":
        quotes = {
            f"{n}x1": float(r) / 100 for n, [r] in zip(*peso_quotes(market), strict=True) if r
        }
    tenors, rates = list(quotes)[::-1], list(quotes.values())[::-1]
    curve = xl.SwapCurve(tenors, rates, TODAY, market, f"interpolation={interpolation}")
    assert xl.SwapRate(curve, TODAY, tenors, market)[0] == pytest.approx(rates, abs=1e-10)


@pytest.mark.parametrize(
    "today",
    ["2025-02-10", "2025-01-07", "2025-04-16", "2024-02-27", "2025-08-27", "2025-12-29",
     "2026-06-17", "2026-11-25"],
)  # fmt: skip
def test_sofr_curves_are_quantlibs(today):
    """Around Good Friday, a day of mourning, month ends and 29 February."""
    today = dt.date.fromisoformat(today)
    theirs = oracle.sofr_curve(today, SOFR)
    ours = xl.SwapCurve(list(SOFR), list(SOFR.values()), today, "sofr")
    years = np.linspace(0.001, 35, 200).tolist()
    expected = [theirs.discount(each) for each in years]
    assert xl.CurveDiscount(ours, years)[0] == pytest.approx(expected, abs=1e-10)
    forwards = [theirs.forwardRate(t, t, ql.Continuous).rate() for t in (0.01, 4, 33)]
    assert xl.CurveForward(ours, [0.01, 4, 33])[0] == pytest.approx(forwards, abs=1e-8)


@pytest.mark.parametrize(
    ("market", "start", "maturity", "spread"),
    [
        ("sofr", "2025-02-21", "2032-02-21", 0.0),
        ("sofr", "2022-07-05", "2034-07-05", 0.0025),
        ("sofr", "2026-06-19", "2031-06-19", 0.0),
        ("sofr", "2024-11-15", "2028-05-15", 0.0),
        ("ftiie", "2025-02-21", "2035-02-09", 0.0),
        ("ftiie", "2025-01-07", "2030-01-01", -0.001),
        ("tiie28", "2025-02-20", "2030-02-14", 0.0),
        ("tiie28", "2024-03-06", "2027-03-03", 0.002),
        ("tiie28", "2025-09-10", "2027-09-08", 0.0),
    ],
)
def test_values_payments_and_dv01_are_quantlibs(market, start, maturity, spread):
    start, maturity = map(dt.date.fromisoformat, (start, maturity))

    def theirs(shift=0.0):
        curve = oracle.zero_curve(TODAY, DAYS, [zero + shift for zero in ZEROS])
        return oracle.swap(market, curve, start, maturity, 0.08, spread, fixing=0.095)

    swap, so_far = theirs(), 0.095
    current = next(c for c in map(ql.as_coupon, swap.leg(1)) if c.date() > oracle.day(TODAY))
    if market != "tiie28" and (gone := (oracle.day(TODAY) - current.accrualStartDate()) / 360) > 0:
        so_far = current.accruedAmount(oracle.day(TODAY)) / 100 / gone - spread
    net = [
        (oracle.date_of(fixed.date()), floating.amount() - fixed.amount())
        for fixed, floating in zip(swap.leg(0), swap.leg(1), strict=True)
        if fixed.date() > oracle.day(TODAY)
    ]
    value = -swap.NPV()
    book = [
        [*HEADER, "spread", "reference_rate"],
        ["S", "swap", "pay", 100, 0.08, maturity, market, start, spread, so_far],
    ]
    assert column(xl.BondAnalytics(book, TODAY, block()), "dirty_value")[0] == pytest.approx(
        value, abs=1e-9
    )
    paid = xl.BondCashFlows(book, TODAY, block())
    assert column(paid, "date") == [date for date, _ in net]
    assert column(paid, "interest") == pytest.approx([amount for _, amount in net], abs=1e-9)
    assert not any(column(paid, "principal"))
    loss = column(xl.PortfolioShock(book, block(), 0.01, f"date={TODAY}"), "full")[0]
    assert loss == pytest.approx(value + theirs(0.01).NPV(), abs=1e-4)


def test_a_forward_swaps_rate_is_quantlibs():
    curve, start = oracle.zero_curve(TODAY, DAYS, ZEROS), dt.date(2027, 3, 17)
    expected = oracle.swap("sofr", curve, start, dt.date(2032, 3, 17), 0.05).fairRate()
    assert xl.SwapRate(block(), TODAY, 5, "sofr", f"start={start}") == pytest.approx(expected)


@pytest.mark.parametrize("rates", ["yield", "zero", "par"])
def test_a_hedged_book_shows_its_hedge(rates):
    curves, options = treasury_curves().rows, f"rates={rates}; window=300"
    books = HEDGE[:2], HEDGE[::2], HEDGE
    bond, swap, both = (
        sum(column(xl.KeyRateDurations(book, curves, f"rates={rates}"), "dv01")) for book in books
    )
    assert bond > 4000
    assert both == pytest.approx(bond + swap)
    assert abs(both) < 0.015 * bond
    for method in ("historical", "parametric", "filtered"):
        bond, swap, both = (xl.PortfolioVaR(b, curves, 0.99, method, 1, options) for b in books)
        assert 0 < both < 0.03 * min(bond, swap)
    parts = xl.VaRContributions(HEDGE, curves, 0.99, "filtered", 1, options)
    assert [row[0] for row in parts[1:3]] == ["bond", "swap"]
    assert sum(column(parts, "var")[:2]) == pytest.approx(both)
    bond, _, both = (
        column(xl.IRRBBShocks(b, curves, "USD", f"rates={rates}"), "loss") for b in books
    )
    assert np.abs(both).max() < 0.02 * max(bond)


def test_analytics_add_the_swaps_risk_to_the_books():
    curve = [["curve", "zero"], ["1Y", 0.0416], ["5Y", 0.0438], ["rates", "yield"]]
    table = xl.BondAnalytics(HEDGE, YEAR_END, curve, "columns=all")
    bond, _, total = column(table, "dv01")
    assert abs(total) < 0.01 * bond
    value = column(table, "dirty_value")[2]
    assert column(table, "modified_duration")[2] == pytest.approx(total / value * 1e4)
    assert column(table, "ytm")[2] == column(table, "ytm")[0]
    assert column(table, "type")[1] == "swap"


def test_a_swap_with_no_market_is_its_bond_less_cash():
    header = ["type", "face", "coupon", "maturity", "issue_date"]
    terms = [0.07, dt.date(2031, 2, 19), TODAY]
    book = [header, ["fixed", 1e6, *terms], ["swap", -1e6, *terms]]
    table = xl.BondAnalytics(book, TODAY, block(), "columns=all")
    assert column(table, "dirty_value")[2] == pytest.approx(1e6)
    assert "neither pay nor receive" in column(table, "note")[1]


@pytest.mark.parametrize("value", [-120_000.0, 0.0, 85_000.0])
def test_a_swap_is_worth_its_market_value(value):
    book = [[*HEADER, "market_value"], [*HEDGE[2], value]]
    assert column(xl.BondAnalytics(book, YEAR_END), "dirty_value")[0] == pytest.approx(
        value, abs=1e-5
    )
    table = xl.KeyRateDurations(book, treasury_curves().rows)
    assert sum(column(table, "exposure")) == pytest.approx(value, abs=1e-4)
    assert sum(column(table, "dv01")) == pytest.approx(-4460, rel=0.03)


@pytest.mark.parametrize(
    ("cells", "face", "market"),
    [
        ({"type": "Swap", "side": "Paga fija", "market": "F-TIIE"}, -5, "ftiie"),
        ({"type": "IRS", "Pay/Receive": "Receive", "index": "TIIE 28"}, 5, "tiie28"),
        ({"type": "payer swap", "index": "TIIE de Fondeo"}, -5, "ftiie"),
        ({"type": "SOFR swap", "side": "pay floating"}, 5, "sofr"),
        ({"type": "Swap TIIE", "side": "short"}, -5, "tiie28"),
        ({"side": "pay", "market": "mexico"}, -5, "ftiie"),
    ],
)
def test_ways_to_write_a_swap(cells, face, market):
    row = {"notional": 5, "fixed rate": 0.08, "maturity": dt.date(2030, 2, 14), **cells}
    book = data.read_bonds([list(row), list(row.values())])
    for each in (book, data.read_bonds(clean_table(book))):
        assert (each.terms.type[0], each.face[0], each.terms.market[0]) == ("swap", face, market)
        assert each.terms.period_days[0] == (0 if market == "sofr" else 28)


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ({"side": "buy"}, "which leg"),
        ({"side": "liability"}, "which leg"),
        ({"type": "receiver swap"}, "which leg"),
        ({"type": "fixed"}, "Only a swap"),
        ({"type": "currency swap"}, "only swaps whose legs are fixed"),
        ({"type": "inflation swap"}, "only swaps whose legs are fixed"),
        ({"type": "credit swap"}, "cannot value"),
        ({"type": "basis swap"}, "pay_spread"),
        ({"price": 99.0}, "market_value"),
        ({"call_date": dt.date(2027, 1, 1)}, "no `call_date`"),
        ({"reset_date": dt.date(2025, 7, 3)}, "floating_frequency"),
        ({"issue_date": dt.date(2031, 1, 1)}, "starts after"),
        ({"side": None, "Leg": "Pay"}, "looks like `side`"),
    ],
)
def test_what_is_no_plain_swap_is_refused(cells, reason):
    row = {k: v for k, v in (dict(zip(HEADER, HEDGE[2], strict=True)) | cells).items() if v}
    assert_refused(xl.BondCashFlows([list(row), list(row.values())], TODAY, block()), reason)


def test_refusals():
    assert_refused(xl.FitCurveToPrices(HEDGE, YEAR_END), "It is a swap")
    assert_refused(xl.BondCashFlows(HEDGE, YEAR_END), "Give a curve")
    assert_refused(xl.SwapCurve(["1Y", "12M"], [0.04, 0.041], TODAY, "sofr"), "duplicate")
    assert_refused(xl.SwapCurve(["1Y", "2Y"], [0.04], TODAY, "sofr"), "one rate for each")
    assert_refused(xl.SwapCurve([13, 130], [0.08, 0.09], TODAY, "ftiie"), "tenors_in=periods")
    assert_refused(xl.SwapCurve(["1Y"], [0.04], TODAY, "libor"), "sofr, ftiie, tiie28")
    result = xl.SwapCurve(["10Y", "11Y"], [0.02, 0.19], TODAY, "sofr", "units=decimal")
    assert result.startswith('#NUM! No zero rate prices the swap of "11Y"')
