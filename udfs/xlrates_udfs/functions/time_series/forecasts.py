"""Affine term-structure models: fits, forecasts, term premia and tests of accuracy."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import numpy as np

from xlrates import affine, checks
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.tables import Rows, block, estimate_row
from xlrates_udfs.cells import comparisons, date_window, forecasts, tables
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
from xlrates_udfs.cells.results import table
from xlrates_udfs.cells.series_options import read_lags, unused_error
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import FORECASTS, worksheet_function
from xlrates_udfs.samples.forecasts import MODEL_ERRORS, MONTHLY_YIELDS, RIVAL_ERRORS

TENORS = tables.tenors_option(
    "tenors", "The tenors to price, in or outside the sample, such as 4Y, 15Y. Default: its own."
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
COMPARE_WEIGHTS = choice_option(
    "weights",
    "Of the tests, as in DieboldMariano. Default: cosine, but rectangular with design=holdout.",
    ("cosine", "rectangular", "bartlett"),
)
CONVEXITY = switch_option(
    "convexity",
    "Whether expected includes convexity, as at the New York Fed (the default), or is the plain "
    "average of expected rates.",
)
ORIGINS = integer_option(
    "origins", "How many origins to forecast from. Default: the last third, usually up to 60.", 1
)
WINDOW = integer_option("window", "How many months each fit takes. Default: all the past.", 1)
COMPARE_OUTPUT = choice_option(
    "output",
    "The scores, every forecast made, or one-sided tests of every pair of models. Default: scores, "
    "but pairs with design=holdout.",
    ("scores", "forecasts", "pairs"),
)
DESIGN = choice_option(
    "design",
    "A fit at each of many origins (default), or one fit with the last horizon months held out, "
    "as in the paper.",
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
_TABLES = (
    "factors", "fitted", "rmse", "roots", "one-step", "forecast", "correlations", "proxies",
    "macro", "in-sample",
)  # fmt: skip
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
        "Of the autocovariances. Default: rectangular. With few or long forecasts, cosine keeps "
        "the test's size.",
        ("rectangular", "bartlett", "cosine"),
    ),
)


@worksheet_function(
    FORECASTS,
    example=Example(
        (MONTHLY_YIELDS, "observable", None, "fitted", "factors=1; tenors=7Y"),
        0.05492259084690425,
        "the closed form behind the sample",
        at=(1, 1),
        tolerance=1e-4,
    ),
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
    output = choose("output", output, ("parameters", *_TABLES))
    tenors = options[TENORS]
    if tenors is not None and output not in ("fitted", "in-sample"):
        raise InputError('Option tenors prices yields, so it needs the output "fitted".')
    if options[STEPS] and output != "forecast":
        raise unused_error(STEPS.key, '"forecast"')
    fit = forecasts.fit(curves, spec, macro, options)
    if output == "parameters":
        return _parameter_block(fit)
    if output == "in-sample":
        return _in_sample(fit, tenors)
    return _fit_table(fit, output, options) + block({}, fit.warnings_at(tenors))


@worksheet_function(
    FORECASTS,
    example=Example(
        (MONTHLY_YIELDS, 6),
        0.04563642879859397,
        "statsmodels' AutoReg on the short rate",
        at=(6, 1),
        tolerance=1e-4,
    ),
    options=(BAND, TENORS, START, BANDS, *MODEL_OPTIONS),
    cached=True,
)
def AffineForecast(
    curves: Curves,
    horizon: Annotated[Integer, "How many months ahead (quarters, if the curves are quarterly)."],
    spec: Spec = "observable",
    macro: Macro = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Forecasts the yield curve for each month after the last date of curves.

    Bands are as wide as the model's past errors out of sample, at today's volatility.
    """
    checks.whole("horizon", horizon, 1)
    fit = forecasts.fit(curves, spec, macro, options)
    forecast = fit.forecast(horizon, options[TENORS], **options.keywords(START, BANDS))
    labels, values = _labels(fit, options[TENORS]), forecast.mean
    if (level := options[BAND]) is not None:
        labels += [f"{label} {side}" for side in ("lower", "upper") for label in labels]
        values = np.hstack([values, *forecast.band(level)])
    return _wide("step", range(1, horizon + 1), labels, values) + block({}, forecast.warnings)


