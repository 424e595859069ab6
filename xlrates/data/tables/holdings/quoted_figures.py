"""Rates, prices and the publisher's own figures, each in the unit that xlrates works in."""

import re
import unicodedata
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from xlrates import checks
from xlrates.arrays import Bools, Floats
from xlrates.data.cells.one_cell import Cell, as_text, number_error
from xlrates.data.cells.rate_sizes import ORDINARY_RATE
from xlrates.data.cells.rate_units import PER_UNIT, labelled_unit
from xlrates.data.tables.holdings.amounts import Amounts, accrued_amounts, scaled
from xlrates.data.tables.holdings.columns import Columns
from xlrates.data.tables.holdings.coupons import scale_coupons
from xlrates.data.tables.holdings.header import no_column_error
from xlrates.data.tables.holdings.inference import scales
from xlrates.data.tables.holdings.names import spaced_words, stated_price_unit
from xlrates.data.tables.holdings.table import NOT_BONDS, first_known
from xlrates.data.tables.holdings.types import Types
from xlrates.messages import Message

_IN_A_NAME = re.compile(
    r"(?<![\d./])(\d{1,2}(?:\.\d+)?)(?: ?([¼½¾⅛⅜⅝⅞])| (\d)/(\d))? ?%(?= ?[^\W\d]{2})"
)
_LONGEST_DURATION = 100  # years; more is days


def read_coupons(table: Columns, types: Types, pays_none: Bools) -> Floats:
    """Returns the coupons as decimals, and sets `table.coupon_units`. A floater's may be NaN."""
    is_cash = types.are("cash")
    may_lack = pays_none | is_cash | types.are("floating", "bondes", "bpa", "variable")
    if "coupon" not in table:
        coupons = _coupons_in_names(table)
        if (is_lacking := np.isnan(coupons) & ~may_lack).all():
            raise no_column_error(table.sheet, "coupon")
        table.refuse(is_lacking, Message("It has no coupon. Add a column `coupon`."))
        return np.where(np.isnan(coupons) & (pays_none | is_cash), 0, coupons)
    column = table.scanned("coupon")
    table.refuse_cells("coupon", [row for row in column.bad if not is_cash[row]], number_error)
    is_blank = np.isnan(column.values)
    table.refuse_cells("coupon", is_blank & ~may_lack, number_error)
    column.values[is_blank & (pays_none | is_cash)] = 0
    coupons, table.coupon_units = scale_coupons(column, table.label("coupon"))
    is_absurd = (coupons < 0) | (coupons >= np.where(table.coupon_units == "decimal", 1, 2))
    wanted = Message("a yearly rate of zero or more, such as 0.05 or 5%")
    table.refuse_values("coupon", is_absurd, wanted)
    return np.where(is_absurd, np.nan, coupons)


def read_rates(table: Columns, field: str, coupon: Floats) -> Floats:
    """A yield, a reference rate or a spread, in the unit that it and the coupons show."""
    values = table.numbers(field)
    if np.isnan(values).all():
        return values
    is_percent = table.scanned(field).is_percent
    units = table.sheet.settings.get("spread_units") if field == "spread" else None
    is_bare = ~is_percent & (np.abs(values) > 0)
    if not units and is_bare.any():
        units = _rate_units(table, field, np.abs(values[is_bare]), coupon[is_bare])
    return values / np.where(is_percent, 100, PER_UNIT[units or "decimal"])


class Quotes(NamedTuple):
    """Prices as they are written."""

    clean: Floats
    dirty: Floats
    unit: Floats  # the face that they are for
    is_stated: Bools  # whether the user or a header gave that unit


