"""The global search for decays: a grid, and then a descent from each of its local minima."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.curves import svensson_kernel
from xlrates.curves.decay_bounds import LEAST_LOG_GAP
from xlrates.curves.variable_projection import Expansion, Quotes, dot, expand, grid_losses
from xlrates.kernels import compiler, threads

_GRID_SPACING = {1: 0.04, 2: 0.12}  # in log tau, by the number of decays
_MOST_MINIMA = {1: 4, 2: 16}
_VALLEY_STRIDE = 4
_STEPS_BETWEEN_MERGES = {1: (200,), 2: (3, 3, 4, 200)}
_MEETING_DISTANCE = 0.04
_LONGEST_STEP = 0.5
# Where decays fit equally well, as on a flat curve, the fit takes those nearest to these.
_USUAL_LOG_TAUS = np.log([[2.0], [5.0]])
_CHUNK_CELLS = 40_000  # keeps the work in the processor's cache
_CHUNK_CURVES = 250
_WORTH_COMPILING, _CURVES_A_TASK = 2_000, 1_100  # curves with two decays


def best_decays(quotes: Quotes, bounds: Floats) -> Floats:
    """Each curve's log decays. Curves with equal weights must have equal bounds."""
    if (bounds[0] == bounds[1]).all():
        return np.array(bounds[0])
    count = quotes.values.shape[1]
    if bounds.shape[1] == 1 or count < _WORTH_COMPILING or quotes.averaging is not None:
        return _best(*local_minima(quotes, bounds), _size(quotes))
    quotes = replace(quotes, is_compiled=compiler.is_available())

    def search(part: slice) -> Floats:
        batch = quotes.take(part)
        return _best(*local_minima(batch, bounds[..., part]), _size(batch))

    parts = [slice(first, first + _CURVES_A_TASK) for first in range(0, count, _CURVES_A_TASK)]
    return np.hstack(list(threads.in_order(search, parts, use_threads=True)))


