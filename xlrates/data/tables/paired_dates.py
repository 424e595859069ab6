"""Tables in which each series has a column of dates of its own, as a terminal exports them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlrates import limits
from xlrates.data.cells.addressed_sheet import Sheet, words_of
from xlrates.data.cells.date_columns import date_number, read_dates
from xlrates.data.cells.number_columns import is_number
from xlrates.data.cells.one_cell import Cell, as_text, date_error, is_blank, is_missing
from xlrates.data.cells.table_words import heads_dates, is_note, is_summary
from xlrates.data.tables.date_search import SEARCHED, is_written_date
from xlrates.data.tables.terminal_errors import dead_date_error, is_dead, is_excused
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
    top = min(_first_observation(sheet, start, stop, top) for start, stop in _spans(sheet, starts))
    blocks = [_dated_rows(sheet, start, stop, top) for start, stop in _spans(sheet, starts)]
    keys = sorted(set().union(*blocks))
    limits.INPUT_CELLS.check(sheet.argument, len(keys) * sheet.width)
    rows = [_with_titles_moved(cells, starts, column) for cells in sheet.rows[:top]]
    rows += [[None] * sheet.width for _ in keys]
    origins: dict[int, list[int]] = {}
    for (start, stop), block in zip(_spans(sheet, starts), blocks, strict=True):
        sources = [*range(top), *(block.get(key, -1) for key in keys)]
        origins |= dict.fromkeys(range(start * (start != starts[0]), stop), sources)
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
    """Those that have a series after them. `known` is one column of dates."""
    sample = sheet.rows[top : top + SEARCHED]
    starts: list[int] = []
    waiting, is_value_first = None, False
    for at in range(sheet.width):
        cells = [row[at] for row in sample if not is_missing(row[at])]
        are_dates = 2 * sum(map(_is_date, cells[:8])) > len(cells[:8])
        if at == known or (are_dates and _dates_a_series(sheet, known, at, top, cells)):
            waiting = at if waiting is None or at == known else waiting
        elif not are_dates and any(map(is_number, sheet.columns[at][top:])):
            is_value_first |= waiting is None and not starts
            starts += [] if waiting is None else [waiting]
            waiting = None
    is_trailing = bool(starts) and waiting is not None and is_value_first
    if is_trailing and sheet.columns[waiting or 0][top:] != sheet.columns[starts[0]][top:]:
        raise InputError(
            "{argument} has columns of different dates after their values. Put each column of "
            "dates before its series.",
            argument=sheet.argument,
        )
    return starts if known in starts else []


def _dates_a_series(sheet: Sheet, first: int, column: int, top: int, cells: list[Cell]) -> bool:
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


def _spans(sheet: Sheet, starts: list[int]) -> list[tuple[int, int]]:
    return list(zip(starts, [*starts[1:], sheet.width], strict=True))


def _first_observation(sheet: Sheet, start: int, stop: int, default: int) -> int:
    rows = enumerate(sheet.rows[: default + SEARCHED])
    found = (
        n for n, row in rows if _is_date(row[start]) and any(map(is_number, row[start + 1 : stop]))
    )
    return next(found, default)


def _dated_rows(sheet: Sheet, start: int, stop: int, top: int) -> dict[tuple[Cell, int], int]:
    """By date, and by how often that date came before, so that repeats stay apart."""
    rows = range(top, len(sheet.rows))
    dates, seen, found = read_dates(sheet, start, rows), Counter[Cell](), {}
    for row, date, is_undated in zip(rows, dates.tolist(), np.isnat(dates).tolist(), strict=True):
        label, *values = sheet.rows[row][start:stop]
        if not is_undated:
            found[date, seen[date]] = row
            seen[date] += 1
        elif is_excused(sheet, label):
            continue
        elif is_dead(label) and any(map(is_number, values)):
            raise dead_date_error(sheet, row, start)
        elif any(map(is_number, values)) and not any(
            is_summary(c) or is_note(c) for c in (label, sheet.rows[row][0])
        ):
            raise date_error(sheet.place(row, start), as_text(label))
    return found


def _with_titles_moved(cells: Sequence[Cell], starts: list[int], kept: int) -> list[Cell]:
    """A ticker over a column of dates names the series beside it."""
    moved = list(cells)
    for start in starts:
        if not heads_dates(moved[start]) and is_blank(moved[start + 1]):
            moved[start], moved[start + 1] = None, moved[start]
        if start != kept:
            moved[start] = None
    return moved
