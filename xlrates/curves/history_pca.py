"""Zero rates and principal components of a history of curves, with gaps and several issuers."""

from dataclasses import dataclass, replace

import numpy as np

from xlrates import checks
from xlrates.arrays import Dates, Floats
from xlrates.curves.bootstrap import par_to_zero
from xlrates.curves.pca import PrincipalComponents, principal_components
from xlrates.data.tables.results import CurveHistory
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.names import choose

ON = ("levels", "changes")
GAPS = ("interpolate", "drop-dates", "drop-tenors")
COLUMNS = Limit(2_000, Message("tenors"))


@dataclass(frozen=True, eq=False)
class CurveComponents:
    components: PrincipalComponents
    dates: Dates  # of the scores; a change has the later of its two dates
    tenors: Floats  # of the loadings
    issuers: tuple[str, ...]


def curve_pca(
    curves: CurveHistory,
    components: int | None = None,
    *,
    on: str = "levels",
    matrix: str = "covariance",
    gaps: str = "interpolate",
    rates: str = "zero",
) -> CurveComponents:
    """Of the rates, or of their changes from one date to the next.

    A missing rate or change is linear between the issuer's nearest tenors and flat outside them,
    unless `gaps` drops its date or its tenor. `rates="par"` bootstraps the curves first.
    """
    COLUMNS.check("curves", curves.tenors.size)
    gaps = choose("gaps", gaps, GAPS)
    checks.finite("curves", curves.rates[~np.isnan(curves.rates)])
    curves = as_zero_rates(curves) if are_par_yields(rates) else curves
    has_quotes = ~np.isnan(curves.rates).all(axis=1)
    values, dates = curves.rates[has_quotes], curves.dates[has_quotes]
    if choose("on", on, ON) == "changes":
        values, dates = np.diff(values, axis=0), dates[1:]
    is_gap = np.isnan(values)
    kept = ~(is_gap.any(axis=0) if gaps == "drop-tenors" else is_gap.all(axis=0))
    if len(values) and not kept.any():
        raise InputError("Every tenor of curves has gaps. Use gaps=interpolate, or fewer dates.")
    values, tenors, issuers = values[:, kept], curves.tenors[kept], np.array(curves.issuers)[kept]
    if gaps == "interpolate":
        for issuer in set(issuers.tolist()):
            own = np.flatnonzero(issuers == issuer)
            own = own[np.argsort(tenors[own])]
            values[:, own] = _interpolated(values[:, own], tenors[own])
    is_complete = ~np.isnan(values).any(axis=1)
    found = principal_components(values[is_complete], components, matrix=matrix, tenors=tenors)
    return CurveComponents(found, dates[is_complete], tenors, tuple(issuers.tolist()))


def are_par_yields(rates: str) -> bool:
    """Reads the setting `rates`, in which "yield" is another word for "par"."""
    return choose("rates", rates, ("zero", "par", "yield")) != "zero"


def as_zero_rates(curves: CurveHistory) -> CurveHistory:
    """A history of par yields, bootstrapped issuer by issuer."""
    zeros, issuers = curves.rates.copy(), np.array(curves.issuers)
    for issuer in set(curves.issuers):
        own = issuers == issuer
        zeros[:, own] = bootstrapped(curves.tenors[own], curves.rates[:, own])
    return replace(curves, rates=zeros)


def bootstrapped(tenors: Floats, par_yields: Floats) -> Floats:
    """Each curve from its own quotes alone, so that no date borrows from a later one."""
    zeros = par_yields.copy()
    known = ~np.isnan(par_yields) & (tenors > 0)
    for pattern in np.unique(known[known.any(axis=1)], axis=0):
        cells = np.ix_((known == pattern).all(axis=1), pattern)
        zeros[cells] = par_to_zero(tenors[pattern], par_yields[cells])
    return zeros


def _interpolated(values: Floats, tenors: Floats) -> Floats:
    """A row with a single quote tells nothing of the curve's shape, and keeps its gaps."""
    filled = values.copy()
    is_quoted = ~np.isnan(values)
    for row in np.flatnonzero(~is_quoted.all(axis=1) & (is_quoted.sum(axis=1) > 1)):
        filled[row] = np.interp(tenors, tenors[is_quoted[row]], values[row, is_quoted[row]])
    return filled
