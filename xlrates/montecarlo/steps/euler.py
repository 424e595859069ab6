"""Euler steps, with the rate summed at the start of each, as the papers have them.

A factor that must not be negative may dip below zero, and then counts as zero: the full
truncation of Lord, Koekkoek and van Dijk (2010).
"""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import Lanes, at_least, portable, where
from xlrates.montecarlo.steps.stepper import State, Stepper, power, step
from xlrates.montecarlo.steps.three_factor import cholesky, correlated
from xlrates.shortrate.dynamics import OneFactor, ThreeFactor


class OneCoefficients(NamedTuple):
    length: Lanes
    pulled: Lanes
    reversion: Lanes
    spread: Lanes
    drift_power: Lanes
    elasticity: Lanes


class ThreeCoefficients(NamedTuple):
    v_from_w: Lanes
    v_own: Lanes
    u_from_w: Lanes
    u_from_v: Lanes
    u_own: Lanes
    theta_pulled: Lanes
    theta_reversion: Lanes
    theta_spread: Lanes
    sigma_pulled: Lanes
    sigma_reversion: Lanes
    sigma_spread: Lanes
    coupling: Lanes
    reversion: Lanes
    spread: Lanes
    length: Lanes
    is_root: Lanes
    premium: Lanes


@step(OneCoefficients)
def euler_gaussian(x: State, z: Lanes, c: OneCoefficients, table: Floats) -> State:
    return _moved(x, c, x.rate, x.rate, z[0])


@step(OneCoefficients)
def euler_root(x: State, z: Lanes, c: OneCoefficients, table: Floats) -> State:
    rate = at_least(x.rate, 0.0)
    return _moved(x, c, rate, rate, np.sqrt(rate) * z[0])


@step(OneCoefficients)
def euler_elastic(x: State, z: Lanes, c: OneCoefficients, table: Floats) -> State:
    rate = at_least(x.rate, 0.0)
    return _moved(x, c, rate, power(rate, c.drift_power), power(rate, c.elasticity) * z[0])


@portable
def _moved(x: State, c: OneCoefficients, rate: Lanes, reverting: Lanes, shock: Lanes) -> State:
    integral = x.integral + c.length * rate
    return State(x.rate + c.pulled - c.reversion * reverting + c.spread * shock, integral, integral)


@step(ThreeCoefficients, shocks=3, factors=3)
def euler_three_factor(x: State, z: Lanes, c: ThreeCoefficients, table: Floats) -> State:
    v, u = correlated(z, c)
    theta, sigma = at_least(x.theta, 0.0), at_least(x.sigma, 0.0)
    is_root = c.is_root > 0.0
    rate = where(is_root, at_least(x.rate, 0.0), x.rate)
    shock = c.spread * np.sqrt(sigma * where(is_root, rate, 1.0)) * z[0]
    integral = x.integral + c.length * rate
    return State(
        x.rate + c.coupling * theta + c.premium * sigma - c.reversion * rate + shock,
        integral,
        integral,
        x.theta + c.theta_pulled - c.theta_reversion * theta + c.theta_spread * np.sqrt(theta) * v,
        x.sigma + c.sigma_pulled - c.sigma_reversion * sigma + c.sigma_spread * np.sqrt(sigma) * u,
    )


def stepper(process: OneFactor | ThreeFactor) -> Stepper:
    if isinstance(process, ThreeFactor):
        return Stepper(euler_three_factor, _three_coefficients, has_exact_mean=False)
    special_cases = {(0.0, 1.0): euler_gaussian, (0.5, 1.0): euler_root}
    formula = special_cases.get((process.elasticity, process.drift_power), euler_elastic)
    return Stepper(formula, _one_coefficients, has_exact_mean=False)


def _one_coefficients(process: OneFactor, lengths: Floats) -> OneCoefficients:
    scaled = _scaled(process, lengths)
    return OneCoefficients(lengths, *scaled, process.drift_power, process.elasticity)


def _three_coefficients(process: ThreeFactor, lengths: Floats) -> ThreeCoefficients:
    return ThreeCoefficients(
        *cholesky(process.correlation),
        *_scaled(process.theta, lengths),
        *_scaled(process.sigma, lengths),
        *_scaled(process.rate._replace(pull=process.coupling), lengths),
        lengths,
        float(process.rate.elasticity > 0),
        process.premium * lengths,
    )


def _scaled(factor: OneFactor, lengths: Floats) -> tuple[Floats, Floats, Floats]:
    return factor.pull * lengths, factor.speed * lengths, factor.sigma * np.sqrt(lengths)
