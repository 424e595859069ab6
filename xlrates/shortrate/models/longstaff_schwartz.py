"""Longstaff and Schwartz (1992)."""

import math
from dataclasses import dataclass

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.shortrate import risk_premium
from xlrates.shortrate.dynamics import TwoRoots
from xlrates.shortrate.model import ShortRateModel
from xlrates.shortrate.models.cir import CIR
from xlrates.shortrate.parameters import non_negative_rate, parameter, price_of_risk, speed

_ROUNDING = 1e-9
_CLOSEST = 1e-6  # alpha to beta, relatively


@dataclass(frozen=True)
class LongstaffSchwartz(ShortRateModel):
    """The model of Longstaff and Schwartz (1992): r = αx + βy, with variance V = α²x + β²y.

    dx = (γ − δx) dt + √x dW and dy = (η − νy) dt + √y dV, with independent shocks.

    Parameters
    ----------
    r0, v0
        Today's short rate, as a decimal, and its variance per year, between α·r0 and β·r0.
    alpha, beta
        The weights α and β of the two factors. They must differ.
    gamma, eta
        The constants γ and η in the drifts of x and y.
    delta, nu
        The speeds δ and ν of mean reversion of x and y, per year.
    lambda_
        The price of risk λ, which adds λy to the drift of y in prices. The paper's has the other
        sign.
    """

    name = "longstaff-schwartz"
    _factor_names = ("r", "v")
    r0: float = parameter(non_negative_rate)
    v0: float = parameter(checks.non_negative, per_time=1)
    alpha: float = parameter(checks.positive, per_time=1)
    beta: float = parameter(checks.positive, per_time=1)
    gamma: float = parameter(checks.non_negative)
    delta: float = speed()
    eta: float = parameter(checks.non_negative)
    nu: float = speed()
    lambda_: float | None = price_of_risk(per_time=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if math.isclose(self.alpha, self.beta, rel_tol=_CLOSEST):
            raise InputError(
                "`alpha` and `beta` are equal, so `r0` and `v0` cannot tell the two factors "
                "apart. Make them differ, or use cir."
            )
        low, high = sorted((self.alpha * self.r0, self.beta * self.r0))
        if not low * (1 - _ROUNDING) <= self.v0 <= high * (1 + _ROUNDING):
            raise InputError(
                "`v0` is {value:.6g}, which makes a factor negative. It is the rate's variance, "
                "and must be between alpha·r0 and beta·r0: from {low:.6g} to {high:.6g}.",
                value=self.v0,
                low=low,
                high=high,
            )

    @property
    def price_of_risk_limits(self) -> dict[str, float]:
        return {"lambda": risk_premium.largest_price(self.nu, 1.0)}

    @property
    def parts(self) -> tuple[CIR, CIR]:
        """αx and βy, each of which is a CIR rate."""
        start = min(self.r0, max(0.0, (self.v0 - self.alpha * self.r0) / (self.beta - self.alpha)))
        of_x = _part(self.r0 - start, self.alpha, self.gamma, self.delta)
        return of_x, _part(start, self.beta, self.eta, self.nu)

    def _risk_neutral_rows(self) -> dict[str, float]:
        return {"nu": risk_premium.slowed("lambda", self.nu, 0.0, self.lambda_, 1.0)[0]}

    def _dynamics(self) -> TwoRoots:
        return TwoRoots(tuple(part._dynamics() for part in self.parts))

    def _yield(self, years: Floats) -> Floats:
        return np.sum([part._yield(years) for part in self.parts], axis=0)

    def _forward(self, years: Floats) -> Floats:
        return np.sum([part._forward(years) for part in self.parts], axis=0)

    def _loadings(self, years: Floats) -> Floats:
        first, second = (part._loadings(years)[0] for part in self.parts)
        on_variance = (second - first) / (self.beta - self.alpha)
        return np.array([first - self.alpha * on_variance, on_variance])

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        return tuple(np.sum([part._moments(years) for part in self.parts], axis=0))


def _part(start: float, scale: float, pull: float, kappa: float) -> CIR:
    kappa, theta = risk_premium.raised(kappa, 0.0, scale * pull)
    return CIR(start, kappa, 0.0, math.sqrt(scale))._unchecked(theta=theta)
