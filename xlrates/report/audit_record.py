"""What a validator needs to repeat a run: the version, every setting, and each input's hash."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from xlrates import __version__, risk
from xlrates.data.cells.one_cell import Grid


class Input(NamedTuple):
    role: str  # the argument or the flag
    name: str
    sha256: str | None  # None where the content cannot be read again, as with a pipe


class Record(NamedTuple):
    inputs: Sequence[Input]
    settings: dict[str, Any]  # None where the setting's own default applies

    def as_json(self) -> dict[str, Any]:
        inputs = [each._asdict() for each in self.inputs]
        return {"version": __version__, "settings": self.settings, "inputs": inputs}

    def source_of(self, role: str) -> str:
        """The names of that argument's inputs, as a sentence."""
        names = ", ".join(each.name for each in self.inputs if each.role == role)
        return f"{names}." if names else ""


def of_source(role: str, source: Any) -> Input:
    """A file's hash is of its bytes, and a DataFrame's of its `to_csv()`. Others have none."""
    if not isinstance(source, str | os.PathLike):
        digest = hashlib.sha256(source.to_csv().encode()) if hasattr(source, "to_csv") else None
        return Input(role, "Python", digest.hexdigest() if digest else None)
    if not (path := Path(source)).is_file():
        return Input(role, path.name, None)
    with path.open("rb") as file:
        return Input(role, path.name, hashlib.file_digest(file, "sha256").hexdigest())


def of_cells(role: str, rows: Grid, name: str) -> Input:
    """The hash is of the rows as JSON, with dates as ISO text."""
    content = json.dumps(rows, default=str).encode()
    return Input(role, name.rstrip("."), hashlib.sha256(content).hexdigest())


def record_of(inputs: Sequence[Input], book: "risk.Portfolio", others: Mapping[str, Any]) -> Record:
    """Records the date and the kind of rates that the book took, even where they were left open."""
    given = {**others, **vars(book.settings), "date": book.date, "rates": book.rates}
    plain = {k: v if v is None or isinstance(v, int | float) else str(v) for k, v in given.items()}
    return Record(inputs, plain)
