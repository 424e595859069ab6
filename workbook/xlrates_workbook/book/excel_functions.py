"""Those of Excel's own functions that our sheets use, for the values saved with the formulas."""

import datetime as dt
import fnmatch
import math
from collections.abc import Callable
from typing import Any

from xlrates.data.cells.one_cell import to_serial
from xlrates_workbook.formulas.operators import Error, Failure, calculate, operate

Rows = list[list[Any]]


def as_rows(value: Any) -> Rows:
    return value if isinstance(value, list) else [[value]]


def scalar(value: Any) -> Any:
    cell = as_rows(value)[0][0]
    if isinstance(cell, Error):
        raise Failure(cell)
    return cell


def number(value: Any) -> float:
    return calculate(float, scalar(value))


def apply(name: str, *values: Any) -> Any:
    """One of Excel's functions or operators, by its name or symbol."""
    return EXCEL_FUNCTIONS[name](*values) if name[0].isalpha() else _operation(name, *values)


def _operation(symbol: str, first: Any, *others: Any) -> Any:
    """Only `&` goes through a range, on its left."""
    if symbol != "&" or not isinstance(first, list):
        return operate(symbol, *map(scalar, (first, *others)))
    return [[c if isinstance(c, Error) else _operation("&", c, *others) for c in r] for r in first]


def _flat(*values: Any) -> list[Any]:
    return [cell for value in values for row in as_rows(value) for cell in row]


def _numbers(*values: Any) -> list[float]:
    return [cell for cell in map(scalar, _flat(*values)) if type(cell) is float]


def _arithmetic(function: Callable[..., float]) -> Callable[..., float]:
    return lambda *operands: calculate(function, *map(scalar, operands))


def _match(wanted: Any, within: Any, is_ascending: Any) -> float:
    wanted = scalar(wanted)
    alike = [(row, c) for row, c in enumerate(_flat(within), 1) if type(c) is type(wanted)]
    if is_ascending:
        matches = [row for row, cell in reversed(alike) if cell <= wanted]
    else:
        matches = [row for row, cell in alike if _is_like(cell, wanted)]
    if not matches:
        raise Failure(Error("#N/A"))
    return float(matches[0])


def _count_if(within: Any, wanted: Any) -> float:
    wanted = scalar(wanted)
    if isinstance(wanted, str) and wanted.startswith(">"):
        bound = float(wanted.lstrip(">="))
        return float(sum(x > bound or (x == bound and "=" in wanted) for x in _numbers(within)))
    return float(sum(_is_like(cell, wanted) for cell in _flat(within)))


def _large(within: Any, rank: Any) -> float:
    numbers, place = sorted(_numbers(within), reverse=True), int(number(rank))
    if not 1 <= place <= len(numbers):
        raise Failure(Error("#NUM!"))
    return numbers[place - 1]


def _is_like(cell: Any, wanted: Any) -> bool:
    if isinstance(cell, str) and isinstance(wanted, str):
        return fnmatch.fnmatchcase(cell.casefold(), wanted.casefold())
    return bool(cell == wanted)


def _average(*values: Any) -> float:
    return calculate(lambda *numbers: math.fsum(numbers) / len(numbers), *_numbers(*values))


# Each takes values: a cell's content, or rows. IF, INDEX and the like are in `evaluation`.
EXCEL_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "ABS": _arithmetic(abs),
    "AND": lambda *values: all(map(scalar, values)),
    "AVERAGE": _average,
    "COUNT": lambda *values: float(sum(type(cell) is float for cell in _flat(*values))),
    "COUNTA": lambda *values: float(sum(cell is not None for cell in _flat(*values))),
    "COUNTIF": _count_if,
    "DATE": _arithmetic(lambda *parts: to_serial(dt.date(*map(int, parts)))),
    "FIXED": lambda value, places: f"{number(value):,.{int(number(places))}f}",
    "INT": _arithmetic(math.floor),
    "ISERROR": lambda value: isinstance(as_rows(value)[0][0], Error),
    "ISNUMBER": lambda value: type(as_rows(value)[0][0]) is float,
    "LARGE": _large,
    "MATCH": _match,
    "MAX": lambda *values: max(_numbers(*values), default=0.0),
    "MIN": lambda *values: min(_numbers(*values), default=0.0),
    "NOT": lambda value: not scalar(value),
    "OR": lambda *values: any(map(scalar, values)),
    "ROWS": lambda value: float(len(as_rows(value))),
    "SUM": lambda *values: math.fsum(_numbers(*values)),
}
