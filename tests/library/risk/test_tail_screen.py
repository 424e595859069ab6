"""Revaluing only the scenarios that can reach the tail gives the figures of revaluing them all."""

import datetime as dt
from dataclasses import astuple

import numpy as np
import pytest

from support.releases.books import BOOKS
from support.samples.holdings import book
from support.samples.markets import daily_cells
from xlrates import risk
from xlrates.portfolio.pricers.lattice import OnLattice
from xlrates.risk import tail_screen
from xlrates.risk.daily.groups import risk_by_group as group_risk

TENORS = ["3M", "2Y", "5Y", "10Y"]
MODEL = {"model": "hull-white", "kappa": 0.03, "sigma": 0.01}
_DUE = {"face": 1e6, "coupon": 0.045, "maturity": dt.date(2031, 1, 15)}
CALLABLES = {
    "calls and puts": BOOKS["callables"],
    # Only the option is left, and it expires in two weeks: delta and gamma say little of it.
    "a short option": book(
        _DUE | {"id": "long", "call_date": dt.date(2025, 1, 15), "call_price": 100.0},
        _DUE | {"id": "short", "face": -1e6},
    ),
}


def rates(seed, days):
    """With fat tails, a still spell and a leap."""
    steps = 0.0002 * np.random.default_rng(seed).standard_t(3, (days, len(TENORS))).cumsum(axis=1)
    steps[days - 30 : days - 27] = 0
    steps[days - 20] += 0.006
    walk = steps.cumsum(axis=0)
    return np.round(0.045 + walk - walk[-1], 4)


def both_ways(run, monkeypatch):
    quick = run()
    monkeypatch.setattr(tail_screen, "can_screen", lambda _: False)
    return quick, run()


@pytest.mark.parametrize("method", ["historical", "filtered", "montecarlo"])
@pytest.mark.parametrize("name", CALLABLES)
def test_callables_have_the_var_and_es_of_every_scenario(name, method, monkeypatch):
    settings = risk.Settings(strict=False, paths=1_000, **MODEL)
    portfolio = risk.Portfolio(CALLABLES[name], daily_cells(TENORS, rates(1, 600)), settings)
    counts, pnl = [], OnLattice.pnl
    monkeypatch.setattr(OnLattice, "pnl", lambda *a: counts.append(len(a[1])) or pnl(*a))

    def run():
        counts.clear()
        return risk.value_at_risk(portfolio, None, 0.975, method), sum(counts)

    (quick, few), (plain, every) = both_ways(run, monkeypatch)
    assert (quick.var, quick.es) == pytest.approx((plain.var, plain.es), rel=1e-10)
    assert every == plain.scenarios
    assert few < every / 4 or name == "a short option"


def test_each_desk_has_the_risk_of_every_scenario(monkeypatch):
    settings = risk.Settings(strict=False, **MODEL)
    portfolio = risk.Portfolio(BOOKS["callables"], daily_cells(TENORS, rates(6, 400)), settings)
    quick, plain = both_ways(lambda: group_risk(portfolio, None, "id"), monkeypatch)
    for ours, theirs in zip(astuple(quick)[1:7], astuple(plain)[1:7], strict=True):
        assert ours == pytest.approx(theirs, rel=1e-10)


@pytest.mark.parametrize(
    ("name", "method", "horizon", "options"),
    [
        ("bullets", "historical", 1, {"rates": "par"}),
        ("amortizers", "filtered", 1, {}),
        ("floaters", "historical", 3, {}),
        ("swaps", "historical", 1, {"components": 2, "quantile": "rank"}),
        ("swaps", "montecarlo", 1, {"paths": 200, "models": "1: ar1, 2: ar1, 3: ar1"}),
        ("callables", "historical", 1, MODEL),
        ("currencies", "historical", 1, {"rates": "par", "base_currency": "USD"}),
    ],
)
def test_a_backtest_has_the_figures_of_every_scenario(name, method, horizon, options, monkeypatch):
    levels, labels, bonds = rates(2, 170), TENORS, BOOKS[name]
    levels[:115, 2] = np.nan
    if name == "currencies":
        labels = [*(f"{code} {t}" for code in ("USD", "MXN") for t in TENORS), "USDMXN"]
        levels = np.column_stack(
            [levels, 0.05 + rates(3, 170), 20 * np.exp(9 * rates(4, 170)[:, 1] - 0.405)]
        )
    cells = [[None if x != x else x for x in row] for row in daily_cells(labels, levels)]
    settings = risk.Settings(window=100, strict=False, **options)
    portfolio = risk.Portfolio(bonds, cells, settings)
    assert tail_screen.can_screen(portfolio.valuation)
    quick, plain = both_ways(
        lambda: risk.backtest(portfolio, None, 0.95, method, horizon=horizon), monkeypatch
    )
    np.testing.assert_allclose(quick.var, plain.var, rtol=1e-8)
    np.testing.assert_allclose(quick.losses, plain.losses, atol=1e-9 * plain.var.max())
    assert quick.is_exception.tolist() == plain.is_exception.tolist()
    assert (quick.losses == 0).tolist() == (plain.losses == 0).tolist()


@pytest.mark.parametrize("share", [1.0, 0.5, 0.0, -1.0])
def test_a_poor_estimate_only_costs_revaluations(share):
    moves = np.random.default_rng(5).standard_t(4, (1, 2_000, 3))
    linear = moves @ [1.0, -2.0, 0.5]
    exact = linear + np.maximum(moves[..., 1] - 1.5, 0) * 8
    found = tail_screen.screened(share * linear, moves, 21, lambda at: exact[at])
    assert np.sort(found[0])[-21:].tolist() == np.sort(exact[0])[-21:].tolist()
