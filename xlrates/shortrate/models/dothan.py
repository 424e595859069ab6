"""Dothan (1978)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.shortrate.distributions import Law, Lognormal
from xlrates.shortrate.dynamics import OneFactor
from xlrates.shortrate.model import ShortRateModel, non_negative_rate, parameter


@dataclass(frozen=True)
class Dothan(ShortRateModel):
    """dr = σ r dW."""

    name: ClassVar[str] = "dothan"
    r0: float = parameter(non_negative_rate)
    sigma: float = parameter(checks.non_negative, 0.5)

    def _dynamics(self) -> OneFactor:
        return OneFactor(self.r0, 0.0, 0.0, self.sigma, elasticity=1.0)

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        return np.full_like(years, self.r0), self.r0**2 * np.expm1(self.sigma * self.sigma * years)

    def _law(self, years: Floats) -> Law:
        log_sd = self.sigma * np.sqrt(years)
        return Lognormal(self.r0 * np.exp(-(log_sd**2) / 2), log_sd)
