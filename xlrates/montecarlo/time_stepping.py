"""Takes a block of paths through a run of steps: compiled, or with NumPy to the same numbers."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.kernels import compiler
from xlrates.kernels.portable import as_tuple, at_least, portable
from xlrates.montecarlo.generator import WIDTH
from xlrates.montecarlo.jumps import AFTER, BEFORE, INTEGRAL
from xlrates.montecarlo.steps.stepper import State, Step

_SIGNATURE = (
    "void(f8[:, :, ::1], f8[:, :, ::1], f8[:, ::1], f8[:, ::1], f8[:, :, ::1], b1[::1], b1[::1], "
    "i8[::1], f8[::1], f8[:, :, ::1])"
)


def advance_loop(step: Step, use_compiled: bool) -> Callable[..., Any]:
    """A function that takes, in this order:

    state         by field of `State`, side and path; the second side gets the mirrored shocks
    normals       by step, shock and path
    coefficients  by step
    table         the scheme's own
    kicks         see `JumpScheme.kicks`; no rows if there are no jumps
    is_recorded, is_detour   by step; see `Grid`
    fields        those of `State` to record
    floors        the least value to record for each of them
    records       to be filled, by recorded step, field and path
    """
    if use_compiled:
        return compiler.compiled(step.formula.__name__, partial(_compilable, step), _SIGNATURE)
    return partial(_advance, step)


def _advance(step: Step, state: Floats, normals: Floats, *others: Any) -> None:
    coefficients, table, kicks, is_recorded, is_detour, fields, floors, records = others
    _, sides, width = state.shape
    normals = normals[..., :width]
    if sides == 2:
        normals = np.concatenate([normals, -normals], axis=-1)
    current, unfilled = State(*state.reshape(len(state), -1)), iter(records)
    for n, row in enumerate(coefficients.tolist()):
        x = current._replace(rate=current.rate + kicks[n, BEFORE]) if len(kicks) else current
        x = step.formula(x, normals[n], step.coefficients(*row), table)
        if len(kicks):
            gained = kicks[n, INTEGRAL]
            x = State(x.rate + kicks[n, AFTER], x.integral + gained, x.exponent + gained)
        if is_recorded[n]:
            next(unfilled)[:] = [x[field] for field in fields]
        if not is_detour[n]:
            current = x
    state[:] = np.reshape(current[: len(state)], state.shape)
    np.maximum(records, floors[:, None], out=records)


def _compilable(step: Step) -> Callable[..., None]:
    formula, named, count = step.formula, step.coefficients, len(step.coefficients._fields)
    has_factors = step.factors > 1
    # A formula always gets six shocks. The compiler drops those that it does not read.
    second, third, fourth, fifth, sixth = (min(n, step.shocks - 1) for n in range(1, 6))

    def advance(
        state: Floats,
        normals: Floats,
        coefficients: Floats,
        table: Floats,
        kicks: Floats,
        is_recorded: Bools,
        is_detour: Bools,
        fields: Ints,
        floors: Floats,
        records: Floats,
    ) -> None:
        rows, sides, width = state.shape
        # One array with fixed offsets, so that LLVM knows the fields apart and vectorizes.
        work, saved = np.zeros(5 * WIDTH), np.empty(5 * WIDTH)
        by_field = work.reshape(5, WIDTH)
        for side in range(sides):
            sign, first, recorded = 1.0 - 2.0 * side, side * width, 0
            for row in range(rows):
                _copy(state[row, side], by_field[row], width)
            for n in range(len(coefficients)):
                c = named(*as_tuple(coefficients[n], count))
                w, v, u = normals[n, 0], normals[n, second], normals[n, third]
                p, q, s = normals[n, fourth], normals[n, fifth], normals[n, sixth]
                if is_detour[n]:
                    _copy(work, saved, work.size)
                if len(kicks):
                    _add(kicks[n, BEFORE, first:], work, width)
                for i in range(width):
                    x = State(
                        work[i],
                        work[WIDTH + i],
                        work[2 * WIDTH + i],
                        work[3 * WIDTH + i],
                        work[4 * WIDTH + i],
                    )
                    z = sign * w[i], sign * v[i], sign * u[i], sign * p[i], sign * q[i], sign * s[i]
                    x = formula(x, z, c, table)
                    work[i], work[WIDTH + i], work[2 * WIDTH + i] = x.rate, x.integral, x.exponent
                    if has_factors:
                        work[3 * WIDTH + i], work[4 * WIDTH + i] = x.theta, x.sigma
                if len(kicks):
                    _add(kicks[n, AFTER, first:], work, width)
                    _add(kicks[n, INTEGRAL, first:], by_field[1], width)
                    _add(kicks[n, INTEGRAL, first:], by_field[2], width)
                if is_recorded[n]:
                    for k in range(len(fields)):
                        source, target = by_field[fields[k]], records[recorded, k, first:]
                        least = floors[k]
                        for i in range(width):
                            target[i] = at_least(source[i], least)
                    recorded += 1
                if is_detour[n]:
                    _copy(saved, work, work.size)
            for row in range(rows):
                _copy(by_field[row], state[row, side], width)

    return advance


@portable
def _copy(source: Floats, target: Floats, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@portable
def _add(source: Floats, target: Floats, count: int) -> None:
    for i in range(count):
        target[i] += source[i]
