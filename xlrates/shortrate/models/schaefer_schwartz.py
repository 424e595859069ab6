"""Schaefer and Schwartz (1984)."""

from dataclasses import dataclass
from typing import ClassVar

from xlrates import checks
from xlrates.shortrate import risk_premium
from xlrates.shortrate.dynamics import Consol, OneFactor
from xlrates.shortrate.model import ShortRateModel, parameter, positive_rate, price_of_risk


@dataclass(frozen=True)
class SchaeferSchwartz(ShortRateModel):
    """With s = r − l: ds = m(μ − s) dt + γ dW and dl = (σ² − sl) dt + σ√l dV, independently.

    l is a consol's yield, and its drift is the one that prices must have. `lambda_` adds λγ to
    the spread's risk-neutral drift.
    """

    name: ClassVar[str] = "schaefer-schwartz"
    r0: float = parameter(checks.rate)
    l0: float = parameter(positive_rate)
    m: float = parameter(checks.non_negative, 1)
    mu: float = parameter(checks.rate)
    gamma: float = parameter(checks.non_negative, 0.5)
    sigma: float = parameter(checks.non_negative, 0.5)
    lambda_: float | None = price_of_risk()

    @property
    def factor_units(self) -> dict[str, float]:
        return {"r": 1.0, "l": 1.0}

    def _risk_neutral_rows(self) -> dict[str, float]:
        changed = risk_premium.raised(self.m, self.mu, (self.lambda_ or 0.0) * self.gamma)
        return dict(zip(("m", "mu"), changed, strict=True))

    def _dynamics(self) -> Consol:
        spread = OneFactor(self.r0 - self.l0, self.m * self.mu, self.m, self.gamma)
        return Consol(spread, OneFactor(self.l0, 0, 0, self.sigma, 0.5))
