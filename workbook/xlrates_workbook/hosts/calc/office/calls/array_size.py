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
    own = cells.whole_array(formula.cell).getRangeAddress()
    filled = area.queryContentCells(_CONTENTS).getRangeAddresses()
    corners = (_corner_outside(found, own) for found in filled)
    return [formula.sheet.getCellByPosition(*corner) for corner in corners if corner]


def area_of(formula: Formula, size: tuple[int, int]) -> Any:
    top, left = formula.row, formula.column
    return formula.sheet.getCellRangeByPosition(left, top, left + size[1] - 1, top + size[0] - 1)


def _corner_outside(found: Any, own: Any) -> tuple[int, int] | None:
    """A column and row of `found` that is below or to the right of `own`."""
    if found.EndRow > own.EndRow:
        return found.StartColumn, max(found.StartRow, own.EndRow + 1)
    if found.EndColumn > own.EndColumn:
        return max(found.StartColumn, own.EndColumn + 1), found.StartRow
    return None
