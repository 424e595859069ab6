"""What floaters and linkers follow: an overnight rate over a period, and a price index."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, data
from xlrates.arrays import Bools, Dates, Floats
from xlrates.cashflows.labels import paired_axes
from xlrates.conventions import calendars
from xlrates.conventions.dates import to_dates
from xlrates.conventions.schedule import days_between
from xlrates.data.settings import CHOICES
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose

COMPOUNDING = ("business", "calendar")
_LONGEST_HOLIDAY = 2  # weekdays in a row, as at Easter in Mexico
_TIPS_LAG, _TIPS_DECIMALS, _OLD_GILT_LAG = 3, 5, 8


@entry_point
def compounded_rate(
    history: Any,
    start: ArrayLike,
    finish: ArrayLike,
    *,
    compounding: str = "business",
    year: float = 360,
    market: str | None = None,
    **settings: Any,
) -> Floats:
    """An overnight rate compounded over a period, as a simple annual rate.

    Each rate r holds for the n days until the next. The result is (G - 1) * year / days, where
    G is the product of 1 + r * n / year, or with calendar compounding, of (1 + r / year)^n.

    Parameters
    ----------
    history : Series, DataFrame, path, list of rows or RateHistory
        The dates and the overnight rates.
    start, finish : date or array of dates
        The first day that earns interest, and the day on which the period ends, which earns
        none. They broadcast.
    compounding : str
        "business", as SOFR compounds, or "calendar", as Bondes do.
    year : int
        The days in a year: 360 or 365.
    market : str, optional
        A market, such as "sofr" or "mexico", each of whose business days must have a rate.
        Without it, only a gap of three weekdays or more is refused.
    **settings
        The keywords of `data.read_history`, such as `units="percent"`.

    Returns
    -------
    array
        The rate for each period, as a decimal.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import bonds
    >>> sofr = pd.Series([4.31, 4.30, 4.29, 4.36], pd.bdate_range("2025-01-09", periods=4))
    >>> round(float(bonds.compounded_rate(sofr, "2025-01-09", "2025-01-15")), 7)
    0.0431103
    """
    paired_axes(start=start, finish=finish)
    history = data.read_history(history, **settings)
    if history.dates is None:
        raise InputError(
            "The table `history` has no dates. Select the dates and the rates beside them."
        )
    first, last = np.broadcast_arrays(to_dates("start", start), to_dates("finish", finish))
    if (last <= first).any():
        raise InputError("`finish` must be after `start`. Correct the dates.")
    is_daily = choose("compounding", compounding, COMPOUNDING) == "calendar"
    basis = checks.finite("year", year)
    checks.require("year", basis, (basis == 360) | (basis == 365), Message("360 or 365"))
    dates, rates = history.dates, history.rates / basis
    opening, closing = dates.searchsorted(first, "right") - 1, dates.searchsorted(last) - 1
    _refuse_gaps(dates, first, last, market and choose("market", market, CHOICES["market"]))

    def growth(rows: np.ndarray, days: np.ndarray) -> Floats:
        """The log of what each row's rate earns over so many days."""
        return days * np.log1p(rates[rows]) if is_daily else np.log1p(rates[rows] * days)

    daily_growth = growth(np.arange(dates.size - 1), np.diff(dates).astype(np.int64))
    cumulative = np.concatenate([[0], np.cumsum(daily_growth)])
    second = np.minimum(opening + 1, closing)
    head = growth(opening, days_between(first, dates[second]))
    tail = growth(closing, days_between(dates[closing], last))
    days = days_between(first, last)
    spanning = head + tail + cumulative[closing] - cumulative[second]
    total = np.where(opening == closing, growth(opening, days), spanning)
    return np.asarray(np.expm1(total) * basis / days)


