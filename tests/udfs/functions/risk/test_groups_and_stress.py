"""RiskByGroup and PortfolioStress, against QuantLib's values of a book in three currencies."""

import datetime as dt
import functools
import math

import numpy as np
import pytest
from scipy.stats import norm

import xlrates_udfs as xl
from support.oracles.factors import Oracle
from support.oracles.risk import OracleBook
from support.samples import factor_books
from support.samples.holdings import book
from support.samples.markets import daily_cells
from support.sheets import assert_refused, column
from xlrates_udfs.samples import risk as samples

COLUMNS, ROWS = factor_books.history(7, 62), factor_books.rows(7, 18)
for number, row in enumerate(ROWS):
    row["Mesa"] = ("Crédito", "Dinero", "Bonos")[number % 3]
BOOK, CURVES = book(*ROWS), factor_books.cells(COLUMNS)
ZERO, DESKS = "base_currency=MXN; rates=zero", ("Crédito", "Dinero", "Bonos")
TODAY = {name: levels[-1] for name, levels in COLUMNS.items()}
SMALL, WEEKLY = samples.BOOK.rows(), samples.CURVES.rows()
KINDS = {
    "rates": [name for name in COLUMNS if " " in name and "spread" not in name],
    "spread": ["spread A", "spread BBB"],
    "fx": ["USDMXN", "EURUSD"],
}


def replay(first, last, names=COLUMNS):
    def moved(name, x):
        return x[-1] * x[last] / x[first] if name in KINDS["fx"] else x[-1] + x[last] - x[first]

    return {name: moved(name, COLUMNS[name]) for name in names}


def losses(*markets):
    """A row for each set of changed levels, and a column for each position."""
    oracle = Oracle(ROWS, TODAY)
    return np.array(oracle.values(TODAY)) - [oracle.values(TODAY | each) for each in markets]


@functools.cache
def history(kind=None):
    return losses(*(replay(at, at + 1, KINDS.get(kind, COLUMNS)) for at in range(61)))


def records(table):
    assert isinstance(table, list), table
    rows = (row for row in table[1:] if row[0] not in ("warning", "note"))
    return {row[0]: dict(zip(table[0], row, strict=True)) for row in rows}


def test_each_desk_has_its_own_var_and_a_part_of_the_books():
    found = records(xl.RiskByGroup(BOOK, CURVES, "mesa", 0.95, None, 1, None, ZERO))
    assert list(found) == [*DESKS, "total"]
    whole = history().sum(axis=1)
    fourth = np.argsort(-whole)[3]  # of 61 losses, the 95th percentile
    for at, desk in enumerate(DESKS):
        own = history()[:, at::3].sum(axis=1)
        worst = np.sort(own)[::-1]
        expected = np.percentile(own, 95), (worst[:3].sum() + 0.05 * worst[3]) / 3.05, own[fourth]
        assert [found[desk][k] for k in ("var", "es", "contribution")] == pytest.approx(expected)
    assert found["total"]["var"] == pytest.approx(whole[fourth])


def test_a_kind_of_risk_moves_alone():
    found = records(xl.RiskByGroup(BOOK, CURVES, "risk_type", 0.95, None, 1, None, ZERO))
    parts = xl.VaRContributions(BOOK, CURVES, 0.95, None, 1, f"{ZERO}; by=risk_type")
    for kind, part in zip(column(parts, "risk_type"), column(parts, "var"), strict=True):
        assert found[kind]["var"] == pytest.approx(np.percentile(history(kind).sum(axis=1), 95))
        assert found[kind]["contribution"] == pytest.approx(part)


@pytest.mark.parametrize("by", ["Mesa, currency", "Mesa, risk_type", "risk_type"])
@pytest.mark.parametrize("method", ["filtered", "parametric"])
def test_the_parts_add_up_to_the_books_var(by, method):
    *parts, total = records(xl.RiskByGroup(BOOK, CURVES, by, 0.95, method, 1, None, ZERO)).values()
    assert total["var"] == pytest.approx(xl.PortfolioVaR(BOOK, CURVES, 0.95, method, 1, ZERO))
    for name in ("contribution", "dv01", "spread_dv01"):
        assert sum(part[name] for part in parts) == pytest.approx(total[name])


