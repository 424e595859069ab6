"""Which scheme steps a one-factor model, and Euler's steps of one.

Euler's sum the rate at the start of each step, as the papers do. A factor that must not be negative
may dip below zero, and then counts as zero: the full truncation of Lord, Koekkoek and van Dijk
(2010).
"""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import Lanes, at_least, portable
from xlrates.montecarlo.steps import ckls, gaussian, lognormal, square_root
from xlrates.montecarlo.steps.stepper import State, Stepper, power, step
from xlrates.shortrate.dynamics import OneFactor

_NO_NOISE = 1e-20


class EulerCoefficients(NamedTuple):
    length: Lanes
    pulled: Lanes
    reversion: Lanes
    spread: Lanes
    drift_power: Lanes
    elasticity: Lanes


@step(EulerCoefficients)
def euler_gaussian(x: State, z: Lanes, c: EulerCoefficients, table: Floats) -> State:
    return _moved(x, c, x.rate, x.rate, z[0])


@step(EulerCoefficients)
def euler_root(x: State, z: Lanes, c: EulerCoefficients, table: Floats) -> State:
    rate = at_least(x.rate, 0.0)
    return _moved(x, c, rate, rate, np.sqrt(rate) * z[0])


@step(EulerCoefficients)
def euler_elastic(x: State, z: Lanes, c: EulerCoefficients, table: Floats) -> State:
    rate = at_least(x.rate, 0.0)
    return _moved(x, c, rate, power(rate, c.drift_power), power(rate, c.elasticity) * z[0])


@portable
def _moved(x: State, c: EulerCoefficients, rate: Lanes, reverting: Lanes, shock: Lanes) -> State:
    integral = x.integral + c.length * rate
    return State(x.rate + c.pulled - c.reversion * reverting + c.spread * shock, integral, integral)


def stepper(process: OneFactor, use_euler: bool) -> Stepper:
    if use_euler:
        special_cases = {(0.0, 1.0): euler_gaussian, (0.5, 1.0): euler_root}
        formula = special_cases.get((process.elasticity, process.drift_power), euler_elastic)
        return Stepper(formula, _euler_coefficients, has_exact_mean=False)
    if process.drift_power == 1 and (process.elasticity == 0 or process.sigma < _NO_NOISE):
        return gaussian.STEPPER
    if process.drift_power == 1 and process.elasticity == 0.5:
        return square_root.stepper(process)
    if (process.pull, process.speed, process.elasticity) == (0, 0, 1):
        return lognormal.stepper(process)
    return ckls.stepper(process)


def _euler_coefficients(process: OneFactor, lengths: Floats) -> EulerCoefficients:
    scaled = euler_terms(process, lengths)
    return EulerCoefficients(lengths, *scaled, process.drift_power, process.elasticity)


def euler_terms(factor: OneFactor, lengths: Floats) -> tuple[Floats, Floats, Floats]:
    """Returns the pull, the reversion and the spread of the shock over each step."""
    return factor.pull * lengths, factor.speed * lengths, factor.sigma * np.sqrt(lengths)
