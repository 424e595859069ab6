"""The function reference: a list by topic, then each function as XLRatesHelp explains it."""

from xlrates.messages import Message, translate_label
from xlrates_udfs import reference
from xlrates_udfs.hosts import dispatch
from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.page import Page

NAME = Message("Functions")
ABOUT = Message("Every function, with its arguments, its options and an example.")

_TEXT = styles.WRAPPED | styles.LINED


def lay_out(page: Page) -> None:
    page.start_report(Message("Function reference"), ABOUT)
    page.sheet.columns = {0: page.sheet.columns[0], 1: (26, {}), 2: (140, {})}
    topics = reference.by_topic()
    line = page.at("B4:C4")
    entry = line.row(len(FUNCTIONS) + 2 * len(topics))
    page.print_only(page.at("A1").sized(entry.top - 1, 3))
    for topic, functions in topics.items():
        _heading(page, line, translate_label(topic, page.draft.language), "")
        for down, function in enumerate(functions, 1):
            page.link(line.cell(down, 0), function.name, entry.cell())
            page.sheet.paint(line.row(down), _TEXT)
            page.text(line.cell(down, 1), translate_label(function.summary, page.draft.language))
            entry = _explain(page, entry, function.name)
        line = line.row(len(functions) + 2)


def _heading(page: Page, line: Area, first: str, second: str) -> None:
    page.text(line.cell(), first, styles.BAR)
    page.text(line.cell(0, 1), second, styles.BAR | {"bold": False, "font_size": 10})


def _explain(page: Page, line: Area, name: str) -> Area:
    """Returns the line on which the next function starts."""
    language = page.draft.language
    (_, syntax), (_, about), *details, (_, example) = dispatch.call(
        "XLRatesHelp", [name, language], language, 1900
    )
    _heading(page, line, name, syntax)
    rows = [["", about], *details, [Message("example"), f"={example}"]]
    for down, (label, meaning) in enumerate(rows, 1):
        page.text(line.cell(down, 0), label or None, _TEXT | styles.CAPTION)
        page.text(line.cell(down, 1), meaning, _TEXT)
    return line.row(len(rows) + 2)
