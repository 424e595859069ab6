"""Dothan (1978)."""

from dataclasses import dataclass

import numpy as np

from xlrates.arrays import Floats
from xlrates.shortrate.distributions import Law, Lognormal
from xlrates.shortrate.dynamics import OneFactor
from xlrates.shortrate.model import ShortRateModel
from xlrates.shortrate.parameters import non_negative_rate, parameter, volatility


@dataclass(frozen=True)
class Dothan(ShortRateModel):
    """The model of Dothan (1978): dr = σ r dW. The rate is lognormal; prices need simulation.

    Parameters
    ----------
    r0
        Today's short rate, as a decimal.
    sigma
        The volatility σ per year, as a share of the rate, such as 0.2.
    """

    name = "dothan"
    r0: float = parameter(non_negative_rate)
    sigma: float = volatility()

    def _dynamics(self) -> OneFactor:
        return OneFactor(self.r0, 0.0, 0.0, self.sigma, elasticity=1.0)

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        return np.full_like(years, self.r0), self.r0**2 * np.expm1(self.sigma * self.sigma * years)

    def _law(self, years: Floats) -> Law:
        log_sd = self.sigma * np.sqrt(years)
        return Lognormal(self.r0 * np.exp(-(log_sd**2) / 2), log_sd)
