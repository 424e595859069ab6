"""Columns of numbers, where the cells together show which mark is the decimal one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from xlrates.arrays import Bools, Floats
from xlrates.data.cells.addressed_sheet import Sheet
from xlrates.data.cells.number_text import Numeral, parse_numeral
from xlrates.data.cells.one_cell import Cell, as_float, as_text, is_missing, number_error
from xlrates.errors import InputError
from xlrates.names import fold, quote

# "small" is a rate or a price per 100, which never has thousands; an "amount" often has.
Size: TypeAlias = Literal["small", "amount", "any"]

_NUMERIC_TYPES = {float, int, type(None)}
_MARKS = {"point": ".", "comma": ","}


@dataclass(eq=False)
class NumberColumn:
    sheet: Sheet
    column: int
    rows: Sequence[int]
    values: Floats  # as written, NaN where missing or bad
    is_percent: Bools  # written with a percent sign
    bad: list[int] = field(default_factory=list)  # the positions of the cells that hold no number
    marks: set[str] = field(default_factory=set)  # decimal marks that some cell shows for certain
    ambiguous: dict[int, Numeral] = field(default_factory=dict)  # such as 1,234, by position

    @property
    def has_numbers(self) -> bool:
        return not np.isnan(self.values).all()

    def cell(self, position: int) -> Cell:
        return self.sheet.rows[self.rows[position]][self.column]

    def place(self, position: int) -> str:
        return self.sheet.place(self.rows[position], self.column)

    def refuse_bad_cells(self) -> None:
        if not self.bad:
            return
        place, cell = self.place(self.bad[0]), self.cell(self.bad[0])
        error = number_error(place, cell)
        if isinstance(cell, str) and not any(map(str.isdigit, cell)):
            raise InputError(
                "{reason} If it marks a missing value, add {advice}.",
                reason=error.message,
                advice=self.sheet.advice("missing", cell.strip()[:100]),
            )
        raise error

    def settle(self, size: Size, table_marks: set[str]) -> None:
        """Decides, for each of its cells like 1,234, whether the mark groups thousands."""
        if size == "small" or not self.ambiguous:
            return
        others = np.abs(np.delete(self.values, list(self.ambiguous)))
        largest = float(np.nanmax(others, initial=0))
        for position, numeral in self.ambiguous.items():
            is_grouped = self._is_grouped(numeral, size, table_marks, largest)
            if is_grouped is None:
                raise InputError(
                    "{argument} is {value}, which can mean {small:g} or {large:g}. To name the "
                    "decimal mark, add {advice}.",
                    argument=self.place(position),
                    value=quote(self.cell(position)),
                    small=numeral.value,
                    large=numeral.if_grouped,
                    advice=self.sheet.advice("decimal", *_MARKS),
                )
            if is_grouped:
                self.values[position] = numeral.if_grouped

    def _is_grouped(
        self, numeral: Numeral, size: Size, table_marks: set[str], largest: float
    ) -> bool | None:
        """Whether the numeral's mark groups thousands. None if nothing in the table shows it."""
        mark, grouped = numeral.mark, abs(numeral.if_grouped or 0)
        stated = _MARKS.get(self.sheet.settings.get("decimal") or "")
        if self.marks == {mark}:
            return False
        # Beside 7.25 and 7.30, a 7,275 is more likely spliced in than a thousand times larger.
        dwarfs_others = size == "any" and 0 < largest < grouped / 20
        if len(self.marks) == 1 and not dwarfs_others:
            return True
        if stated:
            return stated != mark
        if self.marks:
            return False if dwarfs_others and mark in self.marks else None
        if size == "amount" and grouped % 1000 == 0 and mark == ",":
            return True
        if len(table_marks) == 1:
            if mark not in table_marks:
                return None if dwarfs_others else True
            return None if size == "amount" and grouped % 1000 == 0 else False
        if size == "amount":
            return None
        return False if mark == "." or self.sheet.separator == ";" else None


def scan_numbers(sheet: Sheet, column: int, rows: Sequence[int]) -> NumberColumn:
    cells = sheet.cells(column, rows)
    numbers = NumberColumn(sheet, column, rows, np.empty(0), np.zeros(len(rows), dtype=bool))
    if set(map(type, cells)) <= _NUMERIC_TYPES and (plain := _plain(cells)) is not None:
        numbers.values = plain
    else:
        _scan_mixed(numbers, cells)
    if marker := as_text(sheet.settings.get("missing")):
        numbers.bad = [p for p in numbers.bad if fold(as_text(cells[p])) != fold(marker)]
        if numeral := parse_numeral(marker):
            numbers.values[numbers.values == numeral.value] = np.nan
    return numbers


def settle_marks(columns: Sequence[NumberColumn], used: Sequence[NumberColumn], size: Size) -> None:
    marks = set().union(*(column.marks for column in columns))
    for column in used:
        column.settle(size, marks)


def is_number(cell: Cell) -> bool:
    if cell is None or type(cell) is float:
        return cell is not None and math.isfinite(cell)
    if isinstance(cell, str):
        return parse_numeral(cell) is not None
    return not math.isnan(as_float(cell))


def _plain(cells: Sequence[Cell]) -> Floats | None:
    try:
        values = np.array(cells, dtype=np.float64)
    except OverflowError:
        return None
    return None if np.isinf(values).any() else values


def _scan_mixed(numbers: NumberColumn, cells: Sequence[Cell]) -> None:
    # A market series repeats its quotes, so each text is parsed once.
    numerals = {text: parse_numeral(text) for text in {c for c in cells if isinstance(c, str)}}
    absent = {text for text, numeral in numerals.items() if not numeral and is_missing(text)}
    values = [math.nan] * len(cells)
    for position, cell in enumerate(cells):
        if cell is None:
            continue
        if not isinstance(cell, str):
            values[position] = number = as_float(cell)
            if number != number and not is_missing(cell):
                numbers.bad.append(position)
        elif numeral := numerals[cell]:
            values[position] = numeral.value
            if numeral.is_percent:
                numbers.is_percent[position] = True
            elif numeral.if_grouped is not None:
                numbers.ambiguous[position] = numeral
        elif cell not in absent:
            numbers.bad.append(position)
    numbers.values = np.array(values, dtype=np.float64)
    numbers.marks = {n.mark for n in numerals.values() if n and n.mark and n.if_grouped is None}
