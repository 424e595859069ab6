"""How much of each bond is held, on which side and in which currency."""

import re
from typing import NamedTuple, cast

import numpy as np

from xlrates import checks
from xlrates.arrays import Bools, Floats, Texts
from xlrates.data.cells.one_cell import Cell, as_text, is_blank, number_error, to_number
from xlrates.data.tables.holdings import conventions
from xlrates.data.tables.holdings.columns import Columns
from xlrates.data.tables.holdings.header import QUOTES, no_column_error
from xlrates.data.tables.holdings.inference import titles
from xlrates.data.tables.holdings.names import spaced_words, stated_scale
from xlrates.data.tables.holdings.table import Reading, first_known
from xlrates.data.tables.holdings.types import Types
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import quote

_SYMBOL = re.compile(r"(?i)(us|rd|mx)\$|[€£]|usd|mxn|eur|dop|clp|cop|gbp")
_LARGEST_TITLE, _LARGEST_SCALE = 10_000, 1e15
_BASES = {
    "clean": r"\b(clean|limpi[oa]|ex(cl\w*)?|without|sin|secco)\b",
    "dirty": r"\b(dirty|suci[oa]|incl\w*|with|con|tel quel)\b",
}


class Amounts(NamedTuple):
    face: Floats  # of the whole position, signed
    title: Floats  # the face of one title, where the table counts titles or has a Mexican code
    market_value: Floats  # signed as the face is, unless it is a swap's
    is_price_list: bool
    reading: Reading = Reading()


def read_amounts(table: Columns, types: Types, directions: Texts, coupon: Floats) -> Amounts:
    value = scaled(table, "market_value", "values_in")
    field = _face_field(table)
    if field is None and "quantity" not in table:
        if "price" not in table and "dirty_price" not in table and "ytm" not in table:
            raise no_column_error(table.sheet, "face")
        return Amounts(np.full(table.count, 100.0), types.title_face, value * np.nan, True)
    face, title = scaled(table, field or "face", "faces_in"), types.title_face
    count, is_counted = table.numbers("quantity", is_amount=True), np.full(table.count, False)
    reading = Reading(_stated_scales(table, field or "quantity"))
    if "quantity" in table:
        sizes = titles.sizes_in(table, value, accrued_amounts(table, coupon), coupon)
        if field is None:
            unit = _given_scale(table, "faces_in")
            unit = unit or titles.face_of_a_title(table, count, sizes, bool(np.isnan(title).all()))
            title = first_known(title, unit)
            reading = reading._replace(faces_in=unit, counts_titles=True)
        if field is None or not titles.is_of_position(table, face, count, title, sizes):
            is_counted = ~_is_notional(table, types, face, count)
            title = np.where(is_counted, np.abs(first_known(face, title)), title)
            face = np.where(is_counted, _counted(table, types, face, count, title), face)
    face = np.where(types.are("cash") & (face == 0) & (np.abs(value) > 0), value, face)
    face = first_known(face, np.where(types.are("cash"), value, np.nan))
    face = face * first_known(table.positive("factor"), 1.0) if field != "current_face" else face
    if field == "face" and "current_face" in table:
        # Beside a number of titles, the current face is that of one title, as the face is.
        owed = scaled(table, "current_face", "faces_in")
        face = first_known(owed * np.where(is_counted, count, 1), face)
    if field:
        table.refuse_cells(field, np.isnan(face), number_error)
    table.refuse(np.isnan(face), Message("It gives no face for one title. Add a column `face`."))
    face, signed = _signed(table, face, np.where(types.are_derivatives, np.nan, value), directions)
    return Amounts(face, title, first_known(signed, value), False, reading)


def accrued_amounts(table: Columns, coupon: Floats, price: Floats | float = 100.0) -> Floats:
    """The column of accrued interest if it holds each position's amount, and otherwise NaN."""
    blank = np.full(table.count, np.nan)
    if "accrued" not in table:
        return blank
    sizes = np.abs(table.scanned("accrued").values)
    # Several years' coupons, with room for an index that the price includes.
    most = 1000 * first_known(coupon, 0.2) * np.fmax(price / 100, 1)
    is_known = (sizes > 0) & (most > 0)
    is_per_100 = 2 * (sizes > most)[is_known].sum() < is_known.sum()
    return blank if is_per_100 else scaled(table, "accrued")


def _counted(table: Columns, types: Types, face: Floats, count: Floats, title: Floats) -> Floats:
    """Returns each position's signed face: its number of titles times the face of one."""
    is_cash = types.are("cash")
    is_lacking = np.isnan(count) & ~is_cash & ~_is_notional(table, types, face, count)
    table.refuse_cells("quantity", is_lacking, number_error)
    sign = np.where((face < 0) | (count < 0), -1, 1)
    cash = np.where(is_cash, first_known(face, count), np.nan)
    return first_known(sign * np.abs(count) * title, cash)


def _is_notional(table: Columns, types: Types, face: Floats, count: Floats) -> Bools:
    """Rows that leave the quantity blank, beside an amount that cannot be one title's face."""
    largest = np.nanmax(np.abs(face[~np.isnan(count)]), initial=_LARGEST_TITLE)
    is_named = bool(re.search("(?i)no[tc]ional", table.label("face")))
    is_whole = (np.abs(face) > largest) | types.are("swap") | (is_named & ~np.isnan(face))
    is_blank = np.isnan(count)
    is_blank[table.scanned("quantity").bad] = False
    return is_blank & is_whole


