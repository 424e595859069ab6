"""Small tables with named columns, such as limits and stress scenarios."""

import datetime as dt
from collections.abc import Collection, Mapping
from typing import NamedTuple

from xlrates.data.cells.addressed_sheet import Sheet, words_of
from xlrates.data.cells.one_cell import Cell, as_text, is_blank, to_date, to_number, to_text
from xlrates.data.files.sources import Source, open_sheet
from xlrates.data.settings import Settings
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import quote

_COMMENTS = ("note", "notes", "comment", "description", "nota", "notas", "comentario")


class Row(NamedTuple):
    sheet: Sheet
    line: int  # of the sheet, from 0
    columns: Mapping[str, int]

    def cell(self, name: str) -> Cell:
        return self.sheet.rows[self.line][self.columns[name]] if name in self.columns else None

    def has(self, name: str) -> bool:
        return not is_blank(self.cell(name))

    def place(self, name: str) -> Message:
        return Message(
            "{name} in row {row} of {argument}",
            name=name,
            row=self.line + 1,
            argument=self.sheet.argument,
        )

    def text(self, name: str) -> str:
        return " ".join(to_text(self.place(name), self._required(name)).split())

    def number(self, name: str) -> float:
        return to_number(self.place(name), self._required(name))

    def date(self, name: str) -> dt.date:
        system = self.sheet.settings.get("date_system") or 1900
        return to_date(self.place(name), self._required(name), system)

    def _required(self, name: str) -> Cell:
        if not self.has(name):
            raise InputError(
                "{argument} is blank, but is required. Give it a value.", argument=self.place(name)
            )
        return self.cell(name)


def keyed_rows(
    source: Source,
    argument: str,
    spellings: Mapping[str, Collection[str]],
    required: Collection[str],
    date_system: int = 1900,
) -> list[Row]:
    """The rows that are not blank. `spellings` has each column's other names."""
    settings: Settings = {"date_system": date_system}
    sheet = open_sheet(source, argument, settings, lambda _: True)
    first, *lines = (at for at, row in enumerate(sheet.rows) if not all(map(is_blank, row)))
    known = {word: name for name, words in spellings.items() for word in (name, *words)}
    columns: dict[str, int] = {}
    for at, header in enumerate(sheet.rows[first]):
        name = known.get(words_of(header))
        if name and name not in columns:
            columns[name] = at
        elif words_of(header) not in _COMMENTS and not all(map(is_blank, sheet.columns[at])):
            raise InputError(
                "{argument} has a column headed {header}. Its first row must name each column "
                "once, as one of: {names}, note.",
                argument=sheet.argument,
                header=quote(as_text(header)),
                names=", ".join(spellings),
            )
    if lacking := [name for name in required if name not in columns]:
        raise InputError(
            "{argument} needs a column headed {name}.", argument=sheet.argument, name=lacking[0]
        )
    rows = [Row(sheet, line, columns) for line in lines]
    return [row for row in rows if any(map(row.has, columns))]
