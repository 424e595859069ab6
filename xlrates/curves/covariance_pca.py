"""Principal components of a covariance or correlation matrix, as papers and reports print them."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.curves.pca import MATRICES, Components, decomposed, labels_and_tenors, tenor_of
from xlrates.data.cells import one_cell
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.names import choose, fold, quote

SIZE = Limit(200, Message("rows"))
# Correlations printed to one decimal are this far off. More is a mistake, and no rounding.
LARGEST_REPAIR = 0.05
_LARGEST_ASYMMETRY = 1e-6
_NOISE = 1e-10
_REPAIR_STEPS = 200


@dataclass(frozen=True, eq=False)
class MatrixComponents(Components):
    """The principal components of a covariance or correlation matrix.

    Attributes
    ----------
    warnings
        Says so if the matrix had to be repaired.
    """

    warnings: tuple[str, ...]


@entry_point
def matrix_pca(
    values: Any,
    components: int | None = None,
    *,
    volatilities: Any = None,
    matrix: str | None = None,
    tenors: ArrayLike | None = None,
    labels: Sequence[Any] | None = None,
) -> MatrixComponents:
    """Finds the principal components of a covariance or correlation matrix.

    If rounding has left the matrix indefinite, the one with the nearest valid correlations is used
    (Higham, 2002), with a warning. It is refused if a correlation would move by over 0.05.

    Parameters
    ----------
    values : DataFrame or array
        The symmetric matrix. A DataFrame's rows and columns must have the same labels in order.
    components : int, optional
        How many to keep. By default there is one per row.
    volatilities : Series or array, optional
        A standard deviation for each row, which turns correlations into covariances. A labelled
        Series is matched to the rows by its labels.
    matrix : str, optional
        With "correlation", a covariance matrix is first turned into its correlations.
    tenors : array, optional
        Each row's tenor in years, which sets the signs as in `principal_components`. By default
        they come from the labels, if those are all tenors.
    labels : sequence, optional
        The name of each row. By default they are a DataFrame's headers.

    Returns
    -------
    MatrixComponents

    Examples
    --------
    >>> from xlrates import curves
    >>> curves.matrix_pca([[1, 0.6], [0.6, 1]]).to_frame()["share"].round(2).tolist()
    [0.8, 0.2]
    """
    given, columns = checked_square(values), None
    if hasattr(values, "columns"):
        labels = list(values.columns) if labels is None else labels
        if list(values.index) != list(range(len(given))):
            require_same_labels(list(values.columns), list(values.index))
    if labels is not None:
        if len(labels) != len(given):
            raise InputError("`labels` must hold one label for each row of the matrix.")
        columns, tenors = labels_and_tenors(list(labels), tenors)
        if hasattr(volatilities, "iloc") and list(volatilities.index) != list(range(len(given))):
            if sorted(map(str, volatilities.index)) != sorted(map(str, labels)):
                raise InputError("`volatilities` must have the same labels as the matrix.")
            volatilities = volatilities.rename(str).loc[list(map(str, labels))]
    scale = np.sqrt(checks.positive(Message("The diagonal of the matrix"), np.diag(given)))
    correlations, notes = _valid_correlations(given / scale / scale[:, None])
    if volatilities is not None:
        scale = _checked_volatilities(volatilities, scale)
    if matrix is not None and choose("matrix", matrix, MATRICES) == "correlation":
        scale = np.ones(scale.size)
    parts = decomposed(correlations * np.outer(scale, scale), components, tenors)
    return MatrixComponents(*parts, tuple(notes), columns=columns)


def require_same_labels(columns: Sequence[Any], rows: Sequence[Any]) -> None:
    """Two labels agree if they name one tenor, such as 1Y and 12M, or differ only in case."""

    def key(label: Any) -> float | str:
        tenor = tenor_of(label)
        return fold(one_cell.as_text(label)) if tenor is None else tenor

    for column, row in zip(columns, rows, strict=False):
        if key(column) != key(row):
            raise InputError(
                "The matrix has the column {column} where it has the row {row}. Give both the "
                "same labels, in the same order.",
                column=quote(column),
                row=quote(row),
            )


def checked_square(values: ArrayLike) -> Floats:
    given = checks.finite("matrix", values)
    if given.ndim != 2 or not 1 < len(given) == given.shape[1]:
        raise InputError(
            "The matrix must be square, with at least two rows. Select the numbers, with or "
            "without their labels."
        )
    SIZE.check("matrix", len(given))
    return given


def _checked_volatilities(volatilities: ArrayLike, scale: Floats) -> Floats:
    if not (np.allclose(scale, 1) or np.allclose(scale, 10)):  # as decimals, or in percent
        raise InputError(
            "The option `volatilities` is for a correlation matrix, but the diagonal of this "
            "matrix is not all ones. Remove the option."
        )
    deviations = checks.positive("volatilities", volatilities).ravel()
    if deviations.size != scale.size:
        raise InputError(
            "The option `volatilities` has {count} values, but the matrix has {rows} rows. Give "
            "one for each row.",
            count=deviations.size,
            rows=scale.size,
        )
    return deviations


def _valid_correlations(given: Floats) -> tuple[Floats, list[Message]]:
    if not np.abs(given).max() <= 1 + LARGEST_REPAIR:
        raise _cell_error(Message("it implies a correlation beyond 1"), np.nan_to_num(abs(given)))
    if (apart := np.abs(given - given.T)).max() > _LARGEST_ASYMMETRY:
        raise _cell_error(Message("it differs from its mirror image across the diagonal"), apart)
    given = (given + given.T) / 2
    if (least := float(np.linalg.eigvalsh(given)[0])) > -_NOISE:
        return given, []
    from statsmodels.stats.correlation_tools import corr_clipped, corr_nearest
    from statsmodels.tools.sm_exceptions import IterationLimitWarning

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IterationLimitWarning)  # clipping finishes the repair
        nearest = corr_clipped(corr_nearest(given, n_fact=max(_REPAIR_STEPS // len(given), 1)))
    if (moves := np.abs(nearest - given)).max() > LARGEST_REPAIR:
        fault = Message("it contradicts the other correlations by more than rounding explains")
        raise _cell_error(fault, moves)
    note = Message(
        "The matrix is not positive semidefinite: its correlations have the eigenvalue "
        "{least:.2g}. It was repaired, and no correlation moved by more than {move:.2g}.",
        least=least,
        move=float(moves.max()),
    )
    return nearest, [note]


def _cell_error(fault: Message, sizes: Floats) -> InputError:
    row, column = np.unravel_index(sizes.argmax(), sizes.shape)
    return InputError(
        "This is not a covariance or correlation matrix. Check the number in its row {row} and "
        "column {column}: {fault}.",
        row=int(row) + 1,
        column=int(column) + 1,
        fault=fault,
    )
