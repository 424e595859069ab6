"""Log-likelihoods of ARMA-GARCH models, with their gradients."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from xlrates.arrays import Bools, Floats
from xlrates.timeseries.model import ArmaGarch, arma_residuals, garch_variances, recursion


@dataclass(frozen=True)
class Form:
    """Which model. Its parameter vector is mu, ar..., ma..., omega, alpha, beta, nu."""

    ar: int
    ma: int
    garch: bool
    student: bool
    constant: bool
    skipped: frozenset[str] = frozenset()  # lags below the order whose weight is zero, such as ma1

    @property
    def names(self) -> list[str]:
        lags = [f"ar{i + 1}" for i in range(self.ar)] + [f"ma{i + 1}" for i in range(self.ma)]
        return ["mu", *lags, "omega", "alpha", "beta", "nu"]

    @property
    def is_free(self) -> Bools:
        lags = [name not in self.skipped for name in self.names[1:-4]]
        return np.array([self.constant, *lags, True, self.garch, self.garch, self.student])

    @property
    def ar_part(self) -> slice:
        return slice(1, 1 + self.ar)

    @property
    def ma_part(self) -> slice:
        return slice(1 + self.ar, 1 + self.ar + self.ma)

    def model(self, parameters: Floats) -> ArmaGarch:
        values = parameters.tolist()
        ar, ma = tuple(values[self.ar_part]), tuple(values[self.ma_part])
        omega, alpha, beta, nu = values[-4:]
        nu = nu if self.student else None
        return ArmaGarch(mu=values[0], ar=ar, ma=ma, omega=omega, alpha=alpha, beta=beta, nu=nu)


def log_likelihood(form: Form, parameters: Floats, padded: Floats) -> tuple[float, Floats]:
    """Given the presample, with which `padded` begins. The gradient runs the filters backwards."""
    ar, ma = parameters[form.ar_part], parameters[form.ma_part]
    omega, alpha, beta, nu = parameters[-4:].tolist()
    deviations = padded - parameters[0]
    errors = arma_residuals(deviations, ar, ma)
    squares, count = errors**2, errors.size
    variances = garch_variances(squares, omega, alpha, beta)[:-1]
    ratios = squares / variances
    density, weights, by_nu = _student(ratios, nu) if form.student else _normal(ratios)

    by_variance = _backwards((weights * ratios - 1) / (2 * variances), [1, -beta])
    first, later = by_variance[0], by_variance[1:]
    by_start = first * squares.mean()
    by_alpha, by_beta = by_start + later @ squares[:-1], by_start + later @ variances[:-1]

    factor = 2 * first * (alpha + beta) / count - weights / variances
    factor[:-1] += 2 * alpha * later
    by_error = _backwards(factor * errors, [1, *ma])
    by_mu = -by_error.sum() * (1 - ar.sum())
    by_ar = [-by_error @ deviations[ar.size - lag : -lag] for lag in range(1, ar.size + 1)]
    by_ma = [-by_error[lag:] @ errors[:-lag] for lag in range(1, ma.size + 1)]
    value = density - float(np.log(variances).sum()) / 2
    return value, np.array([by_mu, *by_ar, *by_ma, by_variance.sum(), by_alpha, by_beta, by_nu])


def exact_log_likelihood(form: Form, parameters: Floats, series: Floats) -> tuple[float, Floats]:
    """Of a normal ARMA model, whose first values follow its stationary law."""
    # A complex step gives each derivative to full precision, and never leaves the stationary set.
    gradient, free = np.zeros(parameters.size), form.is_free
    steps = 1e-20j * np.eye(parameters.size)[free]
    values = np.array([_exact(form, parameters + step, series) for step in steps])
    gradient[free] = values.imag / 1e-20
    return float(values[0].real), gradient


def _exact(form: Form, parameters: NDArray[Any], series: Floats) -> complex:
    """The errors are linear in the state before the first value, which is integrated out."""
    from scipy.signal import lfilter

    size, variance = max(form.ar, form.ma), parameters[-4]
    ar, ma = np.zeros((2, size), complex)
    ar[: form.ar], ma[: form.ma] = parameters[form.ar_part], parameters[form.ma_part]
    transition = np.eye(size, k=1) + np.outer(ar, np.eye(size)[0])
    lyapunov = np.eye(size**2) - np.kron(transition, transition)
    state = np.linalg.solve(lyapunov, np.kron(ar + ma, ar + ma)).reshape(size, size)
    errors = lfilter([1, *-ar], [1, *ma], series - parameters[0])
    responses = lfilter([1], [1, *ma], np.eye(size, series.size))
    widening, overlap = np.eye(size) + state @ (responses @ responses.T), responses @ errors
    squares = errors @ errors - overlap @ np.linalg.solve(widening, state @ overlap)
    logs = series.size * _log(2 * np.pi * variance) + _log(np.linalg.det(widening))
    return complex(-(logs + squares / variance) / 2)


def _log(z: complex) -> complex:
    """Exact for a complex step. The C library's own is missing under Wine."""
    return complex(np.log(z.real), np.divide(z.imag, z.real))


def _normal(ratios: Floats) -> tuple[float, Floats, float]:
    return -float(ratios.size * math.log(2 * math.pi) + ratios.sum()) / 2, np.ones(()), 0.0


def _student(ratios: Floats, nu: float) -> tuple[float, Floats, float]:
    """The log density of the squared shocks, each one's weight, and the derivative by nu."""
    logs = float(np.log1p(ratios / (nu - 2)).sum())
    weights = (nu + 1) / (nu - 2 + ratios)
    constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(math.pi * (nu - 2)) / 2
    slope = special.digamma((nu + 1) / 2) - special.digamma(nu / 2) - 1 / (nu - 2)
    by_nu = (ratios.size * slope - logs + weights @ ratios / (nu - 2)) / 2
    return ratios.size * constant - (nu + 1) / 2 * logs, weights, float(by_nu)


def _backwards(values: Floats, denominator: list[float]) -> Floats:
    if not any(denominator[1:]):
        return values
    return np.ascontiguousarray(recursion(denominator, values[::-1])[::-1])
