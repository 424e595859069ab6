"""One leg of a basis or cross-currency swap, received, with both exchanges of its notional."""

import numpy as np

from xlrates.arrays import Bools, Dates
from xlrates.cashflows.legs import Legs, fixed_legs, joined_legs
from xlrates.data.tables.holdings.table import Bonds
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.resolved import Resolved, on_a_notional
from xlrates.instruments.kinds.swap_legs import SwapLeg, fixed_leg, leg_of, received_floating_leg


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    return (bonds.terms.type == "swap") & (bonds.terms.leg > 0)


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    parts, is_fixed = [], ~np.isnan(bonds.coupon)
    for is_kind, lay_out in ((is_fixed, _fixed), (~is_fixed, received_floating_leg)):
        if (rows := np.flatnonzero(is_kind)).size:
            leg = leg_of(bonds.take(rows), context)
            later = np.flatnonzero(leg.bonds.terms.issue_date > context.settlement)
            begin = leg.periods.begin[leg.periods.starts][later]
            parts += [(rows, lay_out(leg)), (rows, fixed_legs(later, begin, principal=-100.0))]
    return on_a_notional(context.settlement, end.size, joined_legs(parts))


def _fixed(leg: SwapLeg) -> Legs:
    flows, periods = fixed_leg(leg, np.zeros(len(leg.bonds.ids))), leg.periods
    accrued = np.zeros(leg.owed.size)
    accrued[periods.starts] = flows.accrued
    legs = fixed_legs(periods.swap, flows.dates, interest=flows.interest, principal=flows.principal)
    return legs._replace(accrued=accrued)
