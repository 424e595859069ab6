"""Affine term-structure models: fits, forecasts, term premia and tests of accuracy."""

from typing import Annotated, TypeAlias

from xlrates import affine, checks
from xlrates.names import fold
from xlrates.tables import Rows
from xlrates_udfs.cells import forecasts, tables
from xlrates_udfs.cells.arguments import Each, Integer, Range, Text
from xlrates_udfs.cells.forecasts import MODEL_OPTIONS, Curves, Macro, NameList, Spec
from xlrates_udfs.cells.options import (
    NO_OPTIONS,
    Option,
    Options,
    choice_option,
    integer_option,
    number_option,
    switch_option,
)
from xlrates_udfs.cells.series_options import read_lags, unused_error
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import FORECASTS, worksheet_function
from xlrates_udfs.samples.forecasts import MODEL_ERRORS, MONTHLY_YIELDS, RIVAL_ERRORS

Horizon: TypeAlias = Annotated[
    Integer, "How many months ahead (quarters, if the curves are quarterly)."
]

TENORS = tables.tenors_option(
    "tenors",
    "The tenors to price, in or outside the sample, such as 4Y, 15Y. Default: those of the sample.",
)
BAND = number_option("band", "A probability, such as 0.9: adds lower and upper columns per tenor.")
START = choice_option(
    "start",
    "Forecasts start from the last observed curve (default), or from the model's fit of the last "
    "month.",
    ("last", "model"),
)
BANDS = choice_option(
    "bands",
    "Bands come from past forecasts' errors (default), or from the model as if it were known.",
    ("errors", "model"),
)
WEIGHTS = choice_option(
    "weights",
    "The weights of the tests, as in DieboldMariano. Default: cosine, but rectangular with "
    "design=holdout.",
    ("cosine", "rectangular", "bartlett"),
)
CONVEXITY = switch_option(
    "convexity",
    "Whether the column `expected` includes convexity, as at the New York Fed (the default), or "
    "is the plain average of expected rates.",
)
ORIGINS = integer_option(
    "origins", "How many origins to forecast from. Default: the last third, usually up to 60.", 1
)
WINDOW = integer_option("window", "How many months each fit takes. Default: all the past.", 1)
OUTPUT = choice_option(
    "output",
    "The scores, every forecast made, or one-sided tests of every pair of models. Default: scores, "
    "but pairs with design=holdout.",
    ("scores", "forecasts", "pairs"),
)
DESIGN = choice_option(
    "design",
    "A fit at each of many origins (default), or one fit with the last `horizon` months held out, "
    "as in Lelo-de-Larrea (2020).",
    ("rolling", "holdout"),
)
TEST_HORIZONS = Option(
    "test_horizons",
    "With design=holdout, the horizons of the tests out of sample, such as 1 2 3. Default: 1.",
    read_lags,
)
STEPS = integer_option(
    "horizon", "How many months the output forecast looks ahead. Default: 12.", 1
)
TEST_OPTIONS = (
    choice_option(
        "alternative",
        "two-sided (the default); less: the first forecast is more accurate; greater: the second.",
        ("two-sided", "less", "greater"),
    ),
    choice_option("loss", "The loss of an error. Default: squared.", ("squared", "absolute")),
    switch_option("correction", "The small-sample correction, with Student's t. Default: true."),
    choice_option(
        "weights",
        "The weights of the autocovariances. Default: rectangular. With few or long forecasts, "
        "cosine keeps the test's size.",
        ("rectangular", "bartlett", "cosine"),
    ),
)

# The examples' arguments, and where their expected values come from.
_FIT_ARGUMENTS = (MONTHLY_YIELDS, "observable", None, "fitted", "factors=1; tenors=7Y")
_COMPARE_ARGUMENTS = (MONTHLY_YIELDS, 3, "observable", None, "origins=8")
_CLOSED_FORM = "the closed form behind the sample"
_AUTOREG = "statsmodels' AutoReg on the short rate"
_BOTH = "the closed form, with statsmodels' AutoReg"
_CHANGES = "the root mean square of the last eight three-month changes"


