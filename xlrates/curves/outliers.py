"""The robust loss: least squares without the outliers.

The best sets of one, two, three ... quotes to leave out are found by a beam search. Rosner's
(1983) test for many outliers then says how many are outliers, so that one cannot mask another.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlrates import checks
from xlrates.arrays import Bools, Floats, Ints
from xlrates.curves.decay_bounds import Decays
from xlrates.curves.decay_search import best_decays, descend_each, grid_axes, local_minima
from xlrates.curves.models import NelsonSiegel
from xlrates.curves.results import list_rows
from xlrates.curves.variable_projection import Basis, Quotes, Shapes, curve_rates, dot
from xlrates.messages import Message

_MOST_OUTLIERS = 100
_SIGNIFICANCE = 0.02
_SMALLEST_OUTLIER = 5e-4  # a smaller error is never an outlier, however well the rest agree
# A handful of quotes says too little about its noise to show an outlier. So the test is also run
# as if there were a few more quotes, with the noise of a thin market.
_USUAL_QUOTES, _USUAL_NOISE = 4, 10e-4
# With fewer quotes a second hump can bend to any outlier, so they are tested against one hump.
_LEAST_FOR_TWO_HUMPS = 20
_GRID_SPACING = {1: 0.1, 2: 0.3}
_BEAM_CELLS = 300  # sets kept at each size, times quotes
_LEAST_TRADES = 40
_NEIGHBOURS = 15
_GROSS = 6 * 1.4826  # median absolute errors: six standard deviations
_SMALLEST_GROSS_ERROR = 25e-4


def screen_and_find(quotes: Quotes, decays: Decays) -> Bools | None:
    """Screens out the gross errors, which may be too many to search for, and then calls `find`."""
    years, yields = quotes.times, quotes.values[:, 0]
    is_outlier = np.abs(yields) >= checks.LARGEST_RATE

    def inliers() -> Quotes:
        return Quotes(years[~is_outlier], quotes.values[~is_outlier], quotes.scales[~is_outlier])

    if years.size >= _LEAST_TRADES:
        fitted = _running_median(years, yields)
        for _ in range(3):
            errors = np.abs(yields - fitted)
            is_outlier = errors > max(_GROSS * np.median(errors), _SMALLEST_GROSS_ERROR)
            screened = inliers()
            log_taus = best_decays(screened, decays.log_bounds(screened.times.min(keepdims=True)))
            fitted = curve_rates(screened.best_betas(log_taus)[0], log_taus, years)
    subtle = find(inliers(), decays, years[~is_outlier].min())
    if subtle is not None:
        is_outlier[~is_outlier] = subtle
    return None if subtle is None and not is_outlier.any() else is_outlier


def _running_median(years: Floats, yields: Floats) -> Floats:
    order = np.argsort(years, kind="stable")
    windows = np.lib.stride_tricks.sliding_window_view(yields[order], _NEIGHBOURS)
    medians = np.empty(years.size)
    medians[order] = np.pad(np.median(windows, axis=1), _NEIGHBOURS // 2, "edge")
    return medians


def find(quotes: Quotes, decays: Decays, shortest: float) -> Bools | None:
    """Marks the outliers among quotes that all have weight. Returns None if they are too few."""
    count = len(quotes.values)
    most = min(count // 4, (count - decays.parameter_count) // 2, _MOST_OUTLIERS)
    if most < 1:
        return None
    if count < _LEAST_FOR_TWO_HUMPS and decays.fixed == (None, None):
        decays = replace(decays, model=NelsonSiegel, fixed=(None,))
    bounds = decays.log_bounds(np.array([shortest]))
    quotes = quotes.weighted(quotes.scales / np.median(quotes.scales))
    is_outlier = np.zeros(count, dtype=bool)
    before = float(local_minima(quotes, bounds)[1].min())
    for left_out, loss in _trimmed_fits(quotes, bounds, most):
        if before - loss > _chance_saving(loss, count - left_out.sum(), decays.parameter_count):
            is_outlier = left_out
        before = loss
    return is_outlier


def outlier_warnings(rows: Ints, is_outlier: Bools | None) -> list[Message]:
    if is_outlier is None:
        return [Message("There are too few quotes to detect an outlier, so all were kept.")]
    if is_outlier.any():
        return [Message("Left out as outliers: rows {rows}.", rows=list_rows(rows[is_outlier]))]
    return []


def _chance_saving(loss: float, count: int, parameters: int) -> float:
    """The most that leaving out one more good quote would lower the loss, by chance alone."""
    from scipy.special import stdtrit

    freedom = count - parameters + np.array([0, _USUAL_QUOTES])
    variance = (loss + np.array([0, _USUAL_QUOTES * _USUAL_NOISE**2])) / freedom
    critical = stdtrit(freedom, _SIGNIFICANCE / (2 * (count + 1)))
    return max(float((critical**2 * variance).min()), _SMALLEST_OUTLIER**2)


def _trimmed_fits(quotes: Quotes, bounds: Floats, most: int) -> Iterator[tuple[Bools, float]]:
    """The best quotes to leave out and the loss without them: one quote, then two, up to `most`."""
    count = len(quotes.values)
    width = int(np.clip(_BEAM_CELLS // count, 1, 12))
    grid, humps = _coarse_grid(quotes, bounds)
    beam = np.zeros((1, count), dtype=bool)
    for _ in range(most):
        losses = np.vstack([_losses_without_each(quotes, out, humps) for out in beam])
        order = np.argsort(losses.min(axis=1), kind="stable")[: 3 * width]
        order = order[np.isfinite(losses[order, 0])]
        sets = beam[order // count] | (order[:, None] % count == np.arange(count))
        sets, first = np.unique(sets, axis=0, return_index=True)
        starts = grid[:, losses[order[first]].argmin(axis=1)]
        each = np.arange(len(sets))
        trimmed = quotes.weighted(quotes.scales * ~sets.T)
        _, polished = descend_each(trimmed, each, starts, bounds[..., 0 * each], most_steps=25)
        beam = sets[np.argsort(polished, kind="stable")[:width]]
        yield beam[0], float(polished.min())


def _coarse_grid(quotes: Quotes, bounds: Floats) -> tuple[Floats, list[Shapes]]:
    """Every point of a coarse grid of log decays, and each decay's shapes there."""
    axes = grid_axes(bounds[..., 0], _GRID_SPACING)
    cells = np.indices([axis.size for axis in axes]).reshape(len(axes), -1)
    pairs = list(zip(axes, cells, strict=True))
    humps = [Shapes(*(each[:, cell] for each in quotes.shapes(axis))) for axis, cell in pairs]
    return np.array([axis[cell] for axis, cell in pairs]), humps


def _losses_without_each(quotes: Quotes, left_out: Bools, humps: list[Shapes]) -> Floats:
    """By quote and grid point: leaving out a quote saves its residual² / (1 - its leverage)."""
    scales = quotes.scales * ~left_out[:, None]
    basis = Basis(scales, humps)
    _, residuals = basis.split(np.broadcast_to(scales * quotes.values, humps[0].slope.shape))
    slack = np.maximum(1 - sum(column**2 for column in basis.columns), 1e-9)
    return np.where(left_out[:, None], np.inf, dot(residuals, residuals) - residuals**2 / slack)
