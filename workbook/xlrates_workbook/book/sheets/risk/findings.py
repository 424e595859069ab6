"""The top of the risk report: what to know about the input before reading the figures."""

from xlrates.messages import Message
from xlrates.report.labels import SEVERITY_NAMES
from xlrates_workbook.book import styles
from xlrates_workbook.book.section import Report

_SHOWN = 4
_COLOURS = {"error": styles.BAD, "warning": styles.CAUTION}


def lay_out(page: Report, row: int) -> None:
    """Takes seven rows."""
    bar, status = page.across(row), page.across(row + _SHOWN + 2)
    section = page.section_under(bar, status, Message("Findings"), "findings")
    call = "PortfolioCheck(bonds, curves, var_options)"
    table = section.long_table(call, [styles.LEFT] * 3, widths=(9, 18, 170))
    page.draft.name("findings", table)
    for down in range(1, _SHOWN + 1):
        line = page.across(row + down)
        severity = page.shown_name(table.cell(down), SEVERITY_NAMES)
        cell = section.formula(line.cell(), f'IFERROR({severity}, "")', styles.LEFT)
        text = f'IFERROR({table.cell(down, 2)}&"", "")'
        section.formula(line.cell(0, 1).sized(1, 11), text, styles.LEFT | styles.WRAPPED)
        for name, colours in _COLOURS.items():
            page.highlight(line, f"{cell.local}={page.quoted(SEVERITY_NAMES[name])}", colours)
    last = page.across(row + _SHOWN + 1)
    more = f'(COUNTIF({table.column(0)}, "?*")-{_SHOWN + 1})'
    section.formula(last.cell(), f'IF({more}>0, "+"&{more}, "")', styles.LEFT)
    label = Message("All the findings are on the Details sheet.")
    page.link(last.cell(0, 1).sized(1, 5), label, table.cell())
