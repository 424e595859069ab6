"""Short-rate models fitted to a history, their confidence intervals and their forecast errors."""

from typing import Annotated, TypeAlias

from xlrates import estimation
from xlrates.tables import Rows
from xlrates_udfs.cells import date_window, fits, tables
from xlrates_udfs.cells.arguments import Number, Range, Text
from xlrates_udfs.cells.chen_factors import FACTORS, history_and_factors
from xlrates_udfs.cells.models import ModelBlock
from xlrates_udfs.cells.options import (
    NO_OPTIONS,
    Options,
    choice_option,
    integer_option,
    number_option,
)
from xlrates_udfs.examples import Example, Sample
from xlrates_udfs.registry import SHORT_RATES, worksheet_function
from xlrates_udfs.samples.histories import RATE_HISTORY
from xlrates_udfs.samples.models import CIR_WITHOUT_NOISE

History: TypeAlias = Annotated[
    Range,
    "Dates and short rates, in any order. Or one column of rates, oldest first, with the option "
    "`periods_per_year`.",
]
ModelName: TypeAlias = Annotated[
    Text,
    '"vasicek", "cir", "ckls", "longstaff", "merton", "dothan", "chen" or "chen-affine". '
    'FitShortRate also takes "longstaff-schwartz".',
]
ERROR_OPTIONS = (
    choice_option(
        "forecast",
        "The expected rate on each date (default), or its average until then, as in the thesis.",
        ("mean", "average"),
    ),
    number_option(
        "periods_per_year", "Observations in a year. Without it, from the dates or the model."
    ),
    integer_option("paths", "The number of paths. Default 10,000.", 1),
    integer_option("seed", "A whole number. Change it to get other draws."),
)
_READING = (*tables.HISTORY_OPTIONS, tables.DECIMAL, *date_window.OPTIONS)
_LATER_RATES = Sample("LaterRates", lambda: [[0.05], [0.051], [0.053], [0.054]])


@worksheet_function(
    SHORT_RATES,
    example=Example(
        (RATE_HISTORY, "vasicek"), 13.931741188611129, "statsmodels", at=(2, 1), tolerance=1e-6
    ),
    options=(*fits.SETTINGS, fits.OUTPUT, FACTORS, *_READING),
    cached=True,
)
def FitShortRate(
    history: History,
    model_name: ModelName,
    method: Annotated[
        Text | None, '"mle" (default), "ols" or "gmm". For chen: "3sls" (default), "fiml" or "gmm".'
    ] = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Estimates a short-rate model from a history, as a block that the other functions take.

    Beside each estimate are its standard error, z and p. The parameters are per year, and r0 is
    the last rate. Read any warning rows at the bottom. Before pricing, see FitPriceOfRisk.
    """
    rates, factors = history_and_factors(history, options, model_name)
    settings = options.keywords(*fits.SETTINGS)
    fit = estimation.fit_short_rate(rates, model_name, method, factors=factors, **settings)
    return fit.as_block(**options.keywords(fits.OUTPUT))


@worksheet_function(
    SHORT_RATES,
    example=Example(
        (RATE_HISTORY, "vasicek"), 13.931741188611129, "statsmodels", at=(1, 1), tolerance=1e-6
    ),
    options=(*fits.INTERVAL_SETTINGS, FACTORS, *_READING),
    cached=True,
)
def ShortRateIntervals(
    history: History,
    model_name: ModelName,
    confidence: Annotated[Number, "The confidence level: 0.95 or 95. Default 0.95."] = 0.95,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Confidence intervals for a short-rate model's parameters, which hold on short histories.

    An end that the data do not bound is the text unbounded. Use these in place of an estimate plus
    or minus two standard errors, which is far too narrow for kappa and theta.
    """
    settings = options.keywords(*fits.INTERVAL_SETTINGS)
    rates, settings["factors"] = history_and_factors(history, options, model_name)
    return estimation.short_rate_intervals(rates, model_name, confidence, **settings).as_block()


@worksheet_function(
    SHORT_RATES,
    example=Example(
        (CIR_WITHOUT_NOISE, _LATER_RATES, "periods_per_year=4"),
        0.05259181779318282,
        "mpmath",
        at=(4, 2),
    ),
    options=(*ERROR_OPTIONS, *_READING),
    cached=True,
)
def ShortRateErrors(
    model: ModelBlock,
    observed: Annotated[
        Range,
        "The rates that followed the model's r0, from one period later, with or without dates.",
    ],
    options: Options = NO_OPTIONS,
) -> Rows:
    """A model's forecasts from its r0, beside the rates that were then observed.

    error_bp is the forecast less the observed rate, and error_share is that over the forecast.
    no_change_bp is the error of forecasting r0 itself.
    """
    from xlrates.estimation.forecast_errors import refuse_gaps

    history = date_window.cut(tables.history(observed, options), options)
    if history.dates is None:
        refuse_gaps(observed.rows)
    errors = estimation.short_rate_errors(model, history, **options.keywords(*ERROR_OPTIONS))
    return errors.as_table().rows()
