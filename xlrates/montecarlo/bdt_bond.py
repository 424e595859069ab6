"""A zero-coupon bond's future price on the tree of Black, Derman and Toy.

The tree's walk stands for a Brownian motion, but over a few steps it has no tails: after one, its
99% quantile is a single standard deviation. So the bond's yield is read off the nodes as a
function of the walk's position, and that position takes its normal law.
"""

import math

import numpy as np

from xlrates.arrays import Floats
from xlrates.shortrate.dynamics import Binomial

_ROUNDING = 1e-9  # steps


def future_log_prices(process: Binomial, horizon: float, life: float, shocks: Floats) -> Floats:
    """Returns the log price at `horizon` of 1 paid `life` years later, after each normal shock."""
    if not life:
        return np.zeros_like(shocks)
    positions, steps = shocks * math.sqrt(horizon), horizon * process.steps_per_year
    later = max(1, math.ceil(steps - _ROUNDING))
    after = _log_yields(process, later, life, positions)
    if later > 1:
        before = _log_yields(process, later - 1, life, positions)
    else:
        # Today has a single node, so the first step lends its slope.
        today = math.log(float(process.discount(np.array([life]))[0]) ** (-1 / life) - 1)
        before = today + after - _log_yields(process, 1, life, np.zeros(1))
    return np.asarray(-life * np.logaddexp(0.0, after + (later - steps) * (before - after)))


def _log_yields(process: Binomial, step: int, life: float, positions: Floats) -> Floats:
    """Returns the log of the annually compounded yield, linear between the nodes and beyond."""
    from scipy.interpolate import make_interp_spline

    whole = max(0, math.ceil(life * process.steps_per_year - _ROUNDING) - 1)
    last, tree = step + whole, process.tree(step + whole + 1)
    left = life - whole * tree.step
    # Inside a step the tree misses the curve a little, which is put right as in a simulation.
    to_curve = process.discount(np.array([step * tree.step + life])) / tree.price(last, left)
    log_prices = np.log(to_curve) - left * np.log1p(tree.rates(last))
    for n in reversed(range(step, last)):
        mean = np.logaddexp(log_prices[:-1], log_prices[1:]) - math.log(2)
        log_prices = mean - tree.step * np.log1p(tree.rates(n))
    # That correction can take the lowest nodes' yields, which are all but zero, below it.
    yields = np.expm1(-log_prices / life).clip(1e-12, 1e300)
    nodes = np.linspace(-step, step, step + 1) * math.sqrt(tree.step)
    return np.asarray(make_interp_spline(nodes, np.log(yields), k=1)(positions))
