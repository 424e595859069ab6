"""A step for any elasticity and power of the drift, that matches the rate's mean and variance.

Drift and volatility are averaged over the law of the rate at mid-step, so the error is of second
order. With a linear drift the mean is exact.
"""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import TINY, Lanes, at_least, exp, log
from xlrates.montecarlo.steps.stepper import State, Stepper, approximate, bridge, matched, step
from xlrates.shortrate.decay_integrals import decay_averages
from xlrates.shortrate.dynamics import OneFactor

_FLOOR = 1e-30  # for logarithms
_WIDEST = 4.0  # variance over squared mean, past which the lognormal shape is no guide
_LOW_RATE = 1e-3


class Coefficients(NamedTuple):
    length: Lanes
    pull: Lanes
    speed: Lanes
    variance: Lanes
    drift_power: Lanes
    variance_power: Lanes


@step(Coefficients)
def elastic_step(x: State, z: Lanes, c: Coefficients, table: Floats) -> State:
    half, alpha, beta = 0.5 * c.length, c.drift_power, c.variance_power
    lifted = x.rate + c.pull * half + _FLOOR
    log_middle = log(lifted / (1.0 + c.speed * half * exp((alpha - 1.0) * log(lifted))) + TINY)
    width = c.variance * half * exp((beta - 2.0) * log_middle)
    log_width = 0.5 * log(1.0 - at_least(-width, -_WIDEST))
    speed = c.speed * exp((alpha - 1.0) * (log_middle + alpha * log_width))
    variance = c.variance * exp(beta * (log_middle + (beta - 1.0) * log_width))

    first, second, _ = decay_averages(speed * c.length)
    time, slope, unexplained = bridge(alpha * speed, c.length)
    mean = x.rate * exp(-speed * c.length) + c.pull * c.length * first
    rate = matched(mean, variance * time, z[0])
    gained = c.length * (x.rate * first + c.pull * c.length * second) + slope * (rate - mean)
    # To first order gained − convexity, in a form that stays positive for any rate.
    exponent = gained * gained / (abs(gained) + 0.5 * variance * unexplained + TINY)
    return State(rate, x.integral + gained, x.exponent + exponent)


def stepper(process: OneFactor) -> Stepper:
    alpha, beta = process.drift_power, process.elasticity
    settled = np.float64(process.pull / (process.speed + TINY)) ** (1 / alpha)
    rates = np.clip([process.start, settled], _LOW_RATE, 1.0)
    reversion = process.speed * max(alpha, 1) * rates ** (alpha - 1)
    noise = 10 * np.square(process.sigma * rates ** (beta - 1))
    speed = float(np.maximum(reversion, noise).max())
    return approximate(elastic_step, _coefficients, speed)._replace(has_exact_mean=alpha == 1)


def _coefficients(process: OneFactor, lengths: Floats) -> Coefficients:
    variance, power = np.square(process.sigma), 2 * process.elasticity
    return Coefficients(lengths, process.pull, process.speed, variance, process.drift_power, power)
