"""Bills, whose yield is simple interest on their actual days.

Beyond half a year, ACT/365 gives the Treasury's investment rate, as Excel's TBILLEQ does:
price (1 + y/2) (1 + y (days/365 - 1/2)) = 100.
"""

import numpy as np

from xlrates.arrays import Bools, Dates
from xlrates.cashflows.irregular import IrregularFlows
from xlrates.conventions.schedule import days_between, runs
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.resolved import Resolved, fixed_for_life

_HALF_YEAR, _LONGEST = 182, 366  # days


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    terms = bonds.terms
    is_bill = (terms.type == "bill") & ((bonds.basis == "2") | (bonds.basis == "3"))
    is_zero = (bonds.coupon == 0) & (terms.market == "us-treasury") & (terms.type != "linked")
    is_short = (end <= context.settlement + _LONGEST) | (is_bill & (bonds.basis == "2"))
    return (is_bill | is_zero) & is_short


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    days = days_between(np.asarray(context.settlement), end)
    years = days / np.where(bonds.basis == "2", 360, 365)
    first = np.where((days > _HALF_YEAR) & (bonds.basis != "2"), 0.5, 0.0)
    bond, place, starts = runs(np.full(end.size, 2))
    step, zeros = np.column_stack([first, years - first]).ravel(), np.zeros(bond.size)
    principal = place * first_known(bonds.terms.redemption, 100.0)[bond]
    columns = end[bond], zeros, principal, step, zeros + 1, np.zeros(end.size)
    return fixed_for_life(IrregularFlows(context.settlement, bond, starts, *columns))
