"""How a bank's customers depart from their contracts: core deposits, prepayments, withdrawals."""

from typing import Any

import numpy as np

from xlrates.arrays import Floats
from xlrates.data.cells.one_cell import Cell
from xlrates.data.cells.rate_units import labelled_unit
from xlrates.data.tables.holdings.columns import Columns
from xlrates.data.tables.holdings.table import POOL
from xlrates.data.tables.holdings.types import Types
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import quote

DEPOSIT_TYPES = ("wholesale", "transactional", "retail")  # if a row names several, the first here


def read_behaviour(table: Columns, types: Types, face: Floats) -> dict[str, Any]:
    is_cash = types.are("cash")
    kind = np.select([is_cash & types.have(name) for name in DEPOSIT_TYPES], DEPOSIT_TYPES, "")
    core, prepayment = _shares(table, "core_share"), _shares(table, "prepayment")
    withdrawal = _shares(table, "early_withdrawal")
    years = table.numbers("core_maturity")
    reason = Message(
        "`core_share` is for a deposit with no maturity. Give the row the type transactional "
        "deposit, retail deposit or wholesale deposit, and leave its maturity blank."
    )
    table.refuse((core > 0) & (kind == ""), reason)
    has_no_share = (years > 0) & np.isnan(core) & ("core_share" in table)
    reason = Message(
        "Give both its `core_share` and its `core_maturity`, the core's average life in years."
    )
    table.refuse(((core > 0) & ~(years > 0)) | has_no_share, reason)
    reason = Message("A customer's deposit is owed by the bank. Set its `side` to liability.")
    table.refuse(((kind != "") | (withdrawal > 0)) & (face > 0), reason)
    is_fixed = types.are("", "fixed", "zero", "bill", "variable", "linked", "simple deposit")
    is_prepayable = is_fixed & (face >= 0) | types.are(POOL)
    reason = Message(
        "`prepayment` is for loans at a fixed rate, and `early_withdrawal` for term deposits "
        "at a fixed rate. Clear the cell, or correct the row's `type` or `side`."
    )
    table.refuse(((prepayment > 0) & ~is_prepayable) | ((withdrawal > 0) & ~is_fixed), reason)
    passed = _shares(table, "pass_through")
    reason = Message(
        "`pass_through` is for balances whose rate the bank sets, and this row follows the "
        "market by contract. Clear the cell."
    )
    table.refuse(~np.isnan(passed) & (passed != 1) & ~(is_fixed | is_cash), reason)
    return {
        "pass_through": passed,
        "deposit_type": kind,
        "core_share": core,
        "core_maturity": years,
        "prepayment": prepayment,
        "early_withdrawal": withdrawal,
    }


def _shares(table: Columns, field: str) -> Floats:
    """Reads 0.08, 8% or 8 as the share 0.08. Bare numbers on both sides of 1 are refused."""
    values = table.numbers(field)
    if field not in table:
        return values
    is_percent = table.scanned(field).is_percent
    bare = np.where(is_percent, np.nan, values)
    is_labelled = labelled_unit(table.label(field)) == "percent" and table.sheet.separator
    if (bare > 1).any() or is_labelled:
        table.refuse_cells(field, (bare > 0) & (bare < 1) & (not is_labelled), _unit_error)
        is_percent = np.full(table.count, True)
    elif field not in ("core_share", "pass_through"):
        table.refuse_cells(field, bare == 1, _unit_error)
    shares = np.where(is_percent, values / 100, values)
    table.refuse_values(field, (shares < 0) | (shares > 1), Message("a share from 0 to 100%"))
    return shares


def _unit_error(place: str, cell: Cell) -> InputError:
    return InputError(
        "{argument} is {value}, which may be a decimal or a percentage. Write the column as "
        "decimals, such as 0.08, or with a sign, such as 8%.",
        argument=place,
        value=quote(cell),
    )
