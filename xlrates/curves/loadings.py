"""The loadings of Nelson and Siegel (1987) and Svensson (1994)."""

import numpy as np

from xlrates.arrays import Floats


def scaled_time(tenors: Floats, tau: Floats | float) -> Floats:
    """Returns t / tau, clipped so that the loadings' formulas give their limits at both ends."""
    with np.errstate(over="ignore"):
        return np.asarray(np.minimum(np.maximum(tenors / tau, 1e-300), 1e300))


def shapes(tenors: Floats, tau: Floats | float) -> tuple[Floats, Floats, Floats]:
    """With x = t / tau: x exp(-x), the slope (1 - exp(-x)) / x, and the hump, slope - exp(-x).

    The first is the hump's forward rate. By log tau, the slope's derivative is the hump, and the
    hump's is the hump less the first.
    """
    x = scaled_time(tenors, tau)
    decay = np.exp(-x)
    slope = np.expm1(-x) / -x
    return x * decay, slope, slope - decay
