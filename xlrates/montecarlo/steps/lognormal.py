"""The exact step of Dothan's rate. Its integral has the exact mean and, nearly, variance."""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import Lanes, exp
from xlrates.montecarlo.steps.stepper import State, Stepper, approximate, step
from xlrates.shortrate.dynamics import OneFactor


class Coefficients(NamedTuple):
    spread: Lanes
    length: Lanes


@step(Coefficients)
def lognormal_step(x: State, z: Lanes, c: Coefficients, table: Floats) -> State:
    rate = x.rate * exp(c.spread * (z[0] - 0.5 * c.spread))
    gained = 0.5 * c.length * (x.rate + rate)
    # To first order in the bridge's variance, in a form that stays positive for any rate.
    exponent = gained / (1.0 + gained * c.spread * c.spread / 24.0)
    return State(rate, x.integral + gained, x.exponent + exponent)


def stepper(process: OneFactor) -> Stepper:
    return approximate(lognormal_step, _coefficients, 10 * process.sigma * process.sigma)


def _coefficients(process: OneFactor, lengths: Floats) -> Coefficients:
    return Coefficients(process.sigma * np.sqrt(lengths), lengths)
