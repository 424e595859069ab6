"""Latent factors with a lower triangular transition and independent shocks of unit size.

This is the form of Lelo-de-Larrea (2020). Any transition with real roots has it in some rotation
of the factors, so it restricts the roots alone: two that would be complex meet on the real line.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from xlrates.affine.factor_var import Dynamics, applied
from xlrates.affine.pricing import AffineModel
from xlrates.arrays import Floats, Ints


class Triangle(NamedTuple):
    """phi = B T inv(B), where B = sigma R for a rotation R.

    The values are the distinct roots, what lies below T's diagonal, and R's angles from `axes`.
    """

    axes: Floats
    root_of: Ints  # for each factor, which of the distinct roots it has

    @classmethod
    def nearest(cls, phi: Floats, sigma: Floats, alpha1: Floats) -> tuple["Triangle", Floats]:
        """Returns the triangular form that is nearest to `phi`, and its values.

        The slowest factor comes first, and each factor raises the short rate.
        """
        whitened = np.linalg.solve(sigma, phi @ sigma).T
        roots, vectors = np.linalg.eig(whitened)
        order = np.lexsort((roots.imag, -roots.real))
        is_second = roots[order].imag > 0
        axes = np.linalg.qr(np.where(is_second, vectors[:, order].imag, vectors[:, order].real))[0]
        for second in np.flatnonzero(is_second):
            pair = axes[:, second - 1 : second + 1]
            block, turn = linalg.schur(pair.T @ whitened @ pair)
            # Its diagonal is level, and the smaller corner is the one to lose.
            pair[:] = pair @ (turn[:, ::-1] if abs(block[1, 0]) > abs(block[0, 1]) else turn)
        axes *= np.where(alpha1 @ sigma @ axes < 0, -1, 1)
        triangle = cls(axes, np.cumsum(~is_second) - 1)
        return triangle, triangle.values(axes.T @ whitened.T @ axes)

    def values(self, transition: Floats) -> Floats:
        roots = np.bincount(self.root_of, np.diag(transition)) / np.bincount(self.root_of)
        below = transition[np.tri(len(transition), k=-1, dtype=bool)]
        return np.concatenate([roots, below, 0 * below])

    def parts(self, values: Floats) -> tuple[Floats, Floats]:
        """Returns the triangular transition T and the rotation R."""
        size, count = len(self.axes), self.root_of[-1] + 1
        unit, is_below = np.eye(size), np.tri(size, k=-1, dtype=bool)
        transition, angles = np.zeros((2, *values.shape[:-1], size, size), values.dtype)
        transition[..., is_below], angles[..., is_below] = np.split(values[..., count:], 2, axis=-1)
        transition += unit * values[..., None, self.root_of]
        skew = angles - angles.mT
        return transition, self.axes @ np.linalg.solve(unit - skew, unit + skew)

    def phi(self, values: Floats, sigma: Floats) -> Floats:
        transition, rotation = self.parts(values)
        return np.asarray(sigma @ rotation @ transition @ rotation.mT @ np.linalg.inv(sigma))

    def with_closest_roots_joined(self, values: Floats) -> tuple["Triangle", Floats]:
        transition, rotation = self.parts(values)
        closest = np.abs(np.diff(values[: self.root_of[-1] + 1])).argmin()
        joined = Triangle(rotation, self.root_of - (self.root_of > closest))
        return joined, joined.values(transition)

    def rotated(
        self, values: Floats, actual: Dynamics, pricing: AffineModel
    ) -> tuple[Dynamics, AffineModel, Floats]:
        """The same model in the triangular factors, and the matrix that gives those factors.

        Factors that price no bond stay as they are.
        """
        transition, rotation = self.parts(values)
        corner = (..., slice(len(self.axes)), slice(len(self.axes)))
        identity = np.eye(actual.c.shape[-1])
        basis, turn = np.zeros((2, *actual.phi.shape), actual.phi.dtype) + identity
        basis[corner], turn[corner] = pricing.dynamics.sigma @ rotation, rotation
        back = np.linalg.inv(basis)
        phi, sigma = back @ actual.phi @ basis, back @ actual.sigma @ turn
        phi[corner], sigma[corner] = transition, np.eye(len(self.axes))
        neutral_phi = back[corner] @ pricing.dynamics.phi @ basis[corner]
        neutral = Dynamics(applied(back[corner], pricing.dynamics.c), neutral_phi, sigma[corner])
        alpha1 = applied(basis[corner].mT, pricing.alpha1)
        priced = pricing._replace(alpha1=alpha1, dynamics=neutral)
        return Dynamics(applied(back, actual.c), phi, sigma), priced, back
