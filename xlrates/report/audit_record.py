"""What a validator needs to repeat a run: the version, every setting, and each input's hash."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from xlrates import __version__, risk
from xlrates.data.cells.one_cell import Grid


class Input(NamedTuple):
    role: str  # the argument or the flag
    name: str
    sha256: str | None  # None for what is no file, such as a pipe


class Record(NamedTuple):
    inputs: tuple[Input, ...]
    settings: dict[str, Any]  # None where the setting's own default applies

    def as_json(self) -> dict[str, Any]:
        inputs = [each._asdict() for each in self.inputs]
        return {"version": __version__, "settings": self.settings, "inputs": inputs}


def of_file(role: str, path: Path) -> Input:
    if not path.is_file():
        return Input(role, path.name, None)
    with path.open("rb") as file:
        return Input(role, path.name, hashlib.file_digest(file, "sha256").hexdigest())


def of_cells(role: str, rows: Grid, name: str) -> Input:
    """The hash is of the rows as JSON, with dates as ISO text."""
    content = json.dumps(rows, default=str).encode()
    return Input(role, name.rstrip("."), hashlib.sha256(content).hexdigest())


def settings_of(portfolio: "risk.Portfolio", others: Mapping[str, Any]) -> dict[str, Any]:
    """With the date and the kind of rates that the book took, where they were left open."""
    found = {**others, **vars(portfolio.settings), "date": portfolio.date, "rates": portfolio.rates}
    return {
        name: value if value is None or isinstance(value, int | float) else str(value)
        for name, value in found.items()
    }
