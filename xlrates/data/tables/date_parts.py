"""Dates in pieces: columns of years, months and days, or months listed under their year."""

import re
from dataclasses import replace
from typing import NamedTuple

from xlrates.data.cells.addressed_sheet import Sheet, words_of
from xlrates.data.cells.date_text import MONTHS
from xlrates.data.cells.one_cell import Cell, as_text, is_blank

_PARTS = {
    **dict.fromkeys(("year", "ano", "anio", "anos"), "year"),
    **dict.fromkeys(("month", "mes", "meses"), "month"),
    **dict.fromkeys(("day", "dia"), "day"),
    **dict.fromkeys(("date", "fecha"), "date"),
}
# A footnote's mark may follow, as in "2024 1/" or "Enero*".
_YEAR = re.compile(r"((?:18|19|20)\d\d)(?: ?[a-z]| \d)?")
_MONTH = re.compile(r"([a-z]+)(?: [a-z\d])?")
_SEARCHED_ROWS, _SEARCHED_COLUMNS = 40, 6


class _Pieces(NamedTuple):
    """The column that holds each part of a date."""

    year: int
    month: int
    day: int | None = None
    date: int | None = None  # whole dates, which make the others redundant


def with_joined_dates(sheet: Sheet) -> tuple[Sheet, int] | None:
    """The sheet with whole dates in one column and their pieces cleared, and that column."""
    top = [
        [words_of(c) if isinstance(c, str) and len(c) < 20 else "" for c in row[:_SEARCHED_COLUMNS]]
        for row in sheet.rows[:_SEARCHED_ROWS]
    ]
    for header, words in enumerate(top):
        columns = {_PARTS[word]: position for position, word in enumerate(words) if word in _PARTS}
        if "year" in columns and "month" in columns:
            return _joined(sheet, _Pieces(**columns), header)
    for column, names in enumerate(list(zip(*top, strict=True))[:2]):
        if len({MONTHS[name] for name in names if name in MONTHS}) >= 3:
            for beside in {0, column}:
                if any(_year(cells[beside]) for cells in sheet.rows[:_SEARCHED_ROWS]):
                    return _joined(sheet, _Pieces(beside, column), None)
    return None


def _year(cell: Cell) -> str | None:
    match = _YEAR.fullmatch(words_of(cell))
    return match[1] if match else None


def _month(cell: Cell) -> str | None:
    words = words_of(cell)
    if (match := _MONTH.fullmatch(words)) and match[1] in MONTHS:
        return str(MONTHS[match[1]])
    return words if words.isdigit() and len(words) <= 2 else None


def _joined(sheet: Sheet, pieces: _Pieces, header: int | None) -> tuple[Sheet, int]:
    rows = [list(cells) for cells in sheet.rows]
    year = None
    for number, cells in enumerate(rows[header:], header or 0):
        first, second = cells[pieces.year], cells[pieces.month]
        day = [] if pieces.day is None else [as_text(cells[pieces.day])]
        # Statistical tables print a year once, beside or above its first month.
        is_carried = is_blank(first) or pieces.year == pieces.month
        year = _year(first) or (year if is_carried else None)
        joined: Cell = " ".join(dict.fromkeys(map(as_text, (first, second)))).strip() or None
        if number == header:
            joined = "date"
        elif year and (month := _month(second)):
            joined = "-".join([year, month, *day])
        elif _year(first) and (is_blank(second) or pieces.year == pieces.month):
            joined = "total"  # a year's own row
        for column in pieces[:3]:
            if column is not None:
                cells[column] = None
        if pieces.date is None:
            cells[pieces.year] = joined
    return replace(sheet, rows=rows), pieces.year if pieces.date is None else pieces.date
