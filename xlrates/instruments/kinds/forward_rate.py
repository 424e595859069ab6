"""FRAs and futures on one period's rate, from `issue_date` to `maturity`.

A long FRA pays the fixed rate, and so gains when rates rise. A long future gains when they fall.
"""

import numpy as np

from xlrates.arrays import Bools, Dates, is_among
from xlrates.cashflows.legs import Legs, forward_legs
from xlrates.conventions import schedule
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.errors import InputError
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.resolved import Resolved, on_a_notional


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    return is_among(bonds.terms.type, ("fra", "rate future"))


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    start, strike = bonds.terms.issue_date, bonds.terms.strike
    rows, today = np.arange(end.size), np.full(end.size, context.settlement)
    is_fra = bonds.terms.type == "fra"
    context.refuse_late_starts(bonds, end)
    error = InputError("Its period has begun, and an FRA is settled on that day. Remove the row.")
    context.refuse(bonds, is_fra & (start < today), error)
    years = schedule.counted_days(start, end, bonds.basis) / np.where(bonds.basis == "3", 365, 360)
    # An FRA pays (forward - fixed) * years / (1 + forward * years) as its period begins.
    fras = forward_legs(rows, start, np.full(end.size, -100.0), 1 + strike * years, end, start)
    # A future pays at once for each move of the forward rate from where it is today.
    begin, discount = np.maximum(start, today), context.discount(bonds)
    growth = discount(rows, begin) / discount(rows, end)
    futures = forward_legs(rows, today, -100 * growth, 1 / growth, begin, end)
    legs = Legs._make(np.where(is_fra, a, b) for a, b in zip(fras, futures, strict=True))
    held = first_known(bonds.terms.reference_rate, strike)
    settled = 100 * (held - strike) * years / (1 + held * years)
    legs = legs._replace(assumed=np.where(is_fra, settled, 0.0))
    return on_a_notional(context.settlement, end.size, legs)
