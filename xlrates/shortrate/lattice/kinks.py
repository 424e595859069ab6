"""max(gain, 0) on a grid, corrected for the kink that falls between two nodes.

A step back weighs the nodes as the trapezoidal rule does, which errs by h² at a kink. The
Euler-Maclaurin formula gives that error, and four nodes around the kink take it off. So values
converge fast and move smoothly with rates, as a convexity needs.
"""

import numpy as np

from xlrates.arrays import Floats
from xlrates.kernels.portable import Lanes

_FEW = 6  # up to so many kinks, Python's floats are faster than arrays


def positive_part(gains: Floats, margin: int) -> Floats:
    """Returns max(gains, 0), corrected along the last axis. It may overwrite `gains`.

    A kink within `margin` nodes of either end is not corrected. With no margin, none is.
    """
    if not margin:
        return np.maximum(gains, 0.0)
    flat, width = gains.reshape(-1), gains.shape[-1]
    is_positive = flat > 0
    (kinks,) = (is_positive[:-1] != is_positive[1:]).nonzero()
    if kinks.size <= _FEW:
        inside = [node for node in kinks.tolist() if margin <= node % width < width - margin - 1]
        pending = [(node, _corrections(*flat[node - 1 : node + 3].tolist())) for node in inside]
        flat *= is_positive
        for node, corrections in pending:
            flat[node - 1 : node + 3] += corrections
    else:
        places = kinks % width
        around = kinks[(places >= margin) & (places < width - margin - 1)] + np.c_[-1:3]
        corrections = _corrections(*flat[around])
        flat *= is_positive
        for nodes, correction in zip(around, corrections, strict=True):
            flat[nodes] += correction
    return flat.reshape(gains.shape)


def _corrections(before: Lanes, left: Lanes, right: Lanes, after: Lanes) -> tuple[Lanes, ...]:
    """From the cubic through the gains at −1, 0, 1 and 2, whose root x is between 0 and 1."""
    rise = right - left
    square = (before + right) / 2 - left
    cube = (after - before) / 6 - rise / 2
    linear, x = rise - square - cube, -left / rise
    for _ in range(3):
        x = x - (left + x * (linear + x * (square + x * cube))) / rise
        x = (abs(x) - abs(x - 1) + 1) / 2  # stays between the two nodes
    sign = rise / abs(rise)
    slope = sign * (linear + x * (2 * square + 3 * x * cube))
    bend = sign * (2 * square + 6 * x * cube)
    product = x * (x - 1)
    b2, b3, b4 = product + 1 / 6, product * (x - 0.5), product * product - 1 / 30  # Bernoulli's
    # What the rule misses, per unit of the weights' value, slope and curvature at the root.
    m0 = b2 / 2 * slope - b3 / 6 * bend + b4 / 4 * sign * cube
    on_slope, on_curvature = b4 / 8 * bend - b3 / 3 * slope, b4 / 8 * slope
    m1 = m0 * x + on_slope
    m2 = x * (m1 + on_slope) + 2 * on_curvature
    m3 = x * (m2 + x * on_slope + 4 * on_curvature)
    return m2 / 2 - m3 / 6 - m1 / 3, (m3 - m1) / 2 - m2 + m0, (m2 - m3) / 2 + m1, (m3 - m1) / 6
