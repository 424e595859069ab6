"""What the one-factor models that revert to a level share, and the jumps of Vasicek and CIR."""

from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.shortrate import risk_premium
from xlrates.shortrate.dynamics import Jumps, OneFactor
from xlrates.shortrate.model import ShortRateModel
from xlrates.shortrate.parameters import parameter, price_of_risk, speed, volatility

_SETTLED = 40.0  # decay times, after which a loading no longer changes
_PANELS = (0.0, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1.0)
_MATURITIES_AT_ONCE = 1024


@dataclass(frozen=True)
class RevertingModel(ShortRateModel):
    """A rate that reverts to a level.

    Parameters
    ----------
    r0, theta
        Today's short rate and the level θ in the drift, as decimals.
    kappa
        The speed κ of mean reversion, per year.
    sigma
        The volatility σ, per year.
    lambda_
        The price of risk λ. In prices it adds λσ to the drift of a Gaussian rate. For any other
        rate, the speed κ becomes κ − λσ, and κθ stays as it is.
    """

    r0: float = parameter(checks.rate)
    kappa: float = speed()
    theta: float = parameter(checks.rate)
    sigma: float = volatility()
    lambda_: float | None = price_of_risk()

    @property
    def price_of_risk_limits(self) -> dict[str, float]:
        sigma = 0.0 if self._is_gaussian else self.sigma
        return {"lambda": risk_premium.largest_price(self.kappa, sigma)}

    @property
    def _is_gaussian(self) -> bool:
        process = self._dynamics()
        return process.drift_power == 1 and not process.elasticity

    def _risk_neutral_rows(self) -> dict[str, float]:
        kappa, theta, price = self.kappa, self.theta, self.lambda_ or 0.0
        if self._is_gaussian:
            kappa, theta = risk_premium.raised(kappa, theta, price * self.sigma)
        else:
            kappa, theta = risk_premium.slowed("lambda", kappa, theta, price, self.sigma)
        return {"kappa": kappa, "theta": theta}

    def _dynamics(self) -> OneFactor:
        """Vasicek's equation, which each subclass changes."""
        return OneFactor(self.r0, self.kappa * self.theta, self.kappa, self.sigma)


@dataclass(frozen=True)
class JumpModel(RevertingModel):
    """A mean-reverting rate with optional jumps: J dN is added to dr, with N Poisson and J normal.

    Parameters
    ----------
    jump_intensity
        The expected number of jumps a year. They earn no risk premium.
    jump_mean, jump_sd
        The mean and the standard deviation of a jump, as decimals. `jump_sd` defaults to zero.
    """

    elasticity: ClassVar[float]
    jump_intensity: float | None = parameter(checks.non_negative, per_time=1, default=None)
    jump_mean: float | None = parameter(checks.rate, default=None)
    jump_sd: float | None = parameter(checks.non_negative, default=None)

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.rate("jump_sd", self.jump_sd or 0.0)
        missing = [name for name in ("jump_intensity", "jump_mean") if getattr(self, name) is None]
        if missing and (self.jump_intensity or self.jump_mean or self.jump_sd):
            raise InputError(
                "Jumps need both `jump_intensity` and `jump_mean`. Add `{name}`, or remove the "
                "other jump rows.",
                name=missing[0],
            )

    @property
    def has_jumps(self) -> bool:
        return bool(self.jump_intensity and (self.jump_mean or self.jump_sd))

    @property
    def _jumps(self) -> Jumps:
        if not self.has_jumps:
            return Jumps()
        return Jumps(self.jump_intensity or 0.0, self.jump_mean or 0.0, self.jump_sd or 0.0)

    def _dynamics(self) -> OneFactor:
        return super()._dynamics()._replace(elasticity=self.elasticity, jumps=self._jumps)

    def _jump_forward(self, years: Floats) -> Floats | float:
        """What jumps add to the forward rate: λ(1 − E exp(−J·B))."""
        if not self.has_jumps:
            return 0.0
        (intensity, mean, sd), loading = self._jumps, self._loadings(years)[0]
        return -intensity * np.expm1(loading * (sd * sd * loading / 2 - mean))

    def _jump_yield(self, years: Floats, decay: float) -> Floats | float:
        """What jumps add to the yield: the mean of `_jump_forward` up to each maturity."""
        if not self.has_jumps:
            return 0.0
        nodes, weights = _quadrature()
        changing = np.minimum(1.0, _SETTLED / (decay * years))
        spans = (changing * years).ravel()
        parts = np.array_split(spans, spans.size // _MATURITIES_AT_ONCE + 1)
        means = np.concatenate([self._jump_forward(np.outer(p, nodes)) @ weights for p in parts])
        return changing * means.reshape(years.shape) + (1 - changing) * self._jump_forward(years)


def refuse_jumps(model: ShortRateModel) -> None:
    if getattr(model, "has_jumps", False):
        raise InputError("A model with jumps has no formula for options. Remove its jump rows.")


@cache
def _quadrature() -> tuple[Floats, Floats]:
    """Gauss-Legendre on [0, 1], finer near zero, where the loading bends."""
    nodes, weights = np.polynomial.legendre.leggauss(16)
    starts, widths = np.array(_PANELS[:-1])[:, None], np.diff(_PANELS)[:, None]
    return (starts + widths * (nodes + 1) / 2).ravel(), (widths * weights / 2).ravel()
