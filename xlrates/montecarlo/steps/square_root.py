"""The exact step of CIR, with an exact discount factor.

The next rate is a scaled noncentral chi-square with δ = 4κθ/σ² degrees of freedom. For δ ≥ 1 it
is a squared normal plus a central chi-square. For δ < 1, an exponential draw is first taken off
the rate: if any is left, it gives the squared normal and two more degrees of freedom.

The discount factor is the bond's price, times the likelihood ratio of these draws under the
forward measure. Its logarithm is linear in them, so a step of any length has no bias.
"""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import TINY, Lanes, at_least, portable, where
from xlrates.montecarlo.steps.chi_square import chi_square, chi_square_tables
from xlrates.montecarlo.steps.stepper import State, Stepper, approximate, bridge, step
from xlrates.shortrate.decay_integrals import decay_averages
from xlrates.shortrate.dynamics import OneFactor

_SERIES_END = 0.02  # γ·length/2


class Coefficients(NamedTuple):
    decay: Lanes
    root_decay: Lanes
    scale: Lanes
    root_scale: Lanes
    pulled: Lanes
    loading: Lanes
    pulled_integral: Lanes
    slope: Lanes
    ends: Lanes  # the exponent's weight on the rate at either end
    cross: Lanes  # on the product of their signed roots
    per_degree: Lanes
    degrees: Lanes


@step(Coefficients, shocks=2)
def smooth_step(x: State, z: Lanes, c: Coefficients, table: Floats) -> State:
    start = np.sqrt(at_least(x.rate, 0.0))
    end = c.root_decay * start + c.root_scale * z[0]
    return _finish(x, c, end * end + c.scale * chi_square(table, 0, z[1]), c.cross * start * end)


@step(Coefficients, shocks=3)
def rough_step(x: State, z: Lanes, c: Coefficients, table: Floats) -> State:
    return any_degrees(x, z, c, table, 0)


@portable
def any_degrees(x: State, z: Lanes, c: Coefficients, table: Floats, row: int) -> State:
    """The table's three rows from `row` on are those of `rough_table`."""
    left = at_least(c.decay * x.rate - c.scale * chi_square(table, row + 2, -z[2]), 0.0)
    end = np.sqrt(left) + c.root_scale * z[0]
    survives = left > 0.0
    rate = where(
        survives,
        end * end + c.scale * chi_square(table, row + 1, z[1]),
        c.scale * chi_square(table, row, z[1]),
    )
    extra = c.cross * np.sqrt(left) / (c.root_decay + TINY) * end + 4.0 * c.per_degree
    return _finish(x, c, rate, where(survives, extra, 0.0))


@portable
def _finish(x: State, c: Coefficients, rate: Lanes, extra: Lanes) -> State:
    """Only a jump makes the rate negative. That part decays without noise."""
    start = at_least(x.rate, 0.0)
    below = x.rate - start
    surprise = rate - (c.decay * start + c.pulled)
    integral = c.loading * x.rate + c.pulled_integral + c.slope * surprise
    exponent = c.ends * (start + rate) + c.per_degree * c.degrees + extra + c.loading * below
    return State(rate + c.decay * below, x.integral + integral, x.exponent + exponent)


def stepper(process: OneFactor) -> Stepper:
    if (degrees := _degrees(process)) >= 1:
        formula, table = smooth_step, chi_square_tables(degrees - 1)
    else:
        formula, table = rough_step, rough_table(process)
    if process.jumps.intensity:
        return approximate(formula, exact_coefficients, process.speed)._replace(table=table)
    return Stepper(formula, exact_coefficients, table)


def rough_table(process: OneFactor) -> Floats:
    degrees = _degrees(process)
    return chi_square_tables(degrees, degrees + 1, 2)


def _degrees(process: OneFactor) -> float:
    return float(4 * process.pull / np.square(process.sigma))


def exact_coefficients(process: OneFactor, lengths: Floats) -> Coefficients:
    first, second, _ = decay_averages(process.speed * lengths)
    root_decay = np.exp(-process.speed * lengths / 2)
    scale = np.square(process.sigma) * lengths * first / 4
    ends, log_ratio = _discounting(process.speed, process.sigma, lengths)
    return Coefficients(
        decay=root_decay**2,
        root_decay=root_decay,
        scale=scale,
        root_scale=np.sqrt(scale),
        pulled=process.pull * lengths * first,
        loading=lengths * first,
        pulled_integral=process.pull * lengths**2 * second,
        slope=bridge(process.speed, lengths)[1],
        ends=ends,
        cross=-np.expm1(-log_ratio) * root_decay / np.maximum(scale, 1e-300),
        per_degree=log_ratio / 2,
        degrees=_degrees(process),
    )


def _discounting(kappa: float, sigma: float, lengths: Floats) -> tuple[Floats, Floats]:
    """(γ coth b − κ coth a)/σ² and log(a sinh b / b sinh a), with (a, b) = (κ, γ)·length/2.

    Both are differences of nearly equal numbers when σ is small, so b − a is factored out.
    """
    variance, gamma = np.square(sigma), np.hypot(kappa, np.sqrt(2) * sigma)
    a, b = kappa * lengths / 2, gamma * lengths / 2
    gap = variance * lengths / (gamma + kappa)
    shared = np.exp(-2 * a) * decay_averages(2 * gap)[0] / decay_averages(2 * a)[0]
    ends = 2 / (gamma + kappa) * (1 - 2 * (np.exp(-2 * b) - shared) / np.expm1(-2 * b))
    log_ratio = gap + np.log1p(gap * (shared - 1) / b)

    squares, fourths = a**2 + b**2, a**4 + (a * b) ** 2 + b**4
    short_ends = lengths / 3 * (1 - squares / 15 + 2 * fourths / 315)
    short_ratio = variance * lengths**2 / 12 * (1 - squares / 30 + 2 * fourths / 945)
    is_short = b < _SERIES_END
    return np.where(is_short, short_ends, ends), np.where(is_short, short_ratio, log_ratio)
