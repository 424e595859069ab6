"""The inverse of the normal distribution function of Moro (1995)."""

import numpy as np
from numpy.typing import ArrayLike

from xlrates.arrays import Floats
from xlrates.entry_points import entry_point
from xlrates.kernels.portable import Lanes, polynomial, portable
from xlrates.shortrate.model import strict_probability

CENTRE = 0.42  # the rational function holds while |u − ½| is under this

_NUMERATOR = (2.50662823884, -18.61500062529, 41.39119773534, -25.44106049637)
_DENOMINATOR = (1.0, -8.47351093090, 23.08336743743, -21.06224101826, 3.13082909833)
_TAIL = (
    0.3374754822726147, 0.9761690190917186, 0.1607979714918209, 0.0276438810333863,
    0.0038405729373609, 0.0003951896511919, 0.0000321767881768, 0.0000002888167364,
    0.0000003960315187,
)  # fmt: skip
_SMALLEST_FITTED = 1e-10


@entry_point
def moro_inverse(u: ArrayLike) -> Floats:
    """The inverse of the standard normal distribution function, by the method of Moro (1995).

    It is within about 3e-9 of the exact value. Moro's tail is fitted as far as 1e-10 from either
    end, and beyond that this is the exact inverse.

    Parameters
    ----------
    u
        Probabilities above 0 and below 1, in any shape.

    Returns
    -------
    ndarray
        The standard normal quantile of each.

    Examples
    --------
    >>> from xlrates import montecarlo
    >>> montecarlo.moro_inverse([0.5, 0.975]).round(4)
    array([0.  , 1.96])
    """
    probabilities = strict_probability("u", u)
    line = probabilities.ravel()
    normals = from_uniforms(line)
    if (is_extreme := np.minimum(line, 1 - line) < _SMALLEST_FITTED).any():
        from scipy.special import ndtri

        normals[is_extreme] = ndtri(line[is_extreme])
    return normals.reshape(probabilities.shape)


def from_uniforms(u: Floats) -> Floats:
    line = u.ravel()
    centred = line - 0.5
    normals = centre(centred)
    outer = np.flatnonzero(np.abs(centred) >= CENTRE)
    beyond = np.minimum(line[outer], 1 - line[outer])
    normals[outer] = np.copysign(tail(np.log(-np.log(beyond))), centred[outer])
    return normals.reshape(u.shape)


@portable
def centre(centred: Lanes) -> Lanes:
    square = centred * centred
    return centred * polynomial(square, _NUMERATOR) / polynomial(square, _DENOMINATOR)


@portable
def tail(log_log: Lanes) -> Lanes:
    """Takes log(−log p), with p the probability beyond the result."""
    return polynomial(log_log, _TAIL)
