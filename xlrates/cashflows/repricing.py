"""Bonds' prices under many changes of their yields, from a polynomial through a few of them."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from xlrates.arrays import Floats

# Takes changes of the yields, with a row for each scenario, and returns how far each price falls.
# It may overwrite its argument.
Repricer: TypeAlias = Callable[[Floats], Floats]
_DEGREES = range(4, 22, 2)  # even, so that no node is at zero
_NEGLIGIBLE = 1e-16


def interpolated(
    exact: Repricer, reach: float, count: int, of_life: Floats, of_period: Floats
) -> Repricer:
    """Returns a Chebyshev interpolant of `exact`, for `count` changes no larger than `reach`.

    A price is so smooth that this loses no digit. `of_life` and `of_period` bound the derivative of
    the log of a discount factor by the yield, over a bond's whole life and over one period.
    """
    degree = _degree(float(of_life.max()) * reach / 2, float(of_period.max()) * reach / 2)
    if reach <= 1e-12 or degree is None or degree >= count:
        return exact
    nodes = np.cos(np.pi * (np.arange(degree) + 0.5) / degree)[:, None]
    terms = np.linalg.solve(np.vander(nodes[:, 0]), exact(nodes * reach) / nodes)

    def falls(changes: Floats) -> Floats:
        scaled = np.divide(changes, reach, out=changes)
        total = terms[0] * scaled
        for term in terms[1:]:
            total += term
            total *= scaled
        return total

    return falls


def _degree(whole: float, single: float) -> int | None:
    """Chebyshev's error falls as z^n / n! under compounding, and as z^n under one step."""
    for degree in _DEGREES if whole < 1 else ():
        error = math.prod(whole + k * single for k in range(degree)) / math.factorial(degree)
        if error * whole < _NEGLIGIBLE:
            return degree
    return None
