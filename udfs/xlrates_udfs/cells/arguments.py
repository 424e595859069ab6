"""The kinds of argument that a worksheet function declares in its signature."""

import datetime as dt
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np

from xlrates import arrays, checks
from xlrates.data.cells import one_cell
from xlrates.data.cells.one_cell import Cell
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.context import CALLER


class Each(NamedTuple):
    """Read cell by cell, so that a range spills a function that returns one value.

    With a `dtype` the function gets all cells at once, as an array of no dimensions or one;
    without, it is called for each.
    """

    read: Callable[[str, Cell], Any]
    dtype: Any = None


class Whole(NamedTuple):
    """Read as one thing: a table, a block or a list."""

    read: Callable[[Cells], Any]
    takes_anything: bool = False  # also a blank, or another function's refusal


class DefinedName(NamedTuple):
    """A last argument that a sheet does not type: the host reads it from this defined name."""

    name: str


def cell_place(cells: Cells, row: int, column: int) -> Message:
    return Message(
        "{argument} (row {row}, column {column})", argument=cells.argument, row=row, column=column
    )


def read_number(argument: str, cell: Cell) -> float:
    if type(cell) is float and cell - cell == 0:
        return cell
    return one_cell.to_number(argument, cell)


def read_integer(argument: str, cell: Cell) -> int:
    return checks.whole(argument, read_number(argument, cell))


def read_date(argument: str, cell: Cell) -> dt.date:
    return one_cell.to_date(argument, cell, CALLER.get().date_system)


def line_of(cells: Cells) -> list[Cell]:
    """The cells of one row or one column."""
    if min(cells.shape) > 1:
        raise InputError(
            "{argument} has {rows} rows and {columns} columns. Select one row or one column.",
            argument=cells.argument,
            rows=cells.shape[0],
            columns=cells.shape[1],
        )
    return cells.flat()


def read_line(cells: Cells) -> list[tuple[str, Cell]]:
    """The cells of one row or one column, none blank, each with its name for messages."""
    line: list[tuple[str, Cell]] = []
    for position, cell in enumerate(line_of(cells), 1):
        name = Message("{argument} (cell {position})", argument=cells.argument, position=position)
        if cell is None:
            raise blank_error(name)
        line.append((name, cell))
    return line


def read_number_list(cells: Cells) -> arrays.Floats:
    return np.array([read_number(name, cell) for name, cell in read_line(cells)])


def blank_error(argument: str) -> InputError:
    return InputError("{argument} is blank, but is required. Give it a value.", argument=argument)


Number: TypeAlias = Annotated[float, Each(read_number)]
Integer: TypeAlias = Annotated[int, Each(read_integer)]
Text: TypeAlias = Annotated[str, Each(one_cell.to_text)]
Date: TypeAlias = Annotated[dt.date, Each(read_date)]
Numbers: TypeAlias = Annotated[arrays.Floats, Each(read_number, np.float64)]
Texts: TypeAlias = Annotated[arrays.Texts, Each(one_cell.to_text, np.str_)]
Dates: TypeAlias = Annotated[arrays.Dates, Each(read_date, "datetime64[D]")]
NumberList: TypeAlias = Annotated[arrays.Floats, Whole(read_number_list)]
Range: TypeAlias = Annotated[Cells, Whole(lambda cells: cells)]


def default(value: float | str) -> Any:
    """The default of an array argument, which is one plain value: `= default(100)`."""
    return value
