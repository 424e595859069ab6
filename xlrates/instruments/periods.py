"""The interest periods that bonds have left, odd ones included, and the payments that they make.

An odd period is cut at the dates of the regular cycle, and each piece accrues as a share of its
own regular period (31 CFR 356, Appendix B; Excel's ODDFPRICE and ODDLPRICE).
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints, is_among
from xlrates.cashflows.irregular import IrregularFlows
from xlrates.conventions import calendars, schedule
from xlrates.conventions.schedule import runs
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.errors import InputError
from xlrates.instruments.context import Context
from xlrates.instruments.coupon_cycles import Cycle, cycle_of
from xlrates.limits import LAID_OUT_PERIODS

# A gilt's ex-dividend date is seven business days before its coupon. Settling on it still earns
# the coupon.
_GILT_EX_DAYS = 6
_Discounting = tuple[Floats, Floats]  # the `step` and the `power` of `IrregularFlows`


@dataclass(frozen=True, eq=False)
class Periods:
    """An entry per regular period, or piece of one, whose interest is not yet paid."""

    bonds: Bonds
    settlement: np.datetime64
    bond: Ints
    starts: Ints
    begin: Dates
    end: Dates
    pays: Bools  # whether it pays at its end, with the interest of the pieces before it
    unit: Floats  # the years in a whole regular period
    share: Floats  # the share of such a period that earns interest
    elapsed: Floats  # the part of that share that lies before settlement
    ahead: Floats  # the share of such a period that lies after settlement, for discounting

    def paid_before(self) -> Ints:
        """How many of its bond's payments precede each entry."""
        count: Ints = np.cumsum(self.pays) - self.pays
        return count - count[self.starts][self.bond]

    def total(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts)

    def next_payment(self) -> Dates:
        return self.end[self.pays & (self.paid_before() == 0)]

    def street_steps(self) -> _Discounting:
        """Compounding by the period, and simple interest once a single payment is left."""
        is_last = self.total(self.pays.astype(np.int64)) == 1
        # Banco de México compounds a last period like any other.
        is_simple = (is_last & (self.bonds.basis != "bono-m"))[self.bond]
        years = self.total(self.unit * self.ahead)[self.bond]
        step = np.where(is_simple, years.clip(0) * self.pays, self.unit)
        return step, np.where(is_simple, 1.0, self.ahead)

    def listed(
        self, rates: Floats, balances: Floats, steps: _Discounting, accrued: Floats | None = None
    ) -> IrregularFlows:
        """Returns the payments, given each entry's yearly rate and the share of the face it owes.

        `accrued`, where it is not NaN, is what has been earned at other rates before settlement.
        """
        terms, is_next = self.bonds.terms, self.paid_before() == 0
        earning = 100 * rates * balances * self.unit
        ours = self.total(earning * self.elapsed)
        accrued = ours if accrued is None else first_known(accrued, ours)
        interest = np.zeros(self.bond.size)
        interest[self.pays] = np.bincount(np.cumsum(self.pays) - self.pays, earning * self.share)
        first = np.flatnonzero(self.pays & is_next)
        interest[first] += accrued - ours
        is_ex = self._is_ex_dividend()
        accrued = accrued - interest[first] * is_ex
        interest[first[is_ex]] = 0
        principal = 100 * (balances - np.append(balances[1:], 0))
        lasts = np.append(self.starts[1:], self.bond.size) - 1
        principal[lasts] = balances[lasts] * first_known(terms.redemption, 100.0)
        markets = np.where(terms.market == "us-treasury", calendars.FEDWIRE, terms.market)
        markets[self.bonds.basis == "bono-m"] = ""
        dates = self.end
        if any(markets):
            dates = calendars.rolled(dates, markets[self.bond], "following")
        columns = dates, interest, principal, *steps
        return IrregularFlows(self.settlement, self.bond, self.starts, *columns, accrued)

    def _is_ex_dividend(self) -> Bools:
        """Whether the seller keeps the next coupon. A date of an earlier period is ignored."""
        terms, since = self.bonds.terms, self.bonds.terms.ex_dividend.copy()
        is_current = since > self.begin[self.starts]
        if (is_gilt := (terms.market == "gilt") & ~is_current).any():
            due = self.next_payment()[is_gilt]
            since[is_gilt] = calendars.rolled(due, "gilt", "following", -_GILT_EX_DAYS)
        return (is_current | is_gilt) & (since <= self.settlement)


