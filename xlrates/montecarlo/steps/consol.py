"""Steps of the models whose second factor is a consol's yield, held in `State.theta`."""

from functools import partial
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import Lanes, at_least, exp, where
from xlrates.montecarlo.steps.chi_square import chi_square, chi_square_tables
from xlrates.montecarlo.steps.stepper import State, Stepper, approximate, step
from xlrates.shortrate.decay_integrals import decay_averages, decayed_time
from xlrates.shortrate.dynamics import Consol

# Brennan and Schwartz's long rate can reach infinity (Hogan, 1993). A path stays here instead.
EXPLODED = 100.0


class Coefficients(NamedTuple):
    length: Lanes
    decay: Lanes  # this and the next two are of half a step, but Euler's are of a whole one
    pulled: Lanes
    coupling: Lanes
    spread: Lanes
    long_spread: Lanes
    shared: Lanes  # the long rate's shock is this much of the short one's,
    independent: Lanes  # and this much of another


@step(Coefficients, shocks=2, factors=2)
def brennan_step(x: State, z: Lanes, c: Coefficients, table: Floats) -> State:
    """Steps the consol's price, so that with its coupons it earns the short rate exactly."""
    before = c.decay * x.rate + c.pulled + c.coupling * x.theta
    after = before * exp(c.spread * (z[0] - 0.5 * c.spread))
    gained = 0.5 * c.length * (before + after)
    shock = c.shared * z[0] + c.independent * z[1]
    growth = exp(gained - c.long_spread * (shock + 0.5 * c.long_spread))
    price = growth / x.theta - 0.5 * c.length * (1.0 + growth)
    long = where(x.theta < EXPLODED, 1.0 / at_least(price, 1.0 / EXPLODED), EXPLODED)
    rate = c.decay * after + c.pulled + c.coupling * long
    return State(rate, x.integral + gained, x.exponent + gained, long, x.sigma)


@step(Coefficients, shocks=3, factors=2)
def schaefer_step(x: State, z: Lanes, c: Coefficients, table: Floats) -> State:
    """Given the spread, the long rate is CIR with four degrees of freedom."""
    before = x.rate - x.theta
    after = c.decay * (c.decay * before + c.pulled) + c.pulled + c.spread * z[0]
    elapsed = 0.5 * c.length * (before + after)
    scale = 0.25 * c.long_spread * c.long_spread * decay_averages(elapsed)[0]
    root = np.sqrt(x.theta) * exp(-0.5 * elapsed) + np.sqrt(scale) * z[1]
    long = root * root + scale * chi_square(table, 0, z[2])
    gained = elapsed + 0.5 * c.length * (x.theta + long)
    return State(after + long, x.integral + gained, x.exponent + gained, long, x.sigma)


@step(Coefficients, shocks=2, factors=2)
def euler_brennan(x: State, z: Lanes, c: Coefficients, table: Floats) -> State:
    rate = x.rate * (c.decay + c.spread * z[0]) + c.pulled + c.coupling * x.theta
    shock = c.long_spread * (c.long_spread + c.shared * z[0] + c.independent * z[1])
    long = at_least(x.theta * (1.0 + shock + c.length * (x.theta - x.rate)), 0.0)
    long = where((x.theta < EXPLODED) & (long < EXPLODED), long, EXPLODED)
    integral = x.integral + c.length * x.rate
    return State(rate, integral, integral, long, x.sigma)


@step(Coefficients, shocks=2, factors=2)
def euler_schaefer(x: State, z: Lanes, c: Coefficients, table: Floats) -> State:
    spread = x.rate - x.theta
    shock = c.long_spread * (c.long_spread + np.sqrt(x.theta) * z[1])
    long = at_least(x.theta * (1.0 - c.length * spread) + shock, 0.0)
    integral = x.integral + c.length * x.rate
    rate = c.decay * spread + c.pulled + c.spread * z[0] + long
    return State(rate, integral, integral, long, x.sigma)


def stepper(process: Consol, use_euler: bool) -> Stepper:
    coefficients = partial(_coefficients, use_euler=use_euler)
    if use_euler:
        formula = euler_brennan if process.is_lognormal else euler_schaefer
        return Stepper(formula, coefficients, has_exact_mean=False)
    speed = max(process.short.speed, 10 * float(np.square(process.short.sigma)))
    formula = brennan_step if process.is_lognormal else schaefer_step
    chosen = approximate(formula, coefficients, speed)._replace(has_exact_mean=False)
    return chosen if process.is_lognormal else chosen._replace(table=chi_square_tables(3.0))


def _coefficients(process: Consol, lengths: Floats, use_euler: bool) -> Coefficients:
    short, rho = process.short, process.correlation
    time = lengths if use_euler else decayed_time(short.speed, lengths / 2)
    is_exact = not (use_euler or process.is_lognormal)
    return Coefficients(
        length=lengths,
        decay=1 - short.speed * time,
        pulled=short.pull * time,
        coupling=process.coupling * time,
        spread=short.sigma * np.sqrt(decayed_time(2 * short.speed * is_exact, lengths)),
        long_spread=process.long.sigma * np.sqrt(lengths),
        shared=rho,
        independent=np.sqrt(1 - rho * rho),
    )
