"""What the models with normal shocks of constant size share."""

from abc import abstractmethod

import numpy as np

from xlrates.arrays import Floats
from xlrates.shortrate.decay_integrals import decayed_time
from xlrates.shortrate.distributions import Law, Normal
from xlrates.shortrate.dynamics import OneFactor
from xlrates.shortrate.model import ShortRateModel


class GaussianModel(ShortRateModel):
    """A one-factor model whose loadings, moments and distribution follow from `_dynamics`."""

    def _loadings(self, years: Floats) -> Floats:
        return np.asarray(decayed_time(self._dynamics().speed, years))[None]

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        process = self._dynamics()
        mean = process.mean(years) + (process.shift.rate(years) if process.shift else 0.0)
        variance_per_year = process.sigma * process.sigma + process.jumps.variance
        return mean, variance_per_year * decayed_time(2 * process.speed, years)

    def _law(self, years: Floats) -> Law | None:
        mean, variance = self._moments(years)
        return None if self._dynamics().jumps.intensity else Normal(mean, np.sqrt(variance))

    @abstractmethod
    def _dynamics(self) -> OneFactor: ...
