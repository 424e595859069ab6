"""Chi-square draws as increasing functions of normal ones.

Mirrored paths and Sobol points then work on them as they do on normals. The degrees of freedom
are fixed for a whole simulation, so the function is a table.
"""

from functools import lru_cache

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import Lanes, at_least, portable

_REACH = 8.0  # standard deviations
_PER_UNIT = 128.0
_INTERVALS = int(2 * _REACH * _PER_UNIT)
_NEARLY_NORMAL = 1e6  # degrees of freedom


def chi_square_tables(*degrees: float) -> Floats:
    """Returns the table that `chi_square` reads, with a row for each count of degrees."""
    return np.array([_row(each) for each in degrees])


@lru_cache(maxsize=32)
def _row(degrees: float) -> Floats:
    """For each interval of z in turn, the four coefficients of a cubic."""
    values = _quantiles(degrees, np.arange(-1, _INTERVALS + 3) / _PER_UNIT - _REACH)
    before, start, end, after = (values[n : n + _INTERVALS + 1] for n in range(4))
    square = (before + end) / 2 - start
    cube = (after - before) / 6 - (end - start) / 2
    return np.column_stack([start, end - start - square - cube, square, cube]).ravel()


@portable
def chi_square(table: Floats, row: int, z: Lanes) -> Lanes:
    position = (at_least(-at_least(-z, -_REACH), -_REACH) + _REACH) * _PER_UNIT
    interval = np.int64(position)
    t, column = position - interval, 4 * interval
    cubic = table[row, column + 2] + t * table[row, column + 3]
    return at_least(table[row, column] + t * (table[row, column + 1] + t * cubic), 0.0)


def _quantiles(degrees: float, z: Floats) -> Floats:
    from scipy import special

    if degrees < 1e-100:
        return np.zeros_like(z)
    if degrees > _NEARLY_NORMAL:
        spread = 2 / (9 * degrees)  # Wilson and Hilferty (1931)
        return degrees * (1 - spread + np.sqrt(spread) * z) ** 3
    lower = special.gammaincinv(degrees / 2, special.ndtr(z[z < 0]))
    upper = special.gammainccinv(degrees / 2, special.ndtr(-z[z >= 0]))
    return 2 * np.append(lower, upper)
