"""A function of single values over ranges: a result per cell, and an error per bad cell."""

from collections.abc import Callable
from typing import Any

import numpy as np

from xlrates import limits
from xlrates.arrays import Ints
from xlrates.errors import InputError, XLRatesError
from xlrates.messages import Message
from xlrates.tables import Rows
from xlrates_udfs.cells.arguments import Each, blank_error
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.registry import Parameter

# Finding each bad cell costs a few calls. Past this many, the first reason stands for all.
MOST_BAD_CELLS = 2_000

Ranges = list[tuple[Parameter, Each, Cells]]
Faults = dict[int, XLRatesError]  # by position in the result


def spill(body: Callable[..., Any], fixed: dict[str, Any], ranges: Ranges) -> Rows:
    height, width = shape = _common_shape([cells for _, _, cells in ranges])
    limits.check_output(Message("The result"), height, width)
    results = np.empty(height * width, dtype=object)
    faults: Faults = {}
    columns = {p.name: _read(p, kind, cells, shape, faults) for p, kind, cells in ranges}
    dtypes = {p.name: kind.dtype for p, kind, _ in ranges}
    looped = [name for name, dtype in dtypes.items() if dtype is None]

    def compute(positions: Ints) -> None:
        chosen = {
            name: column[positions[0]] if name in looped else column[positions].astype(dtypes[name])
            for name, column in columns.items()
        }
        try:
            results[positions] = body(**fixed, **chosen)
        except XLRatesError as error:
            if len(positions) == 1 or len(faults) > MOST_BAD_CELLS:
                faults[int(positions[0])] = error
            else:
                for half in np.array_split(positions, 2):
                    compute(half)

    readable = np.delete(np.arange(results.size), list(faults))
    for positions in readable.reshape(-1, 1) if looped else [readable]:
        if len(positions) and len(faults) <= MOST_BAD_CELLS:
            compute(positions)
    if len(faults) == results.size or len(faults) > MOST_BAD_CELLS:
        raise faults[min(faults)]
    for position, error in faults.items():
        results[position] = _located(error, position, width)
    return results.reshape(shape).tolist()


def _common_shape(ranges: list[Cells]) -> tuple[int, int]:
    """The part that any range fills. A range with a blank end is not one cell to repeat."""
    longest = [max(ranges, key=lambda cells: cells.shape[axis]) for axis in (0, 1)]
    for cells in ranges:
        for axis, other in enumerate(longest):
            if 1 < cells.selected[axis] < other.shape[axis]:
                raise InputError(
                    "{first} has {a[0]} by {a[1]} cells and {second} {b[0]} by {b[1]}. Use ranges "
                    "of one size.",
                    first=other.argument,
                    a=other.shape,
                    second=cells.argument,
                    b=cells.selected,
                )
    return longest[0].shape[0], longest[1].shape[1]


def _read(
    parameter: Parameter, kind: Each, cells: Cells, shape: tuple[int, int], faults: Faults
) -> np.ndarray:
    """The argument's value at each cell of the result. Adds the bad cells to `faults`."""
    height, width = map(min, cells.selected, shape)
    padding = [None] * (width - cells.shape[1])
    flat = [cell for row in cells.rows for cell in row + padding]
    flat += [None] * (height * width - len(flat))
    read = np.empty(len(flat), dtype=object)
    failed: list[int] = []
    for position, cell in enumerate(flat):
        try:
            if cell is None and parameter.required:
                raise blank_error(parameter.name)
            read[position] = parameter.default if cell is None else kind.read(parameter.name, cell)
        except XLRatesError as error:
            read[position] = error
            failed.append(position)
            if len(failed) > MOST_BAD_CELLS:
                raise read[failed[0]] from None
    source = np.broadcast_to(np.arange(read.size).reshape(height, width), shape).ravel()
    for position in np.flatnonzero(np.isin(source, failed)).tolist():
        faults.setdefault(position, read[source[position]])
    return read[source]


def _located(error: XLRatesError, position: int, width: int) -> XLRatesError:
    row, column = divmod(position, width)
    fields = {"row": row + 1, "column": column + 1, "reason": error.message}
    if width == 1:
        return type(error)(Message("Row {row}: {reason}", **fields))
    return type(error)(Message("Row {row}, column {column}: {reason}", **fields))
