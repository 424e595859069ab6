"""Seeded standard normal draws."""

from xlrates import checks, limits
from xlrates.arrays import Floats
from xlrates.entry_points import entry_point
from xlrates.montecarlo import generator, sobol
from xlrates.names import choose

METHODS = ("moro", "box-muller", "sobol", "fast")
_MOST_DIMENSIONS = 21_201  # Joe and Kuo's direction numbers


@entry_point
def standard_normals(
    rows: int, columns: int = 1, seed: int = generator.DEFAULT_SEED, method: str = "moro"
) -> Floats:
    """Standard normal draws, which depend on the seed alone.

    Parameters
    ----------
    rows, columns
        The shape of the result. More rows leave the earlier ones as they were.
    seed
        A whole number.
    method
        "moro" inverts uniforms from SFC64 as in Moro (1995). "box-muller" transforms pairs of them,
        and "fast" does that in single precision. With "sobol", each row is one Sobol point.

    Returns
    -------
    ndarray
        The draws, by row and column.
    """
    rows, columns = checks.whole("rows", rows, 1), checks.whole("columns", columns, 1)
    seed, method = checks.whole("seed", seed), choose("method", method, METHODS)
    limits.INPUT_CELLS.check("rows", rows * columns)
    if method == "sobol":
        checks.whole("columns", columns, 1, _MOST_DIMENSIONS)
        return sobol.shifted_normals(sobol.sobol_digits(columns, rows), seed, 0)
    stream = generator.Stream(seed, 0, generator.WIDTH, method)
    normals = stream.normals(-(-rows * columns // generator.WIDTH), use_compiled=False)
    return normals.ravel()[: rows * columns].reshape(rows, columns)
