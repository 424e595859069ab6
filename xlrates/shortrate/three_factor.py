"""What Chen's two models share: a rate whose level θ and volatility σ move too."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.shortrate.dynamics import OneFactor, ThreeFactor
from xlrates.shortrate.model import ShortRateModel
from xlrates.shortrate.parameters import correlation, non_negative_rate, parameter, volatility

_ROUNDING = 1e-12


def _speed(argument: str, values: ArrayLike) -> Floats:
    kappa = checks.finite(argument, values)
    requirement = Message(
        'zero or more, or its factor has no mean reversion. A fit with "constrain=true" gives '
        "speeds that can be simulated"
    )
    checks.require(argument, kappa, kappa >= 0, requirement)
    return kappa


@dataclass(frozen=True, kw_only=True)
class ThreeFactorModel(ShortRateModel):
    """A rate with two more factors: dθ = ν(θ̄ − θ) dt + ζ√θ dV and dσ = μ(σ̄ − σ) dt + η√σ dU."""

    _factor_names = ("r", "theta", "sigma")
    r0: float = parameter(checks.rate)
    kappa: float = parameter(_speed, per_time=1)
    theta0: float = parameter(non_negative_rate)
    nu: float = parameter(_speed, per_time=1)
    theta_bar: float = parameter(non_negative_rate)
    zeta: float = volatility()
    sigma0: float = parameter(checks.non_negative)
    mu: float = parameter(_speed, per_time=1)
    sigma_bar: float = parameter(checks.non_negative)
    eta: float = volatility()
    kappa_r: float | None = parameter(_speed, per_time=1, default=None)
    rho_wv: float | None = parameter(correlation, default=None)
    rho_wu: float | None = parameter(correlation, default=None)
    rho_vu: float | None = parameter(correlation, default=None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.linalg.eigvalsh(self._correlation)[0] < -_ROUNDING:
            (_, wv, wu), _, _ = self._correlation
            reach = np.sqrt((1 - wv * wv) * (1 - wu * wu))
            raise InputError(
                "`rho_wv`, `rho_wu` and `rho_vu` make an impossible correlation matrix. With the "
                "first two as they are, `rho_vu` must be from {low:.4g} to {high:.4g}.",
                low=float(wv * wu - reach),
                high=float(wv * wu + reach),
            )

    @property
    def _correlation(self) -> Floats:
        wv, wu, vu = self.rho_wv or 0.0, self.rho_wu or 0.0, self.rho_vu or 0.0
        return np.array([[1.0, wv, wu], [wv, 1.0, vu], [wu, vu, 1.0]])

    @property
    def _rate_speed(self) -> float:
        return self.kappa if self.kappa_r is None else self.kappa_r

    def _with_rate_shock(self, scale: float, elasticity: float) -> ThreeFactor:
        rate = OneFactor(self.r0, 0.0, self._rate_speed, scale, elasticity)
        theta = OneFactor(self.theta0, self.nu * self.theta_bar, self.nu, self.zeta, 0.5)
        sigma = OneFactor(self.sigma0, self.mu * self.sigma_bar, self.mu, self.eta, 0.5)
        return ThreeFactor(rate, theta, sigma, self.kappa, self._correlation)

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        """With independent shocks, E[σr] = E[σ]E[r], and the moments solve linear equations."""
        from scipy.linalg import expm

        dynamics = self._dynamics()
        assert isinstance(dynamics, ThreeFactor)
        if dynamics.is_correlated or dynamics.premium:
            raise self._no_law_error()
        r0, theta0, sigma0 = dynamics.factors_today
        start = [1, r0, theta0, sigma0, sigma0 * r0, sigma0 * theta0, 0, 0, 0]
        equations = _moment_equations(dynamics)
        if not np.isfinite(equations * years.max(initial=0)).all():
            return np.full_like(years, np.inf), np.full_like(years, np.inf)
        moments = np.array([expm(equations * time) @ start for time in years.flat]).reshape(-1, 9)
        return moments[:, 1].reshape(years.shape), moments[:, -1].reshape(years.shape)


def _moment_equations(dynamics: ThreeFactor) -> Floats:
    """The derivatives of 1, five means and three covariances, in terms of themselves."""
    one, r, theta, sigma, sigma_r, sigma_theta, var_theta, cov, var_r = np.eye(9)
    kappa, kappa_r = dynamics.coupling, dynamics.rate.speed
    level, variance = dynamics.theta, dynamics.sigma
    shock = np.square(dynamics.rate.sigma) * (sigma_r if dynamics.rate.elasticity else sigma)
    joint_speed = variance.speed + level.speed
    derivatives = [
        0 * one,
        kappa * theta - kappa_r * r,
        level.pull * one - level.speed * theta,
        variance.pull * one - variance.speed * sigma,
        variance.pull * r + kappa * sigma_theta - (variance.speed + kappa_r) * sigma_r,
        variance.pull * theta + level.pull * sigma - joint_speed * sigma_theta,
        np.square(level.sigma) * theta - 2 * level.speed * var_theta,
        kappa * var_theta - (kappa_r + level.speed) * cov,
        shock + 2 * kappa * cov - 2 * kappa_r * var_r,
    ]
    return np.array(derivatives)
