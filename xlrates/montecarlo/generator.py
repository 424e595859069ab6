"""Pseudo-random normals from many SFC64 generators side by side, each giving two a turn."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlrates.arrays import Floats
from xlrates.kernels import compiler
from xlrates.kernels.portable import Lanes, log, portable
from xlrates.montecarlo import box_muller, moro

Words: TypeAlias = NDArray[np.uint64]

WIDTH = 512  # normals in a row, which is one for each path of a block
DEFAULT_SEED = 2007
# The purposes for which one seed gives unrelated streams.
DIFFUSION, JUMPS, SOBOL_SHIFTS = range(3)

COMPILED = ("moro", "fast")

_TILE = 16_000  # so that NumPy's temporaries stay in the cache
_STEP = 2.0**-32
_TAIL_START = math.ceil(moro.CENTRE / _STEP - 0.5)


def bit_source(seed: int, purpose: int, number: int) -> np.random.PCG64:
    return np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(purpose, number)))


class Stream:
    """Rows of normals for one block. A column's numbers do not depend on the width."""

    def __init__(self, seed: int, block: int, width: int, method: str = "moro") -> None:
        lanes = (width + 1) // 2
        self.state = bit_source(seed, DIFFUSION, block).random_raw((lanes, 4)).T.copy()
        self.method = method

    def widen(self, other: "Stream") -> None:
        """Takes on the columns of the next block."""
        self.state = np.hstack([self.state, other.state])

    def normals(self, rows: int, use_compiled: bool) -> Floats:
        """The width is rounded up to an even number."""
        normals = np.empty((rows, 2 * self.state.shape[1]))
        if use_compiled and self.method in COMPILED:
            compiled_loop(self.method)(self.state, normals)
            return normals
        at_once = max(1, _TILE // normals.shape[1])
        for first in range(0, rows, at_once):
            part = normals[first : first + at_once]
            part[:] = _from_draws(self.words(len(part)).view(np.int32), self.method)
        return normals

    def words(self, rows: int) -> Words:
        words = np.empty((rows, self.state.shape[1]), np.uint64)
        state = tuple(self.state)
        for row in range(rows):
            words[row], state = _sfc64(*state)
        self.state = np.array(state)
        return words


def compiled_loop(method: str = "moro") -> Callable[..., Any]:
    loop = _fill_single if method == "fast" else _fill_normals
    return compiler.compiled(f"{method}_normals", lambda: loop, "void(u8[:, ::1], f8[:, ::1])")


def _from_draws(draws: NDArray[np.int32], method: str) -> Floats:
    first, second = draws[:, ::2], draws[:, 1::2]
    if method == "fast":
        pair = box_muller.pair(box_muller.radius(first), first, second)
    elif method == "box-muller":
        radius, angle = np.sqrt(-2 * np.log(_uniforms(first))), 2 * np.pi * _uniforms(second)
        pair = radius * np.cos(angle), radius * np.sin(angle)
    else:
        return moro.from_uniforms(_uniforms(draws))
    return np.stack(pair, -1).reshape(draws.shape)


def _uniforms(draws: NDArray[np.int32]) -> Floats:
    return draws * _STEP + (0.5 + _STEP / 2)


@portable
def _sfc64(a: Lanes, b: Lanes, c: Lanes, counter: Lanes) -> tuple[Lanes, tuple[Lanes, ...]]:
    """Doty-Humphrey's small fast chaotic generator: its next word and its next state."""
    word = a + b + counter
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    next_a, next_b = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
    return word, (next_a, next_b, rotated + word, counter + np.uint64(1))


def _fill_normals(state: Words, normals: Floats) -> None:
    """Moro's centre for a whole row, then his tail for the sixth of it that needs one."""
    width = normals.shape[1]
    a, b, c, counter = state[0], state[1], state[2], state[3]
    words = np.empty(width // 2, np.uint64)
    draws = words.view(np.int32)
    outer, tails = np.empty(width + 1, np.uint32), np.empty(width)
    for number in range(len(normals)):
        row = normals[number]
        for i in range(words.size):
            words[i], (a[i], b[i], c[i], counter[i]) = _sfc64(a[i], b[i], c[i], counter[i])
        for i in range(width):
            row[i] = moro.centre((draws[i] + 0.5) * _STEP)
        count = np.uint64(0)
        for i in range(width):
            outer[count] = i
            count += np.uint64(np.uint32(draws[i] + _TAIL_START) >= 2 * _TAIL_START)
        for j in range(count):
            tails[j] = 0.5 - abs(draws[outer[j]] + 0.5) * _STEP
        for j in range(count):
            tails[j] = -log(tails[j])
        for j in range(count):
            tails[j] = moro.tail(log(tails[j]))
        for j in range(count):
            row[outer[j]] = math.copysign(tails[j], row[outer[j]])


def _fill_single(state: Words, normals: Floats) -> None:
    lanes = state.shape[1]
    a, b, c, counter = state[0], state[1], state[2], state[3]
    firsts, seconds = np.empty(lanes, np.int32), np.empty(lanes, np.int32)
    lefts, rights = np.empty(lanes, np.float32), np.empty(lanes, np.float32)
    for number in range(len(normals)):
        row = normals[number]
        for i in range(lanes):
            word, (a[i], b[i], c[i], counter[i]) = _sfc64(a[i], b[i], c[i], counter[i])
            firsts[i], seconds[i] = word, word >> np.uint64(32)
        for i in range(lanes):
            lefts[i] = box_muller.radius(firsts[i])
        for i in range(lanes):
            lefts[i], rights[i] = box_muller.pair(lefts[i], firsts[i], seconds[i])
        for i in range(lanes):
            row[2 * i], row[2 * i + 1] = lefts[i], rights[i]
