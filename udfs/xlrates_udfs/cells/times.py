"""Maturities and horizons: a number of years, or a tenor such as 28d, 3M or 5Y."""

from typing import Annotated, TypeAlias

import numpy as np

from xlrates.arrays import Floats
from xlrates.shortrate.arguments import TENOR_GAP, read_years
from xlrates_udfs.cells.arguments import Each, Whole, read_line
from xlrates_udfs.cells.grid import Cells


def read_years_list(cells: Cells) -> Floats:
    """One cell may hold several tenors, as in "28d, 1Y, 5Y"."""
    years = []
    for name, cell in read_line(cells):
        parts = TENOR_GAP.split(cell) if isinstance(cell, str) else [cell]
        years += [read_years(name, part) for part in parts]
    return np.array(years)


Years: TypeAlias = Annotated[float, Each(read_years)]
YearsEach: TypeAlias = Annotated[Floats, Each(read_years, np.float64)]
YearsList: TypeAlias = Annotated[Floats, Whole(read_years_list)]
