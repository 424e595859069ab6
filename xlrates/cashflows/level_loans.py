"""Loans with regular periods, whose payments are listed only when they are needed.

A book of mortgages has hundreds of payments a row. Kept as their terms, they take no memory.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.cashflows.irregular import IrregularFlows
from xlrates.cashflows.payments import Payments
from xlrates.cashflows.pricing import Sensitivities
from xlrates.cashflows.repricing import Repricer
from xlrates.conventions.dates import DAYS_PER_YEAR
from xlrates.conventions.schedule import days_between, runs
from xlrates.limits import LAID_OUT_PERIODS, PAYMENTS

_PAYMENTS_AT_ONCE = 50_000  # so that the temporaries stay in the processor's cache


@dataclass(frozen=True, eq=False)
class LevelLoans:
    """Annuities, or loans with equal instalments of principal. The arrays have an element each."""

    settlement: np.datetime64
    maturity: Dates
    frequency: Ints
    counts: Ints  # of the payments left
    coupon: Floats
    growth: Floats  # log(1 + a period's rate) in an annuity, and almost 0 in a linear loan
    redemption: Floats
    ahead: Floats  # the share of the current period that is left, for discounting
    accrued: Floats

    @property
    def life(self) -> Floats:
        return days_between(np.asarray(self.settlement), self.maturity) / DAYS_PER_YEAR

    def take(self, chosen: Ints) -> "LevelLoans":
        columns = {each.name: getattr(self, each.name)[chosen] for each in fields(self)[1:]}
        return replace(self, **columns)

    def payments(self) -> tuple[Payments, Floats]:
        PAYMENTS.check("bonds", size := int(self.counts.sum()))
        starts = (np.cumsum(self.counts) - self.counts).astype(np.intp)
        dates, (amounts, principal) = np.empty(size, self.maturity.dtype), np.empty((2, size))
        for loans in self._parts:
            bond, _, due, interest, repaid = self.take(loans)._periods()
            entries = slice(starts[loans[0]], starts[loans[0]] + bond.size)
            dates[entries], amounts[entries], principal[entries] = due, interest + repaid, repaid
        years = days_between(np.asarray(self.settlement), dates) / DAYS_PER_YEAR
        bond = np.arange(starts.size).repeat(self.counts.astype(np.intp))
        return Payments(bond, dates, years, amounts, starts), principal

    def has_price(self, ytm: Floats) -> Bools:
        return ytm * (1 / self.frequency) > -1

    def price(self, ytm: Floats) -> Floats:
        return self._in_parts(IrregularFlows.price, ytm)

    def sensitivities(self, ytm: Floats) -> Sensitivities:
        return Sensitivities(*self._in_parts(lambda f, y: np.array(f.sensitivities(y)), ytm))

    def solve_yield(self, dirty: Floats) -> Floats:
        if np.isnan(dirty).all():
            return dirty.copy()
        return self._in_parts(IrregularFlows.solve_yield, dirty)

    def repricer(self, ytm: Floats, reach: float, count: int) -> Repricer:
        LAID_OUT_PERIODS.check("bonds", int(self.counts.sum()))
        return self.listed().repricer(ytm, reach, count)

    def listed(self) -> IrregularFlows:
        bond, starts, dates, interest, principal = self._periods()
        step, power = (1 / self.frequency)[bond], np.ones(bond.size)
        power[starts] = self.ahead
        columns = dates, interest, principal, step, power
        return IrregularFlows(self.settlement, bond, starts, *columns, self.accrued)

    def _periods(self) -> tuple[Ints, Ints, Dates, Floats, Floats]:
        """Returns each period's loan, each loan's first period, and the periods' payments.

        The payments are three arrays: their dates, their interest and their principal.
        """
        bond, place, starts = runs(self.counts)
        left, lasts = self.counts[bond] - place, starts + self.counts - 1
        owed = np.expm1(-self.growth[bond] * left) / np.expm1(-self.growth * self.counts)[bond]
        principal = 100 * (owed - np.append(owed[1:], 0))
        principal[lasts] = owed[lasts] * self.redemption
        interest = (100 * self.coupon / self.frequency)[bond] * owed
        return bond, starts, self._dates(bond, left - 1), interest, principal

    def _dates(self, bond: Ints, periods_back: Ints) -> Dates:
        """Gives the dates of `schedule.months_later` faster, from a table of the months' starts."""
        month, first = self.maturity.astype("datetime64[M]"), self.settlement.astype("M8[M]")
        is_month_end = (self.maturity + 1).astype("datetime64[M]") > month
        day = np.where(is_month_end, 30, days_between(month.astype("M8[D]"), self.maturity))
        firsts = np.arange(first, month.max() + 2).astype("M8[D]").astype(np.int64)
        months_back = periods_back * (12 // self.frequency)[bond]
        due = (month - first).astype(np.int64)[bond] - months_back
        return np.minimum(firsts[due] + day[bond], firsts[1:][due] - 1).view("M8[D]")

    @cached_property
    def _parts(self) -> list[Ints]:
        part = np.cumsum(self.counts) // _PAYMENTS_AT_ONCE
        return np.split(np.arange(part.size), np.flatnonzero(np.diff(part)) + 1)

    def _in_parts(
        self, measure: Callable[[IrregularFlows, Floats], Floats], figures: Floats
    ) -> Floats:
        results = [measure(self.take(loans).listed(), figures[loans]) for loans in self._parts]
        return np.concatenate(results, axis=-1)
