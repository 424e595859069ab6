"""The three Euler equations of Chen's factors, as one linear system.

Each factor x follows Δx = (pull·u − speed·x) Δt + diffusion·ε, where u is θ for the rate and 1 for
the other two. Divided by its diffusion term, each equation is linear in pull and speed.
"""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import linalg

from xlrates import checks
from xlrates.arrays import Bools, Floats
from xlrates.estimation.chen.factors import Factors
from xlrates.estimation.estimators import equation_systems
from xlrates.estimation.estimators.diagnostics import FittedEquation
from xlrates.estimation.estimators.increments import Moves
from xlrates.estimation.estimators.inference import Estimate, inverse
from xlrates.estimation.results import Problem

_FARTHEST = 3  # a long-run level past this many times the factor's highest value is a trend


class Held(IntEnum):
    NOTHING = 0
    LEVEL = 1
    LEVEL_AND_SPEED = 2


@dataclass(frozen=True, eq=False)
class FactorEquation:
    moves: Moves
    attractor: Floats
    diffusion: Floats  # times √Δt
    anchor: float  # the value at which a constrained fit holds the level, pull / speed
    ceiling: float  # the highest plausible level
    held: Held = Held.NOTHING

    @property
    def slowest(self) -> float:
        """The speed at which a deviation lasts as long as the sample."""
        return 1 / float(self.moves.dt.sum())

    @property
    def width(self) -> int:
        """The number of free coefficients."""
        return 2 - self.held

    def restriction(self) -> tuple[Floats, Floats]:
        """Pull and speed are offset + basis·(the free coefficients)."""
        ray = np.array([self.anchor, 1.0])
        if self.held == Held.LEVEL_AND_SPEED:
            return self.slowest * ray, np.empty((2, 0))
        return np.zeros(2), ray[:, None] if self.held == Held.LEVEL else np.eye(2)

    def regression(self) -> equation_systems.Equation:
        offset, basis = self.restriction()
        weights = self.moves.dt / self.diffusion
        regressors = np.column_stack([self.attractor * weights, -self.moves.before * weights])
        target = self.moves.change / self.diffusion - regressors @ offset
        return equation_systems.Equation(target, regressors @ basis)

    def fitted(self, residuals: Floats) -> FittedEquation:
        """On the thesis's scale, where a usual step is one unit of time."""
        root_dt = math.sqrt(self.moves.usual_dt)
        target = self.moves.after / self.diffusion
        return FittedEquation(target * root_dt, residuals * root_dt, self.moves.ends, self.width)

    def can_be_simulated(self, pull: float, speed: float) -> bool:
        if self.held == Held.NOTHING:
            return 0 < pull < speed * self.ceiling
        return self.held == Held.LEVEL_AND_SPEED or speed > self.slowest


class Solution(NamedTuple):
    equations: list[FactorEquation]
    drift: Estimate  # pull and speed of r, theta and sigma
    residuals: Floats
    converged: bool

    def unusable(self) -> list[bool]:
        """Marks the equations whose estimates cannot be simulated."""
        pairs = zip(self.equations, self.drift.values.reshape(3, 2), strict=True)
        return [not equation.can_be_simulated(*pair) for equation, pair in pairs]

    def log_likelihood(self) -> float:
        """That of the factors themselves, with the Jacobian of the division by diffusions."""
        count = len(self.residuals)
        log_determinant = -np.linalg.slogdet(inverse(self.residuals.T @ self.residuals / count))[1]
        jacobian = sum(np.log(equation.diffusion).sum() for equation in self.equations)
        return float(-count / 2 * (3 * math.log(2 * math.pi * math.e) + log_determinant) - jacobian)


def factor_equations(problem: Problem, factors: Factors, used: Bools) -> list[FactorEquation]:
    r, theta, sigma = (Moves.of(x, problem.dt).select(used) for x in factors)
    rate_variance = sigma.before if problem.model_name == "chen-affine" else sigma.before * r.before
    # The thesis's equation 2.4 divides by the root of theta, and its annex by that of the rate.
    theta_variance = r.before if problem.settings.theta_weighting == "rate" else theta.before
    ones, held = np.ones(len(r)), Held.LEVEL if problem.settings.kappa_r == "tied" else Held.NOTHING
    theta_level = float(factors.r.mean()), min(_FARTHEST * factors.r.max(), checks.LARGEST_RATE)
    sigma_level = float(sigma.after.mean()), _FARTHEST * sigma.after.max()
    return [
        FactorEquation(r, theta.before, np.sqrt(rate_variance * r.dt), 1.0, _FARTHEST, held),
        FactorEquation(theta, ones, np.sqrt(theta_variance * r.dt), *theta_level),
        FactorEquation(sigma, ones, np.sqrt(sigma.before * r.dt), *sigma_level),
    ]


def solve(equations: list[FactorEquation], problem: Problem) -> Solution:
    system = equation_systems.System([equation.regression() for equation in equations])
    lagged = [equation.moves.before for equation in equations]
    instruments = np.column_stack([np.ones(len(lagged[0])), *lagged])
    method, settings, converged = problem.method, problem.settings, True
    if method == "gmm":
        estimate = equation_systems.fit_system_moments(system, instruments, settings.lags)
    else:
        chosen = instruments if method == "3sls" else None
        estimate, converged = equation_systems.fit_system(system, chosen, settings.iterate)
    offsets, bases = zip(*(equation.restriction() for equation in equations), strict=True)
    basis = linalg.block_diag(*bases)
    values = np.concatenate(offsets) + basis @ estimate.values
    drift = Estimate(values, basis @ estimate.covariance @ basis.T, estimate.j_test)
    return Solution(equations, drift, system.residuals(estimate.values), converged)
