"""Columns that were not used and might change the answer, and the table's own date."""

import contextlib
import re
from collections.abc import Callable

import numpy as np

from xlrates.arrays import is_among
from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.one_cell import Cell, as_text, is_missing, to_date
from xlrates.data.tables.holdings import conventions
from xlrates.data.tables.holdings.columns import Columns
from xlrates.data.tables.holdings.header import is_date
from xlrates.data.tables.holdings.names import UNUSED, meanings, spaced_words
from xlrates.data.tables.holdings.table import NO_DATE, Terms
from xlrates.data.tables.holdings.types import Types, named_types
from xlrates.errors import InputError
from xlrates.messages import Message, joined
from xlrates.names import quote

_PAYMENT_HEADER = re.compile(
    r"\b(call|put|sink\w*|amorti\w+|reset|step\w*|convert\w+|prepa[gy]\w*|fre[qc]\w*|periodici\w+|"
    r"schedules?|calendario|(coupon|rate|cupon|tasa) (cap|floor|techo|piso)|grace|gracia|balloon)\b"
)
_SUSPECT_HEADER = re.compile(
    r"\b(floa?t\w*|inflation|inflacion|cap|floor|fx|cambio|ratio|multiplier|multiplicador|"
    r"actualizado)\b"
)
_HARMLESS_HEADER = re.compile(
    r"\b(yield|ytc|duration|spread|cost|costo|market|diario|semanal|expense|fees?|pric(e|ing)|"
    r"valuation|report\w*|distribution|protection|value|valor)\b"
)
_SECTOR_HEADER = re.compile(r"\b(\w*se[ct]+ore?|industr\w+|categor\w+|\w*class|clase|group)\b")
_POOL = re.compile(
    r"\b([cr]?mbs|abs|cmos?|clos?|tba|pools?|pass ?through|mortgages?|asset backed|securiti[sz]ed|"
    r"hipotecari[oa]s?|titulizacion\w*|bursatilizacion\w*)\b"
)
_NAMED_POOL = re.compile(r"\b([cru]?mbs|(fnma|fhlmc|gnma|mae|mac)( i+| gold| non gold)? pool)\b")
# Lenders and covered bonds, which are repaid at maturity like any other.
_NO_POOL = re.compile(r"\b(financ\w+|reits?|banks?|covered|cedulas?|insur\w+|thrifts?)\b")
_CURRENCIES = frozenset("USD EUR GBP JPY MXN DOP CAD CHF AUD BRL CLP COP PEN CNY".split())  # noqa: SIM905
_NOTHING = re.compile(r"|[0 ]+|no?|false|falso|none|bullet|at maturity|al vencimiento|(non|not) .*")
_FREQUENCY_HEADER = r"^(?!.*(reset|compound|capitaliz)).*\b(fre[qc]|periodici)"
_HINTS: dict[str, tuple[str, Callable[[str, Cell], object]]] = {
    "frequency": (_FREQUENCY_HEADER, conventions.parse_frequency),
    "call_date": (r"\bcall\b", lambda _, cell: is_date(cell)),
    "put_date": (r"\bput\b", lambda _, cell: is_date(cell)),
    "reset_date": (r"\breset\b", lambda _, cell: is_date(cell)),
    "amortization": (r"\b(amorti|repay)", conventions.parse_amortization),
}
_NOT_FIXED = {"floating", "variable", "linked", "swap"}
_AS_OF = re.compile(r"(?i)\b(as of|as at|al|fecha de (?:corte|valuaci[oó]n)|data date)\b[ :]*(.*)")


def check_unused(table: Columns, types: Types) -> None:
    """Refuses, all at once, the columns that look as if they change the payments."""
    reasons, names, suspects = [], [], []
    for column in _unexplained(table):
        label, cells = table.header.label(column), list(table.sheet.cells(column, table.rows))
        words, name = spaced_words(label), quote(table.name_of(column))
        is_duplicate = any(meaning.field in table for meaning in meanings(label))
        is_harmless = is_duplicate or bool(_HARMLESS_HEADER.search(words))
        if field := _what_it_holds(table, types, cells) or (
            not is_harmless and _what_it_names(table, words, cells)
        ):
            reasons.append(Message("{name} looks like `{field}`.", name=name, field=field))
            names.append(f"{table.header.key(column)}:{field}")
        elif not is_harmless and _PAYMENT_HEADER.search(words) and _says_something(table, cells):
            reasons.append(Message("{name} may change the payments.", name=name))
            names.append(f"{table.header.key(column)}:ignore")
        elif not is_harmless and _SUSPECT_HEADER.search(words):
            suspects.append(name)
    if reasons:
        raise InputError(
            "{argument} has columns that would not be used. {reasons} Add {advice}. After each "
            "colon goes our name for the column, or ignore to value the rows without it.",
            argument=table.sheet.argument,
            reasons=joined(reasons),
            advice=table.sheet.advice("headers", ", ".join(names)),
        )
    if suspects:
        text = Message(
            "Not used, but may change the payments: {names}. If so, add {advice}.",
            names=", ".join(suspects),
            advice=table.sheet.advice("headers", "HEADER:NAME"),
        )
        table.report("unused_column_may_matter", "warning", text)


