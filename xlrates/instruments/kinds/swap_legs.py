"""The fixed and the floating leg of a swap, for every kind of contract that has one."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints, is_among
from xlrates.cashflows.irregular import IrregularFlows
from xlrates.cashflows.legs import Legs
from xlrates.cashflows.regular import matured_error
from xlrates.conventions import calendars, schedule
from xlrates.conventions.dates import DAYS_PER_YEAR
from xlrates.conventions.schedule import ROLL_DAYS, days_between
from xlrates.conventions.swap_periods import MARKETS, SwapPeriods, swap_periods
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.errors import InputError
from xlrates.instruments import traits
from xlrates.instruments.context import Context
from xlrates.instruments.coupon_cycles import period_days
from xlrates.instruments.schedules import day_keys, level_balances, stepped_coupons, sunk_balances
from xlrates.messages import Message

_TERM_MARKETS = [name for name, market in MARKETS.items() if not market.is_overnight]


class SwapLeg(NamedTuple):
    """One leg of each row's swap, before its rates are known."""

    bonds: Bonds
    context: Context
    periods: SwapPeriods  # those that are not yet paid
    owed: Floats  # the share of the face in each period


def leg_of(bonds: Bonds, context: Context, fixed: SwapLeg | None = None) -> SwapLeg:
    """Lays out a leg on the rows' frequency. Its notional steps down with that of `fixed`."""
    terms, today = bonds.terms, context.settlement
    context.refuse_late_starts(bonds, bonds.maturity)
    months, days = 12 // bonds.frequency, period_days(bonds)
    periods = swap_periods(terms.issue_date, bonds.maturity, months, days, terms.market, today)
    is_over = np.bincount(periods.swap, minlength=days.size) == 0
    context.refuse(bonds, is_over, lambda row: matured_error(today, bonds.maturity[row]))
    owed = _notionals(bonds, context, fixed.periods if fixed else periods, periods)
    return SwapLeg(bonds, context, periods, owed)


def with_floating_frequency(bonds: Bonds) -> Bonds:
    usual = bonds.frequency.copy()
    for name, market in MARKETS.items():
        if market.floating_frequency:
            usual[bonds.terms.market == name] = market.floating_frequency
    frequency = first_known(bonds.terms.floating_frequency, usual.astype(np.float64))
    return with_frequency(bonds, frequency)


def with_frequency(bonds: Bonds, frequency: Floats) -> Bonds:
    """A leg that is given another frequency counts its periods in months."""
    is_other = frequency != bonds.frequency
    basis = np.where(is_other & (bonds.basis == "bono-m"), "2", bonds.basis)
    changed = replace(bonds, frequency=frequency.astype(np.int64), basis=basis)
    return changed.with_terms(period_days=bonds.terms.period_days * ~is_other)


def is_observed_early(bonds: Bonds) -> Bools:
    return (bonds.terms.lookback > 0) | (bonds.terms.lockout > 0)


def _notionals(
    bonds: Bonds, context: Context, schedule_of: SwapPeriods, periods: SwapPeriods
) -> Floats:
    """The share of the face in each of `periods`. It steps down at the ends of `schedule_of`."""
    if not traits.amortizes(bonds).any():
        return np.ones(periods.swap.size)
    swap, today = schedule_of.swap, context.settlement
    # The face is that of the period under way, and not of one that only waits for its payment.
    is_over = schedule_of.end <= today
    counts = np.bincount(swap, ~is_over).clip(1)
    done = np.arange(swap.size) - schedule_of.starts[swap] - np.bincount(swap, is_over)[swap]
    years = schedule_of.whole_days[schedule_of.starts] / DAYS_PER_YEAR
    growth = np.nan_to_num(bonds.coupon) * years
    owed = level_balances(bonds, swap, done, counts, np.log1p(growth))
    owed = sunk_balances(bonds, context, swap, schedule_of.end, owed)
    return owed[day_keys(swap, schedule_of.end).searchsorted(day_keys(periods.swap, periods.end))]


