"""The tables of results. Each is defined once, and serves a sheet as rows and pandas as a frame."""

import datetime as dt
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from xlrates.errors import XLRatesError

if TYPE_CHECKING:
    import pandas as pd

# Rows may be ragged. A cell may be an XLRatesError, which shows as that error in its place.
Rows: TypeAlias = list[list[Any]]


class Lines(NamedTuple):
    """A text that stands in several rows: whole in each if it fits a cell, else a line in each."""

    text: str
    number: int
    rows: int


class Table:
    """Columns of equal length, of which the first `labels` name the rows.

    A cell is "" where it does not apply, and an `XLRatesError` where it could not be calculated.
    Give pairs in place of a mapping if the headers are the user's, since those may repeat ours.
    """

    def __init__(
        self, columns: Mapping[Any, Any] | Iterable[tuple[Any, Any]], labels: int = 1
    ) -> None:
        self.columns = list(columns.items() if isinstance(columns, Mapping) else columns)
        self.labels = labels

    def rows(self) -> Rows:
        """The header, and then a list for each row."""
        lists = [c.tolist() if isinstance(c, np.ndarray) else c for _, c in self.columns]
        return [[header for header, _ in self.columns], *map(list, zip(*lists, strict=True))]

    def to_frame(self) -> "pd.DataFrame":
        """A cell that failed is NaN, and its reason is in a further column, `error`."""
        import pandas as pd

        errors: dict[int, str] = {}
        frame = pd.DataFrame(dict(enumerate(_plain(cells, errors) for _, cells in self.columns)))
        headers = [str(each) if isinstance(each, str) else each for each, _ in self.columns]
        if errors:
            frame[len(headers)] = [errors.get(row, "") for row in range(len(frame))]
            headers.append("error")
        if self.labels:
            frame = frame.set_index(list(range(self.labels)))
            frame.index.names = headers[: self.labels]
        frame.columns = headers[self.labels :]
        return frame


def estimate_row(name: str, value: float, std_error: float | None) -> list[Any]:
    """Name, value, standard error, z and two-sided p; the first two alone if not estimated."""
    if std_error is None or not 0 < std_error < math.inf:
        return [name, value]
    z = value / std_error
    return [name, value, std_error, z, math.erfc(abs(z) / math.sqrt(2))]


def estimates_table(rows: Rows) -> Table:
    """Of rows that `estimate_row` made."""
    headers = ("parameter", "estimate", "std_error", "z", "p_value")
    return Table(
        {
            name: [row[at] if at < len(row) else math.nan for row in rows]
            for at, name in enumerate(headers)
        }
    )


def block(entries: Mapping[str, Any], warnings: Iterable[str] = ()) -> Rows:
    """A row per entry that is not None, then a `warning` row per warning."""
    rows = [[name, value] for name, value in entries.items() if value is not None]
    return rows + [["warning", warning] for warning in warnings]


def _plain(column: Any, errors: dict[int, str]) -> Any:
    """The cells as pandas holds them. Adds the reason of each that failed to `errors`."""
    if isinstance(column, np.ndarray) and column.dtype != object:
        return column
    cells = [cell.text if isinstance(cell, Lines) else cell for cell in column]
    for row, cell in enumerate(cells):
        if isinstance(cell, XLRatesError):
            errors.setdefault(row, str(cell.message))
            cells[row] = math.nan
    if cells and all(isinstance(cell, dt.date) for cell in cells):
        return np.array(cells, "datetime64[D]")
    is_text = any(isinstance(cell, str) and cell for cell in cells) or set(cells) == {""}
    return [(str(c) if is_text else math.nan) if isinstance(c, str) else c for c in cells]
