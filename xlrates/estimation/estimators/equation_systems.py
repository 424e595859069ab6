"""Systems of linear equations with correlated errors: 3SLS, iterated SUR and GMM.

linearmodels has these too, and the tests compare with it. It is too slow to import for a cell.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.estimation.estimators.inference import Estimate, JTest, inverse, newey_west

_MOST_ROUNDS = 1000
_TOLERANCE = 1e-7  # standard errors


class Equation(NamedTuple):
    target: Floats
    regressors: Floats  # a column each; there may be none


class System(NamedTuple):
    equations: Sequence[Equation]

    @property
    def targets(self) -> Floats:
        return np.column_stack([equation.target for equation in self.equations])

    @property
    def regressors(self) -> Floats:
        return np.hstack([equation.regressors for equation in self.equations])

    @property
    def membership(self) -> Floats:
        """A row per coefficient, with a one in its equation's column."""
        widths = [equation.regressors.shape[1] for equation in self.equations]
        return np.repeat(np.eye(len(widths)), widths, axis=0)

    def residuals(self, coefficients: Floats) -> Floats:
        return self.targets - self.regressors @ (coefficients[:, None] * self.membership)


def fit_system(
    system: System, instruments: Floats | None, iterate: bool = True
) -> tuple[Estimate, bool]:
    """Returns the 3SLS estimate, or SUR's without instruments, and whether it converged.

    If the iterations do not converge, the estimate is that of the first pass.

    Iterated SUR is full-information maximum likelihood when every regressor is predetermined.
    """
    targets, regressors, member = system.targets, system.regressors, system.membership
    projected, projected_targets = regressors, targets
    if instruments is not None:
        basis = np.linalg.qr(instruments)[0]
        projected, projected_targets = basis.T @ regressors, basis.T @ targets
    gram, cross = projected.T @ projected, projected.T @ projected_targets

    def solve(precision: Floats) -> Estimate:
        covariance = inverse(gram * (member @ precision @ member.T))
        return Estimate(covariance @ (cross * (member @ precision)).sum(axis=1), covariance)

    # The triangle of a QR factorization has the data's cross products, in a few rows.
    compact = np.linalg.qr(np.hstack([targets, regressors]), mode="r")
    compact_targets, compact_regressors = np.hsplit(compact, [targets.shape[1]])

    def reweighted(estimate: Estimate) -> Estimate:
        residuals = compact_targets - compact_regressors @ (estimate.values[:, None] * member)
        return solve(inverse(residuals.T @ residuals / len(targets)))

    estimate = first_pass = reweighted(solve(np.eye(targets.shape[1])))
    for _ in range(_MOST_ROUNDS if iterate else 0):
        previous, estimate = estimate, reweighted(estimate)
        if (np.abs(estimate.values - previous.values) <= _TOLERANCE * estimate.std_errors).all():
            return estimate, True
    return first_pass, not iterate


def fit_system_moments(system: System, instruments: Floats, lags: int | None) -> Estimate:
    """Two-step GMM: 2SLS, then Newey-West weights on each residual times each instrument."""
    basis, member = np.linalg.qr(instruments)[0], system.membership
    count, projected = len(basis), basis.T @ system.regressors
    slopes = np.vstack([projected * is_member for is_member in member.T])
    moments = (basis.T @ system.targets).T.ravel()
    first_step = inverse(slopes.T @ slopes) @ slopes.T @ moments
    conditions = system.residuals(first_step)[:, :, None] * basis[:, None, :]
    weights = inverse(count * newey_west(conditions.reshape(count, -1), lags))
    covariance = inverse(slopes.T @ weights @ slopes)
    values = covariance @ slopes.T @ weights @ moments
    misses = moments - slopes @ values
    j_test = JTest(float(misses @ weights @ misses), len(moments) - len(values))
    return Estimate(values, covariance, j_test)
