"""Each function's example as a live formula, beside a value from outside xlrates."""

import datetime as dt

from xlrates import __version__
from xlrates.data.cells.one_cell import to_serial
from xlrates.messages import Message
from xlrates_udfs import reference
from xlrates_udfs.examples import Sample
from xlrates_udfs.registry import Function
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.draft import Formula
from xlrates_workbook.book.section import Report
from xlrates_workbook.hosts.excel.buttons import catalog

NAME = Message("Self-test")
ABOUT = Message("Each function beside an independent value, to verify the installation.")

_PASS, _FAIL, _NOT_RUN = Message("pass"), Message("FAIL"), Message("not run")
_HEADER_ROW = 10
_VALUE = styles.shown_as("#,##0.0#########") | styles.LINED | {"shrink": True}


def lay_out(page: Report) -> None:
    """In a risk manager's workbook, the functions that no sheet calls wait for the first run."""
    page.start_report(NAME, ABOUT)
    page.buttons("B4", catalog.SELF_TEST, catalog.EXPLAIN, catalog.RESTART)
    functions = [function for listed in reference.by_topic().values() for function in listed]
    cells = (cell for sheet in page.draft.sheets.values() for cell in sheet.cells.values())
    formulas = " ".join(cell.text for cell in cells if isinstance(cell, Formula))
    _header(page)
    for row, function in enumerate(functions, _HEADER_ROW + 1):
        waits = page.inputs.is_risk_only and f"{function.name}(" not in formulas
        _check(page, page.across(row), function, waits)
    _summary(page, page.across(_HEADER_ROW + 1).cell(0, 2).sized(len(functions), 1))
    if page.draft.has_macros:
        _for_bug_reports(page, page.across(_HEADER_ROW + len(functions) + 2))
    _samples(page, functions)
    page.sheet.set("set_portrait")
    page.print_on_one_page()
    page.sheet.printed = page.at("A1").sized(_HEADER_ROW + len(functions), page.WIDTH + 1)


def _fields(line: Area) -> list[Area]:
    """Function, verdict, result, independent value, tolerance and source."""
    spans = ((0, 2), (2, 1), (3, 1), (4, 1), (5, 1), (6, 6))
    return [line.cell(0, across).sized(1, width) for across, width in spans]


def _header(page: Report) -> None:
    labels = (
        (Message("Function"), styles.LEFT),
        (Message("Check"), styles.CENTRE),
        (Message("Result"), styles.RIGHT),
        (Message("Independent value"), styles.RIGHT | {"shrink": True}),
        (Message("Relative tolerance"), styles.RIGHT | {"shrink": True}),
        (Message("Source"), {"indent": 1}),
    )
    for field, (label, side) in zip(_fields(page.across(_HEADER_ROW)), labels, strict=True):
        page.text(field, label, styles.HEADER | side)


def _check(page: Report, line: Area, function: Function, waits: bool) -> None:
    name, verdict, result, expected, tolerance, source = _fields(line)
    example, call = function.example, reference.example_call(function)
    takes_range = any(isinstance(argument, Sample) for argument in example.arguments)
    spills = function.returns_rows or (takes_range and example.at != (0, 0))
    if spills:
        call = f"INDEX({call}, {example.at[0] + 1}, {example.at[1] + 1})"
    page.text(name, function.name, styles.LINED)
    is_idle = "self_test_time=self_test_saved" if waits else 'self_test_time=""'
    page.formula(result, f'IF({is_idle}, "", {call})', _VALUE)
    page.draft.name_result("test", result)
    page.text(source, example.source, styles.NOTE | styles.LINED | {"indent": 1, "shrink": True})
    if isinstance(example.expected, str):
        page.text(expected, example.expected, _VALUE)
        page.text(tolerance, None, styles.LINED)
        agrees = f'{result.relative}&""={expected.relative}'
        # The workbook outlives the release that built it.
        agrees = f'{result.relative}<>""' if example.expected == __version__ else agrees
    else:
        page.text(expected, float(example.expected), _VALUE)
        page.text(tolerance, example.tolerance, styles.shown_as("0E+00") | styles.LINED)
        difference = f"ABS({result.relative}-{expected.relative})"
        agrees = f"{difference}<={tolerance.relative}*ABS({expected.relative})"
    outcome = f"IF(IFERROR({agrees}, FALSE), {page.quoted(_PASS)}, {page.quoted(_FAIL)})"
    if waits:
        outcome = f"IF({is_idle}, {page.quoted(_NOT_RUN)}, {outcome})"
    page.formula(verdict, outcome, styles.CENTRE | styles.LINED | {"bold": True})


