"""How often a history was observed, and how long each step between observations is."""

from typing import NamedTuple

import numpy as np

from xlrates import checks
from xlrates.arrays import Dates, Floats, Ints
from xlrates.errors import InputError
from xlrates.messages import Message

BUSINESS_DAYS = 252.0
CALENDAR_DAYS = 365.0
# Periods a year, days in a period, and the days by which a holiday or a month's length moves one.
_CALENDARS = ((52, 7.0, 1), (12, 30.44, 4), (4, 91.31, 6), (2, 182.62, 6), (1, 365.25, 6))
_LONGEST_HOLIDAY = 2  # weekdays in a row
_HOLIDAY_SHARE = 0.06  # no market closes more often
_MOST_PERIODS = 1e6


class Sampling(NamedTuple):
    periods_per_year: float
    steps: Floats  # periods from each observation to the next
    warnings: tuple[Message, ...] = ()


def find_sampling(count: int, dates: Dates | None, periods_per_year: float | None) -> Sampling:
    """The dates count the periods in each step; `periods_per_year` overrides a period's length."""
    if periods_per_year is not None:
        given = checks.finite("periods_per_year", periods_per_year)
        in_range = (given >= 1) & (given <= _MOST_PERIODS)
        requirement = Message("the number of observations in a year, such as 252, 52 or 12")
        checks.require("periods_per_year", given, in_range, requirement)
    if dates is None:
        if periods_per_year is None:
            raise InputError(
                "The history has no dates, so its frequency is unknown. Select the dates too, or "
                'give the option "periods_per_year=252" (business days), 52 (weeks) or 12 '
                "(months)."
            )
        return Sampling(float(periods_per_year), np.ones(count - 1))
    days = np.diff(dates).astype(np.int64)
    if days.min() <= 0:
        raise InputError(
            "The history repeats a date, or is not in order. Keep one rate for each date."
        )
    of_dates, steps = _count_periods(dates, days)
    warnings = () if (steps == 1).all() else (_uneven_warning(dates, days, steps),)
    per_year = of_dates if periods_per_year is None else float(periods_per_year)
    # 360 for business days, as in the papers, is a convention and not a slip.
    if not 2 / 3 < per_year / of_dates < 3 / 2:
        conflict = Message(
            "The option `periods_per_year` is {given:g}, but the dates give {found:.4g}. Remove "
            "it unless the dates are wrong.",
            given=periods_per_year,
            found=of_dates,
        )
        return Sampling(per_year, steps, (conflict, *warnings))
    return Sampling(per_year, steps, warnings)


def _count_periods(dates: Dates, days: Ints) -> tuple[float, Floats]:
    usual = float(np.median(days))
    if usual <= 3 and np.is_busday(dates).mean() > 0.95:
        return BUSINESS_DAYS, _business_days(dates)
    for periods_per_year, length, slack in _CALENDARS:
        steps = np.round(days / length)
        on_time = np.abs(days - steps * length) <= slack
        keeps_pace = abs(days.sum() - steps.sum() * length) <= slack + 0.02 * days.sum()
        if steps.min() >= 1 and np.median(steps) == 1 and on_time.mean() >= 0.9 and keeps_pace:
            return float(periods_per_year), steps
    return CALENDAR_DAYS / usual, days / usual


def _business_days(dates: Dates) -> Floats:
    """Missing weekdays are holidays when they are few and short, and otherwise missing data."""
    steps = np.maximum(np.busday_count(dates[:-1], dates[1:]), 1).astype(np.float64)
    holidays = (steps > 1) & (steps <= 1 + _LONGEST_HOLIDAY)
    if holidays.sum() <= 2 + _HOLIDAY_SHARE * len(steps):
        steps[holidays] = 1
    return steps


def _uneven_warning(dates: Dates, days: Ints, steps: Floats) -> Message:
    longest = int(days.argmax())
    return Message(
        "The dates have gaps or uneven steps ({count} of {total}; the longest is {days} days, to "
        "{date}). Each counts at its true length. Check that no rows are missing.",
        count=int((steps != 1).sum()),
        total=len(steps),
        days=int(days[longest]),
        date=str(dates[longest + 1]),
    )
