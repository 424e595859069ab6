"""A dated table that may hold curves or any other series, and a square matrix with its labels."""

from dataclasses import replace

import numpy as np

from xlrates import data
from xlrates.affine.periods import by_month
from xlrates.arrays import Floats
from xlrates.data.cells import one_cell
from xlrates.data.cells.one_cell import Cell
from xlrates.errors import InputError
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


def curves_or_series(
    cells: Cells, options: Options, may_mix: bool = True
) -> "data.CurveHistory | data.DatedTable":
    """The table as `read_curves_or_series` reads it, for the issuer, dates and sampling chosen."""
    from xlrates.timeseries.panels import as_series, read_curves_or_series

    issuer, reading = options[issuers.ISSUER], tables.settings(options)
    table = read_curves_or_series(cells.rows, may_mix, issuer is not None, **reading)
    if isinstance(table, data.DatedTable):
        return sampled(date_window.cut(table, options), options)
    history = date_window.cut(issuers.curves_of(table, issuer), options)
    months = sampled(as_series(history), options)
    return replace(history, dates=months.dates, rates=months.values)


def sampled(table: "data.DatedTable", options: Options) -> "data.DatedTable":
    if (sampling := options[SAMPLING]) is None or not table.dates.size:
        return table
    dates, values = by_month(table.dates, table.values, sampling)
    return replace(table, dates=dates, values=values)


def read_matrix(cells: Cells, is_symmetric: bool) -> tuple[Floats, list[Cell] | None]:
    """Returns the numbers and any labels, which may stand above, to the left or on both sides.

    A symmetric matrix may have one half blank.
    """
    from xlrates.curves.covariance_pca import require_same_labels

    height, width = cells.shape
    # A corner that is no number shows labels on both sides, even where they are numbers.
    has_both = height == width > 1 and not _is_number(cells.rows[0][0])
    has_top, has_left = int(has_both or height == width + 1), int(has_both or width == height + 1)
    top = cells.rows[0][has_left:] if has_top else None
    left = [row[0] for row in cells.rows[has_top:]] if has_left else None
    require_same_labels(top or (), left or ())
    body = [row[has_left:] for row in cells.rows[has_top:]]
    if len(body) != len(body[0]):
        return np.zeros((len(body), len(body[0]))), None  # for the library to refuse
    values = np.empty((len(body), len(body)))
    for row, column in np.ndindex(values.shape):
        cell = body[row][column]
        cell = body[column][row] if cell is None and is_symmetric else cell
        place = cell_place(cells, row + 1 + has_top, column + 1 + has_left)
        if cell is None:
            raise blank_error(place)
        values[row, column] = read_number(place, cell)
    return values, top or left


def _is_number(cell: Cell) -> bool:
    try:
        read_number("", cell)
    except InputError:
        return one_cell.is_error(cell)
    return True
