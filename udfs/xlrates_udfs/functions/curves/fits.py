"""Curves fitted to yields, to prices and to whole histories."""

from typing import Annotated, Any, TypeAlias

import numpy as np

from xlrates import curves as library
from xlrates import limits
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.tables import Rows
from xlrates_udfs.cells import curve_fits as fits
from xlrates_udfs.cells import issuers, tables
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
TENORS = tables.tenors_option(
    "tenors", "Returns the fitted rates at these tenors, such as 3M 1Y 10Y, as a curves table."
)
EXTRAPOLATION = choice_option(
    "extrapolation",
    "Outside the quoted tenors: steadied where a date's own fit runs wild (default), or as fitted.",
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
        Range, "The yield at each maturity, which may repeat. A missing one is passed over."
    ],
    kind: Kind = "nelson-siegel",
    options: Options = NO_OPTIONS,
) -> Rows:
    """Fits a Nelson-Siegel or Svensson curve to yields, with no starting values.

    Returns a curve block, with each estimate's standard error, z and p to its right.
    """
    rates, units = tables.rates(yields, options, options[fits.LOSS] == "robust")
    # Blanks at the end of the selection were cut off, but are missing yields like any other.
    if rates.size < maturities.size <= max(yields.selected):
        rates = np.append(rates, np.full(maturities.size - rates.size, np.nan))
    fit = library.fit_curve(maturities, rates, kind, **options.keywords(*YIELD_SETTINGS))
    return fits.fit_block(fit, units)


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
    book = issuers.bonds_of(book, options[ISSUER])
    settings = options.keywords(*PRICE_SETTINGS)
    settings["skip_bad_rows"] = tables.skips_bad_rows(options)
    fit = library.fit_curve_to_prices(book, np.datetime64(settlement), kind, **settings)
    return fits.fit_block(fit, book.coupon_units)


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example((samples.HISTORY,), 0.071, _KNOWN, (12, 1), 1e-7),
    options=(
        fits.HISTORY_TAU,
        *fits.OTHER_DECAYS,
        TENORS,
        EXTRAPOLATION,
        ISSUER,
        *tables.CURVE_OPTIONS,
    ),
    cached=True,
)
def FitCurveHistory(
    curves: History, kind: Kind = "nelson-siegel", options: Options = NO_OPTIONS
) -> Rows:
    """Fits a Nelson-Siegel or Svensson curve to every date of a history.

    Returns a table of date, parameters and rmse_bp, and issuer if there are several. A date with
    too few quotes shows errors in its own row.
    """
    history = issuers.curves_of(tables.curves(curves, options), options[ISSUER])
    names = list(dict.fromkeys(history.issuers))
    settings = options.keywords(fits.HISTORY_TAU, *fits.OTHER_DECAYS)
    if settings.get("tau") == fits.SHARED:
        settings |= {"tau": None, "shared": True}
    if (tenors := options[TENORS]) is not None:
        limits.check_output("tenors", history.dates.size, tenors.size * len(names))
    own = {name: issuers.curves_of(history, name) if len(names) > 1 else history for name in names}
    found = {
        name: library.fit_curve_history(each, kind, keep_bad_rows=True, **settings)
        for name, each in own.items()
    }
    if tenors is None:
        return _parameter_table(found)
    is_raw = options[EXTRAPOLATION] == "fitted"
    rates = {
        name: _by_date(
            fit, fit.rates(tenors) if is_raw else library.steady_rates(own[name], fit, tenors)
        )
        for name, fit in found.items()
    }
    return _curve_table(rates, history.dates, tenors)


def _parameter_table(found: dict[str, "library.HistoryFit"]) -> Rows:
    rows: Rows = []
    for issuer, fit in found.items():
        figures = np.column_stack([*fit.parameters.values(), fit.rmse_bp])
        last = [issuer] if len(found) > 1 else []
        rows += [[date, *cells, *last] for date, cells in _by_date(fit, figures).items()]
    return [["date", *fit.parameters, "rmse_bp", *(["issuer"] if last else [])], *rows]


def _curve_table(found: dict[str, dict[Any, list[Any]]], dates: Any, tenors: Floats) -> Rows:
    rows: Rows = [["date"], *([date] for date in dates.tolist())]
    for issuer, rates in found.items():
        rows[0] += [f"{issuer} {t:.10g}Y" if issuer else t for t in tenors.tolist()]
        for row in rows[1:]:
            row += rates.get(row[0]) or [_unquoted_error(issuer, row[0])] * tenors.size
    return rows


def _by_date(fit: "library.HistoryFit", figures: Floats) -> dict[Any, list[Any]]:
    rows = figures.tolist()
    for position, fault in fit.faults.items():
        rows[position] = [fault] * figures.shape[1]
    return dict(zip(fit.dates.tolist(), rows, strict=True))


def _unquoted_error(issuer: str, date: object) -> InputError:
    return InputError(
        "curves has no rates of {issuer} on {date}. Add them, or use the option issuer.",
        issuer=issuer,
        date=str(date),
    )
