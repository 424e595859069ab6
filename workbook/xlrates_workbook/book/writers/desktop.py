"""A calculated draft as the bytes of an .xlsm file."""

import io
from typing import Any

import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from xlrates import __version__
from xlrates_workbook.areas import Area, Position
from xlrates_workbook.book import checksum, styles
from xlrates_workbook.book.charts import build_chart
from xlrates_workbook.book.draft import Formula, Sheet, Style
from xlrates_workbook.book.evaluation import Evaluation
from xlrates_workbook.book.excel_functions import as_rows
from xlrates_workbook.book.writers import merged_cells, printing
from xlrates_workbook.formulas.operators import Error
from xlrates_workbook.hosts.excel import buttons
from xlrates_workbook.hosts.excel.vba_project import workbook_project

# Excel recalculates, on opening, a file that an older engine than its own has calculated.
_NEWEST_CALCULATION_ENGINE = 191029


class _Worksheet(Worksheet):
    def _xml_formula_element(self, formula: str, result: Any, attributes: list[Any]) -> None:
        # XlsxWriter saves a result of "" as no result, which readers show as 0 or None.
        if result == "" and "t" not in dict(attributes):
            attributes = [*attributes, ("t", "str")]
        super()._xml_formula_element(formula, result, attributes)


class Writer:
    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation, self.draft = evaluation, evaluation.draft
        self._file = io.BytesIO()
        self.book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._aside = {name: merged_cells.places_aside(s) for name, s in self.draft.sheets.items()}
        self.added_names: dict[str, str] = {}  # that `formula_text` needs
        self._formats: dict[frozenset[tuple[str, Any]], Any] = {}

    def content(self) -> bytes:
        book = self.book
        book.set_properties({"title": "xlrates", "comments": f"xlrates {__version__}"})
        book.set_custom_property(checksum.PROPERTY, checksum.PLACEHOLDER)
        book.set_size(1900, 1200)
        book.set_tab_ratio(85)
        book.set_calc_mode("auto", _NEWEST_CALCULATION_ENGINE)
        book.calc_on_load = False
        self.add_macros()
        for sheet in self.draft.sheets.values():
            self._write_sheet(book.add_worksheet(sheet.name, _Worksheet), sheet)
        for name, meaning in self.draft.names.items():
            if isinstance(meaning, Area) and name.startswith("result_"):
                meaning = self._aside[meaning.sheet].get(meaning.first, meaning)
            text = self.formula_text(meaning, "") if isinstance(meaning, str) else meaning
            book.define_name(name, f"={text}")
        for name, text in self.added_names.items():
            book.define_name(name, f"={text}")
        book.close()
        return self._file.getvalue()

    def add_macros(self) -> None:
        language = self.draft.language
        project = workbook_project(language, buttons.workbook_modules(language))
        self.book.add_vba_project(io.BytesIO(project), is_stream=True)

    def formula_text(self, text: str, sheet: str) -> str:
        """A formula as this file's host needs it."""
        return text

    def _write_sheet(self, out: Any, sheet: Sheet) -> None:
        out.set_tab_color(sheet.tab_colour)
        out.hide_gridlines(2)
        out.fit_to_pages(1, 0)
        out.set_margins(0.4, 0.4, 0.45, 0.6)
        out.center_horizontally()
        out.set_footer(printing.footer(sheet, self.draft.language))
        out.print_area(*printing.print_area(self.evaluation, sheet).corners)
        for column, (width, style) in sheet.columns.items():
            out.set_column(column, column, width, self._format(style) if style else None)
        for row, height in sheet.heights.items():
            out.set_row(row, height)
        for method, arguments in sheet.settings:
            getattr(out, method)(*arguments)
        for area in sheet.merged:
            out.merge_range(*area.corners, "", self.format_at(sheet, area.first))
        for position in sheet.styles:
            out.write_blank(*position, None, self.format_at(sheet, position))
        for position, content in sheet.cells.items():
            if isinstance(content, Formula):
                self.write_formula(out, sheet, position, content)
            else:
                self.write_constant(out, sheet, position, content)
        for area, condition, style in sheet.highlights:
            rule = {"type": "formula", "criteria": condition, "format": self.book.add_format(style)}
            out.conditional_format(*area.corners, rule)
        for chart in sheet.charts:
            drawn = build_chart(self.book, chart, self.draft.language)
            drawn.set_size(_size(sheet, chart.place))
            out.insert_chart(*chart.place.first, drawn, {"x_offset": 4, "y_offset": 2})

    def write_formula(self, out: Any, sheet: Sheet, position: Position, formula: Formula) -> None:
        rows = as_rows(self.evaluation.result(sheet.name, position))
        first = rows[0][0].code if isinstance(rows[0][0], Error) else rows[0][0]
        shown, text = self.format_at(sheet, position), self.formula_text(formula.text, sheet.name)
        if aside := self._aside[sheet.name].get(position):
            out.write_formula(*position, f"={merged_cells.showing(aside)}", shown, first)
            out.set_column(aside.left, aside.left, None, None, {"hidden": True})
            position, shown = aside.first, None
        elif formula.room is None and not merged_cells.calls_ours(formula):
            out.write_formula(*position, f"={text}", shown, first)
            return
        # Saved as a plain formula, one of ours would show with an @ before it.
        filled = Area(sheet.name, *position, len(rows), len(rows[0]))
        out.write_dynamic_array_formula(*filled.corners, f"={text}", shown, first)
        cells = zip(filled.positions(), (cell for row in rows for cell in row), strict=True)
        for spilled, cell in list(cells)[1:]:
            self.write_constant(out, sheet, spilled, cell)

    def write_constant(self, out: Any, sheet: Sheet, position: Position, content: Any) -> None:
        # Never `write`, which would make a formula or a link of a user's text.
        shown = self.format_at(sheet, position)
        if isinstance(content, bool):
            out.write_boolean(*position, content, shown)
        elif isinstance(content, float | int):
            out.write_number(*position, content, shown)
        elif isinstance(content, Error):
            out.write_string(*position, content.code, shown)
        elif content and content.startswith("<r>"):
            # In one piece, XlsxWriter would take it for the XML of formatted text.
            font = shown or self._format({})
            out.write_rich_string(*position, content[0], font, content[1:], font)
        elif content is not None:
            out.write_string(*position, content, shown)

    def format_at(self, sheet: Sheet, position: Position) -> Any:
        """None leaves the column's format in force."""
        style = sheet.styles.get(position)
        return None if style is None else self._format(style)

    def _format(self, style: Style) -> Any:
        key = frozenset(style.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format({**styles.BASE, **style})
        return self._formats[key]


def _size(sheet: Sheet, place: Area) -> dict[str, float]:
    """In pixels, a little inside the cells."""
    top, left, bottom, right = place.corners
    width = sum(sheet.columns[column][0] * 7 + 5 for column in range(left, right + 1))
    points = sum(sheet.heights.get(row, styles.ROW_HEIGHT) for row in range(top, bottom + 1))
    return {"width": width - 8, "height": points * 4 / 3 - 4}
