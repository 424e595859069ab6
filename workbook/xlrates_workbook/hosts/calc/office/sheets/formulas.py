"""A document's formulas, whether in cells, arrays or defined names."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from com.sun.star.sheet.CellFlags import FORMULA

from xlrates_workbook.formulas.syntax import Node, rewrite

from .. import function_names, settings
from . import cells

SPILL_REFERENCE = "_XLFN.ANCHORARRAY"

_NAMES = (*settings.FUNCTIONS, function_names.READER)
_OURS = {function_names.qualified(name): name for name in _NAMES}
_PREFIX = function_names.qualified("")
_READING_NAMES = [name for name, f in settings.FUNCTIONS.items() if f["defined_names"]]
_qualify = function_names.respeller(_NAMES, function_names.qualified)


class Formula(NamedTuple):
    stored: str  # as Calc holds it, without its "="
    sheet: Any
    sheet_index: int
    row: int = 0
    column: int = 0
    is_array: bool = False
    defined_name: Any = None

    @property
    def text(self) -> str:
        """Spelled so that Calc can calculate it."""
        return _respelled(self.stored)

    @property
    def is_respelled(self) -> bool:
        return self.text != self.stored

    @property
    def is_ours(self) -> bool:
        return _PREFIX in self.text

    @property
    def is_qualified(self) -> bool:
        return _PREFIX in self.stored

    @property
    def reads_defined_names(self) -> bool:
        return any(map(self.calls, _READING_NAMES))

    @property
    def place(self) -> tuple[int, int, int]:
        return self.sheet_index, self.row, self.column

    @property
    def cell(self) -> Any:
        return self.sheet.getCellByPosition(self.column, self.row)

    def calls(self, function: str) -> bool:
        return function_names.qualified(function) + "(" in self.text

    def enter(self, text: str) -> None:
        """Does nothing on a protected sheet."""
        if self.defined_name:
            self.defined_name.setContent(text)
        elif not self.is_array:
            self.cell.setFormula("=" + text)
        elif not self.sheet.isProtected():
            cells.whole_array(self.cell).setArrayFormula("=" + text)

    def rename_functions(self, rename: Callable[[str], str]) -> None:
        """Gives add-in functions names that the parser would not leave as they are."""
        if self.is_array:
            area = cells.whole_array(self.cell)
            read, write = area.getArrayTokens, area.setArrayTokens
        else:
            holder = self.defined_name or self.cell
            read, write = holder.getTokens, holder.setTokens
        tokens = read()
        for token in tokens:
            if isinstance(token.Data, str) and token.OpCode != 0:  # 0 pushes a user's text
                token.Data = rename(token.Data)
        write(tokens)


def function_of(node: Node) -> str | None:
    """The name of the function of ours that a node calls."""
    return _OURS.get(node.text) if node.kind == "call" else None


def at(cell: Any) -> Formula:
    """The formula that gives a cell its value."""
    area = cells.whole_array(cell).getRangeAddress()
    place = cell.getSpreadsheet(), area.Sheet, area.StartRow, area.StartColumn
    return _formula(cell.getFormula(), *place)


def everywhere(model: Any) -> Iterator[Formula]:
    """Calculates nothing, so it is safe while a formula is running."""
    sheets = list(model.getSheets())
    for index, owner in [(0, model), *enumerate(sheets)]:
        for name in owner.NamedRanges.getElementNames():
            defined = owner.NamedRanges.getByName(name)
            yield Formula(defined.getContent(), sheets[index], index, defined_name=defined)
    for index, sheet in enumerate(sheets):
        yield from in_cells(sheet, index)


def blocks(sheet: Any) -> Iterator[tuple[Any, Any]]:
    """Rectangles that together hold a sheet's formulas, each with its address."""
    for area in sheet.queryContentCells(FORMULA).getRangeAddresses():
        corners = area.StartColumn, area.StartRow, area.EndColumn, area.EndRow
        yield sheet.getCellRangeByPosition(*corners), area


def with_spills_as_ranges(text: str, follow: Callable[[Node], Any]) -> str:
    """Calc has no `A1#`, so each becomes the range that its array fills now."""

    def change(node: Node, written: str) -> str:
        if node.text.upper() != SPILL_REFERENCE or len(node.children) != 1:
            return written
        anchor = follow(node.children[0])
        is_cell = hasattr(anchor, "getSpreadsheet")
        return str(cells.whole_array(anchor).AbsoluteName) if is_cell else written

    return rewrite(text, change) if SPILL_REFERENCE in text.upper() else text


@functools.lru_cache(maxsize=200_000)
def _respelled(stored: str) -> str:
    text = _qualify(stored)
    return function_names.with_table_parts_bracketed(text) if "[#" in text else text


def in_cells(sheet: Any, index: int) -> Iterator[Formula]:
    in_arrays: set[tuple[int, int]] = set()
    for block, area in blocks(sheet):
        for row, line in enumerate(block.getFormulaArray(), area.StartRow):
            for column, text in enumerate(line, area.StartColumn):
                if not text.startswith("{"):
                    yield _formula(text, sheet, index, row, column)
                elif (row, column) not in in_arrays:
                    cell = sheet.getCellByPosition(column, row)
                    in_arrays.update(positions(cells.whole_array(cell).getRangeAddress()))
                    yield at(cell)


def positions(area: Any) -> Iterator[tuple[int, int]]:
    columns = range(area.StartColumn, area.EndColumn + 1)
    return ((row, column) for row in range(area.StartRow, area.EndRow + 1) for column in columns)


def _formula(text: str, sheet: Any, index: int, row: int, column: int) -> Formula:
    is_array = text.startswith("{")
    return Formula(text[2:-1] if is_array else text[1:], sheet, index, row, column, is_array)
