"""What the models with normal shocks of constant size share."""

import numpy as np

from xlrates.arrays import Floats
from xlrates.shortrate.decay_integrals import decayed_time
from xlrates.shortrate.distributions import Law, Normal
from xlrates.shortrate.dynamics import OneFactor
from xlrates.shortrate.model import ShortRateModel


class GaussianModel(ShortRateModel):
    """Loadings, moments and law follow from `_dynamics`."""

    def _loadings(self, years: Floats) -> Floats:
        return np.asarray(decayed_time(self._process.speed, years))[None]

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        process = self._process
        mean = process.mean(years) + (process.shift.rate(years) if process.shift else 0.0)
        variance_per_year = process.sigma * process.sigma + process.jumps.variance
        return mean, variance_per_year * decayed_time(2 * process.speed, years)

    def _law(self, years: Floats) -> Law | None:
        mean, variance = self._moments(years)
        return None if self._process.jumps.intensity else Normal(mean, np.sqrt(variance))

    @property
    def _process(self) -> OneFactor:
        process = self._dynamics()
        assert isinstance(process, OneFactor)
        return process
