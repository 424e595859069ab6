"""A fitted model's path from an origin, and the errors of such paths in the past."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from xlrates.affine.estimators.estimates import Estimate
from xlrates.affine.factor_var import with_constant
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
_SHORT_HISTORY = 1.1  # widens a band for which there are too few past errors


class Paths:
    """A model's forecasts from each period's last curve, or else from its fit of the period."""

    def __init__(
        self, panel: Panel, estimate: Estimate, loadings: Loadings, from_last: bool
    ) -> None:
        self.panel, self.estimate, self.loadings = panel, estimate, loadings
        # For each period: the state to start from, and its curve less the model's fit there.
        self.starts, self.residuals = estimate.states, np.zeros(panel.yields.shape)
        if from_last:
            self.starts = estimate.states + (panel.last_curves - panel.filled) @ self._gain().T
            gaps = panel.last_curves - loadings.at(self.starts)
            self.residuals = np.where(panel.seen[:, None], gaps, 0.0)

    def _gain(self) -> Floats:
        """The state takes the likeliest shock from the period's average to its last curve."""
        errors = self.panel.filled - self.loadings.at(self.estimate.states)
        noise = max(float(np.mean(errors**2)), _SMALLEST_ERROR**2)
        sigma = self.estimate.dynamics.sigma
        reach = self.loadings.slopes @ sigma
        return sigma @ np.linalg.solve(reach.T @ reach + noise * np.eye(sigma.shape[1]), reach.T)

    def band_widths(self, tenors: Floats, sd: Floats, level: float) -> Floats:
        """Half the width of a band, by step and tenor. `sd` is the model's, in the same shape."""
        panel, steps = self.panel, np.arange(1, len(sd) + 1)[:, None]
        with np.errstate(all="ignore"):
            known = list(self._past_widths(tenors, len(sd), level))
        if known:
            later = sd[len(known) :] / sd[len(known) - 1].clip(min=1e-300) * known[-1]
            widths = np.vstack([*known, later])
        else:  # the shocks, and the error of a drift that is estimated on so many periods
            drift = np.sqrt(1 + 2 * steps / len(panel.dates))
            walk = np.maximum(sd, sd[:1] * np.sqrt(steps)) * drift
            widths = _SHORT_HISTORY * normal_multiple(level) * walk
        # The rest of an unfinished month is also still to come.
        return widths * np.sqrt(1 + panel.unfinished[-1] / (steps - 0.5))

    def _past_widths(self, tenors: Floats, steps: int, level: float) -> Iterator[Floats]:
        """Forecasts from each past origin, with dynamics that are estimated on the data before it.

        Each error is taken over the volatility at its origin. For each step that has enough of
        them, this yields their quantile times today's volatility.
        """
        panel, (count, size) = self.panel, self.starts.shape
        first = max(_FIRST_ORIGIN, 4 * (size + 1), count - 1 - _MOST_ORIGINS)
        rows = np.arange(first - 1, count - 1)
        rows = rows[panel.seen[rows]]
        if rows.size < _FEWEST_ORIGINS:
            return
        c, phi = _dynamics_at(rows, panel, self.estimate)
        recent, usual = _variance(panel, _DECAY), _variance(panel, _SLOW_DECAY)
        state, to_tenors = self.starts[rows], tenor_shares(panel.tenors, tenors)
        for step in range(1, min(steps, _LONGEST_STEP) + 1):
            known = rows + step < count
            state = c + np.einsum("tij,tj->ti", phi, state)
            forecasts = (self.loadings.at(state) + self.residuals[rows])[known]
            share = _RECENT_SHARE * np.exp((1 - step) / _RECENT_PERIODS)
            scale = np.sqrt(share * recent + (1 - share) * usual)
            sizes = np.abs(panel.yields[rows[known] + step] - forecasts) / scale[rows[known]]
            sizes, separate = sizes[np.isfinite(sizes)], known.sum() / step
            if separate < _FEWEST_SEPARATE or not sizes.size:
                return
            # A sample of few separate errors understates the tail, so it is read further out.
            further = 1 - (1 - level) * separate / (separate + _UNSEEN)
            yield _multiple(sizes, further) * (to_tenors @ scale[-1])


def normal_multiple(level: float) -> float:
    """The half width, in standard deviations, of a normal interval with that probability."""
    return NormalDist().inv_cdf(0.5 + level / 2)


def _multiple(sizes: Floats, level: float) -> float:
    """Past the 95th percentile, too few errors are left: the tail is taken to be exponential."""
    if level <= 0.95:
        return float(np.quantile(sizes, level))
    edge = float(np.quantile(sizes, 0.95))
    mean_excess = max(float(np.mean(sizes[sizes >= edge])) - edge, 0.2 * edge)
    return edge + mean_excess * float(np.log(0.05 / (1 - level)))


def _dynamics_at(rows: Ints, panel: Panel, estimate: Estimate) -> tuple[Floats, Floats]:
    """Returns c and phi at each origin, by least squares on the periods up to it.

    A coefficient that is zero in the full sample stays zero. A random walk has nothing to fit.
    """
    states, full_sample, size = estimate.states, estimate.dynamics, estimate.states.shape[1]
    if not full_sample.c.any() and (full_sample.phi == np.eye(size)).all():
        return np.zeros(size), np.broadcast_to(full_sample.phi, (rows.size, size, size))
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


def _variance(panel: Panel, decay: float) -> Floats:
    """Returns the moving average of each tenor's squared changes."""
    from scipy.signal import lfilter

    changes = np.diff(panel.filled, axis=0, prepend=panel.filled[:1])
    sums = lfilter([1 - decay], [1, -decay], changes**2 + (0.1 * _SMALLEST_ERROR) ** 2, axis=0)
    return sums / (1 - decay ** np.arange(1, len(sums) + 1)[:, None])
