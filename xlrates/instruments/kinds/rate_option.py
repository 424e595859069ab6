"""Caps, floors and European swaptions. Their strike is the fixed rate of the swap beneath them."""

import numpy as np

from xlrates.arrays import Bools, Dates, is_among
from xlrates.cashflows.legs import Legs, fixed_legs, joined_legs
from xlrates.cashflows.optionlets import Optionlets, joined_optionlets
from xlrates.conventions.dates import DAYS_PER_YEAR, years_from
from xlrates.conventions.schedule import days_between
from xlrates.conventions.swap_periods import MARKETS, adjusted
from xlrates.data.tables.holdings.table import OPTIONS, Bonds
from xlrates.errors import InputError
from xlrates.instruments.context import Context
from xlrates.instruments.kinds import swap_legs
from xlrates.instruments.kinds.resolved import Resolved, on_a_notional
from xlrates.instruments.kinds.swap_legs import SwapLeg, accrual_years, leg_of
from xlrates.messages import Message


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    return is_among(bonds.terms.type, OPTIONS)


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    parts, is_swaption = [], np.char.endswith(bonds.terms.type, "swaption")
    for is_kind, lay_out in ((~is_swaption, _caplets), (is_swaption, _swaptions)):
        if (rows := np.flatnonzero(is_kind)).size:
            parts.append((rows, lay_out(bonds.take(rows), context)))
    options = joined_optionlets(parts)
    text = Message(
        "Options keep their volatility in every scenario, so its own risk is not counted."
    )
    context.report(bonds, np.full(end.size, True), "volatility_risk_left_out", "note", text)
    legs = options.equivalent_legs(context.discount(bonds))
    return on_a_notional(context.settlement, end.size, legs)._replace(options=options)


def _caplets(bonds: Bonds, context: Context) -> Optionlets:
    """A cap that gives no start covers the period under way, as a swap does."""
    leg = leg_of(swap_legs.with_floating_frequency(bonds), context)
    terms, periods, row = bonds.terms, leg.periods, leg.periods.swap
    annuity = 100 * leg.owed * accrual_years(leg.bonds, periods, periods.begin, periods.end, 1)
    legs = _received(leg)
    legs = legs._replace(interest=legs.interest - annuity * terms.strike[row])
    begin, end = (years_from(context.settlement, dates) for dates in (periods.begin, periods.end))
    # An overnight rate goes on moving through its period (Lyashenko and Mercurio, 2019).
    overnight = [name for name, market in MARKETS.items() if market.is_overnight]
    is_overnight = is_among(terms.market, overnight)
    length = days_between(periods.begin, periods.end) / DAYS_PER_YEAR
    within = (end.clip(0) - begin.clip(0)) ** 3 / (3 * length**2)
    years = (begin.clip(0) + within * is_overnight[row]) * (legs.notional != 0)
    sign = np.where(terms.type == "cap", 1.0, -1.0)[row]
    deviation = terms.volatility[row] * np.sqrt(years)
    return Optionlets(legs, annuity, deviation, sign, np.full(row.size, True))


def _swaptions(bonds: Bonds, context: Context) -> Optionlets:
    terms = bonds.terms
    error = InputError("It has expired. Remove the row, or give the swap that it has become.")
    context.refuse(bonds, terms.expiry < context.settlement, error)
    start = adjusted(terms.expiry, terms.market, "start_lag")
    # An earlier issue_date is the day of the trade.
    start = np.where(terms.issue_date >= terms.expiry, terms.issue_date, start)
    fixed = leg_of(bonds.with_terms(issue_date=start), context)
    floating = leg_of(swap_legs.with_floating_frequency(fixed.bonds), context, fixed)
    periods, received = fixed.periods, _received(floating)
    annuity = 100 * fixed.owed * accrual_years(bonds, periods, periods.begin, periods.end, 0)
    paid = fixed_legs(periods.swap, periods.paid, interest=-annuity * terms.strike[periods.swap])
    every = np.arange(start.size)
    legs = joined_legs([(every, paid), (every, received)])
    order = np.argsort(legs.row, kind="stable")
    legs = Legs._make(column[order] for column in legs)
    annuity = np.append(annuity, 0 * received.interest)[order]
    deviation = terms.volatility * np.sqrt(years_from(context.settlement, terms.expiry))
    sign = np.where(terms.type == "payer swaption", 1.0, -1.0)
    is_first = np.diff(legs.row, prepend=-1) > 0
    return Optionlets(legs, annuity, deviation[legs.row], sign[legs.row], is_first)


def _received(leg: SwapLeg) -> Legs:
    """Returns the floating coupons alone, without the notional."""
    legs = swap_legs.received_floating_leg(leg)
    return legs._replace(principal=0 * legs.principal, accrued=0 * legs.accrued)
