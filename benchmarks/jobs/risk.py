"""Full revaluation of a large book, and the 35-year backtest."""

import datetime as dt
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

import xlrates_udfs as xl
from benchmarks.measure import Row, alone, best_time, expect, in_fresh_process
from support.acceptance import book_and_curves
from support.oracles.risk import OracleBook
from support.samples.holdings import mixed_book
from support.samples.markets import daily_cells
from support.sheets import as_dict, column
from xlrates import data
from xlrates.arrays import Floats
from xlrates.market import market_data
from xlrates.risk.quality.review import Review

TODAY = dt.date(2024, 12, 31)
TENORS = [0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30]
PEER_SCENARIOS = 20


def run() -> Iterator[Row]:
    book, rates = random_book(1_000), random_rates(10_000)
    oracle, changes = OracleBook(book, TODAY), np.diff(rates, axis=0)[:PEER_SCENARIOS]
    peer, losses = best_time(lambda: oracle.losses(TENORS, rates[-1], changes))
    ours = column(xl.PortfolioLosses(book, daily_cells(TENORS, rates)), "loss")
    expect(np.allclose(ours[:PEER_SCENARIOS], losses.sum(axis=1), 1e-8), "the scenarios' losses")
    yield alone(
        "1,000 bonds by 10,000 scenarios, fully revalued",
        *(revaluation, 1_000, 10_000),
        peer="QuantLib, extrapolated",
        peer_seconds=peer / (PEER_SCENARIOS + 1) * 10_000,
        least_ratio=200,
        most_seconds=2,
        most_megabytes=500,
    )
    yield alone("ten times the bonds", revaluation, 10_000, 10_000)
    yield alone("ten times the scenarios", revaluation, 1_000, 100_000)
    yield alone("1,000 by 10,000 on zero rates", revaluation, 1_000, 10_000, "rates=zero")
    plain, _ = in_fresh_process(all_four, 3_000, False)
    yield alone(
        "all four VaRs of 3,000 mixed, priced holdings",
        all_four,
        3_000,
        True,
        peer="as many plain bonds",
        peer_seconds=plain,
        least_ratio=1 / 3,
    )
    yield alone("ten times the holdings", all_four, 30_000, True)
    yield alone("library: reading 3,000 mixed holdings", reading, 3_000, most_seconds=0.1)
    yield from _cost_of_checks()
    for method in ("historical", "filtered"):
        yield alone(f"the 35-year backtest, {method}", backtest, method, most_seconds=10)
    yield alone("VaRBacktest, historical, 1,000 bonds over 1,000 days", large_backtest, 1_000)
    yield alone("ten times the bonds", large_backtest, 10_000)


def large_backtest(bonds: int) -> float:
    book, curves = random_book(bonds), daily_cells(TENORS, random_rates(1_500))
    seconds, block = best_time(lambda: xl.VaRBacktest(book, curves), 2)
    expect(as_dict(block)["observations"] == 1_000, "the backtest's dates")
    return seconds


def reading(bonds: int) -> float:
    book = mixed_book(bonds)
    seconds, table = best_time(lambda: data.read_bonds(book), 10)
    expect(len(table.ids) == bonds, "the number of holdings")
    return seconds


def revaluation(bonds: int, scenarios: int, options: str = "") -> float:
    book, curves = random_book(bonds), daily_cells(TENORS, random_rates(scenarios))
    seconds, var = best_time(lambda: xl.PortfolioVaR(book, curves, None, None, 1, options))
    near = xl.PortfolioVaR(book, curves, None, None, 1, f"valuation=delta-gamma; {options}")
    expect(abs(var / near - 1) < 1e-3, "the VaR")
    return seconds


def all_four(count: int, is_mixed: bool) -> float:
    """On 500 changes, and the default 10,000 paths for montecarlo."""
    book, curves = (
        mixed_book(count) if is_mixed else random_book(count),
        daily_cells(TENORS, random_rates(500)),
    )
    seconds, report = best_time(lambda: xl.PortfolioRisk(book, curves))
    historical, *others = column(report, "var")[1::2]
    expect(np.allclose(others, historical, 0.35), "the four VaRs")
    return seconds


def _cost_of_checks() -> Iterator[Row]:
    book, curves = book_and_curves()
    for rows in (curves[:502], curves):
        var = partial(xl.PortfolioVaR, book, rows)
        seconds, checked = best_time(var, 20)
        with (
            patch.object(Review.__init__, "__defaults__", ((),)),
            patch.object(market_data, "copied_rows", lambda dates, _: np.zeros(dates.size, bool)),
            patch.object(market_data, "coarse_start", lambda _: 0),
        ):
            peer, plain = best_time(var, 20)
        expect(checked == plain, "the VaR of sound curves")
        job = f"the VaR of six bonds on {len(rows) - 1:,} curves"
        yield Row(job, seconds, "with no check of the curves", peer, least_ratio=1 / 1.2)


def backtest(method: str) -> float:
    book, curves = book_and_curves()
    seconds, block = best_time(lambda: xl.VaRBacktest(book, curves, 0.99, method), 2)
    expect(as_dict(block)["observations"] == 8_255, "the backtest's dates")
    return seconds


def random_book(count: int) -> list[list[Any]]:
    random = np.random.default_rng(1)
    days = [TODAY + dt.timedelta(int(day)) for day in random.integers(400, 10_900, count)]
    # QuantLib's schedules here have no month-end rule.
    bonds = [
        [f"B{number}", 1e6, random.integers(1, 80) / 1000, day.replace(day=min(day.day, 27))]
        for number, day in enumerate(days)
    ]
    return [["id", "face", "coupon", "maturity"], *bonds]


def random_rates(scenarios: int) -> Floats:
    """Curves that revert, so that any number of them stays plausible."""
    from scipy.signal import lfilter

    shocks = np.random.default_rng(2).normal(0, 0.0002, (scenarios + 1, len(TENORS))).cumsum(axis=1)
    return 0.05 + lfilter([1], [1, -0.995], shocks, axis=0)
