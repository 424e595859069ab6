"""Interest-rate risk in the banking book."""

from typing import Annotated, TypeAlias

import numpy as np

from xlrates import risk
from xlrates.tables import Rows
from xlrates_udfs.cells import risk as shared
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Date, Range, Text
from xlrates_udfs.cells.options import (
    NO_OPTIONS,
    Options,
    choice_option,
    number_option,
    switch_option,
)
from xlrates_udfs.cells.risk import CurvesOrBlock
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import PORTFOLIO_RISK, worksheet_function
from xlrates_udfs.samples.risk import BANK, CURVES, LAST_DATE

Balance: TypeAlias = Annotated[
    Range,
    "A table of bonds whose column `side` is asset or liability. It may have the columns "
    "`core_share`, `core_maturity`, `prepayment`, `early_withdrawal` and `pass_through`.",
]

FLOOR = number_option("floor", "No shock takes a rate under this, such as 0 or -1%. Default: none.")
BUCKETS = switch_option(
    "buckets", "With true, each cash flow is at its bucket's midpoint, and not at its own date."
)
STANDARD = choice_option(
    "standard",
    "basel (default), or eu: gains count by half, rates have a floor, and income is tested too.",
    ("basel", "eu"),
)
LADDER = choice_option(
    "by",
    "repricing (default), or liquidity: the cash flows of each currency, in its own amounts.",
    ("repricing", "liquidity"),
)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(
        (BANK, CURVES, "USD", "rates=zero"), 748142.397404, "Basel's formula", at=(1, 1)
    ),
    options=(
        shared.CAPITAL, FLOOR, BUCKETS, shared.CALIBRATION, *shared.SHOCK_SIZES, shared.SHOCKS,
        shared.DATE, shared.RATES, shared.BASE_CURVE, shared.STRICT, *shared.CURVE_MEANING,
        shared.WORST_DATE, STANDARD, *tables.BOOK_OPTIONS,
    ),
    cached=True,
)  # fmt: skip
def IRRBBReport(
    bonds: Balance,
    curves: CurvesOrBlock,
    currency_code: Annotated[Text, "The currency of the total, and of the rows that name none."],
    options: Options = NO_OPTIONS,
) -> Rows:
    """A bank's loss of economic value and of a year's interest income under Basel's shocks.

    A loss is positive. With several currencies, only those that lose are added. The option
    `capital`, which is Tier 1, adds the outlier test.
    """
    from xlrates.risk.shocks import with_own_sizes

    sizes = [options[each] for each in shared.SHOCK_SIZES]
    book, settings = shared.book(bonds, curves, options), shared.settings(options)
    shocks = with_own_sizes(options[shared.SHOCKS] or {}, currency_code, sizes)
    keywords = options.keywords(shared.CALIBRATION, FLOOR, BUCKETS, STANDARD)
    result = risk.irrbb_report(*book, currency_code, settings, shocks=shocks, **keywords)
    return result.as_block(options[shared.CAPITAL]) + shared.finding_rows(result.findings)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BANK, LAST_DATE), -4_100_000.0, "Basel's formula", at=(1, 5)),
    options=(LADDER, *tables.BOND_OPTIONS),
    cached=True,
)
def RepricingGap(
    bonds: Balance,
    settlement: Annotated[Date, "The date of the balance sheet."],
    options: Options = NO_OPTIONS,
) -> Rows:
    """The principal that is repaid or takes a new rate in each of Basel's time buckets.

    Basel's notional repricing cash flow is the gap plus the net interest.
    """
    slot = risk.liquidity_ladder if options[LADDER] == "liquidity" else risk.repricing_gap
    book, date = tables.bonds(bonds, options), np.datetime64(settlement)
    result = slot(book, date, tables.skips_bad_rows(options))
    return result.as_table().rows() + shared.finding_rows(result.findings)
