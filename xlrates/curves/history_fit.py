"""A Nelson-Siegel or Svensson curve for every date of a history, all fitted at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Dates, Floats, Ints
from xlrates.curves.decay_bounds import Decays, choose_decays
from xlrates.curves.decay_search import best_decays, best_shared_decays
from xlrates.curves.loadings import shapes
from xlrates.curves.models import refuse_repeated_tenors
from xlrates.curves.variable_projection import Quotes, best_betas
from xlrates.curves.yield_fit import checked_maturities, refuse_huge_rates
from xlrates.data.tables.results import CurveHistory
from xlrates.errors import InputError
from xlrates.messages import Message

_CHUNK_CELLS = 150_000  # quotes fitted together, which bounds the memory


@dataclass(frozen=True, eq=False)
class HistoryFit:
    """An element per date."""

    dates: Dates
    parameters: dict[str, Floats]  # by name, as in a curve
    rmse_bp: Floats
    faults: dict[int, InputError]  # why a date's figures are NaN, by position

    def rates(self, tenors: ArrayLike) -> Floats:
        """The fitted curves, with a row per date and a column per tenor."""
        return self._at(checks.non_negative("tenors", tenors).ravel())

    def rates_by_date(self, tenors: Floats) -> Floats:
        """Each date's curve at that date's own tenor."""
        return self._at(tenors[:, None])[:, 0]

    def _at(self, years: Floats) -> Floats:
        at = {name: values[:, None] for name, values in self.parameters.items()}
        _, slope, hump = shapes(years, at["tau"])
        second = at["beta3"] * shapes(years, at["tau2"])[2] if "tau2" in at else 0
        return at["beta0"] + at["beta1"] * slope + at["beta2"] * hump + second


def fit_curve_history(
    curves: CurveHistory,
    kind: str = "nelson-siegel",
    *,
    shared: bool = False,
    tau: float | None = None,
    tau2: float | None = None,
    tau_min: float | None = None,
    tau_max: float | None = None,
    keep_bad_rows: bool = False,
) -> HistoryFit:
    """Fits each date of one issuer's history to the tenors that it quotes, as `fit_curve` does.

    `tau` and `tau2` fix the decays; `shared` estimates one set of decays for all dates. A date
    with too few quotes is refused, unless `keep_bad_rows` leaves it in `faults`.
    """
    decays = choose_decays(kind, tau, tau2, tau_min, tau_max)
    _check(curves)
    counts = np.count_nonzero(~np.isnan(curves.rates), axis=1)
    if shared and (counts >= decays.parameter_count).any():
        decays = _shared(curves, np.flatnonzero(counts >= decays.parameter_count), decays)
    faults = {
        at: decays.too_few_error(_row_name(curves, at), int(counts[at]))
        for at in np.flatnonzero(counts < decays.parameter_count).tolist()
    }
    if faults and (not keep_bad_rows or len(faults) == counts.size):
        raise faults[min(faults)]
    names = decays.model.parameter_names
    figures = np.full((len(names) + 1, counts.size), np.nan)
    usable = np.flatnonzero(counts >= decays.parameter_count)
    chunks = min(usable.size, 1 + usable.size * curves.tenors.size // _CHUNK_CELLS)
    for chosen in np.array_split(usable, chunks):
        quotes, bounds = _quotes(curves, chosen, decays)
        log_taus = best_decays(quotes, bounds)
        betas, residuals = best_betas(quotes, log_taus)
        figures[:-1, chosen] = decays.parameters(betas, log_taus)
        squares = ((quotes.scales * residuals) ** 2).sum(axis=0)
        figures[-1, chosen] = 10_000 * np.sqrt(squares / counts[chosen])
    return HistoryFit(curves.dates, dict(zip(names, figures, strict=False)), figures[-1], faults)


def _check(curves: CurveHistory) -> None:
    if len(set(curves.issuers)) > 1:
        raise InputError("curves has several issuers. Fit one at a time.")
    refuse_repeated_tenors("curves", checked_maturities("curves", curves.tenors))
    refuse_huge_rates("curves", curves.rates)


def _quotes(curves: CurveHistory, chosen: Ints, decays: Decays) -> tuple[Quotes, Floats]:
    """The chosen dates' quotes, and the bounds on their log decays."""
    values = np.ascontiguousarray(curves.rates[chosen].T)
    is_quoted = ~np.isnan(values)
    shortest = np.where(is_quoted, curves.tenors[:, None], np.inf).min(axis=0)
    quotes = Quotes(curves.tenors, np.nan_to_num(values), is_quoted.astype(np.float64))
    return quotes, decays.log_bounds(shortest)


def _shared(curves: CurveHistory, chosen: Ints, decays: Decays) -> Decays:
    quotes, bounds = _quotes(curves, chosen, decays)
    log_taus = best_shared_decays(quotes, bounds.min(axis=-1, keepdims=True))
    return decays.fixed_at(log_taus)


def _row_name(curves: CurveHistory, position: int) -> Message:
    return Message("The row of {date} in curves", date=str(curves.dates[position]))
