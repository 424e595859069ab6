"""A short-rate model fitted to the prices of options."""

from typing import Annotated, Any

from xlrates import estimation
from xlrates.tables import Rows, block
from xlrates_udfs.cells.arguments import Range, Text
from xlrates_udfs.cells.curves import Curve
from xlrates_udfs.cells.options import (
    NO_OPTIONS,
    Option,
    Options,
    choice_option,
    integer_option,
    number_option,
)
from xlrates_udfs.examples import Example, Sample
from xlrates_udfs.registry import SHORT_RATES, worksheet_function
from xlrates_udfs.samples.models import FLAT_CURVE

VOLATILITY = choice_option(
    "volatility", "The kind that is quoted. Default: normal.", ("normal", "lognormal")
)
UNITS = choice_option(
    "units", "The unit of the quotes. Default: decimal.", ("decimal", "percent", "bp")
)
OUTPUT = choice_option(
    "output", "The model block (default), or each quote's error.", ("model", "errors")
)
_SETTINGS: tuple[Option[Any], ...] = (
    choice_option(
        "instrument",
        "Swaptions at the money (default), or caps by maturity and strike.",
        ("swaption", "cap"),
    ),
    VOLATILITY,
    number_option("shift", "What is added to a lognormal rate, such as 2%. Default: 0."),
    integer_option("frequency", "The payments a year of the swaps or the caps. Default: 2.", 1),
    *(
        number_option(name, "Holds this parameter at a value, as a decimal per year.")
        for name in ("kappa", "sigma", "a", "b", "eta", "rho")
    ),
)
_1Y, _5Y = (0.0095255385, 0.0080319752), (0.0086617838, 0.0072984784)  # by expiry
_QUOTES = Sample("SwaptionVolatilities", lambda: [["expiry", 2.0, 10.0], [1.0, *_1Y], [5.0, *_5Y]])


@worksheet_function(
    SHORT_RATES,
    example=Example(("hull-white", FLAT_CURVE, _QUOTES), 0.01, "QuantLib", (2, 1), 1e-6),
    options=(*_SETTINGS, UNITS, OUTPUT),
    cached=True,
)
def FitShortRateToOptions(
    model_name: Annotated[Text, '"hull-white", "g2" or "ho-lee".'],
    curve: Annotated[Curve, "A curve block, such as SwapCurve gives."],
    quotes: Annotated[
        Range,
        "Volatilities, with expiries down the first column and tenors across the header. For caps: "
        "maturities down, and strikes or ATM across.",
    ],
    options: Options = NO_OPTIONS,
) -> Rows:
    """Calibrates a model to swaption or cap volatilities, as a block that the other functions take.

    It needs no starting values. Errors are in basis points of volatility. Read any warning rows.
    """
    settings = options.keywords(*_SETTINGS, UNITS)
    fit = estimation.fit_short_rate_to_options(model_name, curve, quotes.rows, **settings)
    if options[OUTPUT] == "errors":
        return fit.as_table("errors").rows() + block({}, fit.warnings)
    volatility, units = options.get(VOLATILITY, "normal"), options.get(UNITS, "decimal")
    return fit.as_block(volatility=volatility, units=units)
