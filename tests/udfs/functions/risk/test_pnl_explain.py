"""PnLExplain and VaRChange, against QuantLib and against sums written out."""

import datetime as dt
import itertools
import math

import numpy as np
import pytest

import xlrates_udfs as xl
from support.oracles.risk import OracleBook
from support.samples import factor_books
from support.samples.holdings import book
from support.samples.markets import daily_cells
from support.sheets import as_dict, assert_refused
from xlrates import risk
from xlrates.errors import InputError
from xlrates_udfs.samples import risk as samples

D = dt.date
BOOK, WEEKLY = samples.BOOK.rows(), samples.CURVES.rows()
TENORS, RATES = [2, 10], {row[0]: np.array(row[1:]) for row in WEEKLY[1:]}
START, FINISH = D(2024, 12, 13), D(2024, 12, 20)  # A pays its coupon on 15 December
COLUMNS = factor_books.history(5, 150)
CURVES, PESOS = factor_books.cells(COLUMNS), "base_currency=MXN"
MONDAY, TUESDAY = D(2024, 12, 30), D(2024, 12, 31)
FLAT = daily_cells(["1Y", "30Y"], np.full((70, 2), 0.05))
CAUSES = ("carry", "roll", "rates", "spread", "fx", "inflation", "trades", "unexplained")


def explained(before, after, curves=WEEKLY, start=START, finish=FINISH, options=""):
    table = xl.PnLExplain(before, after, curves, start, finish, options)
    assert isinstance(table, list), table
    assert table[0] == ["group", *CAUSES, "total"]
    rows = {r[0]: dict(zip(table[0][1:], r[1:], strict=True)) for r in table[1:] if r[2] != ""}
    for row in rows.values():
        assert sum(row[name] for name in CAUSES) == pytest.approx(row["total"], abs=1e-6)
    parts = [row["total"] for name, row in rows.items() if name != "total"]
    assert not parts or sum(parts) == pytest.approx(rows["total"]["total"], abs=1e-6)
    return rows


def only(row, **expected):
    """Those causes, and no other."""
    found = {name: row[name] for name in CAUSES}
    assert found == pytest.approx(dict.fromkeys(CAUSES, 0.0) | expected, rel=1e-9, abs=1e-5)


def test_each_column_is_its_formula_in_quantlib():
    old, new = OracleBook(BOOK, START), OracleBook(BOOK, FINISH)
    opening, coupons = old.values(TENORS, RATES[START]), np.array([40_000, 0, 0])
    at_old_yields = new.at_yields(np.interp(old.lives, TENORS, RATES[START]))
    still, closing = (new.values(TENORS, RATES[day]) for day in (START, FINISH))
    found = explained(BOOK, BOOK, options="by=id")
    for at, name in enumerate("ABC"):
        only(
            found[name],
            carry=(at_old_yields + coupons - opening)[at],
            roll=(still - at_old_yields)[at],
            rates=(closing - still)[at],
        )


def test_a_priced_bond_keeps_its_spread_and_the_rest_of_its_move_is_spread():
    def priced(day, spread):
        oracle = OracleBook(BOOK[::3], day)
        value = oracle.at_yields(np.interp(oracle.lives, TENORS, RATES[day]) + spread)[0]
        return value, [[*BOOK[0], "dirty_price"], [*BOOK[3], value / 1e4]]

    (opening, before), (held, _), (closing, after) = map(
        priced, (START, FINISH, FINISH), (0.02, 0.02, 0.023)
    )
    found = explained(before, after)["total"]
    assert found["total"] == pytest.approx(closing - opening, abs=1e-5)
    # The spread is held by an expansion, to a thousandth of a basis point of the value.
    assert found["spread"] == pytest.approx(closing - held, abs=1e-7 * opening)
    assert found["unexplained"] == pytest.approx(0, abs=1e-6)


