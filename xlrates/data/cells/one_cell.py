"""One cell as a number, a date or text."""

import datetime as dt
import math
from decimal import Decimal
from numbers import Real
from typing import TypeAlias

from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import fold, quote

Cell: TypeAlias = float | int | str | bool | dt.date | None
Grid: TypeAlias = list[list[Cell]]

ERROR_NAMES = (
    "#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A", "#GETTING_DATA", "#SPILL!",
    "#CONNECT!", "#BLOCKED!", "#UNKNOWN!", "#FIELD!", "#CALC!", "#BUSY!",
)  # fmt: skip
# As Spanish Excel and LibreOffice write them into a text file.
_SAVED_ERRORS = ("#¡", "#¿", "Err:5", "#####")
UNCALCULATED = "#NOT_CALCULATED!"  # stands for a formula that was saved without its value
_ERROR_STARTS = (*ERROR_NAMES, *_SAVED_ERRORS, UNCALCULATED)
_MISSING = frozenset(
    {
        "", ".", "..", "...", "-", "--", "---", "\u2013", "\u2014", "#n/a", "#n/d", "#n/a n/a",
        "n/e", "n.e.", "nd", "n/d", "n.d.", "n.d", "s/d", "s/i", "na", "n/a", "n.a.", "n.a", "nc",
        "nan", "null", "none", "<na>", "\\n", "bank holiday", "holiday", "feriado",
    }
)  # fmt: skip
_EPOCHS = {1900: dt.date(1899, 12, 30), 1904: dt.date(1904, 1, 1)}
# Before it, Excel's serial numbers count a 29 February 1900 that never was.
_FIRST_SERIALS = {1900: 61, 1904: 1}
# A year of two digits in a maturity or an argument is read as 1980 to 2079.
LAST_SHORT_YEAR = 2079


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_missing(cell: object) -> bool:
    if type(cell) is float:
        return cell != cell
    if isinstance(cell, str):
        return fold(cell) in _MISSING
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def is_error(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip().startswith(_ERROR_STARTS)


def refuse_error_cell(argument: str, cell: object) -> None:
    if is_error(cell):
        raise InputError(
            "{argument} holds the error {error}. Correct that cell first.",
            argument=argument,
            error=str(cell).split()[0][:20],
        )


def as_float(cell: object) -> float:
    """NaN unless the cell is a finite number. TRUE and FALSE are not numbers."""
    if type(cell) is float:
        return cell if math.isfinite(cell) else math.nan
    if isinstance(cell, bool) or not isinstance(cell, float | Real | Decimal):
        return math.nan
    try:
        number = float(cell)
    except (OverflowError, ValueError):
        return math.nan
    return number if math.isfinite(number) else math.nan


def to_number(argument: str, cell: object) -> float:
    number = _text_to_number(argument, cell) if isinstance(cell, str) else as_float(cell)
    if math.isnan(number):
        raise number_error(argument, cell)
    return number


def requirement_error(argument: str, cell: object, requirement: Message) -> InputError:
    return InputError(
        "{argument} is {value}, but must be {requirement}.",
        argument=argument,
        value=quote(cell),
        requirement=requirement,
    )


def number_error(argument: str, cell: object) -> InputError:
    refuse_error_cell(argument, cell)
    return requirement_error(argument, cell, Message("a number"))


def _text_to_number(argument: str, text: str) -> float:
    from xlrates.data.cells.number_text import hundredth, parse_numeral

    numeral = parse_numeral(text)
    if numeral is None:
        return math.nan
    if numeral.if_grouped is None or numeral.mark == ".":
        return hundredth(numeral.value) if numeral.is_percent else numeral.value
    if numeral.if_grouped % 1000 == 0:
        return numeral.if_grouped
    raise InputError(
        "{argument} is {value}, which can mean {small:g} or {large:g}. Type one of those.",
        argument=argument,
        value=quote(text),
        small=numeral.value,
        large=numeral.if_grouped,
    )


def to_date(argument: str, cell: object, date_system: int = 1900) -> dt.date:
    if isinstance(cell, dt.date) and cell == cell:  # pandas' NaT is a date unequal to itself
        return dt.date(cell.year, cell.month, cell.day)
    if isinstance(cell, str):
        date = _text_to_date(argument, cell, date_system)
    else:
        date = number_to_date(as_float(cell), date_system)
    if date is None:
        raise date_error(argument, cell)
    return date


def date_error(argument: str, cell: object) -> InputError:
    refuse_error_cell(argument, cell)
    return requirement_error(argument, cell, Message("a date, such as 2024-12-31"))


def number_to_date(number: float, date_system: int) -> dt.date | None:
    """Reads a serial number or yyyymmdd. Returns None for any other number."""
    if 10_000_101 <= number <= 99_991_231 and number.is_integer():
        return existing_date(int(number) // 10_000, int(number) // 100 % 100, int(number) % 100)
    # A lone 2030 is a year, and 203012 a month: as serial numbers they fall in 1905 and 2455.
    if 1900 <= number <= 2200 or 190_001 <= number <= 220_012:
        return None
    if _FIRST_SERIALS[date_system] <= number < to_serial(dt.date.max, date_system) + 1:
        return _EPOCHS[date_system] + dt.timedelta(days=int(number))
    return None


def existing_date(year: int, month: int, day: int) -> dt.date | None:
    try:
        return dt.date(year, month, day)
    except ValueError:
        return None


def full_year(year: int, last: int = LAST_SHORT_YEAR) -> int:
    """For a year of two digits, the latest one up to `last` that ends in them."""
    return year if year >= 100 else last - (last - year) % 100


def _text_to_date(argument: str, text: str, date_system: int) -> dt.date | None:
    from xlrates.data.cells.date_text import parse_date_text
    from xlrates.data.cells.number_text import parse_numeral

    written = parse_date_text(text)
    if written is None:
        numeral = parse_numeral(text)
        number = numeral.value if numeral and not numeral.is_percent else math.nan
        return number_to_date(number, date_system)
    readings = map(written.in_order, ("dmy", "mdy"))
    dates = sorted(filter(None, {existing_date(full_year(y), m, d) for y, m, d in readings}))
    if len(dates) > 1:
        raise InputError(
            "{argument} is {value}, which can mean {first} or {second}. Type one of those.",
            argument=argument,
            value=quote(text),
            first=dates[0].isoformat(),
            second=dates[1].isoformat(),
        )
    return dates[0] if dates else None


def to_serial(date: dt.date, date_system: int = 1900) -> float:
    return float(date.toordinal() - _EPOCHS[date_system].toordinal())


def to_text(argument: str, cell: object) -> str:
    refuse_error_cell(argument, cell)
    return as_text(cell)


def as_text(cell: object) -> str:
    """A cell as a label: "" for a blank, and 5 rather than 5.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()
