"""Whatever a host sends for one argument, as a rectangle of plain cells."""

import datetime as dt
import hashlib
import pickle
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlrates import limits
from xlrates.data.cells.one_cell import Cell, Grid, is_blank
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates_udfs.cells.results import reason_behind

# COM carries an error cell as the integer 0x800A0000 + its number in VBA.
_COM_ERROR_BASE = -2146828288
_COM_ERRORS = {
    2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?",
    2036: "#NUM!", 2042: "#N/A", 2043: "#GETTING_DATA", 2045: "#SPILL!", 2046: "#CONNECT!",
    2047: "#BLOCKED!", 2048: "#UNKNOWN!", 2049: "#FIELD!", 2050: "#CALC!", 2051: "#BUSY!",
}  # fmt: skip
_COM_MISSING = -2147352572
_ALREADY_PLAIN = frozenset({float, type(None), dt.date})
_SEQUENCES = (list, tuple, np.ndarray)


@dataclass(frozen=True)
class Cells:
    """One argument, with blank rows and columns cut from the end. If all are blank, no rows."""

    argument: str
    rows: Grid
    selected: tuple[int, int] = (1, 1)  # the shape before the cut

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    @cached_property
    def digest(self) -> bytes:
        """Of the content, for the caches. Several of them ask, and a large range takes long."""
        return hashlib.sha256(pickle.dumps((self.argument, self.rows, self.selected))).digest()

    def flat(self) -> list[Cell]:
        return [cell for row in self.rows for cell in row]


def to_cells(argument: str, value: Any) -> Cells:
    """A flat list is one row."""
    if type(value) is float:
        return Cells(argument, [[value]])
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, _SEQUENCES):
        cell = _plain(value)
        return Cells(argument, [] if cell is None else [[cell]])
    if not any(isinstance(row, _SEQUENCES) for row in value):
        value = [value]
    rows = [row if isinstance(row, _SEQUENCES) else [row] for row in value]
    selected = len(rows), max(map(len, rows))
    while rows and all(map(is_blank, rows[-1])):
        rows.pop()
    used = width = selected[1]
    limits.INPUT_CELLS.check(argument, len(rows) * width)
    grid: Grid = [
        [*row]
        if _ALREADY_PLAIN.issuperset(map(type, row))
        else [cell if type(cell) in _ALREADY_PLAIN else _plain(cell) for cell in row]
        for row in rows
    ]
    for row in grid if min(map(len, grid), default=width) < width else ():
        row += [None] * (width - len(row))
    while used and all(row[used - 1] is None for row in grid):
        used -= 1
    if used < width:
        grid = [row[:used] for row in grid] if used else []
    return Cells(argument, grid, selected)


def pass_on_refusal(grid: Grid) -> None:
    """In nested calls from Python, the inner function's reason is the one that helps."""
    if len(grid) == 1 and len(grid[0]) == 1 and isinstance(cell := grid[0][0], str):
        error, _, reason = cell.partition(" ")
        if reason and error in ("#VALUE!", "#NUM!"):
            refusal = InputError if error == "#VALUE!" else NoSolutionError
            raise refusal(Message("{reason}", reason=reason_behind(reason)))


def _plain(cell: Any) -> Cell:
    if type(cell) is str:
        return cell if cell.strip() else None
    if type(cell) in _ALREADY_PLAIN:
        return cell
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[D]")
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, dt.datetime) and cell.tzinfo:
        # COM marks every date as UTC, with a class of its own.
        return dt.datetime.combine(cell.date(), cell.time())
    if type(cell) is int:
        if cell == _COM_MISSING:
            return None
        if 2000 <= cell - _COM_ERROR_BASE < 2100:
            return _COM_ERRORS.get(cell - _COM_ERROR_BASE, "#UNKNOWN!")
    return None if is_blank(cell) else cell
