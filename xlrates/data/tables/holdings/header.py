"""Which row of a bond table is its header, and which column is which."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from xlrates.data.cells.addressed_sheet import Sheet, words_of
from xlrates.data.cells.date_columns import date_number, is_date_number
from xlrates.data.cells.number_columns import is_number
from xlrates.data.cells.one_cell import Cell, as_text, is_blank, is_missing
from xlrates.data.tables.date_search import is_written_date
from xlrates.data.tables.holdings import conventions
from xlrates.data.tables.holdings.names import Meaning, fields, meanings
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose, fold, quote

AMOUNTS = ("face", "current_face", "quantity", "amount", "outstanding")
QUOTES = ("price", "dirty_price", "market_value", "ytm", "discount_rate")
# A table needs one of the columns that are listed under each name.
_NEEDED = {"face": (*AMOUNTS, *QUOTES), "coupon": ("coupon", "type", "name", "id")}
_NEEDED["maturity"] = ("maturity",)
IGNORE = "ignore"
_SEARCHED = 60
_SAMPLE = 200
_GIVEN = -2  # the rank of a column that the setting `headers` names


@dataclass(frozen=True, eq=False)
class Header:
    sheet: Sheet  # transposed, if each bond is a column
    row: int
    columns: dict[str, list[int]]  # the columns that stand for each field, the best first
    ignored: frozenset[int]  # by the option `headers`
    lists_payments: bool = False

    def label(self, column: int) -> str:
        return " ".join(as_text(self.sheet.rows[self.row][column]).split())

    def key(self, column: int) -> str:
        """What names the column in the setting `headers`: its header, or else #3 for the third."""
        label = self.label(column)
        is_plain = not re.search(r"[;:=\"$`!\\]|^[-#]", label) and 0 < len(label) <= 60
        is_alone = [_folded(cell) for cell in self.sheet.rows[self.row]].count(fold(label)) == 1
        return label if is_plain and is_alone else f"#{column + 1}"


def find_header(sheet: Sheet) -> Header:
    given = _given_headers(sheet)
    side, row, _ = _best_header(sheet, given)
    keys = [(_folded(cell), f"#{column}") for column, cell in enumerate(side.rows[row], 1)]
    if absent := [name for name in given if not any(name in pair for pair in keys)]:
        raise InputError(
            "The option `headers` names {name}, but {argument} has no such column. Its header is "
            "row {row}.",
            name=quote(absent[0]),
            argument=sheet.argument,
            row=row + 1,
        )
    ignored = frozenset(c for c, pair in enumerate(keys) if IGNORE in map(given.get, pair))
    columns = _columns(side, row, given)
    if lists_payments := is_list_of_payments(columns):
        columns["maturity"] = columns.pop("date")
    elif missing := _lacking(set(columns)):
        raise no_column_error(sheet, *missing)
    # An expiry beside a maturity is an option's.
    other_dates, labels = columns["maturity"][1:], side.rows[row]
    if expiries := [c for c in other_dates if words_of(labels[c]).startswith("expir")]:
        columns.setdefault("expiry", expiries)
    return Header(side, row, columns, ignored, lists_payments)


def holds_bonds(sheet: Sheet) -> bool:
    """Whether a sheet is a table of bonds.

    A series of auctions also has a maturity, a rate and an amount, but not under these names.
    """
    given = _given_headers(sheet)
    side, row, lacking = _best_header(sheet, given)
    sure = {m.field for m in _in_row(side.rows[row], given) if m.is_sure}
    # No series has a notional or a side, and a list of swaps may have little else that is sure.
    has_notional = any(re.search("no[tc]ional", _folded(cell)) for cell in side.rows[row])
    is_position = "side" in sure or has_notional
    return not lacking and (len(_lacking(sure)) < 2 or is_position)


def no_column_error(sheet: Sheet, *names: str) -> InputError:
    return InputError(
        "{argument} has no column {name}. Include a header row with face, coupon and maturity "
        "(or valor nominal, cupón and vencimiento). If it has another name, add {advice}.",
        argument=sheet.argument,
        name=", ".join(names),
        advice=sheet.advice("headers", ", ".join(f"HEADER:{name}" for name in names)),
    )


def is_mapping(key: str, value: str, is_setting: bool) -> bool:
    """Whether a pair among the settings is a header, `key`, and our name for that column."""
    is_ours = fold(value) == IGNORE or fold(value) in fields()
    # These settings are common headers too, and no name of a column is one of their values.
    return is_ours and (not is_setting or key in ("currency", "market", "fx", "date"))


def is_date(cell: Cell) -> bool:
    return is_written_date(cell) or is_date_number(date_number(cell))


def _given_headers(sheet: Sheet) -> dict[str, str]:
    """The setting `headers`, by folded header."""
    text = as_text(sheet.settings.get("headers"))
    pair = r"\s*(.+?)\s*[:=]\s*(\w+)\s*(?:[,|]|$)"
    if re.sub(pair, "", text):
        raise InputError(
            "The option `headers` is {value}. Write each header, a colon and our name for it, as "
            'in "Held:face, Tipo:ignore".',
            value=quote(text),
        )
    ours = [*(name for name in fields() if name != "xlrates_error"), IGNORE]
    argument = Message("A name in the option `headers`")
    pairs = re.findall(pair, text)
    return {_folded(theirs): choose(argument, name, ours) for theirs, name in pairs}


