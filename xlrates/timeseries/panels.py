"""Statistics of several dated series side by side. NaN is a missing value."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from xlrates import data, timeseries
from xlrates.arrays import Floats
from xlrates.curves.history_pca import ON, are_par_yields, as_zero_rates
from xlrates.curves.pca import PrincipalComponents, principal_components, tenor_of
from xlrates.data.tables.results import CurveHistory, DatedTable
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.results import Result
from xlrates.tables import Table
from xlrates.timeseries.series import breaks

LEAST_SHARED_DATES = 3
_SERIES = Limit(400, Message("series"))

Panel: TypeAlias = CurveHistory | DatedTable


@dataclass(frozen=True, eq=False)
class SeriesStatistics(Result):
    """Statistics of several series. In `to_frame()`, the column `error` explains any NaN.

    Attributes
    ----------
    table
        The figures, under the names of the series.
    """

    table: Table

    def as_table(self) -> Table:
        return self.table


@entry_point
def series_statistics(
    table: Any,
    output: str = "summary",
    *,
    on: str = "levels",
    gaps: str = "pairwise",
    rates: str | None = None,
    **reading: Any,
) -> SeriesStatistics:
    """Summarises each series of a dated table, or gives their correlations or covariances.

    Parameters
    ----------
    table : DataFrame, path or list of rows
        Dated series. If every header is a tenor, they are read as rates and come out in decimals.
        Any other table keeps its own units.
    output : str
        "summary" gives each series' moments and the p-value of its Dickey-Fuller test.
        "correlation" and "covariance" give a matrix. Variances have the divisor n − 1.
    on : str
        "levels", or "changes" from one date to the next. No change spans a long gap in the dates.
    gaps : str
        "pairwise" uses all the dates that each figure can. "drop-dates" keeps only the dates that
        have every series.
    rates : str, optional
        With "par", the curves hold semiannual par yields, which are bootstrapped first.
    **reading
        The keywords of the readers in `xlrates.data`, such as `units` or `columns`.

    Returns
    -------
    SeriesStatistics
    """
    output = choose("output", output, ("summary", "correlation", "covariance"))
    panel = with_zero_rates(read_curves_or_series(table, **reading), rates)
    series = _levels_or_changes(as_series(panel), on)
    if choose("gaps", gaps, ("pairwise", "drop-dates")) == "drop-dates":
        series = _complete_rows(series)
    if output == "summary":
        rows = [_summary(values[~np.isnan(values)]) for values in series.values.T]
        columns = [(name, [row[name] for row in rows]) for name in rows[0]]
    else:
        columns = list(zip(series.names, _comovement(series, output), strict=True))
    return SeriesStatistics(Table([("series", series.names), *columns]))


@entry_point
def series_tests_by_column(table: Any, **keywords: Any) -> SeriesStatistics:
    """Runs `series_tests` on each series of a dated table, without its missing values.

    Parameters
    ----------
    table : DataFrame, path or list of rows
        Dated series, each in its own unit.
    **keywords
        Those of `series_tests`, such as `difference` or `lags`.

    Returns
    -------
    SeriesStatistics
        A row per statistic and a column per series.
    """
    series, columns = data.read_dated_table(table, argument="series"), []
    for name, values in zip(series.names, series.values.T, strict=True):
        try:
            one = DatedTable(series.dates, (name,), values[:, None])
            labels, figures = timeseries.series_tests(one, **keywords).as_table().columns
        except XLRatesError as error:
            raise type(error)("Column {name}: {reason}", name=name, reason=error.message) from None
        columns.append((name, figures[1]))
    return SeriesStatistics(Table([labels, *columns]))


@entry_point
def series_pca(
    table: Any,
    components: int | None = None,
    *,
    on: str = "levels",
    matrix: str = "covariance",
    **reading: Any,
) -> PrincipalComponents:
    """Finds the principal components of any dated series, on the dates that have them all.

    For a history of curves use `xlrates.curves.curve_pca`, which can fill gaps between tenors.

    Parameters
    ----------
    table : DataFrame, path or list of rows
        Dated series, each in its own unit.
    components : int, optional
        How many to keep. By default there is one per series.
    on : str
        "levels", or "changes" from one date to the next. No change spans a long gap in the dates.
    matrix : str
        The matrix to decompose: "covariance", or "correlation" for series in different units.
    **reading
        The keywords of the readers in `xlrates.data`, such as `columns`.

    Returns
    -------
    PrincipalComponents
    """
    series = _levels_or_changes(_complete_rows(data.read_dated_table(table, **reading)), on)
    pca = principal_components(series.values, components, matrix=matrix)
    return replace(pca, columns=("series", series.names), rows=("date", series.dates))


def read_curves_or_series(
    source: Any, may_mix: bool = True, needs_curves: bool = False, **reading: Any
) -> Panel:
    """Reads curves, in decimals, if every header is a tenor, and otherwise series as written.

    Without `may_mix`, a table of mostly tenors is taken for curves with a faulty header.
    """
    if isinstance(source, Panel):
        return source
    try:
        return data.read_curves(source, **reading)
    except InputError as error:
        table = data.read_dated_table(source, argument="curves", **reading)
        share = np.mean([tenor_of(name) is not None for name in table.names])
        needs_curves = needs_curves or bool(reading.get("units") or reading.get("tenor_units"))
        if needs_curves or share == 1 or (share > 0.5 and not may_mix):
            raise error from None
        return table


def with_zero_rates(table: Panel, rates: str | None) -> Panel:
    """Bootstraps the curves if the option `rates` says that they hold par yields."""
    if rates is None:
        return table
    if isinstance(table, DatedTable):
        raise InputError(
            "The option `rates` needs tenors across the header of the table `curves`. Remove it."
        )
    return as_zero_rates(table) if are_par_yields(rates) else table


def as_series(table: Panel) -> DatedTable:
    if isinstance(table, DatedTable):
        return table
    return DatedTable(table.dates, table.labels, table.rates)


def _summary(values: Floats) -> dict[str, Any]:
    """A series that is too short or too constant to test still has its plain figures."""
    empty = InputError("This series has too few values. Add dates, or remove its column.")
    measures: dict[str, Any] = {"mean": np.mean, "median": np.median, "min": np.min, "max": np.max}
    row: dict[str, Any] = {"observations": values.size}
    row |= {name: measure(values) if values.size else empty for name, measure in measures.items()}
    row["std_dev"] = values.std(ddof=1) if values.size > 1 else empty
    tested = ("skewness", "kurtosis", "adf_p")
    try:
        figures: dict[str, Any] = dict(timeseries.series_tests(values).as_block())
    except XLRatesError as error:
        figures = dict.fromkeys(tested, error)
    return row | {name: figures[name] for name in tested}


def _levels_or_changes(table: DatedTable, on: str) -> DatedTable:
    """A change runs from a date with a value to the next one, unless a hole lies between them."""
    _SERIES.check("curves", len(table.names))
    if choose("on", on, ON) == "levels":
        return table
    is_open = ~np.isnan(table.values).all(axis=1)
    dates, values = table.dates[is_open], table.values[is_open]
    is_step = ~breaks(dates)
    return replace(table, dates=dates[1:][is_step], values=np.diff(values, axis=0)[is_step])


def _complete_rows(table: DatedTable) -> DatedTable:
    is_complete = ~np.isnan(table.values).any(axis=1)
    return replace(table, dates=table.dates[is_complete], values=table.values[is_complete])


def _comovement(table: DatedTable, output: str) -> list[list[Any]]:
    """The columns of the correlation or covariance matrix. A pair uses the dates that have both."""
    import pandas as pd

    if len(table.dates) < LEAST_SHARED_DATES:
        raise InputError(
            "The table `curves` gives {count} rows to compare, and at least {least} are needed.",
            count=len(table.dates),
            least=LEAST_SHARED_DATES,
        )
    frame = pd.DataFrame(table.values)
    # Rounding in differences must not pass for movement.
    frame.loc[:, frame.max() - frame.min() <= 1e-11 * frame.abs().max()] *= 0
    measure = frame.corr if output == "correlation" else frame.cov
    undefined = NoSolutionError(
        "These two series share fewer than three dates, or one of them never changes."
    )
    matrix = measure(min_periods=LEAST_SHARED_DATES).to_numpy().T.tolist()
    return [[undefined if np.isnan(cell) else cell for cell in column] for column in matrix]
