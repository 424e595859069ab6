"""Bond yields in the Gaussian affine model of Ang and Piazzesi (2003).

    x' = c + phi x + sigma e        e is standard normal; one step is one period
    r = alpha0 + alpha1 . x         the one-period rate, as a decimal per year
    log P(n) = A(n) + B(n) . x

Prices of risk lambda0 + lambda1 x turn c and phi into c - sigma lambda0 and phi - sigma lambda1.
Arrays may have leading batch axes and be complex, so that derivatives come by complex step.
"""

from typing import NamedTuple

import numpy as np

from xlrates.affine.factor_var import Dynamics
from xlrates.arrays import Floats


class Loadings(NamedTuple):
    """yield = intercepts + slopes @ x, with a row per tenor."""

    intercepts: Floats
    slopes: Floats

    def at(self, states: Floats) -> Floats:
        return self.intercepts + states @ self.slopes.T

    def stacked(self) -> Floats:
        return np.concatenate([self.intercepts[..., None], self.slopes], axis=-1)


class AffineModel(NamedTuple):
    """The short rate and the factors' dynamics under the measure that prices bonds."""

    alpha0: Floats
    alpha1: Floats
    dynamics: Dynamics
    periods_per_year: int

    def loadings(self, tenors: Floats) -> Loadings:
        """Yields are linear in the tenor between whole periods, and below the first."""
        periods = tenors * self.periods_per_year
        below = np.maximum(np.ceil(periods - 1e-9).astype(int) - 2, 0)
        weight = (periods - 1 - below)[:, None]
        grid = self._whole_periods(int(below.max()) + 2).stacked()
        both = (1 - weight) * grid[..., below, :] + weight * grid[..., below + 1, :]
        return Loadings(both[..., 0], both[..., 1:])

    def _whole_periods(self, count: int) -> Loadings:
        """B(n+1) = B(n) phi - alpha1 dt;  A(n+1) = A(n) + B(n).c + |B(n) sigma|²/2 - alpha0 dt."""
        c, phi, sigma = self.dynamics
        dt = 1 / self.periods_per_year
        b = -dt * _times_powers(self.alpha1, phi, count).cumsum(axis=-2)
        gains = (b @ c[..., None])[..., 0] + 0.5 * ((b @ sigma) ** 2).sum(axis=-1)
        years = dt * np.arange(1, count + 1)
        intercepts = self.alpha0[..., None] - (gains.cumsum(axis=-1) - gains) / years
        return Loadings(intercepts, -b / years[:, None])


def prices_of_risk(actual: Dynamics, pricing: Dynamics) -> Floats:
    """lambda0 beside lambda1, for the priced factors, which come first. Others have no price."""
    priced = pricing.c.shape[-1]
    gap = actual.stacked()[..., :priced, :].copy()
    gap[..., : priced + 1] -= pricing.stacked()
    return np.asarray(np.linalg.solve(pricing.sigma, gap))


def free_prices(shape: str, priced: int, size: int) -> np.ndarray:
    """Which of lambda0 and lambda1 are estimated. The shape binds among priced factors only."""
    free = np.ones((size, size + 1), dtype=bool)
    if shape == "constant":
        free[:priced, 1:] = False
        return free
    patterns = {"diagonal": np.eye(priced), "triangular": np.tri(priced), "full": 1}
    free[:priced, 1 : priced + 1] = patterns[shape]
    return free


def _times_powers(row: Floats, matrix: Floats, count: int) -> Floats:
    """row, row @ matrix, row @ matrix², ..., by doubling."""
    rows = np.broadcast_to(row, matrix.shape[:-1])[..., None, :]
    while (done := rows.shape[-2]) < count:
        rows = np.concatenate([rows, rows[..., : count - done, :] @ matrix], axis=-2)
        matrix = matrix @ matrix
    return rows
