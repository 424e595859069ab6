"""A fitted model's path from an origin, and the errors of such paths in the past."""

from typing import NamedTuple

import numpy as np

from xlrates.affine.factor_var import Dynamics, with_constant
from xlrates.affine.panel import Panel
from xlrates.affine.pricing import Loadings
from xlrates.arrays import Floats, Ints
from xlrates.curves.interpolation import tenor_shares

_FIRST_ORIGIN, _MOST_ORIGINS, _FEWEST_ORIGINS = 24, 360, 24
_LONGEST_STEP = 36
_FEWEST_SEPARATE = 3  # past errors that do not overlap, for a step to have its own quantile
_DECAY, _SLOW_DECAY = 0.9, 0.96  # of the recent and the usual variance, a period
_UNSEEN = 2.5  # a quantile allows for this many larger errors that have yet to happen
_RECENT_SHARE, _RECENT_PERIODS = 0.85, 24.0  # of the variance at one step, and how that fades
_SMALLEST_ERROR = 1e-4


class Origins(NamedTuple):
    """For each period: the state to start from, and its curve less the model's fit there."""

    states: Floats
    residuals: Floats

    @classmethod
    def at_last_curves(
        cls, states: Floats, panel: Panel, loadings: Loadings, sigma: Floats
    ) -> "Origins":
        """The state takes the likeliest shock from the period's average to its last curve."""
        fitted = loadings.at(states)
        noise = max(float(np.mean((panel.filled - fitted) ** 2)), _SMALLEST_ERROR**2)
        reach = loadings.slopes @ sigma
        gain = sigma @ np.linalg.solve(reach.T @ reach + noise * np.eye(sigma.shape[1]), reach.T)
        moved = states + (panel.last_curves - panel.filled) @ gain.T
        residuals = np.where(panel.seen[:, None], panel.last_curves - loadings.at(moved), 0.0)
        return cls(moved, residuals)


class PastErrors(NamedTuple):
    """Sizes of past errors, each over the volatility at its origin, for the first steps."""

    sizes: list[Floats]  # by step, of all tenors and origins
    origins: list[int]
    scales: Floats  # today's volatility: a row per step and a column per tenor

    def widths(self, level: float) -> Floats:
        """A sample of few separate errors understates the tail, so it is read further out."""
        separate = np.array(self.origins) / np.arange(1, len(self.origins) + 1)
        levels = 1 - (1 - level) * separate / (separate + _UNSEEN)
        multiples = list(map(_multiple, self.sizes, levels))
        return np.asarray(np.array(multiples)[:, None] * self.scales)


def _multiple(sizes: Floats, level: float) -> float:
    """Past the 95th percentile, too few errors are left: the tail is taken to be exponential."""
    if level <= 0.95:
        return float(np.quantile(sizes, level))
    edge = float(np.quantile(sizes, 0.95))
    mean_excess = max(float(np.mean(sizes[sizes >= edge])) - edge, 0.2 * edge)
    return edge + mean_excess * float(np.log(0.05 / (1 - level)))


def past_errors(
    panel: Panel,
    states: Floats,
    start: Origins,
    loadings: Loadings,
    dynamics: Dynamics,
    steps: int,
    tenors: Floats,
) -> PastErrors | None:
    """Forecasts from each past origin, with dynamics that are estimated on the data before it.

    Returns the sizes of the errors, or None if there are too few origins.
    """
    count = len(states)
    first = max(_FIRST_ORIGIN, 4 * (states.shape[1] + 1), count - 1 - _MOST_ORIGINS)
    rows = np.arange(first - 1, count - 1)
    rows = rows[panel.seen[rows]]
    if rows.size < _FEWEST_ORIGINS:
        return None
    c, phi = _dynamics_at(rows, states, panel, dynamics)
    recent, usual = _variances(panel)
    state, sizes, origins, scales = start.states[rows], [], [], []
    to_tenors = tenor_shares(panel.tenors, tenors)
    for step in range(1, min(steps, _LONGEST_STEP) + 1):
        known = rows + step < count
        if step > 1 and known.sum() < _FEWEST_SEPARATE * step:
            break
        state = c + np.einsum("tij,tj->ti", phi, state)
        errors = (
            panel.yields[rows[known] + step] - (loadings.at(state) + start.residuals[rows])[known]
        )
        share = _RECENT_SHARE * np.exp((1 - step) / _RECENT_PERIODS)
        scale = np.sqrt(share * recent + (1 - share) * usual)
        size = np.abs(errors) / scale[rows[known]]
        if not (size := size[np.isfinite(size)]).size:
            break
        sizes.append(size)
        origins.append(int(known.sum()))
        scales.append(to_tenors @ scale[-1])
    return PastErrors(sizes, origins, np.array(scales)) if sizes else None


def _dynamics_at(
    rows: Ints, states: Floats, panel: Panel, full_sample: Dynamics
) -> tuple[Floats, Floats]:
    """Returns c and phi at each origin, by least squares on the periods up to it.

    A coefficient that is zero in the full sample stays zero. A random walk has nothing to fit.
    """
    size = states.shape[1]
    if not full_sample.c.any() and (full_sample.phi == np.eye(size)).all():
        return np.zeros((rows.size, size)), np.broadcast_to(
            full_sample.phi, (rows.size, size, size)
        )
    centre, unit = states.mean(axis=0), states.std(axis=0)
    standard = (states - centre) / unit
    design = with_constant(standard[:-1]) * (panel.seen[:-1] & panel.seen[1:])[:, None]
    squares = np.einsum("ti,tj->tij", design, design).cumsum(axis=0)[rows - 1]
    crosses = np.einsum("ti,tj->tij", design, standard[1:]).cumsum(axis=0)[rows - 1]
    stacked = np.zeros((rows.size, size, size + 1))
    for factor in range(size):
        used = np.flatnonzero(np.append(1.0, full_sample.phi[factor]))
        gram = squares[:, used[:, None], used] + 1e-9 * np.eye(used.size)
        stacked[:, factor, used] = np.linalg.solve(gram, crosses[:, used, factor, None])[..., 0]
    phi = stacked[..., 1:] * unit[:, None] / unit
    return centre + unit * stacked[..., 0] - phi @ centre, phi


def _variances(panel: Panel) -> tuple[Floats, Floats]:
    """Returns two moving averages of each tenor's squared changes: a fast one and a slow one."""
    from scipy.signal import lfilter

    squares = (
        np.diff(panel.filled, axis=0, prepend=panel.filled[:1]) ** 2 + (0.1 * _SMALLEST_ERROR) ** 2
    )
    periods = np.arange(1, len(squares) + 1)[:, None]
    recent, usual = (
        lfilter([1 - decay], [1, -decay], squares, axis=0) / (1 - decay**periods)
        for decay in (_DECAY, _SLOW_DECAY)
    )
    return recent, usual
