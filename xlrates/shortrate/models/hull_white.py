"""Hull and White (1990)."""

from dataclasses import dataclass

from xlrates.arrays import Floats
from xlrates.shortrate.curve_fitted import CurveFittedModel
from xlrates.shortrate.decay_integrals import decay_averages, decayed_time
from xlrates.shortrate.dynamics import OneFactor, Shift
from xlrates.shortrate.gaussian import GaussianModel
from xlrates.shortrate.parameters import speed, volatility


@dataclass(frozen=True)
class HullWhite(CurveFittedModel, GaussianModel):
    """The model of Hull and White (1990): dr = κ(θ(t) − r) dt + σ dW.

    Parameters
    ----------
    kappa, sigma
        The speed κ of mean reversion and the volatility σ, per year.
    curve
        Today's curve, or a fit of one. The level θ(t) is such that the model reproduces it.

    Examples
    --------
    >>> from xlrates import curves, shortrate
    >>> curve = curves.ZeroCurve([1, 10], [0.05, 0.055])
    >>> print(shortrate.HullWhite(kappa=0.05, sigma=0.01, curve=curve).zero_yield("10Y").round(4))
    0.055
    """

    name = "hull-white"
    kappa: float = speed()
    sigma: float = volatility()

    def _dynamics(self) -> OneFactor:
        shift = Shift(self._mean_rate, self._mean_integral)
        return OneFactor(0.0, 0.0, self.kappa, self.sigma, shift=shift)

    def _mean_rate(self, years: Floats) -> Floats:
        return self.curve.forward(years) + (self.sigma * decayed_time(self.kappa, years)) ** 2 / 2

    def _mean_integral(self, years: Floats) -> Floats:
        convexity = (self.sigma * years) ** 2 * decay_averages(self.kappa * years)[2] / 2
        return years * (self.curve.zero_rate(years) + convexity)