def _folded(cell: Cell) -> str:
    return " ".join(fold(as_text(cell)).split())


def _meanings(cell: Cell, given: dict[str, str], column: int) -> list[Meaning]:
    if given and (field := given.get(f"#{column + 1}") or given.get(_folded(cell))):
        return [] if field == IGNORE else [Meaning(field, _GIVEN, True)]
    return meanings(cell)


def _in_row(cells: Sequence[Cell], given: dict[str, str]) -> list[Meaning]:
    return [m for column, cell in enumerate(cells[:1000]) for m in _meanings(cell, given, column)]


def is_list_of_payments(present: Collection[str]) -> bool:
    """Whether the table has dates and amounts, and none of a bond's other terms."""
    others = set(present) - {"id", "name", "side", "currency", "fx_rate", "curve", "type"}
    return others == {"date", "amount"}


def _lacking(present: set[str]) -> list[str]:
    """Names the columns that are missing. A name can give a coupon, and prices need no face."""
    needs = {} if is_list_of_payments(present) else _NEEDED
    return [name for name, any_of in needs.items() if present.isdisjoint(any_of)]


def _best_header(sheet: Sheet, given: dict[str, str]) -> tuple[Sheet, int, list[str]]:
    best = sheet, 0, _lacking(set())
    for is_turned in (False, True):
        side = sheet.transposed() if is_turned else sheet
        for row, cells in enumerate(side.rows[:_SEARCHED]):
            lacking = _lacking({meaning.field for meaning in _in_row(cells, given)})
            if not lacking:
                return side, row, lacking
            if len(lacking) < len(best[2]):
                best = side, row, lacking
    return best


def _columns(sheet: Sheet, row: int, given: dict[str, str]) -> dict[str, list[int]]:
    """Ranks each field's columns. One that is empty, or whose cells do not fit, comes last."""
    ranked: dict[str, list[tuple[bool, int, int]]] = {}
    for column, label in enumerate(sheet.rows[row]):
        if not (possible := _meanings(label, given, column)):
            continue
        sample = _sample(sheet, row, column)
        fitting = [meaning for meaning in possible if _fits(meaning.field, sample)]
        if chosen := fitting or [meaning for meaning in possible if meaning.is_sure]:
            field, rank, _ = max(chosen, key=lambda meaning: meaning.is_sure)
            # Our own name for a field outranks the others, unless it is vaguer than they are.
            is_ours = words_of(label) == field.replace("_", " ") and field not in _VAGUE
            rank = min(rank, -1) if is_ours else rank
            ranked.setdefault(field, []).append((not fitting and rank > _GIVEN, rank, column))
    for field, candidates in ranked.items():
        candidates.sort()
        _refuse_ties(sheet, row, field, candidates)
    return {field: [column for *_, column in candidates] for field, candidates in ranked.items()}


_VAGUE = ("price", "currency", "issue_date")
_HOLDS: dict[str, Callable[[Cell], bool]] = {
    "any": lambda _: True,
    "number": is_number,
    "date": lambda cell: is_date(cell) or conventions.is_perpetual(cell),
    "text": lambda cell: not (is_number(cell) or is_written_date(cell)),
    "flag": lambda cell: conventions.yes_or_no(cell) is not None,
    "market": conventions.is_market,
}


def _sample(sheet: Sheet, row: int, column: int) -> list[Cell]:
    cells = sheet.columns[column][row + 1 :]
    spread = [cell for cell in cells[:: len(cells) // _SAMPLE + 1] if not is_missing(cell)]
    return spread[:: len(spread) // 20 + 1] or [c for c in cells if not is_missing(c)][:20]


def _fits(field: str, sample: Sequence[Cell]) -> bool:
    return bool(sample) and 2 * sum(map(_HOLDS[fields()[field]["holds"]], sample)) >= len(sample)


def _refuse_ties(
    sheet: Sheet, row: int, field: str, candidates: list[tuple[bool, int, int]]
) -> None:
    entry = fields()[field]
    if field in ("id", "name") or entry.get("every") or entry.get("first"):
        return
    *best_rank, best = candidates[0]
    for *rank, column in candidates[1:]:
        pairs = zip(sheet.columns[best][row + 1 :], sheet.columns[column][row + 1 :], strict=True)
        differ = (a != b and not (is_blank(a) and is_blank(b)) for a, b in pairs)
        if rank == best_rank and any(differ):
            keys = map(Header(sheet, row, {}, frozenset()).key, (best, column))
            raise InputError(
                "{argument} has two columns for `{name}`: {first} and {second}. Rename one, or "
                "add {advice}.",
                argument=sheet.argument,
                name=field,
                first=quote(sheet.rows[row][best]),
                second=quote(sheet.rows[row][column]),
                advice=sheet.advice("headers", *(f"{key}:{field}" for key in keys)),
            )
