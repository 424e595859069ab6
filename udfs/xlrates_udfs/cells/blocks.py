"""Blocks: a name in column 1 and a value in column 2, with anything else to the right."""

from collections.abc import Collection
from dataclasses import dataclass

from xlrates.data.cells import one_cell
from xlrates.data.cells.one_cell import Cell
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import fold, quote
from xlrates_udfs.cells.arguments import read_number
from xlrates_udfs.cells.grid import Cells

# Rows that describe a fit. A function that takes the block as input passes over them.
DIAGNOSTICS = {
    "observations", "log_likelihood", "aic", "bic", "converged", "units", "rmse_bp", "warning",
    "method",
}  # fmt: skip


@dataclass(frozen=True)
class Block:
    argument: str
    cells: dict[str, Cell]  # by folded row name, in the block's order

    def number(self, name: str) -> float:
        return read_number(self._label(name), self._required(name))

    def text(self, name: str) -> str:
        return one_cell.to_text(self._label(name), self._required(name))

    def has(self, name: str) -> bool:
        return self.cells.get(name) is not None

    def only(self, known: Collection[str], ignored: Collection[str] = ()) -> None:
        """Refuses a misspelt row, which would otherwise leave a default in force."""
        for name in self.cells:
            if name not in known and name not in ignored:
                raise InputError(
                    "{argument} has a row {name}, which is not known. Its rows can be: {known}.",
                    argument=self.argument,
                    name=quote(name),
                    known=", ".join(known),
                )

    def _required(self, name: str) -> Cell:
        if not self.has(name):
            raise InputError(
                "{argument} needs a row {name}, with its value in the second column.",
                argument=self.argument,
                name=name,
            )
        return self.cells[name]

    def _label(self, name: str) -> Message:
        return Message("{name} in {argument}", name=name, argument=self.argument)


def read_block(cells: Cells) -> Block:
    """The rows of a block, less its blank rows and its diagnostics."""
    if cells.shape[1] < 2:
        one_cell.refuse_error_cell(cells.argument, cells.rows[0][0])
        raise InputError(
            "{argument} must be a block: select two columns, with names in the first and values "
            "in the second.",
            argument=cells.argument,
        )
    values: dict[str, Cell] = {}
    for number, (label, value, *_) in enumerate(cells.rows, 1):
        # An array formula entered over too many rows fills the rest with #N/A.
        if one_cell.is_missing(label) and one_cell.is_missing(value):
            continue
        if label is None:
            raise InputError(
                "Row {row} of {argument} has a value but no name. Name it in the first column.",
                row=number,
                argument=cells.argument,
            )
        name = fold(one_cell.to_text(cells.argument, label))
        if name in DIAGNOSTICS:
            continue
        if name in values:
            raise InputError(
                "{argument} has the row {name} twice. Keep one.",
                argument=cells.argument,
                name=quote(name),
            )
        values[name] = value
    return Block(cells.argument, values)
