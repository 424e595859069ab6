"""XML Spreadsheet 2003, which fund managers publish under the extension xls."""

import datetime as dt
import re
from xml.etree import ElementTree

from xlrates import limits
from xlrates.data.cells.one_cell import UNCALCULATED, Cell, Grid
from xlrates.data.files.text_encodings import decode
from xlrates.data.files.xlsx_survey import refusing_damage
from xlrates.data.settings import Settings

_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{_NAMESPACE}}}"
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[0-9a-fA-F]+);)")


def is_xml_spreadsheet(content: bytes) -> bool:
    start = content[:4000].replace(b"\0", b"")
    return _NAMESPACE.encode() in start and bool(re.search(rb"<(\w+:)?Workbook\b", start))


def read_sheets(name: str, content: bytes, settings: Settings) -> list[tuple[str, bool, Grid]]:
    """Each sheet's name, whether it is visible, and its rows, which may differ in length."""
    text = decode(name, content, settings)
    # Starting at the root drops repeated byte-order marks, and any declaration of entities.
    root = re.search(r"<(\w+:)?Workbook\b", text)
    xml = _BARE_AMPERSAND.sub("&amp;", text[root.start() if root else 0 :])
    with refusing_damage(name):
        sheets = ElementTree.fromstring(xml).findall(f"{_SS}Worksheet")
        return [
            (_attribute(sheet, "Name") or str(number), _is_visible(sheet), _rows(name, sheet))
            for number, sheet in enumerate(sheets, 1)
        ]


def _attribute(element: ElementTree.Element, name: str) -> str:
    return element.get(_SS + name) or element.get(name) or ""


def _is_visible(sheet: ElementTree.Element) -> bool:
    return "Hidden" not in (sheet.findtext("{*}WorksheetOptions/{*}Visible") or "")


def _rows(name: str, sheet: ElementTree.Element) -> Grid:
    rows: Grid = []
    width = 1
    for row in sheet.iter(f"{_SS}Row"):
        height = max(int(_attribute(row, "Index") or 0), len(rows) + 1)
        limits.OUTPUT_ROWS.check(name, height)
        cells: list[Cell] = []
        column = 0
        for cell in row.findall(f"{_SS}Cell"):
            column = max(int(_attribute(cell, "Index") or 0), column + 1)
            if (value := _value(cell)) is not None:
                limits.INPUT_CELLS.check(name, height * (width := max(width, column)))
                cells += [*[None] * (column - 1 - len(cells)), value]
            column += max(int(_attribute(cell, "MergeAcross") or 0), 0)
        rows += [*([] for _ in range(height - 1 - len(rows))), cells]
    return rows


def _value(cell: ElementTree.Element) -> Cell:
    if (data := cell.find(f"{_SS}Data")) is None:
        return UNCALCULATED if _attribute(cell, "Formula") else None
    text, kind = "".join(data.itertext()).strip(), _attribute(data, "Type")
    try:
        if kind == "Number":
            return float(text)
        if kind == "DateTime":
            return dt.date.fromisoformat(text[:10])
    except ValueError:
        pass  # Funds write "--" and "1,000" as numbers, which are then read as any text is.
    return text == "1" if kind == "Boolean" else text or None
