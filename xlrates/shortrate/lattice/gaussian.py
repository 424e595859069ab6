"""Lattices for one or two normal factors, whose steps of any length are exact.

Values are in units of the bond that matures with the contract. On each date the factors are then
scaled to independent standard normals, and a step back is a conditional mean between two of those.
It multiplies the n-th Hermite function by the n-th power of their correlation (Mehler's formula).
"""

from functools import lru_cache

import numpy as np

from xlrates.arrays import Floats
from xlrates.shortrate.decay_integrals import decayed_time
from xlrates.shortrate.dynamics import GaussianFactors

_SOONEST = 1e-12  # years
_LEAST_VARIANCE = 1e-9  # of either factor on its own, as a share of both, so that axes exist
_TAIL = 1.0  # standard deviations at either end, where a kink is too unlikely to matter
_FAST_SIZES = (25, 27, 33, 35, 45, 49, 55, 63, 75, 81, 99, 105, 125, 135, 175, 225)  # odd, for FFTs


class Axis:
    """The Hermite functions on even nodes, as eigenvectors (Colbert and Miller, 1992)."""

    def __init__(self, reach: float, size: int) -> None:
        nodes, spacing = np.linspace(-reach, reach, size, retstep=True)
        apart = np.abs(np.arange(size)[:, None] - np.arange(size))
        bending = np.where(apart, 2 * (-1.0) ** apart / np.maximum(apart, 1) ** 2, np.pi**2 / 3)
        self.orders, modes = np.linalg.eigh(bending / spacing**2 + np.diag(nodes**2 / 4 - 0.5))
        root = np.exp(-(nodes**2) / 4)
        self.nodes, self.weights = nodes, root**2 / (root @ root)  # each node's probability
        self.to_modes, self.from_modes = root[:, None] * modes, modes.T / root
        self.margin = max(1, round(_TAIL / spacing))


axis = lru_cache(maxsize=64)(Axis)


class OneNormal:
    def __init__(
        self, factors: GaussianFactors, reach: float, spacing: float, years: Floats
    ) -> None:
        """`years` are by date and contract. A contract that has ended repeats its last."""
        self._axis = grid = axis(reach, int(2 * reach / spacing) + 1)
        self.margin = grid.margin
        speed, years = float(factors.speeds[0]), np.maximum(years, _SOONEST)
        clock, left = decayed_time(np.array([[[2 * speed]], [[speed]]]), [years, years[-1] - years])
        tilt = (np.sqrt(factors.covariance[0, 0] * clock) * left)[..., None]
        self.cash = list(np.exp(tilt * (grid.nodes - tilt / 2)))
        log_correlations = np.log(clock[:-1] / clock[1:]) / 2 - speed * (years[1:] - years[:-1])
        self._damping = np.exp(np.maximum(log_correlations[..., None] * grid.orders, -100))

    def back(self, date: int, values: Floats) -> Floats:
        if not date:
            return values @ self._axis.weights
        modes = values @ self._axis.to_modes
        modes *= self._damping[date - 1, : len(values)]
        return modes @ self._axis.from_modes


class TwoNormals:
    """Each step has two axes along which it is two steps of one factor. Between steps the grid
    turns from one pair of axes to the next."""

    def __init__(
        self, factors: GaussianFactors, reach: float, spacing: float, years: Floats
    ) -> None:
        size = next((n for n in _FAST_SIZES if n > 2 * reach / spacing), _FAST_SIZES[-1])
        self._axis = grid = axis(reach, size)
        self.margin = grid.margin
        years = np.maximum(years, _SOONEST)
        floor = (_LEAST_VARIANCE * np.trace(factors.covariance) + 1e-100) * np.eye(2)
        factors = factors._replace(covariance=factors.covariance + floor)
        roots = np.linalg.cholesky(factors.covariance_at(years))
        decays = np.exp(-factors.speeds * np.diff(years, axis=0)[..., None])
        links = np.linalg.solve(roots[1:], decays[..., None] * roots[:-1])
        angles, self._turns, correlations = _frames(links)
        self._log_correlations = np.log(correlations.clip(1e-100, 1))
        p, q = np.einsum("dcfa,dcf->adc", roots, factors.loadings(years[-1] - years))
        tilts = np.array([np.cos(angles) * p + np.sin(angles) * q, np.cos(angles) * q])
        tilts[1] -= np.sin(angles) * p
        # Kinks are corrected along the last axis, so that must be the one that moves bonds most.
        self._is_swapped = np.abs(tilts[0]) > np.abs(tilts[1])
        tilts = np.where(self._is_swapped, tilts[::-1], tilts)[..., None]
        down, across = np.exp(tilts * (grid.nodes - tilts / 2))
        self.cash = list(down[..., :, None] * across[..., None, :])
        self._root = np.sqrt(np.outer(grid.weights, grid.weights))
        self._waves = 2 * np.pi * np.fft.rfftfreq(size, grid.nodes[1] - grid.nodes[0])

    def back(self, date: int, values: Floats) -> Floats:
        grid, count = self._axis, len(values)
        if not date:
            return values @ grid.weights @ grid.weights
        powers = self._log_correlations[:, date - 1, :count, None] * grid.orders
        down, across = np.exp(np.maximum(powers, -100))
        modes = grid.to_modes.T @ self._swapped(date, values) @ grid.to_modes
        modes *= down[:, :, None] * across[:, None, :]
        values = grid.from_modes.T @ modes @ grid.from_modes
        if (turns := self._turns[date - 1, :count]).any():
            values = self._turned(values * self._root, turns) / self._root
        return np.ascontiguousarray(self._swapped(date - 1, values))

    def _swapped(self, date: int, values: Floats) -> Floats:
        is_swapped = self._is_swapped[date, : len(values), None, None]
        return np.where(is_swapped, values.swapaxes(1, 2), values) if is_swapped.any() else values

    def _turned(self, values: Floats, angles: Floats) -> Floats:
        """Rotates the grid by three shears (Paeth, 1986), each done by a Fourier transform."""
        from scipy import fft

        phases = np.outer(self._axis.nodes, self._waves)
        outer = np.exp(1j * (-np.tan(angles / 2)[:, None, None] * phases)).swapaxes(1, 2)
        inner = np.exp(1j * (np.sin(angles)[:, None, None] * phases))
        for phase, along in ((outer, 1), (inner, 2), (outer, 1)):
            values = fft.irfft(fft.rfft(values, axis=along) * phase, len(phases), axis=along)
        return values


def _frames(links: Floats) -> tuple[Floats, Floats, Floats]:
    """From the singular value decomposition of each step's matrix of correlations: the grid's angle
    on each date, its turn of at most 45° after each step back, and each axis's correlation."""
    (a, b), (c, d) = np.moveaxis(links, (2, 3), (0, 1))
    even, odd = np.hypot(a + d, c - b) / 2, np.hypot(a - d, c + b) / 2
    first, second = np.arctan2(c + b, a - d) / 2, np.arctan2(c - b, a + d) / 2
    earlier, later = first - second, first + second
    angles = np.zeros((len(links) + 1, links.shape[1]))
    angles[: min(1, len(links))] = earlier[:1]
    quarters = np.zeros_like(earlier)
    for step in range(len(links)):
        quarters[step] = np.rint((angles[step] - earlier[step]) / (np.pi / 2))
        angles[step + 1] = later[step] + quarters[step] * np.pi / 2
    odd = np.where(quarters % 2, -odd, odd)
    turns = angles[:-1] - earlier - quarters * np.pi / 2
    return angles, turns, np.array([even + odd, even - odd])
