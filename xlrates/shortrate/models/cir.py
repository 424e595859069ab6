"""Cox, Ingersoll and Ross (1985)."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.shortrate import formulas
from xlrates.shortrate.decay_integrals import decayed_time
from xlrates.shortrate.distributions import Law, ScaledChiSquare
from xlrates.shortrate.mean_reverting import RevertingModel


@dataclass(frozen=True)
class CIR(RevertingModel):
    """dr = κ(θ − r) dt + σ√r dW, plus any jumps. Feller's condition need not hold."""

    name: ClassVar[str] = "cir"
    elasticity: ClassVar[float] = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.non_negative("r0", self.r0)
        checks.non_negative("theta", self.theta)

    def _yield(self, years: Floats) -> Floats:
        smooth = formulas.cir_yield(self.r0, self.kappa, self.theta, self.sigma, years)
        return smooth + self._jump_yield(years, math.hypot(self.kappa, self.sigma, self.sigma))

    def _forward(self, years: Floats) -> Floats:
        smooth = formulas.cir_forward(self.r0, self.kappa, self.theta, self.sigma, years)
        return smooth + self._jump_forward(years)

    def _loadings(self, years: Floats) -> Floats:
        return np.asarray(formulas.cir_loading(self.kappa, self.sigma, years)[0])[None]

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        process, decayed = self._dynamics(), decayed_time(self.kappa, years)
        remembered = self.r0 * np.exp(-self.kappa * years)
        mean = process.mean(years)
        from_jumps = process.jumps.variance * decayed_time(2 * self.kappa, years)
        return mean, self.sigma * self.sigma * decayed * (remembered + mean) / 2 + from_jumps

    def _law(self, years: Floats) -> Law | None:
        if self.has_jumps:
            return None
        variance = np.square(self.sigma)
        scale = variance * decayed_time(self.kappa, years) / 4
        degrees = 4 * self.kappa * self.theta / variance
        return ScaledChiSquare(scale, degrees, self.r0 * np.exp(-self.kappa * years) / scale)
