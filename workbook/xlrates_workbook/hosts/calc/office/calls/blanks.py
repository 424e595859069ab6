"""Telling a blank cell from a zero, which Calc hands to an add-in alike.

Until a formula has been given the reader, a call is matched with the document's formulas by
those of its arguments that are constants.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from xlrates_workbook.formulas.syntax import Node, parse, unbracketed

from ..sheets import formulas
from ..sheets.evaluation import UNKNOWN, Evaluation, is_range

_BLANK = object()


class CallSites:
    """Every call of one function in a document, as the document stands now."""

    def __init__(self, model: Any, function: str) -> None:
        self.was_in_doubt = False
        # By the positions of the known arguments, then by their values: where the blanks are.
        self._index: dict[tuple[int, ...], dict[tuple[Any, ...], set[frozenset[int]]]] = {}
        self._ever_blank: set[int] = set()
        for formula in formulas.everywhere(model):
            if formula.calls(function):
                self._add(Evaluation(model, formula), function)

    @property
    def has_blanks(self) -> bool:
        return bool(self._ever_blank)

    def blanks(self, arguments: Sequence[Any]) -> frozenset[int] | None:
        """The positions of the zeros that are blank cells, or None if that cannot be told."""
        if not any(arguments[p] == 0 for p in self._ever_blank if p < len(arguments)):
            return frozenset()
        candidates: set[frozenset[int]] = set()
        for known, by_values in self._index.items():
            values = tuple(_rounded(arguments[p]) for p in known if p < len(arguments))
            candidates |= by_values.get(values, set())
        if len(candidates) == 1:
            return candidates.pop()
        self.was_in_doubt = True
        return None

    def _add(self, evaluation: Evaluation, function: str) -> None:
        formula = evaluation.formula
        patterns = [
            tuple(_argument(evaluation, argument) for argument in node.children)
            for node in parse(formula.text).walk()
            if formulas.function_of(node) == function
        ]
        for pattern in patterns:
            known = tuple(p for p, argument in enumerate(pattern) if argument is not UNKNOWN)
            values = tuple(0.0 if pattern[p] is _BLANK else _rounded(pattern[p]) for p in known)
            blanks = frozenset(p for p in known if pattern[p] is _BLANK)
            self._index.setdefault(known, {}).setdefault(values, set()).add(blanks)
            self._ever_blank |= blanks


def _argument(evaluation: Evaluation, node: Node) -> Any:
    value = evaluation.value(node)
    if not is_range(value):
        # Calc's arithmetic may differ from ours in the last digits.
        return value if unbracketed(node).kind in ("number", "text", "skipped") else UNKNOWN
    content = evaluation.content(value)
    if content is UNKNOWN or _is_written_as_range(node):
        return UNKNOWN
    return _BLANK if content == "" else content


def _is_written_as_range(node: Node) -> bool:
    return node.kind == "reference" and ":" in node.text


def _rounded(argument: Any) -> Any:
    """The API prints a number in a formula with fewer digits than Calc holds."""
    if isinstance(argument, float):
        return float(f"{argument:.9g}")
    if isinstance(argument, tuple):
        # A range of one cell, or else one that matches no constant.
        is_one_cell = len(argument) == len(argument[0]) == 1
        return _rounded(argument[0][0]) if is_one_cell else UNKNOWN
    return argument
