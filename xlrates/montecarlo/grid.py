"""The time steps that lead to the times asked for."""

from typing import NamedTuple

import numpy as np

from xlrates import limits
from xlrates.arrays import Bools, Floats, Ints
from xlrates.messages import Message

_SAME = 1e-9  # steps


class Grid(NamedTuple):
    lengths: Floats
    is_recorded: Bools  # whether the step ends on a time that was asked for
    is_detour: Bools  # whether the next step starts where this one did
    records: Ints  # for each time asked for, which of the recorded steps ends on it


def refined_grid(times: Floats, longest: float, fewest: int) -> Grid:
    """Equal steps between ascending positive `times`: none over `longest`, or time / `fewest`."""
    gaps = np.diff(times, prepend=0.0)
    counts = np.maximum(1, np.ceil(np.maximum(gaps / longest, gaps / times * fewest) - _SAME))
    check_steps(counts.sum())
    whole = counts.astype(np.intp)
    is_recorded = np.zeros(whole.sum(), bool)
    is_recorded[whole.cumsum() - 1] = True
    lengths = np.repeat(gaps / counts, whole)
    return Grid(lengths, is_recorded, np.zeros_like(is_recorded), np.arange(len(times)))


def regular_grid(times: Floats, steps_per_year: float) -> Grid:
    """Whole steps. A time inside one is reached by a detour, which leaves the recursion alone."""
    asked = times * steps_per_year
    check_steps(asked[-1])
    nearest = np.rint(asked)
    asked = np.where((nearest > 0) & (np.abs(asked - nearest) < _SAME), nearest, asked)
    ends = np.union1d(asked, np.arange(1, np.floor(asked[-1]) + 1))
    is_detour = (ends != np.floor(ends)) | (ends == 0)
    is_recorded = np.isin(ends, asked)
    lengths = np.where(is_detour, ends - np.floor(ends), 1.0) / steps_per_year
    return Grid(lengths, is_recorded, is_detour, np.searchsorted(ends[is_recorded], asked))


def check_steps(count: float) -> None:
    limits.STEPS.check(Message("The last time, times `steps_per_year`,"), count)
