"""The labels of pandas arguments: whether they can be paired, and a table that keeps them."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from xlrates.errors import InputError
from xlrates.tables import Table


def paired_axes(**arguments: Any) -> Sequence[Any]:
    """Returns the labels of each axis of the largest pandas argument, or none if there is none.

    Refuses arrays that do not broadcast, and pandas objects whose labels disagree.
    """
    arrays = [(name, value) for name, value in arguments.items() if np.size(value) != 1]
    for (first, one), (second, other) in combinations(arrays, 2):
        # NumPy pairs the axes from the last.
        sizes = zip(np.shape(one)[::-1], np.shape(other)[::-1], strict=False)
        labels = zip(*(getattr(each, "axes", [])[::-1] for each in (one, other)), strict=False)
        if any(a != b and 1 not in (a, b) for a, b in sizes) or any(
            len(a) == len(b) > 1 and not a.equals(b) for a, b in labels
        ):
            raise InputError(
                "`{first}` and `{second}` differ in size or in their labels. Give them the same "
                "index, in the same order, or give one of them as a single value.",
                first=first,
                second=second,
            )
    all_axes = (getattr(value, "axes", ()) for value in arguments.values())
    return max(all_axes, key=lambda axes: sum(map(len, axes)))


def table_by_bond(columns: Mapping[str, np.ndarray], axes: Sequence[Any]) -> Table:
    """A row for each element of the arrays, whose last axis is the bonds'.

    An axis that has no labels is numbered from 0.
    """
    shape = np.shape(next(iter(columns.values()))) or (1,)
    index: list[tuple[str, Any]] = []
    for back, positions in enumerate(np.indices(shape).reshape(len(shape), -1)[::-1], 1):
        has_labels = back <= len(axes) and len(axes[-back]) == shape[-back]
        labels = np.asarray(axes[-back])[positions] if has_labels else positions
        index.insert(0, ("bond" if back == 1 else "scenario", labels))
    return Table([*index, *((name, np.ravel(each)) for name, each in columns.items())], len(index))
