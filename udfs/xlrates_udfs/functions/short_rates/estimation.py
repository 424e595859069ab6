"""Short-rate models fitted to a history, their confidence intervals and their forecast errors."""

from typing import Annotated, TypeAlias

from xlrates import estimation
from xlrates.estimation.settings import CHOICES, OUTPUTS
from xlrates.tables import Rows
from xlrates_udfs.cells import date_window, tables
from xlrates_udfs.cells.arguments import Number, Range, Text
from xlrates_udfs.cells.chen_factors import FACTORS, history_and_factors
from xlrates_udfs.cells.models import ModelBlock
from xlrates_udfs.cells.options import (
    NO_OPTIONS,
    Option,
    Options,
    choice_option,
    integer_option,
    number_option,
    switch_option,
)
from xlrates_udfs.examples import Example, Sample
from xlrates_udfs.registry import SHORT_RATES, worksheet_function
from xlrates_udfs.samples.histories import RATE_HISTORY
from xlrates_udfs.samples.models import CIR_WITHOUT_NOISE


def _choice(key: str, help: str) -> Option[str]:
    return choice_option(key, help, CHOICES[key])


SETTINGS = (
    number_option(
        "periods_per_year",
        "Observations in a year: 252, 52, 12. Without it, from the dates. The thesis counts 365 "
        "daily rates as a year.",
    ),
    switch_option(
        "per_period",
        "Fits the papers' discrete equations, with parameters per observation. Default: per year.",
    ),
    _choice("std_errors", "For mle and ols: classical (default), or robust to fat tails."),
    integer_option("lags", "For gmm: the Newey-West lags. Default: from the sample's size."),
    switch_option("bias_correction", "Takes the small-sample bias off kappa. Default: false."),
    number_option("elasticity", "For ckls: holds the elasticity fixed. Default: estimated."),
    _choice("regression", "For cir by ols: on the rate (default), or on twice its square root."),
    _choice("jumps", "For vasicek and cir: how to find Poisson jumps. Default: none."),
    number_option(
        "jump_threshold", "The share of the rate that a move must pass to be a jump. Default: 2%."
    ),
    number_option(
        "jump_limit", "A move of this share of the rate or more is no jump. Default: no limit."
    ),
    _choice("jump_direction", "Which moves past the threshold are jumps. Default: up."),
    _choice("averaging", "For chen: how theta and sigma derive from the rate. Default: expanding."),
    integer_option("window", "For chen: the observations in a moving average. Default: 60."),
    integer_option(
        "burn_in", "For chen: the first moves to leave out. Default: 20, or one less than `window`."
    ),
    _choice("kappa_r", "For chen: estimated (default), or tied to kappa."),
    switch_option(
        "constrain",
        "For chen: holds a factor with no mean reversion so that it can be simulated. Default: "
        "true.",
    ),
    _choice(
        "theta_weighting",
        "For chen: theta's equation is divided by the root of theta (default), or of the rate, as "
        "in the thesis's annex.",
    ),
    switch_option("iterate", "For 3sls: repeats until the estimates settle. Default: true."),
    integer_option(
        "bootstrap",
        "For chen: the resampled histories behind the standard errors. Default 30; 0 takes theta "
        "and sigma as observed.",
    ),
)
_OF_INTERVALS = (
    "periods_per_year", "elasticity", "averaging", "window", "burn_in", "kappa_r", "bootstrap",
    "theta_weighting",
)  # fmt: skip
INTERVAL_SETTINGS = tuple(option for option in SETTINGS if option.key in _OF_INTERVALS)

OUTPUT = choice_option(
    "output",
    "The model block (default), each equation's statistics, its residuals, their Q-Q points, "
    "chen's theta and sigma, or the regressions' coefficients per observation.",
    OUTPUTS,
)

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
_KAPPA = 13.931741188611129  # of RATE_HISTORY
_LATER_RATES = Sample("LaterRates", lambda: [[0.05], [0.051], [0.053], [0.054]])


@worksheet_function(
    SHORT_RATES,
    example=Example((RATE_HISTORY, "vasicek"), _KAPPA, "statsmodels", at=(2, 1), tolerance=1e-6),
    options=(*SETTINGS, OUTPUT, FACTORS, *_READING),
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
    settings = options.keywords(*SETTINGS)
    fit = estimation.fit_short_rate(rates, model_name, method, factors=factors, **settings)
    return fit.as_block(**options.keywords(OUTPUT))


@worksheet_function(
    SHORT_RATES,
    example=Example((RATE_HISTORY, "vasicek"), _KAPPA, "statsmodels", at=(1, 1), tolerance=1e-6),
    options=(*INTERVAL_SETTINGS, FACTORS, *_READING),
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
    settings = options.keywords(*INTERVAL_SETTINGS)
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
