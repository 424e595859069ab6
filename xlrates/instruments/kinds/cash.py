"""Cash and money market funds, which no rate moves."""

import numpy as np

from xlrates.arrays import Bools, Dates
from xlrates.cashflows.irregular import single_payments
from xlrates.data.tables.holdings.table import Bonds
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.resolved import Resolved, fixed_for_life


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    return bonds.terms.type == "cash"


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    today, zeros = np.full(end.size, context.settlement), np.zeros(end.size)
    return fixed_for_life(single_payments(context.settlement, today, zeros + 100, zeros))
