"""Principal components whose signs read as level, slope and curvature."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.names import choose
from xlrates.results import Result
from xlrates.tables import Table

MATRICES = ("covariance", "correlation")


# A header, and the labels under it.
Labels: TypeAlias = tuple[str, Any]


@dataclass(frozen=True, eq=False)
class Components(Result):
    """What the principal components of data and those of a matrix share.

    Attributes
    ----------
    eigenvalues
        The variance of each component, from the largest, in the unit of the data squared.
    shares
        Each component's share of the total variance, which includes any components left out.
    loadings
        A row per variable, and a column of unit length per component.
    columns
        A header such as "tenor", and the label of each variable. With None they count from 1.
    """

    eigenvalues: Floats
    shares: Floats
    loadings: Floats
    columns: Labels | None = field(default=None, kw_only=True)

    def as_table(self, output: str = "variance") -> Table:
        """Each component's "variance" and share, or the "loadings" of each variable."""
        if choose("output", output, ("variance", "loadings")) == "loadings":
            return by_component(self.loadings, self.columns, "series")
        columns = {"component": range(1, self.shares.size + 1), "eigenvalue": self.eigenvalues}
        columns |= {"share": self.shares, "cumulative": self.shares.cumsum().clip(max=1)}
        return Table(columns)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        return iter([("components", self.shares.size), ("first_share", float(self.shares[0]))])


@dataclass(frozen=True, eq=False)
class PrincipalComponents(Components):
    """The principal components of a table. With all kept, data = mean + scores loadingsᵀ × scale.

    Attributes
    ----------
    scores
        A row per row of the data, and a column per component.
    mean
        The mean of each column of the data.
    scale
        Ones, or each column's standard deviation if the correlation matrix was decomposed.
    rows
        A header such as "date", and the label of each row. With None they count from 1.
    """

    scores: Floats
    mean: Floats
    scale: Floats
    rows: Labels | None = None

    def as_table(self, output: str = "variance") -> Table:
        """Each component's "variance", the "loadings" of each column, or each row's "scores"."""
        if choose("output", output, ("variance", "loadings", "scores")) == "scores":
            return by_component(self.scores, self.rows, "observation")
        return super().as_table(output)


def by_component(values: Floats, labels: Labels | None, counter: str) -> Table:
    """The columns pc1, pc2 and so on, after the `labels`, or after row numbers under `counter`."""
    numbered = [(f"pc{number}", column) for number, column in enumerate(values.T, 1)]
    return Table([labels or (counter, range(1, len(values) + 1)), *numbered])


