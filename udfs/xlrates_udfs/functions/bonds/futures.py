"""Bond futures."""

import datetime as dt
from typing import Annotated

import numpy as np

from xlrates import bonds as library
from xlrates.arrays import Floats
from xlrates.tables import Rows
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Date, Dates, Number, Range, Text, Texts
from xlrates_udfs.cells.options import NO_OPTIONS, Options
from xlrates_udfs.examples import Example, Sample
from xlrates_udfs.functions.bonds.analytics import Coupon, Maturity, checked_coupon
from xlrates_udfs.registry import CURVES_AND_BONDS, worksheet_function

_CONTRACT = "CME's 2-year, 3-year, 5-year, 10-year or bond; or Eurex's schatz, bobl, bund or buxl."

# The arguments of the examples.
_DELIVERED_NOTE = (0.0375, dt.date(2018, 11, 15), dt.date(2008, 12, 1), "10-year")
_BOND = ("A", 0.02375, dt.date(2024, 8, 15), 101.2265625)
_BASKET = Sample("DeliverableBonds", lambda: [["id", "coupon", "maturity", "price"], list(_BOND)])
_DELIVERY = (_BASKET, dt.date(2017, 10, 11), dt.date(2017, 12, 29), 125.265625, "10-year")


@worksheet_function(CURVES_AND_BONDS, example=Example(_DELIVERED_NOTE, 0.8357, "CME"))
def ConversionFactor(
    coupon: Coupon,
    maturity: Maturity,
    delivery: Annotated[Dates, "The day of delivery. CME uses only its month."],
    contract: Annotated[Texts, _CONTRACT],
) -> Floats:
    """The factor by which a future's price is multiplied when this bond is delivered."""
    return library.conversion_factor(checked_coupon(coupon), maturity, delivery, contract)


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example(_DELIVERY, 0.8072, "CME", at=(1, 1)),
    options=tables.BOND_OPTIONS,
)
def CheapestToDeliver(
    bonds: Annotated[Range, "The deliverable bonds, with coupon, maturity and clean price."],
    settlement: Annotated[Date, "The date on which the bonds are valued."],
    delivery: Annotated[Date, "The day of delivery."],
    futures_price: Annotated[Number, "The future's price per 100 of face."],
    contract: Annotated[Text, _CONTRACT],
    options: Options = NO_OPTIONS,
) -> Rows:
    """Each bond's conversion factor, gross basis and implied repo rate, the cheapest first.

    The implied repo rate is what buying the bond and delivering it earns, on actual/360.
    """
    book, skips = tables.bonds(bonds, options), tables.skips_bad_rows(options)
    days = np.datetime64(settlement), np.datetime64(delivery)
    basket = library.cheapest_to_deliver(book, *days, futures_price, contract, skip_bad_rows=skips)
    return basket.as_table().rows()
