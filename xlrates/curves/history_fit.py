"""A Nelson-Siegel or Svensson curve for every date of a history, and its extrapolation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import data, limits
from xlrates.arrays import Dates, Floats, Ints
from xlrates.curves.decay_bounds import Decays, choose_decays
from xlrates.curves.decay_search import best_decays, best_shared_decays
from xlrates.curves.inputs import labels_of, to_years
from xlrates.curves.loadings import shapes
from xlrates.curves.models import refuse_repeated_tenors
from xlrates.curves.variable_projection import Quotes
from xlrates.curves.yield_fit import checked_maturities, refuse_huge_rates
from xlrates.data.tables.issuers import curves_of
from xlrates.data.tables.results import CurveHistory
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.results import Result
from xlrates.tables import Table

_CHUNK_CELLS = 150_000  # quotes fitted together, which bounds the memory
# An extrapolated rate's noise is how much its gap to the nearest quote moves, as a share of how
# much that quote moves. The Treasury's spread of 30 years over 10 has about the first of these.
_STABLE, _UNSTABLE = 0.35, 1.5
_WIDEST_GAP = 0.03


@dataclass(frozen=True, eq=False)
class HistoryFit(Result):
    """A curve for each date. With several issuers, all the dates of each follow one another.

    `to_frame()` has the parameters by date, and `to_frame(tenors=...)` the fitted rates.

    Attributes
    ----------
    dates : ndarray
        The date of each curve.
    parameters : dict
        An array for each parameter of `NelsonSiegel` or `Svensson`, by its name.
    rmse_bp : ndarray
        Each curve's root mean square error, in basis points.
    faults : dict
        For each curve that could not be fitted, and is NaN, its position and the reason.
    issuers : tuple of str
        The issuer of each curve, or "" where the table names none.
    """

    dates: Dates
    parameters: dict[str, Floats]
    rmse_bp: Floats
    faults: dict[int, InputError]
    issuers: tuple[str, ...] = ()
    _quotes: CurveHistory | None = None

    def rates(self, tenors: ArrayLike) -> Floats:
        """Returns the fitted rates, with a row per curve and a column for each of `tenors`."""
        return self._rates(to_years("tenors", tenors).ravel())

    def rates_by_date(self, tenors: Floats) -> Floats:
        """Takes one tenor for each curve, and returns each curve's rate at its tenor."""
        return self._rates(to_years("tenors", tenors).reshape(-1, 1))[:, 0]

    @entry_point
    def as_table(self, tenors: ArrayLike | None = None, extrapolation: str = "steady") -> Table:
        """The parameters and rmse_bp by date, or with `tenors` a table of the fitted rates.

        Beyond a date's quotes, the `extrapolation` is that of `steady_rates`, or as "fitted".
        """
        is_steady = choose("extrapolation", extrapolation, ("steady", "fitted")) == "steady"
        if tenors is not None:
            return self._rate_table(labels_of(tenors), is_steady)
        figures = self.parameters | {"rmse_bp": self.rmse_bp}
        columns = {name: self._cells(values) for name, values in figures.items()}
        if len(set(self.issuers)) > 1:
            columns["issuer"] = list(self.issuers)
        return Table({"date": self.dates, **columns})

    def _rate_table(self, labels: list[Any], is_steady: bool) -> Table:
        years, dates = to_years("tenors", labels), np.unique(self.dates).tolist()
        limits.check_output("tenors", len(dates), years.size * len(set(self.issuers)))
        rates = steady_rates(self._quotes, self, years) if is_steady else self.rates(years)
        keys = list(zip(self.issuers, self.dates.tolist(), strict=True))
        by_tenor = [dict(zip(keys, self._cells(column), strict=True)) for column in rates.T]
        columns: list[tuple[Any, Any]] = [("date", dates)]
        for issuer in dict.fromkeys(self.issuers):
            for label, tenor, known in zip(labels, years, by_tenor, strict=True):
                cells = [
                    known[issuer, date] if (issuer, date) in known else _unquoted(issuer, date)
                    for date in dates
                ]
                columns.append((f"{issuer} {tenor:.10g}Y" if issuer else label, cells))
        return Table(columns)

    def _cells(self, values: Floats) -> list[Any]:
        return [self.faults.get(row, value) for row, value in enumerate(values.tolist())]

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"curves": self.dates.size, "mean_rmse_bp": np.nanmean(self.rmse_bp)}.items()

    def _rates(self, years: Floats) -> Floats:
        p = {name: values[:, None] for name, values in self.parameters.items()}
        _, slope, hump = shapes(years, p["tau"])
        second = p["beta3"] * shapes(years, p["tau2"])[2] if "tau2" in p else 0
        return p["beta0"] + p["beta1"] * slope + p["beta2"] * hump + second


