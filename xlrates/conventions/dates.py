"""Dates as arguments, and the day count by which curves measure time."""

import datetime as dt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates.arrays import Dates, Floats
from xlrates.errors import InputError

DAYS_PER_YEAR = 365  # curves count time as ACT/365
_LAST_DAY = np.datetime64(dt.date.max)


def years_from(today: np.datetime64, dates: Dates) -> Floats:
    """Returns the years to each date, ACT/365. A date that is past counts as today."""
    return np.asarray(np.maximum((dates - today).astype(np.int64), 0) / DAYS_PER_YEAR)


def to_day(argument: str, value: object) -> np.datetime64:
    dates = to_dates(argument, np.asarray(value))
    if dates.size != 1:
        raise InputError("{argument} must be one date.", argument=argument)
    return np.datetime64(dates.flat[0])


def to_dates(argument: str, values: ArrayLike) -> Dates:
    """Numbers are refused: NumPy would count them from 1970, and Excel counts from 1900."""
    error = InputError("{argument} must hold dates only.", argument=argument)
    given = np.asarray(values)
    if given.dtype.kind in "biuf":
        raise error
    try:
        if given.dtype == object and not {dt.date, str}.issuperset(map(type, given.flat)):
            given = np.array(list(map(_local_date, given.flat)), object).reshape(given.shape)
        dates = given.astype("datetime64[D]")
    except (TypeError, ValueError):
        raise error from None
    # NumPy reads the text 20300115 as a year.
    if np.isnat(dates).any() or (given.dtype.kind != "M" and (dates > _LAST_DAY).any()):
        raise error
    return dates


def _local_date(value: Any) -> object:
    """NumPy would take a time with a zone to UTC, which may fall on another day."""
    value = getattr(value, "start_time", value)  # of a pandas Period
    if not isinstance(value, str | dt.date | np.datetime64):
        raise TypeError
    return value.date() if isinstance(value, dt.datetime) else value
