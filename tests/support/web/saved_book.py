"""A workbook file in the stand-in, whose formulas are calculated with the add-in in the browser.

The builder's own evaluator does Excel's part, from the formulas and values that the file holds.
"""

import re

import openpyxl

from support.books import saved_values
from support.web import Error, Ref
from xlrates_workbook.areas import Area
from xlrates_workbook.book.draft import Draft, Sheet
from xlrates_workbook.book.evaluation import Evaluation
from xlrates_workbook.book.excel_functions import as_rows
from xlrates_workbook.formulas import operators
from xlrates_workbook.formulas.syntax import EXCEL, parse

OURS = "_xldudf_XLRATES_"
_ADDRESS = re.compile(r"'?([^!(&]+?)'?!([$A-Z\d:]+)")


class _Unanswered(Exception):
    pass


class SavedBook(Evaluation):
    """`formulas` has the text of each formula that calls us, by its sheet and position."""

    def __init__(self, path, excel):
        self.excel, self.formulas, self._answers, self._asked = excel, {}, {}, {}
        book, draft = openpyxl.load_workbook(path), Draft("en")
        for sheet in book:
            draft.sheets[sheet.title] = Sheet(sheet.title, "")
            for cell in sheet._cells.values():
                text = str(getattr(cell.value, "text", cell.value))
                if OURS in text:
                    self.formulas[sheet.title, (cell.row - 1, cell.column - 1)] = text[1:]
        for (sheet, *position), value in saved_values(path).items():
            draft.sheets[sheet].cells[tuple(position)] = _as_excel_holds(value)
        for name, defined in book.defined_names.items():
            address = _ADDRESS.fullmatch(defined.attr_text)
            draft.names[name] = Area.parse(*address.groups()) if address else defined.attr_text
        super().__init__(draft)

    def open(self):
        cells = [
            [s.name, [[*at, v] for at, v in s.cells.items()]] for s in self.draft.sheets.values()
        ]
        self.excel.run("window.workbook = new Workbook(); workbook.load(it)", cells)
        for name, meaning in self.draft.names.items():
            if isinstance(meaning, Area):
                self.excel.define(name, _reference(meaning))

    def take_cells_of(self, sheet):
        """After the pane or a test has changed them."""
        cells = self.excel.run("return [...workbook.Worksheets.GetItem(it).cells]", sheet)
        self.draft.sheets[sheet].cells = {
            tuple(map(int, at.split(","))): _as_excel_holds(v) for at, v in cells
        }
        self.forget()
        self._answers.clear()

    def calculate(self, places):
        """The rows of each formula. Like Excel, it sends all the calls that it can at once."""
        results = {}
        while True:
            for place in places:
                try:
                    results[place] = as_rows(self.of(self.formulas[place], place[0]))
                except _Unanswered:
                    continue
            if not self._asked:
                return results
            replies = self.excel.wait(self.excel.start(list(self._asked.values())))
            for key, rows in zip(self._asked, replies, strict=True):
                rows = [[_from_browser(cell) for cell in row] for row in rows]
                self._answers[key] = rows[0][0] if len(rows) == len(rows[0]) == 1 else rows
            self._asked.clear()

    def dependents(self, sheet, position):
        """The formulas of ours that refer to a cell, which Excel calculates when it is edited."""

        def refers(text, own_sheet):
            nodes = list(parse(text, EXCEL).walk())
            qualified = {n.children[1]: n.children[0] for n in nodes if n.text == "!"}
            for node in nodes:
                if node.kind != "reference" or node in qualified.values():
                    continue
                meaning = self.draft.names.get(node.text)
                if isinstance(meaning, str):
                    if refers(meaning, own_sheet):
                        return True
                elif node.text not in ("TRUE", "FALSE"):
                    on = qualified[node].text.strip("'") if node in qualified else own_sheet
                    area = meaning or Area.parse(on, node.text)
                    if area.sheet == sheet and area.holds(position):
                        return True
            return False

        return [place for place, text in self.formulas.items() if refers(text, place[0])]

    def _apply(self, name, operands, sheet):
        if name != "COUNTA" and not name.startswith(OURS):
            return super()._apply(name, operands, sheet)
        given = [self._value(operand, sheet) for operand in operands]
        if name == "COUNTA" and isinstance(given[0], Area):
            return float(sum(map(given[0].holds, self.draft.sheets[given[0].sheet].cells)))
        if name == "COUNTA":
            return super()._apply(name, operands, sheet)
        call = name.removeprefix(OURS), *map(_to_browser, given)
        if (key := repr(call)) not in self._answers:
            self._asked[key] = call
            raise _Unanswered
        return self._answers[key]


def _as_excel_holds(value):
    return float(value) if type(value) is int else value


def _reference(area):
    return Ref(f"{area.sheet}!{area.local.replace('$', '')}")


def _to_browser(value):
    if isinstance(value, list):
        return list(map(_to_browser, value))
    if isinstance(value, operators.Error):
        return Error(value.code)
    return _reference(value) if isinstance(value, Area) else value


def _from_browser(cell):
    return operators.Error(*cell) if isinstance(cell, Error) else cell
