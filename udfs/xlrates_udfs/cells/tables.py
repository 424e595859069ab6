"""Histories, curve tables, bond tables and tenors in cells, through the library's one reader."""

import re
from functools import cache
from typing import Annotated, Any, TypeAlias, cast

import numpy as np

from xlrates import data
from xlrates.arrays import Floats
from xlrates.data.cells.one_cell import Cell, to_text
from xlrates.data.settings import CHOICES, Settings
from xlrates.errors import InputError
from xlrates.names import quote
from xlrates_udfs.cells.arguments import Each, Whole, line_of, read_line, read_number
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.options import NO_OPTIONS, Option, Options, choice_option
from xlrates_udfs.context import CALLER

# The help of each setting of the library's readers, by its key.
_HELP = {
    "units": "The unit of the rates. Default: inferred, where the rates leave no doubt.",
    "coupon_units": "The unit of the coupons. Default: inferred, where the coupons leave no doubt.",
    "tenor_units": "The unit of bare numbers in the header. Default: years.",
    "date_order": "How to read text such as 01/02/2024, where the other dates do not show it.",
    "decimal": "The decimal mark in text such as 1,234, where the other numbers do not show it.",
    "column": "Which of several series to read, by its header or its position.",
    "missing": "A further mark of a missing value, such as -999.",
    "columns": "The series to keep, by header, position or a pattern such as DGS*. To give a "
    "series its tenor, write LONG:30Y.",
}
_HOLDINGS_HELP = {
    "headers": "Our names for the bonds' columns, each after its header, as in Held:face, "
    "Tipo:ignore.",
    "market": "The conventions of the bonds that name no market.",
    "price_per": "The face amount that a price is quoted for. Default: 100, or for Mexican paper "
    "the face of one title.",
    "amounts_in": "The scale of faces and market values, such as 1000 for thousands. Default: as "
    "their headers say.",
    "spread_units": "The unit of the spreads. Default: inferred from that of the coupons.",
    "currency": "Keeps only the bonds in this currency.",
    "fx": "What a unit of each other currency is worth, such as USD:60, EUR:65.",
    "bad_rows": "With skip, unusable bonds are left out and counted; with proxy, they count by "
    "their market value and duration. Default: refuse.",
    "faces_in": "The scale of the faces alone, such as 1000, or the face of one unit of a "
    "quantity.",
    "values_in": "The scale of the market values alone, such as 1000 for thousands.",
    "face_of": "Whether a face beside a quantity is that of one title or of the whole position.",
    "value_basis": "Whether market values include accrued interest (dirty) or not (clean). "
    "Default: inferred.",
    "fx_quote": "Whether amounts are multiplied (direct) or divided (inverse) by the column "
    "`fx_rate`. Default: inferred.",
    "frequency_in": "Whether a frequency is months between coupons or coupons in a year.",
}
_CHOICES = CHOICES | {"bad_rows": ("refuse", "skip", "proxy")}


@cache
def _option(key: str) -> Option[Any]:
    """It takes a choice, a number or text, as the library's setting does."""
    help = (_HELP | _HOLDINGS_HELP).get(key, "")
    if key in _CHOICES:
        return choice_option(key, help, _CHOICES[key])
    is_number = Settings.__annotations__[key] == float | None
    return Option(key, help, read_number if is_number else to_text)


UNITS, COUPON_UNITS, TENOR_UNITS = map(_option, ("units", "coupon_units", "tenor_units"))
DATE_ORDER, DECIMAL, MISSING = map(_option, ("date_order", "decimal", "missing"))
COLUMN, COLUMNS, MARKET, BAD_ROWS = map(_option, ("column", "columns", "market", "bad_rows"))
HOLDINGS_OPTIONS = tuple(map(_option, _HOLDINGS_HELP))
SERIES_OPTIONS = (COLUMN, DATE_ORDER, DECIMAL, MISSING)
HISTORY_OPTIONS = (UNITS, COLUMN, DATE_ORDER, MISSING)
CURVE_OPTIONS = (UNITS, TENOR_UNITS, DATE_ORDER, MISSING, COLUMNS)
RATE_OPTIONS = (UNITS, TENOR_UNITS, *SERIES_OPTIONS)
BOND_OPTIONS = (COUPON_UNITS, DATE_ORDER, DECIMAL, *HOLDINGS_OPTIONS)
BOOK_OPTIONS = (*CURVE_OPTIONS, COUPON_UNITS, DECIMAL, *HOLDINGS_OPTIONS)
# No formula takes these three, so they need no help.
_OPENING_OPTIONS = tuple(map(_option, ("sheet", "encoding", "separator")))
# The import button's.
FILE_OPTIONS = (*RATE_OPTIONS, COUPON_UNITS, COLUMNS, *HOLDINGS_OPTIONS, *_OPENING_OPTIONS)


