"""Tests and ARMA-GARCH models of a time series."""

from collections.abc import Iterator
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlrates import limits, timeseries
from xlrates.arrays import Dates, Floats
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates.messages import Message
from xlrates.tables import Rows
from xlrates_udfs.cells import arma, date_window, panels, tables
from xlrates_udfs.cells.arguments import Integer, Range
from xlrates_udfs.cells.grid import Cells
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
from xlrates_udfs.examples import Example, Sample
from xlrates_udfs.registry import PORTFOLIO_RISK, worksheet_function
from xlrates_udfs.samples.risk import TEN_YEAR

Series: TypeAlias = Annotated[Range, "One column of numbers, oldest first, or dates and numbers."]


READING = (*tables.SERIES_OPTIONS, panels.SAMPLING, *date_window.OPTIONS)
DIFFERENCE = switch_option("difference", "Use the changes from row to row. Default: false.")
TEST_OPTIONS = (
    DIFFERENCE,
    integer_option(
        "lags", "Lags of the Ljung-Box test. Default: a fifth of the rows, up to 10.", 1
    ),
    integer_option("arch_lags", "Lags of Engle's ARCH test. Default 1.", 1),
    integer_option("adf_lags", "Lags of the Dickey-Fuller test. Default: chosen by AIC."),
    choice_option(
        "adf_trend",
        "The Dickey-Fuller test's fixed terms. Default: constant.",
        ("constant", "none", "trend"),
    ),
)
FIT_OPTIONS = (
    integer_option("ar", "The autoregressive order. Default: 0, 1 or 2, by AIC."),
    integer_option("ma", "The moving-average order. Default: 0, 1 or 2, by AIC."),
    switch_option("garch", "A GARCH(1,1) variance, or a constant one. Default: by AIC."),
    choice_option(
        "distribution",
        "The law of the errors, or auto to choose it by AIC. Default: t.",
        ("t", "normal", "auto"),
    ),
    switch_option("constant", "Estimate the mean mu (default), or fix it at zero."),
    DIFFERENCE,
    Option(
        "ar_lags",
        "The only autoregressive lags, such as 4 or 1 12. No order is then searched.",
        read_lags,
    ),
    Option(
        "ma_lags",
        "The only moving-average lags, such as 2 or 1 4. No order is then searched.",
        read_lags,
    ),
)
TEST_OUTPUT = choice_option(
    "output",
    "The tests (default), or a table to chart: a kernel density, or the points of a Q-Q plot.",
    ("tests", "density", "qq"),
)
POINTS = integer_option("points", "The rows of density (default 100) or of qq (default: all).", 2)
SQUARED = switch_option(
    "squared", "Use the squared deviations from the mean, which show clustered volatility."
)
BAND = number_option("band", "Adds the bounds of white noise at this confidence, such as 0.95.")
CONDITIONAL = switch_option(
    "conditional", "Continue from the end of the series (default), or start at rest."
)
START = number_option("start", "Adds the steps up, from this level.")
OUTPUT = choice_option(
    "output",
    "The fitted block (default), or a table: residual, volatility, standardized.",
    ("parameters", "residuals"),
)
_TESTS = ("adf", "jarque_bera", "anderson_darling", "ljung_box", "arch")
_TESTS_WITH_LAGS = ("adf", "ljung_box", "arch")
_MOMENTS = ("observations", "mean", "std_dev", "min", "max", "skewness", "kurtosis")
_HALVING = Sample("HalvingModel", lambda: [["ar1", 0.5], ["omega", 1e-16], ["last_value1", 8.0]])


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(
        (TEN_YEAR, "difference=true"), 2.44729506612, "the moments' definition", at=(6, 1)
    ),
    options=(*TEST_OPTIONS, TEST_OUTPUT, POINTS, *READING),
    cached=True,
)
def SeriesTests(series: Series, options: Options = NO_OPTIONS) -> Rows:
    """Descriptive statistics and tests: ADF, Jarque-Bera, Anderson-Darling, Ljung-Box and ARCH.

    A dated table of several series gives a column for each, under a header.
    """
    if options.get(TEST_OUTPUT, "tests") != "tests":
        return _shape(series, options)
    if options[POINTS]:
        raise unused_error(POINTS.key, "output=density, output=qq")
    found = {}
    lines = list(_lines(series, options))
    for position, (name, dates, values) in enumerate(lines):
        try:
            tests = timeseries.series_tests(values, dates=dates, **options.keywords(*TEST_OPTIONS))
        except XLRatesError as error:
            reason = Message("Column {name}: {reason}", name=name, reason=error.message)
            raise error if len(lines) == 1 else type(error)(reason) from None
        found[position] = _statistics(tests)
    rows: Rows = [[label, *(column[label] for column in found.values())] for label in found[0]]
    return rows if len(lines) == 1 else [["statistic", *(line[0] for line in lines)], *rows]


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(
        (TEN_YEAR, "ar=1; ma=0; garch=false; distribution=normal"),
        0.9865,
        "statsmodels' Kalman filter",
        at=(1, 1),
        tolerance=1e-4,
    ),
    options=(*FIT_OPTIONS, OUTPUT, *READING),
    cached=True,
)
def FitARMAGARCH(series: Series, options: Options = NO_OPTIONS) -> Rows:
    """Fits an ARMA or ARMA-GARCH(1,1) model by maximum likelihood, choosing its form by AIC."""
    dates, values = _only_line(series, options)
    fit = timeseries.fit_arma_garch(values, dates=dates, **options.keywords(*FIT_OPTIONS))
    if options[OUTPUT] == "residuals":
        columns = {"residual": fit.residuals, "volatility": fit.volatility}
        return table(columns | {"standardized": fit.residuals / fit.volatility})
    return arma.fit_block(fit)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((TEN_YEAR, 3), 0.8493707438153, "the definition, in numpy", at=(2, 1)),
    options=(DIFFERENCE, SQUARED, BAND, *READING),
    cached=True,
)
def Autocorrelations(
    series: Series,
    lags: Annotated[
        Integer | None, "The last lag. Default: a quarter of the rows, up to 24."
    ] = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """A correlogram: plain and partial autocorrelations, and the Ljung-Box test up to each lag."""
    dates, values = _only_line(series, options)
    settings = options.keywords(DIFFERENCE, SQUARED)
    found = timeseries.autocorrelations(values, lags, dates=dates, **settings)
    columns = {"lag": found.lags, "acf": found.acf, "pacf": found.pacf}
    columns |= {"ljung_box": found.ljung_box, "p_value": found.p_values}
    if (level := options[BAND]) is not None:
        bounds = np.full(found.lags.size, found.bound(level))
        columns |= {"lower": -bounds, "upper": bounds}
    return table(columns)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((_HALVING, 3, 1), 1.0, "8, halved three times", at=(3, 1), tolerance=1e-6),
    options=(CONDITIONAL, START),
    cached=True,
)
def SimulateSeries(
    model: Annotated[
        Range,
        "A FitARMAGARCH block, or the rows omega and any of mu, ar1, ma1, alpha, beta, nu.",
    ],
    steps: Annotated[Integer, "How many rows of the series to simulate."],
    paths: Annotated[Integer, "How many paths. Default 10."] = 10,
    seed: Annotated[Integer, "The seed of the random scenarios. Default 1."] = 1,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Paths of an ARMA-GARCH model from the end of its series: step, then a column per path.

    A model fitted with difference=true gives changes. The option start adds them up to levels.
    """
    limits.check_output("paths", steps + 1, paths + 1)
    found, state = arma.read_model(model)
    state = state if options.get(CONDITIONAL, True) else {}
    values = timeseries.simulate_series(found, steps, paths, seed, **state)
    if (start := options[START]) is not None:
        values = start + values.cumsum(axis=0)
    columns = {f"path_{number}": path for number, path in enumerate(values.T, 1)}
    return table({"step": range(1, steps + 1), **columns})


def _shape(series: Cells, options: Options) -> Rows:
    if unused := options.keywords(*TEST_OPTIONS[1:]):
        raise unused_error(next(iter(unused)), "output=tests")
    dates, values = _only_line(series, options)
    settings = {"dates": dates, **options.keywords(POINTS, DIFFERENCE)}
    if options[TEST_OUTPUT] == "qq":
        return table(timeseries.quantile_points(values, **settings)._asdict())
    found = timeseries.kernel_density(values, **settings)
    return table(dict(zip(("value", "density", "normal", "histogram"), found, strict=True)))


def _only_line(cells: Cells, options: Options) -> tuple[Dates | None, Floats]:
    (_, dates, values), *others = _lines(cells, options)
    if others:
        raise InputError(
            "series has {count} columns of numbers. Select one, or name it with the option column.",
            count=len(others) + 1,
        )
    return dates, values


def _lines(cells: Cells, options: Options) -> Iterator[tuple[str, Dates | None, Floats]]:
    """Each series' name, dates and values, without those that are missing."""
    try:
        dated = panels.sampled(
            date_window.cut(tables.dated_table(cells, options), options), options
        )
    except InputError:
        if options.keywords(panels.SAMPLING, *date_window.OPTIONS):
            raise
        # No dates. Any other fault is found again here.
        yield "", None, tables.series(cells, options)
        return
    for name, values in zip(dated.names, dated.values.T, strict=True):
        yield name, dated.dates[~np.isnan(values)], values[~np.isnan(values)]


def _statistics(tests: "timeseries.SeriesTests") -> dict[str, Any]:
    found = {name: getattr(tests, name) for name in _MOMENTS}
    undefined = NoSolutionError("The series follows an exact pattern, so this test is not defined.")
    for name in _TESTS:
        labels = [f"{name}_statistic", f"{name}_p", f"{name}_lags"]
        result = getattr(tests, name) or [undefined] * 3
        found |= zip(labels[: 3 if name in _TESTS_WITH_LAGS else 2], result, strict=False)
    statistic, p_value, _ = tests.mean_t or [undefined] * 3
    found |= {"median": tests.median, "mean_std_error": tests.mean_std_error}
    return found | {"mean_t_statistic": statistic, "mean_t_p": p_value}
