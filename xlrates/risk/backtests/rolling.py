"""Each date's VaR, from what was known then, against the loss of the next row."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlrates import checks, limits
from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.market.history import Changes, Window
from xlrates.messages import Message
from xlrates.portfolio.portfolio import Portfolio, portfolio_of
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.portfolio.valuation import Valuation
from xlrates.results import Fit
from xlrates.risk import tail_screen, tails
from xlrates.risk.backtests import coverage
from xlrates.risk.backtests.nearby_dates import DATES_A_RUN, nearby_runs, run_measures
from xlrates.risk.backtests.screening import screened_days
from xlrates.risk.measures import book_warnings, var_in
from xlrates.risk.quality import abnormal_moves
from xlrates.risk.quality.review import Review
from xlrates.risk.scenarios.methods import make_scenarios, path_count
from xlrates.tables import Rows, Table, block

DEFAULT_WINDOW = 500
DEFAULT_PATHS = 2_000
# Rates move in ticks, so a loss often equals the VaR but for rounding. That is no exception.
_ROUNDING = 1e-9
HYPOTHETICAL = Message(
    "This test is hypothetical: it holds today's book on every past date. VaRTest tests the VaR "
    "that was reported against the P&L that followed."
)
_STATISTICS = (
    "observations", "exceptions", "kupiec_p", "christoffersen_p", "worst_250", "zone", "expected",
    "exception_rate", "conditional_coverage_p", "last_250", "last_zone", "units",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Backtest(Fit):
    """Past values at risk against the losses that followed. `summary()` prints the tests.

    Attributes
    ----------
    dates
        The date of each loss. Its VaR was calculated one holding period earlier.
    var, losses
        In the book's currency. A loss is positive.
    is_exception
        Whether each loss was beyond its VaR.
    observations, exceptions, expected, exception_rate
        The number of dates, of exceptions, and of those that the confidence implies; and the share
        of the dates that were exceptions.
    kupiec_p
        The p-value of the number of exceptions (Kupiec, 1995).
    christoffersen_p
        The p-value of their independence alone (Christoffersen, 1998).
    conditional_coverage_p
        The p-value of the number and the independence together.
    worst_250, zone
        The most exceptions in any 250 dates, and Basel's zone for them: green, yellow or red.
    last_250, last_zone
        The same for the latest 250 dates.
    units
        How the curves were read, such as "percent". It is "amounts" for `var_test`.
    warnings
        About the data, and about a sample that is too short.
    """

    dates: Dates
    var: Floats
    losses: Floats
    is_exception: Bools
    observations: int
    exceptions: int
    expected: float
    exception_rate: float
    kupiec_p: float
    christoffersen_p: float
    conditional_coverage_p: float
    worst_250: int
    zone: str
    last_250: int
    last_zone: str
    units: str
    warnings: tuple[Message, ...]

    def as_table(self) -> Table:
        """A row for each date: var, loss, and exception, which is 1 or 0."""
        hits = self.is_exception.astype(float)
        return Table({"date": self.dates, "var": self.var, "loss": self.losses, "exception": hits})

    def as_block(self) -> Rows:
        """A row for each statistic and for each warning."""
        return block({name: getattr(self, name) for name in _STATISTICS}, self.warnings)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        return ((name, getattr(self, name)) for name in (*_STATISTICS[:3], "zone"))


@entry_point
def backtest(
    bonds: Any,
    curves: Any = None,
    confidence: float = 0.99,
    method: str = "historical",
    settings: Settings = DEFAULTS,
    *,
    horizon: int = 1,
    **keywords: Any,
) -> Backtest:
    """Tests each past date's VaR, from what was known then, against the loss that followed.

    The tests are those of Kupiec (1995) and Christoffersen (1998), and Basel's traffic light. They
    are hypothetical: today's book, with today's remaining lives, is held on every date. The loss is
    always a full revaluation, so that the test also judges any approximation in the VaR.

    Parameters
    ----------
    bonds, curves
        The holdings and the market's history, as `Portfolio` takes them; or a `Portfolio` alone.
    confidence
        The confidence level, as 0.99 or as 99.
    method
        "historical", "parametric", "montecarlo" or "filtered". See `value_at_risk`.
    horizon
        The holding period, in rows of `curves`. The tested periods do not overlap, since the tests
        take them to be independent.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options. Here `window` is the number
        of changes behind each VaR, and is 500 by default.

    Returns
    -------
    Backtest

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from xlrates import risk
    >>> bonds = pd.DataFrame({"id": ["A", "B"], "face": [2e6, 1e6], "coupon": [0.04, 0.05],
    ...                       "maturity": ["2026-12-15", "2033-11-15"]})
    >>> days, waves = pd.bdate_range(end="2024-12-31", periods=501), np.sin(np.arange(501) ** 1.5)
    >>> curves = pd.DataFrame({"2Y": 0.04 + waves / 2000, "10Y": 0.045 + waves / 2500}, days)
    >>> test = risk.backtest(bonds, curves, window=250)
    >>> test.observations, test.exceptions, test.zone
    (250, 0, 'green')
    """
    level = checks.confidence_level("confidence", confidence)
    portfolio = portfolio_of(bonds, curves, settings, **keywords)
    portfolio.data.require_history()
    history, settings = portfolio.history, portfolio.settings
    method = settings.method(method)
    if settings.scenarios_to:
        raise InputError(
            "A backtest moves its window along the history, so it cannot end on one date. Remove "
            "the option `scenarios_to`."
        )
    size, steps = settings.window or DEFAULT_WINDOW, history.changes(1)
    horizon = checks.whole("horizon", horizon, 1)
    moves = steps if horizon == 1 else history.changes(horizon)
    tested = _tested_changes(moves, size)
    scenarios, rule = size, settings.tail_rule(method)
    if method == "montecarlo":
        settings = replace(settings, paths=settings.paths or DEFAULT_PATHS)
        scenarios = path_count(history.tenors.size, settings)
        tails.require_paths(scenarios, level)
    else:
        tails.require_changes(size, level, method)
    is_revalued = method != "parametric" and settings.valuation == "full"
    is_screened = is_revalued and settings.mapping != "duration"
    is_screened = is_screened and tail_screen.can_screen(portfolio.valuation)
    daily = tail_screen.usual_revaluations(scenarios, level, rule) if is_screened else scenarios
    _require_room(portfolio.valuation, tested.size, scenarios, daily * is_revalued)
    whole = history.last_window(1, None)
    Review(portfolio, whole, [abnormal_moves.components]).require_sound("historical")
    exact, simulation = _exact_valuation(portfolio), _RollingSimulation(size, settings)
    # A date's figures come from the quickest of three ways that serves it: a polynomial for the
    # book's value, revaluing only the tail, or revaluing every scenario.
    var, losses = np.full((2, tested.size), np.nan)
    if horizon == 1:
        var, losses = screened_days(portfolio, steps, size, level, method)
    if is_revalued:
        _check_work(portfolio.valuation, int(np.isnan(var).sum()) * daily)
    rows, revalued = moves.ends[tested] - horizon, 0

    def window_on(row: int) -> Window:
        return history.window(moves, steps, row, size, history.quoted(row))

    def moves_of(window: Window) -> Floats:
        if method == "montecarlo" and horizon == 1:
            return simulation(window)
        return make_scenarios(window, method, settings).moves

    pending = np.flatnonzero(np.isnan(var) & is_screened)
    for run in nearby_runs(history, rows[pending], scenarios):
        days, first = pending[run], int(rows[pending[run.start]])
        quoted = history.quoted(first)
        valuation = portfolio.valuation.on(history.market(first))
        offsets = (history.levels[rows[days]] - history.levels[first])[:, quoted]
        shocks = np.array([moves_of(window_on(row)) for row in rows[days].tolist()])
        next_moves = moves.values[tested[days]][:, quoted]
        var[days], losses[days], count = run_measures(
            valuation, offsets, shocks, next_moves, level, rule
        )
        # Poor estimates take more revaluations than were foreseen.
        _check_work(portfolio.valuation, revalued := revalued + count)
    for day in np.flatnonzero(np.isnan(var + losses)).tolist():
        row = int(rows[day])
        quoted, market = history.quoted(row), history.market(row)
        window, valuation = window_on(row), portfolio.valuation.on(market)
        if method == "parametric":
            var[day] = var_in(valuation, window, level, method, settings)
        elif np.isnan(var[day]):
            scenario_losses = valuation.losses(moves_of(window))
            var[day] = tails.find_tail(scenario_losses, level, rule).measures(scenario_losses)[0]
        realised = exact.on(market) if exact else valuation
        losses[day] = realised.losses(moves.values[tested[day], quoted][None])[0]
    warnings = [each.text for each in book_warnings(portfolio)]
    warnings += tails.thin_warnings(size, level, horizon) + history.warnings(history.dates[0])
    warnings += [each.text for each in Review(portfolio, whole).findings("historical")]
    return evaluate(history.dates[moves.ends[tested]], var, losses, level, history.units, warnings)


def _tested_changes(moves: Changes, size: int) -> Ints:
    """The positions of the changes that follow a whole window. None overlaps another.

    They are counted back from the latest.
    """
    origins = moves.ends - moves.rows
    places = np.flatnonzero(moves.ends.searchsorted(origins, "right") >= size)
    places = places[(moves.ends[places[-1:]] - moves.ends[places]) % moves.rows == 0]
    if places.size:
        return places
    if moves.rows == 1:
        raise InputError(
            "The table `curves` gives {count} changes, and a backtest needs more than its window "
            "of {size}. Use more dates, or set a shorter window in options.",
            count=moves.ends.size,
            size=size,
        )
    raise InputError(
        "The table `curves` has no period of {horizon} rows after a window of {size} such changes. "
        "Use more dates, or a shorter window or horizon.",
        horizon=moves.rows,
        size=size,
    )


def _exact_valuation(portfolio: Portfolio) -> Valuation | None:
    """The book without the approximations that the settings ask for. None if they ask none."""
    settings = portfolio.settings
    if settings.mapping == "duration":
        exact = replace(settings, mapping="maturity", valuation="full", rates="yield")
        return portfolio.with_settings(exact).valuation
    return None if settings.valuation == "full" else replace(portfolio.valuation, is_full=True)


class _RollingSimulation:
    """Each date's Monte Carlo scenarios, from models that are refitted every half window.

    They are also refitted when the tenors change. Their state is brought up to date on every date.
    """

    def __init__(self, size: int, settings: Settings) -> None:
        self._refit_days, self._settings = max(size // 2, 1), settings
        self._paths, self._day = settings.paths or DEFAULT_PATHS, 0
        self._fitted: dict[bytes, tuple[Any, Any, Any]] = {}

    def __call__(self, window: Window) -> Floats:
        from xlrates.risk.scenarios.simulation import fit_curve_model

        if self._day % self._refit_days == 0:
            self._fitted.clear()
        self._day += 1
        columns = window.tenors.tobytes() + window.family.tobytes()
        seed, conditional = self._settings.seed + self._day, self._settings.conditional
        if columns not in self._fitted:
            model = fit_curve_model(window, self._settings)
            shocks = model.shocks(self._paths, seed)
            long_run = None if conditional else model.simulate(window, shocks, self._paths, False)
            self._fitted[columns] = model, next(shocks), long_run
        model, drawn, long_run = self._fitted[columns]
        return model.simulate(window, iter([drawn]), self._paths, True) if conditional else long_run


def _require_room(valuation: Valuation, days: int, scenarios: int, revalued: int) -> None:
    """Checks the limits before the work. `revalued` is the number of scenarios priced a date."""
    limits.BOND_SCENARIOS.check(Message("The backtest"), days * (valuation.work + scenarios))
    for pricer, *_ in valuation.sleeves:
        bumps = days * pricer.columns.size**2
        work = days * revalued + bumps // DATES_A_RUN if revalued else bumps
        pricer.check_work(Message("The backtest"), work)


def _check_work(valuation: Valuation, revaluations: int) -> None:
    limits.BOND_SCENARIOS.check(Message("The backtest"), revaluations * valuation.work)
    for pricer, *_ in valuation.sleeves:
        pricer.check_work(Message("The backtest"), revaluations)


def evaluate(
    dates: Dates, var: Floats, losses: Floats, level: float, units: str, warnings: list[Message]
) -> Backtest:
    """Finds the exceptions, and runs the tests on them."""
    hits = losses > var + _ROUNDING * np.maximum.accumulate(np.abs(var))
    number = coverage.kupiec_statistic(hits, level)
    independence = coverage.independence_statistic(hits)
    days = min(hits.size, coverage.YEAR)
    worst, last = coverage.worst_year(hits), int(hits[-days:].sum())
    if days < coverage.YEAR:
        text = Message(
            "Only {days} dates were tested: the tests have little power, and the zones are for "
            "{days} dates, not 250.",
            days=days,
        )
        warnings.append(text)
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