def test_a_parametric_group_is_a_normal_loss():
    rates = np.array([row[1:] for row in WEEKLY[1:]])
    own = OracleBook(SMALL, samples.LAST_DATE).losses(
        [2, 10], rates[-1], 1e-4 * np.diff(rates, axis=0)
    )
    found = records(xl.RiskByGroup(SMALL, WEEKLY, "id", 0.99, "parametric"))
    expected = 1e4 * norm.ppf(0.99) * own.std(axis=0, ddof=1)
    assert [found[name]["var"] for name in "ABC"] == pytest.approx(expected, rel=1e-4)


def test_limits_are_amounts_or_shares_on_any_measure():
    limits = [
        ["Grupo", "Límite", "Medida"],
        ["a", 6000.0, None],
        ["B", 150.0, "DV01"],
        ["B", 9000.0, "var"],
        ["total", "1%", None],
    ]
    table = xl.RiskByGroup(SMALL, WEEKLY, "id", None, None, 1, limits)
    found = records(table)
    assert [row["status"] for row in found.values()] == ["near", "breach", "", "ok"]
    assert found["A"]["use"] == found["A"]["var"] / 6000
    assert found["B"]["use"] == -found["B"]["dv01"] / 150
    assert found["total"]["limit"] == pytest.approx(found["total"]["value"] / 100)
    assert table[5][:2] == ["warning", "B: dv01 is 185.97, which is 124.0% of its limit of 150.00."]


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        (
            [["group", "limit"], ["Z", 5.0]],
            'is "Z", but the book has no such group. Use one of: A,',
        ),
        ([["group", "limit"], ["A", -5.0]], "`limit` in row 2 of the table `limits` is -5"),
        ([["group", "limit"], ["A", None]], "`limit` in row 2 of the table `limits` is blank"),
        ([["group", "limit"], ["A", 5.0], ["a", 6.0]], "two limits"),
        ([["group", "limit", "measure"], ["A", 5.0, "vega"]], "Use one of: value, dv01"),
        ([["A", 5.0]], 'a column headed "A"'),
    ],
)
def test_bad_limits_are_named(limits, words):
    assert_refused(xl.RiskByGroup(SMALL, WEEKLY, "id", None, None, 1, limits), words)


def shifted(*rows):
    return [["scenario", "factor", "shift"], *(["S", *row] for row in rows)]


def test_a_replay_by_kind_of_risk():
    scenarios = [["scenario", "from", "to"], ["Autumn", CURVES[5][0], CURVES[45][0]]]
    found = records(xl.PortfolioStress(BOOK, CURVES, scenarios, ZERO))["Autumn"]
    whole, *alone = losses(replay(4, 44), *(replay(4, 44, k) for k in KINDS.values())).sum(axis=1)
    assert list(found.values())[1:] == pytest.approx([whole, *alone, whole - sum(alone)])


TWIST = dict(zip(KINDS["rates"][:7], [-0.01, -0.01, -0.01, -0.0025, 0.01, 0.01, 0.01], strict=True))


@pytest.mark.parametrize(
    ("rows", "moves"),
    [
        ([("MXN 10Y", 0.01)], {"MXN 10Y": 0.01}),
        ([("mxn 2 años", "-100bp"), ("MXN 10Y", "1%")], TWIST),
        ([("USD", 0.02), ("spread BBB", 0.01)],
         dict.fromkeys(KINDS["rates"][14:21], 0.02) | {"spread BBB": 0.01}),
        ([("rates", -0.01)], dict.fromkeys(KINDS["rates"], -0.01)),
        ([("USDMXN", 0.1)], {"USDMXN": 2.0}),
        ([("MXN/USD", -0.2)], {"USDMXN": 5.0}),
        ([("EURMXN", 0.1)], {"EURUSD": 0.105}),
    ],
)  # fmt: skip
def test_shifts(rows, moves):
    found = records(xl.PortfolioStress(BOOK, CURVES, shifted(*rows), ZERO))["S"]["loss"]
    assert found == pytest.approx(losses({k: TODAY[k] + x for k, x in moves.items()}).sum())


