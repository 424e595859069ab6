"""Floaters that pay a reference rate plus a spread: any such note, Treasury FRNs and BPAs.

The current coupon is the column `coupon`. The flows hold later ones at today's reference rate, as
the market does to quote a margin, and the floating coupons put a curve's rate in its place.
"""

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, is_among
from xlrates.cashflows.irregular import IrregularFlows
from xlrates.cashflows.legs import Legs, fixed_legs
from xlrates.conventions.schedule import ROLL_DAYS, days_between
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.errors import InputError
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.amortizing import balances
from xlrates.instruments.kinds.resolved import Floating, Resolved
from xlrates.instruments.periods import Periods, lay_out

_A_TUESDAY = np.datetime64("1970-01-06")


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    return is_among(bonds.terms.type, ("floating", "bpa"))


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    terms, periods = bonds.terms, lay_out(bonds, context, end, by_days=True)
    is_bpa, is_treasury = terms.type == "bpa", terms.market == "us-treasury"
    # A BPA pays its reference rate alone, and its "sobretasa" is the margin that the market asks.
    stated = np.nan_to_num(terms.spread)
    spread, margin = np.where(is_bpa, 0.0, stated), np.where(is_bpa, stated, 0.0)
    quoted = np.where(is_bpa, terms.ytm - terms.spread, np.nan)
    reference = first_known(terms.reference_rate, quoted, bonds.coupon - spread)
    is_known = is_bpa | ~np.isnan(terms.spread) | ~np.isnan(terms.reference_rate)
    reference = with_curve_rates(periods, context, reference)
    bond, is_current = periods.bond, periods.paid_before() == 0
    rates = (reference + spread)[bond]
    # A Treasury FRN follows each week's bill auction, and never accrues less than nothing.
    rates = np.where(is_treasury[bond], rates.clip(0), rates)
    coupon = first_known(bonds.coupon, rates[periods.starts])
    rates = np.where(is_current & ~is_treasury[bond], coupon[bond], rates)
    earned = 100 * coupon * periods.total(periods.unit * periods.elapsed)
    has_varied = is_treasury | np.isnan(bonds.coupon)
    accrued = np.where(has_varied, first_known(terms.accrued, earned), np.nan)
    step, power = periods.street_steps()
    simple = periods.unit * periods.ahead, np.ones(bond.size)
    step, power = np.where(is_treasury[bond], simple, (step, power))
    owed = balances(periods, context, coupon)
    flows = periods.listed(rates, owed, (step, power), accrued)
    weekly = context.settlement + 1 + (_A_TUESDAY - context.settlement - 1).astype(np.int64) % 7
    due = periods.next_payment()
    reset = np.where(is_treasury, np.minimum(weekly, due), due)
    is_stated = terms.reset_date > context.settlement
    reset = np.where(is_stated, np.minimum(terms.reset_date, end), reset)
    is_unset = (terms.issue_date > context.settlement + ROLL_DAYS) & np.isnan(bonds.coupon)
    reset = np.where(is_unset, terms.issue_date, reset)
    today = np.asarray(context.settlement)
    years = periods.total(periods.unit * periods.ahead * is_current).clip(0)
    years *= days_between(today, reset) / days_between(today, due)

    begin = np.clip(reset[bond], periods.begin, periods.end)
    whole = periods.unit * periods.share
    days = days_between(periods.begin, periods.end).clip(1)
    unset = whole * days_between(begin, periods.end) / days
    # Up to a reset that is several periods away, the current coupon holds.
    held = np.where(is_treasury[bond], 0.0, (coupon[bond] - rates) * (whole - unset))
    notional = 100 * owed
    assumed = notional * (rates - spread[bond]) * unset
    coupons = floating_coupons(periods, flows, begin, notional, assumed)
    coupons = coupons._replace(interest=coupons.interest + notional * held)
    floating = Floating(reset, years, np.where(is_known, reference, np.nan), spread, margin)
    return Resolved(flows, floating, coupons)


def floating_coupons(
    periods: Periods, flows: IrregularFlows, begin: Dates, notional: Floats, assumed: Floats
) -> Legs:
    """An entry for each period, which floats from `begin`. `flows` pay `assumed` in its place."""
    paid = flows.dates[periods.pays][np.cumsum(periods.pays) - periods.pays]
    is_later = np.append(False, (np.diff(periods.bond) == 0) & (begin[1:] == periods.end[:-1]))
    return fixed_legs(periods.bond, paid, interest=-assumed)._replace(
        notional=notional * (begin < periods.end),
        begin=begin,
        end=periods.end,
        reprices=np.where(is_later, np.roll(paid, 1), begin),
        assumed=assumed,
    )


def with_curve_rates(periods: Periods, context: Context, reference: Floats) -> Floats:
    """Fills each NaN in `reference` with the curve's simple rate for the rest of the period."""
    bonds, is_lacking = periods.bonds, np.isnan(reference)
    if not is_lacking.any():
        return reference
    error = InputError("Its current rate is missing. Give its `coupon` or its `reference_rate`.")
    context.refuse(bonds, is_lacking & (context.projection is None), error)
    assert context.projection is not None
    first, today = periods.starts[is_lacking], context.settlement
    begin = np.maximum(periods.begin[first], today)
    end = np.maximum(periods.end[first], begin + 1)
    start, stop = (context.projection(bonds.rows[is_lacking], dates) for dates in (begin, end))
    years = (periods.unit * (periods.share - periods.elapsed))[first]
    years = np.where(years > 0, years, days_between(begin, end) / 360)
    rates = reference.copy()
    rates[is_lacking] = (start / stop - 1) / years
    return rates
