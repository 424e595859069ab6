"""Least squares for the betas at given decays, for many curves at once.

The betas are linear, so the sum of squares is a function of the decays alone (Golub and Pereyra's
variable projection). Arrays have a row per quote and a column per curve.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.curves.loadings import scaled_time, shapes

# A loading this close to a mix of the others gets a beta of zero.
DEPENDENT = 1e-9


class Shapes(NamedTuple):
    slope: Floats
    hump: Floats
    bump: Floats  # the hump less its derivative by log tau
    bend: Floats  # the hump less its second derivative


@dataclass(frozen=True, eq=False)
class Quotes:
    """Quoted rates. Each is the curve's rate at one of `times`, or an average over them."""

    times: Floats
    values: Floats
    scales: Floats  # square roots of the weights; zero for a missing quote
    averaging: Any = None  # a sparse matrix of quotes by times, whose rows add up to one
    is_compiled: bool = False  # whether the search for two decays runs `svensson_kernel`

    def take(self, curves: Ints | slice) -> "Quotes":
        return replace(self, values=self.values[:, curves], scales=self.scales[:, curves])

    def weighted(self, scales: Floats) -> "Quotes":
        """One curve's quotes under each column of `scales`."""
        return replace(self, values=np.broadcast_to(self.values, scales.shape), scales=scales)

    def shapes(self, log_tau: Floats) -> Shapes:
        times, tau = self.times[:, None], np.exp(log_tau)
        bump, slope, hump = shapes(times, tau)
        exact = Shapes(slope, hump, bump, bump * scaled_time(times, tau))
        return exact if self.averaging is None else Shapes(*(self.averaging @ s for s in exact))

    def best_betas(self, log_taus: Floats) -> tuple[Floats, Floats]:
        """The betas, and each quote less the curve, unweighted."""
        humps = [self.shapes(log_tau) for log_tau in log_taus]
        basis = Basis(self.scales, humps)
        betas = basis.betas(basis.split(self.scales * self.values)[0])
        return betas, self.values - np.einsum("pm,pkm->km", betas, loadings(humps))


class Basis:
    """The weighted loadings as orthonormal columns times a triangle."""

    def __init__(self, scales: Floats, humps: list[Shapes]) -> None:
        """Modified Gram-Schmidt: for thousands of tiny matrices it is far quicker than LAPACK."""
        vectors = [scales * column for column in loadings(humps)]
        self.columns: list[Floats] = []
        self.triangle = np.zeros((len(vectors), len(vectors), vectors[0].shape[1]))
        for index, vector in enumerate(vectors):
            self.triangle[:index, index], rest = self.split(vector)
            self.triangle[index, index] = length = independent_length(rest, vector)
            self.columns.append(rest / length)

    def split(self, vector: Floats) -> tuple[Floats, Floats]:
        """A vector's coordinates, and what is left of it."""
        coordinates = np.empty((len(self.columns), vector.shape[1]))
        for index, column in enumerate(self.columns):
            coordinates[index] = dot(column, vector)
            vector = vector - coordinates[index] * column
        return coordinates, vector

    def betas(self, coordinates: Floats) -> Floats:
        betas = np.zeros_like(coordinates)
        for row in reversed(range(len(betas))):
            later = dot(self.triangle[row, row + 1 :], betas[row + 1 :])
            betas[row] = (coordinates[row] - later) / self.triangle[row, row]
        return betas

    def dual(self, loading: int) -> Floats:
        """The coordinates of the vector whose product is 1 with one loading and 0 with the rest."""
        dual = np.zeros_like(self.triangle[0])
        dual[loading] = 1 / self.triangle[loading, loading]
        for row in range(loading + 1, len(dual)):
            dual[row] = -dot(self.triangle[:row, row], dual[:row]) / self.triangle[row, row]
        return dual


class Expansion(NamedTuple):
    """A sum of squares, with half its gradient and half its Hessian in the log decays."""

    loss: Floats
    gradient: Floats
    hessian: Floats


def dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("km,km->m", first, second))


def loadings(humps: list[Shapes]) -> list[Floats]:
    return [np.ones_like(humps[0].slope), humps[0].slope, *(each.hump for each in humps)]


def independent_length(rest: Floats, whole: Floats) -> Floats:
    """The length of `rest`, or infinity where it is only rounding left over from `whole`."""
    squared = dot(rest, rest)
    return np.where(squared > DEPENDENT**2 * dot(whole, whole), np.sqrt(squared), np.inf)


def grid_losses(quotes: Quotes, axes: list[Floats]) -> Floats:
    """Returns the losses by first decay, second decay and curve. The curves have equal weights."""
    scales = quotes.scales[:, :1]
    basis = Basis(scales, [quotes.shapes(axes[0])])
    level = basis.columns[0][:, :1]
    values = scales * quotes.values
    values = values - level * (level.T @ values)
    losses = dot(values, values) - sum((column.T @ values) ** 2 for column in basis.columns[1:])
    if len(axes) == 1:
        return np.asarray(losses[:, None])
    humps = scales * quotes.shapes(axes[1]).hump
    both = np.empty((axes[0].size, axes[1].size, values.shape[1]))
    for first, columns in enumerate(np.stack(basis.columns).T):
        rest = humps - columns @ (columns.T @ humps)
        left = values - columns @ (columns.T @ values)
        both[first] = dot(left, left) - ((rest / independent_length(rest, humps)).T @ left) ** 2
    return both


def curve_rates(betas: Floats, log_taus: Floats, years: Floats) -> Floats:
    """Returns one curve's rates, without the check of their size that a `Curve` makes."""
    _, slopes, humps = shapes(years, np.exp(log_taus))
    return np.asarray(betas[0] + betas[1] * slopes[0] + betas[2:, 0] @ humps)


def decay_derivatives(humps: list[Shapes], betas: Floats) -> list[Floats]:
    """The curve's derivative by each log decay."""
    slopes = [beta * (each.hump - each.bump) for beta, each in zip(betas[2:], humps, strict=True)]
    slopes[0] += betas[1] * humps[0].hump
    return slopes


def expand(quotes: Quotes, log_taus: Floats) -> Expansion:
    """Returns the second-order Taylor expansion of each curve's loss in its log decays.

    The Hessian is exact, because the Gauss-Newton one vanishes wherever a hump's beta does.
    """
    humps = [quotes.shapes(log_tau) for log_tau in log_taus]
    basis = Basis(quotes.scales, humps)
    coordinates, residuals = basis.split(quotes.scales * quotes.values)
    betas = basis.betas(coordinates)
    pull = quotes.scales * residuals
    tilts = np.array([dot(each.bump, pull) for each in humps])
    moves = [basis.split(quotes.scales * move) for move in decay_derivatives(humps, betas)]
    turns = [tilt * basis.dual(2 + index) for index, tilt in enumerate(tilts)]
    hessian = np.empty((len(humps), *tilts.shape))
    for i, (inside, outside) in enumerate(moves):
        for j in range(i + 1):
            crossed = dot(inside + turns[i], turns[j]) + dot(moves[j][0], turns[i])
            hessian[i, j] = hessian[j, i] = dot(outside, moves[j][1]) - crossed
        hessian[i, i] += betas[2 + i] * dot(humps[i].bend, pull)
    hessian[0, 0] += betas[1] * tilts[0]
    return Expansion(dot(residuals, residuals), betas[2:] * tilts, hessian)


def jacobian(quotes: Quotes, log_taus: Floats) -> Floats:
    """One curve's derivatives: a row per quote, a column per beta and then per log decay."""
    humps = [quotes.shapes(log_tau) for log_tau in log_taus]
    return np.hstack(loadings(humps) + decay_derivatives(humps, quotes.best_betas(log_taus)[0]))
