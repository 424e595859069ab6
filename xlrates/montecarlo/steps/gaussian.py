"""The exact step of Vasicek, Merton, Ho-Lee and Hull-White."""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import Lanes
from xlrates.montecarlo.steps.stepper import State, Stepper, bridge, step
from xlrates.shortrate.decay_integrals import decay_averages
from xlrates.shortrate.dynamics import OneFactor


class Coefficients(NamedTuple):
    decay: Lanes
    pulled: Lanes
    spread: Lanes
    loading: Lanes
    pulled_integral: Lanes
    slope: Lanes
    convexity: Lanes


@step(Coefficients)
def gaussian_step(x: State, z: Lanes, c: Coefficients, table: Floats) -> State:
    surprise = c.spread * z[0]
    gained = c.loading * x.rate + c.pulled_integral + c.slope * surprise
    rate = c.decay * x.rate + c.pulled + surprise
    return State(rate, x.integral + gained, x.exponent + (gained - c.convexity))


def _coefficients(process: OneFactor, lengths: Floats) -> Coefficients:
    first, second, _ = decay_averages(process.speed * lengths)
    variance, slope, unexplained = bridge(process.speed, lengths)
    return Coefficients(
        decay=np.exp(-process.speed * lengths),
        pulled=process.pull * lengths * first,
        spread=process.sigma * np.sqrt(variance),
        loading=lengths * first,
        pulled_integral=process.pull * lengths**2 * second,
        slope=slope,
        convexity=np.square(process.sigma) * unexplained / 2,
    )


STEPPER = Stepper(gaussian_step, _coefficients)
