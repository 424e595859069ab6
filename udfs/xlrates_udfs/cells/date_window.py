"""The options `from` and `to`, which keep a window of a history's dates."""

import datetime as dt
from dataclasses import replace
from itertools import compress
from typing import Any, TypeAlias, TypeVar

import numpy as np

from xlrates import data
from xlrates.arrays import Bools, Dates
from xlrates.errors import InputError
from xlrates_udfs.cells.options import Options, date_option

AnyDated: TypeAlias = "data.RateHistory | data.CurveHistory | data.DatedTable"
Dated = TypeVar("Dated", "data.RateHistory", "data.CurveHistory", "data.DatedTable")

FROM = date_option("from", "The first date to use, such as 2005-08-11. Default: the earliest.")
TO = date_option("to", "The last date to use, such as 2006-08-11. Default: the latest.")
OPTIONS = (FROM, TO)


def cut(table: Dated, options: Options) -> Dated:
    """Returns the rows of `table` that are between the options `from` and `to`, inclusive."""
    if not options.keywords(*OPTIONS):
        return table
    if table.dates is None:
        raise InputError(
            "The options `from` and `to` need dates. Select the dates too, or remove the options."
        )
    is_inside = _window(table.dates, options)
    return replace(table, dates=table.dates[is_inside], **_other_fields(table, is_inside))


def _other_fields(table: AnyDated, is_inside: Bools) -> dict[str, Any]:
    """Returns the values inside the window, without any series that has none there."""
    if isinstance(table, data.RateHistory):
        return {"rates": table.rates[is_inside]}
    values = (table.values if isinstance(table, data.DatedTable) else table.rates)[is_inside]
    has_values = np.asarray(~np.isnan(values).all(axis=0))
    if not has_values.any():
        raise InputError("The dates between `from` and `to` have no values. Choose other dates.")
    if isinstance(table, data.DatedTable):
        return {"values": values[:, has_values], "names": tuple(compress(table.names, has_values))}
    names = {key: tuple(compress(getattr(table, key), has_values)) for key in ("issuers", "labels")}
    return {"rates": values[:, has_values], "tenors": table.tenors[has_values], **names}


def _window(dates: Dates, options: Options) -> Bools:
    first, last = options[FROM], options[TO]
    if first and last and first > last:
        raise InputError(
            "The option `from` is {first}, which is after the option `to`, {last}. Swap them.",
            first=first.isoformat(),
            last=last.isoformat(),
        )
    start, end = np.datetime64(first or dt.date.min), np.datetime64(last or dt.date.max)
    is_inside = (dates >= start) & (dates <= end)
    if dates.size and not is_inside.any():
        raise InputError(
            "The options `from` and `to` leave no dates: the data run from {first} to {last}. "
            "Choose dates between those.",
            first=str(dates[0]),
            last=str(dates[-1]),
        )
    return is_inside
