"""Which of a table's series the settings `column` and `columns` choose."""

import os
import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import compress

from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.number_columns import NumberColumn
from xlrates.data.cells.one_cell import as_text
from xlrates.data.cells.tenor_text import parse_heading
from xlrates.data.tables.layout import Layout
from xlrates.data.tables.observations import Columns, value_columns
from xlrates.errors import InputError
from xlrates.names import fold, quote

Names = dict[int, str]  # the names that the user gives to columns, by their positions


def choose_column(layout: Layout, columns: Columns) -> NumberColumn:
    """The only series, or the one that the setting `column` names or counts to."""
    sheet, wanted = layout.sheet, as_text(layout.sheet.settings.get("column"))
    names = column_names(layout, columns)
    filled = [column for column in columns if column.has_numbers or column.bad]
    matches = _matching(layout, columns, wanted) if wanted else filled
    if len(matches) == 1:
        return matches[0]
    raise InputError(
        "{argument} has the series {names}, and one is needed. Select it alone, or add {advice}.",
        argument=sheet.argument,
        names=listing(names),
        advice=sheet.advice("column", names[0] if _is_typable(names[0]) else "1"),
    )


def choose_columns(layout: Layout, columns: Columns, text: str) -> tuple[Columns, Names]:
    """Those that `text`, the setting `columns`, names, in the table's order, with new names."""
    if not text:
        return list(columns), {}
    chosen: Columns = []
    renamed: Names = {}
    for item in _items(layout, columns, text):
        matches, parts = _matching(layout, columns, item), re.fullmatch(r"(.+)[:=](.+)", item)
        to_rename = _matching(layout, columns, parts[1].strip()) if parts and not matches else []
        if parts and len(to_rename) == 1:
            renamed[to_rename[0].column] = parts[2].strip()
        elif not matches:
            raise InputError(
                "The option `columns` names {name}, but {argument} has the series {names}. Use "
                "their headers or positions, separated by commas.",
                name=quote(item),
                argument=layout.sheet.argument,
                names=listing(column_names(layout, columns)),
            )
        chosen += matches or to_rename
    return [column for column in columns if column in chosen], renamed


def choices_by_table(layouts: Sequence[Layout], text: str) -> list[str]:
    """Shares the setting `columns` out, so that each table gets the items that name its series."""
    if len(layouts) == 1 or not text:
        return [text] * len(layouts)
    tables = [(layout, value_columns(layout)) for layout in layouts]
    choices: list[list[str]] = [[] for _ in layouts]
    for item in map(str.strip, text.split("|" if "|" in text else ",")):
        header = re.sub(r"[:=][^:=]+$", "", item).strip()
        is_owner = [bool(_matching(*table, item) or _matching(*table, header)) for table in tables]
        if not any(is_owner):
            raise InputError(
                "The option `columns` names {name}, but the tables have the series {names}. Use "
                "their headers, separated by commas.",
                name=quote(item),
                names=listing([name for table in tables for name in column_names(*table)]),
            )
        for items in compress(choices, is_owner):
            items.append(item)
    return ["|".join(items) for items in choices]


def shortest_choice(layout: Layout, columns: Columns, wanted: Columns) -> str:
    """A value of `columns` that chooses `wanted`."""
    names = [layout.label(column.column) for column in wanted]
    pattern = os.path.commonprefix(names).rstrip("0123456789") + "*"  # noqa: RUF071
    is_plain = all(re.fullmatch(r"[\w./-]+", name) for name in names)
    if len(names) > 6 and is_plain and _matching(layout, columns, pattern) == list(wanted):
        return pattern
    if is_plain or any(map(str.isdigit, column_names(layout, columns))):
        return ",".join(names)
    return ",".join(str(columns.index(column) + 1) for column in wanted)


def column_names(layout: Layout, columns: Columns) -> list[str]:
    unnamed = "value" if len(columns) == 1 else "value{}"
    return [layout.label(c.column) or unnamed.format(number) for number, c in enumerate(columns, 1)]


def listing(names: Sequence[str]) -> str:
    return ", ".join(map(quote, names[:15])) + (", ..." if len(names) > 15 else "")


def _is_typable(name: str) -> bool:
    return len(name) <= 40 and not re.search(r'[;="$`]', name)


def _items(layout: Layout, columns: Columns, text: str) -> list[str]:
    """The items of the setting `columns`: split at bars or commas, or at spaces between headers."""
    if _matching(layout, columns, text):
        return [text.strip()]
    items = []
    for part in text.split("|" if "|" in text else ","):
        are_several = all(_matching(layout, columns, word) for word in part.split())
        is_one = not are_several or _matching(layout, columns, part)
        items += [part.strip()] if is_one else part.split()
    return items


def _matching(layout: Layout, columns: Columns, wanted: str) -> Columns:
    """By name, then by position, by a pattern, by issuer, or by another row of the header."""
    names, words, rows = column_names(layout, columns), words_of(wanted), layout.sheet.rows
    above = [[rows[row][column.column] for row in layout.rows_above] for column in columns]

    def is_issuer(cell: object) -> bool:
        heading = parse_heading(cell)
        return bool(heading and words and words_of(heading.issuer) == words)

    pattern = fold(wanted).replace("[", "[[]")
    tests = (
        lambda i: fold(names[i]) == fold(wanted),
        lambda i: "," not in wanted and "*" not in wanted and words_of(names[i]) == words,
        lambda i: str(i + 1) == wanted.strip(),
        lambda i: "," not in wanted and fnmatchcase(fold(names[i]), pattern),
        lambda i: any(map(is_issuer, (names[i], *above[i]))),
        lambda i: any(isinstance(c, str) and fold(c) == fold(wanted) for c in above[i]),
    )
    for test in tests:
        if matches := [column for i, column in enumerate(columns) if test(i)]:
            return matches
    return []
