"""Exact quantiles of more paths than are kept, after Munro and Paterson (1980).

Every value is counted in a fine histogram, and kept only if its bin can still hold an answer. As
the paths come in, fewer bins can, so memory grows as the square root of the paths.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlrates.arrays import Bools, Floats, Ints
from xlrates.kernels import compiler, threads
from xlrates.kernels.portable import Lanes, portable, where
from xlrates.montecarlo.blocks import Block, cut
from xlrates.montecarlo.plan import Plan
from xlrates.shortrate.overflow import finite_result

Counts: TypeAlias = NDArray[np.int32]

_FEWEST_PATHS = 50_000  # with fewer, too little can be dropped
_DEVIATIONS = 5.5  # of a rank. A miss is noticed, and costs only time
_PATHS_A_BIN, _MOST_BINS = 500, 1_500_000  # the latter over all times
_MOST_CANDIDATES = 30_000_000
_FIRST_BLOCKS, _GROWTH, _BLOCKS_A_TASK = 4, 0.35, 96
_SIGNATURE = "i8(f8[:, ::1], f8[:, ::1], b1[:, ::1], i4[:, ::1], f8[::1], i4[::1])"


class Candidates(NamedTuple):
    """The values that may still turn out to be a quantile."""

    values: Floats
    cells: Counts  # of each, in the flattened histogram

    def within(self, is_open: Bools) -> "Candidates":
        chosen = np.flatnonzero(is_open.take(self.cells))
        return Candidates(self.values[chosen], self.cells[chosen])


def streamed_quantiles(
    plan: Plan, field: Ints, levels: Floats, executor: Executor | None
) -> Floats | None:
    """Returns the quantiles by time and level, or None if the caller must sort all the paths."""
    times, total = int(plan.grid.is_recorded.sum()), plan.layout.paths
    bins = min(total // _PATHS_A_BIN, _MOST_BINS // times)
    if total < _FEWEST_PATHS or bins < _FEWEST_PATHS // _PATHS_A_BIN:
        return None
    scales, is_open = _scales(plan, field, levels, bins), np.ones((times, bins), bool)
    counts, candidates, done = np.zeros((times, bins), np.int32), list[Candidates](), 0
    while done < plan.layout.blocks:
        numbers = range(done, plan.layout.blocks)[: max(_FIRST_BLOCKS, int(_GROWTH * done))]
        tasks = cut(numbers, min(_BLOCKS_A_TASK, -(-len(numbers) // threads.core_count())))
        work = partial(_sifted, plan, field, scales, is_open)
        for counted, sifted in threads.in_order(work, tasks, plan.use_compiled, executor):
            counts += counted
            candidates.append(sifted)
            if sum(each.values.size for each in candidates) > max(_MOST_CANDIDATES, 3 * total):
                return None
        is_open, done = is_open & _still_possible(counts, levels, total), numbers.stop
        for n, each in enumerate(candidates):
            candidates[n] = each.within(is_open)
    quantiles = _selected(counts, is_open, candidates, levels * (total - 1))
    return None if quantiles is None else quantiles[plan.grid.records]


def _scales(plan: Plan, field: Ints, levels: Floats, bins: int) -> Floats:
    """Where each time's bins start, and how many go to a unit, from the first block."""
    runs = Block(plan, 0).advance(plan, len(plan.grid.lengths), field)
    ends = levels.min() / 3, 1 - (1 - levels.max()) / 3
    low, high = finite_result(np.hstack([np.quantile(run[:, 0], ends, axis=1) for run in runs]))
    return np.column_stack([low, bins / np.maximum(high - low, 1e-200)])


def _cells_at(counts: Counts, ranks: Ints) -> tuple[Ints, Ints]:
    """By time and rank: the cell that holds the value of that rank, and its rank in the cell."""
    through = counts.cumsum(dtype=np.int64)
    places = ranks + through[counts.shape[1] - 1] * np.arange(len(counts))[:, None]
    cells = through.searchsorted(places, "right")
    return cells, places - through[cells] + counts.take(cells)


