"""Many dates of a backtest at once. Only the scenarios that could be in the tail are valued."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlrates.arrays import Floats, Ints
from xlrates.kernels import threads
from xlrates.market.history import Changes
from xlrates.portfolio.portfolio import Portfolio
from xlrates.risk import tails
from xlrates.risk.backtests.value_surface import Surface, fit_surface, has_surface
from xlrates.risk.scenarios.filtering import rescaled_windows

# A surface serves until a rate has moved this far, or so many times its window's largest change.
_LEAST_DRIFT, _DRIFT_IN_CHANGES = 0.02, 4.0
_BOX_IN_DRIFTS = 1.6  # leaves room for the scenarios
_FIRST_DAYS = 2  # a set of tenors that is quoted no more often is not worth a surface
_SCENARIOS_A_TASK = 128_000
_CHANGES_AT_ONCE = 60_000


def screened_days(
    portfolio: Portfolio, steps: Changes, size: int, level: float, method: str
) -> Floats:
    """Each date's VaR and loss, from polynomial surfaces. NaN marks a date that they do not serve.

    Nothing that is chosen for a date depends on later curves, so neither does its rounding.
    """
    rows = steps.ends[size:] - 1
    figures, settings = np.full((2, rows.size), np.nan), portfolio.settings
    history, valuation = portfolio.history, portfolio.valuation
    is_plain = not settings.components and settings.valuation == "full" and has_surface(valuation)
    if method not in ("historical", "filtered") or not is_plain:
        return figures
    tasks, at_once = [], max(1, _SCENARIOS_A_TASK // size)
    rule, decay = settings.tail_rule(method), settings.decay if method == "filtered" else 0.0
    for days in _same_tenors(history.levels[rows]):
        quoted = history.quoted(rows[days[0]])
        while days.size:
            curves = history.levels[rows[days]][:, quoted]
            largest = np.abs(steps.values[days[0] : days[0] + size, quoted]).max(axis=0)
            drift = np.maximum(_LEAST_DRIFT, _DRIFT_IN_CHANGES * largest)
            leaps = np.abs(steps.values[days + size - 1][:, quoted]) * _DRIFT_IN_CHANGES
            has_left = (np.maximum(np.abs(curves - curves[0]), leaps) > drift).any(axis=1)
            count = np.append(has_left, True).argmax()
            on_first_day = valuation.on(history.market(rows[days[0]]))
            if surface := fit_surface(on_first_day, curves[0], _BOX_IN_DRIFTS * drift):
                points = (curves[:count, surface.columns] - surface.middle) / surface.half_width
                moves = steps.values[days[0] : days[count - 1] + size + 1, quoted[surface.columns]]
                screen = _Screen(surface, moves, size, level, rule, decay)
                for first in range(0, count, at_once):
                    part = days[:count][first : first + at_once]
                    task_points = points[first : first + at_once].T
                    tasks.append((part, partial(screen.measures, part - days[0], task_points)))
            days = days[count:]
    results = threads.in_order(lambda task: task[1](), tasks, use_threads=True)
    for (part, _), measures in zip(tasks, results, strict=True):
        figures[:, part] = measures
    return figures


def _same_tenors(rates: Floats) -> Iterator[Ints]:
    groups: dict[bytes, list[int]] = {}
    for day, is_missing in enumerate(np.isnan(rates)):
        groups.setdefault(is_missing.tobytes(), []).append(day)
    return (np.array(days[_FIRST_DAYS:]) for days in groups.values() if len(days) > _FIRST_DAYS)


class _Screen:
    """Measures the dates that one surface serves. Rates and moves are in the surface's scale.

    The moves are rescaled to each date's volatility, unless `decay` is 0.
    """

    def __init__(
        self, surface: Surface, moves: Floats, size: int, level: float, rule: str, decay: float
    ) -> None:
        self._surface, self._size, self._level, self._rule = surface, size, level, rule
        self._moves = np.ascontiguousarray((moves / surface.half_width).T)
        self._decay, self._curvatures = decay, surface.curvatures()
        self._needed = tails.worst_needed(size, level, rule)

    def measures(self, days: Ints, points: Floats) -> Floats:
        slopes = self._surface.slopes(points).T
        at_once = max(1, _CHANGES_AT_ONCE // (self._size * len(points)))
        pieces = [
            self._candidates(days, points.T, slopes, slice(first, first + at_once))
            for first in range(0, days.size, at_once)
        ]
        day, scenario, moves = (np.concatenate(each) for each in zip(*pieces, strict=True))
        possible = np.full((days.size, self._size), -np.inf)
        possible[day, scenario] = self._losses(points, day, moves.T)
        is_screened = np.isin(np.arange(days.size), day)
        var = np.full(days.size, np.nan)
        var[is_screened] = tails.values_at_risk(possible[is_screened], self._level, self._rule)
        actual = self._moves[:, days + self._size]
        losses = self._losses(points, np.arange(days.size), actual)
        return np.array([var, np.where(np.abs(points + actual).max(axis=0) <= 1, losses, np.nan)])

    def _candidates(
        self, days: Ints, points: Floats, slopes: Floats, part: slice
    ) -> tuple[Ints, Ints, Floats]:
        """The date, number and moves of each scenario that the bounds cannot rule out."""
        moves = sliding_window_view(self._moves, self._size, axis=1).swapaxes(0, 1)[days[part]]
        if self._decay:
            moves = rescaled_windows(moves, self._decay)
        squares = moves**2
        estimates, error_bounds = (slopes[part, None] @ moves)[:, 0], self._curvatures @ squares
        threshold = np.partition(estimates - error_bounds, -self._needed)[:, -self._needed, None]
        is_inside = (np.abs(points[part]) + np.sqrt(squares.max(axis=2)) <= 1).all(axis=1)
        day, scenario = np.nonzero((estimates + error_bounds >= threshold) & is_inside[:, None])
        return day + part.start, scenario, moves[day, :, scenario]

    def _losses(self, points: Floats, day: Ints, moves: Floats) -> Floats:
        falls = self._surface.falls((points[:, day] + moves).clip(-1, 1))
        # Rounding must not turn a quiet day into a loss.
        return np.where(moves.any(axis=0), falls - self._surface.falls(points)[day], 0.0)
