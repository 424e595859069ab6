"""Swaps of a fixed rate for a floating one: a fixed bond held, less a floater owed.

A positive face receives the fixed rate. Both legs repay the notional, which cancels. The row's
flows are the fixed leg, and its other leg is the floating one.
"""

import numpy as np

from xlrates.arrays import Bools, Dates
from xlrates.data.tables.holdings.table import Bonds
from xlrates.instruments.context import Context
from xlrates.instruments.kinds import swap_legs
from xlrates.instruments.kinds.resolved import Resolved, fixed_for_life
from xlrates.instruments.kinds.swap_legs import fixed_leg, floating_leg, leg_of
from xlrates.messages import Message


def applies(bonds: Bonds, context: Context, end: Dates) -> Bools:
    return bonds.terms.type == "swap"


def resolve(bonds: Bonds, context: Context, end: Dates) -> Resolved:
    fixed = floating = leg_of(bonds, context)
    other = swap_legs.with_floating_frequency(bonds)
    pays_apart = (other.frequency != bonds.frequency) | swap_legs.is_observed_early(bonds)
    if pays_apart.any():
        floating = leg_of(other, context, fixed)
    # Where the legs pay together, the spread is netted from the fixed rate, as the market does.
    spread = np.nan_to_num(bonds.terms.spread)
    _report_assumptions(bonds, context)
    flows = fixed_leg(fixed, spread * ~pays_apart)
    return fixed_for_life(flows, floating_leg(floating, spread * pays_apart))


def _report_assumptions(bonds: Bonds, context: Context) -> None:
    terms = bonds.terms
    text = Message(
        "Swaps whose `side` is neither pay nor receive are taken to receive the fixed rate if "
        "long, and to pay it if short."
    )
    context.report(bonds, terms.side == "", "swap_side_assumed", "warning", text)
    text = Message(
        "Swaps with no `market` pay on their own frequency and basis, with no holidays and no lag."
    )
    context.report(bonds, terms.market == "", "swap_conventions_assumed", "note", text)
