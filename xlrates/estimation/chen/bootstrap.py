"""Histories like a given one, for the errors of estimates on series derived from the rate."""

import numpy as np

from xlrates.arrays import Floats
from xlrates.estimation.estimators.increments import Moves

_BLOCK = 12  # moves drawn together, which keeps some clustering of the large ones
_TAIL = 0.1


def resampled_rates(rates: Floats, dt: Floats, count: int) -> Floats:
    """A row per history: the rate's own shocks in another order, under its fitted linear drift."""
    moves, random = Moves.of(rates, dt), np.random.default_rng(2007)
    scale = np.sqrt(moves.before * dt)
    design = np.column_stack([dt, -dt * moves.before]) / scale[:, None]
    (pull, speed), *_ = np.linalg.lstsq(design, moves.change / scale, rcond=None)
    if speed < 0 or pull < 0:
        pull = speed = 0.0
    shocks = moves.change / scale - design @ [pull, speed]
    starts = random.integers(0, dt.size, (dt.size // _BLOCK + 1, 1, count))
    order = (starts + np.arange(_BLOCK)[:, None]).reshape(-1, count)[: dt.size] % dt.size
    drawn = (shocks - shocks.mean())[order] * np.sqrt(dt)[:, None]
    persistence, pulled, floor = 1 - np.minimum(speed * dt, 1), pull * dt, rates.min() / 4
    paths = np.empty((rates.size, count))
    paths[0] = rates[0]
    for step, rate in enumerate(paths[:-1]):
        moved = persistence[step] * rate + pulled[step] + np.sqrt(rate) * drawn[step]
        paths[step + 1] = np.maximum(moved, floor)
    return paths.T


def robust_std_dev(estimates: Floats) -> Floats:
    """Each column's standard deviation, from quantiles: a ratio such as a level has wild tails."""
    low, high = np.quantile(estimates, [_TAIL, 1 - _TAIL], axis=0)
    return (high - low) / (2 * 1.2816)
