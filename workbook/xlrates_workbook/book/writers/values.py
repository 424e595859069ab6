"""The workbook as an .xlsx of values alone, which reads the same in any spreadsheet."""

from typing import Any

from xlrates_workbook.areas import Area, Position
from xlrates_workbook.book.draft import Formula, Sheet
from xlrates_workbook.book.evaluation import Evaluation
from xlrates_workbook.book.excel_functions import as_rows
from xlrates_workbook.book.writers import merged_cells
from xlrates_workbook.book.writers.desktop import Writer
from xlrates_workbook.formulas.operators import Error


def content(evaluation: Evaluation) -> bytes:
    return _Frozen(evaluation).content()


class _Frozen(Writer):
    def add_macros(self) -> None:
        pass

    def formula_text(self, text: str, sheet: str) -> str:
        """Only defined names come here. Highlights and lists of choices use some of them."""
        return "NA()" if merged_cells.calls_ours(Formula(text)) else text

    def write_formula(self, out: Any, sheet: Sheet, position: Position, formula: Formula) -> None:
        rows = as_rows(self.evaluation.result(sheet.name, position))
        filled = Area(sheet.name, *position, len(rows), len(rows[0]))
        for place, cell in zip(filled.positions(), (c for row in rows for c in row), strict=True):
            if isinstance(cell, Error):
                # As text, the #N/A that leaves a gap in a chart would be drawn as 0.
                out.write_formula(*place, f"={cell.code}", self.format_at(sheet, place), cell.code)
            else:
                self.write_constant(out, sheet, place, cell)