@entry_point
def fit_curve_history(
    curves: Any,
    kind: str = "nelson-siegel",
    *,
    shared: bool = False,
    tau: float | str | None = None,
    tau2: float | None = None,
    tau_min: float | None = None,
    tau_max: float | None = None,
    keep_bad_rows: bool = False,
    issuer: str | None = None,
    **reading: Any,
) -> HistoryFit:
    """Fits a curve to each date of a history, on the tenors that the date quotes.

    Each is the least-squares fit that `fit_curve` would give. Each issuer has its own curves.

    Parameters
    ----------
    curves : DataFrame, path or data.CurveHistory
        Rates with a row per date and a column per tenor. They may have gaps.
    kind : {"nelson-siegel", "svensson"}
        The form of the curves.
    shared : bool
        Whether to estimate one set of decays for all dates. tau="shared" means the same.
    tau, tau2 : float, optional
        Fix the first decay and Svensson's second, in years. By default they are estimated.
    tau_min, tau_max : float, optional
        The bounds of an estimated decay, in years. The lower is by default 0.05, or a tenth of the
        first maturity if that is more, and the upper is 30.
    keep_bad_rows : bool
        Whether a date with too few quotes is NaN and listed in `faults`. By default it is refused.
    issuer : str, optional
        The one issuer to fit, where the table has several.
    **reading
        Options of `data.read_curves`, such as units="percent".

    Returns
    -------
    HistoryFit
        The parameters and the error of each date's curve, in decimals.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import curves
    >>> history = pd.DataFrame(
    ...     [[4.18, 4.61, 5.55, 5.79], [4.28, 4.71, 5.65, 5.89]],
    ...     index=pd.to_datetime(["2025-01-31", "2025-02-28"]),
    ...     columns=["3M", "1Y", "5Y", "10Y"],
    ... )
    >>> fit = curves.fit_curve_history(history, tau=2, units="percent")
    >>> fit.to_frame(tenors=["2Y", "7Y"]).round(4)
                   2Y      7Y
    date
    2025-01-31  0.050  0.0569
    2025-02-28  0.051  0.0579
    """
    if isinstance(tau, str):
        tau, shared = None, bool(choose("tau", tau, ["shared"]))
    decays = choose_decays(kind, tau, tau2, tau_min, tau_max)
    history = curves_of(data.read_curves(curves, **reading), issuer)
    issuers: list[str] = []
    faults: dict[int, InputError] = {}
    dates, figures = [], []
    for name, quotes in _by_issuer(history).items():
        fitted, too_few = _fit_issuer(quotes, decays, shared, keep_bad_rows)
        faults |= {len(issuers) + row: error for row, error in too_few.items()}
        dates.append(quotes.dates)
        figures.append(fitted)
        issuers += [name] * quotes.dates.size
    *values, rmse_bp = np.hstack(figures)
    parameters = dict(zip(decays.model.parameter_names, values, strict=True))
    return HistoryFit(np.concatenate(dates), parameters, rmse_bp, faults, tuple(issuers), history)


@entry_point
def steady_rates(curves: Any, fit: HistoryFit, tenors: ArrayLike, **reading: Any) -> Floats:
    """The fitted rates, with a stable extrapolation beyond each date's quotes.

    A decay that is fitted to one date can put a hump just past the last quote, so that a longer
    rate leaps from day to day. Such a tenor keeps each date's fit at the nearest quote. From there
    it follows a Nelson-Siegel curve with one decay for all dates, or stays flat if that leaps too.

    Parameters
    ----------
    curves : DataFrame, path or data.CurveHistory
        The history that was fitted.
    fit : HistoryFit
        What `fit_curve_history` returned for it.
    tenors : array_like
        Years, or text such as "30Y".
    **reading
        The options of `data.read_curves` that the fit was given.

    Returns
    -------
    ndarray
        Decimals, with a row for each curve of `fit` and a column per tenor.
    """
    by_issuer = _by_issuer(data.read_curves(curves, **reading))
    years, rates = to_years("tenors", tenors).ravel(), fit.rates(tenors)
    issuers = np.array(fit.issuers or list(by_issuer) * fit.dates.size)
    for issuer in np.unique(issuers).tolist():
        quotes, rows = by_issuer.get(issuer), np.flatnonzero(issuers == issuer)
        if quotes is None or not np.array_equal(quotes.dates, fit.dates[rows]):
            raise InputError(
                "`fit` has other dates or issuers than the table `curves`. Fit it again."
            )
        is_fitted = ~np.isnan(fit.rmse_bp[rows])
        quotes = replace(quotes, dates=quotes.dates[is_fitted], rates=quotes.rates[is_fitted])
        rates[rows[is_fitted]] = _steadied(quotes, fit, rows[is_fitted], years)
    return rates


def _by_issuer(curves: CurveHistory) -> dict[str, CurveHistory]:
    names = dict.fromkeys(curves.issuers)
    return {name: curves_of(curves, name) if len(names) > 1 else curves for name in names}


