"""Stands in for xlwings' COM server, so that a workbook's VBA runs unchanged.

It can only read cells, call our functions, resize or freeze their results, and restart Python.
"""

from __future__ import annotations

from typing import Any

import unohelper
from com.sun.star.lang import IllegalArgumentException
from com.sun.star.script import XInvocation
from com.sun.star.sheet.CellFlags import FORMULA

from ..calls import array_size, documents, reasons
from ..client import WORKER
from ..sheets import cells, formulas

_TARGET = ("xlrates_udfs.hosts.excel", "call")


def _call_udf(module: str, function: str, request: tuple[Any, ...]) -> tuple[Any, ...]:
    """The reply is that of `dispatch.flattened`."""
    if (module, function) != _TARGET:
        raise IllegalArgumentException("The bridge only calls xlrates functions.", None, 0)
    name, date_system, *arguments = request
    rows = cells.as_rows(WORKER.call(name, arguments, int(date_system)))
    return (float(len(rows)), float(len(rows[0])), *cells.flat(rows))


def _values(selected: Any) -> Any:
    """A range as an argument. LibreOffice has no Value2, and its Value makes 0 of an error."""
    rows = cells.read(cells.used_part(selected))
    return rows[0][0] if cells.is_one_cell(selected) else rows


def _named(model: Any, name: str) -> Any:
    return documents.of(model).defined_value(name)


def _why(model: Any, selected: Any, language: Any = None) -> str:
    return reasons.explain(documents.of(model), selected, language)


def _formulas(model: Any, sheet: str) -> tuple[str, ...]:
    areas = _filled_by_ours(model.Sheets[sheet])
    return tuple(cells.name_of(area).rpartition("!")[2] for area in areas)


def _freeze(model: Any) -> None:
    model.calculate()
    results = [
        (area, area.getDataArray()) for sheet in model.Sheets for area in _filled_by_ours(sheet)
    ]
    with documents.of(model).editing():
        for area, values in results:
            area.clearContents(FORMULA)
            area.setDataArray(values)
    model.setModified(True)


def _filled_by_ours(sheet: Any) -> list[Any]:
    all_formulas = formulas.in_cells(sheet, sheet.getRangeAddress().Sheet)
    return [cells.whole_array(formula.cell) for formula in all_formulas if formula.is_ours]


def _fit(model: Any, selected: Any) -> str:
    return array_size.fit_to_result(documents.of(model), selected.getCellByPosition(0, 0))


_METHODS: dict[str, Any] = {
    "calludf": _call_udf,
    "values": _values,
    "named": _named,
    "why": _why,
    "fit": _fit,
    "formulas": _formulas,
    "freeze": _freeze,
    "restart": WORKER.restart,
}


class Bridge(unohelper.Base, XInvocation):
    def __init__(self, context: Any) -> None:
        pass

    def getIntrospection(self) -> None:
        return None

    def hasProperty(self, name: str) -> bool:
        return False

    def hasMethod(self, name: str) -> bool:
        return name.lower() in _METHODS

    def invoke(self, name: str, arguments: tuple[Any, ...], *_: Any) -> tuple[Any, Any, Any]:
        return _METHODS[name.lower()](*arguments), (), ()
