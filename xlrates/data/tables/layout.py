"""Where the header and the observations are, among titles, notes and totals."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlrates import limits
from xlrates.arrays import Dates
from xlrates.data.cells import table_words
from xlrates.data.cells.addressed_sheet import Sheet, words_of
from xlrates.data.cells.date_columns import read_dates
from xlrates.data.cells.number_columns import is_number
from xlrates.data.cells.one_cell import Cell, as_text, date_error, is_blank, is_error, is_missing
from xlrates.data.files.frames import has_column_labels
from xlrates.data.tables import terminal_errors
from xlrates.data.tables.date_search import SEARCHED, is_written_date, locate_dates, most_numbers
from xlrates.data.tables.long_form import in_wide_form
from xlrates.data.tables.paired_dates import on_shared_dates
from xlrates.data.tables.series_names import joined_names, naming_row
from xlrates.errors import InputError

_CODE_LABELS = ("series id", "serie", "series", "code")


@dataclass(frozen=True, eq=False)
class Layout:
    sheet: Sheet  # turned, if need be, so that the observations run down
    rows: list[int]  # of the observations
    header: int | None
    date_column: int | None = None
    dates: Dates | None = None  # one for each of `rows`
    names: dict[int, str] = field(default_factory=dict)  # where the header alone does not tell

    def label(self, column: int) -> str:
        if column in self.names:
            return self.names[column]
        return "" if self.header is None else as_text(self.sheet.rows[self.header][column])

    @property
    def rows_above(self) -> range:
        """The header, titles and descriptions, nearest first."""
        return range(self.rows[0] - 1, max(self.rows[0] - SEARCHED, 0) - 1, -1)


def find_layout(sheet: Sheet) -> Layout:
    located = locate_dates(sheet)
    return _dated_layout(*located) if located else _undated_layout(sheet)


def find_dated_layout(sheet: Sheet) -> Layout:
    if located := locate_dates(sheet):
        return _dated_layout(*located)
    if not most_numbers(sheet.rows[::-1]):
        raise no_numbers_error(sheet)
    raise InputError(
        "{argument} has no column of dates. Put dates, such as 2024-12-31, down the first column "
        "and the values beside them.",
        argument=sheet.argument,
    )


def no_numbers_error(sheet: Sheet) -> InputError:
    return InputError(
        "{argument} holds no numbers. It needs rows of data below its header.",
        argument=sheet.argument,
    )


def _dated_layout(sheet: Sheet, column: int) -> Layout:
    sheet = on_shared_dates(terminal_errors.without_formula_row(sheet, column), column)
    cells = sheet.columns[column]
    limits.DATA_ROWS.check(sheet.argument, len(cells) - cells.count(None) - SEARCHED)
    dates = read_dates(sheet, column, range(len(cells)))
    dated: list[int] = np.flatnonzero(~np.isnat(dates)).tolist()
    dated = dated[_count_of_titles(sheet, column, dated) :]
    if not dated:
        row = next((row for row, c in enumerate(cells) if is_written_date(c) or is_number(c)), 0)
        raise date_error(sheet.place(row, column), cells[row])
    layout = Layout(sheet, dated, None, column, dates[dated])
    layout = replace(layout, header=_header_row(layout, column))
    start = 0 if layout.header is None else layout.header + 1
    for row in (np.flatnonzero(np.isnat(dates[start:])) + start).tolist():
        if sheet.rows[row].count(None) < sheet.width:
            _check_undated_row(layout, column, row)
    if layout.header is None:
        return layout
    if wide := in_wide_form(sheet, layout.header, column, dated, dates[dated]):
        return Layout(wide, list(range(1, len(wide.rows))), 0, 0, np.unique(dates[dated]))
    sample = [sheet.rows[row] for row in dated[:: len(dated) // 8 + 1] + dated[-1:]]
    headed = [c for c, name in enumerate(sheet.rows[layout.header]) if not is_blank(name)]
    numeric = [c for c in headed if any(is_number(row[c]) or is_missing(row[c]) for row in sample)]
    series = [each for each in numeric if each != column]
    header = naming_row(sheet, layout.header, layout.rows_above, series)
    return replace(layout, header=header, names=joined_names(sheet, header, series))


def _values_beside(sheet: Sheet, row: int, column: int) -> list[Cell]:
    """The row's cells that are not missing, apart from the one in `column`."""
    cells = sheet.rows[row]
    return [cell for cell in (*cells[:column], *cells[column + 1 :]) if not is_missing(cell)]


def _count_of_titles(sheet: Sheet, column: int, dated: list[int]) -> int:
    """How many of the first dates stand above the header, as a report's own date does."""
    for count, row in enumerate(dated[:3], 1):
        if any(map(is_number, _values_beside(sheet, row, column))):
            break
        between = range(row + 1, dated[count]) if count < len(dated) else ()
        if any(_values_beside(sheet, other, column) for other in between):
            return count
    return 0


