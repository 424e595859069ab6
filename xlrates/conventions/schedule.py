"""Coupon dates, counted back from maturity, and the days accrued on each basis."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints, Texts
from xlrates.limits import PAYMENTS

BASES = ("0", "1", "2", "3", "4", "bono-m", "cetes")
FREQUENCIES = (1, 2, 3, 4, 6, 12)
BONO_M_DAYS = 182
_WORTH_A_TABLE = 20_000  # dates
ROLL_DAYS = 4  # how far a printed date may be off its cycle, having been rolled to a business day


class CouponPeriod(NamedTuple):
    """The period that holds the settlement date."""

    coupons_left: Ints  # Excel's COUPNUM
    accrued_days: Ints  # COUPDAYBS
    days: Floats  # COUPDAYS


def runs(counts: Ints) -> tuple[Ints, Ints, Ints]:
    """Lays out `counts` entries for each bond in one list.

    Returns each entry's bond, its position among that bond's entries, and each bond's first entry.
    """
    PAYMENTS.check("bonds", int(counts.sum()))
    counts = counts.astype(np.intp)  # 32 bits in a browser
    starts = np.cumsum(counts) - counts
    bond = np.repeat(np.arange(counts.size), counts)
    return bond, np.arange(bond.size) - starts[bond], starts


def coupon_period(
    settlement: Dates, maturity: Dates, frequency: Ints, basis: Texts
) -> CouponPeriod:
    """A coupon paid on the settlement date belongs to the seller."""
    left = months_between(settlement, maturity) // (12 // frequency)
    left = np.where(basis == "bono-m", days_between(settlement, maturity) // BONO_M_DAYS, left)
    left = left + (coupon_date(maturity, left, frequency, basis) > settlement)
    start = coupon_date(maturity, left, frequency, basis)
    actual = days_between(start, coupon_date(maturity, left - 1, frequency, basis))
    days = period_length(actual, frequency, basis)
    return CouponPeriod(left, counted_days(start, settlement, basis), days)


def period_length(actual: Ints, frequency: Ints, basis: Texts) -> Floats:
    """The days that a basis counts in a period of `actual` days."""
    days = np.where(basis == "3", 365, 360) / frequency
    return np.where((basis == "1") | (basis == "bono-m"), actual, days)


def counted_days(start: Dates, end: Dates, basis: Texts) -> Ints:
    days = days_between(start, end)
    if (is_30_360 := (basis == "0") | (basis == "4")).any():
        return np.where(is_30_360, _days_30_360(start, end, basis == "4"), days)
    return days


def coupon_date(maturity: Dates, periods_back: Ints, frequency: Ints, basis: Texts) -> Dates:
    by_months = months_later(maturity, -periods_back * (12 // frequency))
    return np.where(basis == "bono-m", maturity - periods_back * BONO_M_DAYS, by_months)


def months_later(dates: Dates, months: Ints | int) -> Dates:
    """Adds months to each date. The last day of a month leads to the last day of another."""
    month = dates.astype("datetime64[M]") + months
    day = np.where(_is_month_end(dates), 31, _day(dates))
    last_day = (month + 1).astype("datetime64[D]") - 1
    return np.asarray(np.minimum(month.astype("datetime64[D]") + (day - 1), last_day))


def days_between(start: Dates, end: Dates) -> Ints:
    return np.asarray(end.astype(np.int64) - start.astype(np.int64))


def _days_30_360(start: Dates, end: Dates, is_european: Bools) -> Ints:
    first, last = _day(start), _day(end)
    from_february = ~is_european & _is_february_end(start)
    # Excel looks at the 31st before it moves February's end to the 30th.
    ends_on_30 = (last == 31) & (is_european | (first >= 30))
    last = np.where(ends_on_30 | (from_february & _is_february_end(end)), 30, last)
    first = np.where(from_february, 30, np.minimum(first, 30))
    return 30 * months_between(start, end) + last - first


def months_between(start: Dates, end: Dates) -> Ints:
    return np.asarray(_month(end) - _month(start))


def _tabulated(of_dates: Callable[[Dates], Ints]) -> Callable[[Dates], Ints]:
    """Calendar arithmetic is slow, and a large book has far more payments than there are days."""

    def looked_up(dates: Dates) -> Ints:
        if dates.size < _WORTH_A_TABLE or np.isnat(first := dates.min()):
            return of_dates(dates)
        days = days_between(first, dates)
        if 2 * days.max() > days.size:
            return of_dates(dates)
        return of_dates(first + np.arange(days.max() + 1))[days]

    return looked_up


@_tabulated
def _month(dates: Dates) -> Ints:
    """Months since January 1970."""
    return dates.astype("datetime64[M]").astype(np.int64)


@_tabulated
def _day(dates: Dates) -> Ints:
    return days_between(dates.astype("datetime64[M]").astype("datetime64[D]"), dates) + 1


def _is_month_end(dates: Dates) -> Bools:
    return np.asarray(_day(dates + 1) == 1)


def _is_february_end(dates: Dates) -> Bools:
    return np.asarray(_is_month_end(dates) & (_month(dates) % 12 == 1))
