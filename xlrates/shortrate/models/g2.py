"""G2++ of Brigo and Mercurio (2006), which is the two-factor Hull-White model."""

from dataclasses import dataclass

import numpy as np

from xlrates.shortrate.dynamics import GaussianFactors
from xlrates.shortrate.gaussian_factors import GaussianFactorsModel
from xlrates.shortrate.parameters import correlation, parameter, speed, volatility


@dataclass(frozen=True)
class G2(GaussianFactorsModel):
    """G2++ of Brigo and Mercurio (2006): r = x + y + φ(t), where φ fits `curve`.

    The factors start at zero, with dx = −ax dt + σ dW, dy = −by dt + η dV and dW dV = ρ dt.

    Parameters
    ----------
    a, b
        The speeds of mean reversion of x and y, per year.
    sigma, eta
        Their volatilities σ and η, as decimals per year.
    rho
        The correlation ρ of their shocks.
    """

    name = "g2"
    _factor_names = ("r", "y")
    a: float = speed()
    b: float = speed()
    sigma: float = volatility()
    eta: float = volatility()
    rho: float = parameter(correlation)

    def _factors(self) -> GaussianFactors:
        sigmas = np.array([self.sigma, self.eta])
        covariance = np.outer(sigmas, sigmas) * [[1, self.rho], [self.rho, 1]]
        return GaussianFactors(np.array([self.a, self.b]), covariance)
