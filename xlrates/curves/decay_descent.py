"""Newton's method in one or two bounded log decays, from many starting points at once."""

from collections.abc import Callable

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.curves.decay_bounds import LEAST_LOG_GAP
from xlrates.curves.variable_projection import Expansion, dot

# Takes the positions of some starting points, and their current log decays.
Objective = Callable[[Ints, Floats], Expansion]

_LONGEST_STEP = 0.5


def descend(
    objective: Objective, start: Floats, bounds: Floats, most_steps: int = 200
) -> tuple[Floats, Floats]:
    """The log decays at the local minimum below each start, and the loss there."""
    points = confine(start, bounds)
    active = np.arange(points.shape[1])
    loss, gradient, hessian = objective(active, points)
    state = points, loss, gradient, hessian  # updated in place
    radius = np.full(active.size, _LONGEST_STEP / 2)
    for _ in range(most_steps):
        here, limits = points[:, active], bounds[..., active]
        step = _step(here, gradient[:, active], hessian[..., active], limits, radius[active])
        gain = -dot(step, gradient[:, active])
        trial = confine(here + step, limits)
        length = np.abs(trial - here).max(axis=0)
        goes_on = (gain > 1e-14 * loss[active]) & (length > 1e-10)
        active, trial, length = active[goes_on], trial[:, goes_on], length[goes_on]
        if not active.size:
            break
        expansion = objective(active, trial)
        is_better = expansion.loss < loss[active]
        wider = np.minimum(np.maximum(radius[active], 2 * length), _LONGEST_STEP)
        radius[active] = np.where(is_better, wider, length / 4)
        for current, new in zip(state, (trial, *expansion), strict=True):
            current[..., active[is_better]] = new[..., is_better]
    return points, loss


def _step(
    points: Floats, gradient: Floats, hessian: Floats, bounds: Floats, radius: Floats
) -> Floats:
    """Newton's step along each principal axis, but always downhill and at most `radius` long."""
    is_held = ((points <= bounds[0]) & (gradient >= 0)) | ((points >= bounds[1]) & (gradient <= 0))
    gradient = np.where(is_held, 0.0, gradient)
    if len(points) == 1:
        return _axis_step(gradient, hessian[0], radius)
    angle = np.arctan2(2 * hessian[0, 1], hessian[0, 0] - hessian[1, 1]) / 2
    angle[is_held.any(axis=0)] = 0
    cos, sin = np.cos(angle), np.sin(angle)
    step = np.zeros_like(points)
    for axis in np.array([[cos, sin], [-sin, cos]]):
        curvature = np.einsum("im,ijm,jm->m", axis, hessian, axis)
        step += axis * _axis_step(dot(axis, gradient), curvature, radius)
    return step


def _axis_step(slope: Floats, curvature: Floats, radius: Floats) -> Floats:
    return np.asarray(-slope / np.maximum(curvature, np.abs(slope) / radius + 1e-300))


def confine(points: Floats, bounds: Floats) -> Floats:
    """Moves the log decays inside their bounds, and keeps two decays apart."""
    points = np.clip(points, *bounds)
    if len(points) == 2:
        apart = np.where(points[1] >= points[0], 1.0, -1.0) * np.array([[-1.0], [1.0]])
        # Half the shortfall each; then all of it, for the one that no bound holds back.
        for share in (0.5, 1.0):
            shortfall = np.maximum(LEAST_LOG_GAP - np.abs(points[1] - points[0]), 0.0)
            points = np.clip(points + share * shortfall * apart, *bounds)
    return points
