"""Tables with a row for each date and series, as statistical services and databases export them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from xlrates import limits
from xlrates.arrays import Dates
from xlrates.data.cells.addressed_sheet import Sheet, words_of
from xlrates.data.cells.number_columns import is_number
from xlrates.data.cells.one_cell import Cell, as_text, is_missing
from xlrates.data.cells.table_words import heads_remarks
from xlrates.data.cells.tenor_text import UNIT_WORDS, parse_heading
from xlrates.data.tables.date_search import is_written_date
from xlrates.errors import InputError

_OF_TENORS = re.compile(
    r"\b(tenors?|terms?|plazos?|maturity|scadenza|prazo|vertice)\b|^(years|months|days)$"
)
_NO_KEY = re.compile(r"\b(status|flags?|conf|revis\w+|version|time|hora|source|fuente)\b")
_MOST_KEYS = 12

_Columns = Sequence[Sequence[Cell]]  # the cells of the dated rows


def in_wide_form(
    sheet: Sheet, header: int, column: int, rows: list[int], dates: Dates
) -> Sheet | None:
    """A row for each date and a column for each series. None unless the table is in long form."""
    days, day_of = np.unique(dates, return_inverse=True)
    if 1.2 * days.size > len(rows):
        return None
    labels = [words_of(cell) for cell in sheet.rows[header]]
    columns = [sheet.cells(position, rows) for position in range(sheet.width)]
    keys, values = _keys_and_values(columns, labels, column)
    chosen = _identifying_keys(columns, keys, day_of.tolist()) if values else ()
    if not chosen:
        return None
    parts = [_name_parts(columns[key], labels[key]) for key in chosen]
    names = list(map(" ".join, zip(*parts, strict=True)))
    series = {name: target for target, name in enumerate(dict.fromkeys(names))}
    limits.INPUT_CELLS.check(sheet.argument, days.size * len(series) * len(values))
    titles = [as_text(sheet.rows[header][target]) if len(values) > 1 else "" for target in values]
    top: list[Cell] = [f"{title} {name}".strip() for title in titles for name in series]
    wide: list[list[Cell]] = [[day, *[None] * len(top)] for day in days.tolist()]
    origins = {target: [header] * (days.size + 1) for target in range(len(top) + 1)}
    for row, day, name in zip(rows, day_of.tolist(), names, strict=True):
        for number, source_column in enumerate(values):
            target = 1 + number * len(series) + series[name]
            earlier, cell = wide[day][target], sheet.rows[row][source_column]
            if not is_missing(earlier) and earlier != cell:
                raise InputError(
                    "{first} and {second} give one series two values on {date}. Keep one.",
                    first=sheet.place(origins[target][day + 1], source_column),
                    second=sheet.place(row, source_column),
                    date=str(days[day]),
                )
            wide[day][target], origins[target][day + 1] = cell, row
    sources = (column, *(source_column for source_column in values for _ in series))
    return replace(sheet, rows=[["date", *top], *wide], origins=origins, source_columns=sources)


def _keys_and_values(
    columns: _Columns, labels: list[str], date_column: int
) -> tuple[list[int], list[int]]:
    keys, values = [], []
    for column, label in enumerate(labels):
        cells = [cell for cell in columns[column] if not is_missing(cell)]
        sample = cells[:: len(cells) // 20 + 1]
        are_dates = column == date_column or any(map(is_written_date, sample))
        if are_dates or not cells or heads_remarks(label):
            continue
        if 2 * sum(map(is_number, sample)) > len(sample) and not _OF_TENORS.search(label):
            values.append(column)
        elif len(cells) == len(columns[column]) > len(set(cells)) > 1 and not _NO_KEY.search(label):
            keys.append(column)
    # SDMX puts numeric attributes beside the value.
    return keys, [column for column in values if labels[column] == "obs value"] or values


def _identifying_keys(columns: _Columns, keys: list[int], days: list[int]) -> tuple[int, ...]:
    """The fewest columns that tell a date's rows apart: tenors if possible, and short names.

    Empty if no three columns do.
    """

    def rank(column: int) -> tuple[bool, int]:
        cells = set(columns[column])
        return not all(map(parse_heading, cells)), max(len(as_text(cell)) for cell in cells)

    def count_of(chosen: Sequence[int]) -> int:
        return len(set(zip(days, *(columns[column] for column in chosen), strict=True)))

    ranked = sorted(keys, key=rank)[:_MOST_KEYS]
    if (most := count_of(ranked)) < 0.9 * len(days):
        return ()
    subsets = (each for count in (1, 2, 3) for each in combinations(ranked, count))
    return next((chosen[::-1] for chosen in subsets if count_of(chosen) == most), ())


def _name_parts(cells: Sequence[Cell], label: str) -> list[str]:
    """Each cell as text. Under the label "tenor (months)", a 3 is 3M."""
    units = [UNIT_WORDS[word] for word in label.split() if word in UNIT_WORDS and len(word) > 2]
    unit = units[0][0].upper() if units else ""
    texts = {cell: as_text(cell) + (unit if is_number(cell) else "") for cell in set(cells)}
    return [texts[cell] for cell in cells]
