"""The exact step of G2++ and HJM. Euler's is the same formula with other coefficients."""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import Lanes
from xlrates.montecarlo.steps.stepper import State, Stepper, step
from xlrates.shortrate.decay_integrals import decay_averages, loading_products
from xlrates.shortrate.dynamics import GaussianFactors

_NO_VARIANCE = 1e-13  # of a direction, beside the largest


class Coefficients(NamedTuple):
    """x, y and u are the factors, and the digits number the shocks."""

    x_decay: Lanes
    y_decay: Lanes
    u_decay: Lanes
    x0: Lanes
    x1: Lanes
    x2: Lanes
    y0: Lanes
    y1: Lanes
    y2: Lanes
    u0: Lanes
    u1: Lanes
    u2: Lanes
    x_loading: Lanes
    y_loading: Lanes
    u_loading: Lanes
    slope0: Lanes
    slope1: Lanes
    slope2: Lanes
    convexity: Lanes


@step(Coefficients, shocks=3, factors=3)
def gaussian_factors_step(state: State, z: Lanes, c: Coefficients, table: Floats) -> State:
    y, u = state.theta, state.sigma
    x = state.rate - y - u
    gained = c.x_loading * x + c.y_loading * y + c.u_loading * u
    gained = gained + c.slope0 * z[0] + c.slope1 * z[1] + c.slope2 * z[2]
    x = c.x_decay * x + c.x0 * z[0] + c.x1 * z[1] + c.x2 * z[2]
    y = c.y_decay * y + c.y0 * z[0] + c.y1 * z[1] + c.y2 * z[2]
    u = c.u_decay * u + c.u0 * z[0] + c.u1 * z[1] + c.u2 * z[2]
    return State(x + y + u, state.integral + gained, state.exponent + (gained - c.convexity), y, u)


def stepper(process: GaussianFactors, use_euler: bool) -> Stepper:
    unused = 0, 3 - process.speeds.size
    padded = GaussianFactors(np.pad(process.speeds, unused), np.pad(process.covariance, unused))
    coefficients = _euler if use_euler else _exact
    return Stepper(gaussian_factors_step, lambda _, lengths: coefficients(padded, lengths))


def _exact(process: GaussianFactors, lengths: Floats) -> Coefficients:
    roots, inverse = _square_roots(process.covariance_at(lengths))
    elapsed = process.speeds * lengths[:, None]
    areas = decay_averages(elapsed)[1] * lengths[:, None] ** 2
    products = process.speeds[:, None] * loading_products(process.speeds, lengths)
    with_integral = (process.covariance * (areas[:, None, :] - products)).sum(axis=2)
    slopes = (inverse @ with_integral[..., None])[..., 0]
    unexplained = process.integral_variance(lengths) - (slopes**2).sum(axis=1)
    columns = np.exp(-elapsed), roots.reshape(-1, 9), process.loadings(lengths), slopes
    return Coefficients._make([*np.hstack(columns).T, unexplained / 2])


def _euler(process: GaussianFactors, lengths: Floats) -> Coefficients:
    roots, _ = _square_roots(process.covariance * lengths[:, None, None])
    decays = 1 - process.speeds[:, None] * lengths
    return Coefficients._make([*decays, *roots.reshape(-1, 9).T, *[lengths] * 3, *[0.0] * 4])


def _square_roots(covariances: Floats) -> tuple[Floats, Floats]:
    """Returns the roots and their pseudo-inverses. Symmetric ones depend on no sign of LAPACK's."""
    if not np.isfinite(covariances).all():
        return covariances, covariances
    variances, axes = np.linalg.eigh(covariances)
    has_variance = variances > _NO_VARIANCE * variances[:, -1:]
    sizes, back = np.sqrt(np.where(has_variance, variances, 1.0))[:, None], axes.swapaxes(1, 2)
    axes = axes * has_variance[:, None]
    return (axes * sizes) @ back, (axes / sizes) @ back
