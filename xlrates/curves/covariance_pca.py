"""Principal components of a covariance or correlation matrix, as papers and reports print them."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.curves.pca import MATRICES, decomposed
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.names import choose

SIZE = Limit(200, Message("rows"))
# Correlations printed to one decimal are this far off. More is a mistake, and no rounding.
LARGEST_REPAIR = 0.05
_LARGEST_ASYMMETRY = 1e-6
_NOISE = 1e-10
_REPAIR_STEPS = 200


@dataclass(frozen=True, eq=False)
class MatrixComponents:
    eigenvalues: Floats  # descending
    shares: Floats  # of the variance of all components, kept or not
    loadings: Floats  # a row per row of the matrix, a unit column per component
    warnings: tuple[str, ...]


def matrix_pca(
    values: ArrayLike,
    components: int | None = None,
    *,
    volatilities: ArrayLike | None = None,
    matrix: str | None = None,
    tenors: ArrayLike | None = None,
) -> MatrixComponents:
    """Of the matrix as given, or of the covariance that `volatilities` make of correlations.

    `matrix="correlation"` takes a covariance's correlations. A matrix that rounding has left
    indefinite gives way to the one with the nearest valid correlations (Higham, 2002).
    """
    given = checked_square(values)
    scale = np.sqrt(checks.positive(Message("The diagonal of matrix"), np.diag(given)))
    correlations, notes = _valid_correlations(given / scale / scale[:, None])
    if volatilities is not None:
        scale = _checked_volatilities(volatilities, scale)
    if matrix is not None and choose("matrix", matrix, MATRICES) == "correlation":
        scale = np.ones(scale.size)
    found = decomposed(correlations * np.outer(scale, scale), components, tenors)
    return MatrixComponents(*found, tuple(notes))


def checked_square(values: ArrayLike) -> Floats:
    given = checks.finite("matrix", values)
    if given.ndim != 2 or not 1 < len(given) == given.shape[1]:
        raise InputError(
            "matrix must be square, with at least two rows. Select the numbers, with or without "
            "their labels."
        )
    SIZE.check("matrix", len(given))
    return given


def _checked_volatilities(volatilities: ArrayLike, scale: Floats) -> Floats:
    if not (np.allclose(scale, 1) or np.allclose(scale, 10)):  # as decimals, or in percent
        raise InputError(
            "volatilities go with a correlation matrix, but the diagonal of matrix is not all "
            "ones. Remove the option."
        )
    found = checks.positive("volatilities", volatilities).ravel()
    if found.size != scale.size:
        raise InputError(
            "volatilities has {count} values, but matrix has {rows} rows. Give one for each row.",
            count=found.size,
            rows=scale.size,
        )
    return found


def _valid_correlations(given: Floats) -> tuple[Floats, list[Message]]:
    if not np.abs(given).max() <= 1 + LARGEST_REPAIR:
        raise _cell_error(
            Message("it implies a correlation beyond 1"), np.nan_to_num(np.abs(given))
        )
    if (apart := np.abs(given - given.T)).max() > _LARGEST_ASYMMETRY:
        raise _cell_error(Message("it differs from its mirror image across the diagonal"), apart)
    given = (given + given.T) / 2
    if (least := float(np.linalg.eigvalsh(given)[0])) > -_NOISE:
        return given, []
    from statsmodels.stats.correlation_tools import corr_clipped, corr_nearest

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of reaching its last step, which clipping completes
        nearest = corr_clipped(corr_nearest(given, n_fact=max(_REPAIR_STEPS // len(given), 1)))
    if (moves := np.abs(nearest - given)).max() > LARGEST_REPAIR:
        raise _cell_error(
            Message("it contradicts the other correlations by more than rounding explains"), moves
        )
    note = Message(
        "matrix is not positive semidefinite: its correlations have the eigenvalue {least:.2g}. "
        "It was repaired, and no correlation moved by more than {move:.2g}.",
        least=least,
        move=float(moves.max()),
    )
    return nearest, [note]


def _cell_error(fault: Message, sizes: Floats) -> InputError:
    row, column = np.unravel_index(sizes.argmax(), sizes.shape)
    return InputError(
        "matrix is no covariance or correlation matrix. Check the number in its row {row} and "
        "column {column}: {fault}.",
        row=int(row) + 1,
        column=int(column) + 1,
        fault=fault,
    )
