"""Cox, Ingersoll and Ross (1985)."""

import math
from dataclasses import dataclass

import numpy as np

from xlrates.arrays import Floats
from xlrates.shortrate import formulas
from xlrates.shortrate.decay_integrals import decayed_time
from xlrates.shortrate.distributions import Law, ScaledChiSquare
from xlrates.shortrate.mean_reverting import JumpModel
from xlrates.shortrate.parameters import non_negative_rate, parameter


@dataclass(frozen=True)
class CIR(JumpModel):
    """The model of Cox, Ingersoll and Ross (1985): dr = κ(θ − r) dt + σ√r dW, plus any jumps.

    Feller's condition need not hold. Prices, distributions and options have formulas.

    Parameters
    ----------
    r0, theta
        Today's short rate and the level θ to which it reverts, as decimals. Zero or more.
    kappa, sigma
        The speed κ of mean reversion and the volatility σ, per year.
    jump_intensity, jump_mean, jump_sd
        Optional jumps, as in `Vasicek`.
    lambda_
        The price of risk λ, which adds λσr to the drift in prices.

    Examples
    --------
    >>> from xlrates import shortrate
    >>> print(shortrate.CIR(r0=0.05, kappa=0.3, theta=0.06, sigma=0.08).price("5Y").round(4))
    0.7622
    """

    name = "cir"
    elasticity = 0.5
    r0: float = parameter(non_negative_rate)
    theta: float = parameter(non_negative_rate)

    def _yield(self, years: Floats) -> Floats:
        smooth = formulas.cir_yield(self.r0, self.kappa, self.theta, self.sigma, years)
        return smooth + self._jump_yield(years, math.hypot(self.kappa, self.sigma, self.sigma))

    def _forward(self, years: Floats) -> Floats:
        smooth = formulas.cir_forward(self.r0, self.kappa, self.theta, self.sigma, years)
        return smooth + self._jump_forward(years)

    def _loadings(self, years: Floats) -> Floats:
        return np.asarray(formulas.cir_loading(self.kappa, self.sigma, years)[0])[None]

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        process, decayed = self._dynamics(), decayed_time(self.kappa, years)
        remembered = self.r0 * np.exp(-self.kappa * years)
        mean = process.mean(years)
        from_jumps = process.jumps.variance * decayed_time(2 * self.kappa, years)
        return mean, self.sigma * self.sigma * decayed * (remembered + mean) / 2 + from_jumps

    def _law(self, years: Floats) -> Law | None:
        if self.has_jumps:
            return None
        variance = np.square(self.sigma)
        scale = variance * decayed_time(self.kappa, years) / 4
        degrees = 4 * self.kappa * self.theta / variance
        return ScaledChiSquare(scale, degrees, self.r0 * np.exp(-self.kappa * years) / scale)
