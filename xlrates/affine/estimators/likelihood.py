"""Maximum likelihood for a state-space model, with an exact gradient.

By Fisher's identity, the gradient is that of the joint likelihood of data and states, averaged
over the smoothed states. The same moments give the joint likelihood's information matrix, which
scales the search.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize

from xlrates.affine.estimators import complex_step
from xlrates.affine.estimators.kalman import Prior, Smoothed, StateSpace, smooth
from xlrates.affine.factor_var import with_constant
from xlrates.arrays import Floats

# Added to each squared error, so that yields without noise still have a maximum: (0.001 bp)².
_LEAST_SQUARED_ERROR = 1e-14
# The search ends when a Newton step promises less log likelihood than this.
_TOLERANCE = 1e-7
_STALLED = 1e-4
_ROUNDS, _SCORING_STEPS, _BFGS_STEPS = 4, 12, 120


class Point(NamedTuple):
    """The penalized log likelihood at some parameter values, with its derivatives."""

    values: Floats
    objective: float
    gradient: Floats
    information: Floats

    @property
    def step(self) -> Floats:
        axes = complex_step.whitening(self.information)
        return np.asarray(axes @ (axes.T @ self.gradient))

    @property
    def is_maximum(self) -> bool:
        return bool(self.gradient @ self.step < 2 * _TOLERANCE + 1e-9 * abs(self.objective))


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The base of a model. It supplies `system` and `penalty`, which take complex batches."""

    prior: Prior
    observations: Floats

    def system(self, values: Floats) -> StateSpace:
        raise NotImplementedError

    def penalty(self, values: Floats) -> Floats:
        """Half the squares of these are taken off the log likelihood."""
        raise NotImplementedError

    def maximize(self, start: Floats) -> Point:
        """Scoring follows curved ridges well, and BFGS finishes where scoring is slow."""
        point = self._point(start)
        for _ in range(_ROUNDS):
            before = point
            for _ in range(_SCORING_STEPS):
                if point.is_maximum or (better := self._scoring_step(point)) is None:
                    break
                point = better
            if not point.is_maximum:
                point = self._bfgs(point)
            if point.is_maximum or point.objective < before.objective + _STALLED:
                break
        return point

    def covariance(self, point: Point) -> Floats | None:
        """The inverse of the likelihood's curvature, or None if that is not a maximum's."""
        axes, step = complex_step.whitening(point.information), 1e-3
        moved = [self._try(point.values + step * axis) for axis in axes.T]
        gradients = [near.gradient for near in moved if near is not None]
        if len(gradients) < len(moved):
            return None
        curvature = (point.gradient - np.array(gradients)) @ axes / step
        curvature = (curvature + curvature.T) / 2
        if np.linalg.eigvalsh(curvature)[0] <= 0:
            return None
        return np.asarray(axes @ np.linalg.solve(curvature, axes.T))

    def _scoring_step(self, point: Point) -> Point | None:
        step = point.step
        for shrinks in range(8):
            trial = self._try(point.values + step / 3**shrinks)
            if trial is not None and trial.objective > point.objective:
                return trial
        return None

    def _bfgs(self, point: Point) -> Point:
        axes = complex_step.whitening(point.information)

        def loss(move: Floats) -> tuple[float, Floats]:
            trial = self._try(point.values + axes @ move)
            if trial is None:
                return 1e10, np.zeros_like(move)
            return point.objective - trial.objective, -trial.gradient @ axes

        limits = {"maxiter": _BFGS_STEPS, "gtol": _TOLERANCE**0.5, "norm": 2}
        result = optimize.minimize(loss, 0 * point.values, jac=True, method="BFGS", options=limits)
        return self._try(point.values + axes @ result.x) or point

    def _try(self, values: Floats) -> Point | None:
        try:
            return self._point(values)
        except np.linalg.LinAlgError:
            return None

    def _point(self, values: Floats) -> Point:
        steps = complex_step.complex_steps(values)
        stepped, system, penalty = self.system(steps), self.system(values), self.penalty(steps)
        smoothed = smooth(system, self.prior, self.observations)
        floor, *measured = _measurement_terms(system, stepped, smoothed, self.observations)
        gradient, information = map(np.add, measured, _transition_terms(system, stepped, smoothed))
        excess, d_excess = penalty[0].real, complex_step.derivatives(penalty)
        gradient, information = gradient - d_excess @ excess, information + d_excess @ d_excess.T
        objective = smoothed.log_likelihood - floor - float(excess @ excess) / 2
        if not np.isfinite(objective + gradient.sum() + information.sum()):
            raise np.linalg.LinAlgError
        return Point(values, objective, gradient, information)