def fixed_leg(leg: SwapLeg, spreads: Floats) -> IrregularFlows:
    bonds, context, periods, owed = leg
    swap, starts, today = periods.swap, periods.starts, np.asarray(context.settlement)
    rate, spread = stepped_coupons(bonds, swap, periods.begin), spreads[swap]

    def interest(until: Dates) -> Floats:
        fixed = accrual_years(bonds, periods, periods.begin, until, 0)
        floating = accrual_years(bonds, periods, periods.begin, until, 1)
        return 100 * owed * (rate * fixed - spread * floating)

    principal = 100 * _repaid(swap, owed)
    before = np.roll(periods.paid, 1)
    before[starts] = today
    step = accrual_years(bonds, periods, periods.end - periods.whole_days, periods.end, 0)
    power = accrual_years(bonds, periods, before, periods.paid, 0) / step
    accrued = np.add.reduceat(interest(np.clip(today, periods.begin, periods.end)), starts)
    columns = periods.paid, interest(periods.end), principal, step, power.clip(1e-9)
    return IrregularFlows(context.settlement, swap, starts, *columns, accrued)


def floating_leg(leg: SwapLeg, spreads: Floats) -> Legs:
    """Returns the floating leg as its payer sees it, with the notional as it is repaid."""
    bonds, context, periods, owed = leg
    today, swap, starts = np.asarray(context.settlement), periods.swap, periods.starts
    is_term, (seen, known) = _is_term(bonds, context, periods), _observed(bonds, periods)
    has_begun = seen.begin <= today
    # A term rate is published a business day before its period.
    has_begun[starts] |= is_term & (periods.begin[starts] <= today + ROLL_DAYS)
    is_set = (has_begun & is_term[swap]) | (known <= today)
    now = np.clip(today, seen.begin, seen.end)
    gone = accrual_years(bonds, periods, seen.begin, now, 1)
    left = accrual_years(bonds, periods, now, seen.end, 1)
    rates = _current_rates(bonds, context, seen, is_set, gone, left)
    held = first_known(bonds.terms.reference_rate, bonds.coupon, 0.0)[swap]
    earned = gone
    if seen is not periods:
        until = np.clip(today, periods.begin, periods.end)
        earned = accrual_years(bonds, periods, periods.begin, until, 1)
    notional = np.where(is_set, 0.0, -100 * owed)
    growth = 1 + rates * gone
    # A payment lag delays the floater as it does the fixed leg.
    reprices = np.roll(periods.paid, 1)
    reprices[starts] = (now + (periods.paid - seen.end))[starts]
    return Legs(
        row=swap,
        dates=periods.paid,
        interest=-100 * owed * (spreads[swap] + rates * is_set) * (gone + left),
        principal=-100 * _repaid(swap, owed),
        accrued=-100 * owed * (spreads[swap] + rates) * earned,
        notional=notional,
        growth=growth,
        begin=now,
        end=seen.end,
        reprices=reprices,
        assumed=notional * (growth * (1 + held * left) - 1),
    )


def received_floating_leg(leg: SwapLeg) -> Legs:
    """Returns the floating leg with the row's own spread, as its receiver sees it."""
    return floating_leg(leg, np.nan_to_num(leg.bonds.terms.spread)).scaled(-1.0)


def _repaid(swap: Ints, owed: Floats) -> Floats:
    return owed - np.append(owed[1:] * (swap[1:] == swap[:-1]), 0)


def _observed(bonds: Bonds, periods: SwapPeriods) -> tuple[SwapPeriods, Dates]:
    """The days whose overnight rates count, and the day from which all of them are known.

    A lookback moves them earlier. A lockout repeats one day's rate for the last few, which on a
    smooth curve changes only when the coupon is known.
    """
    if not is_observed_early(bonds).any():
        return periods, periods.end
    terms, dates = bonds.terms, np.array([periods.begin, periods.end, periods.end])
    back, locked = (np.nan_to_num(days).astype(int) for days in (terms.lookback, terms.lockout))
    conventions = zip(terms.market.tolist(), back.tolist(), locked.tolist(), strict=True)
    for market, days, more in set(conventions):
        rows = ((terms.market == market) & (back == days) & (locked == more))[periods.swap]
        calendar = MARKETS[market].calendar if market else calendars.SOFR
        for column, count in zip(dates, (days, days, days + more), strict=True):
            if count:
                column[rows] = calendars.rolled(column[rows], calendar, "following", -count)
    # Each rate still earns for the days of the period itself, so its length does not change.
    shift = (days_between(dates[0], periods.begin) + days_between(dates[1], periods.end)) // 2
    return periods._replace(begin=periods.begin - shift, end=periods.end - shift), dates[2]


