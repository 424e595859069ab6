"""Hull and White (1990)."""

from dataclasses import dataclass, field
from typing import ClassVar

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.curves import Curve
from xlrates.shortrate.decay_integrals import decay_averages, decayed_time
from xlrates.shortrate.dynamics import OneFactor, Shift
from xlrates.shortrate.gaussian import GaussianModel
from xlrates.shortrate.model import parameter


@dataclass(frozen=True)
class HullWhite(GaussianModel):
    """dr = κ(θ(t) − r) dt + σ dW, with θ(t) such that the model's prices are those of `curve`."""

    name: ClassVar[str] = "hull-white"
    kappa: float = parameter(checks.non_negative, 1)
    sigma: float = parameter(checks.non_negative, 0.5)
    curve: Curve = field(kw_only=True)

    def _dynamics(self) -> OneFactor:
        shift = Shift(self._mean_rate, self._mean_integral)
        return OneFactor(0.0, 0.0, self.kappa, self.sigma, shift=shift)

    def _yield(self, years: Floats) -> Floats:
        return self.curve.zero_rate(years)

    def _forward(self, years: Floats) -> Floats:
        return self.curve.forward(years)

    def _mean_rate(self, years: Floats) -> Floats:
        return self.curve.forward(years) + (self.sigma * decayed_time(self.kappa, years)) ** 2 / 2

    def _mean_integral(self, years: Floats) -> Floats:
        convexity = (self.sigma * years) ** 2 * decay_averages(self.kappa * years)[2] / 2
        return years * (self.curve.zero_rate(years) + convexity)
