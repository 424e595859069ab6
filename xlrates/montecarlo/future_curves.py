"""A model's curve today, and on future dates along its simulated paths.

The paths follow the real-world law, and each curve on them is priced by the risk-neutral one.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from xlrates.arrays import Floats
from xlrates.curves.models import Curve
from xlrates.montecarlo.bdt_bond import future_log_prices
from xlrates.montecarlo.normals import standard_normals
from xlrates.montecarlo.paths import factor_values
from xlrates.montecarlo.prices import simulate_prices, yields_in_states
from xlrates.montecarlo.settings import Settings
from xlrates.shortrate.dynamics import Binomial
from xlrates.shortrate.model import ShortRateModel

EVERY_PATH = slice(None)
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
    """Returns the model's curve. With no formula, it is simulated to `longest` years, then flat."""
    if model.has_prices:
        return ModelCurve(model.zero_yield, rates="zero")
    terms = _terms(longest, 2 * _TERMS)
    prices = simulate_prices(model.risk_neutral, terms, _for_pricing(settings, _PATHS_FOR_TODAY))
    return ModelCurve(_spline(terms, prices.zero_yield), rates="zero")


@dataclass(eq=False)
class FutureCurves(ABC):
    """The curves at some ascending times, on each path."""

    model: ShortRateModel
    today: ModelCurve
    times: Floats
    longest: float  # the longest term that will be asked for, in years
    settings: Settings
    # The largest error in a zero rate that was found, where the curves are interpolated.
    error: float | None = None

    @abstractmethod
    def __post_init__(self) -> None:
        """Simulates the paths."""

    @property
    def paths(self) -> int:
        return self.settings.paths

    def _states(self) -> Floats:
        """Simulates the factors, by time, path and factor."""
        positions = list(range(len(self.model.dynamics.factors_today)))
        runs = factor_values(self.model, self.times, self.settings, positions)
        return np.concatenate([values for _, values in runs])[..., : self.paths].swapaxes(1, 2)

    @abstractmethod
    def log_prices(self, date: int, years: Floats, paths: slice = EVERY_PATH) -> Floats:
        """Returns the log prices at `times[date]` of 1 paid `years` later, by path and term."""

    def moves(self, date: int, years: Floats, paths: slice = EVERY_PATH) -> Floats:
        """How far today's log prices move if the factors take the values that they have then."""
        return self.log_prices(date, years, paths) - self.today.log_prices(years)


def future_curves(
    model: ShortRateModel, today: ModelCurve, times: Floats, longest: float, settings: Settings
) -> FutureCurves:
    """Simulates the curves at positive `times`, for terms of up to `longest` years."""
    if isinstance(model.dynamics, Binomial):
        return _OnTree(model, today, times, longest, settings)
    return (_Affine if model.has_prices else _Interpolated)(model, today, times, longest, settings)


class _Affine(FutureCurves):
    """The log of a price is linear in the factors, so this is exact."""

    def __post_init__(self) -> None:
        self._changes = self._states() - self.model.dynamics.factors_today
        self._cache: dict[bytes, tuple[Floats, Floats]] = {}

    def log_prices(self, date: int, years: Floats, paths: slice = EVERY_PATH) -> Floats:
        unmoved, loadings = self._at_terms(years)
        if shift := self.model.dynamics.shift:
            unmoved = unmoved + shift.roll(self.times[date], years, loadings[0])
        return unmoved + self.moves(date, years, paths)

    def moves(self, date: int, years: Floats, paths: slice = EVERY_PATH) -> Floats:
        return np.asarray(-self._changes[date, paths] @ self._at_terms(years)[1])

    def _at_terms(self, years: Floats) -> tuple[Floats, Floats]:
        """Returns today's log prices and loadings. They are cached, as some models solve an ODE."""
        if (key := years.tobytes()) not in self._cache:
            self._cache[key] = self.today.log_prices(years), self.model.loadings(years)
        return self._cache[key]


