"""Maximum likelihood for one form of model, on a series of unit variance.

The search runs in a box on which every model is stationary and invertible: partial
autocorrelations for the lags, then log omega, alpha + beta, alpha's share of that, and 1 / nu.
Partial autocorrelations cannot skip a lag, so there the weights' roots are drawn inside the circle.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.optimize import minimize

from xlrates.arrays import Bools, Floats
from xlrates.timeseries.likelihood import Form, exact_log_likelihood, log_likelihood
from xlrates.timeseries.model import first_autocorrelation, with_presample

MOST_PERSISTENCE = 0.9999
MOST_NU = 500.0
_MOST_PARTIAL = 0.9999
_FREE_ROOT = 0.9  # up to which weights with skipped lags are searched as they are
_MOST_WEIGHT = 1e3
_LOG_OMEGA = (-25.0, 5.0)
_GARCH_STARTS = ((0.5, 0.4), (0.9, 0.1), (0.98, 0.06))  # persistence, and alpha's share
_FLAT = 1e-4  # a slope of the mean log-likelihood under which the search has arrived
_UNDEFINED_LOSS = 1e6
_LONGEST_EXACT = 10_000

Likelihood: TypeAlias = Callable[[Floats], tuple[float, Floats]]


class Estimate(NamedTuple):
    form: Form
    parameters: Floats
    log_likelihood: float
    converged: bool
    at_bound: Bools  # for each parameter

    @property
    def aic(self) -> float:
        return 2 * int(self.form.is_free.sum()) - 2 * self.log_likelihood


def estimate(series: Floats, form: Form, least_nu: float) -> Estimate:
    bounds = [(series.min(), series.max())]
    for part in (form.ar_part, form.ma_part):
        most = _MOST_WEIGHT if _has_gaps(form, part) else _MOST_PARTIAL
        bounds += [(-most, most)] * len(form.names[part])
    bounds += [_LOG_OMEGA, (0, MOST_PERSISTENCE), (0, 1), (1 / MOST_NU, 1 / least_nu)]
    box, likelihoods = np.array(bounds), _likelihoods(series, form)
    point = max(_starts(series, form), key=lambda start: likelihoods[0](_unpack(form, start)[0])[0])
    for likelihood in likelihoods:
        point, value, converged = _maximize(likelihood, form, point, box, series.size)
    at_bound = form.is_free & (np.abs(point[:, None] - box).min(axis=1) < 1e-9)
    at_bound[-3:-1] = at_bound[-3:-1].any()
    return Estimate(form, _unpack(form, point)[0], value, converged, at_bound)


def standard_errors(series: Floats, fit: Estimate) -> Floats:
    """From the Hessian. NaN for a parameter that is fixed or on a bound, or if it is singular."""
    likelihood = _likelihoods(series, fit.form)[-1]
    inner = np.flatnonzero(fit.form.is_free & ~fit.at_bound)
    sizes = np.maximum(np.abs(fit.parameters), 0.01)
    sizes[-4] = fit.parameters[-4]
    rows = []
    for bump in np.diag(1e-5 * sizes)[inner]:
        up, down = (_or_nan(likelihood, fit.parameters + step)[1] for step in (bump, -bump))
        rows.append((down - up)[inner] / (2 * bump.max()))
    information = np.reshape(rows, (inner.size, inner.size)) * np.outer(sizes[inner], sizes[inner])
    errors = np.full(sizes.size, np.nan)
    if inner.size and np.isfinite(information).all():
        eigenvalues, vectors = np.linalg.eigh((information + information.T) / 2)
        if eigenvalues[0] > 1e-13 * eigenvalues[-1] > 0:
            errors[inner] = np.sqrt(vectors**2 @ (1 / eigenvalues)) * sizes[inner]
    return errors


def _likelihoods(series: Floats, form: Form) -> list[Likelihood]:
    """The conditional likelihood, then the exact one where it exists and the sample is short."""
    conditional = partial(log_likelihood, form, padded=with_presample(series, form.ar))
    if form.garch or form.student or not form.ar + form.ma or series.size > _LONGEST_EXACT:
        return [conditional]
    return [conditional, partial(exact_log_likelihood, form, series=series)]


def _maximize(
    likelihood: Likelihood, form: Form, start: Floats, box: Floats, count: int
) -> tuple[Floats, float, bool]:
    point, free = start.copy(), form.is_free

    def objective(values: Floats) -> tuple[float, Floats]:
        point[free] = values
        parameters, jacobian = _unpack(form, point)
        value, gradient = _or_nan(likelihood, parameters)
        if not (math.isfinite(value) and np.isfinite(gradient).all()):
            return _UNDEFINED_LOSS, np.ones(values.size)
        return -value / count, -(gradient @ jacobian)[free] / count

    options = {"ftol": 1e-13, "gtol": 1e-7, "maxfun": 500, "maxcor": 20}
    search = minimize(
        objective, point[free], jac=True, method="L-BFGS-B", bounds=box[free], options=options
    )
    value, slope = objective(search.x)
    step = np.clip(search.x - slope, *box[free].T) - search.x
    return point, -value * count, bool(np.abs(step).max() < _FLAT)


def _or_nan(likelihood: Likelihood, parameters: Floats) -> tuple[float, Floats]:
    """Evaluates the likelihood, which is NaN in a corner of the box where rounding ruins it."""
    try:
        with np.errstate(all="ignore"):
            return likelihood(parameters)
    except np.linalg.LinAlgError:
        return math.nan, np.full(parameters.size, np.nan)


def _starts(series: Floats, form: Form) -> list[Floats]:
    lags, variance = np.zeros(form.ar + form.ma), 1.0
    correlation = float(np.clip(first_autocorrelation(series), -0.999, 0.999))
    if form.ar and "ar1" not in form.skipped:
        lags[0], variance = correlation, 1 - correlation**2
    mu = series.mean() if form.constant else 0.0
    return [
        np.array([mu, *lags, math.log(variance * (1 - persistence)), persistence, share, 1 / 8])
        for persistence, share in (_GARCH_STARTS if form.garch else [(0.0, 0.0)])
    ]


def _unpack(form: Form, point: Floats) -> tuple[Floats, Floats]:
    """The parameters at a point of the box, and their Jacobian."""
    parameters, jacobian = point.copy(), np.eye(point.size)
    for part, sign in ((form.ar_part, 1), (form.ma_part, -1)):
        stable = _drawn_inside if _has_gaps(form, part) else _from_partials
        coefficients, slopes = stable(point[part])
        parameters[part], jacobian[part, part] = sign * coefficients, sign * slopes
    log_omega, persistence, share, inverse_nu = point[-4:].tolist()
    omega = math.exp(log_omega)
    parameters[-4:] = omega, persistence * share, persistence * (1 - share), 1 / inverse_nu
    jacobian[-4, -4], jacobian[-1, -1] = omega, -1 / inverse_nu**2
    jacobian[-3:-1, -3:-1] = [[share, persistence], [1 - share, -persistence]]
    return parameters, jacobian


def _has_gaps(form: Form, part: slice) -> bool:
    """A single lag's weight is its own partial autocorrelation, so it leaves no gap."""
    return bool(form.skipped) and 1 < form.is_free[part].sum() < part.stop - part.start


