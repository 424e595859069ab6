"""Telling a quote that has gone stale from a rate that is standing still."""

import numpy as np

from xlrates.arrays import Bools, Floats

STILL = 1e-12  # a smaller change of a rate is rounding
_AROUND = 60  # steps on each side of a run, which show how often the rate stands still anyway
_IMPLAUSIBLE = 1e-4
# Still days come in spells, so this many count as one independent draw.
CURVE_SPELL, YIELD_SPELL, SHORT_RATE_SPELL = 1.3, 2.5, 4.0
# Spreads are quoted in whole basis points and move little, so they often repeat.
USUAL, USUAL_FOR_SPREADS = 0.35, 0.7
_SHORTEST_RUN = 3


def is_still(changes: Floats) -> Bools:
    return np.abs(changes) <= STILL


def runs_of(flags: Bools, least: int) -> list[tuple[int, int]]:
    """The start and the stop of each run of at least so many."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return [(start, stop) for start, stop in edges[edges[:, 1] - edges[:, 0] >= least].tolist()]


def stale_runs(still: Bools, spell: float, usual: float = USUAL) -> list[tuple[int, int]]:
    """The runs of still steps that are too long for how the rate moves just before and after.

    A rate that is still on more than the `usual` share of steps, as one set by policy, is never
    called stale.
    """
    stale = []
    for start, stop in runs_of(still, _SHORTEST_RUN):
        sides = still[max(start - _AROUND, 0) : start], still[stop : stop + _AROUND]
        shares = [(side.sum() + 1) / (side.size + 2) for side in sides if side.size >= 10]
        share = max(shares, default=1.0)
        if share < usual and share ** ((stop - start) / spell) < _IMPLAUSIBLE:
            stale.append((start, stop))
    return stale
