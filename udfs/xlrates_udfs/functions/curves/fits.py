"""Curves fitted to yields, to prices and to whole histories."""

from dataclasses import replace
from typing import Annotated, TypeAlias

import numpy as np

from xlrates import curves as library
from xlrates.tables import Rows
from xlrates_udfs.cells import curve_fits as fits
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Date, Range, Text
from xlrates_udfs.cells.curves import RATES
from xlrates_udfs.cells.issuers import ISSUER
from xlrates_udfs.cells.options import NO_OPTIONS, Options, choice_option
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import CURVES_AND_BONDS, worksheet_function
from xlrates_udfs.samples import curves as samples

Kind: TypeAlias = Annotated[Text, "nelson-siegel (default) or svensson."]
History: TypeAlias = Annotated[
    Range, "Rates with dates down the first column and tenors across the header. Gaps are fine."
]

QUOTED = choice_option(
    "rates",
    "Marks the curve as bonds' yields or as continuous zero rates. Without it, bonds read it as "
    "yields and CurveDiscount as zero rates.",
    RATES,
)
YIELD_SETTINGS = (fits.TAU, *fits.OTHER_DECAYS, fits.WEIGHTS, fits.LOSS, QUOTED)
PRICE_SETTINGS = (fits.TAU, *fits.OTHER_DECAYS, fits.PRICE_WEIGHTS, fits.LOSS)
HISTORY_SETTINGS = (fits.HISTORY_TAU, *fits.OTHER_DECAYS)
TENORS = tables.tenors_option(
    "tenors", "Returns the fitted rates at these tenors, such as 3M 1Y 10Y, as a curves table."
)
EXTRAPOLATION = choice_option(
    "extrapolation",
    "How rates go on beyond a date's quotes: steady (default) replaces an extrapolation that "
    "leaps from day to day, and fitted keeps each date's own curve.",
    ("steady", "fitted"),
)
_KNOWN = "the curve that made the quotes"


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example((samples.MATURITIES, samples.YIELDS), 0.06, _KNOWN, (1, 1), 1e-7),
    options=(*YIELD_SETTINGS, tables.UNITS, tables.MISSING),
    cached=True,
)
def FitCurve(
    maturities: Annotated[tables.TenorList, "A row or column of years, or of tenors such as 3M."],
    yields: Annotated[
        Range, "The yield at each maturity, which may repeat. A missing one is skipped."
    ],
    kind: Kind = "nelson-siegel",
    options: Options = NO_OPTIONS,
) -> Rows:
    """Fits a Nelson-Siegel or Svensson curve to yields, with no starting values.

    Returns a curve block, with each estimate's standard error, z and p to its right.
    """
    rates, units = fits.rates_for(maturities.size, yields, options)
    fit = library.fit_curve(maturities, rates, kind, **options.keywords(*YIELD_SETTINGS))
    return replace(fit, units=units).as_block()


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example((samples.BONDS, samples.SETTLEMENT), 0.06, _KNOWN, (1, 1), 1e-7),
    options=(*PRICE_SETTINGS, ISSUER, tables.UNITS, *tables.BOND_OPTIONS),
    cached=True,
)
def FitCurveToPrices(
    bonds: Annotated[Range, "A table with face, coupon, maturity and price (clean, per 100)."],
    settlement: Annotated[Date, "The date of the prices."],
    kind: Annotated[
        Text, "nelson-siegel (default), svensson, or zero for a bootstrap that reprices each bond."
    ] = "nelson-siegel",
    options: Options = NO_OPTIONS,
) -> Rows:
    """Fits a curve of continuous zero rates to bonds' prices, or bootstraps one.

    Returns a curve block. Its rmse_bp is the error in the bonds' yields.
    """
    book = tables.bonds(bonds, options, units_apply=True)
    settings = options.keywords(*PRICE_SETTINGS, ISSUER)
    settings["skip_bad_rows"] = tables.skips_bad_rows(options)
    return library.fit_curve_to_prices(book, np.datetime64(settlement), kind, **settings).as_block()


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example((samples.HISTORY,), 0.071, _KNOWN, (12, 1), 1e-7),
    options=(*HISTORY_SETTINGS, TENORS, EXTRAPOLATION, ISSUER, *tables.CURVE_OPTIONS),
    cached=True,
)
def FitCurveHistory(
    curves: History, kind: Kind = "nelson-siegel", options: Options = NO_OPTIONS
) -> Rows:
    """Fits a Nelson-Siegel or Svensson curve to every date of a history.

    Returns a table of date, parameters and rmse_bp, and issuer if there are several. A date with
    too few quotes shows errors in its own row.
    """
    history, settings = tables.curves(curves, options), options.keywords(*HISTORY_SETTINGS, ISSUER)
    fit = library.fit_curve_history(history, kind, keep_bad_rows=True, **settings)
    return fit.as_table(**options.keywords(TENORS, EXTRAPOLATION)).rows()