def refuse_pools(table: Columns, terms: Terms) -> None:
    """Refuses a bond whose sector or name shows a pool of loans, unless it has a duration."""
    is_bullet = is_among(terms.type, ("", "fixed", "zero", "variable"))
    is_bullet &= (terms.amortization == "") & (terms.sinking_schedule == "")
    # A column of zeros stands for blanks.
    is_bullet &= np.isnan(terms.duration) | ~(terms.duration > 0).any()
    sources = dict.fromkeys(table.every("name", is_used=False), _NAMED_POOL)
    for column in _unexplained(table):
        if _SECTOR_HEADER.search(spaced_words(table.name_of(column))):
            sources[column] = _POOL
    for column, pattern in sources.items() if is_bullet.any() else ():
        cells = table.sheet.cells(column, table.rows)
        texts = {cell for cell in cells if isinstance(cell, str)}
        if not pattern.search(words_of(" ".join(texts))):
            continue
        words = {text: words_of(text) for text in texts}
        pools = {t for t in texts if pattern.search(words[t]) and not _NO_POOL.search(words[t])}
        reason = Message(
            "Its {name} shows a pool of loans, which is repaid before its maturity. Give its "
            "duration, or the type mortgage pool; or, to value it as repaid at maturity, add "
            "{advice}.",
            name=quote(table.name_of(column)),
            advice=table.sheet.advice("headers", f"{table.header.key(column)}:ignore"),
        )
        table.refuse(is_bullet & np.array([cell in pools for cell in cells]), reason)


def _unexplained(table: Columns) -> list[int]:
    """The unused columns, but for those that the user has ignored or an import has carried."""
    columns = (column for column in table.unused() if column not in table.header.ignored)
    return [column for column in columns if not table.header.label(column).startswith(UNUSED)]


def _what_it_names(table: Columns, words: str, cells: list[Cell]) -> str | None:
    """One of our columns that the table lacks, if the header hints at it and the cells fit."""
    distinct = [cell for cell in set(cells) if not is_missing(cell)]
    for field, (hint, fits) in _HINTS.items():
        if field not in table and re.search(hint, words):
            with contextlib.suppress(InputError):
                if all(fits("", cell) for cell in distinct):
                    return field
    return None


def _says_something(table: Columns, cells: list[Cell]) -> bool:
    """Whether a usable row has a term in the column. "No", 0 and "bullet" are no terms."""
    distinct = {cell for row, cell in enumerate(cells) if row not in table.faults}
    return any(not is_missing(c) and not _NOTHING.fullmatch(words_of(c)) for c in distinct)


def read_date(table: Columns, ids: list[str]) -> np.datetime64:
    """Returns the table's own date, from a column or a title such as "As of Jun 16, 2025"."""
    for field in (field for field in ("as_of", "date") if field in table):
        with contextlib.suppress(InputError):
            dates = table.dates(field, lambda _: True)
            distinct = np.unique(dates[~np.isnat(dates)])
            if distinct.size == 1:
                return distinct[0]
            if field == "as_of" and len(set(zip(ids, dates.tolist(), strict=True))) > len(set(ids)):
                break
        table.drop(field)
    else:
        return _date_in_titles(table)
    raise InputError(
        "{argument} lists the same bond on several dates, under {name}. Keep one date's rows.",
        argument=table.sheet.argument,
        name=quote(table.label("as_of")),
    )


def _date_in_titles(table: Columns) -> np.datetime64:
    for cells in table.sheet.rows[: table.header.row]:
        filled = [cell for cell in cells if not is_missing(cell)]
        for column, cell in enumerate(filled):
            if match := _AS_OF.search(as_text(cell)):
                with contextlib.suppress(InputError, IndexError):
                    return np.datetime64(to_date("", match[2] or filled[column + 1]))
    return NO_DATE


def _what_it_holds(table: Columns, types: Types, cells: list[Cell]) -> str | None:
    """Returns "side", "currency" or "type" if the cells show that the column is one of those."""
    distinct = {cell for cell in set(cells) if not is_missing(cell)}
    if len(distinct) > 20 or not all(isinstance(cell, str) for cell in distinct):
        return None
    if all(map(conventions.is_side, distinct)):
        # Beside a side for the bonds, the swaps may have a column of their own.
        is_new = "side" not in table or any(conventions.direction(c) == "pay" for c in distinct)
        is_short = any(conventions.parse_side("", cell) < 0 for cell in distinct)
        if is_new:
            return "side" if is_short else None
    codes = {as_text(cell).upper() for cell in distinct}
    if "currency" not in table and len(codes & _CURRENCIES) > max(1, len(codes) / 2):
        return "currency"
    not_fixed = {cell for cell in distinct if named_types(cell) & _NOT_FIXED}
    is_not_fixed = np.array([cell in not_fixed for cell in cells])
    return "type" if (is_not_fixed & types.are("", "fixed")).any() else None