def _measurement_terms(
    system: StateSpace, stepped: StateSpace, smoothed: Smoothed, observations: Floats
) -> tuple[float, Floats, Floats]:
    """Returns the cost of the floor on squared errors, the gradient and the information."""
    slopes, variances = system.loadings.slopes, system.error_variances
    d_loadings = complex_step.derivatives(stepped.loadings.stacked())
    d_log_variances = complex_step.derivatives(stepped.error_variances) / variances
    known = ~np.isnan(observations)
    counts, design = known.sum(axis=0), with_constant(smoothed.means)
    errors = np.where(known, observations - system.loadings.at(smoothed.means), 0)
    variance = np.tensordot(known.T, smoothed.covariances, 1)
    moments = np.tensordot(known.T, design[:, :, None] * design[:, None], 1)
    moments[:, 1:, 1:] += variance
    loaded_variance = np.einsum("nij,nj->ni", variance, slopes)
    cross = errors.T @ design
    cross[:, 1:] -= loaded_variance
    floor = counts * _LEAST_SQUARED_ERROR
    squares = (errors**2).sum(axis=0) + (loaded_variance * slopes).sum(axis=1) + floor

    gradient = np.tensordot(d_loadings, cross / variances[:, None], 2)
    gradient += d_log_variances @ (squares / variances - counts) / 2
    weighted = (d_loadings.swapaxes(0, 1) @ (moments / variances[:, None, None])).swapaxes(0, 1)
    information = _inner(weighted, d_loadings) + (d_log_variances * counts) @ d_log_variances.T / 2
    return float((floor / variances).sum() / 2), gradient, information


def _transition_terms(
    system: StateSpace, stepped: StateSpace, smoothed: Smoothed
) -> tuple[Floats, Floats]:
    """The gradient and the information, in units of the shocks."""
    _, means, covariances, lags = smoothed
    phi, whiten = system.dynamics.phi, np.linalg.inv(system.dynamics.sigma)
    d_stacked = whiten @ complex_step.derivatives(stepped.dynamics.stacked())
    d_sigma = whiten @ complex_step.derivatives(stepped.dynamics.sigma)
    d_covariance = d_sigma + d_sigma.mT
    design = with_constant(means[:-1])
    shocks = means[1:] - design @ system.dynamics.stacked().T
    before, after, lag = covariances[:-1].sum(0), covariances[1:].sum(0), lags.sum(0)
    moments, cross = design.T @ design, shocks.T @ design
    moments[1:, 1:] += before
    cross[:, 1:] += lag.T - phi @ before
    squares = shocks.T @ shocks + after - phi @ lag - lag.T @ phi.T + phi @ before @ phi.T
    excess = whiten @ squares @ whiten.T - len(shocks) * np.eye(len(phi))

    gradient = np.tensordot(d_stacked, whiten @ cross, 2) + np.tensordot(d_sigma, excess, 2)
    information = _inner(d_stacked @ moments, d_stacked)
    return gradient, information + len(shocks) / 2 * _inner(d_covariance, d_covariance)


def _inner(left: Floats, right: Floats) -> Floats:
    return left.reshape(len(left), -1) @ right.reshape(len(right), -1).T
