"""The rows of a book, grouped by the cells of some of its columns."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from xlrates.arrays import Ints
from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.one_cell import as_text, is_blank
from xlrates.data.tables.holdings.table import Bonds
from xlrates.errors import InputError
from xlrates.names import fold, quote
from xlrates.portfolio.pricers.pricer import Groups

TOTAL, BLANK, RISK_TYPE = "total", "(blank)", "risk_type"


class Grouping(NamedTuple):
    names: tuple[str, ...]  # in the order in which the rows first show them
    groups: Groups


def headers_in(by: str | Sequence[str] | None, table: Bonds) -> list[str]:
    """Splits text such as "Desk, Portfolio", unless the whole of it is one header."""
    if not isinstance(by, str):
        return list(by or ())
    if any(fold(by) == fold(header) for header, _ in (*table.unused, *table.labels)):
        return [by]
    return [part.strip() for part in by.replace("|", ",").split(",") if part.strip()]


def row_headers(by: str | Sequence[str] | None, table: Bonds) -> tuple[list[str], bool]:
    """Returns the headers that group the rows, and whether `by` names risk_type as well."""
    headers = headers_in(by, table)
    of_rows = [header for header in headers if words_of(header) != words_of(RISK_TYPE)]
    return of_rows, len(of_rows) < len(headers)


def group_rows(
    table: Bonds, rows: Ints, headers: Sequence[str], derived: Mapping[str, Sequence[str]]
) -> Grouping:
    """Groups those rows of the table by their cells under `headers`.

    `derived` has the columns that were worked out for those rows, such as type and curve.
    """
    if not headers:
        return Grouping((TOTAL,), Groups(np.zeros(rows.size, np.intp), 1))
    # Spellings that differ only in case, accents or spaces are one group.
    labels = []
    for cells in (_cells(table, rows, header, derived) for header in headers):
        spellings: dict[str, str] = {}
        texts = {cell: " ".join(as_text(cell).split()) or BLANK for cell in dict.fromkeys(cells)}
        names = {cell: spellings.setdefault(fold(text), text) for cell, text in texts.items()}
        labels.append([names[cell] for cell in cells])
    numbers: dict[tuple[str, ...], int] = {}
    group_of = [numbers.setdefault(label, len(numbers)) for label in zip(*labels, strict=True)]
    return Grouping(tuple(map(" / ".join, numbers)), Groups(np.array(group_of), len(numbers)))


def _cells(
    table: Bonds, rows: Ints, header: str, derived: Mapping[str, Sequence[str]]
) -> Sequence[Any]:
    columns, words = dict((*table.labels, *table.unused)), words_of(header)
    understood = next((cells for name, cells in derived.items() if words_of(name) == words), None)
    for name, cells in columns.items():
        if words_of(name) == words:
            # A blank type, currency or curve is the one that the row was taken to have.
            pairs = zip(rows.tolist(), understood or [""] * rows.size, strict=True)
            return [text if is_blank(cells[row]) else cells[row] for row, text in pairs]
    if understood is not None:
        return understood
    raise InputError(
        "`by` names {header}, but the table `bonds` has no such column of labels. Use one or more "
        "of: {headers}.",
        header=quote(header),
        headers=", ".join(dict.fromkeys([*columns, *derived])),
    )
