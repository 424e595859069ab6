"""What every estimator takes and returns."""

from collections.abc import Callable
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
    parameters: Callable[[], tuple[Parameter, ...]]  # on demand: forecasts need no errors
    pricing: AffineModel | None = None  # of a model without arbitrage
    last_covariance: Floats | None = None  # of the last state, if that is not observed
    log_likelihood: float | None = None
    converged: bool = True


def yield_factor_names(count: int) -> tuple[str, ...]:
    later = (f"component {number}" for number in range(4, count + 1))
    return ("level", "slope", "curvature", *later)[:count]


def model_arrays(dynamics: Dynamics, pricing: AffineModel) -> dict[str, Floats]:
    prices = prices_of_risk(dynamics, pricing.dynamics)
    return {
        "alpha0": pricing.alpha0,
        "alpha1": pricing.alpha1,
        **dynamics._asdict(),
        "lambda0": prices[..., 0],
        "lambda1": prices[..., 1:],
    }


def var_std_errors(covariance: Floats, size: int) -> dict[str, Floats]:
    """Returns the standard errors of c and phi, from the covariance that `fit_dynamics` gives."""
    errors = np.sqrt(np.maximum(np.diag(covariance), 0)).reshape(size, -1)
    return {"c": errors[:, 0], "phi": errors[:, 1:]}


def parameter_list(arrays: dict[str, Floats], errors: dict[str, Floats]) -> tuple[Parameter, ...]:
    """Lists each element by name, such as phi_1_2, except those that the model sets to zero."""
    parameters = []
    for name, values in arrays.items():
        largest = np.abs(values).max()
        for index, value in np.ndenumerate(values):
            if abs(value) > 1e-11 * largest or not index:
                error = float(errors[name][index]) if name in errors else 0.0
                label = "_".join([name, *(str(i + 1) for i in index)])
                parameters.append(Parameter(label, float(value), error if error > 0 else None))
    return tuple(parameters)