def test_new_closed_and_matured_positions():
    bill = ["M", 3e6, 0.0, D(2024, 12, 17)]
    new = ["N", 4e5, 0.045, D(2030, 12, 20)]  # on a coupon date, so its clean price is its value
    before = [*BOOK, bill]
    after = [[*BOOK[0], "trade_price"], [*BOOK[1], None], [*BOOK[3], None], [*new, 99.0]]
    found, kept = explained(before, after, options="by=id"), explained(BOOK, BOOK, options="by=id")
    close = OracleBook([BOOK[0], new], FINISH).values(TENORS, RATES[FINISH])[0]
    only(found["N"], trades=close - 4e5 * 0.99)
    assert found["B"] == pytest.approx(kept["B"], abs=1e-6)
    only(found["M"], carry=3e6 - xl.PortfolioPositions(before, WEEKLY, f"date={START}")[4][3])
    # A list that still shows the bill gives the same.
    assert explained(before, before, options="by=id")["M"] == found["M"]


def test_a_sale_of_part_of_a_position_in_mexican_titles():
    row = {"id": "BI", "TV": "BI", "maturity": D(2025, 6, 26)}
    before = book(row | {"quantity": 3e6, "price": 9.75})
    after = book(row | {"quantity": 1e6, "price": 9.76, "trade_price": 9.765})
    found = explained(before, after, FLAT, MONDAY, TUESDAY)["total"]
    assert found["trades"] == pytest.approx(2e6 * 0.005)
    assert found["total"] == pytest.approx(3e6 * 0.01 + 2e6 * 0.005)


def test_currency_and_inflation_on_a_still_market():
    curves = daily_cells(["MXN 5Y", "USD 5Y", "USDMXN"], [[0, 0, 20.0], [1e-15, 0, 20.5]])
    row = {"id": "L", "type": "linked", "face": 1e6, "coupon": 0.0, "currency": "USD"}
    row |= {"maturity": D(2030, 1, 1), "price": 100.0}
    before, after = (book(row | {"index_ratio": ratio}) for ratio in (1.2, 1.21))
    found = explained(before, after, curves, MONDAY, TUESDAY, f"{PESOS}; units=decimal")["total"]
    only(found, inflation=1e6 * 0.01 * 20, fx=1e6 * 1.21 * 0.5)


@pytest.mark.parametrize(
    "start", [MONDAY, D(2024, 12, 2), D(2024, 7, 1)], ids=["day", "month", "half-year"]
)
def test_an_unchanged_unpriced_book_is_explained(start):
    rows = [r | {"price": None} for r in factor_books.rows(5) if "amortization" not in r]
    found = explained(book(*rows), book(*rows), CURVES, start, TUESDAY, f"{PESOS}; by=id")
    gross = sum(abs(row["total"]) for name, row in found.items() if name != "total")
    assert sum(abs(row["unexplained"]) for row in found.values()) < 1e-9 * gross
    assert all(found["total"][name] for name in ("carry", "roll", "rates", "spread", "fx"))


KINDS = {
    "fixed": {"coupon": 0.06},
    "amortizer": {"coupon": 0.06, "amortization": "annuity"},
    "gilt, ex-dividend": {"coupon": 0.06, "market": "gilt", "maturity": D(2030, 1, 7)},
    "on a holiday": {"coupon": 0.06, "market": "us-treasury", "maturity": D(2029, 12, 25)},
    "callable": {"coupon": 0.02, "call_date": D(2027, 6, 20), "call_price": 100.0},
    "pool": {"type": "mortgage pool", "coupon": 0.06, "psa": 150.0, "age": 9.0, "delay": 55.0,
             "maturity": D(2044, 1, 1)},
    "repo": {"type": "repo", "side": "long", "coupon": 0.05, "issue_date": D(2024, 11, 1),
             "maturity": D(2025, 3, 3)},
    "forward loan": {"coupon": 0.08, "issue_date": D(2025, 1, 3), "maturity": D(2030, 1, 3)},
}  # fmt: skip


