"""Blocks of paths on their way through a plan's steps."""

from collections.abc import Iterator

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.montecarlo.generator import JUMPS, Stream, bit_source
from xlrates.montecarlo.jumps import NO_KICKS
from xlrates.montecarlo.plan import Plan
from xlrates.montecarlo.time_stepping import advance_loop

# Rows of normals and of records in one run of steps. More would leave the processor's cache, and
# with fewer the threads would wait for the interpreter's lock.
_ROWS_AT_ONCE = 256


def cut(numbers: range, size: int) -> list[range]:
    return [numbers[first : first + size] for first in range(0, len(numbers), size)]


class Block:
    """Paths whose draws depend only on the seed and the blocks' numbers, so it can run anywhere."""

    def __init__(self, plan: Plan, *numbers: int) -> None:
        settings, layout = plan.settings, plan.layout
        self.number, self.steps_done = numbers[0], 0
        self.widths = [layout.width(number) for number in numbers]
        self.state = np.empty((len(plan.start), layout.sides, sum(self.widths)))
        self.state[:] = plan.start[:, None, None]
        method = "moro" if plan.bridge else settings.normals
        self.stream, *others = (Stream(settings.seed, n, layout.width(n), method) for n in numbers)
        for other in others:
            self.stream.widen(other)
        if plan.jumps:
            sources = (bit_source(settings.seed, JUMPS, number) for number in numbers)
            self.arrivals = [np.random.Generator(source) for source in sources]
        self.owed = np.zeros(0)

    def advance(self, plan: Plan, until: int, fields: Ints) -> Iterator[Floats]:
        """Takes the steps before `until`. Yields runs of records, by time, field and path."""
        _, sides, width = self.state.shape
        grid, loop = plan.grid, advance_loop(plan.step, plan.use_compiled)
        recorded = len(grid.records) / len(grid.lengths) * sides * len(fields)
        steps_at_once = int(_ROWS_AT_ONCE / (plan.step.shocks + min(recorded, 6)))
        if plan.bridge:
            place = divmod(self.number, plan.layout.blocks_a_replicate)
            moves = plan.bridge.moves(plan.settings.seed, *place)
        while (first := self.steps_done) < until:
            self.steps_done = min(until, first + steps_at_once)
            run, count = slice(first, self.steps_done), self.steps_done - first
            normals = self.stream.normals(count * plan.step.shocks, plan.use_compiled)
            normals = normals.reshape(count, plan.step.shocks, -1)
            if plan.bridge:
                self.owed = plan.bridge.steer(normals[..., :width], first, moves, self.owed)
            is_recorded = grid.is_recorded[run]
            records = np.empty((np.count_nonzero(is_recorded), len(fields), sides * width))
            coefficients = plan.coefficients[plan.coefficient_rows[run]]
            moving = normals, coefficients, plan.table, self._kicks(plan, grid.lengths[run])
            recording = is_recorded, grid.is_detour[run], fields, plan.floors[fields]
            loop(self.state, *moving, *recording, records)
            if len(records):
                yield records

    def _kicks(self, plan: Plan, lengths: Floats) -> Floats:
        if not plan.jumps:
            return NO_KICKS
        sides, shape = plan.layout.sides, (len(lengths), 3)
        each = [
            plan.jumps.kicks(random, lengths, sides * width).reshape(*shape, sides, width)
            for random, width in zip(self.arrivals, self.widths, strict=True)
        ]
        return (np.concatenate(each, axis=-1) if each[1:] else each[0]).reshape(*shape, -1)
