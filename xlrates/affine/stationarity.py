"""The eigenvalues of a transition matrix, which show whether its autoregression is stationary."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlrates.affine.factor_var import root_columns, roots_of
from xlrates.curves.covariance_pca import checked_square
from xlrates.entry_points import entry_point
from xlrates.results import Result
from xlrates.tables import Table


@dataclass(frozen=True, eq=False)
class MatrixRoots(Result):
    """The eigenvalues of a square matrix.

    Attributes
    ----------
    roots
        Complex numbers, with the largest modulus first.
    """

    roots: np.ndarray

    def as_table(self) -> Table:
        """A row for each root, with its real part, its imaginary part and its modulus."""
        return Table(root_columns(self.roots))


@entry_point
def matrix_roots(matrix: ArrayLike) -> MatrixRoots:
    """Finds the eigenvalues of a matrix phi. x' = phi x + e is stationary if all are under 1.

    Parameters
    ----------
    matrix
        Any square matrix, as a DataFrame, an array or a list of rows.

    Returns
    -------
    MatrixRoots

    Examples
    --------
    >>> from xlrates import affine
    >>> affine.matrix_roots([[0.5, 0.0], [0.3, 0.9]]).to_frame()["modulus"].round(6).tolist()
    [0.9, 0.5]
    """
    return MatrixRoots(roots_of(checked_square(matrix)))
