"""Bonds and loans that start after the valuation date, and whose face has yet to be paid out."""

import numpy as np

from xlrates.arrays import is_among
from xlrates.cashflows.legs import fixed_legs, joined_legs
from xlrates.data.tables.holdings.table import MONEY_MARKET, Bonds
from xlrates.errors import InputError
from xlrates.instruments import traits
from xlrates.instruments.context import Context
from xlrates.instruments.kinds.resolved import Resolved
from xlrates.messages import Message

# A new issue trades for some days before it settles, and a list of holdings shows it at its price,
# with the payment in a row of its own. One with a price may be further from its issue than that.
_SETTLEMENT_DAYS, _WHEN_ISSUED_DAYS = 7, 45


def with_outlays(bonds: Bonds, context: Context, resolved: Resolved) -> Resolved:
    """Adds the payment of the face on `issue_date` to the rows that have not begun."""
    start, today = bonds.terms.issue_date, context.settlement
    is_forward = start > today + np.where(bonds.is_quoted, _WHEN_ISSUED_DAYS, _SETTLEMENT_DAYS)
    is_forward |= (start > today) & is_among(bonds.terms.type, MONEY_MARKET)
    is_forward &= ~traits.is_derivative(bonds) & ~traits.is_typed_cash(bonds)
    is_forward &= ~traits.is_pool(bonds)
    if not is_forward.any():
        return resolved

    def priced_error(row: int) -> InputError:
        return InputError(
            "It is issued on {start}, long after the valuation date, {today}, so its price is not "
            "of that date. Clear the price of a forward loan. For today's book in the scenarios "
            "of an earlier time, use the option `scenarios_to` in place of `date`.",
            start=str(start[row]),
            today=str(today),
        )

    context.refuse(bonds, is_forward & context.uses_price[bonds.rows], priced_error)
    text = Message(
        "Rows that start after the valuation date pay out their face on their `issue_date`."
    )
    context.report(bonds, is_forward, "forward_start", "note", text)
    rows, every = np.flatnonzero(is_forward), np.arange(start.size)
    outlays = fixed_legs(rows, start[rows], principal=-100.0)
    return resolved._replace(legs=joined_legs([(every, resolved.legs), (every, outlays)]))
