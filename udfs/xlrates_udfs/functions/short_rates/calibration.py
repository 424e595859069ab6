"""A short-rate model fitted to today's curve."""

from typing import Annotated, Any

import numpy as np

from xlrates import estimation
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.tables import Rows, block
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Range, Text
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.models import Model, model_rows
from xlrates_udfs.cells.options import NO_OPTIONS, Option, Options, choice_option, number_option
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import SHORT_RATES, worksheet_function
from xlrates_udfs.samples.histories import VASICEK_FROM_HISTORY, VASICEK_MATURITIES, VASICEK_YIELDS

_RATES = choice_option(
    "rates",
    "What yields holds: continuous zero rates (default), or par yields to bootstrap. yield means "
    "par.",
    ("yield", "zero", "par"),
)
_R0 = number_option("r0", "Today's short rate, as a decimal, in place of the model's.")
_SETTINGS: tuple[Option[Any], ...] = (
    *(
        number_option(name, "Holds this parameter at a value, as a decimal per year.")
        for name in ("r0", "kappa", "theta", "sigma", "drift")
    ),
    _RATES,
    choice_option(
        "weights", "Whether errors count in yield (default) or in price.", ("yield", "price")
    ),
)


@worksheet_function(
    SHORT_RATES,
    example=Example(
        ("vasicek", VASICEK_MATURITIES, VASICEK_YIELDS), 0.4, "QuantLib", at=(2, 1), tolerance=1e-4
    ),
    options=(*_SETTINGS, tables.UNITS),
    cached=True,
)
def FitShortRateToCurve(
    model_name: Annotated[Text, '"vasicek", "cir", "merton", "hull-white" or "ho-lee".'],
    maturities: Annotated[tables.TenorList, "The curve's maturities: years, or tenors such as 3M."],
    yields: Annotated[Range, "A continuous zero rate for each maturity. Missing ones are skipped."],
    options: Options = NO_OPTIONS,
) -> Rows:
    """Calibrates a short-rate model to a yield curve, as a block that the other functions take.

    A curve says little about volatility: to price options, give the option sigma. Hull-White and
    Ho-Lee fit exactly, and take kappa and sigma from the options.
    """
    years, rates, units = _quotes(maturities, yields, options)
    fit = estimation.fit_short_rate_to_curve(
        model_name, years, rates, **options.keywords(*_SETTINGS)
    )
    diagnostics = {
        "observations": len(rates),
        "rmse_bp": fit.rmse_bp,
        "worst_error_bp": np.abs(fit.errors_bp).max(),
        "converged": fit.converged,
        "units": units,
    }
    return model_rows(fit.model, fit.std_errors) + block(diagnostics, fit.warnings)


@worksheet_function(
    SHORT_RATES,
    example=Example(
        (VASICEK_FROM_HISTORY, VASICEK_MATURITIES, VASICEK_YIELDS), 0.2, "QuantLib", (5, 1), 1e-5
    ),
    options=(_RATES, _R0, tables.UNITS),
    cached=True,
)
def FitPriceOfRisk(
    model: Annotated[Model, "A model block, such as FitShortRate's. Not dothan, nor with a curve."],
    maturities: Annotated[tables.TenorList, "The curve's maturities: years, or tenors such as 3M."],
    yields: Annotated[Range, "A continuous zero rate for each maturity. Missing ones are skipped."],
    options: Options = NO_OPTIONS,
) -> Rows:
    """Adds to a model fitted to a history the price of risk, lambda, that best fits today's curve.

    Prices, yields and options then use the risk-neutral law. Paths, quantiles and VaR keep the
    real one. A positive lambda raises yields.
    """
    years, rates, units = _quotes(maturities, yields, options)
    fit = estimation.fit_price_of_risk(model, years, rates, **options.keywords(_RATES, _R0))
    diagnostics = {
        "observations": len(rates),
        "rmse_bp": fit.rmse_bp,
        "worst_error_bp": np.abs(fit.errors_bp).max(),
        "units": units,
    }
    return model_rows(fit.model) + block(diagnostics, fit.warnings)


def _quotes(maturities: Floats, yields: Cells, options: Options) -> tuple[Floats, Floats, str]:
    rates, units = tables.rates(yields, options)
    if not len(rates) <= len(maturities) <= max(yields.selected):
        raise InputError(
            "maturities has {maturities} values and yields {yields}. Give one yield for each.",
            maturities=len(maturities),
            yields=len(rates),
        )
    known = np.flatnonzero(~np.isnan(rates))
    return maturities[known], rates[known], units
