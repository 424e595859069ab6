"""Tests and ARMA-GARCH models of a time series."""

from typing import Annotated, TypeAlias

import numpy as np

from xlrates import data, limits, timeseries
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.tables import Rows, Table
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
        "The distribution of the errors, or auto to choose it by AIC. Default: t.",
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
POINTS = integer_option(
    "points", "The number of rows with output=density (default 100) or output=qq (default: all).", 2
)
SQUARED = switch_option(
    "squared", "Use the squared deviations from the mean, which show clustered volatility."
)
BAND = number_option("band", "Adds the bounds of white noise at this confidence, such as 0.95.")
CONDITIONAL = switch_option(
    "conditional", "Continue from the end of the series (default), or start at rest."
)
START = number_option(
    "start", "Takes the simulated values as changes, and adds them up from this level."
)
OUTPUT = choice_option(
    "output",
    "The fitted block (default), or a table: residual, volatility, standardized.",
    ("parameters", "residuals"),
)
_AR1_FIT = (TEN_YEAR, "ar=1; ma=0; garch=false; distribution=normal")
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
        return _distribution(series, options)
    if options[POINTS]:
        raise unused_error(POINTS.key, "output=density, output=qq")
    table, settings = _read(series, options), options.keywords(*TEST_OPTIONS)
    if isinstance(table, np.ndarray) or len(table.names) == 1:
        return timeseries.series_tests(table, **settings).as_block()
    return timeseries.series_tests_by_column(table, **settings).as_table().rows()


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(_AR1_FIT, 0.9865, "statsmodels' Kalman filter", at=(1, 1), tolerance=1e-4),
    options=(*FIT_OPTIONS, OUTPUT, *READING),
    cached=True,
)
def FitARMAGARCH(series: Series, options: Options = NO_OPTIONS) -> Rows:
    """Fits an ARMA or ARMA-GARCH(1,1) model by maximum likelihood, choosing its form by AIC."""
    fit = timeseries.fit_arma_garch(_read(series, options), **options.keywords(*FIT_OPTIONS))
    if options[OUTPUT] == "residuals":  # as released, without the column of dates
        return [row[1:] for row in fit.as_table("residuals").rows()]
    return fit.as_block()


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
    settings = options.keywords(DIFFERENCE, SQUARED)
    correlogram = timeseries.autocorrelations(_read(series, options), lags, **settings)
    return correlogram.as_table(options[BAND]).rows()


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((_HALVING, 3, 1), 1.0, "8, halved three times", at=(3, 1), tolerance=1e-6),
    options=(CONDITIONAL, START),
    cached=True,
)
def SimulateSeries(
    model: Annotated[
        Range, "A FitARMAGARCH block, or the rows omega and any of mu, ar1, ma1, alpha, beta, nu."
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
    process, state = arma.read_model(model)
    state = state if options.get(CONDITIONAL, True) else {}
    values = timeseries.simulate_series(process, steps, paths, seed, start=options[START], **state)
    columns = {f"path_{number}": path for number, path in enumerate(values.T, 1)}
    return Table({"step": range(1, steps + 1), **columns}).rows()


def _distribution(series: Cells, options: Options) -> Rows:
    if unused := options.keywords(*TEST_OPTIONS[1:]):
        raise unused_error(next(iter(unused)), "output=tests")
    is_qq, settings = options[TEST_OUTPUT] == "qq", options.keywords(POINTS, DIFFERENCE)
    describe = timeseries.quantile_points if is_qq else timeseries.kernel_density
    return describe(_read(series, options), **settings).as_table().rows()


def _read(cells: Cells, options: Options) -> "data.DatedTable | Floats":
    """The dated series in the window and sampling chosen, or one column of undated values."""
    try:
        return panels.sampled(date_window.cut(tables.dated_table(cells, options), options), options)
    except InputError:
        if options.keywords(panels.SAMPLING, *date_window.OPTIONS):
            raise
        # The cells have no dates. Any other fault in them is found again here.
        return tables.series(cells, options)
