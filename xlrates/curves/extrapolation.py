"""A fitted history's rates at tenors that its dates do not quote."""

from dataclasses import replace
from functools import cache

import numpy as np

from xlrates.arrays import Floats
from xlrates.curves.history_fit import HistoryFit, fit_curve_history
from xlrates.data.tables.results import CurveHistory

# The moves of the gap to the nearest quote, as a share of that quote's own. The Treasury's spread
# of 30 years over 10 has about the first.
_CALM, _WILD = 0.35, 1.5
_WILD_GAP = 0.03


def steady_rates(curves: CurveHistory, fit: HistoryFit, tenors: Floats) -> Floats:
    """As `fit.rates`, but where a tenor's extrapolation is wild it follows a steadier shape.

    A decay fitted to one date can put a hump just past the last quote. That tenor then keeps each
    date's own fit at the nearest quote, and goes on from there as a Nelson-Siegel curve with one
    decay for all dates does, or flat if that is wild too.
    """
    rates, is_fitted = fit.rates(tenors), ~np.isnan(fit.rmse_bp)
    quoted = np.where(np.isnan(curves.rates[is_fitted]), np.nan, curves.tenors)
    first, last = np.nanmin(quoted, axis=1), np.nanmax(quoted, axis=1)
    spread = np.nanmax(curves.rates[is_fitted], axis=1) - np.nanmin(curves.rates[is_fitted], axis=1)

    @cache
    def steadier() -> HistoryFit:
        fitted = replace(curves, dates=curves.dates[is_fitted], rates=curves.rates[is_fitted])
        return fit_curve_history(fitted, shared=True, keep_bad_rows=True)

    own = _on_dates(fit, is_fitted)
    for column, tenor in enumerate(tenors.tolist()):
        edges = np.clip(tenor, first, last)
        if (edges == tenor).all():
            continue
        at_edge = own.rates_by_date(edges)
        gaps = rates[is_fitted, column] - at_edge
        noise = _noise(gaps, at_edge, edges, tenor, spread)
        if noise <= _CALM:
            continue
        gaps = steadier().rates([tenor])[:, 0] - steadier().rates_by_date(edges)
        calmer = _noise(gaps, at_edge, edges, tenor, spread)
        if min(noise, calmer) > _WILD:
            rates[is_fitted, column] = at_edge
        elif noise > _WILD * calmer:
            rates[is_fitted, column] = at_edge + gaps
    return rates


def _on_dates(fit: HistoryFit, chosen: np.ndarray) -> HistoryFit:
    return replace(fit, parameters={name: each[chosen] for name, each in fit.parameters.items()})


def _noise(gaps: Floats, at_edge: Floats, edges: Floats, tenor: float, spread: Floats) -> float:
    """Infinite for a gap wider than any curve has. Fourth powers show the rare leaps."""
    if not (np.abs(gaps) <= np.maximum(_WILD_GAP, spread)).all():
        return np.inf
    is_step = (edges[1:] == edges[:-1]) & (edges[1:] != tenor)
    if is_step.sum() < 10:
        return 0.0
    own, beside = (np.mean(np.diff(each)[is_step] ** 4) ** 0.25 for each in (gaps, at_edge))
    return float(own / max(beside, 1e-4))