@worksheet_function(
    FORECASTS,
    example=Example(_FIT_ARGUMENTS, 0.05492259084690425, _CLOSED_FORM, (1, 1), 1e-4),
    options=(TENORS, STEPS, *MODEL_OPTIONS),
    cached=True,
)
def AffineFit(
    curves: Curves,
    spec: Spec = "observable",
    macro: Macro = None,
    output: Annotated[
        Text,
        "parameters (default), factors, fitted, rmse, roots, one-step, forecast, correlations, "
        "proxies, macro or in-sample.",
    ] = "parameters",
    options: Options = NO_OPTIONS,
) -> Rows:
    """Fits a term-structure model to a history of yields, with no starting values to supply.

    The parameters are per month, and the rates are decimals per year. The outputs one-step and
    forecast are of the factors; correlations compares those with the proxies, which are level,
    slope and curvature as sums of yields; macro gives the weights of the macro component;
    in-sample sets the monthly yields beside their fit.
    """
    fit = affine.fit_term_structure(spec=spec, **forecasts.inputs(curves, macro, options))
    table = fit.as_table(output, **options.keywords(TENORS, STEPS))
    return fit.as_block() if fold(output) == "parameters" else table.rows()


@worksheet_function(
    FORECASTS,
    example=Example((MONTHLY_YIELDS, 6), 0.04563642879859397, _AUTOREG, (6, 1), 1e-4),
    options=(BAND, TENORS, START, BANDS, *MODEL_OPTIONS),
    cached=True,
)
def AffineForecast(
    curves: Curves,
    horizon: Horizon,
    spec: Spec = "observable",
    macro: Macro = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Forecasts the yield curve for each month after the last date of the history.

    Bands are as wide as the model's past errors out of sample, at today's volatility.
    """
    checks.whole("horizon", horizon, 1)
    fit = affine.fit_term_structure(spec=spec, **forecasts.inputs(curves, macro, options))
    forecast = fit.forecast(horizon, **options.keywords(TENORS, START, BANDS))
    return forecast.as_table(options[BAND]).rows()


@worksheet_function(
    FORECASTS,
    example=Example((MONTHLY_YIELDS, 10), 0.011754049550374908, _BOTH, (1, 3), 1e-3),
    options=(CONVEXITY, *MODEL_OPTIONS),
    cached=True,
)
def TermPremium(
    curves: Curves,
    maturity: Annotated[float, Each(tables.read_tenor), "In years, or a tenor such as 18M."],
    spec: Spec = "observable",
    macro: Macro = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Splits a fitted yield, on each date, into the expected short rate and the term premium."""
    fit = affine.fit_term_structure(spec=spec, **forecasts.inputs(curves, macro, options))
    return fit.term_premium(maturity, **options.keywords(CONVEXITY)).as_table().rows()


@worksheet_function(
    FORECASTS,
    example=Example(_COMPARE_ARGUMENTS, 36.84607832975348, _CHANGES, at=(2, 2)),
    options=(ORIGINS, WINDOW, OUTPUT, START, WEIGHTS, DESIGN, TEST_HORIZONS, *MODEL_OPTIONS),
    cached=True,
)
def ForecastCompare(
    curves: Curves,
    horizon: Horizon,
    specs: Annotated[
        NameList | None,
        'The models, as a range or as text such as "observable, observable+macro". Default: all.',
    ] = None,
    macro: Macro = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Compares the models' out-of-sample forecasts with the random walk's, tenor by tenor.

    Every model is fitted again at each origin, on the past alone. A negative statistic favours
    the model, and a row says so when no model beats the random walk.
    """
    given = forecasts.inputs(curves, macro, options) | options.keywords(WINDOW, START)
    if options[DESIGN] == "holdout":
        if options[ORIGINS]:
            raise unused_error(ORIGINS.key, "design=rolling")
        holdout = affine.compare_on_holdout(horizon=horizon, specs=specs, **given)
        return holdout.as_table(**options.keywords(OUTPUT, TEST_HORIZONS, WEIGHTS)).rows()
    if options[TEST_HORIZONS]:
        raise unused_error(TEST_HORIZONS.key, "design=holdout")
    given |= options.keywords(ORIGINS, WEIGHTS)
    comparison = affine.compare_forecasts(horizon=horizon, specs=specs, **given)
    return comparison.as_table(**options.keywords(OUTPUT)).rows()


@worksheet_function(
    FORECASTS,
    example=Example(
        (MODEL_ERRORS, RIVAL_ERRORS, 2), 6.48074069840786, "the square root of 42", (0, 1)
    ),
    options=TEST_OPTIONS,
)
def DieboldMariano(
    errors1: Annotated[Range, "The first forecast's errors, in date order: one row or column."],
    errors2: Annotated[Range, "The second forecast's errors, on the same dates."],
    horizon: Annotated[Integer, "How many steps ahead the forecasts looked. Default: 1."] = 1,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Tests whether two forecasts are equally accurate. A negative statistic favours the first."""
    errors = forecasts.read_errors(errors1), forecasts.read_errors(errors2)
    return affine.diebold_mariano(*errors, horizon, **options.keywords(*TEST_OPTIONS)).as_block()
