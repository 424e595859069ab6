"""What the estimators share: estimates with their covariance, derivatives and the J test."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import special

from xlrates.arrays import Floats
from xlrates.errors import InputError, NoSolutionError

VectorFunction: TypeAlias = Callable[[Floats], Floats]


class JTest(NamedTuple):
    """Hansen's test that the moment conditions beyond the number of parameters hold too."""

    statistic: float
    degrees_of_freedom: int

    @property
    def p_value(self) -> float:
        return float(special.chdtrc(self.degrees_of_freedom, self.statistic))


@dataclass(frozen=True, eq=False)
class Estimate:
    values: Floats
    covariance: Floats
    j_test: JTest | None = None

    @property
    def std_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    def axes(self) -> Floats:
        """Directions, as columns, along which one unit is one independent standard error."""
        return np.asarray(np.linalg.cholesky(self.covariance))

    def transformed(self, function: VectorFunction) -> "Estimate":
        """A function of the values, with its covariance by the delta method."""
        steps = 1e-5 * np.where(self.std_errors > 0, self.std_errors, 1)
        slopes = jacobian(function, self.values, steps)
        return Estimate(function(self.values), slopes @ self.covariance @ slopes.T, self.j_test)


def jacobian(function: VectorFunction, point: Floats, steps: Floats | float) -> Floats:
    """Central differences, with a column per element of `point`."""
    shifts = np.diag(np.broadcast_to(steps, point.shape))
    slopes = [(function(point + s) - function(point - s)) / (2 * s.sum()) for s in shifts]
    return np.stack(slopes, axis=-1)


def inverse(matrix: Floats) -> Floats:
    """Inverts a positive definite matrix whose rows may differ in size by many orders."""
    scales = np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
    root = np.linalg.inv(np.linalg.cholesky(matrix / scales))
    result: Floats = root.T @ root / scales
    if not np.isfinite(result).all():
        raise np.linalg.LinAlgError
    return result


def newey_west(moments: Floats, lags: int | None) -> Floats:
    """The long-run covariance of the columns, with Bartlett weights (Newey and West, 1987)."""
    count = len(moments)
    if lags is None:
        lags = math.floor(4 * (count / 100) ** (2 / 9))
    elif lags > (most := min(count // 4, 1000)):
        raise InputError(
            "The option `lags` is {lags}, but this history allows at most {most}.",
            lags=lags,
            most=most,
        )
    total = moments.T @ moments
    for lag in range(1, lags + 1):
        product = moments[lag:].T @ moments[:-lag]
        total += (1 - lag / (lags + 1)) * (product + product.T)
    return total / count


def no_convergence() -> NoSolutionError:
    return NoSolutionError(
        "The fit did not converge: this history does not determine the model's parameters. Try "
        "another method, a simpler model or a longer history."
    )
