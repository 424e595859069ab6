"""A dated table that may hold curves or any other series, and a square matrix with its labels."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlrates import data
from xlrates.affine.periods import by_month
from xlrates.arrays import Floats
from xlrates.data.cells import one_cell
from xlrates.data.cells.one_cell import Cell
from xlrates.errors import InputError
from xlrates.names import fold, quote
from xlrates_udfs.cells import date_window, issuers, tables
from xlrates_udfs.cells.arguments import blank_error, cell_place, read_number
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.options import Options, choice_option

SAMPLING = choice_option(
    "sampling",
    "Turns dated rows into months, by their average or their last value. Default: rows as given.",
    ("average", "end"),
)
OPTIONS = (issuers.ISSUER, *tables.CURVE_OPTIONS, SAMPLING)


class Matrix(NamedTuple):
    values: Floats
    labels: list[Cell] | None


def curves_or_series(
    cells: Cells, options: Options, may_mix: bool = True
) -> "data.CurveHistory | data.DatedTable":
    """Curves, in decimals, if every header is a tenor. Otherwise the series as they are written.

    Without `may_mix`, a table that is mostly tenors is curves with a faulty header.
    """
    try:
        history = tables.curves(cells, options)
    except InputError as error:
        table = tables.dated_table(cells, options)
        share = np.mean([tenor_of(name) is not None for name in table.names])
        is_of_curves = options.keywords(issuers.ISSUER, tables.UNITS, tables.TENOR_UNITS)
        if is_of_curves or share == 1 or (share > 0.5 and not may_mix):
            raise error from None
        return sampled(date_window.cut(table, options), options)
    history = date_window.cut(issuers.curves_of(history, options[issuers.ISSUER]), options)
    months = sampled(as_series(history), options)
    return replace(history, dates=months.dates, rates=months.values)


def as_series(table: "data.CurveHistory | data.DatedTable") -> "data.DatedTable":
    if isinstance(table, data.DatedTable):
        return table
    return data.DatedTable(table.dates, table.labels, table.rates)


def sampled(table: "data.DatedTable", options: Options) -> "data.DatedTable":
    if (sampling := options[SAMPLING]) is None or not table.dates.size:
        return table
    dates, values = by_month(table.dates, table.values, sampling)
    return replace(table, dates=dates, values=values)


def tenor_of(label: Cell) -> float | None:
    from xlrates.data.cells.tenor_text import parse_heading

    heading = parse_heading(label)
    return None if heading is None else heading.tenor


def read_matrix(cells: Cells, is_symmetric: bool) -> Matrix:
    """With labels above, to the left, both or neither. A symmetric one may have a blank half."""
    height, width = cells.shape
    # A corner that is no number shows labels on both sides, even where they are numbers.
    has_both = height == width > 1 and not _is_number(cells.rows[0][0])
    has_top, has_left = int(has_both or height == width + 1), int(has_both or width == height + 1)
    top = cells.rows[0][has_left:] if has_top else None
    left = [row[0] for row in cells.rows[has_top:]] if has_left else None
    for above, beside in zip(top or (), left or (), strict=False):
        if _key(above) != _key(beside):
            raise InputError(
                "matrix has the column {column} where it has the row {row}. Give both the same "
                "labels, in the same order.",
                column=quote(above),
                row=quote(beside),
            )
    body = [row[has_left:] for row in cells.rows[has_top:]]
    if len(body) != len(body[0]):
        return Matrix(np.zeros((len(body), len(body[0]))), None)  # for the library to refuse
    values = np.empty((len(body), len(body)))
    for row, column in np.ndindex(values.shape):
        cell = body[row][column]
        cell = body[column][row] if cell is None and is_symmetric else cell
        place = cell_place(cells, row + 1 + has_top, column + 1 + has_left)
        if cell is None:
            raise blank_error(place)
        values[row, column] = read_number(place, cell)
    return Matrix(values, top or left)


def _is_number(cell: Cell) -> bool:
    try:
        read_number("", cell)
    except InputError:
        return one_cell.is_error(cell)
    return True


def _key(label: Cell) -> float | str:
    tenor = tenor_of(label)
    return fold(one_cell.as_text(label)) if tenor is None else tenor
