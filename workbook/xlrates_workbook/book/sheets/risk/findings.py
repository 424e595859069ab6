"""The top of the risk report: what to know about the input before reading the figures."""

from xlrates.messages import Message
from xlrates.report.labels import SEVERITY_NAMES
from xlrates_workbook.book import styles
from xlrates_workbook.book.page import Page
from xlrates_workbook.book.section import section_under_bar
from xlrates_workbook.book.sheets.details import Details

_SHOWN = 4
_COLOURS = {"error": styles.BAD, "warning": styles.CAUTION}


def lay_out(page: Page, details: Details, row: int) -> None:
    """Takes seven rows."""
    title = Message("Findings")
    section = section_under_bar(
        page, page.across(row), page.across(row + _SHOWN + 2), title, "findings", "risk"
    )
    call = "PortfolioCheck(bonds, curves, var_options)"
    table = details.table(section, title, call, [styles.LEFT] * 3, (9, 18, 170))
    page.draft.name("findings", table)
    for down in range(1, _SHOWN + 1):
        line = page.across(row + down)
        severity, _, text = (table.cell(down, across) for across in range(3))
        label = '""'
        for name, shown in SEVERITY_NAMES.items():
            label = f'IF({severity}&""="{name}", {page.quoted(shown)}, {label})'
        cell = section.formula(line.cell(), f'IFERROR({label}, "")', styles.LEFT)
        section.formula(
            line.cell(0, 1).sized(1, line.width - 1),
            f'IFERROR({text}&"", "")',
            styles.LEFT | styles.WRAPPED,
        )
        for name, colours in _COLOURS.items():
            page.highlight(line, f"{cell.local}={page.quoted(SEVERITY_NAMES[name])}", colours)
    last = page.across(row + _SHOWN + 1)
    more = f'(COUNTIF({table.column(0)}, "?*")-{_SHOWN + 1})'
    section.formula(last.cell(), f'IF({more}>0, "+"&{more}, "")', styles.LEFT)
    page.link(
        last.cell(0, 1).sized(1, 5),
        Message("All the findings are on the Details sheet."),
        table.cell(),
    )
    section.finish()
