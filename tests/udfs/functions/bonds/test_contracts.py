"""Futures, pools, schedules and proxies against published figures, and every kind everywhere."""

import csv
import datetime as dt

import numpy as np
import pytest
import QuantLib as ql

import xlrates_udfs as xl
from support.needs import shared_data
from support.samples import factor_books
from support.samples.holdings import CURVES, TODAY, analytics, book, findings, one
from support.sheets import assert_refused, column
from xlrates import data, risk
from xlrates.data.tables.holdings.clean_table import clean_table
from xlrates.portfolio.settings import METHODS

MARKET, PESOS = factor_books.cells(factor_books.history(2, 120)), "base_currency=MXN"
PERIOD = {"issue_date": "2025-06-18", "maturity": "2025-09-18"}
OPTION = {"strike": 0.045, "volatility": 0.01, "maturity": "2030-03-14"}
CTD = {"ctd_coupon": 0.04, "ctd_maturity": "2031-11-15", "contract": "10-year"}
KINDS = {
    "repo": {"type": "repo", "coupon": 0.045, "issue_date": "2024-12-20", "maturity": "2025-03-20"},
    "deposit": {"type": "deposit", "coupon": 0.045, **PERIOD},
    "cash flow": {"type": "cash flow", "maturity": "2031-06-30"},
    "fx forward": {
        "type": "fx forward",
        "strike": 20.5,
        "counter_currency": "MXN",
        "maturity": "2025-09-18",
    },
    "fra": {"type": "fra", "coupon": 0.04, **PERIOD},
    "rate future": {"type": "rate future", "price": 95.9, **PERIOD},
    "bond future": {"type": "bond future", "price": 109.0, "maturity": "2025-03-31", **CTD},
    "listed future": {"type": "future", "duration": 5.9, "maturity": "2025-03-31"},
    "basis swap": {
        "type": "swap",
        "issue_date": "2025-03-14",
        "maturity": "2030-03-14",
        "pay_spread": "0.4%",
        "receive_frequency": 4,
    },
    "cross-currency swap": {
        "type": "swap",
        "issue_date": "2024-03-14",
        "maturity": "2030-03-14",
        "receive_rate": 0.04,
        "pay_rate": 0.09,
        "pay_currency": "MXN",
        "pay_face": 19e6,
    },
    "cap": {"type": "cap", "issue_date": "2025-03-14", **OPTION},
    "floor": {"type": "floor", "issue_date": "2025-03-14", **OPTION},
    "swaption": {"type": "receiver swaption", "expiry": "2026-03-14", **OPTION},
    "pool": {
        "type": "mortgage pool",
        "coupon": 0.05,
        "cpr": 0.08,
        "maturity": "2053-01-01",
        "delay": 24,
    },
    "callable": {
        "coupon": 0.05,
        "maturity": "2034-06-15",
        "call_schedule": "2026-06-15:102, 2028-06-15:100",
        "call_notice": 30,
    },
    "sinker": {
        "coupon": 0.05,
        "maturity": "2034-06-15",
        "sinking_schedule": "2028-06-15:40",
        "coupon_schedule": "2027-06-15:6%",
    },
}


def row(kind, **cells):
    return {"id": kind, "side": "long", "face": 1e6, "currency": "USD"} | KINDS[kind] | cells


