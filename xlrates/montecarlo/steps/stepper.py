"""What the engine needs to know of a scheme, and the pieces that several schemes share."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import TINY, Formula, Lanes, at_least, exp, log, portable, where
from xlrates.shortrate.decay_integrals import decay_averages

# From a model's dynamics and the lengths of some steps, the coefficients of those steps.
CoefficientsOf: TypeAlias = Callable[[Any, Floats], tuple[Any, ...]]

_WEEK = 1 / 52
_SHORTEST_DEFAULT = 1 / 1000
_DECAY_A_STEP = 0.25
_QUADRATIC_END = 1.5  # variance over squared mean


class State(NamedTuple):
    """A path at the end of a step.

    Given the draws, `integral` has the mean of ∫r and exp(−`exponent`) that of exp(−∫r). They
    differ because the rate moves inside a step.
    """

    rate: Lanes
    integral: Lanes
    exponent: Lanes
    theta: Lanes = 0.0
    sigma: Lanes = 0.0


class Step(NamedTuple):
    """A formula from a state, its shocks, the step's coefficients and a table, to a state."""

    formula: Callable[[State, Any, Any, Floats], State]
    coefficients: Any  # a NamedTuple class of floats
    shocks: int
    factors: int


STEPS: dict[Callable[..., State], Step] = {}  # by formula


def step(coefficients: Any, shocks: int = 1, factors: int = 1) -> Callable[[Formula], Formula]:
    """Marks a portable formula as a `Step`."""

    def register(formula: Formula) -> Formula:
        STEPS[formula] = Step(formula, coefficients, shocks, factors)
        return portable(formula)

    return register


class Stepper(NamedTuple):
    """A step's formula, with what it needs to know of one model."""

    formula: Callable[..., State]
    coefficients: CoefficientsOf
    table: Floats = np.zeros((0, 0))
    longest: float = math.inf  # the default bound on a step, in years
    fewest: int = 4  # default steps to any time, so that little of a path is averaged away
    has_exact_mean: bool = True


def approximate(
    formula: Callable[..., State], coefficients: CoefficientsOf, speed: float
) -> Stepper:
    """Returns a stepper that is not exact. Short steps keep its bias far below the noise."""
    longest = max(_SHORTEST_DEFAULT, min(_WEEK, _DECAY_A_STEP / (speed + TINY)))
    return Stepper(formula, coefficients, longest=longest, fewest=16)


@portable
def bridge(speed: Lanes, length: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Over a step with unit volatility: the variance of the rate's surprise, the slope of ∫r on
    that surprise, and the variance of ∫r that it leaves unexplained."""
    x = speed * length
    first, _, of_square = decay_averages(x)
    one_plus_decay = 2.0 - x * first
    slope = first / one_plus_decay
    unexplained = (of_square - 0.5 * slope * first * first) * length * length * length
    return 0.5 * length * first * one_plus_decay, length * slope, unexplained


@portable
def matched(mean: Lanes, variance: Lanes, z: Lanes) -> Lanes:
    """A draw that is never negative and has exactly this mean and variance.

    It is the squared normal of Andersen (2008) where one exists, and a lognormal near zero.
    """
    square = mean * mean
    centre = np.sqrt(at_least(square - 0.5 * variance, 0.0))
    scale = 0.5 * variance / (mean + centre + TINY)
    quadratic = at_least(centre + z * (2.0 * np.sqrt(centre * scale) + scale * z), 0.0)
    log_variance = log(1.0 + variance / (square + TINY))
    lognormal = mean * exp(np.sqrt(log_variance) * z - 0.5 * log_variance)
    return where(variance > _QUADRATIC_END * square, lognormal, quadratic)


@portable
def power(x: Lanes, exponent: float) -> Lanes:
    """Returns x ** exponent, for x of zero or more, with 0⁰ = 1."""
    return where(x > 0.0, exp(exponent * log(at_least(x, TINY))), where(exponent == 0.0, 1.0, 0.0))
