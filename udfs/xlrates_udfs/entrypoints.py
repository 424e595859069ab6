"""Each registered function as a plain Python function of cells, and as an xlwings UDF."""

import contextlib
import inspect
import sys
from collections.abc import Callable
from typing import Any

from xlrates_udfs.calls import call
from xlrates_udfs.context import Caller, default_language
from xlrates_udfs.registry import Function


def build(function: Function) -> Callable[..., Any]:
    kind, empty = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.empty
    defaults = {p.name: empty if p.required else None for p in function.parameters}
    parameters = [inspect.Parameter(name, kind, default=defaults[name]) for name in defaults]
    signature = inspect.Signature(parameters)

    def entry_point(*cells: Any, **named: Any) -> Any:
        if named:
            given = signature.bind_partial(*cells, **named).arguments
            cells = tuple(given.get(name) for name in signature.parameters)
        return call(function, cells, Caller(default_language()))

    entry_point.__name__ = entry_point.__qualname__ = function.name
    entry_point.__module__ = "xlrates_udfs"
    entry_point.__doc__ = function.summary
    # xlwings would take annotations for converters.
    entry_point.__annotations__ = {}
    vars(entry_point)["__signature__"] = signature
    # Elsewhere xlwings cannot serve UDFs, and importing it would only slow the start.
    if sys.platform == "win32" or "xlwings.udfs" in sys.modules:
        # With pywin32 broken, `xlrates doctor` must still start, to say so.
        with contextlib.suppress(ImportError):
            _declare_to_xlwings(entry_point, function)
    return entry_point


def _declare_to_xlwings(entry_point: Callable[..., Any], function: Function) -> None:
    from xlwings import udfs

    for parameter in function.parameters:
        udfs.xlarg(parameter.name, ndim=2, err_to_str=True, doc=parameter.help)(entry_point)
    udfs.xlfunc(entry_point, category="xlrates")
