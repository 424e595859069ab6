"""Giving an array formula the size of its result, as Excel does by itself."""

from __future__ import annotations

from typing import Any

from com.sun.star.sheet import CellFlags

from ..sheets import cells, formulas
from ..sheets.formulas import Formula
from .documents import Document
from .replay import Replay

_CONTENTS = CellFlags.VALUE | CellFlags.DATETIME | CellFlags.STRING | CellFlags.FORMULA


def fit_to_result(document: Document, cell: Any) -> str:
    """Returns the range that the result needs if other cells are in its way, and otherwise ""."""
    document.model.calculate()
    formula = formulas.at(cell)
    if not formula.is_array:
        return ""
    result, before = Replay(document, formula).result(), cells.whole_array(cell)
    # An error, or a part that is switched off, will need its room again.
    if not isinstance(result, tuple) or (len(result), len(result[0])) == cells.size(before):
        return ""
    area = area_of(formula, (len(result), len(result[0])))
    if cells_in_the_way(formula, area):
        return cells.name_of(area)
    with document.editing():
        before.setArrayFormula("")
        area.setArrayFormula("=" + formula.text)
    return ""


def cells_in_the_way(formula: Formula, area: Any) -> list[Any]:
    array = cells.whole_array(formula.cell).getRangeAddress()
    filled = area.queryContentCells(_CONTENTS).getRangeAddresses()
    corners = (_corner_outside(block, array) for block in filled)
    return [formula.sheet.getCellByPosition(*corner) for corner in corners if corner]


def area_of(formula: Formula, size: tuple[int, int]) -> Any:
    top, left = formula.row, formula.column
    return formula.sheet.getCellRangeByPosition(left, top, left + size[1] - 1, top + size[0] - 1)


def _corner_outside(block: Any, array: Any) -> tuple[int, int] | None:
    """A column and row of `block` that is below or to the right of `array`."""
    if block.EndRow > array.EndRow:
        return block.StartColumn, max(block.StartRow, array.EndRow + 1)
    if block.EndColumn > array.EndColumn:
        return max(block.StartColumn, array.EndColumn + 1), block.StartRow
    return None