def _drawn_inside(weights: Floats) -> tuple[Floats, Floats]:
    """Weights whose roots are those of `weights`, shrunk to below one, with their Jacobian."""
    polynomial, lags = np.array([1, *-weights]), np.arange(1, weights.size + 1)
    root = max(np.roots(polynomial), key=abs)
    size, room = abs(root), _MOST_PARTIAL - _FREE_ROOT
    if size <= _FREE_ROOT:
        return weights, np.eye(weights.size)
    damping = room / (room + size - _FREE_ROOT)
    drawn = _FREE_ROOT + (size - _FREE_ROOT) * damping
    scales = (drawn / size) ** lags
    root_slopes = root ** (weights.size - lags) / np.polyval(np.polyder(polynomial), root)
    log_slopes = (root_slopes / root).real * (size * damping**2 / drawn - 1)
    return weights * scales, np.diag(scales) + np.outer(weights * scales * lags, log_slopes)


def _from_partials(partials: Floats) -> tuple[Floats, Floats]:
    """The Durbin-Levinson recursion, with its Jacobian."""
    coefficients, slopes = partials.copy(), np.eye(partials.size)
    for lag in range(1, partials.size):
        slopes[:lag] -= partials[lag] * slopes[:lag][::-1]
        slopes[:lag, lag] = -coefficients[:lag][::-1]
        coefficients[:lag] -= partials[lag] * coefficients[:lag][::-1]
    return coefficients, slopes
