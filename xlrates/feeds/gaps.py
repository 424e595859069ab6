"""The dates that a stored history lacks."""

import datetime as dt
import statistics
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from xlrates.feeds.services import Observed

_LONGEST_CLOSURE = 6  # days from one quote to the next, as over Holy Week
_NEIGHBOURS = 5
_MOST_SPACINGS = 1.8  # so that one missing month or week shows

_FIRST_CALENDAR_YEAR = 1996  # of the bond market's calendar in the library holidays
# The market was open, but the Treasury's files lack some tenors or all.
_UNQUOTED_DAYS = ("2001-09-11", "2008-12-10", "2008-12-18", "2008-12-24", "2010-10-11")
_WITHOUT_30_YEARS = np.datetime64("2002-02-19"), np.datetime64("2006-02-08")


def long_gaps(dates: Iterable[dt.date]) -> list[tuple[dt.date, dt.date]]:
    """The pairs of consecutive dates that are further apart than those around them."""
    pairs = list(pairwise(sorted(dates)))
    days = [(later - sooner).days for sooner, later in pairs]
    gaps = []
    for gap, length in enumerate(days):
        if length <= _LONGEST_CLOSURE:
            continue
        around = days[max(gap - _NEIGHBOURS, 0) : gap] + days[gap + 1 : gap + 1 + _NEIGHBOURS]
        if around and length > _MOST_SPACINGS * statistics.median(around):
            gaps.append(pairs[gap])
    return gaps


def incomplete_treasury_years(known: Observed, first: dt.date, last: dt.date) -> set[int]:
    """The years with a business day that has no quote, or lacks a tenor that was quoted earlier."""
    days = np.arange(np.datetime64(first), np.datetime64(last) + 1)
    days = days[np.is_busday(days, holidays=_closures(first.year, last.year))]
    stored = {name: np.array(sorted(known[name]), "datetime64[D]") for name in known if known[name]}
    is_missing = ~np.isin(days, np.concatenate([days[:0], *stored.values()]))
    for name, dates in stored.items():
        is_due = days > dates[0]
        if name == "30Y":
            is_due &= (days < _WITHOUT_30_YEARS[0]) | (days > _WITHOUT_30_YEARS[1])
        is_missing |= is_due & ~np.isin(days, dates)
    return {day.year for day in days[is_missing].tolist()}


def _closures(first_year: int, last_year: int) -> list[str]:
    import holidays

    early = range(first_year, min(last_year + 1, _FIRST_CALENDAR_YEAR))
    calendars = (
        holidays.financial_holidays("USGS", years=range(first_year, last_year + 1)),
        holidays.financial_holidays("NYSE", years=early),
        holidays.country_holidays("US", years=early),
    )
    return [*_UNQUOTED_DAYS, *(str(day) for calendar in calendars for day in calendar)]
