"""The rates of one curve, in one row or one column of cells."""

import contextlib
from collections.abc import Sequence

import numpy as np

from xlrates.arrays import Floats
from xlrates.data.cells.addressed_sheet import Sheet
from xlrates.data.cells.number_columns import scan_numbers
from xlrates.data.cells.one_cell import Cell
from xlrates.data.cells.rate_units import PER_UNIT, Quotes, line_quotes, to_decimals
from xlrates.data.settings import Settings, checked
from xlrates.errors import InputError

_LEAST_TRADES = 8


def read_yields(
    argument: str, rows: Sequence[Sequence[Cell]], settings: Settings, has_outliers: bool = False
) -> tuple[Floats, str]:
    """The rates of one row or one column as decimals, NaN where missing, and their former unit."""
    sheet = Sheet(argument, rows, checked(settings))
    if sheet.width > 1:
        sheet = sheet.transposed()
    column = scan_numbers(sheet, 0, range(len(sheet.rows)))
    column.refuse_bad_cells()
    quotes = line_quotes(argument, column.values[None], sheet.settings)
    quotes = quotes._replace(is_percent=column.is_percent[None])
    if has_outliers and (units := _unit_of_most(quotes)):
        return column.values / np.where(column.is_percent, 100, PER_UNIT[units]), units
    rates, units = to_decimals(quotes)
    return rates[0], units


def _unit_of_most(quotes: Quotes) -> str | None:
    """Among a day's trades, an outlier must not be what decides the unit."""
    sizes, count = np.abs(quotes.values), np.count_nonzero(~np.isnan(quotes.values))
    if count < _LEAST_TRADES:
        return None
    is_usual = np.abs(np.log2((sizes + 1e-300) / (np.nanmedian(sizes) + 1e-300))) < 1
    usual = quotes._replace(values=np.where(is_usual, quotes.values, np.nan))
    is_enough = quotes.settings.get("units") or 3 * is_usual.sum() >= 2 * count
    with contextlib.suppress(InputError):
        return to_decimals(usual)[1] if is_enough else None
    return None