def _summary(page: Report, verdicts: Area) -> None:
    passed = f"COUNTIF({verdicts}, {page.quoted(_PASS)})"
    words = page.quoted(Message("Functions that agree with their independent value:"))
    run = f"(ROWS({verdicts})-COUNTIF({verdicts}, {page.quoted(_NOT_RUN)}))"
    text = f'{words}&" "&{passed}&" / "&{run}'
    page.sheet.heights[4] = 26
    page.formula("B5:M5", text, {"bold": True, "font_size": 13, "indent": 1}, "self_test_summary")
    page.draft.name("self_test_verdicts", verdicts)
    page.draft.name("self_test_passed", f"{passed}={run}")
    page.highlight("B5:M5", "self_test_passed", styles.GOOD)
    page.highlight("B5:M5", "NOT(self_test_passed)", styles.BAD)
    page.highlight(verdicts, f"{verdicts.relative}={page.quoted(_PASS)}", styles.GOOD)
    page.highlight(verdicts, f"{verdicts.relative}={page.quoted(_FAIL)}", styles.BAD)
    saved = Message(
        "These results were saved when the workbook was built. Press Run the self-test to "
        "calculate them on this computer."
    )
    if not page.draft.has_macros:
        saved = Message(
            "These results were saved with the workbook. The pane's self-test calculates them here."
        )
    page.draft.name("self_test_saved", page.quoted(saved))
    page.text("B6:M6", saved, styles.NOTE, name="self_test_time")


def _for_bug_reports(page: Report, spare: Area) -> None:
    """The block that the button writes, and in `spare` the cells in which it tries the host."""
    page.bar("B7:M7", Message("For a bug report, copy the cell below. It holds none of your data."))
    page.sheet.heights[7] = 128
    waiting = Message("Press Run the self-test to fill this in.")
    page.text("B8:M8", waiting, styles.WRAPPED | styles.LINED, name="self_test_report")
    page.text(spare.sized(1, 2), Message("A refusal is a real error"), styles.NOTE)
    is_real = 'AND(ISERROR(MoroNormInv(2)), ISNUMBER(MoroNormInv(0.5)), self_test_time<>"")'
    verdict = f"IF({is_real}, {page.quoted(_PASS)}, {page.quoted(_FAIL)})"
    look = styles.NOTE | styles.CENTRE
    errors = page.formula(spare.cell(0, 2), verdict, look, name="self_test_errors")
    page.draft.name_result("test", errors)
    page.text(spare.row(1).sized(1, 2), Message("A check that passes says"), styles.NOTE)
    page.text(spare.cell(1, 2), _PASS, look, name="self_test_pass")
    page.draft.name("self_test_spill", spare.cell(0, 4).sized(1, 2))


def _samples(page: Report, functions: list[Function]) -> None:
    """The examples' ranges, side by side to the right of the printed page."""
    arguments = [argument for function in functions for argument in function.example.arguments]
    samples = {a.name: a for a in arguments if isinstance(a, Sample)}
    corner = page.across(_HEADER_ROW + 1).cell(0, page.WIDTH + 1)
    for name, sample in samples.items():
        rows = sample.rows()
        area = corner.sized(len(rows), max(map(len, rows)))
        page.draft.name(name, area)
        page.sheet.paint(area.row(-1), styles.HEADER)
        page.text(corner.cell(-1, 0), name)
        page.sheet.columns |= {area.left + across: (11, {}) for across in range(area.width)}
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                if isinstance(cell, dt.date):
                    page.text(area.cell(down, across), to_serial(cell), styles.DATE)
                else:
                    page.text(area.cell(down, across), float(cell) if type(cell) is int else cell)
        corner = corner.cell(0, area.width + 1)
