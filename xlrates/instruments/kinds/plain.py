"""Fixed or zero coupons on regular dates to maturity: most bonds, in closed form."""

from xlrates.arrays import Bools, Dates
from xlrates.cashflows.flows import RegularFlows
from xlrates.cashflows.regular import CashFlows, regular_flows
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.resolved import Resolved, fixed_for_life
from xlrates.instruments.periods import are_regular


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    is_regular = are_regular(bonds, context.settlement) & (end == bonds.maturity)
    is_regular &= bonds.terms.coupon_schedule == ""
    return is_regular | (bonds.basis == "cetes")


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    return fixed_for_life(RegularFlows(closed_form(bonds, context, end)))


def closed_form(bonds: Bonds, context: Context, end: Dates) -> CashFlows:
    terms = bonds.coupon, first_known(bonds.terms.redemption, 100.0), bonds.frequency, bonds.basis
    return regular_flows(context.settlement, end, *terms)
