"""The simulated factors themselves: whole paths, and quantiles over paths."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, limits
from xlrates.arrays import Floats, Ints
from xlrates.entry_points import entry_point, with_keywords
from xlrates.errors import InputError
from xlrates.kernels import threads
from xlrates.messages import Message
from xlrates.montecarlo.blocks import Block, cut
from xlrates.montecarlo.grid import check_steps
from xlrates.montecarlo.plan import EULER_STEPS_PER_YEAR, RATE, SIGMA, THETA, Plan, uses_euler
from xlrates.montecarlo.settings import Settings
from xlrates.montecarlo.streaming_quantiles import streamed_quantiles
from xlrates.names import choose
from xlrates.results import Result
from xlrates.shortrate.arguments import Time, Times, one_number, to_years
from xlrates.shortrate.dynamics import Binomial
from xlrates.shortrate.model import Model, ShortRateModel, model_of, strict_probability
from xlrates.shortrate.overflow import finite_result
from xlrates.tables import Table

FAN = (0.05, 0.25, 0.5, 0.75, 0.95)
FEW_PATHS = Settings(paths=10, variance_reduction="none")

_FIELDS = np.array([RATE, THETA, SIGMA], np.int64)
_ROWS_PER_YEAR = 52.0
_VALUES_AT_ONCE = 4_000_000
_STORED_VALUES = limits.Limit(100_000_000, Message("paths times steps"))


@dataclass(frozen=True)
class SimulatedPaths(Result):
    """Simulated paths of the short rate, or of another factor.

    Attributes
    ----------
    time
        The years from today, starting at zero.
    values
        The factor, with a row for each time and a column for each path. A rate is a decimal.
    """

    time: Floats
    values: Floats

    def as_table(self) -> Table:
        """A row for each time, with the columns path_1, path_2 and so on."""
        paths = {f"path_{number}": path for number, path in enumerate(self.values.T, 1)}
        return Table({"time": self.time} | paths)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"paths": self.values.shape[1], "horizon": self.time[-1]}.items()


def path_times(model: ShortRateModel, horizon: Time, settings: Settings) -> Floats:
    """Returns the times of a path's rows: each Euler step, or else each week, by default."""
    years = one_number("horizon", to_years("horizon", horizon, checks.positive))
    usual = EULER_STEPS_PER_YEAR if uses_euler(model, settings) else _ROWS_PER_YEAR
    if isinstance(process := model.dynamics, Binomial):
        usual = process.steps_per_year
    per_year = settings.steps_per_year or model.periods_per_year or usual
    check_steps(years * per_year)
    return np.append(np.arange(max(1, np.ceil(years * per_year - 1e-9))) / per_year, years)


@entry_point
@np.errstate(all="ignore")
def simulate_paths(
    model: Model,
    horizon: Time,
    settings: Settings = FEW_PATHS,
    factor: str = "r",
    executor: Executor | None = None,
    **keywords: Any,
) -> SimulatedPaths:
    """Simulates paths of the short rate, or of another factor, with the real-world drift.

    Parameters
    ----------
    model
        A short-rate model, or a fit of one.
    horizon
        The time to simulate: years, or a tenor such as "5Y".
    settings
        A `Settings`. The default has 10 independent paths. With variance reduction, each second
        path mirrors the one before it. Here `steps_per_year` is the number of rows a year, which
        defaults to the model's `periods_per_year`, or else to 52, or 365 with euler.
    factor
        "r" for the short rate, or another of the names in `model.factor_units`.
    executor
        A `concurrent.futures` executor that runs the blocks of paths. It changes no number.
    **keywords
        Any field of `Settings`, such as paths=100_000 or seed=7.

    Returns
    -------
    SimulatedPaths

    Examples
    --------
    >>> from xlrates import montecarlo, shortrate
    >>> model = shortrate.CIR(r0=0.05, kappa=0.3, theta=0.06, sigma=0.08)
    >>> montecarlo.simulate_paths(model, "1Y", paths=3, steps_per_year=12).to_frame().shape
    (13, 3)
    """
    model, settings = model_of(model), with_keywords(settings, keywords)
    times, (position, unit) = path_times(model, horizon, settings), _factor(model, factor)
    _STORED_VALUES.check("paths", len(times) * settings.paths)
    if not uses_euler(model, settings):
        # The steps asked for are the rows. A scheme that needs shorter ones still takes them.
        settings = replace(settings, steps_per_year=None)
    values = np.full((len(times), settings.paths), model.dynamics.factors_today[position])
    for rows, drawn in factor_values(model, times[1:], settings, [position], executor):
        values[1 + rows] = drawn[:, 0, : settings.paths]
    values *= unit
    return SimulatedPaths(times, values)


