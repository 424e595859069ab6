"""The flag --options: a file with the flags and the headers of a layout that is read often."""

import argparse
import csv
import re
from collections.abc import Iterator
from pathlib import Path

from xlrates import data
from xlrates.data.cells.one_cell import as_text
from xlrates.data.files import workbooks
from xlrates.data.files.sources import file_content
from xlrates.data.files.text_encodings import decode
from xlrates.data.tables.holdings.header import is_mapping
from xlrates.errors import InputError
from xlrates.names import fold, quote

_TITLES = ("key", "option", "header", "clave", "opcion", "encabezado")
# What a file must not choose for a command: its main inputs, and the files that it writes.
_OF_THE_COMMAND = ("options", "file", "bonds", "curves", "out", "report", "log", "force", "run")


def flags_in(path: Path, arguments: argparse.Namespace) -> list[str]:
    """The file's lines as flags. Each has a key and a value, or a header and our name for it."""
    known = {k for k, value in vars(arguments).items() if not isinstance(value, bool)}
    known -= {*_OF_THE_COMMAND, *(["rates"] if "out" in known else [])}
    flags = []
    for number, (text, value) in enumerate(_pairs(path)):
        key = fold(text).removeprefix("--").replace("-", "_")
        if is_mapping(key, value, key in known):
            flags.append(f"--headers={text}:{value}")
        elif key in known:
            flags += [f"--{key.replace('_', '-')}={value}"] if value else []
        elif number or key not in _TITLES:
            raise InputError(
                "In the file {path}, {key} is not a flag of this command, and {value} is not one "
                "of our names for a column. Correct that line.",
                path=path.name,
                key=quote(text),
                value=quote(value),
            )
    return flags


def _pairs(path: Path) -> Iterator[tuple[str, str]]:
    if workbooks.is_workbook(content := file_content(path)):
        rows = [[*map(as_text, row), ""] for row in data.read_grid(path)]
        yield from ((row[0], row[1]) for row in rows if row[0])
        return
    for line in map(str.strip, decode(path.name, content, {}).splitlines()):
        if not line.strip(",;") or line.startswith("# "):
            continue
        if re.match(r"[\w-]+\s*=", line):
            parts = re.split(r";\s*(?=[\w-]+\s*=|$)", line)
            pairs = (part.partition("=") for part in parts if part)
            yield from ((key.strip(), value.strip()) for key, _, value in pairs)
            continue
        separator = next((each for each in "\t;=" if each in line), ",")
        key, *values = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        yield key.strip(), ", ".join(filter(None, map(str.strip, values)))
