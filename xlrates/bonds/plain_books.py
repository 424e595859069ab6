"""The closed-form cash flows of a book that holds plain bonds only."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates.bonds.inputs import read_book
from xlrates.cashflows.regular import CashFlows
from xlrates.conventions.dates import to_day
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.instruments import infer_terms, traits
from xlrates.instruments.context import BadRows, Context, in_row
from xlrates.instruments.kinds import plain


@entry_point
def book_flows(bonds: Any, settlement: ArrayLike, **settings: Any) -> CashFlows:
    """The remaining coupons of a book of plain bonds, for `dirty_price` and `sensitivities`.

    It refuses the first row that is unusable or is not a fixed-rate bullet bond with regular
    coupons. `book_payments` lists the payments of any instrument.

    Parameters
    ----------
    bonds : DataFrame, path, list of rows or Bonds
        The holdings, with `face`, `coupon`, `maturity` and any other column of docs/holdings.md.
    settlement : date
        The day after which payments count.
    **settings
        The keywords of `data.read_bonds`, such as `coupon_units="percent"` or `headers`.

    Returns
    -------
    CashFlows
        An element for each bond, in the table's order, with amounts per 100 of face.
    """
    bonds = read_book(bonds, settings)
    if bonds.faults:
        raise bonds.faults[0][1]
    positions = np.arange(len(bonds.ids))
    context = Context(to_day("settlement", settlement), positions < 0)
    error = InputError("It is not a plain bond. Use book_payments for its payments.")
    try:
        numbered = infer_terms.by_type(replace(bonds, rows=positions), context)
        context.refuse(numbered, ~traits.is_plain(bonds), error)
        context.refuse(numbered, ~plain.applies(numbered, context, numbered.maturity), error)
    except BadRows as bad:
        raise in_row(bonds, *min(bad.faults.items(), key=lambda fault: fault[0])) from None
    return plain.closed_form(numbered, context, numbered.maturity)
