"""A bond table's columns as arrays, with the first fault of each row."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from xlrates.arrays import Bools, Dates, Floats
from xlrates.data.cells.addressed_sheet import Sheet
from xlrates.data.cells.date_columns import read_dates
from xlrates.data.cells.date_text import parse_date_text
from xlrates.data.cells.number_columns import NumberColumn, scan_numbers
from xlrates.data.cells.one_cell import Cell, date_error, is_blank, is_missing, number_error
from xlrates.data.tables.holdings.header import Header
from xlrates.data.tables.holdings.names import UNUSED, fields
from xlrates.data.tables.holdings.table import NO_DATE
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.messages import Message
from xlrates.names import quote

T = TypeVar("T")
# Given the cell's place and the cell, returns the fault or raises it.
Blame = Callable[[str, Cell], object]


class Columns:
    """A column that no step asks for is unused."""

    def __init__(self, header: Header, rows: list[int]) -> None:
        self.header, self.rows, self.count = header, rows, len(rows)
        self.faults: dict[int, InputError] = {}
        self.findings: list[Finding] = []
        self.used: dict[int, str] = {}
        self._found = dict(header.columns)
        self.sheet = self._with_date_order(header.sheet)
        self._numbers = {
            field: scan_numbers(self.sheet, columns[0], rows)
            for field, columns in self._found.items()
            if fields()[field]["holds"] == "number"
        }

    def __contains__(self, field: str) -> bool:
        return field in self._found

    def drop(self, field: str) -> None:
        self.used.pop(self._found.pop(field)[0], None)

    def label(self, field: str) -> str:
        return self.header.label(self._found[field][0]) if field in self else ""

    def cells(self, field: str) -> Sequence[Cell]:
        return (
            self.sheet.cells(self._use(field), self.rows) if field in self else [None] * self.count
        )

    def every(self, field: str, is_used: bool = True) -> list[int]:
        """Where several columns may each add something."""
        columns = self._found.get(field, [])
        self.used |= dict.fromkeys(columns if is_used else (), field)
        return columns

    def scanned(self, field: str) -> NumberColumn:
        self._use(field)
        return self._numbers[field]

    def numbers(self, field: str, is_amount: bool = False) -> Floats:
        """As written, and NaN where missing. What is no number is a fault."""
        if field not in self:
            return np.full(self.count, np.nan)
        column = self.scanned(field)
        if is_amount:
            column.settle("amount", set().union(*(c.marks for c in self._numbers.values())))
            column.doubtful.clear()
        self.blame(field, column.bad, number_error)
        return column.values.copy()

    def positive(self, field: str, is_amount: bool = False) -> Floats:
        values = self.numbers(field, is_amount)
        self.blame(field, values <= 0, _not_positive_error)
        return np.where(values > 0, values, np.nan)

    def dates(self, field: str, excused: Callable[[Cell], bool] = is_missing) -> Dates:
        if field not in self:
            return np.full(self.count, NO_DATE)
        dates = read_dates(self.sheet, self._use(field), self.rows, are_maturities=True)
        cells, undated = self.cells(field), np.flatnonzero(np.isnat(dates)).tolist()
        bad = {cell for cell in {cells[at] for at in undated} if not excused(cell)}
        self.blame(field, [at for at in undated if cells[at] in bad] if bad else [], date_error)
        return dates

    def parsed(
        self, field: str, parse: Callable[[str, Cell], T], default: T, excused: Bools | None = None
    ) -> list[T]:
        """An `excused` bond has no use for the column, and may hold anything there."""
        if field not in self:
            return [default] * self.count
        return self.parsed_at(field, self._use(field), parse, default, excused)

    def parsed_at(
        self,
        field: str,
        column: int,
        parse: Callable[[str, Cell], T],
        default: T,
        excused: Bools | None = None,
    ) -> list[T]:
        cells, known = self.sheet.cells(column, self.rows), {}
        for cell in (distinct := set(cells)):
            try:
                known[cell] = default if is_blank(cell) else parse(field, cell)
            except InputError:
                if is_missing(cell) and field not in ("basis", "frequency"):
                    known[cell] = default
        if len(known) == len(distinct):
            return list(map(known.__getitem__, cells))
        bad = [at for at, cell in enumerate(cells) if cell not in known]
        self.blame(field, [at for at in bad if excused is None or not excused[at]], parse, column)
        return [known.get(cell, default) for cell in cells]

    def blame(
        self, field: str, rows: Sequence[int] | Bools, make: Blame, column: int | None = None
    ) -> None:
        for position in np.arange(self.count)[rows].tolist() if len(rows) else ():
            if position in self.faults:
                continue
            row, at = self.rows[position], self._found[field][0] if column is None else column
            place = Message(
                "`{name}` in {argument}", name=field, argument=self.sheet.place(row, at)
            )
            cell = self.sheet.rows[row][at]
            try:
                fault = (_blank_error if is_blank(cell) else make)(place, cell)
            except InputError as error:
                fault = error
            if isinstance(fault, InputError):
                self.faults[position] = fault

    def refuse(self, rows: Bools, reason: str) -> None:
        """For a fault that lies in no one cell."""
        for position in np.flatnonzero(rows).tolist():
            row, name = self.rows[position] + 1, self.sheet.argument
            error = InputError(
                "Row {row} of {argument}: {reason}", row=row, argument=name, reason=reason
            )
            self.faults.setdefault(position, error)

    def remark(self, code: str, severity: str, text: Message) -> None:
        self.findings.append(Finding(code, severity, text, "columns"))

    def unused(self) -> list[int]:
        """Those with a header and something under it."""
        return [
            column
            for column in range(self.sheet.width)
            if column not in self.used
            and not all(map(is_missing, self.sheet.cells(column, self.rows)))
        ]

    def name_of(self, column: int) -> str:
        return self.header.label(column).removeprefix(UNUSED) or f"#{column + 1}"

    def _use(self, field: str) -> int:
        self.used[self._found[field][0]] = field
        return self._found[field][0]

    def _with_date_order(self, sheet: Sheet) -> Sheet:
        """A 25/03/2030 in any column of dates shows the order in all of them."""
        dated = [found[0] for f, found in self._found.items() if fields()[f]["holds"] == "date"]
        if len(dated) < 2 or sheet.settings.get("date_order"):
            return sheet
        texts = {
            c for column in dated for c in sheet.cells(column, self.rows) if isinstance(c, str)
        }
        numeric = (parse_date_text(text) for text in texts if re.match(r"\s*\d\d?\D", text))
        orders = {
            "dmy" if date.first > 12 else "mdy"
            for date in numeric
            if date and date.is_open and max(date.first, date.second) > 12
        }
        if len(orders) != 1:
            return sheet
        return replace(sheet, settings={**sheet.settings, "date_order": orders.pop()})


def _blank_error(place: str, _: Cell) -> InputError:
    return InputError("{argument} is blank. Give it a value, or remove the bond.", argument=place)


def _not_positive_error(place: str, cell: Cell) -> InputError:
    return InputError(
        "{argument} is {value}, but must be more than zero.", argument=place, value=quote(cell)
    )