def var(*rows, method=None, options=""):
    found = xl.PortfolioVaR(book(*rows), MARKET, None, method, 1, f"{PESOS}; {options}")
    assert isinstance(found, float), found
    return found


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_everywhere_long_and_short(kind):
    long, short = book(row(kind)), book(row(kind, side="short"))
    assert abs(var(row(kind), row(kind, side="short"))) < 1e-8 * var(
        row(kind), options="strict=false"
    )
    position = xl.PortfolioPositions(long, MARKET, PESOS)
    assert column(position, "id").count(kind) == 1
    assert xl.PortfolioPositions(short, MARKET, PESOS)[1][3:5] == pytest.approx(
        [-x for x in position[1][3:5]], abs=1e-6
    )
    down, up = column(xl.PortfolioShock(long, MARKET, [[-1e-5, 1e-5]], PESOS), "full")
    assert (up - down) / 0.2 == pytest.approx(position[1][4], rel=1e-4)
    shocks = column(xl.IRRBBShocks(long, MARKET, "MXN", f"{PESOS}; rates=par"), "loss")[:6]
    table = [long[0] + ["fx_rate"], long[1] + [20.0]]
    report = xl.IRRBBReport(table, MARKET, "MXN")
    by_currency = [at for at, name in enumerate(report[0]) if name.startswith("delta_eve ")] or [1]
    assert [sum(line[at] for at in by_currency) for line in report[1:7]] == pytest.approx(
        shocks, rel=1e-6, abs=1e-4
    )
    assert xl.RepricingGap(table, TODAY)[0][0] == "bucket"
    assert xl.BondCashFlows(table, TODAY, [["curve", "zero"], ["1Y", 0.04]])[0][0] == "id"
    again = clean_table(data.read_bonds(long))
    assert xl.PortfolioPositions(again, MARKET, f"{PESOS}; coupon_units=decimal")[1][
        :5
    ] == pytest.approx(position[1][:5])


@pytest.mark.parametrize("method", METHODS)
def test_contributions_of_every_kind_add_up(method):
    table, options = book(*map(row, KINDS)), f"{PESOS}; paths=500; components=1; strict=false"
    parts = xl.VaRContributions(table, MARKET, None, method, 1, options)
    assert column(parts, "id") == list(KINDS)
    assert sum(column(parts, "var")) == pytest.approx(
        xl.PortfolioVaR(table, MARKET, None, method, 1, options)
    )


@pytest.mark.parametrize(
    "kind", [k for k in KINDS if k not in ("fx forward", "cross-currency swap")]
)
def test_analytics_agree_with_the_engine(kind):
    block = [["curve", "zero"], ["1Y", 0.04], ["10Y", 0.046]]
    found, total = analytics(book(row(kind)), TODAY, block)
    position = xl.PortfolioPositions(book(row(kind)), block, f"date={TODAY}")[1]
    assert total["dirty_value"] == pytest.approx(position[3], abs=1e-4)
    # A yield compounds half-yearly and may count 360 days, where a zero rate is continuous.
    assert found["dv01"] == pytest.approx(position[4], rel=0.04, abs=0.2)


def test_a_cap_less_a_floor_is_a_swap():
    swap = row("cap", type="swap", side="receive", coupon=0.045, strike=None, volatility=None)
    rows = row("cap"), row("floor", side="short"), swap
    assert abs(var(*rows)) < 1e-9 * var(swap)
    assert sum(
        column(xl.PortfolioPositions(book(*rows), MARKET, PESOS), "value")[:3]
    ) == pytest.approx(0, abs=1e-5)


def test_a_forward_has_the_risk_of_its_two_deposits():
    legs = [
        row("cash flow", maturity="2025-09-18", face=face, currency=code, side=None)
        for face, code in ((1e6, "USD"), (-20.5e6, "MXN"))
    ]
    assert var(row("fx forward")) == pytest.approx(var(*legs, options="rates=par"), rel=1e-10)
    assert (
        "PortfolioPositions"
        in analytics(book(row("fx forward")), TODAY, [["curve", "zero"], ["1Y", 0.04]])[0]["note"]
    )


def test_a_bond_hedged_by_its_future_keeps_little_risk():
    bond = {"face": 1e6, "coupon": 0.04, "maturity": "2031-11-15", "price": 98.0, "currency": "USD"}
    factor = xl.ConversionFactor(0.04, "2031-11-15", "2025-03-31", "10-year")
    future = row("bond future", side="short", face=1e6 * factor, price=98 / factor)
    assert var(bond, future, options="factors=rates") < 0.1 * var(bond, options="factors=rates")


@pytest.mark.parametrize(
    ("contract", "delivery", "coupon", "maturity", "factor"),
    [
        ("2-year", "2008-12-01", 0.015, "2010-10-31", 0.9229),
        ("3-year", "2009-03-01", 0.01125, "2012-01-15", 0.8747),
        ("5-year", "2008-12-31", 0.0275, "2013-10-31", 0.8653),
        ("10-year", "2008-12-01", 0.0375, "2018-11-15", 0.8357),
        ("bond", "2008-12-15", 0.045, "2038-05-15", 0.7943),
        ("Euro-Bund", "2022-09-12", 0.0, "2031-08-15", 0.59455),
        ("eurex", "2022-09-12", 0.005, "2028-02-15", 0.751436),
    ],
)
def test_the_exchanges_conversion_factors(contract, delivery, coupon, maturity, factor):
    assert xl.ConversionFactor(coupon, maturity, delivery, contract) == pytest.approx(
        factor, abs=1e-9
    )


