"""A DataFrame or a Series as rows of cells, and the tables that the readers have returned."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from xlrates.data.cells.addressed_sheet import Sheet
from xlrates.data.cells.one_cell import as_text
from xlrates.errors import InputError
from xlrates.results import Result

if TYPE_CHECKING:
    import pandas as pd

PLAIN_TYPES = {float, int, str, bool, type(None), dt.date, dt.datetime}
_LEAST_DATE_NUMBER = 10**7  # yyyymmdd
_CHECKSUM = "sum_of_decimals"


@dataclass(frozen=True, eq=False)
class FrameSheet(Sheet):
    """A sheet whose first row holds a DataFrame's column labels, even where they are numbers."""

    levels: dict[str, list[str]] = field(default_factory=dict)  # of each label of a MultiIndex


@dataclass(frozen=True, eq=False, repr=False)
class ReadTable(Result):
    """A table that a reader has returned. Every reader takes it as a source again."""

    _read_with: Mapping[str, Any] = field(default_factory=dict, kw_only=True)

    def to_frame(self, **choices: Any) -> "pd.DataFrame":
        """The table as a DataFrame, which its reader reads back with the same values."""
        frame = super().to_frame(**choices)
        if hasattr(self, "units"):
            frame.attrs[_CHECKSUM] = _checksum(frame)
        return frame

    def refuse_other_reading(self, settings: Mapping[str, Any], names: Iterable[str]) -> None:
        """Refuses those of the keywords `names` that the table was not read with.

        The other keywords cannot have been missed, since a table that needs one is refused.
        """
        for name in names:
            units = ("decimal", getattr(self, "units", None)) if name == "units" else ()
            if settings.get(name) not in (None, self._read_with.get(name), *units):
                raise already_read_error(name)


def already_read_error(keyword: str) -> InputError:
    return InputError(
        "The keyword `{name}` says how to read a table, and the tables have been read already. "
        "Give it where they are read.",
        name=keyword,
    )


def holds_decimals(frame: Any) -> bool:
    """Whether it came from `to_frame`, unchanged: pandas keeps `attrs` through `100 * frame`."""
    return _CHECKSUM in frame.attrs and frame.attrs[_CHECKSUM] == _checksum(frame)


def _checksum(frame: Any) -> float:
    return float(frame.select_dtypes("number").sum().sum())


def has_header(frame: Any) -> bool:
    """False for the labels 0, 1, 2 and so on, which pandas gives to columns that have none."""
    return list(frame.columns) != list(range(frame.shape[1]))


def has_column_labels(sheet: Sheet) -> bool:
    """Whether the first row is known to be a header, so that a number in it is no observation."""
    return isinstance(sheet, FrameSheet) and not sheet.is_transposed


def column_levels(frame: Any) -> dict[str, list[str]]:
    """The parts of each label of a MultiIndex, under the header that they make together."""
    parts = (_parts(label) for label in frame.columns if isinstance(label, tuple))
    return {" ".join(each): each for each in parts}


def frame_rows(frame: Any) -> list[Any]:
    """The header, and then the rows. Each level of the index that holds data is a column."""
    columns = [*_index_columns(frame), *frame.items()]
    labels = [" ".join(_parts(name)) if isinstance(name, tuple) else name for name, _ in columns]
    rows = list(zip(*(_column_cells(column) for _, column in columns), strict=True))
    return [plain_cells(labels), *rows] if has_header(frame) else rows


def _index_columns(frame: Any) -> list[tuple[Any, Any]]:
    is_by_date = frame.columns.inferred_type in ("date", "datetime", "datetime64", "period")
    columns = []
    for level in map(frame.index.get_level_values, range(frame.index.nlevels)):
        name = level.name
        if name is None and level.inferred_type == "integer":
            # These are row numbers, which filtering and sorting leave in any order. Only under a
            # header of dates are they tenors.
            if level.max() < _LEAST_DATE_NUMBER and not (is_by_date and level.min() > 0):
                continue
        elif name is None and level.inferred_type == "string":
            # A table of holdings has text or dates. A column id or ISIN outranks this header.
            name = None if all(each.kind in "iuf" for each in frame.dtypes) else "identifier"
        elif name in list(frame.columns) and np.array_equal(frame[name], level):
            continue  # set_index(drop=False)
        columns.append((name, level.to_timestamp() if hasattr(level, "to_timestamp") else level))
    return columns


def _parts(label: tuple[Any, ...]) -> list[str]:
    texts = map(as_text, plain_cells(label))
    return [text for text in texts if text and not text.startswith("Unnamed: ")]


def _column_cells(column: Any) -> list[Any]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind == "M":
        return array_cells(column.to_numpy())
    cells = column.tolist()
    for row in np.flatnonzero(column.array.isna()).tolist():
        cells[row] = None
    return plain_cells(cells)


def array_cells(array: np.ndarray) -> list[Any]:
    return (array.astype("M8[D]") if array.dtype.kind == "M" else array).tolist()


def plain_cells(cells: Any) -> Any:
    """The cells as Python's own numbers, dates and text."""
    return cells if PLAIN_TYPES.issuperset(map(type, cells)) else list(map(_plain, cells))


def _plain(cell: Any) -> Any:
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[D]")
    if isinstance(cell, np.generic):
        cell = cell.item()
    kind = type(cell).__name__
    if kind in ("NoneType", "NaTType", "NAType") or (isinstance(cell, float) and cell != cell):
        return None
    if kind == "Period":
        return cell.start_time
    # Anything else, such as a list, is refused as text would be, if its column is used.
    return cell if isinstance(cell, str | dt.date | Real | Decimal) else str(cell)
