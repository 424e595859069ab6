"""The three-factor model of Pérez Sicairos (2007), after Chen (1995)."""

from dataclasses import dataclass
from typing import ClassVar

from xlrates import checks
from xlrates.shortrate import risk_premium
from xlrates.shortrate.dynamics import ThreeFactor
from xlrates.shortrate.model import non_negative_rate, parameter, price_of_risk
from xlrates.shortrate.three_factor import ThreeFactorModel


@dataclass(frozen=True, kw_only=True)
class Chen(ThreeFactorModel):
    """dr = (κθ − κ_r r) dt + γ√σ√r dW. `lambda_` adds λγr to the risk-neutral drift."""

    name: ClassVar[str] = "chen"
    r0: float = parameter(non_negative_rate)
    gamma: float = parameter(checks.non_negative, 0.5)
    lambda_: float | None = price_of_risk()

    @property
    def price_of_risk_limits(self) -> dict[str, float]:
        return {"lambda": risk_premium.largest_price(self._rate_speed, self.gamma)}

    def _risk_neutral_rows(self) -> dict[str, float]:
        return {
            "kappa_r": risk_premium.slowed("lambda", self._rate_speed, 0, self.lambda_, self.gamma)[
                0
            ]
        }

    def _dynamics(self) -> ThreeFactor:
        return self._with_rate_shock(self.gamma, elasticity=0.5)
