"""Finite differences for a rate that stays positive: of fourth order in the rate, exact in time."""

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.shortrate.decay_integrals import decayed_time
from xlrates.shortrate.dynamics import OneFactor
from xlrates.shortrate.overflow import no_option_price_error

_NODES = 161
_STENCIL = 5
_REACH = 6.0  # standard deviations
_HIGHEST_RATE = 20.0  # where nothing is worth anything
_TICK = 1 / 365 / 2**10  # years. Whole days then take few of the powers of two
_NEGLIGIBLE = 1e-40  # smaller weights would end as subnormal numbers, which are slow
_NARROWEST = 2e-3  # of the grid's dense part, in the root of the rate


class RateGrid:
    """What all contracts share: the nodes, and the step back over each power of two of ticks."""

    def __init__(self, process: OneFactor, soonest: float, latest: float) -> None:
        from scipy.linalg import expm

        rates = _nodes(process, soonest, latest)
        drift = process.pull - process.speed * rates**process.drift_power
        variance = (process.sigma * rates**process.elasticity) ** 2
        drift[-1], variance[-1] = min(drift[-1], 0.0), 0.0
        _, slopes, curvatures = _stencils(rates, rates, np.arange(_NODES))
        generator = drift[:, None] * slopes + variance[:, None] / 2 * curvatures - np.diag(rates)
        if not np.isfinite(generator).all():
            raise no_option_price_error()
        self._powers = [expm(generator.T * _TICK)]
        for _ in range(int(latest / _TICK + 1).bit_length()):
            last = self._powers[-1]
            last[np.abs(last) < _NEGLIGIBLE] = 0.0
            self._powers.append(last @ last)
        start = np.array([process.start])
        self.today = _stencils(rates, start, rates.searchsorted(start))[0, 0]

    def advance(self, values: Floats, ticks: Ints) -> Floats:
        """Returns each row of `values`, stepped back by its own number of ticks."""
        values, used = values.copy(), int(np.bitwise_or.reduce(ticks))
        for bit in range(used.bit_length()):
            if used >> bit & 1:
                rows = np.flatnonzero(ticks >> bit & 1)
                values[rows] = values[rows] @ self._powers[bit]
        return values

    def unshifted_prices(self, years: Floats) -> Floats:
        ticks, places = np.unique(in_ticks(years), return_inverse=True)
        prices = self.advance(np.ones((ticks.size, _NODES)), ticks) @ self.today
        if not ((prices > 0) & (prices < 1 + 1e-6)).all():
            raise no_option_price_error()
        return np.asarray(prices[places].reshape(years.shape))


class Diffusion:
    """The lattice of some contracts on a `RateGrid`. `years` are by date and contract."""

    margin = 1

    def __init__(self, grid: RateGrid, years: Floats) -> None:
        self.grid, self._ticks = grid, np.diff(in_ticks(years), axis=0, prepend=0)
        self.cash = list(np.ones(_NODES) / grid.unshifted_prices(years)[..., None])

    def back(self, date: int, values: Floats) -> Floats:
        values = self.grid.advance(values, self._ticks[date, : len(values)])
        return values if date else values @ self.grid.today


def in_ticks(years: Floats) -> Ints:
    return np.rint(years / _TICK).astype(np.int64)


def _nodes(process: OneFactor, soonest: float, latest: float) -> Floats:
    """Returns rates from zero up, densest where the rate is likely to be on the first date."""
    beta, level = process.elasticity, process.start
    if process.speed > 0:
        settled = np.float64(process.pull / process.speed) ** (1 / process.drift_power)
        level = min(settled, level + process.pull * latest)
    level = max(level, process.start, 1e-3)
    speed = process.speed * min(1.0, process.drift_power) * (process.drift_power <= 1)
    move = _REACH * process.sigma * np.sqrt(decayed_time(speed, latest)) * level ** (beta - 1)
    # In the coordinate where the shocks have one size.
    stretch = np.float64(1 - beta) or 1e-9
    highest = level * np.maximum(1 + stretch * move, 1e-9) ** (1 / stretch)
    centre, top = np.sqrt([process.start, min(1.2 * highest + 0.01, _HIGHEST_RATE)])
    typical = max(process.start, 1e-3) ** (beta - 0.5) * process.sigma / 2
    width = max(typical * np.sqrt(decayed_time(speed, max(soonest, latest / 2000))), _NARROWEST)
    low, high = np.arcsinh(np.array([-centre, top - centre]) / width)
    return np.asarray((centre + width * np.sinh(np.linspace(low, high, _NODES))).clip(0) ** 2)


def _stencils(nodes: Floats, points: Floats, nearest: Ints) -> Floats:
    """The weights, by point and node, that give a value and its first two derivatives."""
    first = (nearest - _STENCIL // 2).clip(0, nodes.size - _STENCIL)
    used = first[:, None] + np.arange(_STENCIL)
    offsets = nodes[used] - points[:, None]
    scales = np.abs(offsets).max(axis=1, keepdims=True)
    inverse = np.linalg.inv((offsets / scales)[..., None] ** np.arange(_STENCIL))
    weights = np.zeros((3, points.size, nodes.size))
    for order, factorial in enumerate((1, 1, 2)):
        np.put_along_axis(weights[order], used, factorial * inverse[:, order] / scales**order, 1)
    return weights