def _fit_issuer(
    curves: CurveHistory, decays: Decays, shared: bool, keep_bad_rows: bool
) -> tuple[Floats, dict[int, InputError]]:
    """Returns a row for each parameter and one for rmse_bp, and the dates with too few quotes."""
    refuse_repeated_tenors("curves", checked_maturities("curves", curves.tenors))
    refuse_huge_rates("curves", curves.rates)
    counts = np.count_nonzero(~np.isnan(curves.rates), axis=1)
    if shared and (usable := np.flatnonzero(counts >= decays.parameter_count)).size:
        quotes, bounds = _quotes(curves, usable, decays)
        taus = decays.taus(best_shared_decays(quotes, bounds.min(axis=-1, keepdims=True)))
        decays = replace(decays, fixed=tuple(taus[:, 0].tolist()))
    faults = {}
    for row in np.flatnonzero(counts < decays.parameter_count).tolist():
        place = Message("The row of {date} in the table `curves`", date=str(curves.dates[row]))
        faults[row] = decays.too_few_error(place, int(counts[row]))
    if faults and (not keep_bad_rows or len(faults) == counts.size):
        raise faults[min(faults)]
    figures = np.full((len(decays.model.parameter_names) + 1, counts.size), np.nan)
    usable = np.flatnonzero(counts >= decays.parameter_count)
    chunks = min(usable.size, 1 + usable.size * curves.tenors.size // _CHUNK_CELLS)
    for rows in np.array_split(usable, chunks):
        quotes, bounds = _quotes(curves, rows, decays)
        log_taus = best_decays(quotes, bounds)
        betas, residuals = quotes.best_betas(log_taus)
        figures[:-1, rows] = decays.parameters(betas, log_taus)
        squares = ((quotes.scales * residuals) ** 2).sum(axis=0)
        figures[-1, rows] = 10_000 * np.sqrt(squares / counts[rows])
    return figures, faults


def _quotes(curves: CurveHistory, rows: Ints, decays: Decays) -> tuple[Quotes, Floats]:
    """Returns the quotes in those rows, and the bounds on their log decays."""
    values = np.ascontiguousarray(curves.rates[rows].T)
    is_quoted = ~np.isnan(values)
    shortest = np.where(is_quoted, curves.tenors[:, None], np.inf).min(axis=0)
    quotes = Quotes(curves.tenors, np.nan_to_num(values), is_quoted.astype(np.float64))
    return quotes, decays.log_bounds(shortest)


def _steadied(curves: CurveHistory, fit: HistoryFit, rows: Ints, years: Floats) -> Floats:
    """`steady_rates` for one issuer, whose fitted curves are those `rows` of `fit`."""
    fit = replace(fit, parameters={name: each[rows] for name, each in fit.parameters.items()})
    rates, quoted = fit.rates(years), np.where(np.isnan(curves.rates), np.nan, curves.tenors)
    first, last = np.nanmin(quoted, axis=1), np.nanmax(quoted, axis=1)
    spread = np.nanmax(curves.rates, axis=1) - np.nanmin(curves.rates, axis=1)
    shared_fit = cache(lambda: fit_curve_history(curves, shared=True, keep_bad_rows=True))
    for column, tenor in enumerate(years.tolist()):
        edges = np.clip(tenor, first, last)
        if (edges == tenor).all():
            continue
        at_edge = fit.rates_by_date(edges)
        noise = _noise(rates[:, column] - at_edge, at_edge, edges, tenor, spread)
        if noise <= _STABLE:
            continue
        gaps = shared_fit().rates([tenor])[:, 0] - shared_fit().rates_by_date(edges)
        shared_noise = _noise(gaps, at_edge, edges, tenor, spread)
        if min(noise, shared_noise) > _UNSTABLE:
            rates[:, column] = at_edge
        elif noise > _UNSTABLE * shared_noise:
            rates[:, column] = at_edge + gaps
    return rates


def _noise(gaps: Floats, at_edge: Floats, edges: Floats, tenor: float, spread: Floats) -> float:
    """It is infinite for a gap wider than any curve has. Fourth powers bring out rare leaps."""
    if not (np.abs(gaps) <= np.maximum(_WIDEST_GAP, spread)).all():
        return np.inf
    is_step = (edges[1:] == edges[:-1]) & (edges[1:] != tenor)
    if is_step.sum() < 10:
        return 0.0
    of_gap, of_edge = (np.mean(np.diff(each)[is_step] ** 4) ** 0.25 for each in (gaps, at_edge))
    return float(of_gap / max(of_edge, 1e-4))


def _unquoted(issuer: str, date: object) -> InputError:
    return InputError(
        "The table `curves` has no rates of {issuer} on {date}. Add them, or use the option "
        "`issuer`.",
        issuer=issuer,
        date=str(date),
    )