@entry_point
@np.errstate(all="ignore")
def simulate_quantiles(
    model: Model,
    horizons: Times,
    probabilities: ArrayLike = FAN,
    settings: Settings | None = None,
    factor: str = "r",
    executor: Executor | None = None,
    **keywords: Any,
) -> Floats:
    """Simulates quantiles of the future short rate, or of another factor, for a fan chart.

    They are the sample quantiles of the paths, which have the real-world drift.

    Parameters
    ----------
    model
        A short-rate model, or a fit of one.
    horizons
        Years from today, or tenors such as "28d" or "5Y".
    probabilities
        Each above 0 and below 1. The default is 5%, 25%, 50%, 75% and 95%.
    settings
        A `Settings`. The default has 10,000 paths.
    factor
        "r" for the short rate, or another of the names in `model.factor_units`.
    executor
        A `concurrent.futures` executor that runs the blocks of paths. It changes no number.
    **keywords
        Any field of `Settings`, such as paths=100_000 or seed=7.

    Returns
    -------
    ndarray
        The quantiles, with a row for each horizon and a column for each probability.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import montecarlo, shortrate
    >>> model = shortrate.CIR(r0=0.05, kappa=0.3, theta=0.06, sigma=0.08)
    >>> horizons, levels = ["1Y", "5Y"], [0.05, 0.95]
    >>> quantiles = montecarlo.simulate_quantiles(model, horizons, levels)
    >>> pd.DataFrame(quantiles, index=horizons, columns=levels).round(2)
        0.05  0.95
    1Y  0.03  0.08
    5Y  0.02  0.10
    """
    model, asked = model_of(model), to_years("horizons", horizons).ravel()
    settings = with_keywords(settings or Settings(), keywords)
    levels = strict_probability("probabilities", probabilities).ravel()
    require_tail(levels, settings.paths)
    position, unit = _factor(model, factor)
    times, places = np.unique(np.append(asked, 0.0), return_inverse=True)
    quantiles = np.full((len(times), len(levels)), model.dynamics.factors_today[position])
    if len(times) > 1:
        plan, field = Plan(model, times[1:], settings), _FIELDS[[position]]
        if (streamed := streamed_quantiles(plan, field, levels, executor)) is None:
            for rows, drawn in factor_values(model, times[1:], settings, [position], executor):
                quantiles[1 + rows] = _sorted_quantiles(drawn[:, 0], levels)
        elif plan.shift and field == RATE:
            quantiles[1:] = streamed + plan.shift.rate(times[1:])[:, None]
        else:
            quantiles[1:] = streamed
    return unit * quantiles[places[:-1]]


def _sorted_quantiles(values: Floats, levels: Floats) -> Floats:
    """Sorts each row in place, which is faster than the partitions of `np.quantile`."""
    values.sort()
    ranks = levels * (values.shape[-1] - 1)
    low, high = values[:, np.floor(ranks).astype(int)], values[:, np.ceil(ranks).astype(int)]
    return low + (high - low) * (ranks % 1)


def require_tail(levels: Floats, paths: int) -> None:
    """Refuses a quantile beyond which not even one path is expected."""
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
    """Simulates the factors at `positions`, for a few of the ascending positive `times` at once.

    Yields the indices of those times, and the values by time, factor and path. Only the paths'
    present state is held in between.
    """
    plan, fields = Plan(model, times, settings), _FIELDS[positions]
    ends, records = np.flatnonzero(plan.grid.is_recorded) + 1, plan.grid.records
    blocks = [Block(plan, *part) for part in cut(range(plan.layout.blocks), plan.abreast)]
    size = max(1, _VALUES_AT_ONCE // plan.layout.paths)
    for first in range(0, len(ends), size):
        work = partial(_advanced, plan, int(ends[first : first + size][-1]), fields)
        results = threads.in_order(work, blocks, plan.use_compiled, executor)
        blocks, parts = map(list, zip(*results, strict=True))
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
