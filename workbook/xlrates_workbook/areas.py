"""Rectangles of cells, and their addresses."""

import functools
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from xlsxwriter.utility import quote_sheetname, xl_cell_to_rowcol, xl_range_abs, xl_rowcol_to_cell

Position: TypeAlias = tuple[int, int]  # row and column, from 0


class Area(NamedTuple):
    """A rectangle of cells. In an f-string it is its absolute address."""

    sheet: str
    top: int
    left: int
    height: int = 1
    width: int = 1

    @classmethod
    @functools.lru_cache(maxsize=50_000)
    def parse(cls, sheet: str, address: str) -> "Area":
        first, _, last = address.partition(":")
        (top, left), (bottom, right) = xl_cell_to_rowcol(first), xl_cell_to_rowcol(last or first)
        return cls(sheet, top, left, bottom - top + 1, right - left + 1)

    def __str__(self) -> str:
        return f"{quote_sheetname(self.sheet)}!{self.local}"

    @property
    def local(self) -> str:
        return str(xl_range_abs(*self.corners))

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return self.top, self.left, self.top + self.height - 1, self.left + self.width - 1

    @property
    def first(self) -> Position:
        return self.top, self.left

    @property
    def relative(self) -> str:
        """The first cell's address, as a formula that is filled down has it."""
        return str(xl_rowcol_to_cell(self.top, self.left))

    def cell(self, down: int = 0, across: int = 0) -> "Area":
        return Area(self.sheet, self.top + down, self.left + across)

    def sized(self, height: int, width: int) -> "Area":
        return Area(self.sheet, self.top, self.left, height, width)

    def row(self, down: int) -> "Area":
        return self.cell(down, 0).sized(1, self.width)

    def column(self, across: int) -> "Area":
        return self.cell(0, across).sized(self.height, 1)

    def body(self) -> "Area":
        """All but the header row."""
        return self.cell(1, 0).sized(self.height - 1, self.width)

    def holds(self, position: Position) -> bool:
        return (
            0 <= position[0] - self.top < self.height and 0 <= position[1] - self.left < self.width
        )

    def positions(self) -> Iterator[Position]:
        columns = range(self.left, self.left + self.width)
        return ((r, c) for r in range(self.top, self.top + self.height) for c in columns)
