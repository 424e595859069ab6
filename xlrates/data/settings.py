"""The keywords that say how to read a table, and the advice that names them in messages."""

import re
from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any, Self, TypedDict

from xlrates.entry_points import refuse_unknown
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose, quote

CHOICES = {
    "units": ("decimal", "percent", "bp"),
    "coupon_units": ("decimal", "percent", "bp"),
    "tenor_units": ("years", "months", "days"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "spread_units": ("decimal", "percent", "bp"),
    "market": ("us-treasury", "gilt", "mexico", "dominican", "sofr", "ftiie", "tiie28"),
    "face_of": ("title", "position"),
    "value_basis": ("clean", "dirty"),
    "fx_quote": ("direct", "inverse"),
    "frequency_in": ("months", "year"),
}


class Settings(TypedDict, total=False):
    """The keywords of every reader. One that is None or absent is inferred."""

    units: str | None  # of rates
    coupon_units: str | None
    tenor_units: str | None  # of the bare numbers in a header
    date_order: str | None  # of 01/02/2024, where the other dates do not show it
    decimal: str | None  # the mark in 1,234, where the other numbers do not show it
    column: str | None  # the series to take, by its header or its position from 1
    columns: str | None  # the series to keep, such as "DGS*" or "2Y, LONG:30Y"
    headers: str | None  # what a bond table's columns are, such as "Held:face, Tipo:ignore"
    spread_units: str | None
    market: str | None  # the conventions of the bonds that name none
    price_per: float | None  # the face that a price is for
    amounts_in: float | None  # what one unit of a face or a market value stands for
    faces_in: float | None  # the same for the faces alone, or for a quantity with no face
    values_in: float | None  # and for the market values alone
    face_of: str | None  # what a face beside a quantity is the face of
    value_basis: str | None  # whether market values include accrued interest
    fx_quote: str | None  # whether an exchange rate multiplies or divides
    frequency_in: str | None  # what a bare number under a frequency counts
    currency: str | None  # the one currency to keep
    fx: str | None  # what a unit of each currency is worth, such as "USD:60, EUR:65"
    missing: str | None  # a further mark of a missing value, such as -999.99
    sheet: str | None
    encoding: str | None
    separator: str | None
    date_system: int  # of serial numbers: 1900 or 1904
    flags: dict[str, str]  # for messages: the command-line flag that stands for each keyword


def checked(settings: Mapping[str, Any]) -> Settings:
    """The settings, with each choice in our spelling, and a list or a dict as an option's text."""
    refuse_unknown(settings, Settings.__annotations__)
    given: Any = {key: _checked_value(key, value) for key, value in settings.items()}
    if given.get("date_system", 1900) not in (1900, 1904):
        raise InputError("`date_system` must be 1900 or 1904.")
    return Settings(**given)


def _checked_value(key: str, value: Any) -> Any:
    if value is None or key == "flags":
        return value
    if key in CHOICES:
        return choose(key, value, CHOICES[key])
    if key in ("columns", "headers", "fx") and isinstance(value, Mapping | list | tuple):
        items = [f"{a}:{b}" for a, b in value.items()] if isinstance(value, Mapping) else value
        return (", " if key == "fx" else "|").join(map(str, items))
    if not isinstance(value, str | Number):
        raise InputError(
            "{argument} is {value}, but must be text or a number.", argument=key, value=quote(value)
        )
    return str(value) if key in ("encoding", "separator", "currency") else value


class Advice(str):
    """A setting as the user would type it, which still knows its parts."""

    key: str
    value: str
    flag: str | None

    def __new__(cls, key: str, value: str, flag: str | None = None) -> Self:
        joint = "=" if re.match(r"-(?![\d.]+$)", value) else " "
        for_shell = value if re.fullmatch(r"[\w.,:/+-]+", value) else f'"{value}"'
        text = f"{flag}{joint}{for_shell}" if flag else f"{key}={value}"
        setting = super().__new__(cls, text)
        setting.key, setting.value, setting.flag = key, value, flag
        return setting

    def __getnewargs__(self) -> tuple[str, str, str | None]:  # type: ignore[override]
        return self.key, self.value, self.flag


def advice(settings: Settings, key: str, *values: str) -> Message:
    """How to give a setting, to follow "Add": as an option, or as a flag in a command."""
    flag = settings.get("flags", {}).get(key)
    first: str = Advice(key, values[0], flag)
    for other in values[1:]:
        first = Message("{first} or {second}", first=first, second=Advice(key, other, flag))
    if flag:
        return Message("the flag {setting}", setting=first)
    return Message("the option {setting}", setting=first)


def pasted(settings: Sequence[Advice]) -> Message:
    """Several settings as one text, to follow "add"."""
    if settings[0].flag:
        return Message("the flags {settings}", settings=" ".join(settings))
    return Message("the options {settings}", settings="; ".join(settings))
