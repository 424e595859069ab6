"""Reads and checks one series before it is tested or modelled."""

from typing import Any

import numpy as np

from xlrates import checks, data, limits
from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.errors import InputError

_SMALLEST, _LARGEST = 1e-60, 1e60  # fourth powers must stay within floating point
# Holidays close a market for up to two weeks. Past that, and past this many usual steps, two
# rows are not neighbours, and the difference between them is no change.
LONGEST_CLOSURE_DAYS = 14
LONGEST_STEP = 2.5


def checked_series(
    series: Any, difference: bool, dates: Dates | None, least: int = 10
) -> tuple[Floats, Dates | None]:
    """Returns the values or their changes, oldest first, and their dates if these are known."""
    series, dates = _with_dates(series, dates)
    given = np.atleast_1d(np.squeeze(checks.finite("series", series)))
    if given.ndim > 1:
        raise InputError("The series must be one column of numbers, oldest first.")
    limits.DATA_ROWS.check("series", given.size)
    size = float(np.abs(given).max(initial=0))
    if size and not _SMALLEST < size < _LARGEST:
        raise InputError("The values of the series are too large or too small. Change their unit.")
    values = np.diff(given) if difference else given
    if dates is not None and dates.shape != given.shape:
        raise InputError("`dates` must hold one date for each value of the series.")
    if difference and dates is not None:
        is_step = ~breaks(dates)
        values, dates = values[is_step], dates[1:][is_step]
    if values.size < least:
        raise InputError(
            "The series gives {count} values, and at least {least} are needed. Use a longer "
            "series.",
            count=values.size,
            least=least,
        )
    require_variation(values, 1e-12 * size)
    return values, dates


def require_variation(values: Floats, tolerance: float) -> None:
    if np.ptp(values) <= tolerance:
        raise InputError("The series is constant, so there is nothing to test or to fit.")


def time_column(dates: Dates | None, count: int) -> dict[str, Any]:
    """The first column of a table of observations: their dates, or their numbers from 1."""
    return {"observation": np.arange(1, count + 1)} if dates is None else {"date": dates}


def _with_dates(series: Any, dates: Dates | None) -> tuple[Any, Dates | None]:
    """Splits a dated series into its known values and their dates. Any other stays as it is."""
    table = series if isinstance(series, data.DatedTable) else None
    dates = None if dates is None else np.asarray(dates, "datetime64[D]")
    is_pandas = hasattr(series, "iloc")
    if is_pandas and (series.index.dtype.kind not in "iuf" or series.size > len(series)):
        try:
            table = data.read_dated_table(series)
        except InputError:  # its labels are not days: they may be times of day, or names
            series = series.sort_index(kind="stable") if series.index.dtype.kind == "M" else series
    if table is None:
        return series, dates
    if dates is not None and not np.array_equal(np.sort(dates, axis=None), table.dates):
        raise InputError("`dates` differs from the dates of the series itself. Leave it out.")
    if len(table.names) > 1:
        raise InputError(
            "The table `series` has {count} columns of numbers. Select one, or name it with the "
            "option `column`.",
            count=len(table.names),
        )
    is_known = ~np.isnan(table.values[:, 0])
    return table.values[is_known, 0], table.dates[is_known]


def breaks(dates: Dates) -> Bools:
    """For each step from one date to the next, whether it jumps over a hole in the history."""
    return is_long(np.diff(dates).astype(np.int64), LONGEST_CLOSURE_DAYS)


def is_long(steps: Ints, closure: int) -> Bools:
    """Marks the steps that exceed both a market `closure` and 2.5 usual steps, in one unit."""
    usual = float(np.median(steps)) if steps.size else 0.0
    return steps > max(closure, LONGEST_STEP * usual)
