"""The step of Longstaff and Schwartz: CIR's, for each of the two parts of the rate."""

from collections import namedtuple
from typing import Any, NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import Lanes, at_least
from xlrates.montecarlo.steps.square_root import Coefficients as OfPart
from xlrates.montecarlo.steps.square_root import any_degrees, exact_coefficients, rough_table
from xlrates.montecarlo.steps.stepper import State, Stepper, step
from xlrates.shortrate.dynamics import TwoRoots

_EACH = len(OfPart._fields)
_BOTH = 2 * _EACH
_OF_BOTH_PARTS = [f"{part}_{name}" for part in "pq" for name in OfPart._fields]
Coefficients = namedtuple("Coefficients", [*_OF_BOTH_PARTS, "alpha", "beta"])  # type: ignore[misc]


class EulerCoefficients(NamedTuple):
    p_pulled: Lanes
    p_reversion: Lanes
    q_pulled: Lanes
    q_reversion: Lanes
    length: Lanes
    alpha: Lanes
    beta: Lanes


@step(Coefficients, shocks=6, factors=2)
def two_roots_step(x: State, z: Lanes, c: Any, table: Floats) -> State:
    start = (x.theta - c.alpha * x.rate) / (c.beta - c.alpha)
    before = State(x.rate - start, x.integral, x.exponent)
    p = any_degrees(before, (z[0], z[1], z[2]), OfPart(*c[:_EACH]), table, 0)
    before = State(start, p.integral, p.exponent)
    q = any_degrees(before, (z[3], z[4], z[5]), OfPart(*c[_EACH:_BOTH]), table, 3)
    variance = c.alpha * p.rate + c.beta * q.rate
    return State(p.rate + q.rate, q.integral, q.exponent, variance, x.sigma)


@step(EulerCoefficients, shocks=2, factors=2)
def euler_two_roots(x: State, z: Lanes, c: EulerCoefficients, table: Floats) -> State:
    """A part that would turn negative stops at zero."""
    q = at_least((x.theta - c.alpha * x.rate) / (c.beta - c.alpha), 0.0)
    p = at_least(x.rate - q, 0.0)
    p = at_least(p + c.p_pulled - c.p_reversion * p + np.sqrt(c.alpha * c.length * p) * z[0], 0.0)
    q = at_least(q + c.q_pulled - c.q_reversion * q + np.sqrt(c.beta * c.length * q) * z[1], 0.0)
    integral = x.integral + c.length * x.rate
    return State(p + q, integral, integral, c.alpha * p + c.beta * q, x.sigma)


def stepper(process: TwoRoots, use_euler: bool) -> Stepper:
    if use_euler:
        return Stepper(euler_two_roots, _euler, has_exact_mean=False)
    table = np.vstack([rough_table(part) for part in process.factors])
    return Stepper(two_roots_step, _exact, table)


def _exact(process: TwoRoots, lengths: Floats) -> tuple[Any, ...]:
    p, q = (exact_coefficients(part, lengths) for part in process.factors)
    return *p, *q, *process.to_state[1]


def _euler(process: TwoRoots, lengths: Floats) -> tuple[Any, ...]:
    drifts = [rate * lengths for part in process.factors for rate in (part.pull, part.speed)]
    return *drifts, lengths, *process.to_state[1]
