"""A bond table's columns as arrays, with the first fault of each row."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Texts
from xlrates.data.cells import one_cell
from xlrates.data.cells.addressed_sheet import Sheet
from xlrates.data.cells.date_columns import NO_DATE, read_dates
from xlrates.data.cells.date_text import parse_date_text
from xlrates.data.cells.number_columns import NumberColumn, scan_numbers
from xlrates.data.cells.one_cell import Cell, date_error, is_blank, is_missing, number_error
from xlrates.data.settings import CHOICES
from xlrates.data.tables.holdings.header import Header
from xlrates.data.tables.holdings.names import UNUSED, fields
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.messages import Message
from xlrates.names import choose

T = TypeVar("T")
# Takes a cell's address and its content, and returns its value or raises an `InputError`.
Parser = Callable[[str, Cell], T]


class Columns:
    """Reads the columns by our names for them, and records which of them have been used."""

    def __init__(self, header: Header, rows: list[int]) -> None:
        self.header, self.rows, self.count = header, rows, len(rows)
        self.faults: dict[int, InputError] = {}
        self.findings: list[Finding] = []
        self.used: dict[int, str] = {}
        self.coupon_units = "percent"  # set by `read_coupons`, for the other rates to follow
        self._columns = dict(header.columns)
        self.sheet = self._with_date_order(header.sheet)
        self._numbers = {
            field: scan_numbers(self.sheet, columns[0], rows)
            for field, columns in self._columns.items()
            if fields()[field]["holds"] == "number"
        }

    def __contains__(self, field: str) -> bool:
        return field in self._columns

    def drop(self, field: str) -> None:
        self.used.pop(self._columns.pop(field)[0], None)

    def label(self, field: str) -> str:
        return self.header.label(self._columns[field][0]) if field in self else ""

    def cells(self, field: str) -> Sequence[Cell]:
        if field not in self:
            return [None] * self.count
        return self.sheet.cells(self._use(field), self.rows)

    def every(self, field: str, is_used: bool = True) -> list[int]:
        """Returns all the columns that stand for `field`, since each may add something."""
        columns = self._columns.get(field, [])
        self.used |= dict.fromkeys(columns if is_used else (), field)
        return columns

    def scanned(self, field: str) -> NumberColumn:
        self._use(field)
        return self._numbers[field]

    def numbers(self, field: str, is_amount: bool = False) -> Floats:
        """Returns the numbers as written, with NaN for blanks. Any other text is a fault."""
        if field not in self:
            return np.full(self.count, np.nan)
        column = self.scanned(field)
        if is_amount:
            column.settle("amount", set().union(*(c.marks for c in self._numbers.values())))
            column.ambiguous.clear()
        self.refuse_cells(field, column.bad, number_error)
        return column.values.copy()

    def positive(self, field: str, is_amount: bool = False) -> Floats:
        values = self.numbers(field, is_amount)
        self.refuse_values(field, values <= 0, Message("more than zero"))
        return np.where(values > 0, values, np.nan)

    def dates(self, field: str, excused: Callable[[Cell], bool] = is_missing) -> Dates:
        if field not in self:
            return np.full(self.count, NO_DATE)
        dates = read_dates(self.sheet, self._use(field), self.rows, are_maturities=True)
        cells, undated = self.cells(field), np.flatnonzero(np.isnat(dates)).tolist()
        bad = {cell for cell in {cells[row] for row in undated} if not excused(cell)}
        if bad:
            self.refuse_cells(field, [row for row in undated if cells[row] in bad], date_error)
        return dates

    def choices(self, key: str, default: str = "") -> Texts:
        """Returns each row's value of the setting `key`, which a column of that name may give."""
        if (given := self.sheet.settings.get(key)) or key not in self:
            return np.full(self.count, given or default)
        return np.array(self.parsed(key, partial(choose, choices=CHOICES[key]), default))

    def parsed(
        self, field: str, parse: Parser[T], default: T, excused: Bools | None = None
    ) -> list[T]:
        """Parses each distinct cell once. An `excused` row may hold anything in this column."""
        if field not in self:
            return [default] * self.count
        return self.parsed_at(field, self._use(field), parse, default, excused)

    def parsed_at(
        self, field: str, column: int, parse: Parser[T], default: T, excused: Bools | None = None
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
        bad = [row for row, cell in enumerate(cells) if cell not in known]
        refused = [row for row in bad if excused is None or not excused[row]]
        self.refuse_cells(field, refused, parse, column)
        return [known.get(cell, default) for cell in cells]

    def refuse_cells(
        self, field: str, rows: list[int] | Bools, refusal: Parser, column: int | None = None
    ) -> None:
        """Records a fault for the cell of `field` in each of `rows` that has no fault yet.

        `refusal` returns or raises the error to be reported.
        """
        for position in np.arange(self.count)[rows].tolist() if len(rows) else ():
            if position in self.faults:
                continue
            row, index = self.rows[position], self._columns[field][0] if column is None else column
            address = self.sheet.place(row, index)
            place = Message("`{name}` in {argument}", name=field, argument=address)
            cell = self.sheet.rows[row][index]
            try:
                fault = (_blank_error if is_blank(cell) else refusal)(place, cell)
            except InputError as error:
                fault = error
            if isinstance(fault, InputError):
                self.faults[position] = fault

    def refuse_values(self, field: str, rows: Bools, wanted: Message) -> None:
        """Records that the cell of `field` in each of `rows` must be what is `wanted`."""
        self.refuse_cells(field, rows, partial(one_cell.requirement_error, requirement=wanted))

    def refuse(self, rows: Bools, reason: str) -> None:
        """Records a fault of each of `rows` as a whole, where no one cell is wrong."""
        for position in np.flatnonzero(rows).tolist():
            self.refuse_row(position, reason)

    def refuse_row(self, position: int, reason: str) -> None:
        place = {"row": self.rows[position] + 1, "argument": self.sheet.argument}
        error = InputError("Row {row} of {argument}: {reason}", reason=reason, **place)
        self.faults.setdefault(position, error)

    def report(self, code: str, severity: str, text: Message) -> None:
        self.findings.append(Finding(code, severity, text, "columns"))

    def unused(self) -> list[int]:
        """Returns the columns that hold something, and that no step has asked for."""
        others = (column for column in range(self.sheet.width) if column not in self.used)
        return [c for c in others if not all(map(is_missing, self.sheet.cells(c, self.rows)))]

    def labels(self) -> list[int]:
        """Returns the used columns that hold neither numbers nor dates."""
        return [c for c, f in self.used.items() if fields()[f]["holds"] not in ("number", "date")]

    def named_cells(self, columns: list[int]) -> tuple[tuple[str, Sequence[Cell]], ...]:
        return tuple((self.name_of(c), self.sheet.cells(c, self.rows)) for c in columns)

    def name_of(self, column: int) -> str:
        return self.header.label(column).removeprefix(UNUSED) or f"#{column + 1}"

    def _use(self, field: str) -> int:
        self.used[self._columns[field][0]] = field
        return self._columns[field][0]

    def _with_date_order(self, sheet: Sheet) -> Sheet:
        """A 25/03/2030 in any column of dates shows the order in all of them."""
        dated = [each[0] for f, each in self._columns.items() if fields()[f]["holds"] == "date"]
        if len(dated) < 2 or sheet.settings.get("date_order"):
            return sheet
        cells = set().union(*(sheet.cells(column, self.rows) for column in dated))
        texts = {cell for cell in cells if isinstance(cell, str)}
        numeric = (parse_date_text(text) for text in texts if re.match(r"\s*\d\d?\D", text))
        parts = ((date.first, date.second) for date in numeric if date and date.is_open)
        orders = {"dmy" if a > 12 else "mdy" for a, b in parts if max(a, b) > 12}
        if len(orders) != 1:
            return sheet
        return replace(sheet, settings={**sheet.settings, "date_order": orders.pop()})


def _blank_error(place: str, _: Cell) -> InputError:
    return InputError("{argument} is blank. Give it a value, or remove the bond.", argument=place)
