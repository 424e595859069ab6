"""Descriptive statistics, and tests of stationarity, normality and serial dependence."""

import inspect
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch, normal_ad
from statsmodels.tools.sm_exceptions import ModelWarning
from statsmodels.tsa.stattools import adfuller

from xlrates import checks
from xlrates.arrays import Dates, Floats
from xlrates.entry_points import entry_point
from xlrates.errors import NoSolutionError
from xlrates.names import choose
from xlrates.results import Result
from xlrates.tables import Rows, Table
from xlrates.timeseries.series import checked_series

MOST_LAGS = 50
TRENDS = {"none": "n", "constant": "c", "trend": "ct"}
_LONG_SERIES = 20_000  # past which trying every lag takes gigabytes
_TESTS_WITH_LAGS = ("adf", "ljung_box", "arch")


class TestResult(NamedTuple):
    """The outcome of one statistical test.

    Attributes
    ----------
    statistic, p_value
        The test statistic, and the probability of one as extreme under the null hypothesis.
    lags
        The number of lags used, or None for a test that has none.
    """

    statistic: float
    p_value: float
    lags: int | None = None


@dataclass(frozen=True)
class SeriesTests(Result):
    """The descriptive statistics of a series, and a `TestResult` for each test.

    A test is None where the series follows so exact a pattern that the test is not defined.

    Attributes
    ----------
    observations
        The number of values used.
    mean, median, min, max, std_dev
        In the unit of the series. The standard deviation has the divisor n − 1.
    skewness, kurtosis
        The plain moment ratios, so a normal distribution has a kurtosis of 3.
    adf
        The augmented Dickey-Fuller test. A small p-value rejects a unit root.
    jarque_bera, anderson_darling
        A small p-value rejects normality.
    ljung_box
        A small p-value rejects the absence of autocorrelation.
    arch
        The test of Engle (1982). A small p-value rejects a constant variance.
    mean_std_error, mean_t
        The standard error of the mean of independent values, and the t-test of a zero mean.
    """

    observations: int
    mean: float
    std_dev: float
    min: float
    max: float
    skewness: float
    kurtosis: float
    adf: TestResult | None
    jarque_bera: TestResult | None
    anderson_darling: TestResult | None
    ljung_box: TestResult | None
    arch: TestResult | None
    median: float = math.nan
    mean_std_error: float = math.nan
    mean_t: TestResult | None = None

    def as_block(self) -> Rows:
        """A row for each figure, with its name and its value."""
        undefined = NoSolutionError(
            "The series follows an exact pattern, so this test is not defined."
        )
        rows = []
        for name, value in vars(self).items():
            if value is None or isinstance(value, TestResult):
                parts = ("statistic", "p", "lags")[: 3 if name in _TESTS_WITH_LAGS else 2]
                figures = zip(parts, value or [undefined] * 3, strict=False)
                rows += [[f"{name}_{part}", figure] for part, figure in figures]
            else:
                rows.append([name, value])
        return rows

    def as_table(self) -> Table:
        return Table(zip(("statistic", "value"), zip(*self.as_block(), strict=True), strict=True))


