"""Calculating a copy of an Excel workbook as Excel would, with results that spill.

An array formula in Calc keeps its size. So each reports the size of its result, and one that
spills in Excel is entered again at that size until nothing changes.
"""

from __future__ import annotations

from typing import Any

from .. import function_names, settings
from ..calls import reference_wrapping
from ..calls.array_size import area_of, cells_in_the_way
from ..calls.documents import Document
from ..sheets import cells, formulas
from ..sheets.evaluation import Evaluation
from ..sheets.formulas import Formula
from .failures import Refusals
from .string_pool import with_text_pooled

_MEASURER = function_names.qualified(function_names.MEASURER)
# Each round settles at least one more link in a chain of spills.
_MOST_ROUNDS = 50


class Scratch:
    def __init__(self, document: Document, layouts: dict[str, Any]) -> None:
        self.document, self._model, self._layouts = document, document.model, layouts
        self.originals = list(formulas.everywhere(self._model))
        self.refusals = Refusals(self.originals)
        self._written = list(self.originals)  # these keep their references to spills
        # These three are by a formula's position in `originals`.
        self._sizes = {k: _size(f) for k, f in enumerate(self.originals) if f.is_array}
        self._spills = [k for k in self._sizes if self._is_spill(self.originals[k])]
        self._blocked: set[int] = set()

    def calculate(self) -> None:
        self._model.enableAutomaticCalculation(True)
        with self.document.editing():
            for key in range(len(self.originals)):
                self._enter(key)
        self._model.calculateAll()
        for _ in range(_MOST_ROUNDS):
            wanted = {key: self._wanted(key) for key in self._spills}
            with self.document.editing():
                resized = [key for key, size in wanted.items() if self._resize(key, size)]
                for key, formula in enumerate(self._written if resized else []):
                    if formulas.SPILL_REFERENCE in formula.text.upper():
                        self._enter(key)
            if not resized:
                return
        for key in resized:
            self.refusals.add(self.originals[key], settings.refusal("unsettled"))

    def spill_areas(self, sheet_index: int) -> list[tuple[int, ...]]:
        """The first row, first column, height and width of each."""
        spills = ((self.originals[key], self._sizes[key]) for key in self._spills)
        return [(f.row, f.column, *size) for f, size in spills if f.sheet_index == sheet_index]

    def cut_short(self) -> list[tuple[Any, ...]]:
        """The arrays of fixed size that show only part of a result of ours, and its size."""
        fixed = sorted(self._sizes.keys() - self._spills)
        return [
            (cells.name_of(cells.whole_array(self.originals[key].cell)), *wanted)
            for key, wanted in ((key, self._wanted(key)) for key in fixed)
            if self.originals[key].is_ours and self._sizes[key] != (1, 1)
            if wanted[0] > self._sizes[key][0] or wanted[1] > self._sizes[key][1]
        ]

    def _is_spill(self, formula: Formula) -> bool:
        layout = self._layouts.get(formula.sheet.Name)
        return layout is not None and [formula.row, formula.column] in layout["spills"]

    def _wanted(self, key: int) -> tuple[int, int]:
        self.originals[key].cell.getError()  # calculates it, if that is due
        return self.document.shapes.get(self.originals[key].place, (1, 1))

    def _enter(self, key: int) -> None:
        text = self._text(key)
        if text != self._written[key].stored:
            self._written[key].enter(text)

    def _text(self, key: int) -> str:
        formula = self._written[key]
        if key not in self._blocked and (refusal := self.refusals.at(formula)):
            return refusal.partition(" ")[0]
        text = formulas.with_spills_as_ranges(formula.text, Evaluation(self._model, formula).value)
        self.originals[key] = formula._replace(stored=text)
        text = reference_wrapping.everywhere(text) if formula.is_ours else text
        if formula.defined_name:
            return text
        shown = with_text_pooled(text, is_array=formula.is_array) if formula.is_ours else text
        if not formula.is_array:
            return shown
        shown = "#VALUE!" if key in self._blocked else shown
        place = " ".join(map(str, formula.place))
        return f'IF({_MEASURER}("{place}";ISERROR({text}));{shown})'

    def _resize(self, key: int, wanted: tuple[int, int]) -> bool:
        formula, was_blocked = self.originals[key], key in self._blocked
        if wanted == self._sizes[key] and not was_blocked:
            return False
        obstacle = self._obstacle(formula, wanted)
        if was_blocked or obstacle:
            self.refusals.remove(formula)
        if obstacle:
            self.refusals.add(formula, obstacle)
            if was_blocked:
                return False
        (self._blocked.add if obstacle else self._blocked.discard)(key)
        self._sizes[key] = (1, 1) if obstacle else wanted
        cells.whole_array(formula.cell).setArrayFormula("")
        area_of(formula, self._sizes[key]).setArrayFormula("=" + self._text(key))
        return True

    def _obstacle(self, formula: Formula, size: tuple[int, int]) -> str:
        """Why the result has no room, or "" if it has."""
        sheet, bottom, right = formula.sheet, formula.row + size[0], formula.column + size[1]
        if bottom > sheet.Rows.Count or right > sheet.Columns.Count:
            return settings.refusal("past_the_edge", rows=size[0], columns=size[1])
        area = area_of(formula, size)
        taken = cells_in_the_way(formula, area) + [
            sheet.getCellByPosition(left, top)
            for top, left, height, width in self._layouts[sheet.Name]["merged"]
            if formula.row - height < top < bottom and formula.column - width < left < right
        ]
        if not taken or size == (1, 1):
            return ""
        return settings.refusal("no_room", area=cells.name_of(area), cell=cells.name_of(taken[0]))


def _size(formula: Formula) -> tuple[int, int]:
    return cells.size(cells.whole_array(formula.cell))
