"""Everything about a simulation that does not depend on its draws."""

import numpy as np

from xlrates import limits
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.kernels import compiler
from xlrates.messages import Message
from xlrates.montecarlo.generator import WIDTH
from xlrates.montecarlo.grid import refined_grid, regular_grid
from xlrates.montecarlo.jumps import JumpScheme
from xlrates.montecarlo.settings import Settings
from xlrates.montecarlo.sobol import Bridge
from xlrates.montecarlo.steps import (
    consol,
    gaussian_factors,
    longstaff_schwartz,
    one_factor,
    three_factor,
)
from xlrates.montecarlo.steps.binomial import tree_scheme
from xlrates.montecarlo.steps.stepper import STEPS, State
from xlrates.shortrate import dynamics
from xlrates.shortrate.model import ShortRateModel
from xlrates.shortrate.overflow import finite_result

EULER_STEPS_PER_YEAR = 365.0
RATE, INTEGRAL, EXPONENT, THETA, SIGMA = range(len(State._fields))

_SCHEMES = {
    dynamics.OneFactor: one_factor,
    dynamics.ThreeFactor: three_factor,
    dynamics.GaussianFactors: gaussian_factors,
    dynamics.TwoRoots: longstaff_schwartz,
    dynamics.Consol: consol,
}
_FEWEST_REPLICATES = 32
# NumPy takes several blocks side by side, or its calls would cost more than their arithmetic.
_BLOCKS_ABREAST = 10
_WORTH_COMPILING = 4_000  # steps times blocks times factors: NumPy ends sooner than numba loads
_JUMPS = limits.Limit(200_000_000, Message("jumps over all paths"))


class Layout:
    """How the paths are cut into blocks. This, and not the count of threads, sets the draws."""

    def __init__(self, settings: Settings) -> None:
        # Two sides if each draw also drives a mirrored path.
        self.sides = 2 if settings.variance_reduction == "auto" and settings.paths > 3 else 1
        # `draws` are those of each replicate, which is an independent shift of the Sobol points.
        self.draws = needed = -(-settings.paths // self.sides)
        if settings.normals == "sobol":
            self.draws = 1 << max(0, (needed // _FEWEST_REPLICATES).bit_length() - 1)
        replicates, self.blocks_a_replicate = -(-needed // self.draws), -(-self.draws // WIDTH)
        self.blocks = replicates * self.blocks_a_replicate
        self.paths = self.sides * replicates * self.draws

    def width(self, block: int) -> int:
        return min(WIDTH, self.draws - block % self.blocks_a_replicate * WIDTH)


def uses_euler(model: ShortRateModel, settings: Settings) -> bool:
    return settings.scheme == "euler" or (settings.scheme is None and bool(model.periods_per_year))


class Plan:
    """A simulation up to ascending positive `times`. The caller will run `runs` such plans."""

    def __init__(
        self, model: ShortRateModel, times: Floats, settings: Settings, runs: int = 1
    ) -> None:
        process, use_euler = model.dynamics, uses_euler(model, settings)
        if isinstance(process, dynamics.Binomial):
            stepper, grid = tree_scheme(process, times, settings.steps_per_year)
            lengths, rows = grid.lengths, np.arange(len(grid.lengths))
        else:
            stepper = _SCHEMES[type(process)].stepper(process, use_euler)
            if use_euler:
                per_year = settings.steps_per_year or model.periods_per_year or EULER_STEPS_PER_YEAR
                _check_stable(process, per_year)
                grid = regular_grid(times, per_year)
            elif settings.steps_per_year:
                grid = refined_grid(times, 1 / settings.steps_per_year, fewest=1)
            else:
                grid = refined_grid(times, stepper.longest, stepper.fewest)
            lengths, rows = np.unique(grid.lengths, return_inverse=True)
        self.times, self.settings, self.grid = times, settings, grid
        self.step, self.layout = STEPS[stepper.formula], Layout(settings)
        limits.PATH_STEPS.check("paths", self.layout.paths * len(grid.lengths))
        # A row for each distinct length of step, and the row that each step takes.
        columns = np.column_stack(np.broadcast_arrays(*stepper.coefficients(process, lengths)))
        self.coefficients = finite_result(np.ascontiguousarray(columns, np.float64))
        self.coefficient_rows, self.table = rows, finite_result(stepper.table)
        # These two have an element for each field of `State`.
        self.start, self.floors = _start(process), _floors(process, use_euler)
        self.shift, self.has_exact_mean = process.shift, stepper.has_exact_mean
        self.jumps = _jumps(process, use_euler, self.layout.paths * times[-1])
        is_sobol, draws = settings.normals == "sobol", self.layout.draws
        self.bridge = Bridge(grid.lengths, self.step.shocks, draws) if is_sobol else None
        work = runs * len(grid.lengths) * self.layout.blocks * self.step.factors
        self.use_compiled = work >= _WORTH_COMPILING and compiler.is_available()
        self.abreast = 1 if self.use_compiled or is_sobol else _BLOCKS_ABREAST


def _start(process: dynamics.Dynamics) -> Floats:
    """Returns today's `State`, which leaves out any shift, up to the last field that is used."""
    if isinstance(process, dynamics.GaussianFactors):
        return np.zeros(len(State._fields))
    if isinstance(process, dynamics.OneFactor):
        return np.array([process.start, 0.0, 0.0])
    rate, *others = process.factors_today
    return np.array([rate, 0.0, 0.0, *(others or [0.0])])  # a tree starts with no rises


def _check_stable(process: dynamics.Affine | dynamics.Consol, steps_per_year: float) -> None:
    speed = max(factor.speed * (factor.drift_power == 1) for factor in process.factors)
    if speed >= 2 * steps_per_year:
        raise InputError(
            "With {steps:g} Euler steps a year, a mean reversion of {speed:g} a year makes the "
            'paths explode. Raise the option `steps_per_year`, or use "scheme=exact".',
            steps=steps_per_year,
            speed=speed,
        )


def _floors(process: dynamics.Dynamics, use_euler: bool) -> Floats:
    """Euler's factors may dip below zero, and then count as zero."""
    if not isinstance(process, dynamics.OneFactor | dynamics.ThreeFactor):
        return np.full(len(State._fields), -np.inf)
    rate = process.factors[0]
    is_floored = use_euler and (rate.elasticity > 0 or rate.drift_power != 1)
    return np.array([0.0 if is_floored else -np.inf, -np.inf, -np.inf, 0.0, 0.0])


def _jumps(process: dynamics.Dynamics, use_euler: bool, path_years: float) -> JumpScheme | None:
    if not isinstance(process, dynamics.OneFactor) or not process.jumps.intensity:
        return None
    _JUMPS.check("jump_intensity", process.jumps.intensity * path_years)
    return JumpScheme(process, use_euler)
