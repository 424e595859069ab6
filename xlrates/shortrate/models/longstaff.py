"""Longstaff (1989), the double square-root model."""

from dataclasses import dataclass

from xlrates.shortrate.dynamics import OneFactor
from xlrates.shortrate.mean_reverting import RevertingModel
from xlrates.shortrate.parameters import non_negative_rate, parameter


@dataclass(frozen=True)
class Longstaff(RevertingModel):
    """The double square-root model of Longstaff (1989): dr = κ(θ − √r) dt + σ√r dW.

    The drift is zero at a rate of θ². It has no formula for prices here, so simulate them. The
    parameters are those of `Vasicek`, without jumps, and `r0` and `theta` are zero or more.
    """

    name = "longstaff"
    r0: float = parameter(non_negative_rate)
    theta: float = parameter(non_negative_rate)

    def _dynamics(self) -> OneFactor:
        return super()._dynamics()._replace(elasticity=0.5, drift_power=0.5)
