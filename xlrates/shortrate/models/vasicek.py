"""Vasicek (1977)."""

from dataclasses import dataclass
from typing import ClassVar

from xlrates.arrays import Floats
from xlrates.shortrate import formulas
from xlrates.shortrate.gaussian import GaussianModel
from xlrates.shortrate.mean_reverting import RevertingModel


@dataclass(frozen=True)
class Vasicek(RevertingModel, GaussianModel):
    """dr = κ(θ − r) dt + σ dW, plus any jumps."""

    name: ClassVar[str] = "vasicek"
    elasticity: ClassVar[float] = 0.0

    def _yield(self, years: Floats) -> Floats:
        smooth = formulas.vasicek_yield(self.r0, self.kappa, self.theta, self.sigma, years)
        return smooth + self._jump_yield(years, self.kappa)

    def _forward(self, years: Floats) -> Floats:
        smooth = formulas.vasicek_forward(self.r0, self.kappa, self.theta, self.sigma, years)
        return smooth + self._jump_forward(years)