@entry_point
def principal_components(
    data: Any,
    components: int | None = None,
    *,
    matrix: str = "covariance",
    tenors: ArrayLike | None = None,
) -> PrincipalComponents:
    """Finds the principal components of a complete table: the eigenvectors of its covariance.

    The first three are signed as level, slope (long rates up, short ones down) and curvature (the
    middle up against both ends), the factors of Litterman and Scheinkman (1991).

    Parameters
    ----------
    data : DataFrame or array
        A row per date and a column per variable, with no missing value. It is not rescaled.
    components : int, optional
        How many to keep. By default there is one per column.
    matrix : str
        The matrix to decompose: "covariance", with the divisor n − 1, or "correlation".
    tenors : array, optional
        Each column's tenor in years, which sets the signs. By default they come from a DataFrame's
        headers if those are all tenors, and otherwise the columns run from short to long.

    Returns
    -------
    PrincipalComponents

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import curves
    >>> rates = pd.DataFrame({"2Y": [4.0, 4.2, 4.1, 4.5], "10Y": [4.5, 4.6, 4.7, 4.9]})
    >>> curves.principal_components(rates).to_frame(output="loadings")["pc1"].round(2).to_dict()
    {'2Y': 0.79, '10Y': 0.61}
    """
    rows = columns = None
    if hasattr(data, "columns") and hasattr(data, "iloc"):
        dates = [name for name, kind in data.dtypes.items() if kind.kind == "M" or name == "date"]
        data = data.set_index(dates[0]) if dates else data
        rows = (data.index.name or "observation", data.index.to_numpy())
        columns, tenors = labels_and_tenors(list(data.columns), tenors)
    values = checks.finite("data", data)
    if values.ndim != 2 or len(values) < 2 or not values.shape[1]:
        raise InputError("Principal components need a table of at least two complete rows.")
    mean, scale = values.mean(axis=0), np.ones(values.shape[1])
    # Rounding in the mean or in differences must not pass for movement.
    is_varying = np.ptp(values, axis=0) > 1e-11 * np.abs(values).max(axis=0) + 1e-100
    if not is_varying.any():
        raise InputError("The rates never change, so they have no principal components.")
    if choose("matrix", matrix, MATRICES) == "correlation":
        if not is_varying.all():
            raise InputError(
                "Column {column} of the rates never changes, so it has no correlation. Remove it "
                "or use the covariance matrix.",
                column=int(np.argmin(is_varying)) + 1,
            )
        scale = values.std(axis=0, ddof=1)
    centred = (values - mean) / scale
    sample = centred.T @ centred / (len(values) - 1)
    eigenvalues, shares, loadings = decomposed(sample, components, tenors)
    parts = eigenvalues, shares, loadings, centred @ loadings
    return PrincipalComponents(*parts, mean, scale, rows, columns=columns)


def tenor_of(label: object) -> float | None:
    """Returns the years that a header such as "UST 10Y" names, or None if it names no tenor."""
    from xlrates.data.cells.tenor_text import parse_heading

    heading = parse_heading(label)
    return None if heading is None else heading.tenor


def labels_and_tenors(labels: Sequence[Any], tenors: Any) -> tuple[Labels, Any]:
    """The labels under their header, and the tenors: those given, or else those they all name."""
    named = [tenor_of(label) for label in labels]
    if None in named:
        return ("series", labels), tenors
    return ("tenor", labels), named if tenors is None else tenors


def decomposed(
    matrix: Floats, components: int | None, tenors: ArrayLike | None
) -> tuple[Floats, Floats, Floats]:
    """The largest eigenvalues, their shares of all, and their signed eigenvectors."""
    width = len(matrix)
    count = width if components is None else checks.whole("components", components, 1, width)
    eigenvalues, vectors = np.linalg.eigh(matrix)
    eigenvalues = np.maximum(eigenvalues[::-1], 0.0)
    loadings = orient_loadings(vectors[:, ::-1][:, :count], tenors)
    return eigenvalues[:count], eigenvalues[:count] / eigenvalues.sum(), loadings


def orient_loadings(vectors: Floats, tenors: ArrayLike | None = None) -> Floats:
    """Signs eigenvectors, given as columns from the largest.

    The level raises the average rate, the slope raises the longest tenor against the shortest,
    and the curvature raises the middle against both ends. A later component, or one on which
    that measure is zero, has its largest loading positive.
    """
    years = np.arange(len(vectors)) if tenors is None else checks.finite("tenors", tenors)
    if years.shape != (len(vectors),):
        raise InputError("`tenors` must hold one tenor for each column.")
    shortest, longest = years == years.min(), years == years.max()
    short, long = shortest / shortest.sum(), longest / longest.sum()
    middle = ~(shortest | longest)
    bend = middle / middle.sum() - (short + long) / 2 if middle.any() else np.zeros(years.size)
    patterns = np.column_stack([np.ones(years.size), long - short, bend])[:, : vectors.shape[1]]
    measures = np.zeros(vectors.shape[1])
    measures[:3] = (patterns * vectors[:, :3]).sum(axis=0)
    largest = vectors[np.abs(vectors).round(9).argmax(axis=0), np.arange(vectors.shape[1])]
    return vectors * np.sign(np.where(np.abs(measures) > 1e-9, measures, largest))