@entry_point
def series_tests(
    series: Any,
    *,
    difference: bool = False,
    dates: Dates | None = None,
    lags: int | None = None,
    arch_lags: int = 1,
    adf_lags: int | None = None,
    adf_trend: str = "constant",
) -> SeriesTests:
    """Describes a series, and tests it for a unit root, normality, autocorrelation and ARCH.

    The tests are those of Dickey and Fuller (1979), Jarque and Bera (1980), Anderson and Darling
    (1954), Ljung and Box (1978) and Engle (1982).

    Parameters
    ----------
    series : Series, DataFrame, array or list
        One series, in any unit. With dates in its index or in a column, it is sorted by date and
        its missing values are left out. Without dates it must be complete and oldest first.
    difference : bool
        Use the changes from one value to the next. No change spans a long gap in the dates.
    dates : array of dates, optional
        The date of each value, for a series that has none of its own.
    lags : int, optional
        The lags of the Ljung-Box test. By default a fifth of the observations, up to 10.
    arch_lags : int
        The lags of the ARCH test.
    adf_lags : int, optional
        The lags of the Dickey-Fuller regression. By default AIC chooses them.
    adf_trend : str
        Its deterministic terms: "none", "constant", or "trend" for a constant and a trend.

    Returns
    -------
    SeriesTests

    Examples
    --------
    >>> from statsmodels.datasets import macrodata
    >>> from xlrates import timeseries
    >>> bills = macrodata.load_pandas().data["tbilrate"]
    >>> round(timeseries.series_tests(bills).adf.p_value, 2)
    0.27
    """
    values, _ = checked_series(series, difference, dates)
    most = min(values.size // 2 - 3, MOST_LAGS)
    lags = min(10, values.size // 5) if lags is None else checks.whole("lags", lags, 1, most)
    arch_lags = checks.whole("arch_lags", arch_lags, 1, most)
    adf_lags = None if adf_lags is None else checks.whole("adf_lags", adf_lags, 0, most)
    trend = TRENDS[choose("adf_trend", adf_trend, TRENDS)]
    deviation = float(values.std(ddof=1))
    standard = (values - values.mean()) / deviation
    return SeriesTests(
        observations=values.size,
        mean=float(values.mean()),
        std_dev=deviation,
        min=float(values.min()),
        max=float(values.max()),
        skewness=float(stats.skew(standard)),
        kurtosis=float(stats.kurtosis(standard, fisher=False)),
        adf=_defined(_adf, values / deviation if trend == "n" else standard, adf_lags, trend),
        jarque_bera=_defined(stats.jarque_bera, standard),
        anderson_darling=_defined(_anderson_darling, standard),
        ljung_box=_defined(_ljung_box, standard, lags),
        arch=_defined(_arch, standard, arch_lags),
        median=float(np.median(values)),
        mean_std_error=deviation / math.sqrt(values.size),
        mean_t=_defined(stats.ttest_1samp, values / deviation, 0.0),
    )


def _defined(test: Callable[..., Any], *arguments: Any) -> TestResult | None:
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # A degenerate series makes a regression singular, which the result of None reports.
        warnings.simplefilter("ignore", RuntimeWarning)
        warnings.simplefilter("ignore", ModelWarning)
        statistic, p_value, *lags = test(*arguments)
    if not (math.isfinite(statistic) and math.isfinite(p_value)):
        return None
    return TestResult(float(statistic), float(p_value), *map(int, lags))


def _figures(test: Callable[..., Any], fields: tuple[str, ...], *arguments: Any) -> list[float]:
    """statsmodels 0.14 returns a tuple, 0.15 an object on request, and later releases always."""
    can_ask = "result_object" in inspect.signature(test).parameters
    result = test(*arguments, result_object=True) if can_ask else test(*arguments)
    if type(result) is tuple:
        return list(result[: len(fields)])
    return [getattr(result, name) for name in fields]


def _adf(values: Floats, lags: int | None, trend: str) -> list[float]:
    most = 12 if lags is None and values.size > _LONG_SERIES else lags
    criterion = "AIC" if lags is None else None
    figures = _figures(adfuller, ("statistic", "pvalue", "lags"), values, most, trend, criterion)
    # A regression with no error at all leaves only rounding to divide by.
    is_exact = np.ptp(np.diff(values)) < 1e-9 or abs(figures[0]) > 1e6
    return [math.nan, math.nan] if is_exact else figures


def _anderson_darling(standard: Floats) -> tuple[float, float]:
    """statsmodels gives the p-value, but an infinite statistic for a value past 8 deviations."""
    ordered, count = np.sort(standard), standard.size
    logs = stats.norm.logcdf(ordered) + stats.norm.logsf(ordered[::-1])
    return float(-count - np.arange(1, 2 * count, 2) @ logs / count), normal_ad(standard)[1]


def _ljung_box(standard: Floats, lags: int) -> tuple[float, ...]:
    return (*acorr_ljungbox(standard, [lags]).iloc[0], lags)


def _arch(standard: Floats, lags: int) -> tuple[float, ...]:
    if np.ptp(standard[lags:] ** 2) < 1e-9:
        return math.nan, math.nan
    return (*_figures(het_arch, ("lm", "lmpval"), standard, lags), lags)
