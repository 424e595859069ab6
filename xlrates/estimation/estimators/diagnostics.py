"""The residual diagnostics of Pérez Sicairos (2007), annexes A.1 to A.3."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrates.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class FittedEquation:
    """One factor's equation, with both sides divided by its diffusion term."""

    target: Floats  # the factor's level after each move
    residuals: Floats
    positions: Ints  # of the observation in the history at which each move ends
    coefficient_count: int

    def statistics(self) -> dict[str, float]:
        errors, count = self.residuals, len(self.residuals)
        sum_of_squares = float(errors @ errors)
        unexplained = sum_of_squares / (count * float(self.target.var()))
        freedom = count - self.coefficient_count
        standard = (errors - errors.mean()) / errors.std()
        skewness, kurtosis = float(np.mean(standard**3)), float(np.mean(standard**4))
        jarque_bera = count / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4)
        return {
            "observations": count,
            "r_squared": 1 - unexplained,
            "adjusted_r_squared": 1 - unexplained * (count - 1) / freedom,
            "regression_std_error": math.sqrt(sum_of_squares / freedom),
            "sum_of_squares": sum_of_squares,
            "durbin_watson": float(np.sum(np.diff(errors) ** 2)) / sum_of_squares,
            "mean": float(errors.mean()),
            "median": float(np.median(errors)),
            "maximum": float(errors.max()),
            "minimum": float(errors.min()),
            "sd": float(errors.std(ddof=1)),
            "skewness": skewness,
            "kurtosis": kurtosis,
            "jarque_bera": jarque_bera,
            "jarque_bera_p": math.exp(-jarque_bera / 2),
            "dependent_mean": float(self.target.mean()),
            "dependent_sd": float(self.target.std(ddof=1)),
        }

    def quantile_points(self) -> tuple[Floats, Floats]:
        """Normal quantiles at (i − ½)/n, and the standardized residuals in ascending order."""
        errors, count = self.residuals, len(self.residuals)
        normal = special.ndtri((np.arange(count) + 0.5) / count)
        return normal, np.sort(errors - errors.mean()) / errors.std(ddof=1)
