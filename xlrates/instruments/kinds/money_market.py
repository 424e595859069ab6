"""Repos, deposits and loans at simple interest, which pay once."""

from dataclasses import replace

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, is_among
from xlrates.cashflows.irregular import single_payments
from xlrates.conventions import schedule
from xlrates.data.tables.holdings.table import MONEY_MARKET, Bonds
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.resolved import Resolved, fixed_for_life


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    return is_among(bonds.terms.type, MONEY_MARKET)


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    today = np.full(end.size, context.settlement)
    start = bonds.terms.issue_date
    context.refuse_late_starts(bonds, end)
    year = np.where(bonds.basis == "3", 365, 360)

    def years(first: Dates, last: Dates) -> Floats:
        return schedule.counted_days(first, last, bonds.basis).clip(0) / year

    left = np.maximum(years(today, end), 1 / year)
    flows = single_payments(context.settlement, end, np.full(end.size, 100.0), left)
    interest, accrued = (100 * bonds.coupon * years(start, until) for until in (end, today))
    return fixed_for_life(replace(flows, interest=interest, accrued=accrued))
