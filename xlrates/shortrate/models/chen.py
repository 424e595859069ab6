"""The three-factor model of Pérez Sicairos (2007), after Chen (1995)."""

from dataclasses import dataclass

from xlrates.shortrate import risk_premium
from xlrates.shortrate.dynamics import ThreeFactor
from xlrates.shortrate.parameters import non_negative_rate, parameter, price_of_risk, volatility
from xlrates.shortrate.three_factor import ThreeFactorModel


@dataclass(frozen=True, kw_only=True)
class Chen(ThreeFactorModel):
    """The three-factor model of Pérez Sicairos (2007), after Chen (1995).

    dr = (κθ − κ_r r) dt + γ√σ√r dW, dθ = ν(θ̄ − θ) dt + ζ√θ dV and dσ = μ(σ̄ − σ) dt + η√σ dU.
    Prices need simulation.

    Parameters
    ----------
    r0, theta0, sigma0
        Today's rate and its short-term mean, as decimals, and the factor σ.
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
    gamma
        The scale γ of the rate's volatility, per year.
    lambda_
        The price of risk λ, which adds λγr to the rate's drift in prices.
    """

    name = "chen"
    r0: float = parameter(non_negative_rate)
    gamma: float = volatility()
    lambda_: float | None = price_of_risk()

    @property
    def price_of_risk_limits(self) -> dict[str, float]:
        return {"lambda": risk_premium.largest_price(self._rate_speed, self.gamma)}

    def _risk_neutral_rows(self) -> dict[str, float]:
        kappa_r, _ = risk_premium.slowed("lambda", self._rate_speed, 0, self.lambda_, self.gamma)
        return {"kappa_r": kappa_r}

    def _dynamics(self) -> ThreeFactor:
        return self._with_rate_shock(self.gamma, elasticity=0.5)
