"""Merton (1970)."""

from dataclasses import dataclass

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.shortrate.dynamics import OneFactor
from xlrates.shortrate.gaussian import GaussianModel
from xlrates.shortrate.parameters import parameter, price_of_risk, volatility


@dataclass(frozen=True)
class Merton(GaussianModel):
    """The model of Merton (1970): dr = μ dt + σ dW.

    Parameters
    ----------
    r0
        Today's short rate, as a decimal.
    drift, sigma
        The drift μ and the volatility σ, as decimals per year.
    lambda_
        The price of risk λ, which adds λσ to the drift in prices.
    """

    name = "merton"
    r0: float = parameter(checks.rate)
    drift: float = parameter(checks.finite, per_time=1)
    sigma: float = volatility()
    lambda_: float | None = price_of_risk()

    def _risk_neutral_rows(self) -> dict[str, float]:
        return {"drift": self.drift + (self.lambda_ or 0.0) * self.sigma}

    def _dynamics(self) -> OneFactor:
        return OneFactor(self.r0, self.drift, 0.0, self.sigma)

    def _yield(self, years: Floats) -> Floats:
        return self.r0 + self.drift * years / 2 - (self.sigma * years) ** 2 / 6

    def _forward(self, years: Floats) -> Floats:
        return self.r0 + self.drift * years - (self.sigma * years) ** 2 / 2
