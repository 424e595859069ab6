"""Vasicek (1977)."""

from dataclasses import dataclass

from xlrates.arrays import Floats
from xlrates.shortrate import formulas
from xlrates.shortrate.gaussian import GaussianModel
from xlrates.shortrate.mean_reverting import JumpModel


@dataclass(frozen=True)
class Vasicek(JumpModel, GaussianModel):
    """The model of Vasicek (1977): dr = κ(θ − r) dt + σ dW, plus any jumps.

    The rate is normal, and can be negative. Prices, distributions and options have formulas.

    Parameters
    ----------
    r0, theta
        Today's short rate and the level θ to which it reverts, as decimals.
    kappa, sigma
        The speed κ of mean reversion and the volatility σ, per year.
    jump_intensity, jump_mean, jump_sd
        Optional Poisson jumps of normal size: how many a year, and their mean and standard
        deviation as decimals. With jumps, options and distributions have no formula.
    lambda_
        The price of risk λ, which adds λσ to the drift in prices.

    Examples
    --------
    >>> from xlrates import shortrate
    >>> model = shortrate.Vasicek(r0=0.05, kappa=0.3, theta=0.06, sigma=0.01)
    >>> model.zero_yield(["1Y", "5Y"]).round(4)
    array([0.0513, 0.0547])
    >>> model.moments(["1Y", "5Y"]).to_frame().round(4)
               mean      sd
    horizon
    1Y       0.0526  0.0087
    5Y       0.0578  0.0126
    """

    name = "vasicek"
    elasticity = 0.0

    def _yield(self, years: Floats) -> Floats:
        smooth = formulas.vasicek_yield(self.r0, self.kappa, self.theta, self.sigma, years)
        return smooth + self._jump_yield(years, self.kappa)

    def _forward(self, years: Floats) -> Floats:
        smooth = formulas.vasicek_forward(self.r0, self.kappa, self.theta, self.sigma, years)
        return smooth + self._jump_forward(years)
