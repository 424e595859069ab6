"""The volatilities of HJM, from the principal components of a history of curves."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
from scipy import optimize

from xlrates import checks, curves, data, shortrate
from xlrates.arrays import Floats
from xlrates.curves.bootstrap import par_to_zero
from xlrates.curves.history_pca import are_par_yields
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.estimation.calibration.results import CalibratedModel
from xlrates.estimation.estimators.frequency import find_sampling
from xlrates.messages import Message
from xlrates.shortrate.decay_integrals import decayed_time

_FEWEST_CURVES = 30
_SPEEDS = (0.0, 0.05, 0.15, 0.4, 1.0, 2.5)
# Closer speeds would give huge volatilities that all but cancel.
_LEAST_GAP, _LARGEST_GAP = 0.1, 6.0
_POOR_FIT = 0.1
_EXACT = 1e-4  # of the largest volatility


@dataclass(frozen=True, eq=False)
class HJMFit(CalibratedModel):
    """A Heath-Jarrow-Morton model with the volatilities of a history of curves.

    Attributes
    ----------
    model
        The model, on the last curve of the history.
    errors_bp
        Each tenor's annual volatility in the model less that in the history, in basis points.
    """

    model: shortrate.ShortRateModel
    errors_bp: Floats
    warnings: tuple[Message, ...]
    labels: Mapping[str, Any] = field(default_factory=dict)

    def _statistics(self) -> dict[str, Any]:
        return {"worst_error_bp": super()._statistics()["worst_error_bp"]}


@entry_point
def fit_hjm(
    history: Any, components: int | None = None, rates: str = "zero", **reading: Any
) -> HJMFit:
    """Fits the volatilities of Heath, Jarrow and Morton (1992) to a history of curves.

    Each factor's forward-rate volatility is sigma exp(−kappa × maturity). Least squares brings them
    as near as possible to the principal components of the changes in the zero rates.

    Parameters
    ----------
    history : DataFrame, path, list of rows or CurveHistory
        At least 30 dates of one curve, with tenors as headers. Tenors with gaps are skipped.
    components : int, optional
        The number of factors, from 1 to 3. The default is 3, but no more than the tenors.
    rates : str
        "zero" for continuously compounded zero rates, or "par" for semiannual par yields.
    **reading
        The keywords of `xlrates.data.read_curves`, such as `units` or `columns`.

    Returns
    -------
    HJMFit
    """
    table = data.read_curves(history, **reading)
    if len(set(table.issuers)) > 1:
        raise InputError(
            "The hjm fit is for one curve, and the table `curves` has several. Choose one with "
            "the option `columns`."
        )
    is_complete = ~np.isnan(table.rates).any(axis=0)
    tenors, quotes = table.tenors[is_complete], table.rates[:, is_complete]
    if table.dates.size < _FEWEST_CURVES or not tenors.size:
        raise InputError(
            "The hjm fit needs {count} dates or more, and a tenor that is quoted on all of them. "
            "Choose other dates.",
            count=_FEWEST_CURVES,
        )
    most = min(3, tenors.size)
    count = most if components is None else checks.whole("components", components, 1, most)
    is_par = are_par_yields(rates)
    per_year, steps, warnings = find_sampling(table.dates.size, table.dates, None)
    changes = np.diff(par_to_zero(tenors, quotes) if is_par else quotes, axis=0)
    changes *= np.sqrt(per_year / steps)[:, None]
    pca = curves.principal_components(changes, count)
    wanted = pca.loadings * np.sqrt(pca.eigenvalues[:count].clip(0))
    speeds, weights, fitted = _exponentials(tenors, wanted)
    sigmas = np.linalg.norm(weights, axis=1)
    correlations = (weights @ weights.T / np.outer(sigmas, sigmas).clip(1e-300)).clip(-1, 1)
    rows = {f"sigma{i}": each for i, each in enumerate(sigmas.tolist(), 1)}
    rows |= {f"kappa{i}": each for i, each in enumerate(speeds.tolist(), 1)}
    rows |= {f"rho{i + 1}{j + 1}": correlations[i, j] for i, j in combinations(range(count), 2)}
    is_quoted = ~np.isnan(table.rates[-1])
    quoted = "yield" if is_par else "zero"
    today = curves.ZeroCurve(table.tenors[is_quoted], table.rates[-1, is_quoted], rates=quoted)
    observed = changes.std(axis=0, ddof=1)
    misses = np.linalg.norm(fitted, axis=1) - observed
    if skipped := int((~is_complete).sum()):
        gaps = Message("Tenors with gaps are left out of the volatilities: {count}.", count=skipped)
        warnings += (gaps,)
    if (shares := np.abs(misses) / observed.clip(1e-12)).max() > _POOR_FIT:
        poor = Message(
            "The model misses the volatility at {years:.3g} years by {share:.0%}. Use more "
            "components, or leave that tenor out.",
            years=float(tenors[shares.argmax()]),
            share=float(shares.max()),
        )
        warnings += (poor,)
    labels = {"tenor": np.array(table.labels)[is_complete].tolist()}
    return HJMFit(shortrate.build_model("hjm", rows, today), 1e4 * misses, warnings, labels)


def _exponentials(tenors: Floats, wanted: Floats) -> tuple[Floats, Floats, Floats]:
    """A speed and a row of weights for each component, and the components that those give.

    Where fewer exponentials give the components already, the spare ones have no weight. Left to
    the search, they would take arbitrary weights that cancel.
    """
    most = wanted.shape[1]
    for count in range(1, most + 1):
        speeds = _speeds(tenors, wanted, count)
        weights, fitted = _projected(speeds, tenors, wanted)
        if np.abs(fitted - wanted).max() <= _EXACT * np.abs(wanted).max():
            break
    spare = np.arange(1, most - count + 1)
    return np.append(speeds, speeds[-1] + spare), np.pad(weights, ((0, spare.size), (0, 0))), fitted


def _projected(speeds: Floats, tenors: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    """Each exponential's weight in each component, and the components that those give."""
    years = tenors.clip(1e-9)[:, None]
    shapes = decayed_time(speeds, years) / years
    weights = np.linalg.lstsq(shapes, wanted, rcond=None)[0]
    return weights, shapes @ weights


def _speeds(tenors: Floats, wanted: Floats, count: int) -> Floats:
    def misses(gaps: Floats) -> Floats:
        return 1e4 * (_projected(gaps.cumsum(), tenors, wanted)[1] - wanted).ravel()

    low = np.append(0.0, np.full(count - 1, _LEAST_GAP))
    starts = [np.diff(each, prepend=0).clip(low) for each in combinations(_SPEEDS, count)]
    start = min(starts, key=lambda gaps: float(np.sum(misses(gaps) ** 2)))
    search = optimize.least_squares(misses, start, bounds=(low, _LARGEST_GAP))
    return search.x.cumsum().round(12)
