"""A backtest of many dates at once gives what valuing every bond in every scenario gives."""

import datetime as dt
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from support.oracles.risk import OracleBook
from support.samples.holdings import mixed_book
from support.samples.markets import daily_cells
from xlrates import limits, risk
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.risk import tail_screen, tails
from xlrates.risk.backtests import rolling, screening

TENORS = [0.25, 1, 2, 5, 10, 30]
HEADER = ["id", "face", "coupon", "maturity"]
BOOKS = {
    "plain": [
        HEADER,
        *([f"B{n}", 1e6, 0.01 * (n % 7), dt.date(2026 + 3 * n, 3, 15)] for n in range(12)),
    ],
    "hedged": [
        HEADER,
        ["long", 1e6, 0.05, dt.date(2050, 3, 15)],
        ["short", -1.17e6, 0.03, dt.date(2049, 3, 15)],
    ],
    "a bill": [HEADER, ["bill", 1e9, 0.0, dt.date(2025, 1, 20)]],
    "mixed": mixed_book(40),
}


def curves(seed, days=160):
    """In ticks, with fat tails, a still spell, a leap and a tenor that begins late."""
    random = np.random.default_rng(seed)
    steps = 0.0002 * random.standard_t(3, (days, len(TENORS))).cumsum(axis=1)
    steps[90:105, :2] = 0
    steps[120] += 0.01
    rates = np.round(0.04 + steps.cumsum(axis=0), 4)
    rates[:85, 2] = np.nan
    return daily_cells(TENORS, rates), rates


def table(seed):
    cells = curves(seed)[0]
    return [[None if cell != cell else cell for cell in row] for row in cells]


@pytest.mark.slow
@pytest.mark.parametrize("rates", ["yield", "zero"])
@pytest.mark.parametrize("method", ["historical", "filtered"])
@pytest.mark.parametrize("name", BOOKS)
def test_every_date_has_the_figures_of_a_full_revaluation(name, method, rates, monkeypatch):
    settings, screened = risk.Settings(window=60, rates=rates, strict=False), []
    # Floating coupons and a choice of endings depend on more than two rates.
    settings = replace(settings, floaters="reset", worst_date="fixed")

    def run(screen):
        monkeypatch.setattr(rolling, "screened_days", screen)
        return risk.backtest(BOOKS[name], table(len(name)), 0.95, method, settings)

    quick = run(lambda *a: screened.append(screening.screened_days(*a)) or screened[0].copy())
    monkeypatch.setattr(tail_screen, "can_screen", lambda _: False)
    plain = run(lambda *_: np.full_like(screened[0], np.nan))
    assert np.isfinite(screened[0][0]).mean() > 0.7
    np.testing.assert_allclose(quick.var, plain.var, rtol=1e-8, atol=1e-9 * plain.var.max())
    np.testing.assert_allclose(quick.losses, plain.losses, atol=1e-9 * plain.var.max())
    assert quick.is_exception.tolist() == plain.is_exception.tolist()
    assert (quick.losses == 0).tolist() == (plain.losses == 0).tolist()


def test_the_last_date_agrees_with_quantlib():
    rates = curves(1)[1]
    found = risk.backtest(
        BOOKS["plain"], table(1), 0.95, settings=risk.Settings(window=60, rates="yield")
    )
    oracle = OracleBook(BOOKS["plain"], found.dates[-1].item())
    losses = oracle.losses(TENORS, rates[-2], np.diff(rates, axis=0)[-61:]).sum(axis=1)
    assert found.var[-1] == pytest.approx(np.quantile(losses[:-1], 0.95), rel=1e-8)
    assert found.losses[-1] == pytest.approx(losses[-1], rel=1e-8)


@pytest.mark.parametrize("method", ["historical", "filtered"])
@pytest.mark.parametrize(("count", "level"), [(500, 0.99), (101, 0.99), (50, 0.99), (30, 0.6)])
def test_rows_of_losses_have_each_rows_var(method, count, level):
    losses = np.random.default_rng(count).normal(size=(30, count)).round(1)
    losses[0] = np.linspace(5, -5, count)  # the oldest are the worst, so the tail is longest
    expected = [tails.find_tail(row, level, method).measures(row)[0] for row in losses]
    assert tails.values_at_risk(losses, level, method) == pytest.approx(expected)


def test_the_limit_counts_only_the_dates_valued_bond_by_bond(monkeypatch):
    # All 99 dates would come to 12 bonds by 60 scenarios each: 71,280.
    monkeypatch.setattr(limits, "BOND_SCENARIOS", limits.Limit(30_000, Message("work")))
    run = partial(risk.backtest, BOOKS["plain"], table(1), 0.95, "historical")
    assert run(risk.Settings(window=60, rates="yield")).observations == 99
    monkeypatch.setattr(tail_screen, "can_screen", lambda _: False)
    with pytest.raises(InputError, match="The backtest comes to 71,280"):
        run(risk.Settings(window=60, rates="yield", components=3, strict=False))
