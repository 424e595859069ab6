"""Many European options on sets of bonds at once, in a model of normal factors.

Along the direction that moves the set most, the option has Jamshidian's formula. The little that
the other directions add is integrated by Gauss-Hermite.
"""

from functools import cache
from itertools import product

import numpy as np
from scipy import special

from xlrates import roots
from xlrates.arrays import Bools, Floats
from xlrates.shortrate.dynamics import GaussianFactors

_FAR = 40.0  # standard deviations
_CLOSE = 1e-4  # a step this small leaves an error of its square, and the price one of its fourth
_TINY = 1e-300
_VALUES_AT_ONCE = 500_000


def normal_options(
    factors: GaussianFactors,
    expiries: Floats,
    times: Floats,
    values: Floats,
    is_call: bool | Bools,
    points: int = 12,
) -> Floats:
    """A call is the right to take a row of payments, and a put to give them.

    `values` are the payments' present values, with the strike as a negative one at expiry.
    """
    lives = np.broadcast_to(np.maximum(times - expiries[:, None], 0.0), values.shape)
    loadings, covariances = factors.loadings(lives), factors.covariance_at(expiries)
    signs, count = np.where(is_call, 1.0, -1.0) + np.zeros(expiries.size), factors.speeds.size
    if count == 1:
        return _along_one(values, loadings[..., 0] * np.sqrt(covariances[:, 0]), signs)
    if not np.isfinite(covariances).all():
        return np.full(expiries.size, np.nan)
    variances, axes = np.linalg.eigh(covariances)
    loadings = loadings @ (axes * np.sqrt(variances.clip(0))[:, None])
    main = (values[..., None] * loadings).sum(axis=1) + _TINY
    # The first of these orthonormal axes is that of `main`, or its opposite.
    axes = np.linalg.svd((main / np.abs(main).max(axis=1, keepdims=True))[..., None])[0]
    loadings = loadings @ (axes * np.sign((axes[..., 0] * main).sum(axis=1))[:, None, None])
    nodes, weights = _hermite(points, count - 1)
    prices, size = [], max(1, _VALUES_AT_ONCE // (weights.size * values.shape[1]))
    for start in range(0, expiries.size, size):
        part = slice(start, start + size)
        along, rest = loadings[part, None, :, 0], loadings[part, :, 1:].swapaxes(1, 2)
        given = values[part, None] * np.exp(nodes @ rest - (rest * rest).sum(1, keepdims=True) / 2)
        prices.append(_along_one(given, along, signs[part, None]) @ weights)
    return np.concatenate(prices)


def _along_one(values: Floats, loadings: Floats, signs: Floats) -> Floats:
    """Newton's method finds the state at which what is received equals what is paid, in logs."""
    scaled = values * np.exp(-loadings * loadings / 2)
    received, paid = np.maximum(scaled, 0.0), np.maximum(-scaled, 0.0)
    terms = np.stack([received, paid, received * loadings, paid * loadings], axis=-2)

    def equation(state: Floats) -> tuple[Floats, Floats]:
        if state.any():
            sums = (terms @ np.exp(-loadings * state[..., None])[..., None])[..., 0]
        else:
            sums = terms.sum(axis=-1)
        levels = sums[..., :2] + _TINY
        slopes = sums[..., 2:] / levels
        step = np.log(levels[..., 0] / levels[..., 1])
        step /= np.maximum(slopes[..., 0] - slopes[..., 1], 1e-100)
        step = np.minimum(np.maximum(state + step, -_FAR), _FAR) - state
        return step, step

    state = roots.newton(equation, np.zeros(values.shape[:-1]), _CLOSE)
    chances = special.ndtr(signs[..., None] * (state[..., None] + loadings))
    return np.asarray(np.maximum(signs * (values * chances).sum(axis=-1), 0.0))


@cache
def _hermite(points: int, dimensions: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.hermite_e.hermegauss(points)
    picks = np.array(list(product(range(points), repeat=dimensions)))
    return nodes[picks], (weights / weights.sum())[picks].prod(axis=1)
