"""Chan, Karolyi, Longstaff and Sanders (1992), with the drift of Cruz Aranda (2006)."""

from dataclasses import dataclass

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.shortrate.distributions import Law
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

    def _dynamics(self) -> OneFactor:
        power = self.drift_power or 1.0
        return super()._dynamics()._replace(elasticity=self.elasticity, drift_power=power)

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
