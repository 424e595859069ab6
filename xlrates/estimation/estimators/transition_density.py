"""The law of one move of dr = (pull − κ r^α) dt + σ r^β dW, for every one-factor model.

Estimators work with pull = κθ and not with θ, which has no limit as κ goes to zero.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from xlrates.arrays import Floats
from xlrates.estimation.estimators.bessel import log_scaled_bessel
from xlrates.estimation.estimators.increments import Moves


class Coefficients(NamedTuple):
    pull: float
    kappa: float
    log_sigma: float
    elasticity: float


@dataclass(frozen=True)
class Diffusion:
    name: str
    fixed: Mapping[str, float]  # the coefficients that are not estimated
    drift_power: float = 1.0
    euler: bool = False  # the papers' discrete equation, in place of the continuous one

    @property
    def free(self) -> tuple[str, ...]:
        return tuple(name for name in Coefficients._fields if name not in self.fixed)

    @property
    def free_drift(self) -> list[str]:
        return [name for name in ("pull", "kappa") if name not in self.fixed]

    @property
    def needs_positive_rates(self) -> bool:
        return self.fixed.get("elasticity") != 0 or self.drift_power != 1

    def coefficients(self, values: Floats) -> Coefficients:
        """`values` begins with the free coefficients. Those of any jumps may follow."""
        return Coefficients(**self.fixed, **dict(zip(self.free, values, strict=False)))

    def mean_change(self, c: Coefficients, moves: Moves) -> Floats:
        """Exact for a linear drift; otherwise the drift is linearized at each move's start."""
        drift = c.pull - c.kappa * moves.before**self.drift_power
        return drift * self.decayed_time(self._speed(c, moves), moves.dt)

    def residuals(self, c: Coefficients, moves: Moves) -> Floats:
        return moves.change - self.mean_change(c, moves)

    def variance(self, c: Coefficients, moves: Moves) -> Floats:
        """Exact for Vasicek and CIR; otherwise r^β is held over the move (Nowman, 1997)."""
        sigma_squared = float(np.exp(2 * c.log_sigma))
        if self.is_exact_cir:
            time = self.decayed_time(c.kappa, moves.dt)
            level = moves.before * np.exp(-c.kappa * moves.dt) + c.pull * time / 2
            return sigma_squared * level * time
        time = self.decayed_time(2 * self._speed(c, moves), moves.dt)
        return sigma_squared * moves.before ** (2 * c.elasticity) * time

    def log_density(self, c: Coefficients, moves: Moves) -> Floats:
        if self.is_exact_cir:
            return self._cir_log_density(c, moves)
        return self.normal_log_density(c, moves)

    def normal_log_density(
        self, c: Coefficients, moves: Moves, mean: Floats | float = 0, variance: Floats | float = 0
    ) -> Floats:
        """Of normal moves, to which jumps add this `mean` and `variance`."""
        misses, total = self.residuals(c, moves) - mean, self.variance(c, moves) + variance
        return -0.5 * (np.log(2 * np.pi * total) + misses**2 / total)

    def decayed_time(self, speed: float | Floats, dt: Floats) -> Floats:
        """∫ exp(−speed·s) ds over each step."""
        return dt if self.euler else dt * special.exprel(-speed * dt)

    @property
    def is_exact_cir(self) -> bool:
        return self.fixed.get("elasticity") == 0.5 and self.drift_power == 1 and not self.euler

    def _speed(self, c: Coefficients, moves: Moves) -> float | Floats:
        if self.drift_power == 1:
            return c.kappa
        return c.kappa * self.drift_power * moves.before ** (self.drift_power - 1)

    def _cir_log_density(self, c: Coefficients, moves: Moves) -> Floats:
        """The noncentral chi-square law (Cruz Aranda, 2006, equation 24), in logarithms."""
        precision = 2 * float(np.exp(-2 * c.log_sigma))
        scale = precision / self.decayed_time(c.kappa, moves.dt)
        order = precision * c.pull - 1
        start = np.sqrt(scale * moves.before * np.exp(-c.kappa * moves.dt))
        end = np.sqrt(scale * moves.after)
        bessel = log_scaled_bessel(order, 2 * start * end)
        return np.log(scale) - (end - start) ** 2 + order * np.log(end / start) + bessel


DIFFUSIONS = {
    "vasicek": Diffusion("vasicek", {"elasticity": 0.0}),
    "cir": Diffusion("cir", {"elasticity": 0.5}),
    "ckls": Diffusion("ckls", {}),
    "longstaff": Diffusion("longstaff", {"elasticity": 0.5}, drift_power=0.5),
    "merton": Diffusion("merton", {"kappa": 0.0, "elasticity": 0.0}),
    "dothan": Diffusion("dothan", {"pull": 0.0, "kappa": 0.0, "elasticity": 1.0}),
}
