"""The regular dates on which bonds would pay, were none of their periods odd."""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Bools, Dates, Ints
from xlrates.conventions import calendars, schedule
from xlrates.conventions.schedule import ROLL_DAYS
from xlrates.data.tables.holdings.table import Bonds

_A_THURSDAY = np.datetime64("1970-01-01")


class Cycle(NamedTuple):
    """Each bond's regular coupon dates, numbered so that date 0 is its anchor."""

    anchor: Dates
    months: Ints
    days: Ints  # 0 where the step is in months
    avoids_holidays: Bools

    def of(self, bond: Ints) -> "Cycle":
        return Cycle._make(column[bond] for column in self)

    def date(self, number: Ints) -> Dates:
        dates = self.anchor + number * self.days
        if (rows := self.days == 0).any():
            dates[rows] = schedule.months_later(self.anchor[rows], (number * self.months)[rows])
        return dates

    def paid(self, number: Ints) -> Dates:
        """Mexico's government pays on Thursdays, and ends a period early to avoid a holiday."""
        dates = self.date(number)
        if (rows := self.avoids_holidays).any():
            dates[rows] = calendars.rolled(dates[rows], "mexico", "preceding")
        return dates

    def number(self, dates: Dates) -> Ints:
        """Returns the number of the last coupon date that is not after each of `dates`."""
        by_days = schedule.days_between(self.anchor, dates) // np.maximum(self.days, 1)
        by_months = schedule.months_between(self.anchor, dates) // self.months
        number = np.where(self.days > 0, by_days, by_months)
        return number - (self.date(number) > dates)

    def nearby(self, dates: Dates) -> Dates:
        """Returns the coupon date within a weekend of each of `dates`, and NaT if there is none."""
        known = np.where(np.isnat(dates), self.anchor, dates)
        regular = self.date(self.number(known + ROLL_DAYS))
        return np.where(regular >= dates - ROLL_DAYS, regular, np.datetime64("NaT", "D"))


def period_days(bonds: Bonds) -> Ints:
    """Returns the days between coupons, and 0 where the periods are counted in months."""
    days = bonds.terms.period_days
    return np.where(bonds.basis == "bono-m", np.where(days == 0, schedule.BONO_M_DAYS, days), 0)


def cycle_of(bonds: Bonds) -> Cycle:
    """Counts the dates back from maturity, unless a coupon date shows an odd last period."""
    terms = bonds.terms
    days, anchor = period_days(bonds), bonds.maturity.copy()
    is_mexican = (terms.market == "mexico") & (days % 7 == 0) & (days > 0)
    if is_mexican.any():
        # A maturity that a holiday has moved is off the cycle itself.
        due = anchor + (_A_THURSDAY - anchor).astype(np.int64) % 7
        is_mexican &= calendars.rolled(due, "mexico", "preceding") == anchor
        anchor = np.where(is_mexican, due, anchor)
    cycle = Cycle(anchor, 12 // bonds.frequency, days, is_mexican)
    for dates in (terms.coupon_date, terms.first_coupon, terms.last_coupon):
        if not (is_blank := np.isnat(dates)).all():
            nearby = cycle.nearby(dates)
            is_off = np.where(dates is terms.last_coupon, nearby != dates, np.isnat(nearby))
            cycle = cycle._replace(anchor=np.where(is_off & ~is_blank, dates, cycle.anchor))
    return cycle._replace(avoids_holidays=is_mexican & (cycle.anchor == anchor))
