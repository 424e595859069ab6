"""Derivatives and optimizers for functions that take a batch of complex parameter vectors."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from xlrates.arrays import Floats

_STEP = 1e-30
# In place of a residual that overflowed, so that the optimizer steps back.
_HUGE = 1e30


def complex_steps(values: Floats) -> Floats:
    """A batch that moves each value in turn along the imaginary axis."""
    return np.asarray(values + 1j * _STEP * np.eye(len(values)))


def derivatives(results: Floats) -> Floats:
    """From the results on `complex_steps`: exact to rounding, with the parameter first."""
    return results.imag / _STEP


def exp(values: Floats) -> Floats:
    """Exact for a complex step. The C library's own is missing under Wine."""
    grown = np.exp(values.real)
    return grown * (1 + 1j * values.imag) if np.iscomplexobj(values) else grown


def least_squares(residuals: Callable[[Floats], Floats], start: Floats, steps: int) -> Any:
    """Returns SciPy's result, with the solution `x`, its `cost` and its `success`."""

    def bounded(values: Floats) -> Floats:
        return np.clip(np.nan_to_num(values, nan=_HUGE), -_HUGE, _HUGE)

    def jacobian(values: Floats) -> Floats:
        return bounded(derivatives(residuals(complex_steps(values))).T)

    settings = {"x_scale": "jac", "ftol": 1e-9, "xtol": 1e-12, "gtol": None, "max_nfev": steps}
    return optimize.least_squares(lambda x: bounded(residuals(x)), start, jacobian, **settings)


def whitening(information: Floats) -> Floats:
    """Directions, as columns, along each of which the information is one."""
    scales = np.sqrt(np.maximum(np.diag(information), 1e-300))
    sizes, vectors = np.linalg.eigh(information / np.outer(scales, scales))
    return np.asarray(vectors / np.sqrt(np.maximum(sizes, 1e-14)) / scales[:, None])
