"""Bonds that repay some principal with each coupon. Their face is what is still owed."""

import numpy as np

from xlrates.arrays import Bools, Dates, Floats
from xlrates.data.tables.holdings.table import Bonds
from xlrates.instruments import traits
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.resolved import Resolved, fixed_for_life
from xlrates.instruments.periods import Periods, lay_out
from xlrates.instruments.schedules import level_balances, stepped_coupons, sunk_balances


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    return traits.amortizes(bonds)


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    periods = lay_out(bonds, context, end)
    owed = balances(periods, context, bonds.coupon)
    rates = stepped_coupons(bonds, periods.bond, periods.begin)
    return fixed_for_life(periods.listed(rates, owed, periods.street_steps()))


def balances(periods: Periods, context: Context, coupon: Floats) -> Floats:
    """The share of the face that is owed in each period."""
    bonds = periods.bonds
    if not traits.amortizes(bonds).any():
        return np.ones(periods.bond.size)
    ends_early = (periods.end[periods.starts - 1] != np.roll(bonds.maturity, 1)).any()
    whole = lay_out(bonds, context, bonds.maturity) if ends_early else periods
    counts = whole.total(whole.pays.astype(np.int64))
    growth = np.log1p(coupon * whole.unit[whole.starts])
    owed = level_balances(bonds, whole.bond, whole.paid_before(), counts, growth)
    owed = sunk_balances(bonds, context, whole.bond, whole.end, owed)
    # A bond that ends early keeps only the first of the periods that it would have had.
    place = np.arange(periods.bond.size) - periods.starts[periods.bond]
    return owed[whole.starts[periods.bond] + place]
