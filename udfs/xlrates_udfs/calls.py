"""One call of a worksheet function, from the host's cells to the sheet's result."""

import os
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from xlrates.data.cells.one_cell import Cell, Grid
from xlrates.data.combined_advice import first_advice
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates_udfs import cache
from xlrates_udfs.cells.arguments import Each, Whole, blank_error
from xlrates_udfs.cells.grid import Cells, pass_on_refusal, to_cells
from xlrates_udfs.cells.results import refusal_text, to_sheet
from xlrates_udfs.context import CALLER, Caller
from xlrates_udfs.registry import Function, Parameter
from xlrates_udfs.spill import Ranges, spill


def call(function: Function, arguments: Sequence[Any], caller: Caller) -> Cell | Grid:
    """Never raises, unless XLRATES_DEBUG is set and the fault is ours."""
    token = CALLER.set(caller)
    try:
        return to_sheet(_result(function, arguments, caller), caller.language)
    except XLRatesError as error:
        return refusal_text(error, caller.language)
    except MemoryError:
        shortage = NoSolutionError("The computer ran out of memory. Use smaller inputs.")
        return refusal_text(shortage, caller.language)
    except Exception as error:
        if os.environ.get("XLRATES_DEBUG"):
            raise
        fault = NoSolutionError(
            "{function} failed on these inputs ({detail}). This is a fault in xlrates: please "
            "report it.",
            function=function.name,
            detail=f"{type(error).__name__}: {error}"[:200],
        )
        return refusal_text(fault, caller.language)
    finally:
        CALLER.reset(token)


def _result(function: Function, arguments: Sequence[Any], caller: Caller) -> Any:
    parameters = function.parameters
    if len(arguments) > len(parameters):
        raise InputError(
            "{function} takes at most {count} arguments. Remove the rest.",
            function=function.name,
            count=len(parameters),
        )
    padded = [*arguments, *[None] * (len(parameters) - len(arguments))]
    given = [to_cells(p.name, value) for p, value in zip(parameters, padded, strict=True)]
    try:
        if function.cached:
            content = (function.name, caller.date_system, [cells.digest for cells in given])
            return cache.remembered(content, lambda: _compute(function, given))
        return _compute(function, given)
    except InputError as error:
        if first_advice(error.message) is None:
            raise
        from xlrates_udfs.combined_advice import advised

        raise advised(function, given, error, partial(_compute, function)) from None


def _compute(function: Function, given: list[Cells]) -> Any:
    fixed: dict[str, Any] = {}
    ranges: Ranges = []
    for parameter, cells in zip(function.parameters, given, strict=True):
        kind, name, grid = parameter.kind, parameter.name, cells.rows
        if isinstance(kind, Whole) and kind.takes_anything:
            fixed[name] = kind.read(cells)
            continue
        pass_on_refusal(grid)
        if not grid and parameter.required:
            raise _missing(parameter)
        if not isinstance(kind, Each):
            fixed[name] = kind.read(cells) if grid else parameter.default
        elif grid and (cells.shape if function.returns_rows else cells.selected) != (1, 1):
            if function.returns_rows:
                raise InputError("{argument} takes one cell here, not a range.", argument=name)
            ranges.append((parameter, kind, cells))
        else:
            value = kind.read(name, grid[0][0]) if grid else parameter.default
            is_array = kind.dtype is not None and value is not None
            fixed[name] = np.asarray(value, kind.dtype) if is_array else value
    return spill(function.body, fixed, ranges) if ranges else function.body(**fixed)


def _missing(parameter: Parameter) -> InputError:
    if parameter.defined_name is None:
        return blank_error(parameter.name)
    return InputError(
        "The workbook has no value under the defined name {name}. Add it in the Name Manager.",
        name=parameter.defined_name,
    )
