"""The reason behind an error cell, found by making its formula's calls again."""

from __future__ import annotations

from typing import Any

from xlrates_workbook.formulas.syntax import parse

from .. import settings
from ..client import WORKER
from ..sheets import cells, formulas
from ..sheets.evaluation import UNKNOWN, cell_at, is_range
from .documents import Document
from .replay import Replay

_LONGEST_CHAIN = 20


def explain(document: Document, selected: Any, language: Any = None) -> str:
    cell = selected.getCellByPosition(0, 0)
    refusal = refusal_at(document, cell, formulas.at(cell)) if cell.getError() else None
    return worded(refusal, language)


def worded(refusal: str | None, language: Any = None) -> str:
    reason: str = WORKER.call("XLRatesWhy", [refusal, language], 1900)
    # If Python does not answer, that is the reason.
    return reason.partition(" ")[2] if cells.is_refusal(reason) else reason


def refusal_at(document: Document, cell: Any, formula: formulas.Formula, links: int = 0) -> str:
    """The refusal behind an error cell, or the error's name if it is not ours."""
    address, code = cell.getCellAddress(), cell.getError()
    if code == cells.CIRCULAR:
        return settings.refusal("circular")
    replay = Replay(document, formula)
    value = replay.value(parse(formula.text))
    result = replay.content(value)
    if code == cells.ERROR_IN_RANGE and replay.range_with_error:
        where = replay.range_with_error
        return settings.refusal("error_in_range", range=where)
    element = cell_at(result, address.Row - formula.row, address.Column - formula.column)
    if is_range(value) and cells.is_one_cell(value) and links < _LONGEST_CHAIN:
        shown = value.getCellByPosition(0, 0)
        if shown.getError():
            return refusal_at(document, shown, formulas.at(shown), links + 1)
    if cells.is_refusal(element):
        return str(element)
    error = cells.error_name(code)
    # A function such as SUM passed one of our refusals on.
    passed_on = (
        [] if cells.is_error(element) else [r for r in replay.refusals if r.startswith(error)]
    )
    if passed_on:
        return passed_on[0]
    if element is not UNKNOWN and not cells.is_error(element) and replay.has_called:
        return settings.refusal("out_of_date")
    may_be_ours = replay.is_incomplete and error in ("#VALUE!", "#NUM!")
    return settings.refusal("untraceable") if may_be_ours else error
