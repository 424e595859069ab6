"""The Kalman filter and smoother, in information form.

Given the data, the states' precision matrix is block tridiagonal. Its banded Cholesky
factorization is the filter's forward pass and the back substitution is the smoother's, so
neither loops over dates in Python (Chan and Jeliazkov, 2009).
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from xlrates.affine.factor_var import Dynamics
from xlrates.affine.pricing import Loadings
from xlrates.arrays import Floats


class StateSpace(NamedTuple):
    """Observations are the loadings at the state, plus independent errors."""

    loadings: Loadings
    error_variances: Floats
    dynamics: Dynamics


class Prior(NamedTuple):
    """The distribution of the first state."""

    mean: Floats
    covariance: Floats


class Smoothed(NamedTuple):
    """The distribution of the states given all the data. At the last date it is the filter's."""

    log_likelihood: float
    means: Floats
    covariances: Floats
    lag_covariances: Floats  # of each state with the next


def smooth(system: StateSpace, prior: Prior, observations: Floats) -> Smoothed:
    """A missing observation is NaN, and has no weight."""
    loadings, variances, (c, phi, sigma) = system
    known = ~np.isnan(observations)
    values, weights = np.where(known, observations, 0), known / variances
    count, size = len(values), len(c)
    whiten = np.linalg.inv(sigma)
    precision, first = whiten.T @ whiten, np.linalg.inv(prior.covariance)

    diagonal = np.tensordot(weights, loadings.slopes[:, :, None] * loadings.slopes[:, None], 1)
    diagonal[0] += first
    diagonal[1:] += precision
    diagonal[:-1] += phi.T @ precision @ phi
    pull = (weights * (values - loadings.intercepts)) @ loadings.slopes
    pull[0] += first @ prior.mean
    pull[1:] += precision @ c
    pull[:-1] -= phi.T @ precision @ c
    bands = _to_bands(diagonal, -precision @ phi)
    root = linalg.cholesky_banded(bands, lower=True, check_finite=False)
    means = linalg.cho_solve_banded((root, True), pull.ravel(), check_finite=False)
    means = means.reshape(count, size)

    start = means[0] - prior.mean
    squares = (weights * (values - loadings.at(means)) ** 2).sum() + start @ first @ start
    squares += (((means[1:] - c - means[:-1] @ phi.T) @ whiten.T) ** 2).sum()
    volumes = known.sum(axis=0) @ np.log(2 * np.pi * variances) + 2 * np.log(root[0]).sum()
    volumes -= np.linalg.slogdet(first)[1] + 2 * (count - 1) * np.linalg.slogdet(whiten)[1]
    return Smoothed(-0.5 * float(squares + volumes), means, *_covariances(root, size))


def _to_bands(diagonal: Floats, below: Floats) -> Floats:
    """LAPACK's lower band storage of a block tridiagonal matrix."""
    count, size = diagonal.shape[:2]
    columns = np.zeros((count, 3 * size, size))
    columns[:, :size] = diagonal
    columns[:-1, size : 2 * size] = below
    return columns[:, *_band_cells(size)].reshape(count * size, 2 * size).T


def _band_cells(size: int) -> tuple[np.ndarray, np.ndarray]:
    column = np.arange(size)[:, None]
    return column + np.arange(2 * size), column


def _covariances(root: Floats, size: int) -> tuple[Floats, Floats]:
    """V(t) = W(t) + gain(t) V(t+1) gain(t)', summed backwards in strides that double."""
    count = root.shape[1] // size
    columns = np.zeros((count, 3 * size, size))
    columns[:, *_band_cells(size)] = root.T.reshape(count, size, 2 * size)
    inverse = np.linalg.inv(columns[:, :size]).mT
    total, gains = inverse @ inverse.mT, -inverse @ columns[:, size : 2 * size].mT
    reach, stride = gains.copy(), 1
    while stride < count:
        total[:-stride] += reach[:-stride] @ total[stride:] @ reach[:-stride].mT
        reach[:-stride] = reach[:-stride] @ reach[stride:]
        stride *= 2
    return total, gains[:-1] @ total[1:]
