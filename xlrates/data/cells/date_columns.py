"""Columns of dates, where the cells together show the order of day and month, and the century."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.data.cells.addressed_sheet import Sheet
from xlrates.data.cells.date_text import DateText, parse_date_text
from xlrates.data.cells.number_text import parse_numeral
from xlrates.data.cells.one_cell import LAST_SHORT_YEAR, Cell, as_float, full_year, to_serial
from xlrates.errors import InputError
from xlrates.names import quote

NO_DATE = np.datetime64("NaT", "D")
_UNIX_EPOCH = dt.date(1970, 1, 1)
_YEARS = (1700, 2200)
_SERIALS = (2201, 110_000)  # 1906 to 2201
_LAST_OBSERVED_YEAR = 2049


class _Written(NamedTuple):
    """The dates of a column that are text."""

    positions: Ints
    rows: Ints  # in the sheet
    parts: Ints  # three for each
    is_open: Bools  # whether the order of day, month and year is still to be found


def is_date_number(number: float) -> bool:
    """Whether it is a year, a serial number, yyyymm or yyyymmdd."""
    first, last = _YEARS
    return (
        first <= number <= _SERIALS[1]
        or (first <= number // 100 <= last and 1 <= number % 100 <= 12)
        or (first <= number // 10_000 <= last and 1 <= number // 100 % 100 <= 12)
    )


def date_number(cell: Cell) -> float:
    """The number in a cell that may stand for a date, or NaN."""
    if not isinstance(cell, str):
        return as_float(cell)
    numeral = parse_numeral(cell)
    return numeral.value if numeral and not numeral.is_percent else math.nan


def read_dates(
    sheet: Sheet, column: int, rows: Sequence[int], are_maturities: bool = False
) -> Dates:
    """A date for each of `rows`, NaT where the cell is none."""
    cells = sheet.cells(column, rows)
    if set(map(type, cells)) == {dt.date}:
        days = np.fromiter(map(dt.date.toordinal, cells), np.int64)  # type: ignore[arg-type]
        return (days - _UNIX_EPOCH.toordinal()).astype("datetime64[D]")
    dates: Dates = np.full(len(cells), NO_DATE)
    numbers = np.full(len(cells), np.nan)
    ordinals: dict[int, int] = {}
    texts: dict[int, DateText] = {}
    for position, cell in enumerate(cells):
        if type(cell) is float:
            numbers[position] = cell
        elif isinstance(cell, dt.date):
            ordinals[position] = cell.toordinal()
        elif isinstance(cell, str) and (text := parse_date_text(cell)):
            texts[position] = text
        elif cell is not None:
            numbers[position] = date_number(cell)
    if not np.isnan(numbers).all():
        dates = _from_numbers(numbers, sheet.settings.get("date_system", 1900), are_maturities)
    days = np.array(list(ordinals.values()), dtype=np.int64) - _UNIX_EPOCH.toordinal()
    dates[list(ordinals)] = days.astype("datetime64[D]")
    if texts:
        table = np.array(list(map(tuple, texts.values())), dtype=np.int64)
        positions = np.array(list(texts))
        written = _Written(positions, np.asarray(rows)[positions], table[:, :3], table[:, 3] == 1)
        dates[written.positions] = _from_texts(sheet, column, written, are_maturities)
        _refuse_half_converted(sheet, column, dates, written)
        if not are_maturities and _lack_years(written):
            dates[written.positions] = NO_DATE
    return dates


def compose(years: Ints, months: Ints, days: Ints | int) -> Dates:
    """Returns the dates with those parts, and NaT where there is no such day."""
    starts = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    dates = starts.astype("datetime64[D]") + (np.asarray(days) - 1).astype("timedelta64[D]")
    exists = (months >= 1) & (months <= 12) & (dates.astype("datetime64[M]") == starts)
    return np.where(exists, dates, NO_DATE)


def _from_numbers(numbers: Floats, date_system: int, are_maturities: bool) -> Dates:
    whole = np.where((numbers > 0) & (numbers < 1e8), numbers, 0).astype(np.int64)
    first, last = _YEARS

    def is_year(years: Ints) -> Bools:
        return (years >= first) & (years <= last) & (whole == numbers)

    is_serial = (whole >= _SERIALS[0]) & (whole <= _SERIALS[1])
    serials = (whole - int(to_serial(_UNIX_EPOCH, date_system))).astype("datetime64[D]")
    dates = np.where(is_serial, serials, NO_DATE)
    if (is_date := is_year(whole // 10_000)).any():
        dates[is_date] = compose(whole // 10_000, whole // 100 % 100, whole % 100)[is_date]
    if not are_maturities and np.isnat(dates).all():
        if (is_date := is_year(whole // 100)).any():
            dates[is_date] = compose(whole // 100, whole % 100, 1)[is_date]
        elif (is_date := is_year(whole)).any():
            dates[is_date] = compose(whole, np.ones_like(whole), 1)[is_date]
    return dates


def _from_texts(sheet: Sheet, column: int, written: _Written, are_maturities: bool) -> Dates:
    if not written.is_open.any():
        return _in_order(written, "ymd", are_maturities)
    stated = _order_in_header(sheet, column) or sheet.settings.get("date_order")
    readings = {order: _in_order(written, order, are_maturities) for order in ("dmy", "mdy", "ymd")}
    failures = {order: int(np.isnat(dates).sum()) for order, dates in readings.items()}
    fewest = min(failures.values())
    if stated and failures[stated] == fewest:
        return readings[stated]
    # Hardly anybody writes 24/12/31, so it is a candidate only if it draws the dates together.
    spans = {order: _span(dates) for order, dates in readings.items()}
    if are_maturities or spans["ymd"] >= min(spans["dmy"], spans["mdy"]):
        del failures["ymd"]
    orders = [order for order, count in failures.items() if count == min(failures.values())]
    differ = np.any([readings[o].view("i8") != readings[orders[0]].view("i8") for o in orders], 0)
    if not differ.any():
        return readings[orders[0]]
    if not are_maturities and (even := _only_even_one([readings[o] for o in orders])) is not None:
        return even
    row = int(written.rows[differ.argmax()])
    raise InputError(
        "{argument} is {value}, and the other dates do not show which part is the day and which "
        "the month. Add {advice}.",
        argument=sheet.place(row, column),
        value=quote(sheet.rows[row][column]),
        advice=sheet.advice("date_order", *orders),
    )


def _order_in_header(sheet: Sheet, column: int) -> str | None:
    """Returns the order of the parts that a header such as "Fecha (dd/mm/aaaa)" states."""
    texts = " ".join(c.lower() for c in sheet.columns[column][:60] if isinstance(c, str))
    match = re.search(r"\b(dd\Wmm|mm\Wdd)\W(yy|aa|jj)", texts)
    return None if not match else "dmy" if match[1].startswith("dd") else "mdy"


def _lack_years(written: _Written) -> bool:
    """Whether the texts are days with no year, such as Jan 30, Jan 31 and Feb 01.

    Jan 30 alone would be read as January 2030.
    """
    years, months, days = written.parts.T
    if written.is_open.any() or (years > 31).any() or (days > 1).any() or len(years) < 4:
        return False
    return bool(np.mean(months[1:] == months[:-1]) > 0.5 and len(set(months.tolist())) > 1)


def _in_order(written: _Written, order: str, are_maturities: bool) -> Dates:
    arranged = written.parts[:, DateText(0, 1, 2, is_open=True).in_order(order)]
    years, months, days = np.where(written.is_open[:, None], arranged, written.parts).T
    if (is_short := years < 100).any():
        last = LAST_SHORT_YEAR if are_maturities else _last_year(np.unique(years[is_short]))
        years = np.where(is_short, last - (last - years) % 100, years)
    return compose(years, months, days)


def _last_year(short_years: Ints) -> int:
    """Returns the last year of a history whose years have two digits.

    A history is one run of years, so it ends where the longest run of absent years begins.
    """
    gaps = np.diff(short_years, append=short_years[0] + 100)
    return full_year(int(short_years[gaps.argmax()]), _LAST_OBSERVED_YEAR)


def _gaps(dates: Dates) -> Ints:
    return np.asarray(np.diff(np.unique(dates[~np.isnat(dates)])), np.int64)


def _span(dates: Dates) -> float:
    return math.inf if np.isnat(dates).any() else float(_gaps(dates).sum())


def _only_even_one(readings: list[Dates]) -> Dates | None:
    """Returns the one reading whose dates are evenly spaced, if only one is.

    The first of every month is evenly spaced, and the first twelve days of each January are not.
    """
    gaps = [_gaps(dates) for dates in readings]
    if min(map(len, gaps)) < 5:
        return None
    unevenness = np.array([each.max() / each.min() for each in gaps])
    best, second = np.sort(unevenness)[:2]
    return readings[int(unevenness.argmin())] if best <= 6 and second > 20 else None


def _refuse_half_converted(sheet: Sheet, column: int, dates: Dates, written: _Written) -> None:
    """Refuses a column whose days and months a spreadsheet has swapped.

    One that expects the other order converts the dates with a day up to 12, and leaves the rest as
    text.
    """
    left_as_text = written.parts[written.is_open, :2].max(axis=1)
    is_converted = ~np.isnat(dates)
    is_converted[written.positions] = False
    if is_converted.sum() < 3 or left_as_text.size < 2 or left_as_text.min() <= 12:
        return
    converted = dates[is_converted]
    steps = np.diff(dates[~np.isnat(dates)].view(np.int64))
    is_in_order = (steps >= 0).all() or (steps <= 0).all()
    if not is_in_order and (converted - converted.astype("datetime64[M]")).view("i8").max() < 12:
        row = int(written.rows[written.is_open.argmax()])
        raise InputError(
            "{argument} is the text {value}, while every date with a day up to 12 is a real date. "
            "The spreadsheet has probably swapped their days and months. Import the original "
            "file again with the Import button, or correct the dates.",
            argument=sheet.place(row, column),
            value=quote(sheet.rows[row][column]),
        )
