"""One leg of an FX forward: an amount of one currency on the day of the exchange."""

import numpy as np

from xlrates.arrays import Bools, Dates
from xlrates.cashflows.legs import fixed_legs
from xlrates.data.tables.holdings.table import Bonds
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.resolved import Resolved, on_a_notional


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    return bonds.terms.type == "fx forward"


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    legs = fixed_legs(np.arange(end.size), end, principal=100.0)
    return on_a_notional(context.settlement, end.size, legs)
