"""A model's curve today, and on future dates along its simulated paths.

The paths follow the real-world law, and each curve on them is priced by the risk-neutral one.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlrates import limits
from xlrates.arrays import Floats
from xlrates.curves.models import Curve
from xlrates.messages import Message
from xlrates.montecarlo.bdt_bond import future_log_prices
from xlrates.montecarlo.normals import standard_normals
from xlrates.montecarlo.paths import factor_values
from xlrates.montecarlo.prices import simulate_prices, yields_in_states
from xlrates.montecarlo.settings import Settings
from xlrates.shortrate.dynamics import Binomial
from xlrates.shortrate.model import ShortRateModel

EVERY_PATH = slice(None)
_KEPT_STATES = limits.Limit(20_000_000, Message("paths times steps"))
_INSTANT = 1e-6  # years
_TERMS = 16  # at which a curve with no formula is priced
_PATHS_FOR_TODAY = 10_000
_PATHS_FOR_A_STATE = 1_024
_STATES = {1: 9, 2: 20, 3: 30}  # that are priced, by the number of factors that vary
_CHECKED_STATES = 3


@dataclass(frozen=True, eq=False)
class ModelCurve(Curve):
    """Today's continuous zero rates in a model."""

    zero_yield: Callable[[Floats], Floats]

    def log_prices(self, years: Floats) -> Floats:
        return -years * self.zero_yield(years)

    def _rate(self, years: Floats) -> Floats:
        return self.zero_yield(years)

    def _forward(self, years: Floats) -> Floats:
        return (self.log_prices(years) - self.log_prices(years + _INSTANT)) / _INSTANT


def todays_curve(model: ShortRateModel, longest: float, settings: Settings) -> ModelCurve:
    """With no formula, it is simulated up to `longest` years, and is flat beyond."""
    if model.has_prices:
        return ModelCurve(model.zero_yield, rates="zero")
    terms = _terms(longest, 2 * _TERMS)
    found = simulate_prices(model.risk_neutral, terms, _for_pricing(settings, _PATHS_FOR_TODAY))
    return ModelCurve(_spline(terms, found.zero_yield), rates="zero")


class FutureCurves(ABC):
    """The curves at some ascending times, on each path."""

    # The largest error in a zero rate that was found, where the curves are interpolated.
    error: float | None = None

    def __init__(self, today: ModelCurve, times: Floats, paths: int) -> None:
        self.today, self.times, self.paths = today, times, paths

    @abstractmethod
    def log_prices(self, at: int, years: Floats, paths: slice = EVERY_PATH) -> Floats:
        """At `times[at]`, of 1 paid each of `years` later, with a row for each path."""

    def moves(self, at: int, years: Floats, paths: slice = EVERY_PATH) -> Floats:
        """How far today's log prices move if the factors take the values that they have then."""
        return self.log_prices(at, years, paths) - self.today.log_prices(years)


def future_curves(
    model: ShortRateModel, today: ModelCurve, times: Floats, longest: float, settings: Settings
) -> FutureCurves:
    """For positive `times`, and terms of up to `longest` years."""
    _KEPT_STATES.check("paths", times.size * settings.paths)
    if isinstance(process := model.dynamics, Binomial):
        return _OnTree(process, today, times, longest, settings)
    positions = list(range(len(process.factors_today)))
    runs = [values for _, values in factor_values(model, times, settings, positions)]
    states = np.concatenate(runs)[..., : settings.paths].swapaxes(1, 2)
    if model.has_prices:
        return _Affine(model, today, times, states)
    return _Interpolated(model, today, times, states, longest, settings)


class _Affine(FutureCurves):
    """The log of a price is linear in the factors, so this is exact."""

    def __init__(
        self, model: ShortRateModel, today: ModelCurve, times: Floats, states: Floats
    ) -> None:
        super().__init__(today, times, states.shape[1])
        self._model, self._changes = model, states - np.array(model.dynamics.factors_today)
        self._known: dict[bytes, tuple[Floats, Floats]] = {}

    def log_prices(self, at: int, years: Floats, paths: slice = EVERY_PATH) -> Floats:
        still, loadings = self._at_terms(years)
        if shift := self._model.dynamics.shift:
            # The bond then meets a later stretch of the shift, which is also in the rate itself.
            now = self.times[[at]]
            stretch = shift.integral(now) + shift.integral(years) - shift.integral(now + years)
            still = still + stretch + loadings[0] * (shift.rate(now) - shift.rate(0 * now))
        return still + self.moves(at, years, paths)

    def moves(self, at: int, years: Floats, paths: slice = EVERY_PATH) -> Floats:
        return np.asarray(-self._changes[at, paths] @ self._at_terms(years)[1])

    def _at_terms(self, years: Floats) -> tuple[Floats, Floats]:
        """Kept, because some models solve a differential equation for them."""
        if (key := years.tobytes()) not in self._known:
            self._known[key] = self.today.log_prices(years), self._model.loadings(years)
        return self._known[key]