def test_implied_repo_rates():
    basket = [
        ["id", "coupon", "maturity", "price"],
        ["dear", 0.0225, "2027-02-15", 99.5],
        ["A", 0.02375, "2024-08-15", 101.2265625],
    ]
    _, first, second = xl.CheapestToDeliver(
        basket, "2017-10-11", "2017-12-29", 125.265625, "10-year"
    )
    # Of a period of 184 days, 57 have accrued at settlement and 136 at the delivery.
    cost, invoice = 101.2265625 + 1.1875 * 57 / 184, 101.11441 + 1.1875 * 136 / 184
    assert first == pytest.approx(
        ["A", 0.8072, 101.2265625 - 101.11441, (invoice / cost - 1) * 360 / 79], abs=1e-5
    )
    assert second[3] < first[3]
    # FinCAD's forward price at a repo rate of 5%, with a coupon reinvested on the way.
    bond = [["coupon", "maturity", "price", "basis"], [0.08, "2010-03-15", 89.97693786, 0]]
    price = 88.2408 / xl.ConversionFactor(0.08, "2010-03-15", "2000-08-15", "bond")
    assert xl.CheapestToDeliver(bond, "2000-02-14", "2000-08-15", price, "bond")[1][
        3
    ] == pytest.approx(0.05, abs=2e-6)


@pytest.mark.parametrize(
    ("maturity", "delay"), [("2030-01-01", 14), ("2030-01-01", 44), ("2030-01-15", 45)]
)
def test_the_bond_market_associations_pool(maturity, delay):
    pool = {
        "type": "mortgage pool",
        "coupon": 0.09,
        "gross_coupon": 0.095,
        "psa": 150,
        "delay": delay,
        "maturity": maturity,
        "price": 100,
    }
    found = one("2000-01-01", **pool)
    assert (100 * found["ytm"], found["modified_duration"]) == pytest.approx(
        (9.10675, 5.48186), abs=5e-6
    )
    assert found["convexity"] == pytest.approx(54.4326, abs=5e-5)
    assert "negative convexity" in found["note"]
    flows = xl.BondCashFlows(book(pool | {"face": 100}), "2000-01-01")
    interest, principal = (np.array(column(flows, name)) for name in ("interest", "principal"))
    assert (interest + principal)[[0, 1, 2, -1]] == pytest.approx(
        [0.8242, 0.8491, 0.8738, 0.0562], abs=5e-5
    )
    assert principal.sum() == pytest.approx(100)
    assert principal @ (44 + 30 * np.arange(360)) / 36_000 == pytest.approx(9.77844, abs=5e-6)
    assert one("2000-01-01", **pool, duration=4.0)["modified_duration"] == pytest.approx(
        4.0, abs=1e-3
    )


CALLED = {"coupon": 0.08, "maturity": "2031-05-15", "basis": 0, "price": 103}
STEPS = ("2026-05-15", 104), ("2027-05-15", 102), ("2028-05-15", 100)


@pytest.mark.parametrize(
    "cells",
    [
        {"call_schedule": ", ".join(f"{day}:{price}" for day, price in STEPS)},
        {
            f"Call {name} {n}": x
            for n, step in enumerate(STEPS, 1)
            for name, x in zip(("Date", "Price"), step, strict=True)
        },
        {
            "call_date": "2026-05-15",
            "call_price": 104,
            "call_schedule": "2028-05-15:100; 2027-05-15:102",
        },
    ],
)
def test_every_call_of_a_schedule_counts(cells):
    found = one("2025-03-10", **CALLED, **cells)
    assert (100 * found["yield_to_worst"], found["modified_duration"]) == pytest.approx(
        (6.93, 2.71), abs=0.005
    )


