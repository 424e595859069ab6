"""What every estimator takes and returns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlrates.affine.factor_var import Dynamics
from xlrates.affine.macro import MacroComponent
from xlrates.affine.panel import Panel
from xlrates.affine.pricing import AffineModel, Loadings, prices_of_risk
from xlrates.affine.settings import FitSettings
from xlrates.arrays import Floats


class Sample(NamedTuple):
    panel: Panel
    factors: int  # how many the yields have
    macro: Floats  # a column per macro factor; none without macro
    macro_names: tuple[str, ...]
    settings: FitSettings
    component: MacroComponent | None = None


class Parameter(NamedTuple):
    name: str
    value: float
    std_error: float | None = None


@dataclass(frozen=True, eq=False)
class Estimate:
    factor_names: tuple[str, ...]
    states: Floats  # a row per period
    dynamics: Dynamics
    loadings: Callable[[Floats], Loadings]  # of any tenors, on the first factors
    arrays: dict[str, Floats]  # the parameters to report
    std_errors: Callable[[], dict[str, Floats]] = dict  # on demand: forecasts need none
    log_likelihood: float | None = None
    converged: bool = True
    last_covariance: Floats | None = None  # of the last state, if that is not observed

    def parameters(self) -> Iterator[Parameter]:
        """Each element by name, such as phi_1_2, except those that the model sets to zero."""
        errors = self.std_errors()
        for name, values in self.arrays.items():
            largest = np.abs(values).max()
            for index, value in np.ndenumerate(values):
                if abs(value) > 1e-11 * largest or not index:
                    error = float(errors[name][index]) if name in errors else 0.0
                    label = "_".join([name, *(str(i + 1) for i in index)])
                    yield Parameter(label, float(value), error if error > 0 else None)


def yield_factor_names(count: int) -> tuple[str, ...]:
    later = (f"component {number}" for number in range(4, count + 1))
    return ("level", "slope", "curvature", *later)[:count]


def model_arrays(dynamics: Dynamics, pricing: AffineModel) -> dict[str, Floats]:
    prices = prices_of_risk(dynamics, pricing.dynamics)
    return named_arrays(pricing.alpha0, pricing.alpha1, prices, **dynamics._asdict())


def named_arrays(
    alpha0: Floats, alpha1: Floats, prices: Floats, **dynamics: Floats
) -> dict[str, Floats]:
    """An affine model's parameters, or their standard errors, by name and in the order shown."""
    lambdas = {"lambda0": prices[..., 0], "lambda1": prices[..., 1:]}
    return {"alpha0": alpha0, "alpha1": alpha1, **dynamics, **lambdas}


def var_std_errors(covariance: Floats, size: int) -> dict[str, Floats]:
    """Returns the standard errors of c and phi, from the covariance that `fit_dynamics` gives."""
    errors = np.sqrt(np.maximum(np.diag(covariance), 0)).reshape(size, -1)
    return {"c": errors[:, 0], "phi": errors[:, 1:]}
