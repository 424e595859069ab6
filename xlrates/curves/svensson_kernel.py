"""`variable_projection.expand` for Svensson's two decays, as a compiled loop over many curves."""

from collections.abc import Callable
from typing import Any

import numpy as np

from xlrates.arrays import Floats
from xlrates.curves.variable_projection import DEPENDENT, Expansion, Quotes
from xlrates.kernels import compiler, portable

_SIGNATURE = "void(f8[::1], f8[:, :], f8[:, :], f8[:, :], f8[:, ::1])"
_LANES = 64
# (1 - exp(-x)) / x, where the subtraction would lose digits.
_SERIES_END = 0.25
_SLOPE_SERIES = tuple(float((-1) ** n / np.prod(np.arange(1.0, n + 2))) for n in range(12))
# The rows of the work: the four loadings and the values, which the projection overwrites, and the
# derivatives by the two decays; then each decay's shapes.
_VALUES, _MOVES, _HUMPS, _BUMPS, _BENDS, _SCALES = 4, 5, 7, 9, 11, 13


def expand(quotes: Quotes, log_taus: Floats) -> Expansion:
    out = np.empty((7, log_taus.shape[1]))
    compiled_loop()(np.array(quotes.times), quotes.values, quotes.scales, np.exp(-log_taus), out)
    return Expansion(out[0], out[1:3], out[3:].reshape(2, 2, -1))


def compiled_loop() -> Callable[..., Any]:
    return compiler.compiled("two_decays", lambda: _expand, _SIGNATURE)


@portable.portable
def _dot(work: Floats, first: int, second: int, out: Floats) -> None:
    out[:] = 0.0
    for k in range(work.shape[1]):
        for i in range(_LANES):
            out[i] += work[first, k, i] * work[second, k, i]


@portable.portable
def _split(work: Floats, row: int, columns: int, coordinates: Floats) -> None:
    """Takes the first orthonormal rows off a row."""
    for column in range(columns):
        share = coordinates[column]
        _dot(work, column, row, share)
        for k in range(work.shape[1]):
            for i in range(_LANES):
                work[row, k, i] -= share[i] * work[column, k, i]


def _expand(times: Floats, values: Floats, scales: Floats, speeds: Floats, out: Floats) -> None:
    count = len(times)
    work, rates = np.empty((14, count, _LANES)), np.ones((2, _LANES))
    # By row of the work, its coordinates on the orthonormal loadings.
    triangle, sums = np.zeros((7, 4, _LANES)), np.empty((8, _LANES))
    betas = np.empty((4, _LANES))
    for first in range(0, values.shape[1], _LANES):
        lanes = min(_LANES, values.shape[1] - first)
        for i in range(_LANES):
            curve = first + min(i, lanes - 1)
            rates[0, i], rates[1, i] = speeds[0, curve], speeds[1, curve]
            for k in range(count):
                work[0, k, i] = work[_SCALES, k, i] = scales[k, curve]
                work[_VALUES, k, i] = scales[k, curve] * values[k, curve]
        for d in (1, 0):
            for k in range(count):
                for i in range(_LANES):
                    x, scale = times[k] * rates[d, i], work[_SCALES, k, i]
                    decay, near = portable.exp(-x), portable.polynomial(x, _SLOPE_SERIES)
                    slope = near if x < _SERIES_END else (1 - decay) / x
                    work[1, k, i] = scale * slope
                    work[2 + d, k, i] = work[_HUMPS + d, k, i] = scale * (slope - decay)
                    work[_BUMPS + d, k, i] = scale * x * decay
                    work[_BENDS + d, k, i] = scale * x * x * decay
        for row in range(4):
            _dot(work, row, row, sums[0])
            _split(work, row, row, triangle[row])
            _dot(work, row, row, sums[1])
            for i in range(_LANES):
                is_independent = sums[1, i] > DEPENDENT**2 * sums[0, i]
                # The diagonal holds the inverse of the length.
                triangle[row, row, i] = 1 / np.sqrt(sums[1, i]) if is_independent else 0.0
            for k in range(count):
                for i in range(_LANES):
                    work[row, k, i] *= triangle[row, row, i]
        _split(work, _VALUES, 4, triangle[_VALUES])
        for row in (3, 2, 1):
            for i in range(_LANES):
                rest = triangle[_VALUES, row, i]
                for later in range(row + 1, 4):
                    rest -= triangle[later, row, i] * betas[later, i]
                betas[row, i] = rest * triangle[row, row, i]
        for d in range(2):
            for k in range(count):
                for i in range(_LANES):
                    hump = work[_HUMPS + d, k, i]
                    move = betas[2 + d, i] * (hump - work[_BUMPS + d, k, i])
                    work[_MOVES + d, k, i] = move + (1 - d) * betas[1, i] * hump
            _split(work, _MOVES + d, 4, triangle[_MOVES + d])
            _dot(work, _BUMPS + d, _VALUES, sums[d])
            _dot(work, _BENDS + d, _VALUES, sums[2 + d])
            _dot(work, _MOVES + d, _MOVES + d, sums[4 + d])
        _dot(work, _MOVES, _MOVES + 1, sums[6])
        _dot(work, _VALUES, _VALUES, sums[7])
        for i in range(lanes):
            # Each hump's dual vector, times its tilt: the first has two coordinates, and the
            # second one.
            a = sums[0, i] * triangle[2, 2, i]
            b = -a * triangle[3, 2, i] * triangle[3, 3, i]
            c = sums[1, i] * triangle[3, 3, i]
            p, q = triangle[_MOVES, 2, i], triangle[_MOVES, 3, i]
            r, s = triangle[_MOVES + 1, 2, i], triangle[_MOVES + 1, 3, i]
            corner = sums[4, i] - a * (2 * p + a) - b * (2 * q + b) + betas[2, i] * sums[2, i]
            curve = first + i
            out[0, curve] = sums[7, i]
            out[1, curve], out[2, curve] = betas[2, i] * sums[0, i], betas[3, i] * sums[1, i]
            out[3, curve] = corner + betas[1, i] * sums[0, i]
            out[4, curve] = out[5, curve] = sums[6, i] - r * a - (s + c) * b - q * c
            out[6, curve] = sums[5, i] - c * (2 * s + c) + betas[3, i] * sums[3, i]