def are_regular(bonds: Bonds, settlement: np.datetime64) -> Bools:
    """Whether maturity and frequency alone give all the periods that are left."""
    terms = bonds.terms
    is_usual = (terms.market == "") & is_among(terms.period_days, (0, schedule.BONO_M_DAYS))
    is_usual &= ~(terms.ex_dividend <= settlement) & np.isnat(terms.last_coupon)
    if np.isnat([terms.issue_date, terms.first_coupon, terms.coupon_date]).all():
        return is_usual
    cycle = cycle_of(bonds)
    is_new = terms.issue_date > cycle.date(cycle.number(np.full(len(bonds.ids), settlement)))
    is_new |= terms.first_coupon > settlement
    return is_usual & ~is_new & (cycle.anchor == bonds.maturity)


def lay_out(bonds: Bonds, context: Context, end: Dates, by_days: bool = False) -> Periods:
    """Lists each bond's periods up to `end`.

    With `by_days`, a period on ACT/360 or ACT/365 earns interest for its actual days.
    """
    terms, cycle = bonds.terms, cycle_of(bonds)
    today = np.full(end.size, context.settlement)
    first = _first_coupons(bonds, context, cycle)
    unpaid = np.where(first > today, np.fmin(terms.issue_date, today), today)
    lowest = cycle.number(np.fmin(unpaid, terms.last_coupon))
    lowest += cycle.avoids_holidays & (cycle.paid(lowest + 1) <= today)
    sizes = cycle.number(end - 1) + 1 - lowest
    LAID_OUT_PERIODS.check("bonds", int(sizes.sum()))
    bond, place, starts = runs(sizes)
    closes = cycle.of(bond).paid(lowest[bond] + place + 1)
    opens = np.roll(closes, 1)
    opens[place == 0] = cycle.paid(lowest)[sizes > 0]
    issue, last, today = terms.issue_date[bond], terms.last_coupon[bond], today[bond]
    finish = np.minimum(closes, end[bond])
    begin = np.minimum(np.fmax(opens, issue), finish)
    is_early = (closes < first[bond]) | (closes <= issue)
    is_final = np.append(bond[1:] != bond[:-1], True)
    pays = is_final | ~(is_early | (closes > last))

    basis, actual = bonds.basis[bond], schedule.days_between(opens, closes)
    frequency, step_days = bonds.frequency[bond], cycle.days[bond]
    is_actual = is_among(bonds.basis, ("2", "3"))[bond]
    is_odd_last = (opens >= last) & ((finish < closes) | ~pays | (opens > last))
    length = schedule.period_length(actual, frequency, basis)
    length = np.where(is_actual & (by_days | is_odd_last), actual, length)
    length = np.where(step_days > 0, step_days, length)
    unit = np.where(is_actual & by_days, actual / np.where(basis == "3", 365, 360), 1 / frequency)
    unit = np.where(step_days > 0, step_days / 360, unit)

    def part(start: Dates, stop: Dates, by_count: Bools | bool = False) -> Floats:
        is_whole = (start == opens) & (stop == closes) & (step_days == 0) & ~np.asarray(by_count)
        shares, odd = is_whole.astype(np.float64), np.flatnonzero(~is_whole & (start != stop))
        shares[odd] = schedule.counted_days(start[odd], stop[odd], basis[odd]) / length[odd]
        return shares

    now = np.clip(today, opens, finish)
    # Excel's PRICE takes the days gone from the period's, and its odd functions count those left.
    is_odd_first = (begin > opens) | is_early | ((closes == first[bond]) & (place > 0))
    counts = is_odd_first & is_actual
    left = part(now, finish, counts & (opens <= today))
    ahead = np.where(counts | is_odd_last, left, part(opens, finish) - part(opens, now))
    share = part(begin, finish, counts & (begin == issue))
    elapsed = part(begin, np.maximum(now, begin), counts)
    shares = unit, share, elapsed, ahead
    return Periods(bonds, context.settlement, bond, starts, begin, finish, pays, *shares)


def _first_coupons(bonds: Bonds, context: Context, cycle: Cycle) -> Dates:
    terms = bonds.terms
    dates = [terms.issue_date, terms.first_coupon, terms.last_coupon, bonds.maturity]
    is_out_of_order = terms.issue_date >= np.fmin(terms.first_coupon, bonds.maturity)
    for earlier, later in combinations(dates, 2):
        is_out_of_order |= earlier > later
    error = InputError(
        "Its `issue_date`, `first_coupon`, `last_coupon` and `maturity` must be in that order."
    )
    context.refuse(bonds, is_out_of_order, error)
    if np.isnat(terms.first_coupon).all():
        return terms.first_coupon
    nearby = cycle.nearby(terms.first_coupon)
    first = np.where(np.isnat(nearby), terms.first_coupon, nearby)
    upcoming = cycle.date(cycle.number(np.full(first.size, context.settlement)) + 1)
    error = InputError("Its first coupon is over a period away. Give its `issue_date`.")
    context.refuse(bonds, (first > upcoming) & np.isnat(terms.issue_date), error)
    return first
