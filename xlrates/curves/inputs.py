"""Tenors and quotes as a program gives them: numbers, text such as "5Y", or pandas objects."""

from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, data
from xlrates.arrays import Floats
from xlrates.errors import InputError


def to_years(argument: str, tenors: ArrayLike) -> Floats:
    """Reads numbers of years, or text such as "3M", into an array of the same shape."""
    if hasattr(tenors, "dtype") and tenors.dtype.kind in "mM":  # NumPy would count days from 1970
        raise InputError("{argument} must hold years or tenors, and not dates.", argument=argument)
    try:
        years = np.asarray(tenors, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        cells = np.asarray(tenors, dtype=object)
        years = np.reshape([data.parse_tenor(argument, cell) for cell in cells.flat], cells.shape)
    return checks.non_negative(argument, years)


def to_numbers(argument: str, values: Any, units: str | None = None) -> Floats:
    """Returns floats, with NaN for a missing value. Rates in `units` become decimals."""
    try:
        numbers = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("{argument} must hold numbers only.", argument=argument) from None
    return numbers if units is None else data.scale_rates(argument, numbers, units)[0]


def as_line(values: Any) -> Any:
    """Turns a DataFrame of one row or one column into a Series, and leaves all else as it is."""
    return values.squeeze() if hasattr(values, "columns") and values.size > 1 else values


def labels_of(values: Any) -> list[Any]:
    """Returns the values as the caller wrote them, to head the rows or columns of a table."""
    return list(np.asarray(values, dtype=object).flat)


def refuse_other_labels(**inputs: Any) -> None:
    """Refuses pandas objects that are to be paired by position, if their indexes disagree."""
    indexes = {name: each.index for name, each in inputs.items() if hasattr(each, "iloc")}
    for (first, one), (second, other) in combinations(indexes.items(), 2):
        # Beside dates or names, the default index 0, 1, 2 ... is no label.
        has_default = list(range(len(one))) in (list(one), list(other))
        if not (one.equals(other) or (has_default and one.dtype.kind != other.dtype.kind)):
            raise labels_error(first, second)


def refuse_other_tenors(names: tuple[str, str], tenors: Any, rates: Any) -> None:
    """Refuses rates whose labels are tenors, if they are not the `tenors` given beside them."""
    if not hasattr(rates, "iloc"):
        return
    from xlrates.data.cells.tenor_text import parse_heading

    if hasattr(tenors, "iloc") and rates.ndim == 1:
        refuse_other_labels(**dict(zip(names, (tenors, rates), strict=True)))
    years = to_years(names[0], tenors)
    headings = [heading for label in rates.axes[-1] if (heading := parse_heading(label))]
    labelled = [heading.tenor for heading in headings]
    # The margin lets the label 3M stand beside an exact count of days.
    if years.shape == (len(labelled),) and not np.allclose(years, labelled, rtol=0.1, atol=0.003):
        # A label such as 3 or "UST 10Y" may name a row, so only a change of order tells against it.
        may_be_ids = any(heading.is_bare or heading.issuer for heading in headings)
        if not may_be_ids or np.allclose(np.sort(years), np.sort(labelled)):
            raise labels_error(*names)


def labels_error(first: str, second: str) -> InputError:
    return InputError(
        "`{first}` and `{second}` have different labels, or the same labels in another order. "
        "Align them first, for example with reindex.",
        first=first,
        second=second,
    )
