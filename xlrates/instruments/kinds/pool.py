"""Mortgage pools and TBAs at a constant speed, after the Bond Market Association (1999).

Months count 30/360, and the yield compounds twice a year. The face is what is still owed.
"""

import numpy as np

from xlrates import roots
from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.cashflows.irregular import IrregularFlows
from xlrates.conventions import schedule
from xlrates.conventions.schedule import days_between, months_between, months_later, runs
from xlrates.data.tables.holdings.table import POOL, Bonds, first_known
from xlrates.errors import InputError
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.resolved import Resolved, fixed_for_life
from xlrates.messages import Message

_PSA_PLATEAU, _PSA_MONTHS = 0.06, 30  # 100% PSA rises in equal steps to this yearly rate
_STATED_DELAYS = (45, 50, 55, 75)  # as the agencies name them, counting the first day too
_USUAL_MONTHS, _TBA_DAYS = 360, 120
_FASTEST = 0.999


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    return bonds.terms.type == POOL


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    terms, months = bonds.terms, _Months(bonds, context)
    has_duration = terms.duration > 0
    is_unaged = ~np.isnan(terms.psa) & ~has_duration & np.isnan(months.age)
    error = InputError(
        "Its `psa` depends on the age of its loans. Give its `age` in months, or its `issue_date`."
    )
    context.refuse(bonds, is_unaged, error)
    month = np.nan_to_num(months.age)[months.pool] + months.place + 1
    ramp = _PSA_PLATEAU * np.minimum(month / _PSA_MONTHS, 1)
    speeds = first_known(terms.prepayment[months.pool], terms.psa[months.pool] / 100 * ramp)
    if has_duration.any():
        implied = np.zeros(end.size)
        implied[has_duration] = _implied_speeds(bonds.take(has_duration), context)
        speeds = np.where(has_duration[months.pool], implied[months.pool], speeds)
    text = Message(
        "Pools prepay at a constant speed whatever rates do, so their negative convexity is "
        "missing and large moves lose more than is shown."
    )
    context.report(bonds, np.full(end.size, True), "constant_prepayment", "warning", text)
    text = Message("Pools with a publisher's duration prepay at the speed that gives it.")
    context.report(bonds, has_duration, "prepayment_from_duration", "note", text)
    return fixed_for_life(months.flows(speeds.clip(0, _FASTEST)))


class _Months:
    """An entry for each month in which a pool still earns interest."""

    def __init__(self, bonds: Bonds, context: Context) -> None:
        self._bonds, self._today, terms = bonds, context.settlement, bonds.terms
        today, delay = np.full(len(bonds.ids), self._today), _days_of_delay(terms.delay)
        # A TBA is listed under the day on which it settles, and its loans are new.
        is_tba = (bonds.maturity < today + _TBA_DAYS) & (terms.duration > 1)
        last = np.where(is_tba, months_later(bonds.maturity, _USUAL_MONTHS), bonds.maturity)
        # A maturity on the day of payment is that of the last payment, and not of the last month.
        first_day = last.astype("datetime64[M]").astype("datetime64[D]")
        is_payment_day = (days_between(first_day, last) == delay) & (first_day > today)
        last = np.where(is_payment_day, first_day, last)
        self._count = months_between(today, last) + 1
        self._count -= months_later(last, 1 - self._count) <= today
        self.pool, self.place, self._starts = runs(self._count)
        ends = months_later(last[self.pool], self.place + 1 - self._count[self.pool])
        self._dates, opened = ends + delay[self.pool], months_later(last, -self._count)
        self._gone = schedule.counted_days(opened, today, np.asarray("0")).clip(0, 30)
        self._first_days = (30 - self._gone + delay).clip(1)
        since_issue = months_between(terms.issue_date, opened).clip(0)
        by_issue = np.where(np.isnat(terms.issue_date), np.nan, since_issue)
        if_new = np.where(self._count >= _USUAL_MONTHS, 0.0, np.nan)
        self.age = first_known(terms.age, by_issue, if_new)

    def flows(self, speeds: Floats) -> IrregularFlows:
        """Returns the payments, given a yearly prepayment rate (CPR) for each entry."""
        bonds, pool, count = self._bonds, self.pool, self._count[self.pool]
        gross_coupon = first_known(bonds.terms.gross_coupon, bonds.coupon)
        growth = np.log1p(gross_coupon / 12).clip(1e-100)[pool]
        scheduled = np.expm1(-growth * (count - self.place)) / np.expm1(-growth * count)
        logs = np.log1p(-speeds) / 12
        passed = np.cumsum(logs) - logs
        owed = 100 * scheduled * np.exp(passed - passed[self._starts][pool])
        principal = owed - np.append(owed[1:], 0) * (self.place + 1 < count)
        days = np.where(self.place == 0, self._first_days[pool], 30)
        interest, accrued = owed * bonds.coupon[pool] / 12, bonds.coupon * self._gone / 3.6
        columns = self._dates, interest, principal, np.full(pool.size, 0.5), days / 180
        return IrregularFlows(self._today, pool, self._starts, *columns, accrued)


def _days_of_delay(stated: Floats) -> Ints:
    """Returns the days from a month's end to its payment, even if stated from the month's start."""
    days = np.nan_to_num(stated).astype(np.int64)
    return np.select([np.isin(days, _STATED_DELAYS), days >= 30], [days - 31, days - 30], days)


def _implied_speeds(bonds: Bonds, context: Context) -> Floats:
    """Returns the prepayment speed that gives the publisher's duration.

    A faster pool is a shorter one, so bisection finds it. It is 0 where even that is too short.
    """
    months, terms = _Months(bonds, context), bonds.terms
    by_value = 100 * terms.market_value / np.where(bonds.face == 0, np.nan, bonds.face)
    clean = first_known(bonds.price, np.where(np.abs(by_value - 100) < 60, by_value, np.nan), 100.0)

    def is_too_slow(speeds: Floats) -> Bools:
        flows = months.flows(speeds[months.pool])
        ytm = np.nan_to_num(flows.solve_yield(clean + flows.accrued))
        return flows.sensitivities(ytm).modified_duration > terms.duration

    return roots.bisect(is_too_slow, np.zeros(clean.size), _FASTEST, 2e-5)
