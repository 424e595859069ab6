"""Filtered historical simulation: past changes at today's volatility (Hull and White, 1998)."""

import numpy as np

from xlrates.arrays import Floats
from xlrates.market.history import Window

# The share of the window's variance in each day's. An average of recent days alone falls to
# nothing while a rate stands still: the VaR would vanish, and the next move would look huge.
LONG_RUN_SHARE = 0.05
_ROWS_AT_ONCE = 512  # few enough that the least decay, 0.5, to this power does not underflow


def rescaled_changes(window: Window, decay: float) -> Floats:
    """Each tenor's change times its volatility today, over its volatility as the change began."""
    path = variances(window.steps**2, decay)
    then = path[window.starts]
    return np.asarray(window.changes * np.sqrt(path[-1] / np.where(then > 0, then, np.inf)))


def rescaled_windows(steps: Floats, decay: float) -> Floats:
    """The same for many windows of one-row changes, each along the last axis."""
    path = variances(np.square(steps).T, decay).T
    scales = path[..., -1:] / np.maximum(path[..., :-1], 1e-300)
    return np.multiply(np.sqrt(scales, out=scales), steps, out=scales)


def variances(squares: Floats, decay: float) -> Floats:
    """The variance forecast before each step and after the last, with time along the first axis.

    It blends the window's mean square with an exponential average that starts from it.
    """
    long_run = squares.sum(axis=0, keepdims=True) / max(len(squares), 1)
    recent = np.vstack([long_run, (1 - decay) * squares])
    # This is scipy.signal.lfilter([1], [1, -decay], recent), whose import takes about a second.
    for first in range(0, len(squares), _ROWS_AT_ONCE):
        rows = recent[first : first + _ROWS_AT_ONCE + 1].T
        powers = decay ** np.arange(rows.shape[-1], dtype=float)
        np.multiply((rows / powers).cumsum(axis=-1), powers, out=rows)
    return np.asarray((1 - LONG_RUN_SHARE) * recent + LONG_RUN_SHARE * long_run)
