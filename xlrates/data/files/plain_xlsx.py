"""Reads xlsx and xlsm with the standard library alone, for a browser, which has no calamine."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from xlrates.data.files import xlsx_survey
from xlrates.errors import InputError

_BUILT_IN_DATES = {*range(14, 23), 45, 47}
_NOT_A_CODE = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_ADDRESS = re.compile(r"([A-Z]{1,3})\d+")


def sheets_of(name: str, content: bytes, most_cells: int, skipped: list[str]) -> xlsx_survey.Sheets:
    """Each worksheet's name, whether it is visible, and its rows: or its size, if too large."""
    is_zip = zipfile.is_zipfile(file := io.BytesIO(content))
    if not is_zip or "xl/workbook.xml" not in zipfile.ZipFile(file).namelist():
        raise InputError(
            "{argument} is in a format that cannot be read in a browser, or has a password. Save "
            "it as xlsx or CSV.",
            argument=name,
        )
    with xlsx_survey.refusing_damage(name), zipfile.ZipFile(file) as package:
        return list(_Book(package).sheets(most_cells, skipped))


class _Book:
    def __init__(self, package: zipfile.ZipFile) -> None:
        self._package = package
        self._texts = [_text(item) for item in self._elements("xl/sharedStrings.xml", "si")]
        properties = self._elements("xl/workbook.xml", "workbookPr")
        self._is_1904 = any(each.get("date1904") in ("1", "true") for each in properties)
        self._date_styles = self._find_date_styles()

    def sheets(self, most_cells: int, skipped: list[str]) -> Iterator[tuple[str, bool, Any]]:
        parts = xlsx_survey.sheet_parts(self._package)
        for about in self._elements("xl/workbook.xml", "sheet"):
            title = about.attrib["name"]
            if "/worksheets/" not in parts.get(title, ""):
                continue
            cells = {} if title in skipped else dict(self._cells(parts[title]))
            height, width = (max((place[axis] for place in cells), default=0) for axis in (0, 1))
            rows: Any = height * width
            if title not in skipped and rows <= most_cells:
                most_cells -= rows
                down, across = range(1, height + 1), range(1, width + 1)
                rows = [[cells.get((row, column), "") for column in across] for row in down]
            yield title, about.get("state", "visible") == "visible", rows

    def _elements(self, part: str, tag: str) -> Iterator[Element]:
        if part in self._package.namelist():
            for _, element in ElementTree.iterparse(self._package.open(part)):
                if element.tag.rpartition("}")[2] == tag:
                    yield element
                    element.clear()

    def _find_date_styles(self) -> set[str]:
        is_date = dict.fromkeys(map(str, _BUILT_IN_DATES), True)
        for formats in self._elements("xl/styles.xml", "numFmts"):
            for custom in formats:
                codes = _NOT_A_CODE.sub("", custom.attrib["formatCode"]).partition(";")[0]
                is_date[custom.attrib["numFmtId"]] = bool(re.search("[dmyhs]", codes.lower()))
        styles = (style for each in self._elements("xl/styles.xml", "cellXfs") for style in each)
        codes_used = (style.get("numFmtId", "") for style in styles)
        return {str(position) for position, code in enumerate(codes_used) if is_date.get(code)}

    def _cells(self, part: str) -> Iterator[tuple[tuple[int, int], Any]]:
        row = 0
        for line in self._elements(part, "row"):
            row, column = int(line.get("r", row + 1)), 0
            for cell in line:
                address = _ADDRESS.fullmatch(cell.get("r", ""))
                column = xlsx_survey.column_number(address[1].encode()) if address else column + 1
                if (value := self._value(cell)) != "":
                    yield (row, column), value

    def _value(self, cell: Element) -> Any:
        kind, written = cell.get("t", "n"), cell.findtext("{*}v") or ""
        if kind == "inlineStr":
            return "".join(map(_text, cell.iterfind("{*}is")))
        if not written or kind in ("str", "e"):
            return written
        if kind == "s":
            return self._texts[int(written)]
        if kind == "b":
            return written == "1"
        if kind == "d":
            return _plain(dt.datetime.fromisoformat(written))
        number = float(written)
        return self._date(number) if cell.get("s", "0") in self._date_styles else number

    def _date(self, serial: float) -> Any:
        # Excel counts a 29 February 1900.
        start = (1904, 1, 1) if self._is_1904 else (1899, 12, 30 if serial >= 60 else 31)
        try:
            moment = dt.datetime(*start) + dt.timedelta(milliseconds=round(serial * 86_400_000))
        except OverflowError:
            return serial
        return moment.time() if 0 <= serial < 1 else _plain(moment)


def _plain(moment: dt.datetime) -> dt.date:
    return moment.date() if moment.time() == dt.time() else moment


def _text(item: Element) -> str:
    """The text of a string item, without its phonetic guide."""
    pieces = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), "".join(p.text or "" for p in pieces))