@pytest.mark.parametrize("kind", KINDS)
def test_on_a_flat_still_curve_every_day_earns_the_rate(kind):
    """So no payment is lost or counted twice on the day that it leaves the price."""
    held = book({"id": "X", "face": 1e6, "maturity": D(2029, 12, 20)} | KINDS[kind])
    days = [row[0] for row in FLAT[1:] if row[0] >= D(2024, 12, 19) or row[0] == D(2024, 11, 29)]
    for start, finish in itertools.pairwise(days):
        found = risk.pnl_explain(held, held, FLAT, start, finish, risk.Settings(rates="zero"))
        earned = found.value_before * math.expm1(0.05 * (finish - start).days / 365)
        # Cash is not reinvested, and a coupon that is due counts undiscounted.
        slack = abs(found.cash_received) * 0.05 * 25 / 365 + 1e-6
        # The one table gives the pool the same age on both dates, which cannot be.
        stale = found.causes["unexplained"][-1] if kind == "pool" else 0.0
        assert found.total[-1] - stale == pytest.approx(earned, abs=slack), finish


def test_contracts_of_two_legs_and_futures():
    forward = {"id": "F", "type": "fx forward", "face": 1e6, "currency": "USD", "strike": 20.2}
    forward |= {"counter_currency": "MXN", "maturity": D(2025, 6, 30), "side": "long"}
    future = {"id": "T", "type": "bond future", "face": 1e6, "currency": "USD", "side": "long"}
    future |= {"maturity": D(2025, 3, 20), "ctd_coupon": 0.04, "ctd_maturity": D(2032, 2, 15)}
    future |= {"conversion_factor": 0.89}
    due = forward | {"id": "G", "maturity": TUESDAY}
    before = book(forward, due, future | {"price": 110.0})
    after = book(forward, future | {"price": 110.5, "face": 3e6, "trade_price": 110.25})
    found = explained(before, after, CURVES, MONDAY, TUESDAY, f"{PESOS}; by=id")
    old, new = (
        as_dict(
            [[row[0], row[3]] for row in xl.PortfolioPositions(t, CURVES, f"{PESOS}; date={d}")]
        )
        for t, d in ((before, MONDAY), (after, TUESDAY))
    )
    assert found["F"]["total"] == pytest.approx(new["F"] - old["F"])
    assert found["G"]["total"] == pytest.approx(1e6 * (20 - 20.2) - old["G"])
    assert found["T"]["trades"] == pytest.approx(2e6 * 0.0025 * 20)
    assert found["T"]["total"] == pytest.approx(1e6 * 0.005 * 20 + found["T"]["trades"])
    assert found["T"]["carry"] == pytest.approx(0, abs=1e-6)
    assert found["total"]["unexplained"] == pytest.approx(0, abs=1e-6)


def test_a_caplet_that_is_paid_is_cash():
    cap = {"id": "C", "type": "cap", "side": "long", "face": 1e6, "strike": 0.03, "basis": 2.0}
    cap |= {"frequency": 4.0, "maturity": D(2026, 12, 20), "volatility": 0.01}
    held = book(cap | {"reference_rate": 0.05, "reset_date": D(2024, 12, 20)})
    later = book(cap | {"reference_rate": 0.05, "reset_date": D(2025, 3, 20)})
    found = risk.pnl_explain(held, later, FLAT, D(2024, 12, 19), D(2024, 12, 20))
    assert found.cash_received == pytest.approx(1e6 * 0.02 * 91 / 360)
    assert found.causes["unexplained"][-1] == pytest.approx(0, abs=1e-6)


def test_changed_terms_are_unexplained_and_named():
    after = [*BOOK[:3], ["C", 1e6, 0.06, BOOK[3][3]]]
    table = xl.PnLExplain(BOOK, after, WEEKLY, START, FINISH)
    old, new = (OracleBook(t, FINISH).values(TENORS, RATES[FINISH])[2] for t in (BOOK, after))
    assert table[1][8] == pytest.approx(new - old)
    assert "differs between the dates: C" in table[2][1]


