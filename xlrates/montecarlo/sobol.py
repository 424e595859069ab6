"""Sobol points with a Brownian bridge.

The time steps are cut into a few segments. Sobol coordinates set how far each shock moves over
each segment, the whole span first, and pseudo-random normals fill in the steps inside.
"""

from collections import deque
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from xlrates.arrays import Floats
from xlrates.montecarlo import moro
from xlrates.montecarlo.generator import SOBOL_SHIFTS, WIDTH, bit_source

Digits = NDArray[np.uint32]

_MOST_SEGMENTS = 32
_BITS = 30


def sobol_digits(dimensions: int, count: int, stride: int = 1) -> Digits:
    """Points 0, stride, 2·stride ..., each a row of 32-bit fractions."""
    from scipy.stats import qmc

    engine = qmc.Sobol(dimensions, scramble=False, bits=_BITS)
    points = [engine.random(1)]
    if stride == 1:
        points.append(engine.random(count - 1))
    else:
        points += [engine.fast_forward(stride - 1).random(1) for _ in range(count - 1)]
    return (np.vstack(points) * 2.0**32).astype(np.uint32)


def shifted_normals(digits: Digits, seed: int, replicate: int) -> Floats:
    """A random digital shift makes each point uniform. None can be 0 or 1."""
    shift = bit_source(seed, SOBOL_SHIFTS, replicate).random_raw(digits.shape[1])
    return moro.from_uniforms(((digits ^ np.asarray(shift).astype(np.uint32)) + 0.5) * 2.0**-32)


class Bridge:
    """A Brownian bridge over steps of the given `lengths`, driven by so many Sobol `points`."""

    def __init__(self, lengths: Floats, shocks: int, points: int) -> None:
        segments = min(_MOST_SEGMENTS, len(lengths))
        self.lengths = lengths
        # The first step of each segment, and then the count of steps.
        self.edges = np.arange(segments + 1) * len(lengths) // segments
        self.weights = bridge_weights(np.add.reduceat(lengths, self.edges[:-1]))
        # Point i of a block is point i of the first block, XOR the block's start.
        self.first_block = sobol_digits(segments * shocks, min(points, WIDTH))
        self.block_starts = sobol_digits(segments * shocks, max(1, points // WIDTH), stride=WIDTH)

    def moves(self, seed: int, replicate: int, block: int) -> Floats:
        """Returns the Brownian move over each segment, by segment, shock and path."""
        normals = shifted_normals(self.first_block ^ self.block_starts[block], seed, replicate)
        coordinates = np.ascontiguousarray(normals.T).reshape(len(self.weights), -1)
        # einsum, because a BLAS product may round differently with another count of threads.
        moves = np.einsum("sc,cp->sp", self.weights, coordinates)
        return moves.reshape(len(self.weights), -1, len(normals))

    def steer(self, normals: Floats, first: int, moves: Floats, owed: Floats) -> Floats:
        """Conditions the normals of the steps from `first` on, in place, on their segments' moves.

        `owed` is what remains of the move of the segment in progress. Returns it updated.
        """
        last = first + len(normals)
        cuts = [first, *self.edges[(self.edges > first) & (self.edges < last)], last]
        for start, end in pairwise(cuts):
            segment = np.searchsorted(self.edges, start, "right") - 1
            if start == self.edges[segment]:
                owed = moves[segment]
            roots = np.sqrt(self.lengths[start:end])
            now = self.lengths[start:end].sum()
            later = self.lengths[end : self.edges[segment + 1]].sum()
            part = normals[start - first : end - first]
            drawn = np.einsum("t,tsp->sp", roots, part)
            move = owed * (now / (now + later)) + drawn * np.sqrt(later / (now + later))
            part += (roots / now)[:, None, None] * (move - drawn)
            owed = owed - move
        return owed


def bridge_weights(lengths: Floats) -> Floats:
    """Column 0 moves the end of a Brownian path, column 1 its middle, and so on."""
    weights = np.zeros((len(lengths), len(lengths)))
    weights[:, 0] = lengths / np.sqrt(lengths.sum())
    spans = deque([(0, len(lengths))])
    for column in range(1, len(lengths)):
        start, end = spans.popleft()
        middle = (start + end) // 2
        left, right = lengths[start:middle], lengths[middle:end]
        spread = np.sqrt(left.sum() / (left.sum() + right.sum()) * right.sum())
        weights[start:end, column] = spread * np.append(left / left.sum(), -right / right.sum())
        spans += [span for span in ((start, middle), (middle, end)) if span[1] - span[0] > 1]
    return weights