def _still_possible(counts: Counts, levels: Floats, total: int) -> Bools:
    seen = int(counts[0].sum())
    deviation = np.sqrt(levels * (1 - levels) * seen * (1 - seen / total))
    reach = _DEVIATIONS * deviation + _DEVIATIONS**2 / 3 + 2
    ranks = np.append(levels * seen - reach, levels * seen + reach)
    cells = _cells_at(counts, ranks.clip(0, seen - 1).astype(np.int64))[0]
    # A quantile beyond all that has been seen may lie in any bin on that side.
    starts = np.arange(len(counts))[:, None] * counts.shape[1]
    cells = np.select([ranks < 0, ranks >= seen], [starts, starts + counts.shape[1] - 1], cells)
    edges = np.zeros(counts.size + 1, np.int32)
    np.add.at(edges, cells[:, : levels.size], 1)
    np.add.at(edges, cells[:, levels.size :] + 1, -1)
    return np.asarray(edges[:-1].cumsum(dtype=np.int32).reshape(counts.shape) > 0)


def _selected(
    counts: Counts, is_open: Bools, candidates: list[Candidates], positions: Floats
) -> Floats | None:
    neighbours = np.append(np.floor(positions), np.ceil(positions)).astype(np.int64)
    cells, ranks = _cells_at(counts, neighbours)
    if not is_open.take(cells).all():
        return None
    is_needed = np.zeros(is_open.size, bool)
    is_needed[cells] = True
    needed = [each.within(is_needed) for each in candidates]
    values, owners = map(np.concatenate, zip(*needed, strict=True))
    order = np.lexsort((values, owners))
    low, high = np.hsplit(values[order[owners[order].searchsorted(cells) + ranks]], 2)
    return np.asarray(low + (high - low) * (positions % 1))


def _sifted(
    plan: Plan, field: Ints, scales: Floats, is_open: Bools, numbers: range
) -> tuple[Counts, Candidates]:
    sift = compiled_loop() if plan.use_compiled else _sift
    counts, parts = np.zeros(is_open.shape, np.int32), []
    with np.errstate(all="ignore"):
        for part in cut(numbers, plan.abreast):
            top = 0
            for run in Block(plan, *part).advance(plan, len(plan.grid.lengths), field):
                rows = slice(top, top + len(run))
                values, cells = np.empty(run.size + 1), np.empty(run.size + 1, np.int32)
                count = sift(run[:, 0], scales[rows], is_open[rows], counts[rows], values, cells)
                if count < 0:
                    finite_result(run)
                parts.append((values[:count].copy(), cells[:count] + top * len(counts[0])))
                top = rows.stop
    return counts, Candidates(*map(np.concatenate, zip(*parts, strict=True)))


@portable
def _place(value: Lanes, start: Lanes, per_unit: Lanes, last: float) -> Lanes:
    place = (value - start) * per_unit
    return where(place > 0.0, where(place < last, place, last), 0.0)


def _sift(
    run: Floats, scales: Floats, is_open: Bools, counts: Counts, values: Floats, cells: Counts
) -> int:
    """Counts a run's values, and lists those in open bins. Gives how many, or -1 on overflow."""
    places = _place(run, scales[:, :1], scales[:, 1:], counts.shape[1] - 1.0).astype(np.intp)
    places += np.arange(len(run))[:, None] * counts.shape[1]
    counts += np.bincount(places.ravel(), minlength=counts.size).reshape(counts.shape)
    chosen = np.flatnonzero(is_open.take(places))
    values[: chosen.size], cells[: chosen.size] = run.take(chosen), places.take(chosen)
    return chosen.size if np.isfinite(run).all() else -1


def compiled_loop() -> Callable[..., Any]:
    return compiler.compiled("sift", lambda: _sift_rows, _SIGNATURE)


def _sift_rows(
    run: Floats, scales: Floats, is_open: Bools, counts: Counts, values: Floats, cells: Counts
) -> int:
    width, bins = run.shape[1], counts.shape[1]
    places, chosen = np.empty(width, np.int32), np.empty(width + 1, np.uint32)
    total, overflows = 0, 0
    for n in range(len(run)):
        row, tally, is_wanted = run[n], counts[n], is_open[n]
        start, per_unit, count = scales[n, 0], scales[n, 1], np.uint64(0)
        for i in range(width):
            places[i] = _place(row[i], start, per_unit, bins - 1.0)
            overflows += not abs(row[i]) < np.inf
        for i in range(width):
            place = np.uint32(places[i])
            tally[place] += 1
            chosen[count] = i
            count += np.uint64(is_wanted[place])
        for j in range(count):
            values[total], cells[total] = row[chosen[j]], places[chosen[j]] + n * bins
            total += 1
    return -1 if overflows else total