def _given_scale(table: Columns, key: str) -> float | None:
    if (given := table.sheet.settings.get(key)) is None:
        return None
    scale = checks.positive(key, cast(float, given))
    checks.require(key, scale, scale <= _LARGEST_SCALE, Message("at most 1e15"))
    return float(scale)


def _stated_scales(table: Columns, face_field: str) -> frozenset[str]:
    """Names the scales that an option or a header has given, so that they are not inferred."""
    labels = {"faces_in": table.label(face_field), "values_in": table.label("market_value")}
    is_given = _given_scale(table, "amounts_in") and face_field != "quantity"
    in_headers = {key for key, label in labels.items() if stated_scale(label) != 1}
    return frozenset(k for k in labels if is_given or _given_scale(table, k) or k in in_headers)


def scaled(table: Columns, field: str, option: str = "amounts_in") -> Floats:
    """Returns a column of money in units, applying any scale that its header or `option` gives."""
    values = table.numbers(field, is_amount=True)
    if field not in table:
        return values
    table.refuse_cells(field, is_percent := table.scanned(field).is_percent, number_error)
    values[is_percent] = np.nan
    if given := _given_scale(table, option) or _given_scale(table, "amounts_in"):
        return values * given
    if (scale := stated_scale(table.label(field))) != 1:
        name = quote(table.label(field))
        text = Message("{name} is multiplied by {scale:,.0f}.", name=name, scale=scale)
        table.report("amount_scale", "note", text)
    return values * scale


def read_currencies(table: Columns) -> tuple[Texts, Floats]:
    """Each row's currency and its rate, which the setting `fx` gives in place of the column."""
    names = table.parsed("currency", conventions.parse_currency, "")
    if "currency" not in table and "face" in table:
        names = [_symbol(cell) for cell in table.cells("face")]
    currency = np.array(names)
    if not (given := as_text(table.sheet.settings.get("fx"))):
        # 4,150 may be Colombian pesos to a dollar, whereas 1.085 is dollars to a euro.
        numerals = table.scanned("fx_rate").ambiguous.values() if "fx_rate" in table else ()
        has_thousands = any(numeral.mark == "," for numeral in numerals)
        return currency, table.positive("fx_rate", is_amount=has_thousands)
    rates = np.full(table.count, np.nan)
    for part in re.split(r"[,| ]\s*(?=[^\W\d]+\W? ?[:=])", given):
        name, rate = [*re.split("[:=]", part, maxsplit=1), ""][:2]
        code = conventions.parse_currency("fx", name)
        if not rate or code not in currency:
            raise InputError(
                "The option `fx` is {value}. Write what a unit of each currency is worth, as in "
                '"USD:60". The bonds are in: {names}.',
                value=quote(given),
                names=", ".join(filter(None, dict.fromkeys(names))) or "-",
            )
        rates[currency == code] = checks.positive("fx", to_number("fx", rate.strip(" ,")))
    return currency, rates


def read_value_bases(table: Columns) -> Texts:
    """Whether each market value is clean or dirty, if an option, a column or a header says so."""
    words = spaced_words(table.label("market_value"))
    named = next((basis for basis, said in _BASES.items() if re.search(said, words)), "")
    return table.choices("value_basis", named)


def _symbol(cell: Cell) -> str:
    match = _SYMBOL.search(cell) if isinstance(cell, str) else None
    return conventions.parse_currency("", match[0]) if match else ""


def _face_field(table: Columns) -> str | None:
    """Returns the column that gives the face, or None if the table has only titles or prices."""
    is_priced = any(name in table for name in QUOTES)
    if is_priced and "face" in table and all(map(is_blank, table.cells("face"))):
        table.drop("face")
    if "face" not in table and "current_face" in table:
        return "current_face"
    if "quantity" in table:
        # Funds print a bond's market value again as its "notional value".
        is_copy = "market_value" in table and table.cells("face") == table.cells("market_value")
        if is_copy and "notional" in table.label("face").lower():
            table.drop("face")
    if "face" in table or "quantity" in table:
        return "face" if "face" in table else None
    field = "amount" if "amount" in table else None if is_priced else "outstanding"
    if field and not table.header.lists_payments:
        text = Message("{name} is taken as the face held.", name=quote(table.label(field)))
        table.report("column_taken_as_face", "warning", text)
    return field


def _signed(
    table: Columns, face: Floats, value: Floats, directions: Texts
) -> tuple[Floats, Floats]:
    """Returns the faces and the market values, negative where the position is short."""
    side = np.array(table.parsed("side", conventions.parse_side, 0))
    side = np.select([directions == "pay", directions == "receive"], [-1, 1], side)
    reason = Message("It is long, but its amount is negative. Correct one.")
    table.refuse((side > 0) & (face < 0), reason)
    face = np.where(side < 0, -np.abs(face), face)
    reason = Message(
        "Its market value is negative and its face is not. If it is short, say so in both."
    )
    table.refuse((face > 0) & (value < 0), reason)
    return face, np.copysign(value, face)
