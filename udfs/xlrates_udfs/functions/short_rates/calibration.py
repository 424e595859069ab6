"""A short-rate model fitted to today's curve."""

from typing import Annotated, Any, TypeAlias

from xlrates import estimation
from xlrates.tables import Rows
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Range, Text
from xlrates_udfs.cells.curve_fits import rates_for
from xlrates_udfs.cells.models import Model
from xlrates_udfs.cells.options import NO_OPTIONS, Option, Options, choice_option, number_option
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import SHORT_RATES, worksheet_function
from xlrates_udfs.samples.histories import VASICEK_FROM_HISTORY, VASICEK_MATURITIES, VASICEK_YIELDS

Maturities: TypeAlias = Annotated[
    tables.TenorList, "The curve's maturities: years, or tenors such as 3M."
]
Yields: TypeAlias = Annotated[
    Range, "A continuous zero rate for each maturity. Missing ones are skipped."
]
_CURVE = (VASICEK_MATURITIES, VASICEK_YIELDS)
_RATES = choice_option(
    "rates",
    "What `yields` holds: continuous zero rates (default), or par yields to bootstrap. The choice "
    "yield is the same as par.",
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
    example=Example(("vasicek", *_CURVE), 0.4, "QuantLib", at=(2, 1), tolerance=1e-4),
    options=(*_SETTINGS, tables.UNITS),
    cached=True,
)
def FitShortRateToCurve(
    model_name: Annotated[Text, '"vasicek", "cir", "merton", "hull-white" or "ho-lee".'],
    maturities: Maturities,
    yields: Yields,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Calibrates a short-rate model to a yield curve, as a block that the other functions take.

    A curve says little about volatility: to price options, give the option sigma. Hull-White and
    Ho-Lee fit exactly, and take kappa and sigma from the options.
    """
    rates, units = rates_for(maturities.size, yields, options)
    settings = options.keywords(*_SETTINGS)
    fit = estimation.fit_short_rate_to_curve(model_name, maturities, rates, **settings)
    return fit.as_block(units=units)


@worksheet_function(
    SHORT_RATES,
    example=Example((VASICEK_FROM_HISTORY, *_CURVE), 0.2, "QuantLib", at=(5, 1), tolerance=1e-5),
    options=(_RATES, _R0, tables.UNITS),
    cached=True,
)
def FitPriceOfRisk(
    model: Annotated[Model, "A model block, such as FitShortRate's. Not dothan, nor with a curve."],
    maturities: Maturities,
    yields: Yields,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Adds to a model fitted to a history the price of risk, lambda, that best fits today's curve.

    Prices, yields and options then use the risk-neutral law. Paths, quantiles and VaR keep the
    real one. A positive lambda raises yields.
    """
    rates, units = rates_for(maturities.size, yields, options)
    fit = estimation.fit_price_of_risk(model, maturities, rates, **options.keywords(_RATES, _R0))
    return fit.as_block(units=units)
