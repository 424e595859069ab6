"""Which column, or which row, holds a table's dates."""

import datetime as dt
from collections.abc import Callable, Sequence

from xlrates.data.cells.addressed_sheet import Sheet
from xlrates.data.cells.date_columns import date_number, is_date_number
from xlrates.data.cells.date_text import parse_date_text
from xlrates.data.cells.number_columns import is_number
from xlrates.data.cells.one_cell import Cell
from xlrates.data.cells.table_words import heads_dates
from xlrates.data.files.frames import has_column_labels
from xlrates.data.tables.date_parts import with_joined_dates

SEARCHED = 60  # rows or columns from the edge, in which headers and dates must lie
_SAMPLE = 30
# Under a half, so that a column of written dates beats one of numbers that could be dates.
_WEIGHT_OF_NUMBER = 0.45


def locate_dates(sheet: Sheet) -> tuple[Sheet, int] | None:
    """The sheet, turned if its dates run across, and the column that has them."""
    if min(len(sheet.rows), sheet.width) < 2:
        # A lone line is a series, unless it is one observation.
        return (sheet, 0) if sheet.width > 1 and is_written_date(sheet.rows[0][0]) else None
    if joined := with_joined_dates(sheet):
        return joined
    down = [_date_score(column) for column in sheet.columns[:SEARCHED]]
    if max(down) < sheet.width:
        across = [_date_score(row) for row in sheet.rows[:SEARCHED]]
        # One row of a DataFrame is a Series that has the date as its name.
        if max(across) > max(down) or (has_column_labels(sheet) and across[0] == max(down) == 1):
            sheet, down = sheet.transposed(), across
    best = max(down)
    if best == 0:
        return None
    candidates = [column for column, score in enumerate(down) if score > best / 2]
    named = [c for c in candidates if any(map(heads_dates, sheet.columns[c][:SEARCHED]))]
    column = (named or candidates)[0]
    # A date in a title or a note does not date the series below it.
    is_enough = named or down[column] > _WEIGHT_OF_NUMBER * most_numbers(sheet.columns) / 3
    return (sheet, column) if is_enough else None


def is_written_date(cell: Cell) -> bool:
    return isinstance(cell, dt.date) or (isinstance(cell, str) and bool(parse_date_text(cell)))


def without_rates(cells: Sequence[Cell]) -> list[Cell]:
    """Most cells are floats too small to be a date, and this spares them the slower tests."""
    return [cell for cell in cells if type(cell) is not float or cell > 1000]


def most_numbers(lines: Sequence[Sequence[Cell]]) -> float:
    """About how many numbers the fullest of the first lines has."""
    return max((_counts(line, is_number)[0] for line in lines[:SEARCHED]), default=0)


def _counts(line: Sequence[Cell], *tests: Callable[[Cell], bool]) -> list[float]:
    """How many cells pass each test, estimated from a sample of those that are not blank."""
    if None in line[:: len(line) // _SAMPLE + 1]:
        line = [cell for cell in line if cell is not None]
    sample = line[:: len(line) // _SAMPLE + 1]
    tested = sample if is_number in tests else without_rates(sample)
    counts = [sum(map(test, tested)) for test in tests]
    # One is often the line's label, which stands for no others.
    return [count * len(line) / len(sample) if count > 1 else count for count in counts]


def _date_score(line: Sequence[Cell]) -> float:
    may_have_time = any(map(heads_dates, line[:3]))

    def could_be_date(cell: Cell) -> bool:
        number = date_number(cell)
        return is_date_number(number) and (may_have_time or number.is_integer())

    written, possible = _counts(line, is_written_date, could_be_date)
    are_most = possible and possible > _counts(line, is_number)[0] / 2
    return written + (_WEIGHT_OF_NUMBER * possible if are_most else 0)
