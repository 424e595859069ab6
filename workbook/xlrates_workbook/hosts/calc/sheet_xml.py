"""Writing new values into a worksheet's own XML, which otherwise stays as it is."""

import re
from collections.abc import Callable
from html import escape

from xlsxwriter.utility import xl_cell_to_rowcol, xl_range, xl_rowcol_to_cell

from xlrates_workbook.areas import Area, Position
from xlrates_workbook.hosts.calc.markup import attributes_of, element

Value = float | bool | str | list[str]  # the list holds an error's name

_DATA, _ROW, _CELL, _FORMULA = map(element, ("sheetData", "row", "c", "f"))
_COLUMN, _MERGED, _DIMENSION = map(element, ("col", "mergeCell", "dimension"))
# What XML cannot hold, and text that would be read as the escape for it.
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class SheetXml:
    def __init__(self, xml: str) -> None:
        [data] = _DATA.finditer(xml)
        self._head, self._tail = xml[: data.start()], xml[data.end() :]
        self._prefix = data["tag"].removesuffix("sheetData")
        self._rows: dict[int, dict[str, str]] = {}
        self._cells: dict[int, dict[int, str]] = {}
        self._column_styles = [attributes_of(match) for match in _COLUMN.finditer(self._head)]
        merged = (attributes_of(match)["ref"] for match in _MERGED.finditer(self._tail))
        self.merged = [Area.parse("", address)[1:] for address in merged]
        self.formulas: dict[Position, Area] = {}  # the cells that each fills
        self.spills: list[Position] = []
        row = -1
        for match in _ROW.finditer(data["body"] or ""):
            attributes = attributes_of(match)
            row = int(attributes.get("r", row + 2)) - 1
            self._rows[row], self._cells[row] = attributes, {}
            self._read_cells(row, match["body"] or "")

    def with_values(self, values: dict[Position, Value], spills: list[Area]) -> str:
        """Takes a value for every cell that a formula fills, now that `spills` have their size."""
        resized = {a.first: a for a in spills if a != self.formulas[a.first]}
        for anchor in resized:
            for place in self.formulas[anchor].positions():
                if place != anchor:
                    self._write(place, None, has_formula=False)
        for anchor, area in (self.formulas | resized).items():
            for place in area.positions():
                self._write(place, values[place], has_formula=place == anchor)
        for (row, column), area in resized.items():
            cell = self._cells[row][column]
            self._cells[row][column] = _FORMULA.sub(_with_reference(area), cell, count=1)
        head = _DIMENSION.sub(_with_reference(self._extent()), self._head)
        rows = "".join(map(self._row_xml, sorted(self._cells)))
        return head + self._element("sheetData", {}, rows) + self._tail

    def _read_cells(self, row: int, xml: str) -> None:
        column = -1
        for match in _CELL.finditer(xml):
            attributes = attributes_of(match)
            column = xl_cell_to_rowcol(attributes["r"])[1] if "r" in attributes else column + 1
            addressed = attributes | {"r": xl_rowcol_to_cell(row, column)}
            # A cell placed only by its order would move when one is added before it.
            self._cells[row][column] = (
                match[0] if "r" in attributes else self._element("c", addressed, match["body"])
            )
            if formula := _FORMULA.search(match["body"] or ""):
                self._note_formula((row, column), formula, is_dynamic="cm" in attributes)

    def _note_formula(self, place: Position, formula: re.Match[str], *, is_dynamic: bool) -> None:
        attributes = attributes_of(formula)
        kind = attributes.get("t")
        if kind in ("array", "dataTable"):
            address = attributes.get("ref") or xl_rowcol_to_cell(*place)
            self.formulas[place] = Area.parse("", address)
            self.spills += [place] if is_dynamic else []
        elif formula["body"] or kind == "shared":  # Excel also marks spilled cells with an empty f
            self.formulas[place] = Area("", *place)

    def _write(self, place: Position, value: Value | None, *, has_formula: bool) -> None:
        row, column = place
        cells = self._cells.setdefault(row, {})
        old = _CELL.match(cells.get(column, ""))
        attributes = attributes_of(old) if old else self._new_cell(place)
        formula = _FORMULA.search(old["body"]) if old and has_formula else None
        attributes.pop("vm", None)  # the details of an earlier error
        # Calc loses the type of a logical value in a formatted cell.
        if attributes.pop("t", "") == "b" and value in (0, 1) and has_formula:
            value = bool(value)
        body = formula[0] if formula else ""
        if value is not None:
            kind, text = _stored(value)
            attributes |= {"t": kind} if kind else {}
            spacing = {"xml:space": "preserve"} if text != text.strip() else {}
            body += self._element("v", spacing, text)
        if body or "s" in attributes:
            cells[column] = self._element("c", attributes, body)
        else:
            cells.pop(column, None)

    def _new_cell(self, place: Position) -> dict[str, str]:
        """It takes the format of its row or column, as an empty cell there shows."""
        row = self._rows.get(place[0], {})
        styles = [row.get("s")] if row.get("customFormat") in ("1", "true") else []
        styles += [
            columns.get("style")
            for columns in self._column_styles
            if int(columns["min"]) <= place[1] + 1 <= int(columns["max"])
        ]
        style = next(filter(None, styles), None)
        return {"r": xl_rowcol_to_cell(*place)} | ({"s": style} if style else {})

    def _extent(self) -> Area:
        filled = {row: cells for row, cells in self._cells.items() if cells}
        return Area("", 0, 0, max(filled) + 1, max(map(max, filled.values())) + 1)

    def _row_xml(self, row: int) -> str:
        attributes = self._rows.get(row, {}) | {"r": str(row + 1)}
        attributes.pop("spans", None)  # an optional hint, which a spill may have outgrown
        cells = self._cells[row]
        return self._element("row", attributes, "".join(cells[c] for c in sorted(cells)))

    def _element(self, name: str, attributes: dict[str, str], body: str | None) -> str:
        return _element(self._prefix + name, attributes, body)


def _element(tag: str, attributes: dict[str, str], body: str | None) -> str:
    written = "".join(f' {key}="{escape(value)}"' for key, value in attributes.items())
    return f"<{tag}{written}>{body}</{tag}>" if body else f"<{tag}{written}/>"


def _with_reference(area: Area) -> Callable[[re.Match[str]], str]:
    reference = {"ref": xl_range(*area.corners)}
    return lambda m: _element(m["tag"], attributes_of(m) | reference, m["body"])


def _stored(value: Value) -> tuple[str, str]:
    """A value's type and text in the file."""
    if isinstance(value, list):
        return "e", value[0]
    if isinstance(value, str):
        return "str", escape(_UNSAFE.sub(lambda m: f"_x{ord(m[0]):04X}_", value), quote=False)
    if isinstance(value, bool):
        return "b", str(int(value))
    return "", repr(value).removesuffix(".0")
