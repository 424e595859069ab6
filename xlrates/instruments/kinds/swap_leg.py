"""One leg of a basis or cross-currency swap, received, with both exchanges of its notional."""

import numpy as np

from xlrates.arrays import Bools, Dates, Floats
from xlrates.cashflows.legs import Legs, fixed_legs, joined_legs
from xlrates.conventions.swap_periods import SwapPeriods
from xlrates.data.tables.holdings.table import Bonds
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.resolved import Resolved, on_a_notional
from xlrates.instruments.kinds.swap_legs import (
    fixed_leg,
    notionals,
    periods_of,
    received_floating_leg,
)


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    return np.asarray((bonds.terms.type == "swap") & (bonds.terms.leg > 0))


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    parts, is_fixed = [], ~np.isnan(bonds.coupon)
    for is_kind, lay_out in ((is_fixed, _fixed), (~is_fixed, received_floating_leg)):
        if (rows := np.flatnonzero(is_kind)).size:
            some = bonds.take(rows)
            periods = periods_of(some, context)
            legs = lay_out(some, context, periods, notionals(some, context, periods, periods))
            later = np.flatnonzero(some.terms.issue_date > context.settlement)
            outlays = fixed_legs(later, periods.begin[periods.starts][later], principal=-100.0)
            parts += [(rows, legs), (rows, outlays)]
    return on_a_notional(context.settlement, end.size, joined_legs(parts))


def _fixed(bonds: Bonds, context: Context, periods: SwapPeriods, owed: Floats) -> Legs:
    flows = fixed_leg(bonds, context, periods, np.zeros(len(bonds.ids)), owed)
    accrued = np.zeros(owed.size)
    accrued[periods.starts] = flows.accrued
    legs = fixed_legs(periods.swap, flows.dates, interest=flows.interest, principal=flows.principal)
    return legs._replace(accrued=accrued)
