"""What happens when a spreadsheet is opened or saved. One without our functions is left alone.

Calc's import does not look Excel's names up in add-ins, and its export would write
`ORG.XLRATES.VASICEKPRICE`, which Excel cannot read.
"""

from __future__ import annotations

from typing import Any

import unohelper
from com.sun.star.task import XJob
from com.sun.star.util import XChangesListener

from xlrates_workbook.formulas.syntax import Node, rewrite

from .. import function_names
from ..calls import documents
from ..sheets import formulas, tables
from ..sheets.evaluation import Evaluation, is_range

_PREFIX = function_names.SERVICE + "."


class Events(unohelper.Base, XJob):
    def __init__(self, context: Any) -> None:
        pass

    def execute(self, arguments: Any) -> None:
        entries = next(a.Value for a in arguments if a.Name == "Environment")
        environment = {entry.Name: entry.Value for entry in entries}
        model, event = environment.get("Model"), environment.get("EventName", "")
        if not model or not model.supportsService("com.sun.star.sheet.SpreadsheetDocument"):
            return
        if model.getURL() in documents.SCRATCH_URLS:
            return
        if event in ("OnLoadFinished", "OnCreate"):
            _connect(model)
        elif event.endswith(("Done", "Failed")):
            _after_saving(model)
        else:
            _before_saving(model)


class _FirstFormula(unohelper.Base, XChangesListener):
    """Waits for one of ours to be typed: given a range with an error, it would never call us."""

    def __init__(self, model: Any) -> None:
        self._model = model

    def changesOccurred(self, event: Any) -> None:
        if documents.known(self._model):
            return
        corners = (change.ReplacedElement.getCellByPosition(0, 0) for change in event.Changes)
        if any(formulas.at(cell).is_ours for cell in corners):
            documents.of(self._model).refresh(is_thorough=True)

    def disposing(self, _: Any) -> None:
        pass


def _connect(model: Any) -> None:
    all_formulas = list(formulas.everywhere(model))
    if not any(formula.is_ours for formula in all_formulas):
        model.addChangesListener(_FirstFormula(model))
        return
    document = documents.of(model)
    with document.editing():
        for formula in all_formulas:
            text = formulas.with_spills_as_ranges(formula.text, Evaluation(model, formula).value)
            # A function that reads defined names must run once for them to be watched.
            if text != formula.text or formula.is_respelled or formula.reads_defined_names:
                formula.enter(text)
    document.refresh(is_thorough=True)


def _before_saving(model: Any) -> None:
    """Calc also finds a function by its display name, and writes a token's name as it is."""
    pending = [f for f in formulas.everywhere(model) if f.is_ours and f.is_qualified]
    if not pending:
        return
    document = documents.of(model)
    with document.editing():
        for formula in pending:
            text = _without_tables(model, formula)
            if text != formula.text:
                formula.enter(text)
            if text != formula.text or formula.calls(function_names.READER):
                document.to_restore.append(formula)
            formula.rename_functions(_displayed)
    document.is_saving = True


def _after_saving(model: Any) -> None:
    document = documents.known(model)
    if document is None:
        return
    changed, document.to_restore, document.is_saving = document.to_restore, [], False
    if changed:
        with document.editing():
            for formula in changed:
                formula.enter(formula.text)


def _displayed(name: str) -> str:
    return function_names.displayed(name[len(_PREFIX) :]) if name.startswith(_PREFIX) else name


def _without_tables(model: Any, formula: formulas.Formula) -> str:
    """Tokens lose a reference to a table, so the file gets the table's cells."""

    def change(node: Node, written: str) -> str:
        if node.kind != "reference" or not tables.is_table_reference(node.text):
            return written
        selected = Evaluation(model, formula).value(node)
        return str(selected.AbsoluteName) if is_range(selected) else written

    return rewrite(formula.text, change) if "[" in formula.text else formula.text
