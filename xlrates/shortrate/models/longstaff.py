"""Longstaff (1989), the double square-root model."""

from dataclasses import dataclass
from typing import ClassVar

from xlrates import checks
from xlrates.shortrate import risk_premium
from xlrates.shortrate.dynamics import OneFactor
from xlrates.shortrate.model import ShortRateModel, non_negative_rate, parameter, price_of_risk


@dataclass(frozen=True)
class Longstaff(ShortRateModel):
    """dr = κ(θ − √r) dt + σ√r dW, so the drift vanishes at a rate of θ²."""

    name: ClassVar[str] = "longstaff"
    r0: float = parameter(non_negative_rate)
    kappa: float = parameter(checks.non_negative, 1)
    theta: float = parameter(non_negative_rate)
    sigma: float = parameter(checks.non_negative, 0.5)
    lambda_: float | None = price_of_risk()

    @property
    def price_of_risk_limits(self) -> dict[str, float]:
        return {"lambda": risk_premium.largest_price(self.kappa, self.sigma)}

    def _risk_neutral_rows(self) -> dict[str, float]:
        return risk_premium.reverting_rows(self.kappa, self.theta, self.sigma, self.lambda_, False)

    def _dynamics(self) -> OneFactor:
        pull = self.kappa * self.theta
        return OneFactor(self.r0, pull, self.kappa, self.sigma, elasticity=0.5, drift_power=0.5)
