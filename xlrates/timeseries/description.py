"""A series' correlogram, and the shape of its distribution."""

from typing import Any, NamedTuple

import numpy as np
from scipy import stats
from statsmodels.tsa.stattools import acf, levinson_durbin, q_stat

from xlrates import checks
from xlrates.arrays import Dates, Floats, Ints
from xlrates.entry_points import entry_point
from xlrates.results import Result
from xlrates.tables import Table
from xlrates.timeseries.series import checked_series, require_variation

USUAL_LAGS = 24
MOST_LAGS = 1_000
DENSITY_POINTS = 100
MOST_POINTS = 1_000


class _Correlogram(NamedTuple):
    lags: Ints
    acf: Floats
    pacf: Floats
    ljung_box: Floats
    p_values: Floats
    observations: int


class Correlogram(Result, _Correlogram):
    """The autocorrelations of a series. It unpacks as a tuple of its fields.

    Attributes
    ----------
    lags
        The lags, from 1, in observations.
    acf, pacf
        The autocorrelation at each lag, and the partial one from the Yule-Walker equations.
    ljung_box, p_values
        The Ljung-Box statistic of all the lags up to each one, and its p-value.
    observations
        The number of values used.
    """

    def bound(self, confidence: float) -> float:
        """Returns z / √n, which white noise's autocorrelations stay within at that confidence."""
        level = checks.confidence_level("band", confidence)
        return float(stats.norm.ppf((1 + level) / 2) / np.sqrt(self.observations))

    def as_table(self, band: float | None = None) -> Table:
        """A row per lag. A `band` such as 0.95 adds the bounds of white noise at that level."""
        columns = {"lag": self.lags, "acf": self.acf, "pacf": self.pacf}
        columns |= {"ljung_box": self.ljung_box, "p_value": self.p_values}
        if band is not None:
            bounds = np.full(self.lags.size, self.bound(band))
            columns |= {"lower": -bounds, "upper": bounds}
        return Table(columns)


class _Density(NamedTuple):
    values: Floats
    kernel: Floats
    normal: Floats
    histogram: Floats


class Density(Result, _Density):
    """The distribution of a series on an even grid. It unpacks as a tuple of its fields.

    Attributes
    ----------
    values
        The grid, in the unit of the series.
    kernel
        The kernel estimate of the density.
    normal
        The normal density with the mean and the standard deviation of the series.
    histogram
        The histogram, scaled as a density, in bins centred on `values`.
    """

    def as_table(self) -> Table:
        return Table(zip(("value", "density", "normal", "histogram"), self, strict=True))


class _QuantilePoints(NamedTuple):
    normal: Floats
    sample: Floats
    line: Floats


class QuantilePoints(Result, _QuantilePoints):
    """The points of a normal Q-Q plot. It unpacks as a tuple of its fields.

    Attributes
    ----------
    normal
        The quantiles of the standard normal distribution.
    sample
        The matching values of the series, in ascending order.
    line
        Where a normal series with the same mean and standard deviation would lie.
    """

    def as_table(self) -> Table:
        return Table(self._asdict())