class _OnTree(FutureCurves):
    """The tree's walk stands for a Brownian motion, as in `tree_bond`."""

    def __init__(
        self,
        process: Binomial,
        today: ModelCurve,
        times: Floats,
        longest: float,
        settings: Settings,
    ) -> None:
        super().__init__(today, times, settings.paths)
        draws = standard_normals(self.paths, times.size, settings.seed, settings.normals)
        walk = np.cumsum(draws * np.sqrt(np.diff(times, prepend=0.0)), axis=1)
        self._process, self._shocks = process, (walk / np.sqrt(times)).T
        self._terms = _terms(longest, _TERMS)[1:]
        self._last: tuple[int, Floats] = -1, np.empty(0)

    def log_prices(self, at: int, years: Floats, paths: slice = EVERY_PATH) -> Floats:
        if years.size <= _TERMS:
            return self._exact(at, years, paths)
        # Today's forward prices have the curve's corners, and what is left of a price is smooth.
        if self._last[0] != at:
            surprises = self._exact(at, self._terms, EVERY_PATH) - self._forward(at, self._terms)
            self._last = at, surprises / self._terms
        shares = _spline(self._terms, np.eye(self._terms.size))(years)
        return np.asarray(self._forward(at, years) + years * (self._last[1][paths] @ shares.T))

    def _exact(self, at: int, years: Floats, paths: slice) -> Floats:
        now, shocks = float(self.times[at]), self._shocks[at, paths]
        found = [future_log_prices(self._process, now, life, shocks) for life in years.tolist()]
        return np.reshape(found, (years.size, shocks.size)).T

    def _forward(self, at: int, years: Floats) -> Floats:
        now = self.times[[at]]
        return self.today.log_prices(now + years) - self.today.log_prices(now)


class _Interpolated(FutureCurves):
    """For a model with no formula: a few states are priced by simulation, and the rest lie between.

    All of those take the same draws, so that their differences have little noise. The states
    that lie farthest from them are priced too, to measure the error.
    """

    def __init__(
        self,
        model: ShortRateModel,
        today: ModelCurve,
        times: Floats,
        states: Floats,
        longest: float,
        settings: Settings,
    ) -> None:
        from scipy.interpolate import RBFInterpolator

        super().__init__(today, times, states.shape[1])
        start = np.array(model.dynamics.factors_today)
        every = np.vstack([start, states.reshape(-1, start.size)])
        points = _standardized(every - start)
        self._points = points[1:].reshape(times.size, self.paths, -1)
        self._terms, pricing = _terms(longest, _TERMS), _for_pricing(settings, _PATHS_FOR_A_STATE)
        chosen = _far_apart(points, _STATES[points.shape[1]] + _CHECKED_STATES)
        fitted = chosen[: _STATES[points.shape[1]]]
        yields = yields_in_states(model, every[chosen], self._terms, pricing)
        changes = yields - yields[0]
        self._changes: Callable[[Floats], Floats] = lambda at: np.zeros((len(at), self._terms.size))
        if len(fitted) > 1:
            self._changes = RBFInterpolator(points[fitted], changes[: len(fitted)], kernel="cubic")
        self.error = float(np.abs(self._changes(points[chosen]) - changes).max())

    def log_prices(self, at: int, years: Floats, paths: slice = EVERY_PATH) -> Floats:
        shares = _spline(self._terms, np.eye(self._terms.size))(years)
        changes = self._changes(self._points[at, paths]) @ shares.T
        return np.asarray(self.today.log_prices(years) - years * changes)


def _terms(longest: float, count: int) -> Floats:
    """From zero, and closer together where a curve bends most."""
    return np.asarray(max(longest, 0.5) * np.linspace(0, 1, count + 1) ** 2.5)


def _spline(terms: Floats, values: Floats) -> Callable[[Floats], Any]:
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(terms, values)
    return lambda years: spline(np.clip(years, 0, terms[-1]))


def _for_pricing(settings: Settings, paths: int) -> Settings:
    # Its own seed, or the prices would share their draws with the paths that they are used on.
    return replace(settings, paths=paths, seed=settings.seed + 1, variance_reduction="auto")


def _standardized(changes: Floats) -> Floats:
    """In uncorrelated units of their own size, less the directions in which nothing moves."""
    scaled = changes / np.sqrt((changes**2).mean(axis=0)).clip(1e-10)
    variances, axes = np.linalg.eigh(scaled.T @ scaled / len(scaled))
    is_kept = variances > 1e-8
    if not is_kept.any():
        return np.zeros((len(changes), 1))
    return np.asarray(scaled @ axes[:, is_kept] / np.sqrt(variances[is_kept]))


def _far_apart(points: Floats, count: int) -> list[int]:
    """The first point, and then each time the one that lies farthest from those taken."""
    # Distances shrink in the tails, or a few extreme paths would take all the points.
    places = np.arcsinh(points)
    chosen, distances = [0], np.full(len(points), np.inf)
    while len(chosen) < count:
        distances = np.minimum(distances, ((places - places[chosen[-1]]) ** 2).sum(axis=1))
        if distances.max() < 1e-8:
            break
        chosen.append(int(distances.argmax()))
    return chosen