def read_quotes(
    table: Columns, types: Types, amounts: Amounts, coupon: Floats, fx_rate: Floats
) -> tuple[Amounts, Quotes]:
    """Reads the prices, and rescales them and the amounts so that a value is face times price."""
    labelled = stated_price_unit(table.label("price") or table.label("dirty_price"))
    given = table.sheet.settings.get("price_per")
    setting = np.nan if given is None else float(checks.positive("price_per", given))
    stated = first_known(table.positive("price_per", True), setting, labelled or np.nan)
    unit = first_known(stated, np.where(types.have("titles"), amounts.title, np.nan), 100.0)
    clean, dirty = (_price(table, field, types.are("cash")) for field in ("price", "dirty_price"))

    is_open = np.isnan(stated) & ~types.have("titles") & ~types.are(*NOT_BONDS)
    price, is_bond = first_known(clean, dirty) * 100 / unit, ~types.are("linked", *NOT_BONDS)
    face, value = amounts.face, amounts.market_value
    figures = scales.Figures(face, value, price, coupon, fx_rate, is_bond, is_open)
    factors = scales.agreeing_scales(figures, amounts.reading)
    for text in scales.notes_on(factors, amounts.reading, table.sheet.advice):
        table.report("amount_scale", "note", text)
    amounts = amounts._replace(face=face * factors.faces, market_value=value * factors.values)
    unit = unit / np.where(is_open, factors.prices, 1.0)
    return amounts, Quotes(clean, dirty, unit, ~np.isnan(stated))


def read_prices(
    table: Columns, types: Types, amounts: Amounts, quotes: Quotes, coupon: Floats
) -> dict[str, Any]:
    """The price and the terms that share its unit, per 100 of face."""
    clean, dirty, unit, is_stated = quotes
    quoted = first_known(clean, dirty)
    is_per_title = (np.abs(quoted / amounts.title - 1) < 0.25) & ~types.are("cash", "linked")
    is_per_title &= ~is_stated & (np.abs(np.log(amounts.title / unit)) > 0.6)
    for position in np.flatnonzero(is_per_title).tolist():
        reason = price_unit_message(table.sheet, quoted[position], amounts.title[position])
        table.refuse_row(position, reason)
    # Multiplying last keeps a price per 100 exactly as it is written.
    per_100 = 100 / unit
    prices = {"price": clean * per_100, "dirty_price": dirty * per_100, "has_price_unit": is_stated}
    for field in ("call_price", "put_price", "redemption"):
        prices[field] = _exercise_price(table, field, per_100, coupon)
    return prices


def price_unit_message(adviser: Any, price: float, unit: float) -> Message:
    """Asks for the unit of a price. `adviser` is a `Sheet` or a `Bonds`."""
    return Message(
        "Its price, {price:.10g}, does not look like one per 100 of face. If its unit is per "
        "{unit:,.10g}, add {advice}; if it is right, add {keep}.",
        price=float(price),
        unit=float(unit),
        advice=adviser.advice("price_per", f"{unit:.10g}"),
        keep=adviser.advice("price_per", "100"),
    )


def read_accrued(
    table: Columns, amounts: Amounts, quotes: Quotes, coupon: Floats
) -> tuple[Floats, bool]:
    """Returns the accrued interest per 100, and whether the column held amounts of money."""
    if "accrued" not in table:
        return table.numbers("accrued"), False
    # Compared as written, so the coupon is put on the face that a price is for.
    price = first_known(quotes.clean, quotes.dirty) * 100 / quotes.unit
    per_unit = first_known(coupon, 0.2) * quotes.unit / 100
    if amounts.is_price_list or np.isnan(totals := accrued_amounts(table, per_unit, price)).all():
        return table.scanned("accrued").values * (100 / quotes.unit), False
    shares = 100 * np.where(amounts.face < 0, np.abs(totals), totals) / np.abs(amounts.face)
    return np.where(np.isfinite(shares), shares, np.nan), True


def read_index_ratios(table: Columns, face: Floats) -> Floats:
    with np.errstate(all="ignore"):
        accrued = scaled(table, "inflation_amount") / np.abs(face)
    # A zero stands beside the bonds that are not linked.
    ratio = table.numbers("index_ratio")
    table.refuse((ratio < 0) | (accrued <= -1), Message("Its index ratio is negative. Correct it."))
    from_amount = np.where(np.isfinite(accrued), 1 + accrued, np.nan)
    return first_known(np.where(ratio > 0, ratio, np.nan), from_amount)


