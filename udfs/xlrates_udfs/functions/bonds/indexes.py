"""The overnight rates and price indexes that floaters and linkers follow."""

import datetime as dt
from typing import Annotated

import numpy as np

from xlrates import bonds as library
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Dates, Range
from xlrates_udfs.cells.options import NO_OPTIONS, Options, choice_option, integer_option
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import CURVES_AND_BONDS, worksheet_function
from xlrates_udfs.samples import indexes as samples

COMPOUNDED_OPTIONS = (
    choice_option(
        "compounding",
        "On business days (default), as SOFR does, or on calendar days, as Bondes do.",
        ("business", "calendar"),
    ),
    integer_option("year", "The days in a year: 360 (default) or 365."),
    choice_option(
        "market", "Requires a rate on each of this market's business days.", tables.MARKET.choices
    ),
)
RATIO_OPTIONS = (
    integer_option(
        "lag", "Months by which a monthly index lags. Default: 3. With 8, no interpolation."
    ),
    integer_option(
        "decimals", "Rounds the ratio. Default: 5 for an interpolated index, else not at all."
    ),
)


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example(
        (samples.OVERNIGHT, dt.date(2025, 1, 9), dt.date(2025, 1, 15)),
        0.04311033297229372,
        "QuantLib",
    ),
    options=(*COMPOUNDED_OPTIONS, *tables.HISTORY_OPTIONS),
)
def CompoundedRate(
    history: Annotated[Range, "Dates and overnight rates, in any order."],
    start: Annotated[Dates, "The first day that earns interest."],
    finish: Annotated[Dates, "The day on which the period ends, which earns none."],
    options: Options = NO_OPTIONS,
) -> Floats:
    """An overnight rate compounded over a period, as a simple annual rate on actual/360."""
    rates = tables.history(history, options)
    return library.compounded_rate(rates, start, finish, **options.keywords(*COMPOUNDED_OPTIONS))


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example(
        (samples.CPI, dt.date(1998, 10, 15), dt.date(1998, 1, 15)),
        1.01074,
        "31 CFR 356, Appendix B",
    ),
    options=(*RATIO_OPTIONS, *tables.SERIES_OPTIONS),
)
def IndexRatio(
    index_history: Annotated[
        Range, "Dates and levels of a monthly CPI, or of a daily index such as the UDI."
    ],
    settlement: Annotated[Dates, "The date for which the ratio is wanted."],
    base_date: Annotated[Dates, "The date from which the bond is indexed."],
    options: Options = NO_OPTIONS,
) -> Floats:
    """A linker's index ratio, from monthly CPI as for TIPS, or from a daily index."""
    table = tables.dated_table(index_history, options)
    if len(table.names) > 1:
        raise InputError(
            "index_history has the series {names}. Choose one with the option column.",
            names=", ".join(table.names[:15]),
        )
    is_known = ~np.isnan(table.values[:, 0])
    index = table.dates[is_known], table.values[is_known, 0]
    return library.index_ratio(*index, settlement, base_date, **options.keywords(*RATIO_OPTIONS))