def local_minima(quotes: Quotes, bounds: Floats) -> tuple[Floats, Floats, Ints]:
    """Returns the log decays at each local minimum, the loss there, and its curve's position."""
    starts, owners = [], []
    for group in _same_weights(quotes):
        axes = grid_axes(bounds[..., group[0]])
        for part in np.array_split(group, -(-group.size // _CHUNK_CURVES)):
            points, curves = _starting_points(grid_losses(quotes.take(part), axes), axes)
            starts.append(points)
            owners.append(part[curves])
    points, owner = np.hstack(starts), np.concatenate(owners)
    for steps in _STEPS_BETWEEN_MERGES[len(points)]:
        points, losses = descend_each(quotes, owner, points, bounds[..., owner], steps)
        distinct = _distinct(points, losses, owner)
        points, losses, owner = points[:, distinct], losses[distinct], owner[distinct]
    return points, losses, owner


def _distinct(points: Floats, losses: Floats, owner: Ints) -> Ints:
    """Returns the positions of the points to keep: of descents that have met, only the lowest."""
    places = np.vstack([np.round(points / _MEETING_DISTANCE), owner])
    order = np.lexsort((losses, *places))
    return order[np.diff(places[:, order], prepend=np.nan).any(axis=0)]


def descend_each(
    quotes: Quotes, owner: Ints, starts: Floats, bounds: Floats, most_steps: int = 200
) -> tuple[Floats, Floats]:
    """Descends from each start. `owner` has the position of the curve that each belongs to."""
    chunk = max(1, _CHUNK_CELLS // quotes.times.size)
    kernel = svensson_kernel.expand if quotes.is_compiled else expand

    def objective(chosen: Ints, log_taus: Floats) -> Expansion:
        batches = (slice(first, first + chunk) for first in range(0, chosen.size, chunk))
        parts = [kernel(quotes.take(owner[chosen[each]]), log_taus[:, each]) for each in batches]
        return Expansion(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))

    return _descend(objective, starts, bounds, most_steps)


def best_shared_decays(quotes: Quotes, bounds: Floats) -> Floats:
    """The one column of log decays that fits all curves best, within one column of bounds."""
    groups = [_compressed(quotes.take(group)) for group in _same_weights(quotes)]
    axes = grid_axes(bounds[..., 0])
    total = sum(grid_losses(group, axes).sum(axis=-1, keepdims=True) for group in groups)
    starts, owner = _starting_points(np.asarray(total), axes)
    values = np.hstack([group.values for group in groups])
    pooled = replace(quotes, values=values, scales=np.hstack([group.scales for group in groups]))

    def objective(_: Ints, log_taus: Floats) -> Expansion:
        parts = [expand(pooled, np.tile(point[:, None], values.shape[1])) for point in log_taus.T]
        return Expansion(*(np.stack(each, -1).sum(axis=-2) for each in zip(*parts, strict=True)))

    points, losses = _descend(objective, starts, bounds[..., owner], most_steps=200)
    return _best(points, losses, owner, _size(pooled).sum(keepdims=True))


def _same_weights(quotes: Quotes) -> Iterator[Ints]:
    groups: dict[bytes, list[int]] = {}
    for curve, scales in enumerate(np.ascontiguousarray(quotes.scales.T)):
        groups.setdefault(scales.tobytes(), []).append(curve)
    return map(np.array, groups.values())


def _compressed(quotes: Quotes) -> Quotes:
    """Replaces many curves by no more than there are quotes, with the same total loss."""
    values = np.transpose(np.linalg.qr(quotes.values.T, mode="r"))
    return replace(quotes, values=values, scales=quotes.scales[:, : values.shape[1]])


def grid_axes(bounds: Floats, spacings: dict[int, float] = _GRID_SPACING) -> list[Floats]:
    """Returns each log decay's grid. The second has a point more, so that they seldom coincide."""
    spacing = spacings[max(1, int((bounds[1] > bounds[0]).sum()))]
    return [
        np.linspace(low, high, int((high - low) / spacing) + 3 + index if high > low else 1)
        for index, (low, high) in enumerate(bounds.T)
    ]


def _starting_points(losses: Floats, axes: list[Floats]) -> tuple[Floats, Ints]:
    """Returns the grid's lowest minima, the usual decays and the valleys, with their curves."""
    is_minimum = np.ones(losses.shape, dtype=bool)
    for axis in (0, 1):
        along, marks = np.moveaxis(losses, axis, 0), np.moveaxis(is_minimum, axis, 0)
        falls = along[1:] < along[:-1]
        marks[1:] &= falls
        marks[:-1] &= ~falls
    *cells, curves = np.unravel_index(np.flatnonzero(is_minimum), losses.shape)
    order = np.lexsort((losses[*cells, curves], curves))
    rank = np.arange(order.size) - np.searchsorted(curves[order], curves[order])
    lowest = order[rank < _MOST_MINIMA[len(axes)]]
    points = np.array([axis[cell[lowest]] for axis, cell in zip(axes, cells, strict=False)])
    count = losses.shape[-1]
    others = [np.repeat(_USUAL_LOG_TAUS[: len(axes)], count, axis=1), *_valleys(losses, axes)]
    owners = np.tile(np.arange(count), len(others))
    return np.hstack([points, *others]), np.concatenate([curves[lowest], owners])


def _valleys(losses: Floats, axes: list[Floats]) -> Iterator[Floats]:
    """Each curve's lowest point on every few lines of the grid.

    Two decays can make a valley narrower than the grid, whose minima then show only where it passes
    near a grid point, and not where its floor is lowest.
    """
    if min(losses.shape[:2]) > 1:
        for held, free in ((0, 1), (1, 0)):
            for line in range(1, axes[held].size, _VALLEY_STRIDE):
                points = np.full((2, losses.shape[-1]), axes[held][line])
                points[free] = axes[free][losses.take(line, axis=held).argmin(axis=0)]
                yield points


def _best(points: Floats, losses: Floats, owner: Ints, sizes: Floats) -> Floats:
    """Returns each curve's lowest point. A tie goes to the point nearest to the usual decays."""
    least = np.full(sizes.size, np.inf)
    np.minimum.at(least, owner, losses)
    is_worse = losses > (least * (1 + 1e-11) + 1e-24 * sizes)[owner]
    distance = np.abs(points - _USUAL_LOG_TAUS[: len(points)]).sum(axis=0)
    order = np.lexsort((distance, is_worse, owner))
    return points[:, order[np.searchsorted(owner[order], np.arange(sizes.size))]]


def _size(quotes: Quotes) -> Floats:
    return np.asarray(((quotes.scales * quotes.values) ** 2).sum(axis=0))


def _descend(
    objective: Callable[[Ints, Floats], Expansion], start: Floats, bounds: Floats, most_steps: int
) -> tuple[Floats, Floats]:
    """Newton's method from many starts at once. Returns each local minimum, and the loss there.

    `objective` takes the positions of some starts, and their current log decays.
    """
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
