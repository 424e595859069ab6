"""Reads the arguments that the models' functions share: times in years or tenors, and labels."""

import re
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, data
from xlrates.arrays import Floats
from xlrates.data.cells.one_cell import to_number
from xlrates.errors import InputError

Check: TypeAlias = Callable[[str, ArrayLike], Floats]
Time: TypeAlias = float | str  # years, or a tenor such as "28d" or "5Y"
Times: TypeAlias = Any  # one `Time`, an array, list or Series of them, or text such as "1Y, 5Y"

# A bare number above this is far more often a count of days, or a date.
MOST_BARE_YEARS = 200
# Where one tenor ends and the next begins. A comma between digits is a decimal mark.
TENOR_GAP = re.compile(r"\s*(?:;|,\s)\s*|(?<=[a-zA-Z])[,\s]\s*(?=\d)")


def read_years(argument: str, cell: object) -> float:
    """Returns the years in one cell. A negative number passes, for the caller to judge."""
    try:
        years = to_number(argument, cell)
    except InputError:
        if isinstance(cell, str) and any(map(str.isalpha, cell)):
            return data.parse_tenor(argument, cell)
        raise
    if years > MOST_BARE_YEARS:
        raise InputError(
            "{argument} is {years:g}, but a bare number is years, and not a date or days. For "
            'days, type "{years:g}d". If you do mean centuries, add the unit, as in "300Y".',
            argument=argument,
            years=years,
        )
    return years


def to_years(argument: str, times: Times, check: Check = checks.non_negative) -> Floats:
    """Returns the times in years, in their own shape, once they have passed `check`."""
    try:
        cells = as_given(times)
    except ValueError:  # rows of unequal length, which `check` refuses
        return check(argument, times)
    if cells.dtype.kind in "fiub":
        return check(argument, cells)
    if cells.dtype.kind in "mM":  # NumPy would silently turn them into counts of days or less
        raise InputError(
            "{argument} holds dates or time spans. Give years from today, or tenors such as 28d.",
            argument=argument,
        )
    years = [read_years(argument, cell) for cell in cells.ravel().tolist()]
    return check(argument, np.reshape(years, cells.shape))


def as_given(times: Times) -> np.ndarray:
    """Returns the times as an array, with tenors still as text, so that they can label a table."""
    is_list = isinstance(times, str) and TENOR_GAP.search(times)
    return np.asarray(TENOR_GAP.split(times) if is_list else times)


def one_number(argument: str, values: Floats) -> float:
    if values.ndim:
        raise InputError("{argument} must be one number.", argument=argument)
    return float(values)


def require_broadcast(*arrays: Floats) -> None:
    try:
        np.broadcast(*arrays)
    except ValueError:
        raise InputError(
            "The arguments have shapes {shapes}, which do not fit. Use arrays of one size.",
            shapes=", ".join(str(array.shape) for array in arrays if array.ndim),
        ) from None


def require_same_labels(*arguments: Any) -> None:
    """Refuses Series or DataFrames that broadcasting would pair up in spite of their labels."""
    labels: dict[int, Any] = {}
    for argument in arguments:
        for axis, index in enumerate(reversed(getattr(argument, "axes", ()))):
            if len(index) > 1 and not labels.setdefault(axis, index).equals(index):
                raise InputError(
                    "Two of the arguments have different labels, or the same labels in another "
                    "order. Align them first, or give arrays to pair them by position."
                )
