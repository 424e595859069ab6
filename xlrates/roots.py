"""The root finder: many equations at once, by Newton's method or by bisection."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from xlrates.arrays import Bools, Floats
from xlrates.errors import NoSolutionError

_MOST_STEPS = 200


def newton(
    equation: Callable[[Floats], tuple[Floats, Floats]],
    start: ArrayLike,
    tolerance: float,
    *,
    bracket: tuple[float, float] | None = None,
    most_steps: int = _MOST_STEPS,
    or_nan: bool = False,
) -> Floats:
    """Steps from `start` until every equation's miss is within `tolerance` of zero.

    `equation(x)` returns the misses at x and the steps to add to x, so each caller keeps its own
    derivative and damping. The last step is taken too, which leaves about the square of the miss.

    With a `bracket`, the miss must fall as x rises, and a step that would leave the bracket halves
    it instead.

    An equation that does not converge raises `NoSolutionError`. With `or_nan` its root is NaN, for
    a caller that reports each failure by row. One that is NaN from the start stays NaN.
    """
    x = np.array(start, dtype=np.float64)
    low, high = bracket or (-np.inf, np.inf)
    with np.errstate(all="ignore"):
        for count in range(most_steps):
            miss, step = equation(x)
            if count == 0:
                is_undefined = np.isnan(miss)
            is_open, moved = np.abs(miss) > tolerance, x + step
            if bracket:
                low, high = np.where(miss > 0, x, low), np.where(miss < 0, x, high)  # type: ignore[assignment]
                moved = np.where((moved > low) & (moved < high), moved, (low + high) / 2)
                moved = np.where(is_open, moved, x)
            x = moved
            if not is_open.any():
                break
    is_found = (np.abs(miss) <= tolerance) & np.isfinite(x)
    if not (or_nan or (is_found | is_undefined).all()):
        raise NoSolutionError(
            "The search for a rate or a volatility did not converge. Check the prices, and the "
            "units of the rates."
        )
    return np.where(is_found, x, np.nan)


def bisect(
    is_too_low: Callable[[Floats], Bools], low: Floats, high: float, tolerance: float
) -> Floats:
    """The point at which `is_too_low` turns false, or the end of the range where it never does.

    It needs no derivative, and its number of steps assures the tolerance.
    """
    width = high - low
    for _ in range(math.ceil(math.log2(width.max(initial=tolerance) / tolerance))):
        width = width / 2
        low = low + width * is_too_low(low + width)
    return low + width / 2
