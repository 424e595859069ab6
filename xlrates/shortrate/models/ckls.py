"""Chan, Karolyi, Longstaff and Sanders (1992), with the drift of Cruz Aranda (2006)."""

from dataclasses import dataclass

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.shortrate.dynamics import OneFactor
from xlrates.shortrate.mean_reverting import RevertingModel
from xlrates.shortrate.model import ShortRateModel
from xlrates.shortrate.models.cir import CIR
from xlrates.shortrate.models.dothan import Dothan
from xlrates.shortrate.models.vasicek import Vasicek
from xlrates.shortrate.parameters import parameter


@dataclass(frozen=True)
class CKLS(RevertingModel):
    """The model of Chan, Karolyi, Longstaff and Sanders (1992): dr = κ(θ − r^α) dt + σ r^β dW.

    The power α is from Cruz Aranda (2006). The model has formulas only where it is Vasicek, CIR or
    Dothan. `r0`, `kappa`, `theta`, `sigma` and `lambda_` are as in `Vasicek` and `CIR`.

    Parameters
    ----------
    elasticity
        The power β of the rate in the volatility: 0 for Vasicek, and 0.5 for CIR.
    drift_power
        The power α of the rate in the drift. It defaults to 1.
    """

    name = "ckls"
    elasticity: float = parameter(checks.non_negative)
    drift_power: float | None = parameter(checks.positive, default=None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self._is_gaussian:
            checks.non_negative("r0", self.r0)
            checks.non_negative("theta", self.theta)

    @property
    def _is_linear(self) -> bool:
        return self.drift_power in (None, 1)

    @property
    def _solved(self) -> ShortRateModel:
        model = self.annual
        if self._is_linear and self.elasticity in (0, 0.5):
            kind = CIR if self.elasticity else Vasicek
            return kind(model.r0, model.kappa, 0.0, model.sigma)._unchecked(theta=model.theta)
        return Dothan(model.r0, model.sigma) if (self.kappa, self.elasticity) == (0, 1) else model

    def _dynamics(self) -> OneFactor:
        power = self.drift_power or 1.0
        return super()._dynamics()._replace(elasticity=self.elasticity, drift_power=power)

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        """With elasticity 1, the equations for 1, the mean, its square and the variance close."""
        from scipy.linalg import expm

        if not (self._is_linear and self.elasticity == 1):
            raise self._no_law_error()
        pull, noise = self.kappa * self.theta, self.sigma * self.sigma
        equations = np.diag([0, -self.kappa, -2 * self.kappa, noise - 2 * self.kappa])
        equations += np.diag([pull, 2 * pull, noise], -1)
        flow = expm(years[..., None, None] * equations)
        return self._dynamics().mean(years), flow[..., 3, :3] @ [1, self.r0, self.r0**2]
