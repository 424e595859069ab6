"""Brennan and Schwartz (1979), in their specification of 1982."""

from dataclasses import dataclass, field

from xlrates import checks
from xlrates.shortrate.dynamics import Consol, OneFactor
from xlrates.shortrate.model import ShortRateModel
from xlrates.shortrate.parameters import (
    correlation,
    non_negative_rate,
    parameter,
    positive_rate,
    price_of_risk,
    speed,
    volatility,
)


@dataclass(frozen=True)
class BrennanSchwartz(ShortRateModel):
    """The model of Brennan and Schwartz (1979, 1982), of the short rate r and a consol's yield l.

    dr = κ(l + spread − r) dt + σ r dW and dl = l(η² + l − r) dt + η l dV, with dW dV = ρ dt. The
    drift of l is the one that prices must have. Prices need simulation.

    Parameters
    ----------
    r0, l0
        Today's short rate and consol yield, as decimals.
    kappa
        The speed κ at which r reverts, per year.
    sigma, eta
        The volatilities σ of r and η of l, per year and as shares of them.
    rho
        The correlation ρ. It defaults to zero.
    spread
        The level of r − l in the long run, as a decimal. It defaults to zero.
    lambda_
        The price of risk λ, which adds λσr to the short rate's drift in prices.
    """

    name = "brennan-schwartz"
    _factor_names = ("r", "l")
    r0: float = parameter(non_negative_rate)
    l0: float = parameter(positive_rate)
    kappa: float = speed()
    sigma: float = volatility()
    eta: float = volatility()
    rho: float | None = parameter(correlation, default=None)
    spread: float | None = parameter(checks.rate, default=None)
    lambda_: float | None = price_of_risk()
    _premium: float = field(default=0.0, repr=False)  # the risk-neutral model's λσ

    def _risk_neutral_rows(self) -> dict[str, float]:
        return {"_premium": (self.lambda_ or 0.0) * self.sigma}

    def _dynamics(self) -> Consol:
        pull = self.kappa * (self.spread or 0.0)
        short = OneFactor(self.r0, pull, self.kappa - self._premium, self.sigma, 1.0)
        return Consol(short, OneFactor(self.l0, 0, 0, self.eta, 1.0), self.kappa, self.rho or 0.0)
