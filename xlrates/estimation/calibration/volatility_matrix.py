"""Reads a matrix of quoted volatilities: expiries down the side, and tenors or strikes across."""

import re
from typing import Any

import numpy as np

from xlrates import data
from xlrates.arrays import Floats
from xlrates.curves.inputs import refuse_other_labels
from xlrates.data.cells import one_cell
from xlrates.data.cells.rate_units import PER_UNIT
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import fold


def read_quotes(
    expiries: Any, columns: Any, volatilities: Any, of_caps: bool, units: str
) -> tuple[Floats, dict[str, Any]]:
    """Returns three rows with an element per quote, and the two columns that label the quotes.

    The rows are the expiry, the tenor or the strike (NaN at the money), and the decimal volatility.
    They come from three arrays, or from a matrix in `expiries`.
    """
    headers = ("maturity", "strike") if of_caps else ("expiry", "tenor")
    if columns is not None or volatilities is not None:
        refuse_other_labels(expiries=expiries, columns=columns, volatilities=volatilities)
        try:
            arrays = np.broadcast_arrays(expiries, columns, volatilities)
            quotes = np.array(arrays, float).reshape(3, -1)
        except (TypeError, ValueError):
            raise InputError(
                "`expiries`, `columns` and `volatilities` must be numbers, in arrays of matching "
                "shapes."
            ) from None
        quotes[2] /= PER_UNIT[units]
    elif hasattr(expiries, "columns"):
        quotes, labels = _read_matrix(_frame_rows(expiries), of_caps, units)
        return quotes, dict(zip(headers, zip(*labels, strict=True), strict=True))
    else:
        quotes, _ = _read_matrix(data.read_grid(expiries), of_caps, units)
    across = ["ATM" if np.isnan(each) else each for each in quotes[1].tolist()]
    return quotes, dict(zip(headers, (quotes[0], across), strict=True))


def _read_matrix(rows: list[Any], of_caps: bool, units: str) -> tuple[Floats, list[Any]]:
    header, *body = rows
    quotes, labels = [], []
    for down, (first, *cells) in enumerate(body, 2):
        for across, (top, cell) in enumerate(zip(header[1:], cells, strict=True), 2):
            if one_cell.is_missing(cell):
                continue
            scale = 1 if isinstance(cell, str) and "%" in cell else 1 / PER_UNIT[units]
            volatility = one_cell.to_number(_place(down, across), cell) * scale
            column = (_strike if of_caps else _years)(_place(1, across), top)
            quotes.append((_years(_place(down, 1), first), column, volatility))
            labels.append((first, top))
    if not quotes:
        raise InputError(
            "The table `quotes` has no volatility. Select it with its labels: expiries down the "
            "first column, and the swaps' tenors or the caps' strikes across the header."
        )
    if len({(row, str(column)) for row, column, _ in quotes}) < len(quotes):
        raise InputError(
            "The table `quotes` has two rows, or two columns, with the same label. Keep one."
        )
    return np.array(quotes).T, labels


def _frame_rows(frame: Any) -> list[list[Any]]:
    """The expiries are the index, unless the first column's header is a word, such as "expiry"."""
    if frame.size and not re.search(r"\d|atm", fold(str(frame.columns[0]))):
        frame = frame.set_index(frame.columns[0])
    cells = frame.astype(object).where(frame.notna(), None)
    return [[None, *frame.columns], *map(list, cells.itertuples())]


def _place(row: int, column: int) -> Message:
    return Message(
        "{argument} (row {row}, column {column})", argument="quotes", row=row, column=column
    )


def _years(place: str, cell: Any) -> float:
    """A number passes as it is, and the calibration checks its range."""
    return float(cell) if type(cell) in (int, float) else data.parse_tenor(place, cell)


def _strike(place: str, cell: Any) -> float:
    return np.nan if fold(str(cell)) == "atm" else one_cell.to_number(place, cell)
