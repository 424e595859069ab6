"""Maximum likelihood from a starting estimate."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from scipy import optimize

from xlrates.arrays import Floats
from xlrates.estimation.estimators import inference
from xlrates.estimation.estimators.inference import Estimate, VectorFunction

_STEP = 3e-3  # standard errors
_POLISHING_ROUNDS = 6
_OUTSIDE = 1e30  # the loss where the density is not defined


def maximize(log_densities: VectorFunction, start: Estimate, robust: bool = False) -> Estimate:
    """BFGS, then Newton's method, which also shows that the point found is a maximum.

    Both work in standard errors from the start, so no tolerance depends on units.
    """
    values, axes = start.values, start.axes()
    origin = np.zeros(len(values))

    def terms(shift: Floats) -> Floats:
        return log_densities(values + axes @ shift)

    def loss(shift: Floats) -> float:
        total = -float(terms(shift).sum())
        return total if np.isfinite(total) else _OUTSIDE

    search = {"gtol": 1e-2, "eps": 1e-5, "maxiter": 100}
    values = values + axes @ optimize.minimize(loss, origin, method="BFGS", options=search).x
    for _ in range(_POLISHING_ROUNDS):
        gradient, hessian = _derivatives(loss, len(values))
        covariance = inference.inverse(hessian)
        step = -covariance @ gradient
        values = values + axes @ step
        if -step @ gradient < 1e-4 and loss(origin) < _OUTSIDE:
            if robust:
                influence = inference.jacobian(terms, origin, _STEP) @ covariance
                covariance = influence.T @ influence
            return Estimate(values, axes @ covariance @ axes.T)
        axes = axes @ np.linalg.cholesky(covariance)
    raise inference.no_convergence()


def _derivatives(loss: Callable[[Floats], float], size: int) -> tuple[Floats, Floats]:
    """The gradient and the Hessian at the origin, by central differences."""
    shifts = _STEP * np.eye(size)
    centre = loss(np.zeros(size))
    up, down = np.array([loss(s) for s in shifts]), np.array([loss(-s) for s in shifts])
    bends = up + down - 2 * centre
    hessian = np.diag(bends)
    for i, j in combinations(range(size), 2):
        joint = loss(shifts[i] + shifts[j]) + loss(-shifts[i] - shifts[j]) - 2 * centre
        hessian[i, j] = hessian[j, i] = (joint - bends[i] - bends[j]) / 2
    return (up - down) / (2 * _STEP), hessian / _STEP**2
