"""The principal components of each curve, spread and exchange rate, over a window."""

import numpy as np

from xlrates.arrays import Floats
from xlrates.curves.pca import principal_components
from xlrates.market.history import Window
from xlrates.market.stale_quotes import STILL
from xlrates.portfolio.settings import Settings


def family_loadings(window: Window, settings: Settings) -> dict[int, tuple[Floats, Floats]]:
    """By its position, the components of each curve, spread or exchange rate that moves.

    Each has its loadings, with a row for each column of the window and a column for each
    component, and the components' shares of its variance.
    """
    by_family = {}
    for family, columns in enumerate(window.family_columns()):
        steps = window.steps[:, columns]
        if not (np.abs(steps) > STILL).any():
            continue
        # Levels are rebuilt from the changes, so that a tenor's gap is no jump in them.
        levels = np.vstack([np.zeros(columns.size), steps.cumsum(axis=0)])
        has_spread = np.ptp(steps, axis=0).max() > STILL
        sample = steps if settings.on == "changes" and has_spread else levels
        count = min(settings.components or columns.size, columns.size)
        loadings = np.zeros((window.tenors.size, count))
        components = principal_components(sample, count, tenors=window.tenors[columns])
        loadings[columns] = components.loadings
        by_family[family] = loadings, components.shares
    return by_family


def on_components(window: Window, settings: Settings) -> Window:
    """The window with only the movement of its first components, if the settings ask for that."""
    if settings.components is None:
        return window
    vectors = [loadings for loadings, _ in family_loadings(window, settings).values()]
    loadings = np.hstack([np.zeros((window.tenors.size, 0)), *vectors])
    projection = loadings @ loadings.T
    return window._replace(changes=window.changes @ projection, steps=window.steps @ projection)


def matrix_root(matrix: Floats) -> Floats:
    """The symmetric square root. It exists for a singular matrix, and has no arbitrary signs."""
    eigenvalues, vectors = np.linalg.eigh(matrix)
    return np.asarray((vectors * np.sqrt(np.maximum(eigenvalues, 0))) @ vectors.T)
