"""The worksheet functions as a Calc add-in, with their help for the Function Wizard."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

import uno
import unohelper
from com.sun.star.lang import Locale, XServiceName
from com.sun.star.sheet import XAddIn

from .. import function_names, settings
from ..calls import documents, reasons
from ..sheets import cells

_HELP = settings.FUNCTIONS
_XFunctions: Any = uno.getClass("org.xlrates.XFunctions")

# Reading a range calculates its formulas, which may read others, up to Calc's depth of 400.
sys.setrecursionlimit(max(sys.getrecursionlimit(), 5_000))


class AddIn(unohelper.Base, _XFunctions, XAddIn, XServiceName):
    """Calc passes each function the calling document first, and hides that argument."""

    def __init__(self, context: Any) -> None:
        self._locale = Locale("en", "US", "")

    def XLRatesWhy(self, model: Any, selected: Any, language: Any) -> Any:
        # A blank cell arrives as 0.
        return cells.to_calc(reasons.explain(documents.of(model), selected, language or None))

    def XLRatesRange(self, model: Any, selected: Any) -> Any:
        return cells.read(cells.used_part(selected))

    def XLRatesShape(self, model: Any, place: str, result: Any) -> float:
        rows = cells.as_rows(result)
        documents.of(model).shapes[tuple(map(int, place.split()))] = len(rows), len(rows[0])
        return 1.0

    def getServiceName(self) -> str:
        return function_names.SERVICE

    def setLocale(self, locale: Any) -> None:
        self._locale = locale

    def getLocale(self) -> Any:
        return self._locale

    def getProgrammaticFuntionName(self, name: str) -> str:  # the interface's own spelling
        return name

    def getDisplayFunctionName(self, name: str) -> str:
        return function_names.displayed(name)

    def getFunctionDescription(self, name: str) -> str:
        return str(_HELP[name]["summary"]) if name in _HELP else ""

    def getDisplayArgumentName(self, name: str, position: int) -> str:
        return _parameter(name, position)[0]

    def getArgumentDescription(self, name: str, position: int) -> str:
        return _parameter(name, position)[1]

    def getProgrammaticCategoryName(self, name: str) -> str:
        return "Add-In"

    getDisplayCategoryName = getProgrammaticCategoryName


def _parameter(name: str, position: int) -> list[str]:
    return list(_HELP[name]["parameters"][position - 1]) if name in _HELP and position else ["", ""]


def _method(name: str) -> Callable[..., Any]:
    def method(self: AddIn, model: Any, *arguments: Any) -> Any:
        return cells.to_calc(documents.of(model).call_from_cell(name, arguments))

    return method


for _name in settings.FUNCTIONS.keys() - vars(AddIn).keys():
    setattr(AddIn, _name, _method(_name))
