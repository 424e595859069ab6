"""The dates and conventions that fix when each bond pays."""

import re
from typing import Any

import numpy as np

from xlrates.arrays import Bools, Dates, Ints, Texts, is_among
from xlrates.data.cells.date_columns import date_number
from xlrates.data.cells.one_cell import Cell, as_text, date_error, is_missing
from xlrates.data.tables.holdings import conventions
from xlrates.data.tables.holdings.columns import Columns
from xlrates.data.tables.holdings.inference import frequencies
from xlrates.data.tables.holdings.table import MONEY_MARKET, NO_DATE, OPTIONS
from xlrates.data.tables.holdings.types import Types
from xlrates.messages import Message

_NEVER = np.datetime64("2200-01-01")  # vendors date a perpetual 2999 or 9999
_NEVER_AS_NUMBERS = (2_958_465, 401_768, 99_991_231, 29_991_231)
_OPTIONAL = ("issue_date", "first_coupon", "coupon_date", "ex_dividend", "reset_date", "put_date")


def read_markets(table: Columns, types: Types) -> Texts:
    """Returns each row's market: from its own column, or else its type, or else the option."""
    stated = np.array(table.parsed("market", conventions.parse_market, ""))
    implied = [stated != "", types.have("mexico"), types.have("gilt"), types.have("eurobond")]
    default = table.sheet.settings.get("market") or ""
    market = np.select(implied, [stated, "mexico", "gilt", ""], default)
    is_swap, names = types.are("swap", *OPTIONS), conventions.SWAP_MARKETS
    reason = Message("Its `market` is a swap market. Give it the type swap, or clear its `market`.")
    table.refuse(is_among(stated, names) & ~is_swap, reason)
    shown = [is_among(stated, names), *map(types.have, names), is_among(market, names)]
    of_swaps = np.select([*shown, market == "mexico"], [stated, *names, market, "ftiie"], "")
    return np.where(is_swap, of_swaps, np.where(is_among(market, names), "", market))


def read_conventions(
    table: Columns, types: Types, market: Texts, pays_none: Bools
) -> tuple[Ints, Texts, dict[str, Any]]:
    """Returns the frequencies, the day counts and their terms. A blank takes its market's."""
    is_floater, is_mexican = types.are("floating", "bondes", "bpa"), market == "mexico"
    basis = np.array(table.parsed("basis", conventions.parse_basis, "", types.are("cash")), "U6")
    excused = pays_none | types.are("cash") | is_among(basis, ("bono-m", "cetes"))
    stated = np.array(table.parsed("frequency", conventions.parse_frequency, 0, excused))
    counted, certainty = frequencies.by_header(table, np.where(excused, 0, stated))
    stated = np.where(excused, stated, counted)
    days = np.nan_to_num(table.numbers("period_days")).clip(0, 366).astype(np.int64)
    days = np.where(stated > 12, stated, np.where(days > 12, days, 0))
    is_open = (stated == 0) & (days == 0)
    stated = np.where(is_open & (market == "sofr"), 1, stated)
    days = np.where(is_open & is_among(market, ("ftiie", "tiie28")), 28, days)
    is_usual = is_mexican & (days == 0) & (stated != 1)
    is_usual &= np.where(is_floater, (stated == 0) | types.have("titles"), stated <= 2)
    is_usual &= ~types.are("fra", "rate future", *MONEY_MARKET)
    is_usual &= (basis == "") | (basis == "bono-m") | (basis == "2")
    days = np.where(is_usual, np.where(is_floater, types.period_days, 182), days)
    customs = (  # the first that applies
        (is_mexican & pays_none & ~types.are("linked"), "cetes"),
        (types.are("fra", "rate future", *MONEY_MARKET), "2"),
        (days > 0, "bono-m"),
        (types.are("bill"), "3"),
        ((market == "libor") | types.have("eurobond"), "0"),
        (is_floater & (is_mexican | (market == "us-treasury")), "2"),
        (is_among(market, conventions.SWAP_MARKETS), "2"),
    )
    rows, bases = zip(*customs, strict=True)
    basis = np.where(basis == "", np.select(rows, bases, "1"), basis)
    # 180 days on a 30/360 basis are six months.
    in_months = (days > 0) & ~is_among(basis, ("bono-m", "cetes", "2"))
    in_months |= is_among(days, (90, 180, 360))
    nearest = np.abs(np.log(days.clip(1)[:, None] / [360, 180, 90, 30])).argmin(axis=1)
    by_days = np.array([1, 2, 4, 12])[nearest]
    frequency = np.select([days > 0, stated > 0, is_floater], [by_days, stated, 4], 2)
    is_stepped = (days > 0) & ~in_months & (basis != "cetes")
    terms = {"has_frequency": (stated > 0) | (days > 0), "period_days": days * is_stepped}
    terms["frequency_doubt"] = np.where(days > 0, conventions.SETTLED, certainty)
    basis = np.where(is_stepped, "bono-m", np.where(in_months & (basis == "bono-m"), "0", basis))
    return frequency, basis, terms


def read_maturities(table: Columns, types: Types, call_date: Dates) -> Dates:
    """Returns the maturities, with NaT for cash and for a perpetual, which must have a call."""
    maturity = table.dates("maturity", lambda _: True)
    is_called, cells = ~np.isnat(call_date), table.cells("maturity")
    # Funds give a perpetual a distant maturity and no call, and then its duration must serve.
    is_shown = is_called | np.isnat(maturity) | ("duration" not in table)
    is_endless = (types.have("perpetual") & is_shown) | ((maturity >= _NEVER) & is_called)
    for position in np.flatnonzero(np.isnat(maturity)).tolist():
        cell = cells[position]
        is_endless[position] |= (
            conventions.is_perpetual(cell)
            or date_number(cell) in _NEVER_AS_NUMBERS
            or (is_missing(cell) and is_called[position])
        )
    is_endless &= ~types.are("cash")
    reason = Message("It is a perpetual with no call date. Give its next one under `call_date`.")
    table.refuse(is_endless & ~is_called, reason)
    is_undated = np.isnat(maturity) & ~is_endless & ~types.are("cash")
    table.refuse_cells("maturity", is_undated, date_error)
    return np.where(is_endless, NO_DATE, maturity)


def read_optional_dates(
    table: Columns, types: Types, maturity: Dates, frequency: Ints
) -> dict[str, Any]:
    dates = {field: optional_dates(table, field) for field in _OPTIONAL}
    if (is_swap := types.are_derivatives | types.are(*MONEY_MARKET)).any():
        start = optional_dates(table, "start_date")
        dates["issue_date"] = np.where(is_swap & ~np.isnat(start), start, dates["issue_date"])
    last = optional_dates(table, "last_coupon")
    # Under any name but ours, a date long before maturity is the coupon paid last.
    is_ours = table.label("last_coupon").lower() == "last_coupon"
    is_latest = ((maturity - last).astype(np.int64) > 700 // frequency) & ~np.isnat(last)
    is_latest &= not is_ours
    dates["coupon_date"] = np.where(is_latest, last, dates["coupon_date"])
    dates["last_coupon"] = np.where(is_latest | (last == maturity), NO_DATE, last)
    return dates


def optional_dates(table: Columns, field: str) -> Dates:
    return table.dates(field, _says_none)


def _says_none(cell: Cell) -> bool:
    is_no = conventions.yes_or_no(cell) is False
    return is_missing(cell) or is_no or bool(re.fullmatch(r"[0/.\- ]+", as_text(cell)))
