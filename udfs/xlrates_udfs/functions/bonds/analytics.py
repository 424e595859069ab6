"""Bond prices, yields and sensitivities."""

import datetime as dt
from dataclasses import replace
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlrates import bonds as library
from xlrates import checks, data, limits
from xlrates.arrays import Floats, Texts
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.tables import Rows
from xlrates_udfs.cells import issuers, tables
from xlrates_udfs.cells.arguments import Date, Dates, Each, Numbers, Range, default
from xlrates_udfs.cells.curves import is_block, read_curve, with_rates
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.options import NO_OPTIONS, Options, choice_option
from xlrates_udfs.cells.risk import FLOATERS, Bonds
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import CURVES_AND_BONDS, worksheet_function
from xlrates_udfs.samples import curves as samples

Settlement: TypeAlias = Annotated[Dates, "The date on which the buyer pays."]
Maturity: TypeAlias = Annotated[Dates, "The date on which the bond is repaid."]
Coupon: TypeAlias = Annotated[Numbers, "The annual coupon rate, such as 5%. 0 for a zero coupon."]
Ytm: TypeAlias = Annotated[Numbers, "The annual yield to maturity, such as 5%. It may be negative."]
Redemption: TypeAlias = Annotated[Numbers, "What is repaid per 100 of face. Default: 100."]
Frequency: TypeAlias = Annotated[Numbers, "Coupons a year: 1, 2 (default), 3, 4, 6 or 12."]
Basis: TypeAlias = Annotated[
    Texts,
    Each(lambda argument, cell: data.parse_basis(argument, cell), np.str_),
    "The day count: 0 US 30/360, 1 actual/actual (default), 2 actual/360, 3 actual/365, "
    "4 European 30/360, bono-m or cetes.",
]
Days: TypeAlias = Annotated[Numbers, "Days to maturity."]

WEIGHTS = choice_option(
    "weights",
    "The values that weight the total's yield, duration and convexity. Default: dirty.",
    ("dirty", "clean"),
)
MARK = choice_option(
    "mark",
    "Whether the bonds are valued on the curve (default) or at their own prices, where a curve is "
    "given.",
    ("curve", "price"),
)
MORE = choice_option(
    "columns",
    "With columns=all, the result also has type, currency, spread, spread_duration, "
    "yield_to_worst and note.",
    ("basic", "all"),
)
RATES = choice_option(
    "rates",
    "What a curve given as a table of one date quotes. Default: yield.",
    ("yield", "par", "zero"),
)
_BOOK_OPTIONS = (issuers.ISSUER, tables.UNITS, *tables.BOND_OPTIONS)

# The arguments of the examples.
_SHORT_NOTE = (dt.date(2023, 12, 18), dt.date(2024, 8, 31), 0.0125, 0.05209)
_DISTRESSED_BOND = (dt.date(2018, 4, 25), dt.date(2031, 8, 15), 0.09, 58.4, 100, 2, 0)
_BONDE = (dt.date(2026, 7, 22), dt.date(2030, 7, 25), 0.065, 0.002, 0.0651)


@worksheet_function(CURVES_AND_BONDS, example=Example(_SHORT_NOTE, 97.3088255902, "QuantLib"))
def BondPrice(
    settlement: Settlement,
    maturity: Maturity,
    coupon: Coupon,
    ytm: Ytm,
    redemption: Redemption = default(100),
    frequency: Frequency = default(2),
    basis: Basis = default("1"),
) -> Floats:
    """A bond's clean price per 100 of face, as Excel's PRICE, but also at negative yields."""
    rates = checked_coupon(coupon), checks.rate("ytm", ytm)
    return library.bond_price(settlement, maturity, *rates, redemption, frequency, basis)


@worksheet_function(CURVES_AND_BONDS, example=Example(_DISTRESSED_BOND, 0.169608110996, "QuantLib"))
def BondYield(
    settlement: Settlement,
    maturity: Maturity,
    coupon: Coupon,
    price: Annotated[Numbers, "The clean price per 100 of face."],
    redemption: Redemption = default(100),
    frequency: Frequency = default(2),
    basis: Basis = default("1"),
) -> Floats:
    """A bond's yield to maturity at a clean price: the inverse of BondPrice."""
    rate = checked_coupon(coupon)
    return library.bond_yield(settlement, maturity, rate, price, redemption, frequency, basis)


