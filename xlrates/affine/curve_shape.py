"""Level, slope and curvature as sums of yields: footnote 11 of Lelo-de-Larrea (2020)."""

from typing import NamedTuple

import numpy as np

from xlrates.affine.panel import Panel
from xlrates.arrays import Floats

# Each shape's weights and how it is written, then the months of each of its definitions.
_SHAPES: dict[str, tuple[tuple[float, ...], str, list[tuple[int, ...]]]] = {
    "level": ((1 / 3, 1 / 3, 1 / 3), "({} + {} + {})/3", [(1, 12, 60), (0, 36, 120)]),
    "slope": ((1, -1), "{} − {}", [(60, 1), (60, 3), (120, 3)]),
    "curvature": ((1, -2, 1), "{} − 2 × {} + {}", [(1, 12, 60), (3, 24, 60)]),
}


class Proxy(NamedTuple):
    name: str
    definition: str
    values: Floats  # one for each period


def shape_proxies(panel: Panel) -> list[Proxy]:
    """Uses the panel's nearest tenors, and leaves out a proxy for which two of those coincide."""
    proxies = []
    for shape, (weights, text, definitions) in _SHAPES.items():
        for number, months in enumerate(definitions, 1):
            columns = np.abs(12 * panel.tenors[:, None] - months).argmin(axis=0)
            values = panel.filled[:, columns] @ weights
            is_apart = shape == "level" or len(set(columns.tolist())) == len(months)
            if is_apart and np.ptp(values) > 1e-12:
                labels = [panel.labels[column] for column in columns]
                proxies.append(Proxy(f"{shape} {number}", text.format(*labels), values))
    return proxies