def read_durations(table: Columns) -> Floats:
    values = table.scanned("duration").values if "duration" in table else table.numbers("duration")
    is_labelled = re.search(r"\b(days|dias)\b", spaced_words(table.label("duration")))
    known = values[~np.isnan(values)]
    in_days = is_labelled or (known.size and np.median(known) > _LONGEST_DURATION)
    return values / 360 if in_days else values


def _rate_units(table: Columns, field: str, sizes: Floats, coupon: Floats) -> str:
    typical, labelled = float(np.median(sizes)), labelled_unit(table.label(field))
    if labelled == "bp" or typical >= (10 if field == "spread" else 200):
        return "bp"
    if labelled and table.sheet.separator:
        return "percent"
    if field == "spread":
        # A spread is a part of its coupon.
        is_stated = table.sheet.settings.get("coupon_units") == "decimal"
        exceeds = typical >= 0.1 or (not is_stated and bool((sizes > coupon).all()))
        has_signs = "coupon" in table and table.scanned("coupon").is_percent.any()
        is_percent = table.coupon_units == "percent" and not has_signs
        return "percent" if exceeds or is_percent else "decimal"
    # A yield under 1 may be in either unit, so it takes the one that is nearer to the coupons.
    usual = np.median(coupon[coupon > 0]) if (coupon > 0).any() else 0.04
    is_small = typical < 10 * usual or (table.coupon_units == "decimal" and typical < ORDINARY_RATE)
    return "decimal" if typical < 1 and is_small else "percent"


def _price(table: Columns, field: str, is_cash: Bools) -> Floats:
    if field not in table:
        return table.numbers(field)
    column = table.scanned(field)
    # Beside 98.50, a price of 1,050 has a mark of thousands.
    is_grouped = any(numeral.mark not in column.marks for numeral in column.ambiguous.values())
    values = table.numbers(field, is_amount=bool(column.marks) and is_grouped)
    wanted = Message("a clean price per 100, more than zero")
    table.refuse_values(field, (values <= 0) & ~is_cash, wanted)
    return np.where(values > 0, values, np.nan)


def _exercise_price(table: Columns, field: str, per_100: Floats, coupon: Floats) -> Floats:
    """Returns the prices per 100. One that does not look so is in the unit of the bond's price."""
    values = table.numbers(field)
    values[values == 0] = np.nan
    prices = np.where((values > 40) & (values < 250), values, values * per_100)
    # A zero is called or put at what it has accreted to, which may be a small part of its face.
    least = np.where((coupon == 0) & (field != "redemption"), 2, 40)
    wanted = Message(
        "a price per 100 of face, from 40 to 250, or from 2 for the call or the put of a zero"
    )
    table.refuse_values(field, (prices <= least) | (prices >= 250), wanted)
    return prices


def _coupons_in_names(table: Columns) -> Floats:
    """Reads the coupons from the bonds' names, in the column of text that shows the most."""
    columns = [table.sheet.cells(column, table.rows) for column in range(table.sheet.width)]
    coupon_in = cache(_coupon_in)  # most cells repeat
    coupons = np.array([list(map(coupon_in, cells)) for cells in columns])
    best = int(np.isnan(coupons).sum(axis=1).argmin())
    if not np.isnan(coupons[best]).all():
        table.used[best] = "coupon"
    return coupons[best]


def _coupon_in(name: Cell) -> float:
    """Reads the coupon in a name such as "4¼% Treasury Gilt 2032". NaN if it has none."""
    if not (match := _IN_A_NAME.search(as_text(name))):
        return np.nan
    whole, sign, above, below = match.groups()
    part = unicodedata.numeric(sign) if sign else int(above or 0) / max(int(below or 1), 1)
    return (float(whole) + part) / 100