@entry_point
@np.errstate(all="ignore")
def index_ratio(
    dates: Any,
    levels: ArrayLike | None,
    settlement: ArrayLike,
    base_date: ArrayLike,
    *,
    lag: int | None = None,
    decimals: int | None = None,
    **settings: Any,
) -> Floats:
    """An inflation-linked bond's index ratio: the index at settlement over that at its base date.

    A daily index is read on the day. A monthly one is read `lag` months earlier, interpolated by
    the day of the month, and rounded to five decimals, as for TIPS (31 CFR 356, Appendix B).

    Parameters
    ----------
    dates : array of dates, or a table
        The dates of the index. Or the whole history: a Series by date, a DataFrame or a path.
    levels : array, or None
        The level of the index on each date. None where `dates` is the whole history.
    settlement, base_date : date or array of dates
        The day for which the ratio is wanted, and the day from which the bond is indexed. They
        broadcast.
    lag : int, optional
        The months by which a monthly index lags, three by default. With eight, as for the older
        gilts, the level is not interpolated.
    decimals : int, optional
        The decimals to which the ratio is rounded. By default five if the index is
        interpolated, and otherwise it is not rounded.
    **settings
        The keywords of `data.read_dated_table`, such as `column="CPI"`.

    Returns
    -------
    array
        The index ratio.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import bonds
    >>> months = pd.PeriodIndex(["1997-10", "1997-11", "1998-07", "1998-08"], freq="M")
    >>> cpi = pd.Series([161.6, 161.5, 163.2, 163.4], months)
    >>> float(bonds.index_ratio(cpi, None, "1998-10-15", "1998-01-15"))
    1.01074
    """
    known, values = _index_history(dates, levels, settings)
    paired_axes(settlement=settlement, base_date=base_date)
    ends = to_dates("settlement", settlement), to_dates("base_date", base_date)
    days = np.array(np.broadcast_arrays(*ends))
    months = known.astype("datetime64[M]")
    if np.unique(months).size < months.size or months.size < 2:
        if lag:
            raise InputError(
                "The table `index_history` is daily, so it already has its lag. Remove the option "
                "`lag`."
            )
        index = _looked_up(known, values, days)
    else:
        lag = _TIPS_LAG if lag is None else checks.whole("lag", lag, 0, 24)
        month = days.astype("datetime64[M]")
        index = _looked_up(months, values, month - lag)
        if lag != _OLD_GILT_LAG:
            opens, closes = month.astype("datetime64[D]"), (month + 1).astype("datetime64[D]")
            later = _looked_up(months, values, month - lag + (days > opens))
            elapsed = (days - opens) / (closes - opens)
            index = _rounded(index + (later - index) * elapsed, _TIPS_DECIMALS)
            decimals = _TIPS_DECIMALS if decimals is None else decimals
    ratio = np.asarray(index[0] / index[1])
    return ratio if decimals is None else _rounded(ratio, checks.whole("decimals", decimals, 0, 15))


def _index_history(dates: Any, levels: Any, settings: dict[str, Any]) -> tuple[Dates, Floats]:
    """The dates that have a level, oldest first, and their levels."""
    if levels is not None:
        # Two Series are aligned by their labels.
        dates = {"date": dates, "level": levels if hasattr(dates, "iloc") else np.asarray(levels)}
    table = data.read_dated_table(dates, argument="index_history", **settings)
    if len(table.names) > 1:
        raise InputError(
            "The table `index_history` has the series {names}. Choose one with the option "
            "`column`.",
            names=", ".join(table.names[:15]),
        )
    is_known = ~np.isnan(table.values[:, 0])
    return table.dates[is_known], checks.positive("index_history", table.values[is_known, 0])


def _rounded(values: Floats, decimals: int) -> Floats:
    """Halves go up, as when the Treasury cuts to one more decimal and then rounds."""
    return np.asarray(np.floor(values * 10.0**decimals + 0.5 + 1e-7) / 10.0**decimals)


def _looked_up(known: np.ndarray, values: Floats, wanted: np.ndarray) -> Floats:
    rows = known.searchsorted(wanted).clip(0, known.size - 1)
    if (is_absent := known[rows] != wanted).any():
        raise InputError(
            "The table `index_history` has no value for {date}. Add it.",
            date=str(wanted[is_absent].flat[0]),
        )
    return np.asarray(values[rows])


def _refuse_gaps(dates: Dates, first: Dates, last: Dates, market: str | None) -> None:
    """Past the history's end, a weekday may be a holiday or a rate that is not yet known."""
    open_days = calendars.calendar(market, dates) if market else np.busdaycalendar()
    _refuse_missing(first < dates[0], first)
    absent = np.busday_offset(dates + 1, 0, "following", busdaycal=open_days)
    following = np.append(dates[1:], np.datetime64("9999-12-31"))
    allowed = np.where(np.arange(dates.size) < dates.size - 1, 0 if market else _LONGEST_HOLIDAY, 0)
    gaps = np.flatnonzero(np.busday_count(dates + 1, following, busdaycal=open_days) > allowed)
    # The first gap that is not over when the period starts. The history's end is always one.
    gap = gaps[following[gaps].searchsorted(first, "right").clip(0, gaps.size - 1)]
    _refuse_missing(absent[gap] < last, np.maximum(absent[gap], first))


def _refuse_missing(rows: Bools, dates: Dates) -> None:
    if np.any(rows):
        raise InputError(
            "The table `history` has no rate for {date}. Give a rate for every business day of "
            "the period. If that day is a holiday, add the option `market`.",
            date=str(np.asarray(dates)[rows].flat[0]),
        )
