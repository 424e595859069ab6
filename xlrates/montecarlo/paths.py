"""The simulated factors themselves: whole paths, and quantiles over paths."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, limits
from xlrates.arrays import Floats, Ints
from xlrates.errors import InputError
from xlrates.kernels import threads
from xlrates.messages import Message
from xlrates.montecarlo.blocks import Block, abreast, cut
from xlrates.montecarlo.grid import check_steps
from xlrates.montecarlo.plan import (
    EULER_STEPS_PER_YEAR,
    RATE,
    SIGMA,
    THETA,
    Plan,
    make_plan,
    uses_euler,
)
from xlrates.montecarlo.settings import Settings
from xlrates.montecarlo.streaming_quantiles import streamed_quantiles
from xlrates.names import choose
from xlrates.shortrate.dynamics import Binomial
from xlrates.shortrate.model import ShortRateModel, strict_probability
from xlrates.shortrate.overflow import finite_result

FAN = (0.05, 0.25, 0.5, 0.75, 0.95)
FEW_PATHS = Settings(paths=10, variance_reduction="none")

_FIELDS = np.array([RATE, THETA, SIGMA], np.int64)
_ROWS_PER_YEAR = 52.0
_VALUES_AT_ONCE = 4_000_000
_KEPT_VALUES = limits.Limit(100_000_000, Message("paths times steps"))


@dataclass(frozen=True)
class SimulatedPaths:
    time: Floats  # from zero
    values: Floats  # by time and path


def path_times(model: ShortRateModel, horizon: float, settings: Settings) -> Floats:
    """From zero to `horizon`: every Euler step, or else every week, unless steps are given."""
    years = float(checks.positive("horizon", horizon))
    usual = EULER_STEPS_PER_YEAR if uses_euler(model, settings) else _ROWS_PER_YEAR
    if isinstance(process := model.dynamics, Binomial):
        usual = process.steps_per_year
    per_year = settings.steps_per_year or model.periods_per_year or usual
    check_steps(years * per_year)
    return np.append(np.arange(max(1, np.ceil(years * per_year - 1e-9))) / per_year, years)


@np.errstate(all="ignore")
def simulate_paths(
    model: ShortRateModel,
    horizon: float,
    settings: Settings = FEW_PATHS,
    factor: str = "r",
    executor: Executor | None = None,
) -> SimulatedPaths:
    """With variance reduction, each second path mirrors the one before it."""
    times, (position, unit) = path_times(model, horizon, settings), _factor(model, factor)
    _KEPT_VALUES.check("paths", len(times) * settings.paths)
    if not uses_euler(model, settings):
        # The steps asked for are the rows. A scheme that needs shorter ones still takes them.
        settings = replace(settings, steps_per_year=None)
    values = np.full((len(times), settings.paths), model.dynamics.factors_today[position])
    for rows, drawn in factor_values(model, times[1:], settings, [position], executor):
        values[1 + rows] = drawn[:, 0, : settings.paths]
    values *= unit
    return SimulatedPaths(times, values)


@np.errstate(all="ignore")
def simulate_quantiles(
    model: ShortRateModel,
    horizons: ArrayLike,
    probabilities: ArrayLike = FAN,
    settings: Settings | None = None,
    factor: str = "r",
    executor: Executor | None = None,
) -> Floats:
    """By horizon and probability."""
    asked, settings = checks.non_negative("horizons", horizons).ravel(), settings or Settings()
    levels = strict_probability("probabilities", probabilities).ravel()
    require_tail(levels, settings.paths)
    position, unit = _factor(model, factor)
    times, places = np.unique(np.append(asked, 0.0), return_inverse=True)
    quantiles = np.full((len(times), len(levels)), model.dynamics.factors_today[position])
    if len(times) > 1:
        quantiles[1:] = _quantiles(model, times[1:], levels, settings, position, executor)
    return unit * quantiles[places[:-1]]


def _quantiles(
    model: ShortRateModel,
    times: Floats,
    levels: Floats,
    settings: Settings,
    position: int,
    executor: Executor | None,
) -> Floats:
    plan, field = make_plan(model, times, settings), _FIELDS[[position]]
    if (found := streamed_quantiles(plan, field, levels, executor)) is not None:
        return found + plan.shift.rate(times)[:, None] if plan.shift and field == RATE else found
    found = np.empty((len(times), len(levels)))
    for rows, drawn in factor_values(model, times, settings, [position], executor):
        drawn.sort()  # faster than the partition that several quantiles would take
        spots = levels * (drawn.shape[-1] - 1)
        low, high = (drawn[:, 0, round_(spots).astype(int)] for round_ in (np.floor, np.ceil))
        found[rows] = low + (high - low) * (spots % 1)
    return found


def require_tail(levels: Floats, paths: int) -> None:
    thinnest = float(np.minimum(levels, 1 - levels).min(initial=0.5))
    if round(thinnest * paths, 9) < 1:
        raise InputError(
            "{paths:,} paths are too few for a tail of {tail:g}. Use at least {needed:,.0f} paths.",
            paths=paths,
            tail=thinnest,
            needed=min(1e18, np.ceil(round(1 / thinnest, 6))),
        )


def factor_values(
    model: ShortRateModel,
    times: Floats,
    settings: Settings,
    positions: list[int],
    executor: Executor | None = None,
) -> Iterator[tuple[Ints, Floats]]:
    """Some of the ascending positive `times` at a time: their indices, and the values there by
    time, factor and path. Only the paths' present state is kept in between."""
    plan, fields = make_plan(model, times, settings), _FIELDS[positions]
    ends, records = np.flatnonzero(plan.grid.is_recorded) + 1, plan.grid.records
    blocks = [Block(plan, *part) for part in cut(range(plan.layout.blocks), abreast(plan))]
    size = max(1, _VALUES_AT_ONCE // plan.layout.paths)
    for first in range(0, len(ends), size):
        work = partial(_advanced, plan, int(ends[first : first + size][-1]), fields)
        blocks, parts = map(
            list, zip(*threads.in_order(work, blocks, plan.use_compiled, executor), strict=True)
        )
        rows = np.flatnonzero((records >= first) & (records < first + size))
        values = np.concatenate(parts, axis=-1)[records[rows] - first]
        if plan.shift:
            values[:, fields == RATE] += plan.shift.rate(times[rows])[:, None, None]
        yield rows, finite_result(values)


def _advanced(plan: Plan, until: int, fields: Ints, block: Block) -> tuple[Block, Floats]:
    with np.errstate(all="ignore"):
        records = np.concatenate(list(block.advance(plan, until, fields)))
    by_side = records.reshape(*records.shape[:2], plan.layout.sides, -1)
    return block, by_side.swapaxes(2, 3).reshape(records.shape)


def _factor(model: ShortRateModel, factor: str) -> tuple[int, float]:
    units = model.factor_units
    name = choose("factor", factor, units)
    return list(units).index(name), units[name]
