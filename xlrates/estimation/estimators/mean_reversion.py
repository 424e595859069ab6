"""What a history shows of mean reversion, by the profile likelihood of κ.

With a half-life of years, the likelihood ratio is not chi-square: its law runs from Dickey and
Fuller's at κ = 0 to the normal as κ times the history's span grows. As in Hansen (1999), each κ
is tested against the simulated law at that κ.
"""

import math
from functools import cached_property, lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from xlrates.arrays import Floats
from xlrates.estimation.estimators.increments import Moves
from xlrates.estimation.estimators.transition_density import Coefficients, Diffusion

# κ times the span, at which the law is simulated.
_SPANS = np.array([0.0, 1, 2.5, 5, 10, 20, 40])
_PATHS, _STEPS = 6_000, 120
_FORGOTTEN = 8.0  # decay times in one step, past which no κ can be told from a larger one
# MacKinnon (1994): the normal quantile of the Dickey-Fuller p-value, with a constant.
_SMALL_P, _LARGE_P = (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)
_SMALL_FROM, _SMALLEST, _LARGEST = -1.61, -18.83, 2.74


class Point(NamedTuple):
    """The best fit at one κ."""

    deviance: float  # minus twice the log-likelihood, but for a constant
    pull: float
    pull_variance: float
    sigma: float


class Profile:
    """Gaussian moves with the model's mean and variance, at a fixed elasticity."""

    def __init__(self, diffusion: Diffusion, moves: Moves, elasticity: float) -> None:
        self._diffusion, self.moves, self._elasticity = diffusion, moves, elasticity
        power = diffusion.drift_power
        self._level = float(np.mean(moves.before**power))
        # What turns κ into the speed at the usual rate.
        speed = power * self._level ** (1 - 1 / power) if power != 1 else 1.0
        self.span = float(moves.dt.sum()) * speed
        self.fastest = _FORGOTTEN / (moves.usual_dt * speed)

    def at(self, kappa: float) -> Point:
        """Returns the best fit with κ held at this value."""
        residuals, design, variances, pull = self._regression(kappa)
        squares = max(float(residuals @ residuals), 1e-300) / residuals.size
        deviance = residuals.size * math.log(squares) + float(np.log(variances).sum())
        return Point(deviance, pull, squares / float(design @ design), math.sqrt(squares))

    @cached_property
    def best(self) -> float:
        """The likeliest κ. It can be negative."""
        search = minimize_scalar(
            lambda x: self.at(math.sinh(x) / self.span).deviance,
            bounds=(-3.5, math.asinh(self.fastest * self.span)),
            options={"xatol": 1e-4},
        )
        return math.sinh(search.x) / self.span

    @cached_property
    def residuals(self) -> Floats:
        return self._regression(max(self.best, 0.0))[0]

    @cached_property
    def inflation(self) -> float:
        """White's variance of κ over the classical one, or 1 if that ratio is smaller."""
        _, design, variances, _ = self._regression(max(self.best, 0.0))
        slope = self.moves.before**self._diffusion.drift_power * self.moves.dt / np.sqrt(variances)
        slope = slope - design * (design @ slope) / (design @ design)
        ratio = np.average(self.residuals**2, weights=slope**2) / np.mean(self.residuals**2)
        return max(float(ratio), 1.0)

    def ratio(self, point: Point) -> float:
        """The likelihood ratio against the best κ that is not negative."""
        return max(point.deviance - self._least, 0.0) / self.inflation

    @cached_property
    def p_value(self) -> float:
        """The p-value of the hypothesis of no mean reversion."""
        against = max(self.at(0.0).deviance - self.at(self.best).deviance, 0.0) / self.inflation
        return dickey_fuller_p(math.copysign(math.sqrt(against), self.best))

    @cached_property
    def _least(self) -> float:
        return self.at(max(self.best, 0.0)).deviance

    def _regression(self, kappa: float) -> tuple[Floats, Floats, Floats, float]:
        diffusion, moves = self._diffusion, self.moves
        c = Coefficients(0.0, kappa, 0.0, self._elasticity)
        # CIR's variance depends a little on the pull, which κ times the mean rate approximates.
        variances = diffusion.variance(c._replace(pull=max(kappa, 0.0) * self._level), moves)
        scale = 1 / np.sqrt(variances)
        without = diffusion.mean_change(c, moves)
        design = (diffusion.mean_change(c._replace(pull=1.0), moves) - without) * scale
        response = (moves.change - without) * scale
        pull = float(design @ response / (design @ design))
        return response - pull * design, design, variances, pull


def dickey_fuller_p(z: float) -> float:
    """The chance that a random walk shows a κ of this many standard errors, or more."""
    tau = min(max(-z, _SMALLEST), _LARGEST)
    terms = _SMALL_P if tau <= _SMALL_FROM else _LARGE_P
    return 0.5 * math.erfc(-sum(c * tau**n for n, c in enumerate(terms)) / math.sqrt(2))


def critical_ratios(kappa_spans: Floats, level: float) -> Floats:
    """The likelihood ratio that the true κ stays under with that probability."""
    roots = [*_critical_roots(level), NormalDist().inv_cdf((1 + level) / 2)]
    # The gap to the normal value falls as one over the span.
    places = np.append(-1 / (10 + _SPANS), 0.0)
    return np.interp(-1 / (10 + kappa_spans), places, roots) ** 2


@lru_cache(maxsize=16)
def _critical_roots(level: float) -> list[float]:
    roots = np.quantile(_simulated_roots(), level, axis=1)
    # At zero the test is that of the p-value, so that the two can never disagree.
    roots[0] = max(brentq(lambda z: dickey_fuller_p(z) - (1 - level), -2.0, 15.0), 0.0)
    return roots.tolist()


@lru_cache(maxsize=1)
def _simulated_roots() -> Floats:
    """A row per span, from histories that start at their long-run level: the hardest case."""
    random = np.random.default_rng(1999)
    decay = np.exp(-_SPANS / _STEPS)[:, None]
    x, total, squares, cross = np.zeros((4, _SPANS.size, _PATHS))
    shocks = np.zeros(_PATHS)
    for _ in range(_STEPS):
        shock = random.standard_normal(_PATHS)
        total += x
        squares += x * x
        cross += x * shock
        shocks += shock
        x *= decay
        x += shock
    squares -= total * total / _STEPS
    error = (cross - total * shocks / _STEPS) / squares
    bounded = np.minimum(error, 1 - decay)
    return np.sqrt(np.maximum(squares * (error**2 - (error - bounded) ** 2), 0.0))
