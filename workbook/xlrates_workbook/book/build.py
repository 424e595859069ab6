"""From data to a calculated workbook."""

import importlib
import math
from collections.abc import Iterator
from typing import NamedTuple

from xlrates.messages import Message, translate
from xlrates_workbook import progress
from xlrates_workbook.areas import Area
from xlrates_workbook.book import details, styles, workings
from xlrates_workbook.book.draft import Draft, Sheet, Switch
from xlrates_workbook.book.evaluation import Evaluation
from xlrates_workbook.book.excel_functions import as_rows
from xlrates_workbook.book.inputs import Inputs
from xlrates_workbook.book.page import NO, literal
from xlrates_workbook.book.section import Report
from xlrates_workbook.book.sheets import data
from xlrates_workbook.book.sheets.guide import about, functions, self_test, start
from xlrates_workbook.book.sheets.guide.start import Headline
from xlrates_workbook.formulas.operators import Error

# Modules of `sheets`, in the order of their tabs. Each has NAME, ABOUT and `lay_out`.
RISK_REPORTS = ("risk.daily", "risk.report", "risk.irrbb")
REPORTS = (
    *RISK_REPORTS,
    "short_rate.report",
    "short_rate.options",
    "curves.study",
    "curves.forecasts",
    "papers.pictures",
    "papers.thesis",
)

_LETTERS_PER_WIDTH = 1.2  # at ten points; a column's width counts digits of eleven
_LINE_SPACING = 1.36


class Workbook(NamedTuple):
    evaluation: Evaluation
    headlines: list[Headline]
    notes: list[Message]  # which parts are switched off, and why


def build(
    inputs: Inputs, language: str, has_macros: bool = True, is_frozen: bool = False
) -> Workbook:
    draft = Draft(language, has_macros)
    headlines = _lay_out(draft, inputs, is_frozen)
    evaluation = Evaluation(draft)
    for done, switch in enumerate(draft.switches):
        progress.report(switch.title, done, len(draft.switches))
        _calculate_section(evaluation, switch)
    for sheet in draft.sheets.values():
        _fit_rows(evaluation, sheet)
    reasons = [(switch.title, evaluation.of(switch.reason)) for switch in draft.switches]
    notes = [Message("Switched off: {part}. {why}", part=p, why=why) for p, why in reasons if why]
    return Workbook(evaluation, headlines, notes)


def _lay_out(draft: Draft, inputs: Inputs, is_frozen: bool = False) -> list[Headline]:
    names = RISK_REPORTS if inputs.is_risk_only else REPORTS
    reports = [importlib.import_module(f"xlrates_workbook.book.sheets.{name}") for name in names]
    guides = [functions, self_test, about]
    after_data = [details, workings, *guides]
    most_rows = max(data.room_for(table)[0] for table in (inputs.curves, inputs.bonds))
    workings_page, details_page = workings.Workings(draft), details.Details(draft, 2 * most_rows)
    modules = start, *reports, *guides
    pages = {m: Report(m.NAME, inputs, workings_page, details_page) for m in modules}
    data_sheets = data.lay_out(inputs, workings_page)
    # The Daily sheet sums up the other reports, and so is laid out after them.
    for module in (*reports[1:], reports[0], *guides):
        module.lay_out(pages[module])
        for section in pages[module].sections:
            section.finish()
    for module in guides:
        pages[module].sheet.tab_colour = styles.TEAL
    tabs = [m.NAME for m in (start, *reports)] + data_sheets + [m.NAME for m in after_data]
    draft.sheets = {name: draft.sheets[name] for name in map(pages[start].say, tabs)}
    contents = {m.NAME: m.ABOUT for m in (*reports, *after_data)}
    return start.lay_out(pages[start], contents, is_frozen)


def _calculate_section(evaluation: Evaluation, switch: Switch) -> None:
    """Switches a section off if it fails on these data, or else puts its estimates to use."""
    draft = evaluation.draft
    cells = draft.sheets[switch.cell.sheet].cells
    if cells[switch.cell.first] == translate(NO, draft.language):
        return
    if error := next(_errors(evaluation, switch), None):
        cells[switch.cell.first] = translate(NO, draft.language)
        draft.names[switch.reason] = literal(error.reason or error.code)
    for in_use in switch.parameters:
        estimates = evaluation.of(str(in_use.column(1)))
        if not error and all(isinstance(estimate, float) for (estimate,) in estimates):
            cells.update(zip(in_use.positions(), (row[0] for row in estimates), strict=True))
    if error or switch.parameters:
        evaluation.forget()


def _errors(evaluation: Evaluation, switch: Switch) -> Iterator[Error]:
    """In the order of calculation, so the first is the cause of the others and has the reason."""
    results = (as_rows(evaluation.result(area.sheet, area.first)) for area in switch.results)
    return (cell for rows in results for row in rows for cell in row if isinstance(cell, Error))


def _fit_rows(evaluation: Evaluation, sheet: Sheet) -> None:
    """Makes room for wrapped text, which no host does in merged cells, or before an edit."""
    merged = {position for area in sheet.merged for position in area.positions()}
    single = [Area(sheet.name, *position) for position in sheet.styles.keys() - merged]
    for area in (*sheet.merged, *single):
        style = sheet.styles[area.first]
        if area.height == 1 and style.get("text_wrap"):
            size = style.get("font_size", 10)
            width = sum(sheet.columns[area.left + across][0] for across in range(area.width))
            text = str(evaluation.cell(sheet.name, area.first) or "")
            lines = math.ceil(len(text) * size / (10 * _LETTERS_PER_WIDTH * width))
            least = sheet.heights.get(area.top, styles.ROW_HEIGHT)
            sheet.heights[area.top] = max(least, lines * size * _LINE_SPACING + 2)
