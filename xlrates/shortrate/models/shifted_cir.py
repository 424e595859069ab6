"""CIR++ of Brigo and Mercurio (2001)."""

from dataclasses import dataclass, field

from xlrates.arrays import Floats
from xlrates.shortrate.curve_fitted import CurveFittedModel
from xlrates.shortrate.distributions import Law, Shifted
from xlrates.shortrate.dynamics import OneFactor, Shift
from xlrates.shortrate.models.cir import CIR


@dataclass(frozen=True)
class ShiftedCIR(CurveFittedModel, CIR):
    """CIR++ of Brigo and Mercurio (2001): r = x + φ(t), where x follows `CIR` from `r0`.

    The shift φ makes today's prices those of `curve`. The other parameters are those of `CIR`.
    """

    lambda_: None = field(default=None, init=False, repr=False)  # the curve holds the premium

    @property
    def price_of_risk_limits(self) -> dict[str, float]:
        return {}

    def _dynamics(self) -> OneFactor:
        return super()._dynamics()._replace(shift=Shift(self._shift, self._shift_integral))

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        mean, variance = super()._moments(years)
        return mean + self._shift(years), variance

    def _law(self, years: Floats) -> Law | None:
        law = super()._law(years)
        return law and Shifted(law, self._shift(years))

    def _shift(self, years: Floats) -> Floats:
        return self._forward(years) - CIR._forward(self, years)

    def _shift_integral(self, years: Floats) -> Floats:
        return years * (self._yield(years) - CIR._yield(self, years))
