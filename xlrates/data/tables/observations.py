"""The numbers in a table, in order of date."""

import re
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from xlrates import limits
from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.number_columns import NumberColumn, Size, scan_numbers, settle_marks
from xlrates.data.cells.one_cell import as_text, date_error, is_error
from xlrates.data.cells.rate_units import Quotes, labelled_unit
from xlrates.data.cells.table_words import heads_remarks
from xlrates.data.tables.date_search import is_written_date
from xlrates.data.tables.layout import Layout, no_numbers_error
from xlrates.errors import InputError
from xlrates.messages import Message

Columns: TypeAlias = list[NumberColumn]

SERIES = limits.Limit(limits.OUTPUT_COLUMNS.most, Message("columns"))
_COUNTER_LABELS = ("", "index", "unnamed 0", "n", "no", "obs", "t", "day", "dia", "period")


@dataclass(frozen=True, eq=False)
class Observations:
    """Values as written, a row per date and a column per series."""

    layout: Layout
    columns: Columns
    values: Floats
    is_percent: Bools
    dates: Dates | None
    positions: Ints  # of each row in `layout.rows`

    def place(self, row: int, column: int) -> str:
        return self.columns[column].place(int(self.positions[row]))

    def quotes(self) -> Quotes:
        name, settings = self.layout.sheet.argument, self.layout.sheet.settings
        unit = self._labelled_unit()
        return Quotes(name, self.values, self.is_percent, self.place, settings, self.dates, unit)

    def _labelled_unit(self) -> str | None:
        sheet, column = self.layout.sheet, self.columns[0].column
        if labelled_unit(self.layout.label(column)) == "bp":
            return "bp"
        above = {labelled_unit(as_text(sheet.rows[row][column])) for row in self.layout.rows_above}
        # In a spreadsheet, "Rate (%)" as often heads decimals that are formatted as percent.
        return "percent" if "percent" in above and sheet.separator else None


def value_columns(layout: Layout) -> Columns:
    """The series: every column but the dates, the remarks, and those wholly blank."""
    sheet = layout.sheet
    limits.DATA_ROWS.check(sheet.argument, len(layout.rows))
    SERIES.check(sheet.argument, sheet.width)
    others = [column for column in range(sheet.width) if column != layout.date_column]
    # SDMX, the format of the ECB, the BIS and the IMF, puts numeric attributes beside the value.
    others = [c for c in others if words_of(layout.label(c)) == "obs value"] or others
    scanned = [scan_numbers(sheet, column, layout.rows) for column in others]
    columns = [column for column in scanned if _is_series(layout, column)]
    if not any(column.has_numbers for column in columns):
        for column in columns or scanned:
            column.refuse_bad_cells()
        raise no_numbers_error(sheet)
    _refuse_overflowing_rows(layout, columns)
    return columns


def _is_series(layout: Layout, column: NumberColumn) -> bool:
    label = words_of(layout.label(column.column))
    if label in _COUNTER_LABELS and _is_row_counter(column):
        return False
    if heads_remarks(label) and (column.bad or not column.has_numbers):
        return False
    if column.has_numbers:
        return True
    if not column.bad:
        return bool(label)
    cell = column.cell(column.bad[0])
    is_date = is_written_date(cell)
    if layout.dates is None and (is_date or re.search(r"\d", as_text(cell))):
        # Dropping what may be dates would leave the order of the rows unknown.
        raise date_error(column.place(column.bad[0]), cell)
    if is_error(cell) or is_date or not isinstance(cell, str):
        return is_error(cell)
    # Numbers in a form that we cannot read, such as "7.25 p.a.", but not times of day.
    return bool(re.match(r"\s*[-+]?\d*[.,]?\d(?!\d?:)|\D{0,4}\d+[.,]\d+\D{0,4}$", cell))


def _is_row_counter(column: NumberColumn) -> bool:
    values = column.values
    is_beside_others = column.column == 0 and column.sheet.width > 1
    counts = len(values) > 2 and values[0] in (0, 1) and (values[1:] == values[:-1] + 1).all()
    return bool(is_beside_others and counts)


def _refuse_overflowing_rows(layout: Layout, columns: Columns) -> None:
    """Unquoted, 7,25 in a file separated by commas would be read as 7 and 25."""
    last = columns[-1]
    is_unnamed = layout.header is not None and not layout.label(last.column)
    has_names = any(layout.label(column.column) for column in columns)
    if layout.sheet.separator is not None and is_unnamed and has_names and last.has_numbers:
        raise overflow_error(last.place(int(np.isnan(last.values).argmin())))


def overflow_error(place: str) -> InputError:
    return InputError(
        "{argument} lies beyond the last column of the header. Name that column, or, if a number "
        "holds the separator, put it in quotes.",
        argument=place,
    )


def observe(layout: Layout, columns: Columns, used: Columns, size: Size) -> Observations:
    """The values of the `used` ones of the table's `columns`, oldest first, with each date once."""
    for column in used:
        column.refuse_bad_cells()
    settle_marks(columns, used, size)
    values = np.column_stack([column.values for column in used])
    is_percent = np.column_stack([column.is_percent for column in used])
    if layout.dates is None:
        return Observations(layout, used, values, is_percent, None, np.arange(len(values)))
    order = np.argsort(layout.dates, kind="stable")
    dates = layout.dates[order]
    observed = Observations(layout, used, values[order], is_percent[order], dates, order)
    return _merge_repeats(observed, dates)


def _merge_repeats(observed: Observations, dates: Dates) -> Observations:
    is_first = np.append(True, dates[1:] != dates[:-1])
    if is_first.all():
        return observed
    starts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    highest = np.fmax.reduceat(observed.values, starts)
    if (clashes := observed.values < highest[group]).any():
        row, column = np.argwhere(clashes)[0].tolist()
        values = observed.values[:, column]
        is_other = (group == group[row]) & (values == highest[group[row], column])
        first, second = sorted((row, int(is_other.argmax())))
        raise InputError(
            "The date {date} appears twice with different values: {first} is {first_value:.12g} "
            "and {second} is {second_value:.12g}. Keep one, or give each series its own column.",
            date=str(dates[row]),
            first=observed.place(first, column),
            first_value=values[first],
            second=observed.place(second, column),
            second_value=values[second],
        )
    is_percent = np.logical_or.reduceat(observed.is_percent, starts)
    dates, positions = dates[starts], observed.positions[starts]
    return Observations(observed.layout, observed.columns, highest, is_percent, dates, positions)
