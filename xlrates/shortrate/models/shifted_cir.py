"""CIR++ of Brigo and Mercurio (2001)."""

from dataclasses import dataclass, field

from xlrates.arrays import Floats
from xlrates.curves import Curve
from xlrates.shortrate.distributions import Law, Shifted
from xlrates.shortrate.dynamics import OneFactor, Shift
from xlrates.shortrate.models.cir import CIR


@dataclass(frozen=True)
class ShiftedCIR(CIR):
    """r = x + φ(t), where x is CIR from r0, and φ makes the model's prices those of `curve`."""

    curve: Curve = field(kw_only=True)
    lambda_: None = field(default=None, init=False, repr=False)  # the curve holds the premium

    @property
    def price_of_risk_limits(self) -> dict[str, float]:
        return {}

    def _dynamics(self) -> OneFactor:
        return super()._dynamics()._replace(shift=Shift(self._shift, self._shift_integral))

    def _yield(self, years: Floats) -> Floats:
        return self.curve.zero_rate(years)

    def _forward(self, years: Floats) -> Floats:
        return self.curve.forward(years)

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        mean, variance = super()._moments(years)
        return mean + self._shift(years), variance

    def _law(self, years: Floats) -> Law | None:
        law = super()._law(years)
        return law and Shifted(law, self._shift(years))

    def _shift(self, years: Floats) -> Floats:
        return self._forward(years) - super()._forward(years)

    def _shift_integral(self, years: Floats) -> Floats:
        return years * (self._yield(years) - super()._yield(years))
