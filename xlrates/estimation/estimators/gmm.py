"""Two-step GMM on the moment conditions of Chan, Karolyi, Longstaff and Sanders (1992)."""

import numpy as np
from scipy import optimize

from xlrates.arrays import Floats
from xlrates.estimation.estimators.increments import Moves
from xlrates.estimation.estimators.inference import (
    Estimate,
    JTest,
    inverse,
    newey_west,
    no_convergence,
)
from xlrates.estimation.estimators.transition_density import Coefficients, Diffusion


def fit_moments(
    diffusion: Diffusion, moves: Moves, start: Estimate, lags: int | None, count: int = 4
) -> Estimate:
    """On the first `count` conditions. `start` is the first step, at which weights are taken."""
    axes = start.axes()
    if "kappa" not in diffusion.free:
        count = 2  # times a random walk, a condition has no normal limit and J no chi-square one

    def conditions(shift: Floats) -> Floats:
        c = diffusion.coefficients(start.values + axes @ shift)
        return _conditions(diffusion, c, moves)[:, :count]

    origin = np.zeros(len(axes))
    surplus = count - len(axes)
    weights = _weights(conditions(origin), lags)
    found = optimize.least_squares(
        lambda shift: weights @ conditions(shift).mean(axis=0),
        origin,
        jac="3-point",
        method="lm",
        xtol=1e-12,
        ftol=1e-12,
        max_nfev=500,
    )
    # With as many conditions as parameters, all must hold.
    if not found.success or (not surplus and found.cost > 1e-8):
        raise no_convergence()
    slopes = found.jac
    if not surplus:
        slopes = _weights(conditions(found.x), lags) @ np.linalg.solve(weights, slopes)
    return Estimate(
        start.values + axes @ found.x,
        axes @ inverse(slopes.T @ slopes) @ axes.T,
        JTest(2 * float(found.cost), surplus) if surplus else None,
    )


def _conditions(diffusion: Diffusion, c: Coefficients, moves: Moves) -> Floats:
    """The residual and the excess of its square, each times 1 and times the rate."""
    residuals = diffusion.residuals(c, moves)
    excess = (residuals**2 - diffusion.variance(c, moves)) / moves.dt
    # Centred, which spans the same conditions and keeps their covariance well conditioned.
    level = moves.before - moves.before.mean()
    return np.stack([residuals, excess, residuals * level, excess * level]).T


def _weights(conditions: Floats, lags: int | None) -> Floats:
    """W such that |W·mean|² is the J statistic."""
    precision = len(conditions) * inverse(newey_west(conditions, lags))
    return np.asarray(np.linalg.cholesky(precision)).T
