"""Which leg each swap pays, and the refusal of a swap's row that holds a bond's terms."""

import numpy as np

from xlrates.arrays import Floats, Texts, is_among
from xlrates.data.cells.one_cell import is_missing
from xlrates.data.tables.holdings import conventions
from xlrates.data.tables.holdings.columns import Columns
from xlrates.data.tables.holdings.table import OPTIONS
from xlrates.data.tables.holdings.types import Types
from xlrates.messages import Message

_OF_BONDS = (
    "price", "dirty_price", "ytm", "discount_rate", "call_date", "call_price", "put_date",
    "put_price", "first_coupon", "last_coupon", "ex_dividend", "redemption", "index_ratio",
)  # fmt: skip
_OTHER_SWAPS = ("linked", "cash", "callable", "putable", "zero", "bill", "perpetual")


def read_directions(table: Columns, types: Types) -> tuple[Types, Texts]:
    """Whether each swap's holder will "pay" or "receive" the fixed rate, where the row says so."""
    stated = np.array(table.parsed("side", lambda _, cell: conventions.direction(cell), ""))
    is_directed = is_among(stated, ("pay", "receive"))
    # An index such as SOFR suggests a floater only where no column gives the type.
    is_open = types.are("") | (types.are("floating") & ("type" not in table))
    types = types._replace(type=np.where(is_open & is_directed, "swap", types.type))
    # A swaption is the right to pay or to receive, and its holder is long either way.
    is_named = types.are("swaption") & is_directed
    swaption = np.where(stated == "pay", "payer swaption", "receiver swaption")
    types = types._replace(type=np.where(is_named, swaption, types.type))
    is_swap = types.are("swap")
    reason = Message("Only a swap pays or receives. Set its `side` to long or short.")
    table.refuse(is_directed & ~(is_swap | is_named | types.are("fra")), reason)
    if not is_swap.any():
        return types, np.full(table.count, "")
    pays, receives = ((stated == word) | types.have(word) for word in ("pay", "receive"))
    reason = Message(
        "Its `side` does not show which leg it pays. Write pay if it pays the fixed rate, or "
        "else receive."
    )
    is_unclear = (pays & receives) | ((stated == "unclear") & ~pays & ~receives)
    table.refuse(is_swap & is_unclear, reason)
    _refuse_other_terms(table, types)
    return types, np.select([is_swap & pays, is_swap & receives], ["pay", "receive"], "")


def read_floating_frequencies(table: Columns, types: Types) -> Floats:
    """Payments a year of a swap's floating leg. NaN where it pays with the fixed leg."""

    counts = table.parsed("floating_frequency", conventions.parse_frequency, np.nan)
    frequency = np.array(counts, np.float64)
    reason = Message(
        "`floating_frequency` is only for a swap's floating leg, and must be 1, 2, 4 or 12 "
        "payments a year. Correct it, or clear it."
    )
    table.refuse((frequency > 12) | (~np.isnan(frequency) & ~types.are("swap", *OPTIONS)), reason)
    return frequency


def _refuse_other_terms(table: Columns, types: Types) -> None:
    is_swap = types.are("swap")

    reason = Message(
        "xlrates values only swaps whose legs are fixed or floating, with no inflation index "
        "and no option."
    )
    table.refuse(is_swap & types.have(*_OTHER_SWAPS), reason)
    for field in (field for field in _OF_BONDS if field in table):
        cells, is_given = table.cells(field), is_swap.copy()
        is_given[is_swap] = [not is_missing(cells[row]) for row in np.flatnonzero(is_swap).tolist()]
        reason = Message(
            "A swap has no `{name}`. Clear that cell. The swap's value goes under `market_value`.",
            name=field,
        )
        table.refuse(is_given, reason)
