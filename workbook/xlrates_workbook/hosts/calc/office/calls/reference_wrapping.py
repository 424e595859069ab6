"""Putting the reader around the references that Calc would not hand over as they are.

Calc passes an add-in 0 for a blank cell, refuses a range that holds an error, and copies all the
million rows of a whole column.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Iterator
from typing import Any

from com.sun.star.sheet.CellFlags import FORMULA

from xlrates_workbook.formulas.syntax import Node, parse, rewrite, unbracketed

from .. import function_names
from ..sheets import cells, formulas
from ..sheets.evaluation import is_range
from .replay import Caller, Replay

_READER = function_names.qualified(function_names.READER)
_MANY_ROWS = 100_000
_GIVE_REFERENCES = ("INDEX", "OFFSET", "INDIRECT", ":", formulas.SPILL_REFERENCE)
_ONE_ADDRESS = re.compile(r"(?:[^:]*\.)?\$?[A-Z]{1,3}\$?\d+")


def everywhere(text: str) -> str:
    """The formula with each reference arriving as it is, whatever its cells may come to hold."""

    def wrap(node: Node, written: str) -> str:
        if _is_one_address(node):
            return f'IF(ISBLANK({written});"";{written})'
        return f"IF(ISREF({written});{_READER}({written});{written})"

    return _with_references(text, wrap)


class Survey:
    """Adds the reader only where the cells need it now, so that most formulas stay as typed."""

    def __init__(self, document: Caller, *, blanks: bool) -> None:
        self._document, self._blanks = document, blanks
        self._verdicts: dict[tuple[int, str], bool] = {}

    def repaired(self, formula: formulas.Formula) -> str:
        def wrap(node: Node, written: str) -> str:
            if not self._needs_reader(formula, unbracketed(node)):
                return written
            # The brackets of a saved file are taken up again, or each save would add a pair.
            return _READER + (written if node.kind == "brackets" else f"({written})")

        return _with_references(formula.text, wrap)

    def _needs_reader(self, formula: formulas.Formula, node: Node) -> bool:
        if not self._blanks and _is_one_address(node):
            return False
        key = formula.sheet_index, node.text
        if key in self._verdicts:
            return self._verdicts[key]
        verdict = self._is_misread(Replay(self._document, formula).value(node))
        if node.kind == "reference" and "[" not in node.text:
            self._verdicts[key] = verdict
        return verdict

    def _is_misread(self, value: Any) -> bool:
        if not is_range(value):
            return False
        if cells.is_one_cell(value):
            return bool(value.getCellByPosition(0, 0).getType().value == "EMPTY")
        # Any formula may give an error later, in a recalculation that Calc does not announce.
        return value.Rows.Count > _MANY_ROWS or value.queryContentCells(FORMULA).hasElements()


def _with_references(text: str, wrap: Callable[[Node, str], str]) -> str:
    places = _references(text)

    def change(node: Node, written: str) -> str:
        return wrap(node, written) if (node.start, node.end) in places else written

    return rewrite(text, change) if places else text


@functools.lru_cache(maxsize=50_000)
def _references(text: str) -> frozenset[tuple[int, int]]:
    """The places in a formula of what may reach a function of ours as a reference."""
    references: list[Node] = []
    for node in parse(text).walk():
        name = formulas.function_of(node)
        # These two take their first argument as a reference already.
        skipped = int(name in ("XLRatesWhy", function_names.READER))
        if name:
            references += [
                each for argument in node.children[skipped:] for each in _passed(argument)
            ]
    return frozenset((node.start, node.end) for node in references)


def _passed(argument: Node) -> Iterator[Node]:
    inner = unbracketed(argument)
    name = inner.text.upper()
    if inner.kind == "call" and name in ("IF", "CHOOSE"):
        for branch in inner.children[1:]:
            yield from _passed(branch)
    elif inner.kind == "reference" or name in _GIVE_REFERENCES:
        yield argument


def _is_one_address(node: Node) -> bool:
    inner = unbracketed(node)
    return inner.kind == "reference" and bool(_ONE_ADDRESS.fullmatch(inner.text))
