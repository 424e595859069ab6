"""Poisson jumps, as amounts to add to a path around each of its diffusion steps."""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.shortrate.decay_integrals import decayed_time
from xlrates.shortrate.dynamics import OneFactor

BEFORE, AFTER, INTEGRAL = range(3)
NO_KICKS = np.zeros((0, 3, 0))

_AT_ONCE = 100_000


class JumpScheme(NamedTuple):
    process: OneFactor
    use_euler: bool

    def kicks(self, random: np.random.Generator, lengths: Floats, paths: int) -> Floats:
        """By step, then BEFORE, AFTER or INTEGRAL, then path."""
        jumps, kicks = self.process.jumps, np.zeros((len(lengths), 3, paths))
        ends = random.poisson(jumps.intensity * lengths * paths).cumsum()
        for first in range(0, ends[-1], _AT_ONCE):
            arrivals = np.arange(first, min(first + _AT_ONCE, ends[-1]))
            steps = np.searchsorted(ends, arrivals, side="right")
            hit = random.integers(paths, size=steps.size)
            sizes = random.normal(jumps.mean, jumps.sd, steps.size)
            effects = self._effects(lengths[steps], random.random(steps.size))
            for kind, effect in enumerate(effects):
                np.add.at(kicks.reshape(-1), (3 * steps + kind) * paths + hit, sizes * effect)
        return kicks

    def _effects(self, lengths: Floats, moment: Floats) -> tuple[Floats | float, ...]:
        """What a unit jump adds, arriving at the fraction `moment` of its step.

        Its mean effect on the rate and the integral is exact. Where it also raises volatility, it
        goes in at the nearer end of the step, so that the errors of early and late ones cancel.
        """
        if self.use_euler:
            return 0.0, 1.0, 0.0
        speed, elapsed, left = self.process.speed, moment * lengths, (1 - moment) * lengths
        is_early = (not self.process.is_gaussian) & (moment < 0.5) & (speed * elapsed < 1)
        before = np.where(is_early, np.exp(np.minimum(speed * elapsed, 1)), 0.0)
        after = np.where(is_early, 0.0, np.exp(-speed * left))
        integral = decayed_time(speed, left) - before * decayed_time(speed, lengths)
        return before, after, integral
