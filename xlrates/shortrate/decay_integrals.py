"""Integrals of exp(−speed·t), accurate for every speed from zero up."""

import math

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import Lanes, exp, polynomial, portable, where

_SERIES_END = 0.5
_THIRD_AVERAGE = tuple((-1.0) ** n / math.factorial(n + 3) for n in range(13))


@portable
def decay_averages(x: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """With x = speed·T and b(t) = ∫₀ᵗ exp(−speed·s) ds: b(T)/T, ∫b/T² and ∫b²/T³."""
    is_small = x < _SERIES_END
    third = polynomial(x, _THIRD_AVERAGE)
    inverse = 1.0 / where(is_small, 1.0, x)
    first = (1.0 - exp(-x)) * inverse
    second = where(is_small, 0.5 - x * third, (1.0 - first) * inverse)
    first = where(is_small, 1.0 - x * second, first)
    of_square = where(
        is_small,
        second - third - 0.5 * x * second * second,
        (second - 0.5 * first * first) * inverse,
    )
    return first, second, of_square


def decayed_time(speed: Lanes, years: Lanes) -> Lanes:
    """(1 − exp(−speed·years)) / speed."""
    return years * decay_averages(speed * years)[0]


def loading_products(speeds: Floats, years: Floats) -> Floats:
    """∫₀ᵀ b·b′ dt for each pair of speeds, along two new last axes."""
    x = speeds * years[..., None]
    first, second, _ = decay_averages(x)
    total = x[..., :, None] + x[..., None, :]
    closed = second[..., :, None] + second[..., None, :] - first[..., :, None] * first[..., None, :]
    # That difference cancels where both speeds are slow, and there b is nearly a polynomial.
    nodes, weights = np.polynomial.legendre.leggauss(8)
    inside = decayed_time(x[..., None], (nodes + 1) / 2)
    summed = (inside * weights / 2) @ inside.swapaxes(-1, -2)
    averages = np.where(total < 1, summed, closed / np.maximum(total, 1))
    return np.asarray(averages * years[..., None, None] ** 3)
