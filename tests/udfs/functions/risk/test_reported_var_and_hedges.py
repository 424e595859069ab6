"""VaRTest, ScenarioVaR, the weights behind a VaR, HedgeRatios and ActiveRisk."""

import datetime as dt
import math

import numpy as np
import pytest
from scipy.stats import chi2

import xlrates_udfs as xl
from support.oracles.risk import OracleBook
from support.samples import factor_books
from support.samples.holdings import book
from support.sheets import as_dict, assert_refused, column, warnings_of
from xlrates_udfs.samples import daily
from xlrates_udfs.samples import risk as samples

BOOK, CURVES, HEDGES = samples.BOOK.rows(), samples.CURVES.rows(), daily.HEDGES.rows()
RATES, TENORS = np.array([row[1:] for row in CURVES[1:]]), [2, 10]
CHANGES = np.diff(RATES, axis=0)
MATRIX = np.random.default_rng(2).normal(size=(1000, 3))
DAYS = [dt.date(2020, 1, 1) + dt.timedelta(at) for at in range(1000)]


def oracle(table):
    return OracleBook(table, samples.LAST_DATE)


def losses(table, changes=CHANGES):
    return oracle(table).losses(TENORS, RATES[-1], changes)


def test_var_test_counts_losses_beyond_the_var_in_date_order():
    pnl, count = MATRIX[:, 0].tolist(), int((MATRIX[:, 0] < -2).sum())
    found = xl.VaRTest(["date", DAYS[0], *DAYS], ["var", None, *[2.0] * 1000], ["pnl", None, *pnl])
    assert found == xl.VaRTest(DAYS[::-1], [2.0] * 1000, pnl[::-1])
    seen = count * math.log(count / 1000) + (1000 - count) * math.log(1 - count / 1000)
    claimed = count * math.log(0.01) + (1000 - count) * math.log(0.99)
    assert as_dict(found)["exceptions"] == count
    assert as_dict(found)["kupiec_p"] == pytest.approx(chi2.sf(2 * (seen - claimed), 1))
    backtest = xl.VaRBacktest(BOOK, CURVES, 0.9, None, "window=52; horizon=1")
    assert [row[0] for row in found] == [row[0] for row in backtest[:12]]
    assert "hypothetical" in backtest[-1][1]


@pytest.mark.parametrize(
    ("dates", "var", "pnl", "words"),
    [
        (DAYS[:2], [1.0, -1.0], [0.0, 0.0], "`var` is -1"),
        (DAYS[:2], [1.0, 1.0], [0.0], "`pnl` (cell 2) is blank"),
        (DAYS[:1] * 2, [1.0, 1.0], [0.0, 0.0], "2020-01-01 twice"),
    ],
)
def test_var_test_refuses(dates, var, pnl, words):
    assert_refused(xl.VaRTest(dates, var, pnl), words)


def test_a_backtest_over_a_horizon_tests_periods_that_do_not_overlap():
    series = xl.VaRBacktest(BOOK, CURVES, 0.9, None, "window=40; horizon=4; output=series")
    ends = range(48, 121, 4)
    assert column(series, "date") == [CURVES[end + 1][0] for end in ends]
    held, moves = oracle(BOOK), RATES[4:] - RATES[:-4]
    for row, end in list(zip(series[1:], ends, strict=True))[::6]:
        known = held.losses(TENORS, RATES[end - 4], moves[: end - 7][-40:]).sum(axis=1)
        actual = held.losses(TENORS, RATES[end - 4], moves[[end - 4]]).sum()
        assert row[1:3] == pytest.approx([np.percentile(known, 90), actual])


def test_scenario_var_in_each_layout():
    loss = np.sort(-MATRIX @ [2, 0, -5])[::-1]
    expected = [["var", pytest.approx(loss[25])], ["es", pytest.approx(loss[:25].mean())]]
    rows, header = MATRIX.tolist(), ["x", "y", "z"]
    layouts = (
        rows,
        [header, *rows],
        [["Fecha", *header], *([day, *row] for day, row in zip(DAYS, rows, strict=True))],
        [[45_000.0 + at, *row] for at, row in enumerate(rows)],
    )
    for table in layouts:
        found = xl.ScenarioVaR(table, [2.0, 0.0, -5.0], 0.975, "quantile=rank")
        assert found == [*expected, ["scenarios", 1000]]
    by_id = [["id", "títulos"], ["Z", -5.0], ["x", 2.0]]
    assert xl.ScenarioVaR(layouts[2], by_id)[0][1] == pytest.approx(np.percentile(loss, 99))
    assert_refused(xl.ScenarioVaR(layouts[2], [["w", 1.0], ["x", 1.0]]), '"w"')
    assert_refused(xl.ScenarioVaR(rows, [1.0, 2.0]), "list of 3 numbers")
    assert_refused(xl.ScenarioVaR([*rows, [1.0, None, 2.0]]), "must be a number")
    assert_refused(xl.ScenarioVaR(MATRIX[:30].T.tolist()), "scenarios down the side")


