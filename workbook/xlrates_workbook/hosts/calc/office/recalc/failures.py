"""The formulas of a recalculated document that failed, each with its reason."""

from __future__ import annotations

import re
import time
from typing import Any

from com.sun.star.sheet.FormulaResult import ERROR

from xlrates_workbook.formulas.syntax import Node, parse

from .. import settings
from ..calls import reasons
from ..calls.documents import Document
from ..calls.replay import Replay
from ..sheets import cells, formulas
from ..sheets.evaluation import UNKNOWN
from ..sheets.formulas import Formula

_FETCHING = ("WEBSERVICE", "DDE")
_ASKS_FOR_NA = re.compile(r"(?<![\w.])NA\(\)|^#N/A$")
# Finding a reason repeats the formula's work. After this long, the rest are listed without one.
_EXPLAINING_SECONDS = 30


class Refusals:
    """The formulas that fail whatever they show, since IFERROR can hide an unknown function."""

    def __init__(self, all_formulas: list[Formula]) -> None:
        self._reasons: dict[tuple[int, int, int], str] = {}
        self._of_names: dict[str, str] = {}
        for formula in all_formulas:  # the defined names come first
            refusal = next(filter(None, map(self._refusal, parse(formula.text).walk())), "")
            if formula.defined_name:
                self._of_names[formula.defined_name.getName().upper()] = refusal
            elif refusal:
                self.add(formula, refusal)

    def at(self, formula: Formula) -> str:
        return "" if formula.defined_name else self._reasons.get(formula.place, "")

    def add(self, formula: Formula, refusal: str) -> None:
        self._reasons[formula.place] = refusal

    def remove(self, formula: Formula) -> None:
        self._reasons.pop(formula.place, None)

    def _refusal(self, node: Node) -> str:
        name = node.text.upper()
        if node.kind == "reference":
            return self._of_names.get(name, "")
        if node.kind != "call" or name == formulas.SPILL_REFERENCE:
            return ""
        if name in _FETCHING:
            return settings.refusal("not_fetched", "#N/A", function=name)
        if name == node.text:  # Calc writes the functions that it knows in capitals
            return ""
        return settings.refusal("unknown_function", "#NAME?", function=name.rpartition("_XLFN.")[2])


def failures(
    document: Document, all_formulas: list[Formula], refusals: Refusals
) -> list[dict[str, Any]]:
    deadline = time.monotonic() + _EXPLAINING_SECONDS
    listed = []
    for formula in sorted((f for f in all_formulas if not f.defined_name), key=lambda f: f.place):
        refusal = refusals.at(formula)
        failed = [formula.cell] if refusal else _failed_parts(document, formula)
        for part in failed:
            cell = part.getCellByPosition(0, 0)
            error = refusal.partition(" ")[0] or cells.error_name(cell.getError())
            reason = refusal.partition(" ")[2]
            if not reason and time.monotonic() < deadline:
                reason = reasons.worded(reasons.refusal_at(document, cell, formula))
            anchor = formula.sheet.Name, formula.row, formula.column
            listed.append(
                {"cells": cells.name_of(part), "error": error, "reason": reason, "formula": anchor}
            )
    return listed


def _failed_parts(document: Document, formula: Formula) -> list[Any]:
    """Leaves out the #N/A that a formula asks for, and that of an array larger than its result."""
    if not formula.is_array:
        parts = [formula.cell] if formula.cell.getError() else []
    else:
        parts = list(_filled_part(document, formula).queryFormulaCells(ERROR))
    if not parts or not _ASKS_FOR_NA.search(formula.text):
        return parts
    return [p for p in parts if any(c != "#N/A" for c in cells.flat(cells.read(p)))]


def _filled_part(document: Document, formula: Formula) -> Any:
    area = cells.whole_array(formula.cell)
    if formula.cell.getError() or not area.queryFormulaCells(ERROR).hasElements():
        return area
    shape = document.shapes.get(formula.place)
    if shape is None:
        result = Replay(document, formula).result()
        rows = cells.as_rows(result)
        shape = cells.size(area) if result is UNKNOWN else (len(rows), len(rows[0]))
    height, width = map(min, shape, cells.size(area))
    return area.getCellRangeByPosition(0, 0, width - 1, height - 1)