@entry_point
def autocorrelations(
    series: Any,
    lags: int | None = None,
    *,
    difference: bool = False,
    squared: bool = False,
    dates: Dates | None = None,
) -> Correlogram:
    """Calculates the correlogram of a series, with the test of Ljung and Box (1978) at each lag.

    The statistic at lag m is n (n + 2) Σ acf[k]² / (n − k), summed over k from 1 to m.

    Parameters
    ----------
    series : Series, DataFrame, array or list
        One series, in any unit. With dates in its index or in a column, it is sorted by date and
        its missing values are left out. Without dates it must be complete and oldest first.
    lags : int, optional
        The last lag. By default it is a quarter of the observations, up to 24.
    difference : bool
        Use the changes from one value to the next. No change spans a long gap in the dates.
    dates : array of dates, optional
        The date of each value, for a series that has none of its own.
    squared : bool
        Use the squared deviations from the mean, which show volatility clustering.

    Returns
    -------
    Correlogram

    Examples
    --------
    >>> from statsmodels.datasets import macrodata
    >>> from xlrates import timeseries
    >>> bills = macrodata.load_pandas().data["tbilrate"]
    >>> timeseries.autocorrelations(bills, 2).to_frame()["acf"].round(2).tolist()
    [0.94, 0.88]
    """
    values, _ = checked_series(series, difference, dates)
    count = values.size
    lags = min(USUAL_LAGS, count // 4) if lags is None else lags
    lags = checks.whole("lags", lags, 1, min(count - 1, MOST_LAGS))
    values = (values - values.mean()) / values.std()
    if squared:
        values = values**2
        require_variation(values, 1e-9)
    plain = acf(values, nlags=lags, fft=True)
    partial = levinson_durbin(plain, lags, isacov=True)[2]
    statistics, p_values = q_stat(plain[1:], count)
    return Correlogram(np.arange(1, lags + 1), plain[1:], partial[1:], statistics, p_values, count)


@entry_point
def kernel_density(
    series: Any, points: int | None = None, *, difference: bool = False, dates: Dates | None = None
) -> Density:
    """Estimates the density of a series with a Gaussian kernel.

    The bandwidth is Silverman's rule, s (0.75 n)^(−1/5), where s is the median absolute deviation
    scaled to a normal standard deviation.

    Parameters
    ----------
    series : Series, DataFrame, array or list
        One series, in any unit. With dates in its index or in a column, it is sorted by date and
        its missing values are left out. Without dates it must be complete and oldest first.
    points : int, optional
        The size of the grid, from 2 to 1,000. The default is 100.
    difference : bool
        Use the changes from one value to the next. No change spans a long gap in the dates.
    dates : array of dates, optional
        The date of each value, for a series that has none of its own.

    Returns
    -------
    Density
    """
    values, _ = checked_series(series, difference, dates)
    points = DENSITY_POINTS if points is None else checks.whole("points", points, 2, MOST_POINTS)
    deviation = values.std(ddof=1)
    spread = stats.median_abs_deviation(values, scale="normal")
    # Rates that mostly stand still have no median deviation.
    width = (spread if spread > 1e-6 * deviation else deviation) * (0.75 * values.size) ** -0.2
    low, high = values.min() - 3 * width, values.max() + 3 * width
    grid, step = np.linspace(low, high, points, retstep=True)
    # A kernel narrower than the grid would fall between its points.
    kernel = stats.gaussian_kde(values, max(width, step / 2) / deviation)
    edges = np.append(grid, grid[-1] + step) - step / 2
    histogram = np.histogram(values, edges, density=True)[0]
    return Density(grid, kernel(grid), stats.norm.pdf(grid, values.mean(), deviation), histogram)


@entry_point
def quantile_points(
    series: Any, points: int | None = None, *, difference: bool = False, dates: Dates | None = None
) -> QuantilePoints:
    """Calculates a normal Q-Q plot: the value of rank i among n has the probability (i − ½) / n.

    Parameters
    ----------
    series : Series, DataFrame, array or list
        One series, in any unit. With dates in its index or in a column, it is sorted by date and
        its missing values are left out. Without dates it must be complete and oldest first.
    points : int, optional
        Keep only this many, spread along the normal axis with both ends. By default all are kept.
    difference : bool
        Use the changes from one value to the next. No change spans a long gap in the dates.
    dates : array of dates, optional
        The date of each value, for a series that has none of its own.

    Returns
    -------
    QuantilePoints
    """
    values = np.sort(checked_series(series, difference, dates)[0])
    count = values.size
    normal, shown = stats.norm.ppf((np.arange(count) + 0.5) / count), np.arange(count)
    if points is not None and (points := checks.whole("points", points, 2)) < count:
        ranks = np.interp(np.linspace(normal[0], normal[-1], points), normal, shown).round()
        # The tails have fewer values than the axis has points, and no value is given twice.
        order = np.arange(points)
        skipped = np.maximum.accumulate(ranks.astype(np.intp) - order)
        shown = order + skipped.clip(max=count - points)
    line = values.mean() + values.std(ddof=1) * normal
    return QuantilePoints(normal[shown], values[shown], line[shown])