def test_the_listed_weights_give_the_filtered_var():
    table = xl.PortfolioLosses(BOOK, CURVES, "filtered", 1, "output=weights; confidence=0.95")
    loss, weight, of_var, of_es = (np.array(column(table, name)) for name in table[0][1:])
    masses = 4.0 ** (np.arange(120) / 120 - 1)
    assert weight == pytest.approx(masses / masses.sum())
    order = np.argsort(-loss)
    odds = (masses[order].cumsum() + (1 - masses[order]) / 2) / (masses.sum() + 1)
    var = xl.PortfolioVaR(BOOK, CURVES, 0.95, "filtered")
    assert (of_var @ loss, np.interp(0.05, odds, loss[order])) == pytest.approx((var, var))
    assert of_es @ loss == pytest.approx(xl.PortfolioES(BOOK, CURVES, 0.95, "filtered"))


def test_losses_by_position():
    table = xl.PortfolioLosses(BOOK, CURVES, None, 1, "by=id")
    assert table[0] == ["scenario", "loss", "A", "B", "C"]
    assert np.array([row[2:] for row in table[1:]]) == pytest.approx(losses(BOOK), abs=1e-6)


def test_one_hedge_is_a_regression():
    own, hedge = losses(BOOK).sum(axis=1), losses(HEDGES[::2])[:, 0]
    ratio = -np.cov(own, hedge)[0, 1] / hedge.var(ddof=1)
    found = as_dict(xl.HedgeRatios(BOOK, HEDGES[::2], CURVES, "confidence=0.95"))
    expected = 100 * ratio, np.percentile(own, 95), np.percentile(own + ratio * hedge, 95)
    assert [found[k] for k in ("Long", "var_before", "var_after")] == pytest.approx(expected)


def test_key_rate_hedges_leave_no_key_rate_risk():
    bumps = 1e-6 * np.eye(2)
    own, theirs = (losses(table, bumps) - losses(table, -bumps) for table in (BOOK, HEDGES))
    found = as_dict(xl.HedgeRatios(BOOK, HEDGES, CURVES, "target=key-rates"))
    assert [found["Short"], found["Long"]] == pytest.approx(
        100 * np.linalg.solve(theirs, -own.sum(1))
    )
    assert (
        "of the key-rate risk" in xl.HedgeRatios(BOOK, HEDGES[:2], CURVES, "target=key-rates")[4][1]
    )


def test_hedges_that_cannot_be_told_apart_are_named():
    twin = ["Twin", 100.0, 0.046, dt.date(2034, 8, 15)]
    found = xl.HedgeRatios(BOOK, [*HEDGES[::2], twin], CURVES)
    assert found[1:3] == [xl.HedgeRatios(BOOK, HEDGES[::2], CURVES)[1], ["Twin", 0.0]]
    assert warnings_of(found)[0].startswith('"Twin" cannot be told apart from Long')


def test_a_book_is_hedged_by_its_opposite_across_currencies():
    forward = {"id": "F", "type": "fx forward", "side": "long", "face": 3e6, "currency": "USD"}
    forward |= {"counter_currency": "MXN", "strike": 20.5, "maturity": dt.date(2025, 6, 30)}
    euro = {
        "id": "E",
        "face": 1.0,
        "coupon": 0.03,
        "maturity": dt.date(2030, 1, 1),
        "currency": "EUR",
    }
    curves = factor_books.cells(factor_books.history(1, 120))
    hedges = book(euro, forward | {"face": 1.0})
    found = as_dict(xl.HedgeRatios(book(forward), hedges, curves, "base_currency=MXN"))
    assert [found[k] for k in ("E", "F", "var_after")] == pytest.approx([0, -3e6, 0], abs=1e-4)


@pytest.mark.parametrize("form", ["holdings", "weights", "liabilities", "unscaled"])
def test_active_risk(form):
    index = [HEDGES[0], ["Short", 3e5, *HEDGES[1][2:]], ["Long", 7e5, *HEDGES[2][2:]]]
    value, values = (oracle(table).values(TENORS, RATES[-1]) for table in (BOOK, index))
    value, given = value.sum(), index
    multiples = np.full(2, 1.0 if form == "unscaled" else value / values.sum())
    if form == "weights":
        given = [
            ["id", "Weight", *index[0][2:]],
            ["Short", "25%", *index[1][2:]],
            ["Long", 0.75, *index[2][2:]],
        ]
        multiples = value * np.array([0.25, 0.75]) / values
    if form == "liabilities":
        given = [[*index[0], "side"], *([*row, "liability"] for row in index[1:])]

    def active(changes):
        return losses(BOOK, changes).sum(axis=1) - losses(index, changes) @ multiples

    up, down = active(np.array([[1e-6] * 2, [-1e-6] * 2]))
    expected = {
        "tracking_error": active(CHANGES).std(ddof=1) * math.sqrt(52) / value,
        "relative_var": np.percentile(active(CHANGES), 95),
        "active_duration": (up - down) / 2e-6 / value,
    }
    found = xl.ActiveRisk(BOOK, given, CURVES, f"confidence=0.95; scale={form != 'unscaled'}")
    assert as_dict(found) == pytest.approx(expected)