class _OnTree(FutureCurves):
    """The tree's walk stands for a Brownian motion, as in `bdt_bond`."""

    def __post_init__(self) -> None:
        times, settings = self.times, self.settings
        draws = standard_normals(self.paths, times.size, settings.seed, settings.normals)
        walk = np.cumsum(draws * np.sqrt(np.diff(times, prepend=0.0)), axis=1)
        self._shocks, self._terms = (walk / np.sqrt(times)).T, _terms(self.longest, _TERMS)[1:]
        self._last: tuple[int, Floats] = -1, np.empty(0)

    def log_prices(self, date: int, years: Floats, paths: slice = EVERY_PATH) -> Floats:
        if years.size <= _TERMS:
            return self._exact(date, years, paths)
        # Today's forward prices have the curve's corners, and what is left of a price is smooth.
        if self._last[0] != date:
            exact = self._exact(date, self._terms, EVERY_PATH)
            self._last = date, (exact - self._forward(date, self._terms)) / self._terms
        shares = _spline(self._terms, np.eye(self._terms.size))(years)
        return np.asarray(self._forward(date, years) + years * (self._last[1][paths] @ shares.T))

    def _exact(self, date: int, years: Floats, paths: slice) -> Floats:
        now, shocks = float(self.times[date]), self._shocks[date, paths]
        process = cast(Binomial, self.model.dynamics)
        by_term = [future_log_prices(process, now, life, shocks) for life in years.tolist()]
        return np.reshape(by_term, (years.size, shocks.size)).T

    def _forward(self, date: int, years: Floats) -> Floats:
        now = self.times[[date]]
        return self.today.log_prices(now + years) - self.today.log_prices(now)


class _Interpolated(FutureCurves):
    """For a model with no formula: a few states are priced by simulation, and the rest lie between.

    All of those take the same draws, so that their differences have little noise. The states
    that lie farthest from them are priced too, to measure the error.
    """

    def __post_init__(self) -> None:
        from scipy.interpolate import RBFInterpolator

        start = np.array(self.model.dynamics.factors_today)
        states = np.vstack([start, self._states().reshape(-1, start.size)])
        points = _standardized(states - start)
        self._points = points[1:].reshape(self.times.size, self.paths, -1)
        self._terms = _terms(self.longest, _TERMS)
        chosen = _far_apart(points, _STATES[points.shape[1]] + _CHECKED_STATES)
        fitted = chosen[: _STATES[points.shape[1]]]
        pricing = _for_pricing(self.settings, _PATHS_FOR_A_STATE)
        yields = yields_in_states(self.model, states[chosen], self._terms, pricing)
        changes = yields - yields[0]
        self._changes: Callable[[Floats], Floats] = lambda x: np.zeros((len(x), self._terms.size))
        if len(fitted) > 1:
            self._changes = RBFInterpolator(points[fitted], changes[: len(fitted)], kernel="cubic")
        self.error = float(np.abs(self._changes(points[chosen]) - changes).max())

    def log_prices(self, date: int, years: Floats, paths: slice = EVERY_PATH) -> Floats:
        shares = _spline(self._terms, np.eye(self._terms.size))(years)
        changes = self._changes(self._points[date, paths]) @ shares.T
        return np.asarray(self.today.log_prices(years) - years * changes)


def _terms(longest: float, count: int) -> Floats:
    """Returns terms from zero to `longest`, closer together where a curve bends most."""
    return np.asarray(max(longest, 0.5) * np.linspace(0, 1, count + 1) ** 2.5)


def _spline(terms: Floats, values: Floats) -> Callable[[Floats], Any]:
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(terms, values)
    return lambda years: spline(np.clip(years, 0, terms[-1]))


def _for_pricing(settings: Settings, paths: int) -> Settings:
    # Its own seed, or the prices would share their draws with the paths that they are used on.
    return replace(settings, paths=paths, seed=settings.seed + 1, variance_reduction="auto")


def _standardized(changes: Floats) -> Floats:
    """Returns the changes on uncorrelated axes of unit variance, less those where none moves."""
    scaled = changes / np.sqrt((changes**2).mean(axis=0)).clip(1e-10)
    variances, axes = np.linalg.eigh(scaled.T @ scaled / len(scaled))
    does_move = variances > 1e-8
    if not does_move.any():
        return np.zeros((len(changes), 1))
    return np.asarray(scaled @ axes[:, does_move] / np.sqrt(variances[does_move]))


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
