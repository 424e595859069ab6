"""The buttons of the workbook and of the add-in's ribbon: plain VBA over the functions."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from string import Template
from xml.sax.saxutils import quoteattr

from xlrates import __version__
from xlrates.data.tables.holdings.clean_table import DATE_COLUMNS, RATE_COLUMNS
from xlrates.messages import Message, translate
from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.hosts.excel.buttons.catalog import FOR_HELP, FOR_WORK, Button
from xlrates_workbook.hosts.excel.buttons.texts import TEXTS
from xlrates_workbook.hosts.excel.wrappers.source import fill, string_literal

_TEMPLATES = Path(__file__).parent


def modules(language: str) -> dict[str, str]:
    """The add-in's modules, each source by its name."""
    return _common(language) | {"XLRatesRibbon": fill(_TEMPLATES / "ribbon.bas", language)}


def workbook_modules(language: str) -> dict[str, str]:
    opening = fill(_TEMPLATES / "opening.bas", language, **TEXTS)
    return _common(language) | {"XLRatesOpening": opening}


def ribbon_xml(language: str) -> str:
    return _template("ribbon.xml").substitute(
        work=_attribute(Message("Rates and risk"), language),
        help=_attribute(Message("Checks"), language),
        work_buttons=_controls(FOR_WORK, language),
        help_buttons=_controls(FOR_HELP, language),
    )


def _common(language: str) -> dict[str, str]:
    # VBA limits a line to 1,023 characters.
    lines = textwrap.wrap(" ".join(FUNCTIONS).upper(), 200, drop_whitespace=False)
    values = {
        **TEXTS,
        "version": string_literal(__version__),
        "language": string_literal(language),
        "date_columns": string_literal(f" {' '.join(DATE_COLUMNS)} "),
        "rate_columns": string_literal(f" {' '.join(RATE_COLUMNS)} "),
        "function_names": " & _\n        ".join(map(string_literal, lines)),
    }
    paths = sorted(_TEMPLATES.glob("XLRates*.bas"))
    return {path.stem: fill(path, language, **values) for path in paths}


def _controls(buttons: Sequence[Button], language: str) -> str:
    return "".join(
        _template("ribbon_button.xml").substitute(
            macro=button.macro,
            caption=_attribute(button.caption, language),
            tip=_attribute(button.tip, language),
            icon=button.icon,
        )
        for button in buttons
    ).rstrip()


def _template(name: str) -> Template:
    return Template((_TEMPLATES / name).read_text(encoding="utf-8"))


def _attribute(text: Message, language: str) -> str:
    return quoteattr(translate(text, language))
