"""The overnight rates and price indexes that floaters and linkers follow."""

import datetime as dt
from typing import Annotated

from xlrates import bonds as library
from xlrates.arrays import Floats
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Dates, Range
from xlrates_udfs.cells.options import NO_OPTIONS, Options, choice_option, integer_option
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import CURVES_AND_BONDS, worksheet_function
from xlrates_udfs.samples import indexes as samples

COMPOUNDED_OPTIONS = (
    choice_option(
        "compounding",
        "Whether the rate compounds on business days (default), as SOFR does, or on calendar "
        "days, as for Bondes.",
        ("business", "calendar"),
    ),
    integer_option("year", "The days in a year: 360 (default) or 365."),
    choice_option(
        "market", "Requires a rate on each of this market's business days.", tables.MARKET.choices
    ),
)
RATIO_OPTIONS = (
    integer_option(
        "lag",
        "The months by which a monthly index lags. Default: 3. With 8, it is not interpolated.",
    ),
    integer_option(
        "decimals",
        "The decimals to which the ratio is rounded. Default: 5 for an interpolated index, and "
        "otherwise no rounding.",
    ),
)

# The arguments of the examples.
_SOFR_PERIOD = (samples.OVERNIGHT, dt.date(2025, 1, 9), dt.date(2025, 1, 15))
_TIPS = (samples.CPI, dt.date(1998, 10, 15), dt.date(1998, 1, 15))


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example(_SOFR_PERIOD, 0.04311033297229372, "QuantLib"),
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
    example=Example(_TIPS, 1.01074, "31 CFR 356, Appendix B"),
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
    table, keywords = tables.dated_table(index_history, options), options.keywords(*RATIO_OPTIONS)
    return library.index_ratio(table, None, settlement, base_date, **keywords)
