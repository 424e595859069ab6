"""The operations that a formula may use, besides arithmetic and `np.sqrt`.

Here they take arrays. `scalar.py` gives each a second meaning for single numbers, free of
branches and library calls, so that a compiled loop can work on several numbers at once.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np

Lanes: TypeAlias = Any  # an array under NumPy, one float in a compiled loop
Formula = TypeVar("Formula", bound=Callable[..., Any])

TINY = 1e-150  # keeps a formula from dividing by zero without a branch

FORMULAS: dict[Callable[..., Any], bool] = {}  # whether each must round as NumPy does


def portable(formula: Formula) -> Formula:
    """Marks a function that compiled loops may call."""
    FORMULAS[formula] = False
    return formula


def portable_to_the_bit(formula: Formula) -> Formula:
    """Marks one whose products and sums the compiler may not fuse, so it rounds as NumPy does."""
    FORMULAS[formula] = True
    return formula


def where(condition: Lanes, if_true: Lanes, if_false: Lanes) -> Lanes:
    if isinstance(condition, np.ndarray):
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false


def at_least(x: Lanes, floor: float) -> Lanes:
    return np.maximum(x, floor)


def as_tuple(row: Any, count: int) -> tuple[float, ...]:
    """In a compiled loop, `count` must be a constant."""
    return tuple(row[:count])


def exp(x: Lanes) -> Lanes:
    return np.exp(x)


def log(x: Lanes) -> Lanes:
    """Returns the logarithm. In a compiled loop, x must be finite and at least 1e-300."""
    return np.log(x)


def polynomial(x: Lanes, coefficients: tuple[float, ...]) -> Lanes:
    """Returns the polynomial at x. The constant term is the first coefficient."""
    total = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        total += coefficient
        total *= x
    return total + coefficients[0]
