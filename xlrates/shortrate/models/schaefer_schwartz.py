"""Schaefer and Schwartz (1984)."""

from dataclasses import dataclass

from xlrates import checks
from xlrates.shortrate import risk_premium
from xlrates.shortrate.dynamics import Consol, OneFactor
from xlrates.shortrate.model import ShortRateModel
from xlrates.shortrate.parameters import parameter, positive_rate, price_of_risk, speed, volatility


@dataclass(frozen=True)
class SchaeferSchwartz(ShortRateModel):
    """The model of Schaefer and Schwartz (1984), of a consol's yield l and the spread s = r − l.

    ds = m(μ − s) dt + γ dW and dl = (σ² − sl) dt + σ√l dV, with independent shocks. The drift of l
    is the one that prices must have. Prices need simulation.

    Parameters
    ----------
    r0, l0
        Today's short rate and consol yield, as decimals.
    m, mu
        The spread's speed of mean reversion, per year, and its level μ, as a decimal.
    gamma, sigma
        The volatilities γ of s and σ of l, per year.
    lambda_
        The price of risk λ, which adds λγ to the spread's drift in prices.
    """

    name = "schaefer-schwartz"
    _factor_names = ("r", "l")
    r0: float = parameter(checks.rate)
    l0: float = parameter(positive_rate)
    m: float = speed()
    mu: float = parameter(checks.rate)
    gamma: float = volatility()
    sigma: float = volatility()
    lambda_: float | None = price_of_risk()

    def _risk_neutral_rows(self) -> dict[str, float]:
        m, mu = risk_premium.raised(self.m, self.mu, (self.lambda_ or 0.0) * self.gamma)
        return {"m": m, "mu": mu}

    def _dynamics(self) -> Consol:
        spread = OneFactor(self.r0 - self.l0, self.m * self.mu, self.m, self.gamma)
        return Consol(spread, OneFactor(self.l0, 0, 0, self.sigma, 0.5))
