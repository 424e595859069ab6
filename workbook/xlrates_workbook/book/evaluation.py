"""Calculates a draft from the text of its formulas, so that each saved value is its formula's."""

import marshal
from collections.abc import Sequence
from typing import Any

from xlrates_udfs.hosts import dispatch
from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.areas import Area, Position
from xlrates_workbook.book.draft import Draft, Formula, stored
from xlrates_workbook.book.excel_functions import Rows, apply, as_rows, number, scalar
from xlrates_workbook.formulas.operators import Error, Failure, is_refusal
from xlrates_workbook.formulas.syntax import EXCEL, Node, parse

_SWITCHES = ("TRUE", "FALSE")


class Evaluation:
    """An expression's value is a cell's content, an `Error`, rows of those, or an `Area`."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._results: dict[tuple[str, Position], Any] = {}
        self._areas: dict[Area, Rows] = {}
        self._replies: dict[bytes, Any] = {}
        self._rooms = {
            name: [f.room for f in sheet.cells.values() if isinstance(f, Formula) and f.room]
            for name, sheet in draft.sheets.items()
        }

    def of(self, text: str, sheet: str = "") -> Any:
        """A formula's value, with any area read."""
        return self._content(self._value(parse(text, EXCEL), sheet))

    def result(self, sheet: str, position: Position) -> Any:
        """What the formula in a cell gives: rows if it spills."""
        if (sheet, position) not in self._results:
            formula = self.draft.sheets[sheet].cells[position]
            assert isinstance(formula, Formula)
            value = self.of(formula.text, sheet) if formula.known is None else formula.known
            self._results[sheet, position] = _fitted(value, formula)
        return self._results[sheet, position]

    def forget(self) -> None:
        """After an input has changed. Calls with the same cells are still not made twice."""
        self._results.clear()
        self._areas.clear()

    def cell(self, sheet: str, position: Position) -> Any:
        content = self.draft.sheets[sheet].cells.get(position)
        if isinstance(content, Formula):
            return as_rows(self.result(sheet, position))[0][0]
        if content is None:
            for room in self._rooms[sheet]:
                if room.holds(position):
                    rows = as_rows(self.result(sheet, room.first))
                    down, across = position[0] - room.top, position[1] - room.left
                    is_filled = down < len(rows) and across < len(rows[0])
                    return rows[down][across] if is_filled else None
        return content

    def _content(self, value: Any) -> Any:
        if not isinstance(value, Area):
            return value
        if value.height * value.width == 1:
            return self.cell(value.sheet, value.first)
        if value not in self._areas:
            top, left, bottom, right = self._filled_part(value).corners
            self._areas[value] = [
                [self.cell(value.sheet, (row, column)) for column in range(left, right + 1)]
                for row in range(top, bottom + 1)
            ]
        return self._areas[value]

    def _filled_part(self, area: Area) -> Area:
        """A result's room is far longer than the result, and all blank below it."""
        for room in self._rooms[area.sheet]:
            if room.holds(area.first) and room.holds(area.corners[2:]):
                end = room.top + len(as_rows(self.result(area.sheet, room.first)))
                return area.sized(max(1, min(area.height, end - area.top)), area.width)
        return area

    def _value(self, node: Node, sheet: str) -> Any:
        if node.kind in ("number", "text", "skipped"):
            return node.constant
        if node.kind == "reference":
            return self._reference(node.text, sheet)
        if node.kind == "brackets":
            return self._value(node.children[0], sheet)
        if node.kind not in ("call", "operator"):
            raise ValueError(f"a formula on {sheet} cannot be read")
        try:
            return self._apply(node.text, node.children, sheet)
        except Failure as failure:
            return failure.error

    def _reference(self, text: str, sheet: str) -> Any:
        if isinstance(meaning := self.draft.names.get(text), str):
            return self._value(parse(meaning, EXCEL), sheet)
        return meaning or (text == "TRUE" if text in _SWITCHES else Area.parse(sheet, text))

    def _apply(self, name: str, operands: Sequence[Node], sheet: str) -> Any:
        if name == "!":
            return self._value(operands[1], operands[0].text.strip("'"))
        if name == "IF":
            holds = scalar(self._content(self._value(operands[0], sheet)))
            return self._value(operands[1 if holds else 2], sheet)
        if name == "CHOOSE":
            chosen = number(self._content(self._value(operands[0], sheet)))
            return self._value(operands[int(chosen)], sheet)
        given = [self._value(operand, sheet) for operand in operands]
        if name == ":":
            first, last = given
            return first.sized(last.top - first.top + 1, last.left - first.left + 1)
        if name == "INDEX":
            return _index(given[0], *(int(number(self._content(v))) for v in given[1:]))
        if name in ("ROWS", "COLUMNS") and isinstance(given[0], Area):
            return float(given[0].height if name == "ROWS" else given[0].width)
        values = [self._content(value) for value in given]
        if name == "IFERROR":
            return values[isinstance(values[0], Error)]
        if name in FUNCTIONS:
            return self._call(name, values)
        return apply(name, *values)

    def _call(self, name: str, values: list[Any]) -> Any:
        """One of ours, with the cells that a host would send."""
        arguments = [_convert(value, _as_sent) for value in values]
        # Far quicker than repr on a long history. Version 2 writes equal values alike.
        key = marshal.dumps((name, arguments), 2)
        if key not in self._replies:
            reply = dispatch.call(name, arguments, self.draft.language, 1900)
            self._replies[key] = _convert(reply, _as_received)
        return self._replies[key]


def _convert(value: Any, change: Any) -> Any:
    if isinstance(value, list):
        return [[cell if type(cell) is float else change(cell) for cell in row] for row in value]
    return change(value)


def _as_sent(cell: Any) -> Any:
    return f"{cell.code} {cell.reason}".strip() if isinstance(cell, Error) else cell


def _as_received(cell: Any) -> Any:
    return Error(*cell.split(" ", 1)) if is_refusal(cell) else cell


def _index(table: Any, row: int, column: int = 0) -> Any:
    """A row or column number of 0 stands for all of them."""
    is_area = isinstance(table, Area)
    rows: Rows = [] if is_area else as_rows(table)
    height, width = (table.height, table.width) if is_area else (len(rows), len(rows[0]))
    if isinstance(table, Error):
        return table
    if not (0 <= row <= height and 0 <= column <= width):
        return Error("#REF!")
    if is_area:
        corner = table.cell(max(row - 1, 0), max(column - 1, 0))
        return corner.sized(1 if row else height, 1 if column else width)
    picked = [line[column - 1 : column] if column else line for line in rows]
    picked = picked[row - 1 : row] if row else picked
    return picked[0][0] if row and column else picked


def _fitted(value: Any, formula: Formula) -> Any:
    """A result as its cells hold it. A formula that gives a blank cell shows 0."""
    rows = [
        [stored(cell or 0.0) if cell is None or type(cell) is float else cell for cell in row]
        for row in as_rows(value)
    ]
    room, height, width = formula.room or Area("", 0, 0), len(rows), len(rows[0])
    if height > room.height or width > room.width:
        raise ValueError(f"{formula.text} gives {height} by {width}, too large for {room}")
    return rows if formula.room else rows[0][0]
