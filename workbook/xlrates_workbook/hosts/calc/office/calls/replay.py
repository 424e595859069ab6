"""Making a formula's calls again, for the results and refusals that Calc does not keep."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol

import uno

from xlrates_workbook.formulas.syntax import Node, parse

from .. import function_names, settings
from ..sheets import cells, formulas
from ..sheets.evaluation import UNKNOWN, Evaluation, cell_at, is_range


class Caller(Protocol):
    model: Any

    def call(self, name: str, arguments: Sequence[Any]) -> Any: ...
    def blanks(self, name: str, arguments: Sequence[Any]) -> frozenset[int] | None: ...


class Replay(Evaluation):
    """Also reads formula cells and calls functions, ours with their refusals as text."""

    def __init__(self, document: Caller, formula: formulas.Formula) -> None:
        super().__init__(document.model, formula)
        self._document = document
        self.refusals: list[str] = []
        self.range_with_error = ""
        self.is_incomplete = self.has_called = False

    def content(self, value: Any) -> Any:
        if not is_range(value):
            return value
        rows = cells.read(cells.used_part(value))
        return rows[0][0] if cells.is_one_cell(value) else rows

    def result(self) -> Any:
        return self.content(self.value(parse(self.formula.text)))

    def call(self, node: Node) -> Any:
        ours, name = formulas.function_of(node), node.text.upper()
        if ours == function_names.READER:
            return cells.as_rows(self.content(self.value(node.children[0])))
        if ours:
            return self._ours(ours, [self.value(child) for child in node.children])
        if name in ("IFERROR", "IFNA"):
            return self._caught(name, *node.children)
        values = [self.value(child) for child in node.children]
        if name == "NA":
            return "#N/A"
        if name == "ISREF":
            return float(is_range(values[0]))
        if name in ("ROW", "COLUMN"):
            area = (values[0] if values else self.formula.cell).getRangeAddress()
            return 1.0 + (area.StartRow if name == "ROW" else area.StartColumn)
        return UNKNOWN if UNKNOWN in values else _built_in(name, values)

    def _ours(self, name: str, values: list[Any]) -> Any:
        contents = [self.content(value) for value in values]
        for value, content in zip(values, contents):  # noqa: B905
            if not is_range(value):
                inner = next(filter(cells.is_refusal, cells.flat(content)), None)
                if inner:
                    return inner
            elif isinstance(content, tuple) and any(map(cells.is_error, cells.flat(content))):
                self.range_with_error = cells.name_of(value)
        if UNKNOWN in contents or name == "XLRatesWhy":
            self.is_incomplete = True
            return UNKNOWN
        result = self._document.call(name, contents)
        self.has_called = True
        sent = [0.0 if is_range(v) and c == "" else c for v, c in zip(values, contents)]  # noqa: B905
        if not cells.is_refusal(result) and self._document.blanks(name, sent) is None:
            result = settings.refusal("blank_or_zero")
        self.refusals += filter(cells.is_refusal, cells.flat(result))
        return tuple(map(tuple, result)) if isinstance(result, list) else result

    def _caught(self, name: str, tried: Node, fallback: Node) -> Any:
        count = len(self.refusals)
        content = self.content(self.value(tried))
        if name == "IFNA":
            return self.value(fallback) if content == "#N/A" else content
        del self.refusals[count:]
        if not any(map(cells.is_error, cells.flat(content))):
            return content
        instead = self.content(self.value(fallback))
        return tuple(
            tuple(cell_at(instead, r, c) if cells.is_error(x) else x for c, x in enumerate(row))
            for r, row in enumerate(cells.as_rows(content))
        )


def _built_in(name: str, values: list[Any]) -> Any:
    context = uno.getComponentContext()
    access = context.ServiceManager.createInstance("com.sun.star.sheet.FunctionAccess")
    arguments = tuple(
        uno.Any("[][]any", v) if isinstance(v, tuple) else cells.used_part(v) if is_range(v) else v
        for v in values
    )
    result = uno.invoke(access, "callFunction", (name, uno.Any("[]any", arguments)))
    return UNKNOWN if None in cells.flat(result) else result