@worksheet_function(
    FORECASTS,
    example=Example(
        (MONTHLY_YIELDS, 10),
        0.011754049550374908,
        "the closed form, with statsmodels' AutoReg",
        at=(1, 3),
        tolerance=1e-3,
    ),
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
    fit = forecasts.fit(curves, spec, macro, options)
    split = fit.term_premium(maturity, **options.keywords(CONVEXITY))
    parts = {"fitted": split.fitted, "expected": split.expected, "premium": split.premium}
    return table({"date": split.dates, **parts}) + block({}, split.warnings)


@worksheet_function(
    FORECASTS,
    example=Example(
        (MONTHLY_YIELDS, 3, "observable", None, "origins=8"),
        36.84607832975348,
        "the root mean square of the last eight three-month changes",
        at=(2, 2),
    ),
    options=(
        ORIGINS,
        WINDOW,
        COMPARE_OUTPUT,
        START,
        COMPARE_WEIGHTS,
        DESIGN,
        TEST_HORIZONS,
        *MODEL_OPTIONS,
    ),
    cached=True,
)
def ForecastCompare(
    curves: Curves,
    horizon: Annotated[Integer, "How many months ahead (quarters, if the curves are quarterly)."],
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
    models = specs, forecasts.macro_table(macro, options), forecasts.settings(options)
    arguments = date_window.cut(tables.curves(curves, options), options), horizon, *models
    if options[DESIGN] == "holdout":
        return _holdout(arguments, options)
    if options[TEST_HORIZONS]:
        raise unused_error(TEST_HORIZONS.key, "design=holdout")
    settings = options.keywords(ORIGINS, WINDOW, START, COMPARE_WEIGHTS)
    comparison, output = affine.compare_forecasts(*arguments, **settings), options[COMPARE_OUTPUT]
    if output == "pairs":
        pairs = comparison.pairs(horizon, **options.keywords(COMPARE_WEIGHTS))
        rows = comparisons.pair_table(pairs)
    elif output == "forecasts":
        rows = comparisons.every_forecast(comparison)
    else:
        rows = comparisons.score_table(comparison)
    return rows + block({}, comparison.warnings)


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
    first, second, warnings = forecasts.paired_errors(errors1, errors2)
    test = affine.diebold_mariano(first, second, horizon, **options.keywords(*TEST_OPTIONS))
    entries = {"statistic": test.statistic, "p_value": test.p_value}
    return block({**entries, "observations": test.observations}, [*warnings, *test.warnings])


def _holdout(arguments: tuple[Any, ...], options: Options) -> Rows:
    output = options.get(COMPARE_OUTPUT, "pairs")
    if options[ORIGINS]:
        raise unused_error(ORIGINS.key, "design=rolling")
    if output != "pairs" and (unused := options.keywords(TEST_HORIZONS, COMPARE_WEIGHTS)):
        raise unused_error(next(iter(unused)), "output=pairs")
    comparison = affine.compare_on_holdout(*arguments, **options.keywords(WINDOW, START))
    if output != "pairs":
        layout = comparisons.holdout_scores if output == "scores" else comparisons.every_forecast
        return layout(comparison) + block({}, comparison.warnings)
    pairs = comparison.pairs(options.get(TEST_HORIZONS, [1]), **options.keywords(COMPARE_WEIGHTS))
    caution = Message(
        "Errors from one origin move together, so these tests find differences too easily. To "
        "choose a model, use design=rolling."
    )
    return comparisons.pair_table(pairs) + block({}, [caution, *comparison.warnings])


def _fit_table(fit: "affine.TermStructureFit", output: str, options: Options) -> Rows:
    names, dates = fit.factor_names, fit.dates.tolist()
    match output:
        case "rmse":
            return table({"tenor": fit.tenors, "rmse_bp": 1e4 * fit.rmse})
        case "factors":
            return _wide("date", dates, names, fit.factors)
        case "fitted":
            return _wide("date", dates, _labels(fit, options[TENORS]), fit.fitted(options[TENORS]))
        case "roots":
            return forecasts.root_table(fit.roots)
        case "one-step":
            later, *values = fit.one_step_factors()
            header = [*names, *(f"{name} fitted" for name in names)]
            return _wide("date", later.tolist(), header, np.hstack(values))
        case "forecast":
            path = fit.forecast_factors(options.get(STEPS, 12))
            return _wide("step", range(1, len(path) + 1), names, path)
        case "proxies":
            return table({"date": dates} | {each.name: each.values for each in fit.proxies()})
        case "correlations":
            return [["proxy", "definition", *names]] + [
                [name, definition, *np.corrcoef(values, fit.factors.T)[0, 1:]]
                for name, definition, values in fit.proxies()
            ]
    if (component := fit.macro_component) is None:
        raise InputError(
            "The output macro describes the macro component. Give a macro table and the option "
            "component, such as component=fx,cpi,gdp."
        )
    shares = [component.share] * len(component.names)
    figures = {"weight": component.weights, "correlation": component.correlations}
    return table({"series": component.names, **figures, "share": shares})


def _in_sample(fit: "affine.TermStructureFit", tenors: Floats | None) -> Rows:
    asked = fit.tenors if tenors is None else tenors
    columns = np.abs(fit.tenors[:, None] - asked).argmin(axis=0)
    labels = [fit.labels[column] for column in columns]
    moved = [
        Message(
            "curves has no tenor of {years:.4g} years, so this is the nearest: {tenor}.",
            years=years,
            tenor=label,
        )
        for years, found, label in zip(asked.tolist(), fit.tenors[columns], labels, strict=True)
        if not np.isclose(years, found)
    ]
    values = np.hstack([fit.observed[:, columns], fit.fitted(fit.tenors[columns])])
    header = [*labels, *(f"{label} fitted" for label in labels)]
    rows = _wide("date", fit.dates.tolist(), header, values)
    rows = [[cell if cell == cell else "" for cell in row] for row in rows]  # a missing yield
    return rows + block({}, [*moved, *fit.warnings])


def _parameter_block(fit: "affine.TermStructureFit") -> Rows:
    factors = {f"factor_{number}": name for number, name in enumerate(fit.factor_names, 1)}
    diagnostics = {
        "largest_root": fit.largest_root,
        "observations": len(fit.dates),
        "log_likelihood": fit.log_likelihood,
        "converged": fit.converged,
        "units": fit.units,
        "rmse_bp": 1e4 * fit.rmse.mean(),
    }
    return [
        *block({"spec": fit.spec, "periods_per_year": fit.periods_per_year, **factors}),
        *(estimate_row(*parameter) for parameter in fit.parameters),
        *block(diagnostics, [*fit.warnings, *fit.notes]),
    ]


def _wide(corner: str, keys: Iterable[Any], names: Sequence[str], values: Floats) -> Rows:
    rows = zip(keys, values.tolist(), strict=True)
    return [[corner, *names], *([key, *row] for key, row in rows)]


def _labels(fit: "affine.TermStructureFit", tenors: Floats | None) -> list[Any]:
    return list(fit.labels) if tenors is None else tenors.tolist()
