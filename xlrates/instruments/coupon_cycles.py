"""The regular dates on which bonds would pay, were none of their periods odd."""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Bools, Dates, Ints
from xlrates.conventions import calendars, schedule
from xlrates.conventions.schedule import SLIP
from xlrates.data.tables.holdings.table import Bonds

_A_THURSDAY = np.datetime64("1970-01-01")


class Cycle(NamedTuple):
    """Date number 0 is the anchor."""

    anchor: Dates
    months: Ints
    days: Ints  # 0 where the step is in months
    avoids_holidays: Bools

    def of(self, bond: Ints) -> "Cycle":
        return Cycle._make(column[bond] for column in self)

    def date(self, number: Ints) -> Dates:
        dates = self.anchor + number * self.days
        if (own := self.days == 0).any():
            dates[own] = schedule.months_later(self.anchor[own], (number * self.months)[own])
        return dates

    def paid(self, number: Ints) -> Dates:
        """Mexico's government pays on Thursdays, and ends a period early to avoid a holiday."""
        dates = self.date(number)
        if (own := self.avoids_holidays).any():
            dates[own] = calendars.rolled(dates[own], "mexico", "preceding")
        return dates

    def number(self, dates: Dates) -> Ints:
        """Of the last date that is not after each of `dates`."""
        by_days = schedule.days_between(self.anchor, dates) // np.maximum(self.days, 1)
        number = np.where(
            self.days > 0, by_days, schedule.months_between(self.anchor, dates) // self.months
        )
        return np.asarray(number - (self.date(number) > dates))

    def nearby(self, dates: Dates) -> Dates:
        """The date of the cycle that each is, give or take a weekend, and NaT where none is."""
        known = np.where(np.isnat(dates), self.anchor, dates)
        found = self.date(self.number(known + SLIP))
        return np.where(found >= dates - SLIP, found, np.datetime64("NaT", "D"))


def cycle_of(bonds: Bonds) -> Cycle:
    """Counted back from maturity, unless a coupon date shows that the last period is odd."""
    terms = bonds.terms
    days = np.where(bonds.basis == "bono-m", terms.period_days, 0)
    days = np.where((bonds.basis == "bono-m") & (days == 0), schedule.BONO_M_DAYS, days)
    anchor, is_mexican = (
        bonds.maturity.copy(),
        (terms.market == "mexico") & (days % 7 == 0) & (days > 0),
    )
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
