"""Two-step GMM on the moment conditions of Chan, Karolyi, Longstaff and Sanders (1992)."""

import numpy as np
from scipy.optimize import least_squares

from xlrates.arrays import Floats
from xlrates.estimation.estimators import inference
from xlrates.estimation.estimators.increments import Moves
from xlrates.estimation.estimators.inference import Estimate, inverse
from xlrates.estimation.estimators.transition_density import Coefficients, Diffusion

_SEARCH = {"jac": "3-point", "method": "lm", "xtol": 1e-12, "ftol": 1e-12, "max_nfev": 500}


def fit_moments(
    diffusion: Diffusion, moves: Moves, start: Estimate, lags: int | None, count: int = 4
) -> Estimate:
    """Fits the first `count` conditions. Their weights are taken at `start`, the first step."""
    axes = start.axes()
    if "kappa" not in diffusion.free:
        # A condition times a random walk has no normal limit, so J would not be chi-square.
        count = 2

    def conditions(shift: Floats) -> Floats:
        c = diffusion.coefficients(start.values + axes @ shift)
        return _conditions(diffusion, c, moves)[:, :count]

    origin, surplus = np.zeros(len(axes)), count - len(axes)
    weights = _weights(conditions(origin), lags)
    search = least_squares(lambda x: weights @ conditions(x).mean(axis=0), origin, **_SEARCH)
    # With as many conditions as parameters, all must hold.
    if not search.success or (not surplus and search.cost > 1e-8):
        raise inference.no_convergence()
    slopes = search.jac
    if not surplus:
        slopes = _weights(conditions(search.x), lags) @ np.linalg.solve(weights, slopes)
    covariance = axes @ inverse(slopes.T @ slopes) @ axes.T
    j_test = inference.JTest(2 * float(search.cost), surplus) if surplus else None
    return Estimate(start.values + axes @ search.x, covariance, j_test)


def _conditions(diffusion: Diffusion, c: Coefficients, moves: Moves) -> Floats:
    """The residual and the excess of its square, each times 1 and times the rate."""
    residuals = diffusion.residuals(c, moves)
    excess = (residuals**2 - diffusion.variance(c, moves)) / moves.dt
    # Centred, which spans the same conditions and keeps their covariance well conditioned.
    level = moves.before - moves.before.mean()
    return np.stack([residuals, excess, residuals * level, excess * level]).T


def _weights(conditions: Floats, lags: int | None) -> Floats:
    """W such that |W·mean|² is the J statistic."""
    precision = len(conditions) * inverse(inference.newey_west(conditions, lags))
    return np.asarray(np.linalg.cholesky(precision)).T
