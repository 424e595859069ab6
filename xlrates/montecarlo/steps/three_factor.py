"""Steps of Chen's models: Euler's, and one with exact means in which no factor turns negative."""

import math
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import Lanes, at_least, portable, where
from xlrates.montecarlo.steps.one_factor import euler_terms
from xlrates.montecarlo.steps.stepper import State, Stepper, approximate, bridge, matched, step
from xlrates.shortrate.decay_integrals import decayed_time
from xlrates.shortrate.dynamics import OneFactor, ThreeFactor


class Coefficients(NamedTuple):
    v_from_w: Lanes
    v_own: Lanes
    u_from_w: Lanes
    u_from_v: Lanes
    u_own: Lanes
    theta_decay: Lanes
    theta_pulled: Lanes
    theta_noise: Lanes
    sigma_decay: Lanes
    sigma_pulled: Lanes
    sigma_noise: Lanes
    rate_decay: Lanes
    rate_from_theta: Lanes
    rate_pulled: Lanes
    rate_from_sigma: Lanes
    integral_from_rate: Lanes
    integral_from_theta: Lanes
    integral_pulled: Lanes
    integral_from_sigma: Lanes
    rate_noise: Lanes
    slope: Lanes
    unexplained: Lanes
    rate_from_surprise: Lanes  # θ's surprise arrives, on average, half-way through the step
    sigma_foresight: Lanes
    is_root: Lanes


class EulerCoefficients(NamedTuple):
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


@step(Coefficients, shocks=3, factors=3)
def three_factor_step(x: State, z: Lanes, c: Coefficients, table: Floats) -> State:
    v, u = _correlated(z, c)
    theta_mean, theta = _root_step(x.theta, c.theta_decay, c.theta_pulled, c.theta_noise, v)
    sigma_mean, sigma = _root_step(x.sigma, c.sigma_decay, c.sigma_pulled, c.sigma_noise, u)
    volatility = 0.5 * (x.sigma + sigma_mean) + c.sigma_foresight * (sigma - sigma_mean)

    mean = c.rate_decay * x.rate + c.rate_from_theta * x.theta + c.rate_pulled
    mean = mean + c.rate_from_sigma * x.sigma
    centre = mean + c.rate_from_surprise * (theta - theta_mean)
    is_root = c.is_root > 0.0
    level = volatility * where(is_root, 0.5 * (x.rate + centre), 1.0)
    variance = c.rate_noise * level
    rate = where(is_root, matched(centre, variance, z[0]), centre + np.sqrt(variance) * z[0])

    expected = c.integral_from_rate * x.rate + c.integral_from_theta * x.theta + c.integral_pulled
    gained = expected + c.integral_from_sigma * x.sigma + c.slope * (rate - mean)
    exponent = gained - 0.5 * c.unexplained * level
    return State(rate, x.integral + gained, x.exponent + exponent, theta, sigma)


@step(EulerCoefficients, shocks=3, factors=3)
def euler_three_factor(x: State, z: Lanes, c: EulerCoefficients, table: Floats) -> State:
    """A factor may dip below zero, and then counts as zero, as in `one_factor`."""
    v, u = _correlated(z, c)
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


@portable
def _correlated(z: Lanes, c: Lanes) -> tuple[Lanes, Lanes]:
    """The shocks to θ and σ. The rate's is z[0]."""
    v = c.v_from_w * z[0] + c.v_own * z[1]
    return v, c.u_from_w * z[0] + c.u_from_v * z[1] + c.u_own * z[2]


@portable
def _root_step(
    x: Lanes, decay: Lanes, pulled: Lanes, noise: Lanes, z: Lanes
) -> tuple[Lanes, Lanes]:
    mean = decay * x + pulled
    return mean, matched(mean, noise * (mean - 0.5 * pulled), z)


def stepper(process: ThreeFactor, use_euler: bool) -> Stepper:
    if use_euler:
        return Stepper(euler_three_factor, _euler_coefficients, has_exact_mean=False)
    speed = max(factor.speed for factor in process.factors)
    return approximate(three_factor_step, _coefficients, speed)


def _cholesky(correlation: Floats) -> tuple[float, float, float, float, float]:
    """The lower triangle after its first row. The matrix may be singular."""
    (_, wv, wu), (_, _, vu), _ = correlation.tolist()
    v_own, u_left = math.sqrt(1 - wv * wv), math.sqrt(1 - wu * wu)
    u_from_v = min(u_left, max(-u_left, (vu - wv * wu) / v_own)) if v_own else 0.0
    return wv, v_own, wu, u_from_v, math.sqrt(u_left * u_left - u_from_v * u_from_v)


def _coefficients(process: ThreeFactor, lengths: Floats) -> Coefficients:
    flow = process.mean_flow(lengths).clip(min=-np.inf if process.premium < 0 else 0)
    time, slope, unexplained = bridge(process.rate.speed, lengths)
    variance = np.square(process.rate.sigma)
    # This much keeps the rate's mean positive even if θ falls to zero.
    largest = flow[:, 1, 2] / np.maximum(flow[:, 2, 2], 1e-300)
    from_surprise = np.minimum(process.coupling * slope, largest).clip(max=1e300)
    # Were σ's surprise correlated with the rate's, using it would add a drift that is not there.
    is_independent = not process.correlation[0, 2]
    values = (
        *_cholesky(process.correlation),
        *_root_coefficients(process.theta, lengths),
        *_root_coefficients(process.sigma, lengths),
        *flow[:, 1, 1:].T,
        *flow[:, 0, 1:].T,
        variance * time,
        slope,
        variance * unexplained,
        from_surprise,
        0.5 * is_independent,
        float(process.rate.elasticity > 0),
    )
    return Coefficients._make(values)


def _root_coefficients(factor: OneFactor, lengths: Floats) -> tuple[Floats, Floats, Floats]:
    time = decayed_time(factor.speed, lengths)
    return np.exp(-factor.speed * lengths), factor.pull * time, np.square(factor.sigma) * time


def _euler_coefficients(process: ThreeFactor, lengths: Floats) -> EulerCoefficients:
    return EulerCoefficients(
        *_cholesky(process.correlation),
        *euler_terms(process.theta, lengths),
        *euler_terms(process.sigma, lengths),
        *euler_terms(process.rate._replace(pull=process.coupling), lengths),
        lengths,
        float(process.rate.elasticity > 0),
        process.premium * lengths,
    )
