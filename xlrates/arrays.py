"""The array types that the packages share, and a quick test of a column of names."""

from collections.abc import Collection
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Texts: TypeAlias = NDArray[np.str_]
Dates: TypeAlias = NDArray[np.datetime64]  # always datetime64[D]


def places_among(positions: Ints, chosen: Ints) -> Ints:
    """The place of each position among the ascending `chosen` ones, and -1 where it has none."""
    places = np.full(max(positions.max(initial=0), chosen.max(initial=0)) + 1, -1)
    places[chosen] = np.arange(chosen.size)
    return places[positions]


def is_among(values: np.ndarray, choices: Collection[str | int]) -> Bools:
    """As `np.isin`, whose overhead is most of the time that a small book takes."""
    found = np.zeros(values.shape, bool)
    for choice in choices:
        # No element holds a text that is longer than the array's width, at four bytes a character.
        if not isinstance(choice, str) or 4 * len(choice) <= values.itemsize:
            found |= values == choice
    return found
