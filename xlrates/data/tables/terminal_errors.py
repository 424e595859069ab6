"""The errors that a terminal's formulas leave in a sheet that is opened without the terminal."""

from dataclasses import replace

from xlrates.data.cells.addressed_sheet import Sheet
from xlrates.data.cells.date_columns import read_dates
from xlrates.data.cells.number_columns import is_number
from xlrates.data.cells.one_cell import Cell, as_text, is_error
from xlrates.data.tables.date_search import SEARCHED, is_written_date
from xlrates.errors import InputError
from xlrates.names import fold

_NAME_ERRORS = ("#NAME?", "#¿NOMBRE?", "#NOME?")


def is_name_error(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith(_NAME_ERRORS)


def is_marked_missing(sheet: Sheet, cell: Cell) -> bool:
    """Whether it is an error that the setting `missing` names, so that its row has no date."""
    return is_error(cell) and fold(as_text(cell)) == fold(as_text(sheet.settings.get("missing")))


def lost_date_error(sheet: Sheet, row: int, column: int) -> InputError:
    error = as_text(sheet.rows[row][column])
    return InputError(
        "{argument} holds the error {error} in place of a date. Type the date; or, to leave that "
        "row out, add {advice}.",
        argument=sheet.place(row, column),
        error=error[:20],
        advice=sheet.advice("missing", error),
    )


def without_formula_row(sheet: Sheet, column: int) -> Sheet:
    """Clears the row of a terminal's formulas, the first, if it has errors and is the oldest."""
    for row, cells in enumerate(sheet.rows[: min(SEARCHED, len(sheet.rows) - 2)]):
        has_date = is_written_date(cells[column]) or is_number(cells[column])
        if any(map(is_name_error, cells)) and (has_date or any(map(is_number, cells))):
            first, second = read_dates(sheet, column, range(len(sheet.rows)))[row + 1 : row + 3]
            if not first < second:
                break
            rows = [*sheet.rows[:row], [None] * sheet.width, *sheet.rows[row + 1 :]]
            return replace(sheet, rows=rows)
        if has_date and any(is_number(cell) for cell in cells[column + 1 :]):
            break
    return sheet
