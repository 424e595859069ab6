"""The factors' first-order vector autoregression."""

from typing import Any, NamedTuple

import numpy as np

from xlrates.arrays import Bools, Floats
from xlrates.errors import InputError


class Dynamics(NamedTuple):
    """x' = c + phi x + sigma e over one period. The shocks' covariance is sigma sigma'."""

    c: Floats
    phi: Floats
    sigma: Floats

    @classmethod
    def from_stacked(cls, stacked: Floats, sigma: Floats) -> "Dynamics":
        return cls(stacked[..., 0], stacked[..., 1:], sigma)

    def stacked(self) -> Floats:
        return np.concatenate([self.c[..., None], self.phi], axis=-1)

    @property
    def largest_root(self) -> float:
        return float(abs(roots_of(self.phi)[0]))

    def path(self, state: Floats, steps: int) -> Floats:
        """The expected states, a row for each step after `state`."""
        states = [state]
        for _ in range(steps):
            states.append(self.c + self.phi @ states[-1])
        return np.array(states[1:])


def roots_of(phi: Floats) -> np.ndarray:
    """Returns the eigenvalues, largest first. The VAR is stationary if every modulus is under 1."""
    roots = np.linalg.eigvals(phi).astype(complex)
    return np.asarray(roots[np.lexsort((-roots.imag, -np.abs(roots)))])


def root_columns(roots: np.ndarray) -> dict[str, Any]:
    """Returns the columns of a table of those eigenvalues."""
    parts = {"real": roots.real, "imaginary": roots.imag, "modulus": np.abs(roots)}
    return {"root": range(1, roots.size + 1), **parts}


def applied(matrix: Floats, vector: Floats) -> Floats:
    return (matrix @ vector[..., None])[..., 0]


def with_constant(values: Floats) -> Floats:
    return np.column_stack([np.ones(len(values)), values])


def regress(design: Floats, outcomes: Floats) -> Floats:
    return np.asarray(np.linalg.lstsq(design, outcomes)[0])


def consecutive(values: Floats, seen: Bools) -> tuple[Floats, Floats]:
    """The rows before and after each step whose two ends were both observed."""
    both_seen = seen[:-1] & seen[1:]
    return values[:-1][both_seen], values[1:][both_seen]


def fit_dynamics(states: Floats, seen: Bools, separate: bool = False) -> tuple[Dynamics, Floats]:
    """Fits the VAR by least squares. Also returns the covariance of `stacked()`, row by row.

    With `separate`, each factor depends on its own past alone.
    """
    before, after = consecutive(states, seen)
    _refuse_redundant(before)
    design, size = with_constant(before), states.shape[1]
    # Each equation's coefficients are these weights times its outcomes.
    weights = np.zeros((size, size + 1, len(before)))
    for row in range(size):
        used = [0, row + 1] if separate else list(range(size + 1))
        weights[row, used] = np.linalg.pinv(design[:, used])
    stacked = np.einsum("ijt,ti->ij", weights, after)
    shocks = after - design @ stacked.T
    _refuse_redundant(shocks, after.std(axis=0))
    covariance = shocks.T @ shocks / (len(before) - (2 if separate else size + 1))
    flat = weights.reshape(-1, len(before))
    spread = flat @ flat.T * np.kron(covariance, np.ones((size + 1, size + 1)))
    return Dynamics.from_stacked(stacked, np.linalg.cholesky(covariance)), spread


def _refuse_redundant(values: Floats, sizes: Floats | None = None) -> None:
    sizes = np.abs(values).max(axis=0) if sizes is None else sizes
    scaled = (values - values.mean(axis=0)) / np.maximum(sizes, 1e-12)
    if np.linalg.svd(scaled, compute_uv=False)[-1] < 1e-7 * np.sqrt(len(values)):
        raise InputError(
            "A factor has no randomness of its own: it is constant, follows an exact path, or "
            "repeats the others. Use fewer factors, or remove the macro series that does so."
        )
