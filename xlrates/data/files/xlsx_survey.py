"""A look inside a zipped workbook before calamine has it.

calamine allocates the whole rectangle from a sheet's first cell to its last, and gives error cells
as blanks, which would pass for missing values.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias
from xml.etree import ElementTree

from xlrates import limits
from xlrates.data.cells.addressed_sheet import MOST_LINES
from xlrates.data.cells.one_cell import ERROR_NAMES, UNCALCULATED
from xlrates.errors import InputError

# Each sheet's name, whether it is visible, and its rows: or its size, if it is too large.
Sheets: TypeAlias = list[tuple[str, bool, Any]]

_FILLED_CELL = re.compile(
    rb'<(?:\w{1,9}:)?c [^<>]{0,99}?r="([A-Z]{1,3})(\d{1,9})"[^<>]{0,99}(?<!/)>'
)
_ERROR_CELL = re.compile(
    rb' r="([A-Z]{1,3})(\d{1,9})"[^<>]{0,99} t="e"[^<>]{0,99}>(?:<f[^<>]*+>(?:[^<]*+</f>)?)?'
    rb"<v>([^<]{0,20})"
)
_UNCALCULATED_CELL = re.compile(
    rb' r="([A-Z]{1,3})(\d{1,9})"(?![^<>]{0,99}t="str")[^<>]{0,99}><f[^<>]*+>(?:[^<]*+</f>)?'
    rb"(?:<v ?/>|<v></v>)?</c>"
)
_PIECE = 1_000_000
_FAULTS = (
    zipfile.BadZipFile, zlib.error, ElementTree.ParseError, ValueError, EOFError, RuntimeError,
    OSError, LookupError,
)  # fmt: skip


class Survey(NamedTuple):
    height: int = 0  # of the rectangle from A1 to the last row and column in use
    width: int = 0
    filled_rows: int = 0
    errors: tuple[tuple[int, int, str], ...] = ()  # row, column and name

    @property
    def is_too_large(self) -> bool:
        has_many_rows = self.filled_rows > MOST_LINES
        return has_many_rows or self.height * self.width > limits.INPUT_CELLS.most


def unreadable_error(name: str) -> InputError:
    return InputError(
        "{argument} cannot be read as a workbook: it is damaged, too large or has a password. "
        "Open it in a spreadsheet and save the data as xlsx or CSV.",
        argument=name,
    )


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    """Turns whatever a damaged zip or XML file raises into a refusal."""
    try:
        yield
    except InputError:
        raise
    except _FAULTS:
        raise unreadable_error(name) from None


def survey_package(name: str, content: bytes) -> dict[str, Survey]:
    """By sheet. Empty for xlsb and ods, of which only the unpacked size is checked."""
    with refusing_damage(name), zipfile.ZipFile(io.BytesIO(content)) as package:
        # zipfile never unpacks more than an entry declares.
        limits.UNPACKED_BYTES.check(name, sum(e.file_size for e in package.infolist()))
        if package.testzip() is not None:
            raise unreadable_error(name)
        if "xl/workbook.xml" not in package.namelist():
            return {}
        parts = sheet_parts(package)
        surveys = {part: _survey(package.read(part)) for part in set(parts.values())}
        return {title: surveys[part] for title, part in parts.items()}


def sheet_parts(package: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(package.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        if link in targets:
            part = posixpath.normpath(posixpath.join("/xl", targets[link]))
            parts[sheet.attrib["name"]] = part.lstrip("/")
    return parts


def _survey(xml: bytes) -> Survey:
    survey = Survey()
    # In pieces, to stop as soon as the sheet is too large. They overlap so that no cell is cut.
    for start in range(0, len(xml), _PIECE):
        if cells := _FILLED_CELL.findall(xml, start, start + _PIECE + 250):
            columns, rows = map(set, zip(*cells, strict=True))
            survey = Survey(
                max(survey.height, *map(int, rows)),
                max(survey.width, *map(column_number, columns)),
                survey.filled_rows + max(len(rows) - 4, 0),
            )
            if survey.is_too_large:
                return survey._replace(filled_rows=max(survey.filled_rows, xml.count(b"</row>")))
    error_cells = _ERROR_CELL.findall(xml) if b't="e"' in xml else []
    errors = [
        (letters, row, t if (t := text.decode()) in ERROR_NAMES else "#UNKNOWN!")
        for letters, row, text in error_cells
    ]
    if b"<f" in xml:
        errors += [(letters, row, UNCALCULATED) for letters, row in _UNCALCULATED_CELL.findall(xml)]
    placed = [(int(row) - 1, column_number(letters) - 1, text) for letters, row, text in errors]
    inside = (e for e in placed if 0 <= e[0] < survey.height and e[1] < survey.width)
    return survey._replace(errors=tuple(inside))


def column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number