@worksheet_function(
    CURVES_AND_BONDS, example=Example((0.155, 28), 9.8808805, "Banco de México", tolerance=1e-8)
)
def CetesPrice(ytm: Ytm, days: Days) -> Floats:
    """The price of a CETES bill with a face of 10, at simple interest on actual/360."""
    return library.cetes_price(checks.rate("ytm", ytm), days)


@worksheet_function(
    CURVES_AND_BONDS, example=Example((9.8808805, 28), 0.155, "Banco de México", tolerance=1e-6)
)
def CetesYield(price: Annotated[Numbers, "The price for a face of 10."], days: Days) -> Floats:
    """The yield of a CETES bill at a price: the inverse of CetesPrice."""
    return library.cetes_yield(price, days)


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example((samples.BONDS, samples.SETTLEMENT), 7.5813673614155, "QuantLib", at=(6, 6)),
    options=(WEIGHTS, MORE, MARK, RATES, FLOATERS, *_BOOK_OPTIONS),
)
def BondAnalytics(
    bonds: Bonds,
    settlement: Annotated[Date, "The date on which the bonds are valued."],
    curve: Annotated[
        Range | None,
        "A curve block, or a table of one date, to price the bonds on. Without it, the column "
        "`price` is used.",
    ] = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """The yield, price, value, modified duration, convexity and DV01 of each bond, and in total.

    Prices and accrued interest are per 100 of face. A bond that cannot be valued shows errors in
    its own row and in the total.
    """
    book = _book(bonds, settlement, curve, options) | options.keywords(FLOATERS)
    is_proxied = options[tables.BAD_ROWS] == "proxy"
    analytics = library.book_analytics(**book, keep_bad_rows=True, proxy_bad_rows=is_proxied)
    return analytics.as_table(total=True, **options.keywords(MORE, WEIGHTS)).rows()


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example((samples.BONDS, samples.SETTLEMENT), 50_000.0, "5% of a million", at=(1, 2)),
    options=(MARK, RATES, *_BOOK_OPTIONS),
)
def BondCashFlows(
    bonds: Bonds,
    settlement: Annotated[Date, "Payments after this date are listed."],
    curve: Annotated[
        Range | None,
        "A curve block, whose forward rates project floating coupons in place of today's rate.",
    ] = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Each bond's interest and principal by date, in currency.

    A callable bond pays to its worst date, and a linker at today's index ratio.
    """
    payments = library.book_payments(**_book(bonds, settlement, curve, options))
    limits.check_output("bonds", payments.dates.size, 4)
    return payments.as_table().rows()


@worksheet_function(CURVES_AND_BONDS, example=Example(_BONDE, 99.286369, "Valmer", tolerance=1e-8))
def BondesPrice(
    settlement: Settlement,
    maturity: Maturity,
    overnight_rate: Annotated[Numbers, "Today's funding rate or TIIE de Fondeo, such as 6.5%."],
    spread: Annotated[Numbers, "The sobretasa, such as 0.2%."],
    accrued_rate: Annotated[
        Numbers, "The annual rate accrued so far in this coupon, such as 6.51%."
    ],
) -> Floats:
    """The clean price per 100 of a Bonde D, F or G, unrounded."""
    return library.bondes_price(settlement, maturity, overnight_rate, spread, accrued_rate)


def _book(bonds: Cells, day: dt.date, cells: Cells | None, options: Options) -> dict[str, Any]:
    """The keywords that the library's functions of a book share. `cells` holds the curve."""
    book, rates = options.keywords(MARK, issuers.ISSUER), options[RATES]
    book["bonds"] = tables.bonds(bonds, options, units_apply=True)
    book["settlement"] = np.datetime64(day)
    if cells is not None:
        curve = read_curve(cells)
        if rates == "zero" and not is_block(cells):
            curve = replace(curve, rates="zero")
        book |= {"curve": with_rates(curve, rates), "rates": "par" if rates == "par" else "yield"}
    elif rates:
        raise InputError(
            "The option `rates` says what a curve quotes. Give a curve, or remove the option."
        )
    return book | {"skip_bad_rows": tables.skips_bad_rows(options)}


def checked_coupon(coupon: Floats) -> Floats:
    """Stricter than for yields: coupons of 1.25% are common, and of 125% unheard of."""
    checks.rate("coupon", coupon)
    checks.require("coupon", coupon, coupon < 1, Message("a decimal under 1: type 1.25% or 0.0125"))
    return coupon
