"""Rows that are no market day of the history's own frequency."""

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.market.stale_quotes import CURVE_SPELL, STILL, stale_runs

_OTHER_FREQUENCY = 1.8  # times the usual step, or that part of it
_NEIGHBOURS, _MOST_OF_THEM = 9, 6
# With a year of rows at the latest frequency, that is plainly the one meant.
_ENOUGH_FINE_STEPS = 250


def working_days(dates: Dates) -> Ints:
    """From each date to the next."""
    weeks, weekday = np.divmod(dates.astype(np.int64) + 3, 7)  # from a Monday
    return np.maximum(np.diff(5 * weeks + np.minimum(weekday, 5)), 1)


def is_unusual(steps: Ints, usual: float) -> Bools:
    return (steps >= _OTHER_FREQUENCY * usual) | (steps * _OTHER_FREQUENCY <= usual)


def coarse_start(dates: Dates) -> int:
    """How many rows come before the history changes, for good, to a higher frequency."""
    steps = working_days(dates)
    if steps.size <= _ENOUGH_FINE_STEPS:
        return 0
    is_coarse = steps >= 2.5 * np.median(steps[-_ENOUGH_FINE_STEPS:])
    if is_coarse.sum() < _MOST_OF_THEM:
        return 0
    around = np.convolve(is_coarse, np.ones(_NEIGHBOURS), "same")
    coarse_steps = np.flatnonzero(is_coarse & (around >= _MOST_OF_THEM - 1))
    start = int(coarse_steps[-1]) + 1 if coarse_steps.size else 0
    is_final = steps.size - start >= _ENOUGH_FINE_STEPS and is_coarse[:start].sum() > 0.8 * start
    return start if is_final else 0


def copied_rows(dates: Dates, rates: Floats) -> Bools:
    """Weekends filled from Friday, and a feed's outages that are over. Never the last row."""
    changes = np.diff(rates, axis=0)
    is_copy = np.asarray(~(np.abs(changes) > STILL).any(axis=1) & ~np.isnan(changes).all(axis=1))
    is_dropped = np.zeros(dates.size, dtype=bool)
    if is_copy.sum() < 3:
        return is_dropped
    is_weekend = ~np.is_busday(dates[1:])
    is_daily = np.median(np.diff(dates).astype(np.int64)) == 1
    if is_daily and is_copy[is_weekend].sum() > 0.9 * is_weekend.sum():
        is_dropped[1:] = is_copy & is_weekend
    if (np.count_nonzero(~np.isnan(rates), axis=1) > 1).all():
        open_days = np.flatnonzero(~is_dropped[1:])
        for start, stop in stale_runs(is_copy[open_days], CURVE_SPELL):
            is_dropped[1 + open_days[start:stop]] = stop < open_days.size
    is_dropped[-1] = False
    return is_dropped
