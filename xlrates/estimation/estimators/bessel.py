"""The logarithm of the modified Bessel function, where the function itself leaves the doubles."""

import numpy as np
from scipy import special

from xlrates.arrays import Floats

# From here up the expansion's first omitted term is under 1e-12, and it is faster than scipy.
_LARGE = 200.0
# Debye's polynomials u_k(p) / p^k in p², highest power first (Abramowitz and Stegun, 9.3.9-10).
_DEBYE = (
    np.array([-5, 3]) / 24,
    np.array([385, -462, 81]) / 1152,
    np.array([-425425, 765765, -369603, 30375]) / 414720,
    np.array([185910725, -446185740, 349922430, -94121676, 4465125]) / 39813120,
)


def log_scaled_bessel(order: float, z: Floats) -> Floats:
    """log(I_order(z)) − z, for z > 0."""
    result = _uniform_expansion(abs(order), z)
    # At a negative order, I differs from its mirror by a term that matters unless z is large.
    small = (np.hypot(order, z) < _LARGE) | (z < -2 * order)
    scaled = special.ive(order, z[small])
    underflows = (scaled < 1e-290) & (order > 0)
    result[small] = np.where(underflows, result[small], np.log(np.where(underflows, 1, scaled)))
    return result


def _uniform_expansion(order: float, z: Floats) -> Floats:
    radius = np.hypot(order, z)
    p_squared = (order / radius) ** 2
    series = np.zeros_like(z)
    for polynomial in reversed(_DEBYE):
        series = (series + np.polyval(polynomial, p_squared)) / radius
    exponent = order**2 / (radius + z) - order * np.arcsinh(order / z)
    return exponent - 0.5 * np.log(2 * np.pi * radius) + np.log1p(series)
