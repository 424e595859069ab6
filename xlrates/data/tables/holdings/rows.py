"""Which rows under a bond table's header are holdings, and which are notes and totals."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import filterfalse, islice
from typing import NamedTuple

from xlrates import limits
from xlrates.data.cells.number_columns import is_number, scan_numbers
from xlrates.data.cells.one_cell import Cell, as_text, is_blank, is_error, is_missing
from xlrates.data.cells.table_words import is_note, is_summary
from xlrates.data.tables.holdings.conventions import is_perpetual
from xlrates.data.tables.holdings.header import AMOUNTS, QUOTES, Header, is_date
from xlrates.data.tables.holdings.names import meanings
from xlrates.data.tables.observations import overflow_error

_LEAST_WORDS_OF_PROSE = 10


class _Places(NamedTuple):
    key: tuple[int, int, int]  # the columns of face, coupon and maturity
    amounts: list[int]
    call: int


def bond_rows(header: Header) -> list[int]:
    sheet, columns = header.sheet, {field: ranked[0] for field, ranked in header.columns.items()}
    amounts = [columns[name] for name in (*AMOUNTS, *QUOTES) if name in columns]
    faces = sheet.columns[amounts[0]][header.row + 1 :]
    if (count := len(faces) - faces.count(None)) > 2 * limits.BONDS.most:
        limits.BONDS.check(sheet.argument, count)
    key = amounts[0], columns.get("coupon", amounts[0]), columns["maturity"]
    places = _Places(key, amounts, columns.get("call_date", key[2]))
    top, below = sheet.rows[header.row], range(header.row + 1, len(sheet.rows))
    numeric = lru_cache(None, typed=True)(is_number)
    rows = [row for row in below if _is_bond(sheet.rows[row], top, places, numeric)]
    if len(rows) > 1 and _ends_in_total(header, rows, amounts):
        rows.pop()
    limits.BONDS.check(sheet.argument, len(rows))
    if sheet.separator is not None:
        _refuse_overflowing_rows(header, rows)
    return rows


def section_titles(header: Header, rows: list[int]) -> list[str]:
    """For each bond, the nearest row above it that holds one text, such as "Index-linked"."""
    titles, title, last = [], "", header.row
    for row in rows:
        for between in header.sheet.rows[last + 1 : row]:
            filled = [cell for cell in between if not is_blank(cell)]
            is_text = [not is_number(cell) and not is_summary(cell) for cell in filled]
            title = as_text(filled[0]) if is_text and all(is_text) else title
        titles.append(title)
        last = row
    return titles


def _is_bond(
    cells: Sequence[Cell], header: Sequence[Cell], places: _Places, numeric: Callable[[Cell], bool]
) -> bool:
    """Whether a row is meant as a bond. A faulty one counts, so that it is not silently lost."""
    face, coupon, maturity = fields = [cells[column] for column in places.key]
    # The coupon first, since coupons repeat and their parsing is remembered.
    has_numbers = numeric(coupon) or is_number(face)
    has_numbers = has_numbers or any(is_number(cells[column]) for column in places.amounts)
    is_dated = is_date(maturity) or is_perpetual(maturity) or is_date(cells[places.call])
    if is_dated and has_numbers and (numeric(coupon) or is_number(face) or not is_missing(coupon)):
        return True
    is_header = not has_numbers and meanings(maturity) == meanings(header[places.key[2]]) != []
    if (all(map(is_missing, fields)) and not has_numbers) or is_header or cells == header:
        return False
    filled = [cell for cell in cells if cell is not None and not is_missing(cell)]
    # A total is labelled at its start. Further on, "Media" is a sector.
    labels = islice(filterfalse(is_number, filled), 1 if len(filled) > 6 else None)
    if not is_dated and (any(map(is_summary, labels)) or _is_prose(filled)):
        return False
    # "Note 2030" and "Page 7" may be bonds' names, but then they have a face and more.
    if is_note(filled[0]) and not (is_number(face) and (is_dated or is_number(coupon))):
        return False
    if has_numbers or any(map(is_error, fields)):
        return True
    is_rule = all(re.fullmatch(r"[-=_*:+ ]*", as_text(cell)) for cell in fields)
    return not is_rule and (is_dated or not any(map(is_missing, fields))) and len(filled) > 1


def _is_prose(filled: Sequence[Cell]) -> bool:
    """Whether the row is legal text, which its own commas may have spread over the columns."""
    if any(type(cell) is float and not 1900 <= cell < 2100 for cell in filled):
        return False
    texts = [as_text(cell) for cell in filled]
    if len(" ".join(texts).split()) < _LEAST_WORDS_OF_PROSE:
        return False
    numbers = (text for text in texts if not re.fullmatch(r"(19|20)\d\d\.?", text))  # but for years
    return not any(is_error(text) or is_number(text) for text in numbers)


def _ends_in_total(header: Header, rows: list[int], amounts: Sequence[int]) -> bool:
    """Whether the last amount is the sum of the others, in a row that is otherwise no bond."""
    cells = header.sheet.rows[rows[-1]]

    def is_filled(*names: str) -> bool:
        return not all(is_blank(cells[c]) for name in names for c in header.columns.get(name, ()))

    is_bare, is_labelled = not is_filled("coupon", "maturity", "type"), any(map(is_summary, cells))
    is_named = is_filled("id", "name")
    if not (is_labelled or is_bare) or (len(rows) == 2 and (is_named or is_labelled)):
        return False
    summed = next((column for column in amounts if is_number(cells[column])), amounts[0])
    column = scan_numbers(header.sheet, summed, rows)
    column.settle("amount", set())
    *faces, total = column.values.tolist()
    return bool(abs(sum(faces) - total) <= 1e-6 * abs(total))


def _refuse_overflowing_rows(header: Header, rows: list[int]) -> None:
    """Unquoted, 5,000,000 in a file separated by commas would shift the other fields."""
    sheet = header.sheet
    labels = sheet.rows[header.row]
    end = max(column for column, cell in enumerate(labels) if not is_blank(cell)) + 1
    for row in rows if end < sheet.width else ():
        if not is_blank(sheet.rows[row][end]):
            raise overflow_error(sheet.place(row, end))