def _header_row(layout: Layout, column: int) -> int | None:
    """The row above the first observation that names the series, if any does."""
    sheet = layout.sheet
    beside = {row: _values_beside(sheet, row, column) for row in layout.rows_above}
    others = {row: cells for row, cells in beside.items() if cells}
    corners = {row: sheet.rows[row][column] for row in others}
    worded = [row for row, cells in others.items() if not all(map(is_number, cells))]
    unlabelled = [row for row in worded if is_blank(corners[row])]
    # Of several rows that start with "Date" or "Period", the header is the fullest.
    named = [row for row in others if table_words.heads_dates(corners[row])]
    coded = [row for row in others if words_of(corners[row]) in _CODE_LABELS]
    if named or coded or not others:
        return max(named or coded, key=lambda row: len(others[row]), default=None)
    nearest = next(iter(others))
    if len(worded) > 2 and unlabelled and not is_blank(corners[nearest]):
        return unlabelled[-1]  # the Bundesbank's codes, over a block of "Unit: percent"
    if nearest in worded or table_words.heads_tenors(corners[nearest]):
        return nearest
    # Numbers right above the first date are tenors, or an observation whose date is faulty.
    corner = corners[nearest]
    if worded and len(others[worded[0]]) >= len(others[nearest]):
        return nearest if is_blank(corner) and worded[0] in unlabelled else worded[0]
    is_faulty = is_error(corner) or re.search(r"\d", as_text(corner))
    return next(iter(worded), None) if is_faulty else nearest


def _check_undated_row(layout: Layout, column: int, row: int) -> None:
    """Refuses a row that may be an observation. Notes and totals pass."""
    sheet, cells = layout.sheet, layout.sheet.rows[row]
    if layout.header is not None and _is_same(cells, sheet.rows[layout.header]):
        return
    label, others = cells[column], _values_beside(sheet, row, column)
    if layout.rows[0] < row < layout.rows[-1] and others and table_words.heads_dates(label):
        raise InputError(
            "{argument} starts a second table, with another header. Keep one table.",
            argument=sheet.place(row, column),
        )
    is_remark = not any(map(is_number, others)) or any(map(_is_total_or_note, cells[: column + 1]))
    if is_remark or terminal_errors.is_marked_missing(sheet, label):
        return
    if terminal_errors.is_name_error(label):
        raise terminal_errors.lost_date_error(sheet, row, column)
    if is_blank(label):
        raise InputError(
            "{argument} is blank, but there are values beside it. Give them a date or remove them.",
            argument=sheet.place(row, column),
        )
    is_word = not (is_error(label) or is_missing(label) or re.search(r"\d\d", as_text(label)))
    if not (is_word and _describes_series(layout, row, as_text(label), others)):
        raise date_error(sheet.place(row, column), label)


def _describes_series(layout: Layout, row: int, label: str, others: list[Cell]) -> bool:
    """Whether a row of numbers with words for a date describes the series."""
    if row < layout.rows[0]:
        are_codes = all(as_text(cell).isdigit() for cell in others)
        return are_codes or label.endswith(":") or table_words.heads_tenors(label)
    return row > layout.rows[-1] + 1


def _is_total_or_note(cell: Cell) -> bool:
    return table_words.is_summary(cell) or table_words.is_note(cell)


def _is_same(row: Sequence[Cell], other: Sequence[Cell]) -> bool:
    return list(map(as_text, row)) == list(map(as_text, other))


def _undated_layout(sheet: Sheet) -> Layout:
    runs_down = has_column_labels(sheet) and len(sheet.rows) > 2
    if not runs_down and most_numbers(sheet.rows) > most_numbers(sheet.columns):
        sheet = sheet.transposed()
    rows = range(int(has_column_labels(sheet)), len(sheet.rows))
    first = next((row for row in rows if any(map(_is_value, sheet.rows[row]))), None)
    if first is None:
        raise no_numbers_error(sheet)
    last = rows[-1]
    while last > first and _is_footer(sheet.rows[last]):
        last -= 1
    above = [row for row in range(first) if not all(map(is_missing, sheet.rows[row]))]
    return Layout(sheet, list(range(first, last + 1)), above[-1] if above else None)


def _is_footer(cells: Sequence[Cell]) -> bool:
    """Blank, a total or a sentence. A lone word may be a mistyped value."""
    filled = [cell for cell in cells if not is_missing(cell)]
    if not filled or _is_total_or_note(filled[0]):
        return True
    return not any(map(_is_value, filled)) and len(words_of(filled[0]).split()) > 2


def _is_value(cell: Cell) -> bool:
    """A number, or what must not be taken for a title: an error or a mistyped number."""
    if is_missing(cell) or not isinstance(cell, str):
        return not (is_missing(cell) or isinstance(cell, dt.date))
    return is_number(cell) or is_error(cell) or bool(re.fullmatch(r"[-+]?\d*[.,]\d.{0,8}", cell))
