"""Swap curves and par swap rates."""

import datetime as dt
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlrates import curves
from xlrates.data.cells import one_cell
from xlrates.tables import Rows
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Date, Each, Range, Text, Whole, read_line, read_number
from xlrates_udfs.cells.curve_fits import rates_for
from xlrates_udfs.cells.curves import Curve
from xlrates_udfs.cells.options import NO_OPTIONS, Options, choice_option, date_option
from xlrates_udfs.examples import Example, Sample
from xlrates_udfs.registry import CURVES_AND_BONDS, worksheet_function


def _read_tenor(argument: str, cell: one_cell.Cell) -> str | float:
    """Keeps a tenor as it is written, since 12M and 364D end on different days."""
    read = one_cell.to_text if isinstance(cell, str) else read_number
    return read(argument, cell)


Settlement: TypeAlias = Annotated[
    Date, "The date of the quotes and of the curve. A swap starts one or two business days later."
]
Market: TypeAlias = Annotated[Text, "The conventions: sofr, ftiie or tiie28."]

TENORS_IN = choice_option(
    "tenors_in",
    "What a bare number counts: years (default), months, or periods of 28 days.",
    ("years", "months", "periods"),
)
INTERPOLATION = choice_option(
    "interpolation",
    "Between tenors: log-linear in the discount factor (default), or linear in the zero rate.",
    ("log-linear", "linear"),
)
START = date_option("start", "The day on which a forward swap starts. Default: the spot date.")

_TENORS = Sample("SwapTenors", lambda: [["6M"], ["2Y"], ["5Y"], ["10Y"]])
_RATES = Sample("SwapQuotes", lambda: [[0.0428], [0.0414], [0.0406], [0.0407]])
_CURVE = Sample("SwapZeros", lambda: [["curve", "zero"], ["1Y", 0.042], ["10Y", 0.045]])
_DAY = dt.date(2025, 2, 10)


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example((_TENORS, _RATES, _DAY, "sofr"), 0.0404295255178, "QuantLib", at=(4, 1)),
    options=(INTERPOLATION, TENORS_IN, tables.UNITS),
)
def SwapCurve(
    tenors: Annotated[
        Any,
        Whole(lambda cells: [_read_tenor(*each) for each in read_line(cells)]),
        "The swaps' tenors, such as 1W, 18M, 10Y, 520W or 130x1. 1D is the overnight rate.",
    ],
    rates: Annotated[Range, "Their par rates. A blank leaves its tenor out."],
    settlement: Settlement,
    market: Market,
    options: Options = NO_OPTIONS,
    discount_curve: Annotated[
        Curve | None, "A curve block that discounts the swaps. The result then only projects."
    ] = None,
) -> Rows:
    """The block of continuous zero rates that reprices SOFR, F-TIIE or TIIE 28 swaps.

    Without `discount_curve`, the one curve both projects and discounts.
    """
    quotes, _ = rates_for(len(tenors), rates, options)
    given = options.keywords(INTERPOLATION, TENORS_IN)
    given["discount_curve"] = discount_curve
    return curves.swap_curve(tenors, quotes, np.datetime64(settlement), market, **given).as_block()


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example((_CURVE, _DAY, "5Y", "sofr"), 0.0436247519302, "QuantLib"),
    options=(START, TENORS_IN),
)
def SwapRate(
    curve: Annotated[Curve, "A curve block, such as SwapCurve gives."],
    settlement: Settlement,
    tenor: Annotated[Any, Each(_read_tenor), "The swap's tenor, such as 5Y, 260W or 65x1."],
    market: Market,
    options: Options = NO_OPTIONS,
) -> float:
    """The fixed rate at which a SOFR, F-TIIE or TIIE 28 swap is worth nothing."""
    given = options.keywords(START, TENORS_IN)
    return curves.swap_rate(curve, np.datetime64(settlement), tenor, market, **given)
