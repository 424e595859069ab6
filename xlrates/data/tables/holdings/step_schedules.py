"""Schedules of calls, puts, coupons and instalments, in one cell or in numbered columns."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from xlrates.arrays import Floats, Texts
from xlrates.data.cells.date_columns import read_dates
from xlrates.data.cells.number_columns import is_number
from xlrates.data.cells.one_cell import Cell, is_missing, to_date, to_number, to_text
from xlrates.data.cells.schedule_text import schedule_text, steps_in
from xlrates.data.tables.holdings.columns import Columns
from xlrates.data.tables.holdings.names import spaced_words
from xlrates.data.tables.holdings.payment_dates import optional_dates
from xlrates.data.tables.holdings.table import NO_DATE, OPTIONS, Terms
from xlrates.data.tables.holdings.types import Types, wrong_type_message
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import quote

# The stems of each schedule's numbered columns, such as call_date_1 and call_price_1.
_STEMS = {
    "call": "call",
    "put": "put",
    "coupon": "coupon|step( up)?",
    "sinking": "sink(ing)?( fund)?",
}
_FIGURES = "price|rate|amount|percent|pct"
_STEP = re.compile(
    r"\s*(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})\s*[:=@]\s*(\d+(?:\.\d+|,\d{1,3}(?![\d/.-]))?\s*%?)\s*(?:[,;|\n]|$)"
)
_Step = tuple[np.datetime64, float, bool]  # its date, its number, and whether that has a % sign


def read_schedules(table: Columns, types: Types, face: Floats) -> dict[str, Any]:
    """The four schedules, and each row's first call."""
    schedules = {f"{kind}_schedule": _read(table, kind, face) for kind in _STEMS}
    is_bond = types.are("", "fixed", "zero", "floating", "variable", "linked")
    for name, is_allowed in (
        ("call_schedule", is_bond),
        ("put_schedule", is_bond),
        ("coupon_schedule", types.are("", "fixed", "linked", "swap")),
        ("sinking_schedule", is_bond | types.are("swap", *OPTIONS)),
    ):
        table.refuse((schedules[name] != "") & ~is_allowed, wrong_type_message(name))
    text = Message(
        "Its coupon changes in steps. Add a column `coupon_schedule`, such as 2027-06-15:6%."
    )
    table.refuse(types.have("stepped") & (schedules["coupon_schedule"] == ""), text)
    schedules["call_date"] = _first(schedules["call_schedule"], optional_dates(table, "call_date"))
    return schedules


def with_schedules(table: Columns, terms: Terms, schedules: dict[str, Any]) -> Terms:
    """A call or a put that has its own columns beside a schedule is one more step of it."""
    changed = dict(schedules)
    for kind in ("call", "put"):
        texts = changed[f"{kind}_schedule"].astype(object)
        dates, prices = optional_dates(table, f"{kind}_date"), getattr(terms, f"{kind}_price")
        for row in np.flatnonzero((texts != "") & ~np.isnat(dates)).tolist():
            steps = dict(zip(*steps_in(np.array([texts[row]]))[1:], strict=True))
            price = steps[dates[row]] = steps.get(dates[row], prices[row])
            if np.isnan(price) or abs(price - prices[row]) > 1e-9:
                text = Message(
                    "Its `{kind}_date` or `{kind}_price` disagrees with its schedule. Clear or "
                    "correct them.",
                    kind=kind,
                )
                table.refuse_row(row, text)
            texts[row] = schedule_text(sorted(steps.items()))
        changed[f"{kind}_schedule"] = texts.astype(str)
        changed[f"{kind}_date"] = _first(changed[f"{kind}_schedule"], dates)
        changed[f"{kind}_price"] = np.where(texts != "", np.nan, prices)
    notice, has_no_call = table.numbers("call_notice"), np.isnat(changed["call_date"])
    text = Message(
        "`call_notice` must be from 0 to 366 days, and needs a `call_date` or a `call_schedule`."
    )
    table.refuse((notice < 0) | (notice > 366) | ((notice > 0) & has_no_call), text)
    text = Message("It has both an `amortization` and a `sinking_schedule`. Keep one.")
    table.refuse((terms.amortization != "") & (changed["sinking_schedule"] != ""), text)
    return replace(terms, call_notice=np.where(has_no_call, np.nan, notice), **changed)


def _first(schedules: Texts, dates: Any) -> Any:
    """Returns the earlier of each row's date and the first date of its schedule."""
    if not (schedules != "").any():
        return dates
    return np.fmin(dates, np.array([text[:10] or NO_DATE for text in schedules.tolist()], "M8[D]"))


