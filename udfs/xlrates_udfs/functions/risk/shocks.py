"""Sensitivities and stress losses of a book of bonds."""

from typing import Annotated

from xlrates import risk
from xlrates.tables import Rows, block
from xlrates_udfs.cells import issuers, tables
from xlrates_udfs.cells import risk as shared
from xlrates_udfs.cells.arguments import NumberList, Text
from xlrates_udfs.cells.options import NO_OPTIONS, Options, choice_option
from xlrates_udfs.cells.risk import Bonds, CurvesOrBlock
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import PORTFOLIO_RISK, worksheet_function
from xlrates_udfs.samples.risk import BOOK, CURVES

BASEL_OPTIONS = (
    shared.CALIBRATION,
    *shared.SHOCK_SIZES,
    choice_option(
        "shock_at",
        "Shocks each payment at its own term (default), or each bond's yield at its maturity.",
        ("payment", "maturity"),
    ),
    shared.SHOCKS,
)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES), 2.3805895505, "QuantLib", at=(2, 2), tolerance=1e-7),
    options=(*shared.VALUE_OPTIONS, shared.MAPPING, shared.FACTORS, *tables.BOOK_OPTIONS),
)
def KeyRateDurations(bonds: Bonds, curves: CurvesOrBlock, options: Options = NO_OPTIONS) -> Rows:
    """The book's duration and DV01 at each tenor, and its value mapped by modified duration.

    The columns add up to the book's duration, DV01 and value.
    """
    book = shared.portfolio(bonds, curves, options)
    return risk.key_rate_durations(book).as_table(labelled=False).rows()


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, 0.01), 96780.6113441, "QuantLib", at=(1, 2)),
    options=(shared.CAPITAL, *shared.VALUE_OPTIONS, *tables.BOOK_OPTIONS, issuers.ISSUER),
)
def PortfolioShock(
    bonds: Bonds,
    curves: CurvesOrBlock,
    shifts: Annotated[NumberList, "Parallel shifts, as decimals: 0.01 is 100 basis points."],
    options: Options = NO_OPTIONS,
) -> Rows:
    """The book's loss under each parallel shift, by duration and convexity and by repricing."""
    book = shared.portfolio(bonds, curves, options, by_issuer=True)
    approximate = risk.parallel_shocks(book, None, shifts, valuation="delta-gamma")
    full = risk.parallel_shocks(book, None, shifts)
    return full.as_table(options[shared.CAPITAL], approximate).rows()


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, "MXN"), 30718.8729054, "QuantLib", at=(3, 1)),
    options=(*BASEL_OPTIONS, shared.CAPITAL, *shared.VALUE_OPTIONS, *tables.BOOK_OPTIONS),
)
def IRRBBShocks(
    bonds: Bonds,
    curves: CurvesOrBlock,
    currency_code: Annotated[
        Text, "One of Basel's 21 currencies, such as MXN. Any other needs its sizes in `options`."
    ],
    options: Options = NO_OPTIONS,
) -> Rows:
    """The book's loss of economic value under Basel's six interest-rate shocks.

    In a book of several currencies each takes its own shocks, and their losses are netted.
    """
    from xlrates.risk.shocks import in_currency

    held, _ = shared.book(bonds, curves, options)
    base = in_currency(held, currency_code, shared.settings(options)).base_currency
    book = shared.portfolio(bonds, curves, options, base_currency=base)
    losses = risk.irrbb_shocks(book, None, currency_code, **options.keywords(*BASEL_OPTIONS))
    return losses.as_table(options[shared.CAPITAL]).rows() + block({}, losses.warnings)
