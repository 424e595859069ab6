"""Small tables with named columns, such as limits and stress scenarios."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from xlrates.data.cells.addressed_sheet import Sheet, words_of
from xlrates.data.cells.one_cell import Cell, as_text, is_blank, to_date, to_number, to_text
from xlrates.data.files.sources import Source, open_sheet
from xlrates.errors import InputError
from xlrates.limits import DATA_ROWS
from xlrates.messages import Message
from xlrates.names import quote

_COMMENTS = ("note", "notes", "comment", "description", "nota", "notas", "comentario")
_MOST_LISTED = 12


class Row(NamedTuple):
    sheet: Sheet
    line: int  # of the sheet, from 0
    columns: Mapping[str, int]

    def cell(self, name: str) -> Cell:
        return self.sheet.rows[self.line][self.columns[name]] if name in self.columns else None

    def has(self, name: str) -> bool:
        return not is_blank(self.cell(name))

    def place(self, name: str) -> Message:
        row, table = self.line + 1, self.sheet.argument
        return Message("`{name}` in row {row} of {argument}", name=name, row=row, argument=table)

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
    required: Sequence[str],
    wide: tuple[str, str],
    date_system: int = 1900,
) -> list[Row]:
    """Returns the rows that are not blank.

    `spellings` has each column's other names. The first of the `required` columns labels the rows.
    `wide` names the two columns that the headers and the cells of a wide DataFrame stand for.
    """
    known = {word: name for name, words in spellings.items() for word in (name, *words)}
    if hasattr(source, "columns"):
        source = _long_form(source, known, required[0], wide)
    sheet = open_sheet(source, argument, {"date_system": date_system}, lambda _: True)
    DATA_ROWS.check(argument, len(sheet.rows) - 1)
    first, *lines = (line for line, row in enumerate(sheet.rows) if not all(map(is_blank, row)))
    columns: dict[str, int] = {}
    for column, header in enumerate(sheet.rows[first]):
        name = known.get(words_of(header))
        if name and name not in columns:
            columns[name] = column
        elif words_of(header) not in _COMMENTS and not all(map(is_blank, sheet.columns[column])):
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


def listed(names: Sequence[str]) -> str:
    """The choices that a refusal offers, cut short if they are many."""
    return ", ".join(names if len(names) <= _MOST_LISTED else [*names[:_MOST_LISTED], "..."])


def is_numbered(frame: Any) -> bool:
    """Whether the index of a DataFrame or a Series is the default one: 0, 1, 2 and so on."""
    return frame.index.tolist() == list(range(len(frame)))


def _long_form(frame: Any, known: Mapping[str, str], label: str, wide: tuple[str, str]) -> Any:
    """Returns the DataFrame indexed by its labels, whether they were in its index or its columns.

    Several labels are joined as the groups' names are. If no header is `known`, the frame is wide,
    and each of its cells becomes a row.
    """
    levels = [name for name in frame.index.names if words_of(name) in known]
    frame = frame.reset_index([name for name in levels if name not in frame.columns])
    words = [word for word, name in known.items() if name == label]
    if headers := [header for word in words for header in frame if words_of(header) == word]:
        frame = frame.set_index(headers)
    parts = frame.index.to_frame(name=range(frame.index.nlevels)).to_numpy(object, na_value=None)
    labels = [" / ".join(filter(None, map(as_text, row))) for row in parts]
    if any(words_of(header) in known for header in frame):
        has_labels = headers or not is_numbered(frame)
        return frame.set_axis(labels).rename_axis(label) if has_labels else frame
    cells = zip(labels, frame.to_numpy(object, na_value=None), strict=True)
    rows = [[name, *pair] for name, row in cells for pair in zip(frame, row, strict=True)]
    filled = (row for row in rows if row[2] is not None and words_of(row[1]) not in _COMMENTS)
    return [[label, *wide], *filled]
