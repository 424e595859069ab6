"""A function's result as the sheet receives it: plain finite values, or refusals."""

import datetime as dt
import math
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from xlrates import limits
from xlrates.data.cells.one_cell import Cell, Grid
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates.messages import Message, translate
from xlrates.tables import Lines, Rows, Table

# Excel shows #VALUE! for the whole of a VBA array that holds a longer text.
LONGEST_TEXT = 255

_MOST_REASONS = 5_000
_recent_reasons: dict[str, Message] = {}


def table(columns: Mapping[str, Iterable[Any]]) -> Rows:
    """A header row above columns of equal length."""
    return Table(columns).rows()


def to_sheet(result: Any, language: str) -> Cell | Grid:
    if isinstance(result, np.ndarray):
        result = result.tolist()
    if not isinstance(result, list):
        return _to_cell(result, language)
    width = max(map(len, result))
    limits.check_output(Message("The result"), len(result), width)
    if any(len(row) in (2, 3) and isinstance(row[-1], str) for row in result):
        result = [part for row in result for part in _continued(row, language)]
    return [
        [c if type(c) is float and c - c == 0 else _to_cell(c, language) for c in row]
        + [""] * (width - len(row))
        for row in result
    ]


def refusal_text(error: XLRatesError, language: str) -> str:
    name = "#VALUE!" if isinstance(error, InputError) else "#NUM!"
    reason = translate(error.message, language)
    if len(_recent_reasons) >= _MOST_REASONS:
        _recent_reasons.clear()
    _recent_reasons[reason] = error.message
    return f"{name} {reason}"


def reason_behind(reason: str) -> str:
    """A refusal's reason as a message again, so that it can be given in another language."""
    return _recent_reasons.get(reason, reason)


def not_finite_error() -> NoSolutionError:
    return NoSolutionError(
        "The result is too large for a cell, or is not defined. Check the size and the units of "
        "the arguments."
    )


def _continued(row: list[Any], language: str) -> Rows:
    """A label with a long text, such as a warning, as several rows with that label."""
    if len(row) in (2, 3) and isinstance(row[-1], str):
        text = translate(row[-1], language)
        if len(text) > LONGEST_TEXT:
            return [[*row[:-1], line] for line in textwrap.wrap(text, LONGEST_TEXT)]
    return [row]


def _line(cell: Lines, language: str) -> str:
    text = translate(cell.text, language)
    if len(text) <= LONGEST_TEXT:
        return text
    more = " " + translate(Message("... PortfolioCheck lists all."), language)
    lines = textwrap.wrap(text, LONGEST_TEXT, max_lines=cell.rows, placeholder=more)
    return lines[cell.number] if cell.number < len(lines) else ""


def _to_cell(value: Any, language: str) -> Cell:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool | dt.date):
        return value
    if isinstance(value, float | int):
        if math.isfinite(value):
            return float(value)
        value = not_finite_error()
    if isinstance(value, XLRatesError):
        return refusal_text(value, language)
    if isinstance(value, Lines):
        return _line(value, language)
    if isinstance(value, str):
        return translate(value, language)
    raise TypeError(f"a cell cannot hold {type(value).__name__}")