def test_groups_under_a_replay_and_a_shift_of_one_name():
    scenarios = [
        ["scenario", "from", "to", "factor", "shift"],
        ["Both", CURVES[5][0], CURVES[45][0], None, None],
        ["both", None, None, "spread A", 0.01],
    ]
    table = xl.PortfolioStress(BOOK, CURVES, scenarios, f"{ZERO}; by=Mesa")
    market = replay(4, 44)
    own = losses(market | {"spread A": market["spread A"] + 0.01})[0]
    assert column(table, "group")[:4] == [*DESKS, "total"]
    assert column(table, "loss")[:4] == pytest.approx(
        [*(own[at::3].sum() for at in range(3)), own.sum()]
    )


def test_an_episode_that_the_history_lacks_says_so_in_its_row():
    rates = np.linspace(0.01, 0.05, 1400)[:, None]
    found = records(xl.PortfolioStress(SMALL, daily_cells(["5Y"], rates), "episodes"))
    assert [isinstance(row["loss"], float) for row in found.values()] == [False] * 4 + [True] * 2
    assert found["2008 Lehman"]["loss"].startswith("Not covered: the book's factors run from 2019")


def test_a_currency_with_no_history_can_be_shifted():
    row = {"face": 1e6, "type": "cash", "coupon": None, "maturity": None}
    cash = book(
        row | {"currency": "USD", "fx_rate": 20.0}, row | {"currency": "MXN", "fx_rate": 1.0}
    )
    found = records(xl.PortfolioStress(cash, WEEKLY, shifted(("USDMXN", -0.1))))["S"]
    assert (found["loss"], found["fx"]) == pytest.approx((2e6, 2e6))


def test_the_loss_up_to_a_date_is_net_of_carry():
    later, curve = dt.date(2025, 6, 27), np.array(WEEKLY[-1][1:])
    opening = OracleBook(SMALL, samples.LAST_DATE).values([2, 10], curve).sum()
    still, moved = (OracleBook(SMALL, later).values([2, 10], curve + x).sum() for x in (0, 0.01))
    coupons = 40_000 - 8_750 + 25_000
    found = records(xl.PortfolioStress(SMALL, WEEKLY, shifted(("rates", 0.01)), f"at={later}"))["S"]
    assert found["loss"] == pytest.approx(opening - moved - coupons)
    assert found["carry"] == pytest.approx(opening - still - coupons)


def test_foreign_cash_that_arrives_before_the_date_keeps_its_currency_risk():
    bill = book({"face": 1e6, "coupon": 0.0, "maturity": dt.date(2025, 4, 1), "currency": "USD"})
    found = xl.PortfolioStress(bill, CURVES, shifted(("USDMXN", -0.1)), f"{ZERO}; at=2025-12-31")
    assert found[1][1] == pytest.approx(20e6 * math.exp(-TODAY["USD 91d"] * 91 / 365) - 18e6)


def test_every_kind_of_row_can_be_carried_for_years():
    found = records(
        xl.PortfolioStress(BOOK, CURVES, shifted(("rates", 0.0)), f"{ZERO}; at=2028-02-15")
    )
    assert found["S"]["loss"] == found["S"]["carry"] != 0


@pytest.mark.parametrize(
    ("scenarios", "words"),
    [
        (
            shifted(("MXN 11Y", 0.01)),
            '`factor` in row 2 of `scenarios` is "MXN 11Y", which is no factor',
        ),
        (shifted(("USDJPY", 0.01)), "no factor"),
        (shifted(("MXN", 100.0)), "A shift is a decimal"),
        (shifted(("USDMXN", -10.0)), "is relative"),
        (shifted(("MXN", None)), "`shift` in row 2 of `scenarios` is blank"),
        (
            [["scenario", "from", "to"], ["S", "2024-12-02", "2024-11-01"]],
            "must be after the date in the column `from`",
        ),
        (
            [["scenario", "from", "factor"], ["S", "2024-12-02", "MXN"]],
            "either the columns `from` and `to`",
        ),
    ],
)
def test_bad_scenarios_are_named(scenarios, words):
    assert_refused(xl.PortfolioStress(BOOK, CURVES, scenarios, ZERO), words)
