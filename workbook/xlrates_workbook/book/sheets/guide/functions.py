"""The function reference: a list by topic, each function, and the options that they share."""

from xlrates.messages import Message, translate_label
from xlrates_udfs import option_groups, reference
from xlrates_udfs.option_groups import Group, Listing
from xlrates_udfs.registry import FUNCTIONS, Function
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.page import Page

NAME = Message("Functions")
ABOUT = Message("Every function, with its arguments, its options and an example.")

_TEXT = styles.WRAPPED | styles.LINED
_SHARED = Message("Shared options")


def lay_out(page: Page) -> None:
    page.start_report(Message("Function reference"), ABOUT)
    page.sheet.columns = {0: page.sheet.columns[0], 1: (36, {}), 2: (130, {})}
    topics, language = reference.by_topic(), page.draft.language
    line = page.at("B4:C4")
    entry = line.row(len(FUNCTIONS) + 2 * len(topics))
    page.sheet.printed = page.at("A1").sized(entry.top - 1, 3)
    groups: dict[Group, Area] = {}
    for group in option_groups.SHARED:
        groups[group] = entry.cell()
        _heading(page, entry, group.title, _SHARED)
        entry = _options(page, entry.row(1), group.options).row(1)
    for topic, functions in topics.items():
        _heading(page, line, translate_label(topic, language), "")
        for down, function in enumerate(functions, 1):
            page.link(line.cell(down, 0), function.name, entry.cell())
            page.sheet.paint(line.row(down), _TEXT)
            page.text(line.cell(down, 1), translate_label(function.summary, language))
            entry = _explain(page, entry, function, groups).row(1)
        line = line.row(len(functions) + 2)


def _explain(page: Page, line: Area, function: Function, groups: dict[Group, Area]) -> Area:
    """Returns the next free line, as `_options` and `_row` do."""
    language = page.draft.language
    _heading(page, line, function.name, reference.syntax(function))
    line = _row(page, line.row(1), None, reference.description(function, language))
    for parameter in function.sheet_parameters:
        line = _row(page, line, parameter.name, translate_label(parameter.help, language))
    for heading, options in option_groups.specific_options(function).items():
        if heading:
            page.text(line, heading, styles.HEADER | styles.LEFT)
            line = line.row(1)
        line = _options(page, line, options)
    for group, taken in option_groups.shared_options(function).items():
        page.link(line.cell(), group.title, groups[group])
        page.sheet.paint(line, _TEXT)
        keys = ", ".join(option.key for option in taken)
        page.text(line.cell(0, 1), f"{page.say(_SHARED)}: {keys}")
        line = line.row(1)
    return _row(page, line, Message("example"), f"={reference.example_call(function)}")


def _heading(page: Page, line: Area, first: str, second: str) -> None:
    page.text(line.cell(), first, styles.BAR | {"shrink": True})
    page.text(line.cell(0, 1), second, styles.BAR | {"bold": False, "font_size": 10})


def _options(page: Page, line: Area, options: Listing) -> Area:
    for option in options:
        meaning = reference.option_help(option, page.draft.language)
        line = _row(page, line, f"option {option.key}", meaning)
    return line


def _row(page: Page, line: Area, label: str | None, meaning: str) -> Area:
    page.text(line.cell(), label, _TEXT | styles.CAPTION)
    page.text(line.cell(0, 1), meaning, _TEXT)
    return line.row(1)
