"""Tables in which each series has a column of dates of its own, as a terminal exports them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import filterfalse, islice

import numpy as np

from xlrates import limits
from xlrates.data.cells.addressed_sheet import Sheet, words_of
from xlrates.data.cells.date_columns import date_number, read_dates
from xlrates.data.cells.number_columns import is_number
from xlrates.data.cells.one_cell import Cell, as_text, date_error, is_blank, is_missing
from xlrates.data.cells.table_words import heads_dates, is_note, is_summary
from xlrates.data.tables.date_search import SEARCHED, is_written_date, without_rates
from xlrates.data.tables.terminal_errors import is_marked_missing, is_name_error, lost_date_error
from xlrates.errors import InputError

# Dates that describe an observation, and do not date the series beside them.
_OTHER_DATES = re.compile(
    r"matur|venc|settle|liquid|issue|emision|realtime|vintage|releas|publica|\bend\b|\bfin|updat|"
    r"actualiz|next|proxim|pago|payment|expir|announc"
)
_RECENT_SERIALS = (10_000, 60_000)  # 1927 to 2064


def on_shared_dates(sheet: Sheet, column: int) -> Sheet:
    """The sheet with all its series on the dates in `column`, and their own dates cleared."""
    top = next((row for row, cell in enumerate(sheet.columns[column]) if _is_date(cell)), None)
    if top is None or len(starts := _date_columns(sheet, column, top)) < 2:
        return sheet
    spans = list(zip(starts, [*starts[1:], sheet.width], strict=True))
    top = min(_first_observation(sheet, start, stop, top) for start, stop in spans)
    blocks = [_dated_rows(sheet, start, stop, top) for start, stop in spans]
    keys = sorted(set().union(*blocks))
    limits.INPUT_CELLS.check(sheet.argument, len(keys) * sheet.width)
    rows = [_with_titles_moved(cells, starts, column) for cells in sheet.rows[:top]]
    rows += [[None] * sheet.width for _ in keys]
    origins: dict[int, list[int]] = {}
    for (start, stop), block in zip(spans, blocks, strict=True):
        sources = [*range(top), *(block.get(key, -1) for key in keys)]
        origins |= dict.fromkeys(range(0 if start == starts[0] else start, stop), sources)
        for cells, key, source in zip(rows[top:], keys, sources[top:], strict=True):
            cells[column] = key[0]
            if source >= 0:
                cells[start + 1 : stop] = sheet.rows[source][start + 1 : stop]
                if start == starts[0]:
                    cells[:start] = sheet.rows[source][:start]
    return replace(sheet, rows=rows, origins=origins)


def _is_date(cell: Cell) -> bool:
    number = date_number(cell)
    is_serial = _RECENT_SERIALS[0] < number < _RECENT_SERIALS[1] or 19_000_101 < number < 22_000_000
    return is_written_date(cell) or is_serial


def _date_columns(sheet: Sheet, known: int, top: int) -> list[int]:
    """The columns of dates that have a series after them. `known` is one column of dates."""
    starts: list[int] = []
    pending, is_value_first = None, False
    for column, line in enumerate(sheet.columns):
        first = list(islice(filterfalse(is_missing, line[top : top + SEARCHED]), 8))
        are_dates = 2 * sum(map(_is_date, without_rates(first))) > len(first)
        if column == known or (are_dates and _dates_a_series(sheet, known, column, top)):
            pending = column if pending is None or column == known else pending
        elif not are_dates and any(map(is_number, line[top:])):
            is_value_first |= pending is None and not starts
            if pending is not None:
                starts.append(pending)
            pending = None
    is_trailing = bool(starts) and pending is not None and is_value_first
    if is_trailing and sheet.columns[pending or 0][top:] != sheet.columns[starts[0]][top:]:
        raise InputError(
            "{argument} has columns of different dates after their values. Put each column of "
            "dates before its series.",
            argument=sheet.argument,
        )
    return starts if known in starts else []


def _dates_a_series(sheet: Sheet, first: int, column: int, top: int) -> bool:
    cells = list(filterfalse(is_missing, sheet.columns[column][top : top + SEARCHED]))
    above = sheet.columns[column][max(top - SEARCHED, 0) : top]
    if any(_OTHER_DATES.search(words_of(cell)) for cell in above[-1:]):
        return False
    if 2 * len(set(cells)) <= len(cells):
        return False
    # Numbers may be an index's levels, unless they run one way or the first column has them too.
    steps = np.sign(np.diff([date_number(cell) for cell in cells]))
    is_steady = abs(np.nansum(steps)) > 0.9 * steps.size and any(map(heads_dates, above))
    is_shared = 2 * len(set(cells) & set(sheet.columns[first])) > len(cells)
    return bool(any(map(is_written_date, cells)) or is_steady or is_shared)


def _first_observation(sheet: Sheet, start: int, stop: int, default: int) -> int:
    rows = enumerate(sheet.rows[: default + SEARCHED])
    dated = (number for number, row in rows if _is_date(row[start]))
    return next((n for n in dated if any(map(is_number, sheet.rows[n][start + 1 : stop]))), default)


def _dated_rows(sheet: Sheet, start: int, stop: int, top: int) -> dict[tuple[Cell, int], int]:
    """The row of each (date, times that it came before), so that repeated dates stay apart."""
    rows = range(top, len(sheet.rows))
    dates, seen, row_of = read_dates(sheet, start, rows), Counter[Cell](), {}
    for row, date, is_undated in zip(rows, dates.tolist(), np.isnat(dates).tolist(), strict=True):
        label, *values = sheet.rows[row][start:stop]
        if not is_undated:
            row_of[date, seen[date]] = row
            seen[date] += 1
        elif any(map(is_number, values)) and not is_marked_missing(sheet, label):
            if is_name_error(label):
                raise lost_date_error(sheet, row, start)
            if not any(is_summary(cell) or is_note(cell) for cell in (label, sheet.rows[row][0])):
                raise date_error(sheet.place(row, start), as_text(label))
    return row_of


def _with_titles_moved(cells: Sequence[Cell], starts: list[int], date_column: int) -> list[Cell]:
    """A ticker over a column of dates names the series beside it."""
    moved = list(cells)
    for start in starts:
        if not heads_dates(moved[start]) and is_blank(moved[start + 1]):
            moved[start], moved[start + 1] = None, moved[start]
        if start != date_column:
            moved[start] = None
    return moved