def _read(table: Columns, kind: str, face: Floats) -> Texts:
    field, numbered = f"{kind}_schedule", list(_numbered(table, kind))
    if field not in table and not numbered:
        return np.full(table.count, "")
    date_order = table.sheet.settings.get("date_order")

    def parse(argument: str, cell: Cell) -> list[_Step]:
        if _STEP.sub("", text := to_text(argument, cell)).strip():
            raise InputError(
                "{argument} is {value}. Write each date, a colon and its figure, as in "
                "2026-05-15:104, 2027-05-15:102.",
                argument=argument,
                value=quote(cell),
            )
        steps = _STEP.findall(text)
        return [_step(argument, _day(argument, day, date_order), number) for day, number in steps]

    listed = [list(steps) for steps in table.parsed(field, parse, list[_Step]())]
    for date_column, value_column in numbered:
        dates = read_dates(table.sheet, date_column, table.rows, are_maturities=True)
        columns = date_column, value_column
        pairs = zip(*(table.sheet.cells(column, table.rows) for column in columns), strict=True)
        for row, (day, value) in enumerate(pairs):
            if is_missing(day) and is_missing(value):
                continue
            if np.isnat(dates[row]) or not is_number(value):
                date, figure = (quote(table.name_of(column)) for column in columns)
                reason = Message(
                    "It needs a date in {date} and a number in {figure}.", date=date, figure=figure
                )
                table.refuse_row(row, reason)
            else:
                listed[row].append(_step(field, dates[row], value))
    texts = [""] * table.count
    for row in (row for row, steps in enumerate(listed) if steps):
        days, numbers, signs = map(np.array, zip(*sorted(listed[row]), strict=True))
        values = _scaled(kind, numbers, signs, table.coupon_units, abs(face[row]))
        if np.isnan(values).any() or np.unique(days).size < days.size:
            table.refuse_row(row, _REQUIREMENTS.get(kind, _OF_PRICES))
        else:
            texts[row] = schedule_text(zip(days, values.tolist(), strict=True))
    return np.array(texts)


def _numbered(table: Columns, kind: str) -> Iterator[tuple[int, int]]:
    """The columns of each numbered date and of its figure. One with no partner stays unused."""
    pattern = re.compile(rf"(?:{_STEMS[kind]}) ?(?P<a>\d*) ?(?P<what>date|{_FIGURES}|) ?(?P<b>\d*)")
    dates, values = dict[int, int](), dict[int, int]()
    for column in range(table.sheet.width):
        match = pattern.fullmatch(spaced_words(table.header.label(column)))
        if match and (number := match["a"] or match["b"]) and column not in table.header.ignored:
            (dates if match["what"] == "date" else values)[int(number)] = column
    for number in sorted(dates.keys() & values.keys()):
        table.used |= dict.fromkeys((dates[number], values[number]), f"{kind}_schedule")
        yield dates[number], values[number]


def _day(argument: str, text: str, date_order: str | None) -> np.datetime64:
    parts = re.split("[-/.]", text)
    if date_order and len(parts[0]) < 3 and len(parts[2]) == 4:
        day, month = parts[:2] if date_order == "dmy" else parts[1::-1]
        text = f"{parts[2]}-{month}-{day}"
    return np.datetime64(to_date(argument, text), "D")


def _step(argument: str, day: np.datetime64, cell: Cell) -> _Step:
    has_sign = isinstance(cell, str) and "%" in cell
    text = cell.replace("%", "").replace(",", ".") if isinstance(cell, str) else cell
    return day, to_number(argument, text), has_sign


def _scaled(kind: str, numbers: Floats, has_sign: Any, units: str, face: float) -> Floats:
    """Converts a schedule's numbers to the unit of `Terms`. NaN where no unit makes sense."""
    if kind == "coupon":
        is_percent = (numbers[~has_sign] >= 0.5).any()
        is_percent |= units == "percent" and numbers.max() > 0.2
        rates = numbers / np.where(has_sign | is_percent, 100, 1)
        return np.where((rates >= 0) & (rates < 0.5), rates, np.nan)
    if kind == "sinking":
        # The instalments are shares of 1, amounts of money, or else per 100.
        are_shares = numbers.sum() <= 1 + 1e-9 and not has_sign.any()
        scale = 100 if are_shares else 100 / face if numbers.max() > 100 else 1
        return np.where((numbers >= 0) & (scale * numbers.sum() < 100.001), scale * numbers, np.nan)
    prices = numbers * np.where((numbers < 2) & ~has_sign, 100, 1)
    return np.where((prices > 2) & (prices < 250), prices, np.nan)


_OF_PRICES = Message("Its schedule must give each date once, with a price per 100 of face.")
_REQUIREMENTS = {
    "coupon": Message("Its `coupon_schedule` must give each date once, with a rate such as 5%."),
    "sinking": Message(
        "Its `sinking_schedule` must give each date once, with shares that add up to at most 100."
    ),
}
