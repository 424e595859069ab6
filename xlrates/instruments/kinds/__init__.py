"""The kinds of instrument. Each is a module with `applies` and `resolve`, listed in `KINDS`."""

import numpy as np

from xlrates.arrays import Dates
from xlrates.data.tables.holdings.table import Bonds
from xlrates.instruments.context import Context
from xlrates.instruments.kinds import (
    amortizing,
    bill,
    bond_future,
    bondes,
    cash,
    fixed,
    floating,
    forward_rate,
    fx_forward,
    level_loan,
    money_market,
    plain,
    pool,
    rate_option,
    swap,
    swap_leg,
)
from xlrates.instruments.kinds.resolved import Resolved, merged

# A row is of the first kind that applies. A linker is one of these in real terms: see `linked`.
KINDS = (
    cash, money_market, fx_forward, forward_rate, bond_future, rate_option, swap_leg, swap, pool,
    bondes, floating, level_loan, amortizing, bill, plain, fixed,
)  # fmt: skip


def resolve_kinds(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    """Each bond's payments if it is repaid on `end`, at its term `redemption`."""
    is_left, parts = np.full(end.size, True), []
    for kind in KINDS:
        if (rows := np.flatnonzero(is_left & kind.applies(bonds, context, end))).size == end.size:
            return kind.resolve(bonds, context, end)
        if rows.size:
            parts.append((rows, kind.resolve(bonds.take(rows), context, end[rows])))
            is_left[rows] = False
    return merged(parts)