def _current_rates(
    bonds: Bonds, context: Context, periods: SwapPeriods, is_set: Bools, gone: Floats, left: Floats
) -> Floats:
    """The floating rate so far of each period that has begun or is set, and 0 of the others."""
    terms, swap, today = bonds.terms, periods.swap, context.settlement
    is_over, has_accrued = periods.end <= today, gone > 0
    has_two = np.bincount(swap, has_accrued) > 1
    is_unclear = has_two & np.isnan(terms.previous_rate) & ~np.isnan(terms.reference_rate)

    def unpaid_error(row: int) -> InputError:
        return InputError(
            "Its period that ended on {date} is not yet paid, and `reference_rate` is the rate of "
            "the next one. Give the finished period's rate in a column `previous_rate`.",
            date=str(periods.end[periods.starts[row]]),
        )

    context.refuse(bonds, is_unclear, unpaid_error)
    given = np.where(is_over, terms.previous_rate[swap], np.nan)
    rates = np.where(is_set | has_accrued, first_known(given, terms.reference_rate[swap]), 0.0)
    text = Message(
        "Swaps with no `reference_rate` accrue their current floating coupon at today's short "
        "rate, which changes their value but hardly their risk."
    )
    is_assumed = np.bincount(swap, np.isnan(rates) & has_accrued) > 0
    context.report(bonds, is_assumed, "fixing_assumed", "warning", text)
    if context.projection is None:
        return first_known(rates, bonds.coupon[swap], 0.0)
    unknown = np.flatnonzero(np.isnan(rates))
    has_term = (is_set & (left > 0))[unknown]
    begin = np.where(has_term, np.maximum(periods.begin[unknown], today), today)
    end = np.where(has_term, periods.end[unknown], today + 1)
    start, stop = (context.projection(bonds.rows[swap[unknown]], dates) for dates in (begin, end))
    rates[unknown] = (start / stop - 1) / np.where(has_term, left[unknown], 1 / 360)
    return rates


def accrual_years(bonds: Bonds, periods: SwapPeriods, start: Dates, end: Dates, leg: int) -> Floats:
    """Returns the years from `start` to `end` on a leg's day count: 0 is fixed, and 1 floating."""
    basis = np.where((bonds.terms.market != "") & bool(leg), "2", bonds.basis)[periods.swap]
    year = np.where(basis == "1", periods.whole_days * bonds.frequency[periods.swap], 360)
    return schedule.counted_days(start, end, basis) / np.where(basis == "3", 365, year)


def _is_term(bonds: Bonds, context: Context, periods: SwapPeriods) -> Bools:
    """Whether each swap's rate is set for a whole period, and not each day.

    A swap with no market shows that by having a `reset_date`.
    """
    terms = bonds.terms
    is_due = terms.reset_date > context.settlement + ROLL_DAYS
    for dates in (np.where(is_due, terms.reset_date, np.datetime64("NaT")), terms.coupon_date):
        stated = dates[periods.swap]
        gaps = [np.abs(days_between(stated, each)) for each in (periods.begin, periods.end)]
        fits = np.bincount(periods.swap, (gaps[0] <= ROLL_DAYS) | (gaps[1] <= ROLL_DAYS)) > 0
        error = InputError(
            "Its next reset or coupon is not a date of its legs. Check its `frequency`, give its "
            "`floating_frequency` unless its legs pay together, or clear that date."
        )
        context.refuse(bonds, (dates > context.settlement) & ~fits, error)
    is_generic = (terms.market == "") & (terms.reset_date > context.settlement)
    # A cap, or a leg that is stated alone, gives the rate of its period only if that is set.
    is_generic |= (terms.market == "") & traits.has_no_bond(bonds) & ~np.isnan(terms.reference_rate)
    is_term = is_among(terms.market, _TERM_MARKETS) | is_generic
    error = InputError("Only an overnight rate has a `lookback` or a `lockout`. Clear those cells.")
    context.refuse(bonds, is_term & is_observed_early(bonds), error)
    return is_term
