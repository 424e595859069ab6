"""Each date's VaR, from what was known then, against the loss of the next row."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlrates import checks, limits
from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.errors import InputError
from xlrates.market.history import Changes, Window
from xlrates.messages import Message
from xlrates.portfolio.portfolio import Portfolio, portfolio_of
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.portfolio.valuation import Valuation
from xlrates.risk import tail_screen, tails
from xlrates.risk.backtests import coverage
from xlrates.risk.backtests.nearby_dates import DATES_A_RUN, nearby_runs, run_measures
from xlrates.risk.backtests.screening import screened_days
from xlrates.risk.measures import loss_deviation
from xlrates.risk.quality import abnormal_moves
from xlrates.risk.quality.review import Review
from xlrates.risk.scenarios.methods import SCENARIO_RATES, covariance, make_scenarios

DEFAULT_WINDOW = 500
DEFAULT_PATHS = 2_000
# Rates move in ticks, so a loss often equals the VaR but for rounding. That is no exception.
_ROUNDING = 1e-9
HYPOTHETICAL = Message(
    "This test is hypothetical: it holds today's book on every past date. VaRTest tests the VaR "
    "that was reported against the P&L that followed."
)


@dataclass(frozen=True, eq=False)
class Backtest:
    dates: Dates  # of each loss; its VaR dates from the row before
    var: Floats
    losses: Floats
    is_exception: Bools
    observations: int
    exceptions: int
    expected: float
    exception_rate: float
    kupiec_p: float
    christoffersen_p: float  # of independence alone
    conditional_coverage_p: float  # of the number and the independence together
    worst_250: int
    zone: str  # of the worst 250 rows
    last_250: int
    last_zone: str
    units: str
    warnings: tuple[Message, ...]


def backtest(
    bonds: Any,
    curves: Any = None,
    confidence: float = 0.99,
    method: str = "historical",
    settings: Settings = DEFAULTS,
    *,
    horizon: int = 1,
) -> Backtest:
    """A hypothetical test: today's book, with today's remaining lives, on each past date.

    The realised loss is always a full revaluation on each bond's own rate, so that the test also
    judges the approximations that the VaR makes. Over a `horizon` of several rows, the tested
    periods do not overlap, since the tests take them to be independent.
    """
    level = checks.confidence_level("confidence", confidence)
    portfolio = portfolio_of(bonds, curves, settings)
    portfolio.data.require_history()
    history, settings = portfolio.history, portfolio.settings
    method = settings.method(method)
    if settings.scenarios_to:
        raise InputError(
            "A backtest moves its window along the history, so it takes no scenarios_to. Remove "
            "that option."
        )
    size, steps = settings.window or DEFAULT_WINDOW, history.changes(1)
    horizon = checks.whole("horizon", horizon, 1)
    moves = steps if horizon == 1 else history.changes(horizon)
    tested = _tested_changes(moves, size)
    scenarios, rule = _scenario_count(portfolio, size, level, method), settings.tail_rule(method)
    is_revalued = method != "parametric" and settings.valuation == "full"
    is_screened = is_revalued and settings.mapping != "duration"
    is_screened = is_screened and tail_screen.can_screen(portfolio.valuation)
    daily = tail_screen.usual_revaluations(scenarios, level, rule) if is_screened else scenarios
    _require_room(portfolio.valuation, tested.size, scenarios, daily * is_revalued)
    whole = history.last_window(1, None)
    Review(portfolio, whole, [abnormal_moves.components]).require_sound("historical")
    moves_of, exact = _scenario_maker(method, size, settings, horizon), _exact_valuation(portfolio)
    if horizon == 1:
        var, losses = screened_days(portfolio, steps, size, level, method)
    else:
        var, losses = np.full((2, tested.size), np.nan)
    if is_revalued:
        _check_work(portfolio.valuation, int(np.isnan(var).sum()) * daily)
    rows, revalued = moves.ends[tested] - horizon, 0

    def window_on(row: int) -> Window:
        return history.window(moves, steps, row, size, history.quoted(row))

    left = np.flatnonzero(np.isnan(var) & is_screened)
    for run in nearby_runs(history, rows[left], scenarios):
        days, first = left[run], int(rows[left[run.start]])
        quoted = history.quoted(first)
        var[days], losses[days], count = run_measures(
            portfolio.valuation.on(history.market(first)),
            (history.levels[rows[days]] - history.levels[first])[:, quoted],
            np.array([moves_of(window_on(row)) for row in rows[days].tolist()]),
            moves.values[tested[days]][:, quoted],
            level,
            rule,
        )
        # Poor estimates take more revaluations than were foreseen.
        _check_work(portfolio.valuation, revalued := revalued + count)
    for day in np.flatnonzero(np.isnan(var + losses)).tolist():
        row = int(rows[day])
        quoted, market = history.quoted(row), history.market(row)
        window, valuation = window_on(row), portfolio.valuation.on(market)
        if method == "parametric":
            sigma = covariance(window, settings)
            deviation = loss_deviation(*valuation.derivatives(np.ones(valuation.rows)), sigma)
            var[day] = tails.normal_multiples(level)[0] * deviation
        elif np.isnan(var[day]):
            possible = valuation.losses(moves_of(window))
            var[day] = tails.find_tail(possible, level, rule).measures(possible)[0]
        realised = exact.on(market) if exact else valuation
        losses[day] = realised.losses(moves.values[tested[day], quoted][None])[0]
    warnings = [each.text for each in portfolio.findings if each.severity != "note"]
    warnings += tails.thin_warnings(size, level, horizon) + history.warnings(history.dates[0])
    warnings += [each.text for each in Review(portfolio, whole).findings("historical")]
    return judged(history.dates[moves.ends[tested]], var, losses, level, history.units, warnings)


def _tested_changes(moves: Changes, size: int) -> Ints:
    """Those that begin after a whole window, counted back from the latest so that none overlap."""
    origins = moves.ends - moves.rows
    places = np.flatnonzero(moves.ends.searchsorted(origins, "right") >= size)
    places = places[(moves.ends[places[-1:]] - moves.ends[places]) % moves.rows == 0]
    if places.size:
        return places
    if moves.rows == 1:
        raise InputError(
            "curves gives {count} changes, and a backtest needs more than its window of {size}. "
            "Use more dates, or set a shorter window in options.",
            count=moves.ends.size,
            size=size,
        )
    raise InputError(
        "curves has no period of {horizon} rows after a window of {size} such changes. Use more "
        "dates, or a shorter window or horizon.",
        horizon=moves.rows,
        size=size,
    )


def _exact_valuation(portfolio: Portfolio) -> Valuation | None:
    """With none of the approximations that the settings ask of the VaR. None if they ask none."""
    settings = portfolio.settings
    if settings.mapping == "duration":
        return portfolio.with_settings(
            replace(settings, mapping="maturity", valuation="full", rates="yield")
        ).valuation
    return None if settings.valuation == "full" else replace(portfolio.valuation, is_full=True)


class _RollingSimulation:
    """Refits every half window, or when the tenors change. The models' state moves daily."""

    def __init__(self, size: int, settings: Settings) -> None:
        self._life, self._settings = max(size // 2, 1), settings
        self._paths = settings.paths or DEFAULT_PATHS
        self._day = 0
        self._fitted: dict[bytes, tuple[Any, ...]] = {}

    def __call__(self, window: Window) -> Floats:
        from xlrates.risk.scenarios.simulation import fit_curve_model

        if self._day % self._life == 0:
            self._fitted.clear()
        self._day += 1
        columns = window.tenors.tobytes() + window.family.tobytes()
        seed, conditional = self._settings.seed + self._day, self._settings.conditional
        if columns not in self._fitted:
            model = fit_curve_model(window, self._settings)
            shocks = model.shocks(self._paths, seed)
            lasting = None if conditional else model.simulate(window, shocks, self._paths, False)
            self._fitted[columns] = model, next(shocks), lasting
        model, drawn, lasting = self._fitted[columns]
        changes: Floats = (
            model.simulate(window, iter([drawn]), self._paths, True) if conditional else lasting
        )
        return changes


def _scenario_maker(
    method: str, size: int, settings: Settings, horizon: int
) -> Callable[[Window], Floats]:
    if method == "montecarlo" and horizon > 1:
        rolling = replace(settings, paths=settings.paths or DEFAULT_PATHS)
        return lambda window: make_scenarios(window, method, rolling).moves
    if method == "montecarlo":
        return _RollingSimulation(size, settings)
    return lambda window: make_scenarios(window, method, settings).moves


def _scenario_count(portfolio: Portfolio, size: int, level: float, method: str) -> int:
    """Of one date."""
    if method != "montecarlo":
        tails.require_changes(size, level, method)
        return size
    paths = portfolio.settings.paths or DEFAULT_PATHS
    tails.require_paths(paths, level)
    SCENARIO_RATES.check("paths", paths * portfolio.history.tenors.size)
    return paths


def _require_room(valuation: Valuation, days: int, scenarios: int, revalued: int) -> None:
    """`revalued` scenarios a date, and none if delta and gamma stand in for them."""
    limits.BOND_SCENARIOS.check(Message("The backtest"), days * (valuation.work + scenarios))
    for pricer, *_ in valuation.sleeves:
        bumps = days * pricer.columns.size**2
        work = days * revalued + bumps // DATES_A_RUN if revalued else bumps
        pricer.check_work(Message("The backtest"), work)


def _check_work(valuation: Valuation, revaluations: int) -> None:
    limits.BOND_SCENARIOS.check(Message("The backtest"), revaluations * valuation.work)
    for pricer, *_ in valuation.sleeves:
        pricer.check_work(Message("The backtest"), revaluations)


def judged(
    dates: Dates, var: Floats, losses: Floats, level: float, units: str, warnings: list[Message]
) -> Backtest:
    hits = losses > var + _ROUNDING * np.maximum.accumulate(np.abs(var))
    number = coverage.kupiec_statistic(hits, level)
    independence = coverage.independence_statistic(hits)
    days = min(hits.size, coverage.YEAR)
    worst, last = coverage.worst_year(hits), int(hits[-days:].sum())
    if days < coverage.YEAR:
        warnings.append(
            Message(
                "Only {days} dates were tested: the tests have little power, and the zones are "
                "for {days} dates, not 250.",
                days=days,
            )
        )
    return Backtest(
        dates=dates,
        var=var,
        losses=losses,
        is_exception=hits,
        observations=hits.size,
        exceptions=int(hits.sum()),
        exception_rate=float(hits.mean()),
        expected=tails.tail_size(hits.size, level),
        kupiec_p=coverage.one_degree_p(number),
        christoffersen_p=coverage.one_degree_p(independence),
        conditional_coverage_p=math.exp(-(number + independence) / 2),
        worst_250=worst,
        zone=coverage.traffic_light(worst, days, level),
        last_250=last,
        last_zone=coverage.traffic_light(last, days, level),
        units=units,
        warnings=tuple(warnings),
    )
