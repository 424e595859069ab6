"""Box and Muller's normals in single precision, of which a processor makes twice as many at once.

They have six digits or more, and reach 6.66 standard deviations. Only operations that IEEE 754
rounds exactly are used, so every machine gives the same numbers.
"""

import math

import numpy as np

from xlrates.kernels.portable import Lanes, portable_to_the_bit

_ROOT_HALF = 0x3F3504F3  # as bits
_MANTISSA, _MAGNITUDE = 2**23 - 1, 2**31 - 1
_HALF, _ONE, _LN2 = np.float32(0.5), np.float32(1), np.float32(math.log(2))
_ANGLE_STEP = np.float32(math.pi / 4 / 2**31)
_ATANH = tuple(np.float32(2 / (2 * n + 1)) for n in range(4))
_SINE = tuple(np.float32((-1) ** n / math.factorial(2 * n + 1)) for n in range(4))


@portable_to_the_bit
def radius(draw: Lanes) -> Lanes:
    """The root of −log u, with u from the low 31 bits of a 32-bit draw."""
    scaled = np.float32(np.float32(np.int32(draw & _MAGNITUDE)) + _HALF)
    bits = np.int32(scaled.view(np.int32) - _ROOT_HALF)
    mantissa = np.int32((bits & _MANTISSA) + _ROOT_HALF).view(np.float32)
    ratio = (mantissa - _ONE) / (mantissa + _ONE)
    return np.sqrt(np.float32(np.int32(31 - (bits >> 23))) * _LN2 - _odd_series(ratio, _ATANH))


@portable_to_the_bit
def pair(length: Lanes, first: Lanes, second: Lanes) -> tuple[Lanes, Lanes]:
    """`second` gives an angle within 45° of the diagonal, and two spare bits give the signs."""
    sine = _odd_series(np.float32(second) * _ANGLE_STEP, _SINE)
    cosine = np.sqrt(_ONE - sine * sine)
    left, right = length * (cosine - sine), length * (cosine + sine)
    return _signed(left, first), _signed(right, second << 31)


@portable_to_the_bit
def _odd_series(x: Lanes, terms: tuple[np.float32, ...]) -> Lanes:
    square = x * x
    return x * (terms[0] + square * (terms[1] + square * (terms[2] + square * terms[3])))


@portable_to_the_bit
def _signed(value: Lanes, top_bit: Lanes) -> Lanes:
    return np.int32(np.float32(value).view(np.int32) ^ (top_bit & ~_MAGNITUDE)).view(np.float32)