def hull_white_price(schedule, coupon, calls):
    today = ql.Settings.instance().evaluationDate = ql.Date(10, 3, 2025)
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.05, ql.Actual365Fixed()))
    rights = [
        ql.Callability(ql.BondPrice(price, ql.BondPrice.Clean), ql.Callability.Call, day)
        for day, price in calls
    ]
    bond = ql.CallableFixedRateBond(
        0,
        100,
        schedule,
        [coupon],
        ql.Thirty360(ql.Thirty360.USA),
        ql.Unadjusted,
        100,
        schedule[0],
        rights,
    )
    bond.setPricingEngine(ql.TreeCallableFixedRateBondEngine(ql.HullWhite(curve, 0.03, 0.01), 400))
    return bond.cleanPrice()


HULL_WHITE = [
    ["model", "hull-white"],
    ["kappa", 0.03],
    ["sigma", 0.01],
    ["curve", "zero"],
    ["1Y", 0.05],
]


def test_schedules_and_notice_in_a_model():
    schedule = ql.MakeSchedule(ql.Date(15, 11, 2024), ql.Date(15, 5, 2031), ql.Period("6M"))
    calls = [
        (day, max(104 - 2 * ((n - 3) // 2), 100)) for n, day in enumerate(schedule) if 3 <= n < 13
    ]
    stepped = CALLED | {
        "face": 100,
        "coupon": 0.06,
        "call_schedule": ", ".join(f"{d}:{p}" for d, p in STEPS),
    }
    found = xl.CallableBond(HULL_WHITE, book(stepped), "2025-03-10")[1][1]
    assert found == pytest.approx(hull_white_price(schedule, 0.06, calls), abs=0.01)
    schedule = ql.MakeSchedule(ql.Date(1, 3, 2025), ql.Date(1, 9, 2034), ql.Period("6M"))
    calls = [(ql.Date(9, 4, 2025) + ql.Period(month, ql.Months), 100) for month in range(112)]
    american = stepped | {
        "maturity": "2034-09-01",
        "price": 100.1,
        "call_schedule": None,
        "call_date": "2024-09-01",
        "call_notice": 30,
    }
    found = xl.CallableBond(HULL_WHITE, book(american), "2025-03-10")[1]
    assert found[1] == pytest.approx(hull_white_price(schedule, 0.06, calls), abs=0.02)
    assert found[4] == pytest.approx(0.35, abs=0.15)
    assert one("2025-03-10", **american)["modified_duration"] == pytest.approx(29 / 360, rel=0.03)


def test_a_zeros_call_price_accretes():
    zero = {
        "coupon": 0,
        "maturity": "2054-03-10",
        "call_date": "2024-03-10",
        "call_price": 26.22,
        "call_notice": 365,
        "price": 40,
    }
    paid = xl.BondCashFlows(book(zero | {"face": 100}), "2025-03-10")[1]
    assert (paid[1], paid[3]) == (
        dt.date(2026, 3, 10),
        pytest.approx(26.22 * (100 / 26.22) ** (2 / 30), rel=1e-4),
    )


def test_a_list_of_dated_amounts():
    payments = [["Date", "Amount"], ["2029-12-30", -1e6], ["2034-12-29", -2e6]]
    values = column(
        xl.PortfolioPositions(payments, [["curve", "zero"], ["1Y", 0.04]], f"date={TODAY}"), "value"
    )
    assert values == pytest.approx([-1e6 * np.exp(-0.2), -2e6 * np.exp(-0.4)])


def test_a_projection_curve_on_a_discount_curve():
    today = ql.Settings.instance().evaluationDate = ql.Date(10, 2, 2025)
    discount = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.02, ql.Actual365Fixed()))
    quotes = {"1Y": 0.035, "5Y": 0.045, "10Y": 0.055}
    helpers = [
        ql.OISRateHelper(2, ql.Period(t), q, ql.Sofr(), discount, False, 2)
        for t, q in quotes.items()
    ]
    peer = ql.PiecewiseLogLinearDiscount(today, helpers, ql.Actual365Fixed())
    block = xl.SwapCurve(
        [list(quotes)],
        [list(quotes.values())],
        "2025-02-10",
        "sofr",
        None,
        [["curve", "zero"], ["1Y", 0.02]],
    )
    for years, zero in block[1:4]:
        assert zero == pytest.approx(
            peer.zeroRate(years, ql.Continuous, ql.Annual, True).rate(), abs=1e-7
        )


@pytest.mark.parametrize(
    ("kind", "cells", "words"),
    [
        ("repo", {"side": None}, "long if it lends"),
        ("repo", {"issue_date": None}, "issue_date"),
        ("fx forward", {"strike": None}, "strike"),
        ("fx forward", {"counter_currency": "USD"}, "counter_currency"),
        (
            "bond future",
            dict.fromkeys(CTD),
            "ctd_coupon, ctd_maturity, conversion_factor / contract",
        ),
        ("cap", {"strike": None, "volatility": None}, "strike, volatility"),
        ("cap", {"volatility": 0.2}, "lognormal"),
        ("swaption", {"type": "swaption"}, "payer swaption"),
        ("swaption", {"expiry": "2024-01-05"}, "expired"),
        ("pool", {"cpr": None}, "psa / cpr"),
        ("pool", {"cpr": None, "psa": 150}, "age"),
        ("cross-currency swap", {"pay_face": None}, "pay_face"),
        ("sinker", {"sinking_schedule": "2028-04-15:40"}, "none of its coupon dates"),
        ("sinker", {"sinking_schedule": "2028-06-15:70, 2029-06-15:70"}, "at most 100"),
        ("callable", {"call_schedule": "every May"}, "2026-05-15:104"),
        ("fra", {"ctd_coupon": 0.04}, "can have no `ctd_coupon`"),
    ],
)
def test_a_row_that_lacks_what_its_kind_needs(kind, cells, words):
    assert_refused(xl.PortfolioVaR(book(row(kind, **cells)), MARKET, None, None, 1, PESOS), words)


def test_a_contract_is_never_left_with_one_leg():
    forward, other = row("fx forward", counter_currency="GBP"), row("cash flow")
    assert var(forward, other, options="bad_rows=skip") == var(other)


def test_a_proxy_has_its_publishers_value_and_duration():
    note = {
        "type": "fixed",
        "face": 1e6,
        "coupon": 0.04,
        "maturity": "2029-12-31",
        "market_value": 1e6,
        "duration": 4.49,
    }
    table = book(note, note | {"type": "convertible", "market_value": 2e6, "duration": 3.0})
    assert_refused(xl.PortfolioPositions(table, CURVES), "convertible")
    proxy = xl.PortfolioPositions(table, CURVES, "bad_rows=proxy")[2]
    assert proxy[1:5] == ["proxy", "", pytest.approx(2e6), pytest.approx(600, rel=0.002)]
    assert analytics(table, options="bad_rows=proxy")[1]["dv01"] == pytest.approx(600, rel=0.002)
    assert (
        "57.2% of the book's gross DV01 is by proxy" in findings(table, options="bad_rows=proxy")[0]
    )


def test_a_funds_pool_and_future():
    flat = [["date", "1Y", "10Y"], ["2023-11-14", 0.05, 0.05]]
    portfolio = risk.Portfolio(shared_data("misread/tba_and_futures.csv"), flat)
    assert portfolio.dv01 == pytest.approx([935, 1140, 1800], rel=0.03)
    assert portfolio.value == pytest.approx(6.9e6, rel=0.001)


def test_a_banks_whole_trading_book():
    with shared_data("desk/trading_book.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    curves = data.read_curves(shared_data("desk/curves.csv"))
    errors = [
        each for each in risk.check_portfolio(book(*rows), curves) if each.severity == "error"
    ]
    assert [each.subject for each in errors] == ["FUT1"]
    rows[-1] |= CTD
    assert len(risk.Portfolio(book(*rows), curves).positions().ids) == 23


def test_a_bond_that_is_yet_to_be_issued_counts_in_the_mean_yield():
    rows = [["face", "coupon", "maturity", "price", "issue_date"]]
    rows += [[100, 0.06, dt.date(2030, 9, 1), 100, dt.date(2025, 3, 1)]]
    table = xl.BondAnalytics(rows, dt.date(2024, 12, 31), [["curve", "zero"], ["1Y", 0.04]])
    at = table[0].index("ytm")
    assert table[2][at] == pytest.approx(table[1][at])