def test_var_change_is_four_vars():
    after = [*BOOK[:3], ["C", 1.5e6, *BOOK[3][2:]]]

    def var(table, today, market, window):
        levels = np.array([rates for day, rates in RATES.items() if day <= window])
        changes = np.diff(levels, axis=0)[-60:]
        return np.percentile(
            OracleBook(table, today).losses(TENORS, RATES[market], changes).sum(1), 95
        )

    start = D(2024, 10, 4)
    steps = (
        var(BOOK, start, start, start),
        var(after, FINISH, start, start),
        var(after, FINISH, FINISH, start),
        var(after, FINISH, FINISH, FINISH),
    )
    found = xl.VaRChange(BOOK, after, WEEKLY, start, FINISH, 0.95, None, "window=60")
    assert [row[0] for row in found] == ["before", "positions", "market", "scenarios", "after"]
    assert [row[1] for row in found] == pytest.approx([steps[0], *np.diff(steps), steps[3]])


@pytest.mark.parametrize("method", ["filtered", "parametric"])
def test_var_change_ends_are_the_two_vars(method):
    old, new = factor_books.table(5, 12), factor_books.table(5, 18)
    found = as_dict(
        xl.VaRChange(old, new, CURVES, MONDAY, TUESDAY, 0.95, method, f"{PESOS}; horizon=2")
    )
    for name, table, day in (("before", old, MONDAY), ("after", new, TUESDAY)):
        own = xl.PortfolioVaR(table, CURVES, 0.95, method, 2, f"{PESOS}; date={day}")
        assert found[name] == pytest.approx(own)


@pytest.mark.parametrize(
    ("after", "start", "words"),
    [
        ([*BOOK, BOOK[1]], START, '`bonds_after` has 2 rows with the id "A"'),
        ([row[1:] for row in BOOK[:3]], START, "`bonds_after` has no column `id`"),
        (BOOK, D(2024, 12, 14), "`start` is 2024-12-14, and the table `curves` has no rates"),
        (BOOK, D(2024, 12, 27), "must be after `start`"),
        ([[*BOOK[0], "trade_price"], ["N", *BOOK[1][1:], 4.5]], START, "far from its closing"),
        ([BOOK[0], ["N", 1e6, 0.04, D(2020, 1, 1)]], START, "`bonds_after`: Row 2"),
    ],
)
def test_bad_input_is_named(after, start, words):
    assert_refused(xl.PnLExplain(BOOK, after, WEEKLY, start, FINISH), words)


def test_a_swaps_rate_is_not_taken_for_its_trade_price():
    swap = {"id": "S", "type": "swap", "side": "pay", "face": 1e6, "coupon": 0.05}
    swap |= {"maturity": D(2029, 12, 31), "issue_date": TUESDAY}
    cash = {"id": "K", "type": "cash", "face": 1.0, "coupon": None, "maturity": None}
    found = risk.pnl_explain(
        book(cash), book(cash, swap | {"trade_price": 0.0}), FLAT, MONDAY, TUESDAY
    )
    assert found.causes["trades"][-1] == pytest.approx(found.value_after - 1)
    with pytest.raises(InputError, match="not its rate"):
        risk.pnl_explain(book(cash), book(cash, swap | {"trade_price": 5.0}), FLAT, MONDAY, TUESDAY)


def test_stale_prices_are_pointed_out():
    priced = [[*BOOK[0], "price"], *([*row, 99.0] for row in BOOK[1:])]
    table = xl.PnLExplain(priced, priced, WEEKLY, START, FINISH)
    assert any("3 of 3 prices are the same" in str(row[1]) for row in table)


def test_a_floaters_carry_does_not_depend_on_how_its_risk_is_mapped():
    held = book(*(r | {"price": 97.0} for r in factor_books.rows(5) if r["Desk"] == "floater"))
    usual, to_reset = (
        explained(held, held, CURVES, MONDAY, TUESDAY, f"{PESOS}; floaters={way}")["total"]
        for way in ("annuity", "reset")
    )
    assert to_reset["carry"] + to_reset["roll"] == pytest.approx(usual["carry"] + usual["roll"])
