"""An ARMA model whose errors have a constant or a GARCH(1,1) variance, and its recursions."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special
from scipy.linalg.blas import dtbsv

from xlrates import checks
from xlrates.arrays import Floats

_NORMAL_GRID = np.linspace(-5.5, 5.5, 2201)


@dataclass(frozen=True, kw_only=True)
class ArmaGarch:
    """An ARMA model whose errors have a constant or a GARCH(1,1) variance (Bollerslev, 1986).

        y[t] − mu = Σ ar[i] (y[t−1−i] − mu) + e[t] + Σ ma[j] e[t−1−j]
        e[t] = √h[t] z[t],    h[t] = omega + alpha e[t−1]² + beta h[t−1]

    Parameters
    ----------
    mu : float
        The mean, in the unit of the series.
    ar, ma : tuple of float
        The autoregressive and the moving-average coefficients, from lag 1.
    omega : float
        The constant of the variance, in the unit of the series squared.
    alpha, beta : float
        The weights of the last squared error and of the last variance. Both are 0 without GARCH.
    nu : float, optional
        The degrees of freedom of z, a Student's t with unit variance. With None, z is normal.
    """

    mu: float = 0.0
    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()
    omega: float
    alpha: float = 0.0
    beta: float = 0.0
    nu: float | None = None

    def __post_init__(self) -> None:
        for name in ("ar", "ma"):
            weights = checks.finite(name, getattr(self, name))
            object.__setattr__(self, name, tuple(weights.ravel().tolist()))
        nu = 0.0 if self.nu is None else self.nu
        checks.finite("model", [self.mu, self.omega, self.alpha, self.beta, nu])

    def filter(self, series: Floats) -> tuple[Floats, Floats]:
        """Returns the errors e of a series, oldest first, and their variances h with the next."""
        padded = with_presample(checks.finite("series", series).ravel(), len(self.ar))
        residuals = arma_residuals(padded - self.mu, np.array(self.ar), np.array(self.ma))
        return residuals, garch_variances(residuals**2, self.omega, self.alpha, self.beta)

    def from_normal(self, normals: Floats) -> Floats:
        """Returns the shocks z that have the same probabilities as these standard normal values."""
        return normals if self.nu is None else np.interp(normals, _NORMAL_GRID, self._quantiles)

    def to_normal(self, shocks: Floats) -> Floats:
        """Returns the standard normal values that have the same probabilities as these shocks z."""
        return shocks if self.nu is None else np.interp(shocks, self._quantiles, _NORMAL_GRID)

    @cached_property
    def _quantiles(self) -> Floats:
        """A table, because inverting the t law for every draw would take most of a simulation."""
        nu = self.nu or np.inf
        return special.stdtrit(nu, special.ndtr(_NORMAL_GRID)) * np.sqrt(1 - 2 / nu)


@dataclass
class Paths:
    """Many continuations of a series, a step at a time. The lists hold the latest first."""

    model: ArmaGarch
    deviations: list[Floats]
    errors: list[Floats]
    variance: Floats

    @classmethod
    def after(cls, model: ArmaGarch, series: Floats) -> Self:
        residuals, variances = model.filter(series)
        deviations = series[::-1][: len(model.ar)] - model.mu
        return cls(model, list(deviations), list(residuals[::-1][: len(model.ma)]), variances[-1])

    @classmethod
    def at_rest(cls, model: ArmaGarch, variance: float) -> Self:
        zero = np.zeros(())
        return cls(model, [zero] * len(model.ar), [zero] * len(model.ma), np.asarray(variance))

    def step(self, shocks: Floats) -> Floats:
        model = self.model
        deviation = error = np.sqrt(self.variance) * shocks
        for weight, past in zip(model.ar + model.ma, self.deviations + self.errors, strict=True):
            deviation = deviation + weight * past
        self.deviations = [deviation, *self.deviations][:-1]
        self.errors = [error, *self.errors][:-1]
        self.variance = model.omega + model.alpha * error**2 + model.beta * self.variance
        return deviation + model.mu


def first_autocorrelation(series: Floats) -> float:
    centred = series - series.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred or np.inf))


def with_presample(series: Floats, lags: int) -> Floats:
    """The series after `lags` backcast values, so that models of any order explain all of it."""
    if not lags:
        return series
    fading = first_autocorrelation(series) ** np.arange(lags, 0, -1)
    return np.concatenate([series.mean() + fading * (series[0] - series.mean()), series])


def arma_residuals(deviations: Floats, ar: Floats, ma: Floats) -> Floats:
    """`deviations` begins with the presample, in which the errors are zero."""
    moving = np.convolve(deviations, [1, *-ar], "valid") if ar.size else deviations
    return recursion([1, *ma], moving) if ma.size else moving


def garch_variances(squares: Floats, omega: float, alpha: float, beta: float) -> Floats:
    """Started from the mean square, as in Fiorentini, Calzolari and Panattoni (1996)."""
    drive = np.concatenate([[(alpha + beta) * squares.mean()], alpha * squares]) + omega
    return recursion([1, -beta], drive) if beta else drive


def recursion(denominator: list[float], values: Floats) -> Floats:
    """`scipy.signal.lfilter([1], denominator, values)`, whose import takes longer than a fit.

    The recursion is a banded triangular system with a unit diagonal.
    """
    bands = np.empty((len(denominator), values.size), order="F")
    for lag, weight in enumerate(denominator):
        bands[lag] = weight
    return dtbsv(len(denominator) - 1, bands, values, lower=1, diag=1)
