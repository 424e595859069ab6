"""The ways in which files spell our functions, in Excel's syntax and in LibreOffice's."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

SERVICE = "org.xlrates"
# Hands a reference to one of our functions with its blanks and errors intact. Its display name
# is empty, so that the formula bar and saved files show only a pair of brackets.
READER = "XLRatesRange"
# Only in the throw-away profile of `xlrates recalc`: notes the size of a formula's result.
MEASURER = "XLRatesShape"

_TEXT = r'"(?:[^"]|"")*"'
_QUOTED = r"'(?:[^']|'')*'"
_LINK = rf"(?:{_QUOTED}|\[\d+\]|[\w.]+\.xl\w+)!|_xll\.|_xludf\."
_TABLE_PART = re.compile(
    rf"(?<=\w)\[(#(?:all|data|headers|totals|this row))\]|{_TEXT}", re.IGNORECASE
)


def respeller(names: Iterable[str], spell: Callable[[str], str]) -> Callable[[str], str]:
    """A function of a formula that replaces each of `names`, with any prefix, by `spell(name)`."""
    proper = {name.upper(): name for name in names}
    pattern = re.compile(
        rf"""(?<![\w.])(?:{_LINK}|{re.escape(SERVICE)}\.)*(?P<name>{"|".join(proper)})(?=\s*\()
           | {_TEXT} | {_QUOTED}""",
        re.IGNORECASE | re.VERBOSE,
    )

    def replace(match: re.Match[str]) -> str:
        return spell(proper[match["name"].upper()]) if match["name"] else match[0]

    return lambda formula: pattern.sub(replace, formula)


def qualified(name: str) -> str:
    """As LibreOffice writes a function that it has found in our add-in."""
    return f"{SERVICE}.{name}".upper()


def displayed(name: str) -> str:
    return "" if name == READER else name


def with_table_parts_bracketed(formula: str) -> str:
    """LibreOffice 7.4 reads `Bonds[[#All]]`, but not `Bonds[#All]`."""
    return _TABLE_PART.sub(lambda m: f"[[{m[1].title()}]]" if m[1] else m[0], formula)