def settings(options: Options) -> Settings:
    """The keywords for the library's readers."""
    given = options.keywords(*(option for option in FILE_OPTIONS if option is not BAD_ROWS))
    return cast(Settings, {**given, "date_system": CALLER.get().date_system})


def history(cells: Cells, options: Options = NO_OPTIONS) -> "data.RateHistory":
    return data.read_history(cells.rows, argument=cells.argument, **settings(options))


def curves(cells: Cells, options: Options = NO_OPTIONS) -> "data.CurveHistory":
    return data.read_curves(cells.rows, argument=cells.argument, **settings(options))


def dated_table(cells: Cells, options: Options = NO_OPTIONS) -> "data.DatedTable":
    return data.read_dated_table(cells.rows, argument=cells.argument, **settings(options))


def series(cells: Cells, options: Options = NO_OPTIONS) -> Floats:
    return data.read_series(cells.rows, argument=cells.argument, **settings(options))


def bonds(cells: Cells, options: Options = NO_OPTIONS, units_apply: bool = False) -> "data.Bonds":
    """The holdings with their bad rows. With `units_apply`, `units` is that of the coupons."""
    given = settings(options)
    if units_apply:
        given["coupon_units"] = options[COUPON_UNITS] or options[UNITS]
    return data.read_bonds(cells.rows, argument=cells.argument, keep_bad_rows=True, **given)


def skips_bad_rows(options: Options) -> bool:
    return options[BAD_ROWS] == "skip"


def rates(
    cells: Cells, options: Options = NO_OPTIONS, has_outliers: bool = False
) -> tuple[Floats, str]:
    """One curve's rates as decimals, NaN where missing, and the unit they were in."""
    from xlrates.data.tables.single_curve import read_yields

    line_of(cells)  # refuses several rows and columns
    return read_yields(cells.argument, cells.rows, settings(options), has_outliers)


def read_tenor(argument: str, cell: Cell) -> float:
    # A number passes as it is, for the function to judge, and without loading the parser.
    if (type(cell) is float and cell - cell == 0) or (type(cell) is int and abs(cell) < 2**53):
        return float(cell)
    return data.parse_tenor(argument, cell)


def read_tenor_list(cells: Cells) -> Floats:
    return np.array([t for name, cell in read_line(cells) for t in _tenors_in(name, cell)])


def tenors_option(key: str, help: str) -> Option[Any]:
    """An option such as "tenors=3M, 1Y, 10Y", as an array of years."""
    return Option(key, help, lambda name, cell: np.array(_tenors_in(name, cell)))


def _tenors_in(argument: str, cell: Cell) -> list[float]:
    if not isinstance(cell, str):
        return [read_tenor(argument, cell)]
    # A space separates two tenors only before a number, so that "3 Mo" stays whole.
    parts = re.split(r"(?:[;|]|,\s|,(?!\d)|(?<!\d),|\s(?=\.?\d))", cell.strip())
    if len(parts) == 1 and not re.fullmatch(r"0,\d+\D*", parts[0]):
        if re.fullmatch(r"\d+,(5|25|75)\D*", parts[0]):
            raise InputError(
                "{argument} is {value}, which can be one tenor or two. Write a decimal point, or "
                "a space after the comma.",
                argument=argument,
                value=quote(cell),
            )
        parts = parts[0].split(",")
    return [data.parse_tenor(argument, part) for part in list(filter(str.strip, parts)) or [cell]]


Tenors: TypeAlias = Annotated[Floats, Each(read_tenor, np.float64)]
TenorList: TypeAlias = Annotated[Floats, Whole(read_tenor_list)]
