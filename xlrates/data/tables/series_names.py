"""The name of each series, where the header has several rows or none that tells them apart."""

import re
from collections.abc import Sequence

from xlrates.data.cells.addressed_sheet import Sheet, words_of
from xlrates.data.cells.number_columns import is_number
from xlrates.data.cells.one_cell import as_text, is_error, is_missing

# What a terminal prints under each ticker, and what a sheet shows while it loads.
_FIELD = re.compile(r"(px|yld) \w+( \w+)?|last price|refresh")


def naming_row(sheet: Sheet, header: int, above: Sequence[int], columns: Sequence[int]) -> int:
    """A row that says the same of every series is no header, if one above it names them."""
    cells = [sheet.rows[header][column] for column in columns]
    is_filler = all(is_error(cell) or _FIELD.fullmatch(words_of(cell)) for cell in cells)
    if len(set(cells)) != 1 or not (len(cells) > 1 or is_filler):
        return header
    for row in above:
        names = [sheet.rows[row][column] for column in columns]
        if row < header and len(set(names)) == len(names) and not any(map(is_missing, names)):
            return row
    return header


def joined_names(sheet: Sheet, header: int, columns: Sequence[int]) -> dict[int, str]:
    """Names that repeat, each after the one above it, where a merged cell heads several."""
    names = {column: as_text(sheet.rows[header][column]) for column in columns}
    if header == 0 or len(set(names.values())) == len(names):
        return {}
    group = ""
    for column in columns:
        cell = sheet.rows[header - 1][column]
        group = group if is_number(cell) else as_text(cell) or group
        names[column] = f"{group} {names[column]}".strip()
    return names if len(set(names.values())) == len(names) else {}
