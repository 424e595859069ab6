"""Zero rates and principal components of a history of curves, with gaps and several issuers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from xlrates import checks, data
from xlrates.arrays import Dates, Floats
from xlrates.curves.bootstrap import par_to_zero
from xlrates.curves.pca import PrincipalComponents, principal_components
from xlrates.data.tables.results import CurveHistory
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.results import Result
from xlrates.tables import Table

ON = ("levels", "changes")
GAPS = ("interpolate", "drop-dates", "drop-tenors")
COLUMNS = Limit(2_000, Message("tenors"))


@dataclass(frozen=True, eq=False)
class CurveComponents(Result):
    """The principal components of a history of curves.

    Attributes
    ----------
    components
        The `PrincipalComponents`, of rates in decimals.
    dates
        The date of each row of the scores. A change has the later of its two dates.
    tenors, issuers
        The tenor in years and the issuer of each row of the loadings.
    """

    components: PrincipalComponents
    dates: Dates
    tenors: Floats
    issuers: tuple[str, ...]

    def as_table(self, output: str = "variance", in_years: bool = False) -> Table:
        """The "variance", "loadings" or "scores".

        The loadings have the table's own headers. With `in_years` they have the tenors in years,
        and a last column for the issuer if there are several.
        """
        table = self.components.as_table(output)
        if in_years and output == "loadings":
            table.columns[0] = ("tenor", self.tenors)
            if len(set(self.issuers)) > 1:
                table.columns.append(("issuer", self.issuers))
        return table

    def _figures(self) -> Iterator[tuple[str, Any]]:
        return self.components._figures()


@entry_point
def curve_pca(
    curves: Any,
    components: int | None = None,
    *,
    on: str = "levels",
    matrix: str = "covariance",
    gaps: str = "interpolate",
    rates: str = "zero",
    **reading: Any,
) -> CurveComponents:
    """Finds the principal components of a history of curves, which may have gaps.

    The first three are signed as level, slope and curvature, as in `principal_components`.

    Parameters
    ----------
    curves : DataFrame, path, list of rows or CurveHistory
        Dates down the side and tenors across the header. The rates are converted to decimals.
    components : int, optional
        How many to keep. By default there is one per tenor.
    on : str
        "levels", or "changes" from one date to the next.
    matrix : str
        The matrix to decompose: "covariance" or "correlation".
    gaps : str
        With "interpolate", a missing rate or change is linear between the issuer's nearest tenors
        and flat outside them. "drop-dates" and "drop-tenors" leave out its date or its tenor.
    rates : str
        "zero" takes the rates as they are. "par" bootstraps semiannual par yields first.
    **reading
        The keywords of `xlrates.data.read_curves`, such as `units` or `columns`.

    Returns
    -------
    CurveComponents

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import curves
    >>> rates = {"2Y": [4.0, 4.2, 4.1, 4.5], "10Y": [4.5, 4.6, 4.7, 4.9]}
    >>> history = pd.DataFrame(rates, pd.bdate_range("2024-01-08", periods=4))
    >>> curves.curve_pca(history, units="percent").to_frame()["share"].round(2).tolist()
    [0.95, 0.05]
    """
    curves = data.read_curves(curves, **reading)
    COLUMNS.check("curves", curves.tenors.size)
    gaps = choose("gaps", gaps, GAPS)
    checks.finite("curves", curves.rates[~np.isnan(curves.rates)])
    curves = as_zero_rates(curves) if are_par_yields(rates) else curves
    has_quotes = ~np.isnan(curves.rates).all(axis=1)
    values, dates = curves.rates[has_quotes], curves.dates[has_quotes]
    if choose("on", on, ON) == "changes":
        values, dates = np.diff(values, axis=0), dates[1:]
    is_gap = np.isnan(values)
    is_used = ~(is_gap.any(axis=0) if gaps == "drop-tenors" else is_gap.all(axis=0))
    if len(values) and not is_used.any():
        raise InputError(
            "Every tenor of the table `curves` has gaps. Use gaps=interpolate, or fewer dates."
        )
    values, tenors = values[:, is_used], curves.tenors[is_used]
    issuers = np.array(curves.issuers)[is_used]
    if gaps == "interpolate":
        for issuer in set(issuers.tolist()):
            columns = np.flatnonzero(issuers == issuer)
            columns = columns[np.argsort(tenors[columns])]
            values[:, columns] = _interpolated(values[:, columns], tenors[columns])
    is_complete = ~np.isnan(values).any(axis=1)
    pca = principal_components(values[is_complete], components, matrix=matrix, tenors=tenors)
    dates, headers = dates[is_complete], list(compress(curves.labels, is_used))
    pca = replace(pca, columns=("tenor", headers), rows=("date", dates))
    return CurveComponents(pca, dates, tenors, tuple(issuers.tolist()))


def are_par_yields(rates: str) -> bool:
    """Reads the setting `rates`, in which "yield" is another word for "par"."""
    return choose("rates", rates, ("zero", "par", "yield")) != "zero"


def as_zero_rates(curves: CurveHistory) -> CurveHistory:
    """A history of par yields, bootstrapped issuer by issuer."""
    zeros, issuers = curves.rates.copy(), np.array(curves.issuers)
    for issuer in set(curves.issuers):
        is_issuers = issuers == issuer
        zeros[:, is_issuers] = bootstrapped(curves.tenors[is_issuers], curves.rates[:, is_issuers])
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
