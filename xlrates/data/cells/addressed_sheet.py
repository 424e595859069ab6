"""A source's cells, with all that is needed to point a user at one of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from xlrates import limits
from xlrates.data.cells.one_cell import Cell, as_text
from xlrates.data.settings import Settings, advice
from xlrates.messages import Message
from xlrates.names import fold

MOST_LINES = limits.DATA_ROWS.most + 100  # with room for titles and notes


@dataclass(frozen=True, eq=False)
class Sheet:
    """A named grid of cells. Positions count from 0 here, and from 1 in messages."""

    argument: str
    rows: Sequence[Sequence[Cell]]  # all of one length
    settings: Settings
    separator: str | None = None  # of a text file
    is_transposed: bool = False
    # If the rows have been rearranged, this gives for each column the source's row of each of ours.
    origins: dict[int, list[int]] = field(default_factory=dict)
    source_columns: tuple[int, ...] = ()  # the source's column of each, if the columns moved too

    @cached_property
    def columns(self) -> Sequence[Sequence[Cell]]:
        return list(zip(*self.rows, strict=True))

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def transposed(self) -> "Sheet":
        return replace(self, rows=self.columns, is_transposed=not self.is_transposed)

    def cells(self, column: int, rows: Sequence[int]) -> Sequence[Cell]:
        """The cells of `column` in `rows`, which ascend."""
        whole = self.columns[column]
        if rows and rows[-1] - rows[0] + 1 == len(rows):
            return whole[rows[0] : rows[-1] + 1]
        return [whole[row] for row in rows]

    def place(self, row: int, column: int) -> Message:
        """Returns the cell's address in the source, for a message."""
        if column in self.origins:
            row = self.origins[column][row]
        if self.source_columns:
            column = self.source_columns[column]
        if self.is_transposed:
            row, column = column, row
        address = {"row": row + 1, "column": column + 1}
        return Message("{argument} (row {row}, column {column})", argument=self.argument, **address)

    def advice(self, key: str, *values: str) -> Message:
        return advice(self.settings, key, *values)


def words_of(cell: Cell) -> str:
    """A label as plain words: "Valor_Nominal ($)" is "valor nominal"."""
    return " ".join(re.findall(r"[^\W_]+", fold(as_text(cell))))
