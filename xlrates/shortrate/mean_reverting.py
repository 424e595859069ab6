"""What Vasicek and CIR share: four parameters, and optional Poisson jumps."""

from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.shortrate import risk_premium
from xlrates.shortrate.dynamics import Jumps, OneFactor
from xlrates.shortrate.model import ShortRateModel, parameter, price_of_risk

_SETTLED = 40.0  # decay times, after which a loading no longer changes
_PANELS = (0.0, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1.0)
_MATURITIES_AT_ONCE = 1024


@dataclass(frozen=True)
class RevertingModel(ShortRateModel):
    """dr = κ(θ − r) dt + σ r^elasticity dW + J dN, with J normal.

    `lambda_` adds λσ to Vasicek's risk-neutral drift, and λσr to CIR's. Jumps earn no premium.
    """

    elasticity: ClassVar[float]
    r0: float = parameter(checks.rate)
    kappa: float = parameter(checks.non_negative, 1)
    theta: float = parameter(checks.rate)
    sigma: float = parameter(checks.non_negative, 0.5)
    jump_intensity: float | None = parameter(checks.non_negative, 1, default=None)
    jump_mean: float | None = parameter(checks.rate, default=None)
    jump_sd: float | None = parameter(checks.non_negative, default=None)
    lambda_: float | None = price_of_risk()

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.rate("jump_sd", self.jump_sd or 0.0)
        missing = [name for name in ("jump_intensity", "jump_mean") if getattr(self, name) is None]
        if missing and (self.jump_intensity or self.jump_mean or self.jump_sd):
            raise InputError(
                "Jumps need both jump_intensity and jump_mean. Add {name}, or remove the other "
                "jump rows.",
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

    @property
    def price_of_risk_limits(self) -> dict[str, float]:
        return {
            "lambda": risk_premium.largest_price(
                self.kappa, 0.0 if not self.elasticity else self.sigma
            )
        }

    def _risk_neutral_rows(self) -> dict[str, float]:
        return risk_premium.reverting_rows(
            self.kappa, self.theta, self.sigma, self.lambda_, not self.elasticity
        )

    def _dynamics(self) -> OneFactor:
        pull = self.kappa * self.theta
        return OneFactor(self.r0, pull, self.kappa, self.sigma, self.elasticity, jumps=self._jumps)

    def _jump_forward(self, years: Floats) -> Floats | float:
        """What jumps add to the forward rate: λ(1 − E exp(−J·B))."""
        if not self.has_jumps:
            return 0.0
        (intensity, mean, sd), loading = self._jumps, self._loadings(years)[0]
        return -intensity * np.expm1(loading * (sd * sd * loading / 2 - mean))

    def _jump_yield(self, years: Floats, speed: float) -> Floats | float:
        """The mean of `_jump_forward`. Jumps leave B's equation alone, so A's is this integral."""
        if not self.has_jumps:
            return 0.0
        nodes, weights = _quadrature()
        changing = np.minimum(1.0, _SETTLED / (speed * years))
        spans = (changing * years).ravel()
        parts = np.array_split(spans, spans.size // _MATURITIES_AT_ONCE + 1)
        means = np.concatenate([self._jump_forward(np.outer(p, nodes)) @ weights for p in parts])
        return changing * means.reshape(years.shape) + (1 - changing) * self._jump_forward(years)


@cache
def _quadrature() -> tuple[Floats, Floats]:
    """Gauss-Legendre on [0, 1], finer near zero, where the loading bends."""
    nodes, weights = np.polynomial.legendre.leggauss(16)
    starts, widths = np.array(_PANELS[:-1])[:, None], np.diff(_PANELS)[:, None]
    return (starts + widths * (nodes + 1) / 2).ravel(), (widths * weights / 2).ravel()
