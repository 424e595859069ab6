"""Chen (1995), whose prices solve ordinary differential equations."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates.shortrate.dynamics import ThreeFactor
from xlrates.shortrate.overflow import overflow_error
from xlrates.shortrate.parameters import parameter, price_of_risk
from xlrates.shortrate.risk_premium import largest_price, slowed
from xlrates.shortrate.three_factor import ThreeFactorModel

_SPANS = (32.0, 128.0, 1024.0, 100_000.0)  # solved over, so that nearby maturities share the work
_STIFF = 5_000  # decay times in the span
_MOST_STEPS = 5_000
_EXPLODED = 1e7  # η²·|D|, which is 2 over the time left to the pole
_INSTANT = 1e-12  # years


@dataclass(frozen=True, kw_only=True)
class ChenAffine(ThreeFactorModel):
    """The model of Chen (1995): a short rate whose mean θ and variance σ move too.

    dr = (κθ − κ_r r) dt + √σ dW, dθ = ν(θ̄ − θ) dt + ζ√θ dV and dσ = μ(σ̄ − σ) dt + η√σ dU. With
    independent shocks the price is exp(a − Br − Cθ − Dσ), whose coefficients solve ordinary
    differential equations.

    Parameters
    ----------
    r0, theta0, sigma0
        Today's rate and its short-term mean, as decimals, and its variance per year.
    kappa, nu, mu
        The speeds κ, ν and μ of mean reversion of the three factors, per year.
    theta_bar, sigma_bar
        The long-run levels θ̄ and σ̄.
    zeta, eta
        The volatilities ζ of θ and η of σ, per year.
    kappa_r
        The speed κ_r, where it differs from κ.
    rho_wv, rho_wu, rho_vu
        The correlations of W, V and U. They default to zero.
    lambda_, lambda_theta, lambda_sigma
        The prices of risk. In prices they add λσ, λ_θ ζθ and λ_σ ησ to the drifts of r, θ and σ.
    """

    name = "chen-affine"
    sigma0: float = parameter(checks.non_negative, per_time=1)
    sigma_bar: float = parameter(checks.non_negative, per_time=1)
    eta: float = parameter(checks.non_negative, per_time=1)
    lambda_: float | None = price_of_risk(per_time=0)
    lambda_theta: float | None = price_of_risk()
    lambda_sigma: float | None = price_of_risk(per_time=0)
    _premium: float = field(default=0.0, repr=False)  # the risk-neutral model's λ_r

    @property
    def price_of_risk_limits(self) -> dict[str, float]:
        of_theta, of_sigma = largest_price(self.nu, self.zeta), largest_price(self.mu, self.eta)
        return {"lambda": np.inf, "lambda_theta": of_theta, "lambda_sigma": of_sigma}

    def _risk_neutral_rows(self) -> dict[str, float]:
        nu, theta = slowed("lambda_theta", self.nu, self.theta_bar, self.lambda_theta, self.zeta)
        mu, sigma = slowed("lambda_sigma", self.mu, self.sigma_bar, self.lambda_sigma, self.eta)
        premium = self.lambda_ or 0.0
        return {"nu": nu, "theta_bar": theta, "mu": mu, "sigma_bar": sigma, "_premium": premium}

    def _dynamics(self) -> ThreeFactor:
        return self._with_rate_shock(1.0, elasticity=0.0)._replace(premium=self._premium)

    def _yield(self, years: Floats) -> Floats:
        exponent = self._exponent(self._coefficients(years))
        return np.where(years > _INSTANT, exponent / years, self.r0)

    def _forward(self, years: Floats) -> Floats:
        return self._exponent(_equations(self._dynamics())(0.0, self._coefficients(years)))

    def _loadings(self, years: Floats) -> Floats:
        return self._coefficients(years)[1:]

    def _exponent(self, coefficients: Floats) -> Floats:
        a, b, c, d = coefficients
        return b * self.r0 + c * self.theta0 + d * self.sigma0 - a

    def _coefficients(self, years: Floats) -> Floats:
        if self._dynamics().is_correlated:
            raise InputError(
                "chen-affine has a formula for prices only with independent shocks. Remove the rho "
                "rows, or simulate with MCShortRate."
            )
        if not years.size:
            return np.empty((4, *years.shape))
        at_most = Message("{most:g} years or less", most=_SPANS[-1])
        checks.require("maturity", years, years <= _SPANS[-1], at_most)
        solution = _solve(self, next(span for span in _SPANS if span >= years.max()))
        if years.max() > solution.t_max:
            raise NoSolutionError(
                "In this chen-affine model the price is infinite from about {years:.4g} years on, "
                "because `eta` is large beside `mu` and `kappa`. Use a shorter maturity or a "
                "lower `eta`.",
                years=float(solution.t_max),
            )
        return solution(years.ravel()).reshape(4, *years.shape)


def _equations(dynamics: ThreeFactor) -> Callable[[float, Floats], Floats]:
    """The derivatives of a, B, C and D by maturity."""
    rate, level, variance = dynamics.factors

    def derivatives(_: float, coefficients: Floats) -> Floats:
        _, b, c, d = coefficients
        da, db = -level.pull * c - variance.pull * d, 1 - rate.speed * b
        dc = dynamics.coupling * b - level.speed * c - (level.sigma * c) ** 2 / 2
        dd = -variance.speed * d - (variance.sigma * d) ** 2 / 2 + (dynamics.premium - b / 2) * b
        return np.array([da, db, dc, dd])

    return derivatives


@lru_cache(maxsize=16)
def _solve(model: ChenAffine, span: float) -> Any:
    """The coefficients as a function of maturity, up to `span` or to where D explodes."""
    from scipy import integrate

    dynamics = model._dynamics()
    is_stiff = span * max(factor.speed for factor in dynamics.factors) > _STIFF
    method = integrate.Radau if is_stiff else integrate.DOP853
    times = [0.0]
    pieces: list[Any] = []
    try:
        solver = method(_equations(dynamics), 0.0, np.zeros(4), span, rtol=1e-12, atol=1e-14)
        while solver.status == "running" and -solver.y[3] * model.eta * model.eta < _EXPLODED:
            if solver.step() is not None or len(pieces) == _MOST_STEPS:
                raise overflow_error()
            times.append(solver.t)
            pieces.append(solver.dense_output())
    except ValueError:  # Radau, on meeting an infinity
        raise overflow_error() from None
    if not pieces:
        raise overflow_error()
    return integrate.OdeSolution(times, pieces)
