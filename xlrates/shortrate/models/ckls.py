"""Chan, Karolyi, Longstaff and Sanders (1992), with the drift of Cruz Aranda (2006)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.shortrate import risk_premium
from xlrates.shortrate.distributions import Law
from xlrates.shortrate.dynamics import OneFactor
from xlrates.shortrate.model import ShortRateModel, parameter, price_of_risk
from xlrates.shortrate.models.cir import CIR
from xlrates.shortrate.models.dothan import Dothan
from xlrates.shortrate.models.vasicek import Vasicek


@dataclass(frozen=True)
class CKLS(ShortRateModel):
    """dr = κ(θ − r^drift_power) dt + σ r^elasticity dW. `drift_power` defaults to 1.

    It has formulas where it is Vasicek, CIR or Dothan.
    """

    name: ClassVar[str] = "ckls"
    r0: float = parameter(checks.rate)
    kappa: float = parameter(checks.non_negative, 1)
    theta: float = parameter(checks.rate)
    sigma: float = parameter(checks.non_negative, 0.5)
    elasticity: float = parameter(checks.non_negative)
    drift_power: float | None = parameter(checks.positive, default=None)
    lambda_: float | None = price_of_risk()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.elasticity or not self._is_linear:
            checks.non_negative("r0", self.r0)
            checks.non_negative("theta", self.theta)

    @property
    def _is_linear(self) -> bool:
        return self.drift_power in (None, 1)

    @property
    def _is_vasicek(self) -> bool:
        return self._is_linear and not self.elasticity

    @property
    def _special_case(self) -> ShortRateModel | None:
        if self._is_linear and self.elasticity in (0, 0.5):
            kind = CIR if self.elasticity else Vasicek
            return kind(self.r0, self.kappa, 0.0, self.sigma)._unchecked(theta=self.theta)
        return Dothan(self.r0, self.sigma) if (self.kappa, self.elasticity) == (0, 1) else None

    @property
    def _priced_as(self) -> ShortRateModel:
        if (model := self._special_case) is None:
            raise self._no_price_error()
        return model

    @property
    def price_of_risk_limits(self) -> dict[str, float]:
        return {
            "lambda": risk_premium.largest_price(
                self.kappa, 0.0 if self._is_vasicek else self.sigma
            )
        }

    def _risk_neutral_rows(self) -> dict[str, float]:
        return risk_premium.reverting_rows(
            self.kappa, self.theta, self.sigma, self.lambda_, self._is_vasicek
        )

    def _dynamics(self) -> OneFactor:
        pull, power = self.kappa * self.theta, self.drift_power or 1.0
        return OneFactor(self.r0, pull, self.kappa, self.sigma, self.elasticity, power)

    def _yield(self, years: Floats) -> Floats:
        return self._priced_as._yield(years)

    def _forward(self, years: Floats) -> Floats:
        return self._priced_as._forward(years)

    def _loadings(self, years: Floats) -> Floats:
        return self._priced_as._loadings(years)

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        if model := self._special_case:
            return model._moments(years)
        if self._is_linear and self.elasticity == 1:
            return self._dynamics().mean(years), self._proportional_variance(years)
        raise self._no_law_error()

    def _law(self, years: Floats) -> Law | None:
        return model._law(years) if (model := self._special_case) else None

    def _proportional_variance(self, years: Floats) -> Floats:
        """With elasticity 1, the equations for 1, the mean, its square and the variance close."""
        from scipy.linalg import expm

        pull, noise = self.kappa * self.theta, self.sigma * self.sigma
        equations = np.diag([0, -self.kappa, -2 * self.kappa, noise - 2 * self.kappa])
        equations += np.diag([pull, 2 * pull, noise], -1)
        return expm(years[..., None, None] * equations)[..., 3, :3] @ [1, self.r0, self.r0**2]
