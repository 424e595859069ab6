"""The options `from` and `to`, which keep a window of a history's dates."""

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
    if not options.keywords(*OPTIONS):
        return table
    if table.dates is None:
        raise InputError(
            "The options from and to need dates. Select the dates too, or remove the options."
        )
    kept = _is_inside(table.dates, options)
    return replace(table, dates=table.dates[kept], **_other_fields(table, kept))


def _other_fields(table: AnyDated, kept: Bools) -> dict[str, Any]:
    """On the dates kept, less any series that starts after them or ends before them."""
    if isinstance(table, data.RateHistory):
        return {"rates": table.rates[kept]}
    values = (table.values if isinstance(table, data.DatedTable) else table.rates)[kept]
    is_there = np.asarray(~np.isnan(values).all(axis=0))
    if not is_there.any():
        raise InputError("The dates between from and to have no values. Choose other dates.")
    if isinstance(table, data.DatedTable):
        return {"values": values[:, is_there], "names": tuple(compress(table.names, is_there))}
    return {
        "rates": values[:, is_there],
        "tenors": table.tenors[is_there],
        "issuers": tuple(compress(table.issuers, is_there)),
        "labels": tuple(compress(table.labels, is_there)),
    }


def _is_inside(dates: Dates, options: Options) -> Bools:
    first, last = options[FROM], options[TO]
    if first and last and first > last:
        raise InputError(
            "from is {first}, which is after to, {last}. Swap them.",
            first=first.isoformat(),
            last=last.isoformat(),
        )
    kept = np.ones(dates.size, bool)
    if first:
        kept &= dates >= np.datetime64(first)
    if last:
        kept &= dates <= np.datetime64(last)
    if dates.size and not kept.any():
        raise InputError(
            "The options from and to leave no dates: the data run from {first} to {last}. Choose "
            "dates between those.",
            first=str(dates[0]),
            last=str(dates[-1]),
        )
    return kept
