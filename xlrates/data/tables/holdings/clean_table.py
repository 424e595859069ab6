"""A book as a table under our own column names, which reads back as the same book."""

import datetime as dt
from typing import Any

import numpy as np

from xlrates.arrays import Texts
from xlrates.data.cells.date_columns import NO_DATE
from xlrates.data.cells.one_cell import Cell, Grid
from xlrates.data.cells.schedule_text import steps_in
from xlrates.data.tables.holdings.conventions import OPEN, open_frequency_error
from xlrates.data.tables.holdings.names import UNUSED
from xlrates.messages import translate
from xlrates.tables import Table

RATE_COLUMNS = (
    "coupon", "spread", "reference_rate", "ytm", "discount_rate", "core_share", "prepayment",
    "early_withdrawal", "previous_rate", "ctd_coupon", "gross_coupon", "pay_rate", "pay_spread",
    "pay_reference_rate", "receive_rate", "receive_spread", "receive_reference_rate", "volatility",
    "pass_through",
)  # fmt: skip
DATE_COLUMNS = (
    "maturity", "issue_date", "first_coupon", "last_coupon", "coupon_date", "ex_dividend",
    "reset_date", "call_date", "put_date", "as_of", "expiry", "ctd_maturity",
)  # fmt: skip
_LONGEST_TEXT = 250
_WRITTEN_OTHERWISE = (
    "has_frequency", "frequency_doubt", "period_days", "callable", "has_price_unit", "leg",
)  # fmt: skip


def clean_table(bonds: Any, language: str = "en", with_unused: bool = False) -> Grid:
    """Returns the header and the rows of a `Bonds`, with None in the blank cells."""
    columns = clean_columns(bonds, language, with_unused)
    return Table((name, _cells(column)) for name, column in columns).rows()


def clean_columns(bonds: Any, language: str, with_unused: bool) -> list[tuple[str, Any]]:
    """Returns eight columns always, and each of the others if some row fills it.

    `bonds` is a `Bonds`, whose module imports this one. Numbers and dates stay in their arrays.
    """
    terms, count = bonds.terms, len(bonds.ids)
    if (terms.frequency_doubt == OPEN).any():
        raise open_frequency_error(bonds.header_of("frequency"), bonds.advice)
    # A blank frequency stays blank, so that the publisher's accrued interest can still decide it.
    is_open = ~terms.has_frequency & ~np.isnan(np.fmin(terms.accrued, terms.dirty_price))
    periods = zip(bonds.frequency.tolist(), terms.period_days.tolist(), is_open, strict=True)
    is_perpetual = np.isnat(bonds.maturity) & ~np.isnat(terms.call_date)
    columns: dict[str, Any] = {
        "id": bonds.ids,
        "curve": bonds.curves,
        "face": np.full(count, np.nan) if bonds.is_price_list else bonds.face,
        "coupon": bonds.coupon,
        "maturity": bonds.maturity,
        "frequency": [
            f"{days}d" if days else None if blank else float(n) for n, days, blank in periods
        ],
        "basis": [float(basis) if basis.isdigit() else basis for basis in bonds.basis.tolist()],
        "price": bonds.price,
    }
    if is_perpetual.any():
        columns["maturity"] = np.where(is_perpetual, "perpetual", bonds.maturity.astype(object))
    more = {name: each for name, each in vars(terms).items() if name not in _WRITTEN_OTHERWISE}
    reasons = {row: translate(fault.message, language) for row, fault in bonds.faults}
    more |= {
        "callable": np.where(terms.callable, "yes", ""),
        "price_per": np.where(terms.has_price_unit, 100.0, np.nan),
        "as_of": np.full(count, bonds.as_of),
        "xlrates_error": [reasons.get(row, "") for row in range(count)],
    }
    for kind in ("call", "put", "coupon", "sinking"):
        if np.char.str_len(more[f"{kind}_schedule"]).max(initial=0) > _LONGEST_TEXT:
            more |= _numbered_columns(kind, more.pop(f"{kind}_schedule"))
    columns |= {name: each for name, each in more.items() if _cells(each).count(None) < count}
    unused = [(UNUSED + name, cells) for name, cells in bonds.unused] if with_unused else []
    return [
        (name, each if isinstance(each, np.ndarray) and each.dtype.kind in "fM" else _cells(each))
        for name, each in [*columns.items(), *unused]
    ]


def _numbered_columns(kind: str, schedules: Texts) -> dict[str, Any]:
    """Spreads a schedule that is too long for a cell over columns such as call_date_1."""
    rows, dates, values = steps_in(schedules)
    numbers, columns = np.arange(rows.size) - rows.searchsorted(rows) + 1, dict[str, Any]()
    for number in range(1, numbers.max() + 1):
        for name, column, blank in (("date_", dates, NO_DATE), ("", values, np.nan)):
            cells = columns[f"{kind}_{name}{number}"] = np.full(schedules.size, blank)
            cells[rows[numbers == number]] = column[numbers == number]
    return columns


def _cells(column: Any) -> list[Cell]:
    cells = column.tolist() if isinstance(column, np.ndarray) else column
    return [None if cell == "" or cell != cell else _plain(cell) for cell in cells]


def _plain(cell: Cell) -> Cell:
    if isinstance(cell, dt.datetime):
        return cell.date()
    if isinstance(cell, str):
        return cell[:_LONGEST_TEXT]
    return cell if cell is None or isinstance(cell, float | bool | dt.date) else str(cell)
