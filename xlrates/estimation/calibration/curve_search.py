"""The parameters whose yields are nearest to a curve.

At given values of the others, a model's yields are linear in its rates and, in a Gaussian model,
in σ². So only κ, and CIR's σ, are searched: over a grid, then down from each of its lowest dips.
"""

import itertools
import math
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import ndimage, optimize

from xlrates.arrays import Floats
from xlrates.shortrate.formulas import cir_yield, vasicek_yield

_MOST_DESCENTS = 6
_DESCENT = {"x_scale": "jac", "ftol": 1e-12, "xtol": 1e-12, "gtol": 1e-12, "max_nfev": 100}
_PROBE = 0.01

Formula: TypeAlias = Callable[..., Floats]


class Unknown(NamedTuple):
    """A parameter's range. The search moves its `power`, or its logarithm if that is 0."""

    low: float
    high: float
    power: int = 1
    grid_points: int = 0  # none if the yields are linear in it

    def coordinate(self, value: float) -> float:
        return value**self.power if self.power else math.log(value)

    def value(self, coordinate: float) -> float:
        return float(coordinate ** (1 / self.power)) if self.power else math.exp(coordinate)

    @property
    def bounds(self) -> tuple[float, float]:
        return self.coordinate(self.low), self.coordinate(self.high)

    def settled(self, value: float) -> float:
        """Rounds a value to the end of the range, where a descent has stopped just short of it."""
        low, high = self.bounds
        share = (self.coordinate(value) - low) / (high - low)
        return self.low if share < 1e-10 else self.high if share > 1 - 1e-10 else value

    def grid(self) -> Floats:
        if not self.power:
            return np.linspace(*self.bounds, self.grid_points)
        return np.append(0, np.geomspace(self.high / 64, self.high, self.grid_points)) ** self.power


_RATE, _POSITIVE_RATE = Unknown(-0.5, 1.9), Unknown(0, 1.9)
_SPEED = Unknown(0.001, 50, power=0, grid_points=110)
_GAUSSIAN_SIGMA = Unknown(0, 0.5, power=2)
UNKNOWNS = {
    "vasicek": {"r0": _RATE, "kappa": _SPEED, "theta": _RATE, "sigma": _GAUSSIAN_SIGMA},
    "cir": {
        "r0": _POSITIVE_RATE,
        "kappa": _SPEED._replace(grid_points=30),
        "theta": _POSITIVE_RATE,
        "sigma": Unknown(0, 1, power=2, grid_points=9),
    },
    "merton": {"r0": _RATE, "drift": Unknown(-1.9, 1.9), "sigma": _GAUSSIAN_SIGMA},
}


def _merton_yield(r0: Floats, drift: Floats, sigma: Floats, years: Floats) -> Floats:
    return vasicek_yield(r0, 0.0, 0.0, sigma, years) + drift * years / 2


_YIELDS: dict[str, Formula] = {"vasicek": vasicek_yield, "cir": cir_yield, "merton": _merton_yield}


class CurveSearch(NamedTuple):
    model_name: str
    maturities: Floats
    yields: Floats
    weights: Floats
    fixed: Mapping[str, float]

    @property
    def unknowns(self) -> dict[str, Unknown]:
        return {n: u for n, u in UNKNOWNS[self.model_name].items() if n not in self.fixed}

    def misses(self, values: Mapping[str, float | Floats]) -> Floats:
        """The weighted errors, in basis points so that one tolerance suits every curve."""
        fitted = _YIELDS[self.model_name](**self.fixed, **values, years=self.maturities)
        return 1e4 * self.weights * (fitted - self.yields)

    def best(self) -> tuple[dict[str, float], bool]:
        """The unknowns' values, and whether the descent to them converged."""
        searched = {name: u for name, u in self.unknowns.items() if u.grid_points}

        def solve(point: Floats) -> tuple[dict[str, float], Floats]:
            pairs = zip(searched.items(), point, strict=True)
            return self._with_linear_part({name: u.value(x) for (name, u), x in pairs})

        if not searched:
            return solve(np.empty(0))[0], True
        grids = [unknown.grid() for unknown in searched.values()]
        points = np.array(list(itertools.product(*grids)))
        costs = np.array([np.sum(solve(point)[1] ** 2) for point in points])
        surface = costs.reshape([len(grid) for grid in grids])
        dips = np.flatnonzero(surface == ndimage.minimum_filter(surface, 3, mode="nearest"))
        bounds = np.transpose([unknown.bounds for unknown in searched.values()])
        descents = [
            optimize.least_squares(lambda x: solve(x)[1], points[dip], bounds=bounds, **_DESCENT)
            for dip in dips[np.argsort(costs[dips])][:_MOST_DESCENTS]
        ]
        lowest = min(descents, key=lambda descent: descent.cost)
        values = solve(lowest.x)[0]
        return {n: u.settled(values[n]) for n, u in self.unknowns.items()}, bool(lowest.success)

    def _with_linear_part(self, searched: dict[str, float]) -> tuple[dict[str, float], Floats]:
        """The best values of the other unknowns, and the misses that are left."""
        linear = {name: u for name, u in self.unknowns.items() if name not in searched}
        if not linear:
            return searched, self.misses(searched)
        # A curve with all of them at zero, then one with each in turn at the probe.
        turns = zip(linear.items(), np.eye(len(linear) + 1)[1:, :, None], strict=True)
        probes = {name: unknown.value(_PROBE) * turn for (name, unknown), turn in turns}
        base, *probed = self.misses({**searched, **probes})
        slopes = (np.transpose(probed) - base[:, None]) / _PROBE
        bounds = np.transpose([unknown.bounds for unknown in linear.values()])
        solution = optimize.lsq_linear(slopes, -base, tuple(bounds), method="bvls")
        pairs = zip(linear.items(), np.clip(solution.x, *bounds), strict=True)
        return searched | {name: u.value(x) for (name, u), x in pairs}, solution.fun
