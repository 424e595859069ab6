"""What G2++ and HJM share: normal factors that revert to zero, added to a fit of today's curve."""

from abc import abstractmethod

import numpy as np

from xlrates.arrays import Floats
from xlrates.shortrate.curve_fitted import CurveFittedModel
from xlrates.shortrate.distributions import Normal
from xlrates.shortrate.dynamics import GaussianFactors, OneFactor, Shift
from xlrates.shortrate.model import ShortRateModel

# A factor is idle if it adds less than this share to the volatility of each of these bonds.
# Dropping it changes an option's price by no larger a share.
_IDLE = 1e-4
_MATURITIES = np.array([0.25, 1.0, 5.0, 30.0])


class GaussianFactorsModel(CurveFittedModel):
    @abstractmethod
    def _factors(self) -> GaussianFactors:
        """Returns the factors alone, without the shift that fits the curve."""

    def _dynamics(self) -> GaussianFactors:
        return self._factors()._replace(shift=Shift(self._mean_rate, self._mean_integral))

    def _loadings(self, years: Floats) -> Floats:
        loadings = np.moveaxis(self._factors().loadings(years), -1, 0)
        loadings[1:] -= loadings[0]  # the first factor is the rate less the others
        return loadings

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        return self._mean_rate(years), self._factors().covariance_at(years).sum(axis=(-2, -1))

    def _law(self, years: Floats) -> Normal:
        mean, variance = self._moments(years)
        return Normal(mean, np.sqrt(np.maximum(variance, 0)))

    def _mean_rate(self, years: Floats) -> Floats:
        factors = self._factors()
        loadings = factors.loadings(years)
        return self.curve.forward(years) + (loadings @ factors.covariance * loadings).sum(-1) / 2

    def _mean_integral(self, years: Floats) -> Floats:
        return years * self.curve.zero_rate(years) + self._factors().integral_variance(years) / 2


def gaussian_factors(model: ShortRateModel) -> GaussianFactors | None:
    """Returns the model's risk-neutral factors if all are Gaussian and none jumps, or else None."""
    process = model.risk_neutral.dynamics
    if isinstance(process, OneFactor) and process.is_gaussian and not process.jumps.intensity:
        return GaussianFactors(np.array([process.speed]), np.array([[process.sigma]]) ** 2)
    return _without_idle_factors(process) if isinstance(process, GaussianFactors) else None


def _without_idle_factors(factors: GaussianFactors) -> GaussianFactors:
    """A lattice takes two factors, and a fit of three may have one that moves no bond."""
    if factors.speeds.size <= 2:
        return factors
    loadings = factors.loadings(_MATURITIES)
    alone = loadings**2 * np.diag(factors.covariance)
    together = (loadings @ factors.covariance * loadings).sum(axis=1, keepdims=True)
    is_idle = (alone <= _IDLE**2 * together).all(axis=0)
    if not is_idle.any():
        return factors
    active = np.delete(np.arange(is_idle.size), is_idle.argmax())
    covariance = factors.covariance[np.ix_(active, active)]
    return factors._replace(speeds=factors.speeds[active], covariance=covariance)
