"""A walk along a binomial tree. The rate, continuously compounded, holds for a whole step."""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.kernels.portable import Lanes, at_least, exp, log, where
from xlrates.montecarlo.grid import Grid, regular_grid
from xlrates.montecarlo.steps.stepper import State, Stepper, step
from xlrates.shortrate.dynamics import Binomial


class Coefficients(NamedTuple):
    length: Lanes
    moves: Lanes  # 1, or 0 on a detour to a time inside a step
    lowest: Lanes  # the log of the lowest rate at the end
    spacing: Lanes
    to_curve: Lanes  # inside a step, what the curve's log price is below the tree's


@step(Coefficients, factors=2)
def binomial_step(x: State, z: Lanes, c: Coefficients, table: Floats) -> State:
    rises = x.theta + where(z[0] > 0.0, c.moves, 0.0)
    rate = log(1.0 + exp(-at_least(-c.lowest - c.spacing * rises, -600.0)))
    integral = x.integral + c.length * x.rate + c.to_curve
    return State(rate, integral, integral, rises, x.sigma)


def tree_scheme(process: Binomial, times: Floats, per_year: float | None) -> tuple[Stepper, Grid]:
    """Returns the stepper and its grid. The coefficients differ from step to step of the tree."""
    if per_year not in (None, process.steps_per_year):
        raise InputError(
            "bdt takes the steps of its tree. Remove the option `steps_per_year`, and give the "
            "model block a row of that name."
        )
    grid = regular_grid(times, process.steps_per_year)
    reached = np.cumsum(~grid.is_detour)
    tree = process.tree(int(reached[-1]) + 1)
    inside, left = reached[grid.is_detour], grid.lengths[grid.is_detour]
    on_tree = np.array([tree.price(n, years) for n, years in zip(inside, left, strict=True)])
    to_curve = np.zeros(reached.size)
    to_curve[grid.is_detour] = np.log(on_tree / process.discount(inside * tree.step + left))
    spacing = tree.spacings[reached]
    lowest = tree.centres[reached] - spacing * reached / 2
    coefficients = Coefficients(grid.lengths, ~grid.is_detour, lowest, spacing, to_curve)
    return Stepper(binomial_step, lambda *_: coefficients, has_exact_mean=False), grid
