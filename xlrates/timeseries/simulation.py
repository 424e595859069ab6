"""Paths of one ARMA-GARCH model."""

from collections.abc import Sequence

import numpy as np

from xlrates import checks, limits
from xlrates.arrays import Floats
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates.timeseries.model import ArmaGarch, Paths
from xlrates.timeseries.selection import ArmaGarchFit

STEPS = limits.Limit(200_000, Message("time steps"))
VALUES = limits.Limit(50_000_000, Message("paths times steps"))


@entry_point
def simulate_series(
    model: ArmaGarch | ArmaGarchFit,
    steps: int,
    paths: int = 10,
    seed: int = 1,
    *,
    last_values: Sequence[float] = (),
    last_residuals: Sequence[float] = (),
    next_volatility: float | None = None,
    start: float | None = None,
) -> Floats:
    """Simulates paths of an ARMA-GARCH model, by the equations in `ArmaGarch`.

    Parameters
    ----------
    model : ArmaGarch or ArmaGarchFit
        A fit continues from the end of its series. A model starts from the state given below, and
        otherwise from its mean, with no past error and with its long-run variance.
    steps, paths : int
        The number of observations in each path, and the number of paths.
    seed : int
        The seed of the random numbers.
    last_values, last_residuals : sequence of float
        The last values and errors of the series, the latest first.
    next_volatility : float, optional
        The standard deviation of the first error, in the unit of the series.
    start : float, optional
        Takes the simulated values as changes, and adds them up from this level.

    Returns
    -------
    ndarray
        A row per step and a column per path.

    Examples
    --------
    >>> from xlrates import timeseries
    >>> model = timeseries.ArmaGarch(ar=(0.5,), omega=1e-16)
    >>> timeseries.simulate_series(model, 3, 1, last_values=[8.0]).round(3).tolist()
    [[4.0], [2.0], [1.0]]
    """
    steps, paths = checks.whole("steps", steps, 1), checks.whole("paths", paths, 1)
    STEPS.check("steps", steps)
    VALUES.check("paths", steps * paths)
    if isinstance(model, ArmaGarchFit):
        last_values = last_values if len(last_values) else model.last_values
        last_residuals = last_residuals if len(last_residuals) else model.last_residuals
        next_volatility = model.next_volatility if next_volatility is None else next_volatility
        assert model.model is not None
        model = model.model
    checks.positive("omega", model.omega)
    checks.non_negative("alpha", model.alpha)
    checks.non_negative("beta", model.beta)
    if model.nu is not None:
        nu = checks.finite("nu", model.nu)
        checks.require("nu", nu, nu > 2, Message("more than 2"))
    walk = Paths.at_rest(model, _first_variance(model, next_volatility))
    deviations = checks.finite("last_values", last_values).ravel()[: len(model.ar)] - model.mu
    errors = checks.finite("last_residuals", last_residuals).ravel()[: len(model.ma)]
    walk.deviations[: deviations.size], walk.errors[: errors.size] = deviations, errors
    generator = np.random.default_rng(checks.whole("seed", seed))
    if model.nu is None:
        shocks = generator.standard_normal((steps, paths))
    else:
        shocks = generator.standard_t(model.nu, (steps, paths)) * np.sqrt(1 - 2 / model.nu)
    with np.errstate(over="ignore", invalid="ignore"):
        values = np.array([walk.step(row) for row in shocks])
    if not np.isfinite(values).all():
        raise NoSolutionError("The model's paths explode. Check its weights, or use fewer steps.")
    return values if start is None else float(checks.finite("start", start)) + values.cumsum(axis=0)


def _first_variance(model: ArmaGarch, volatility: float | None) -> float:
    if not model.alpha + model.beta:
        return model.omega
    if volatility is not None:
        return float(checks.positive("next_volatility", volatility) ** 2)
    if model.alpha + model.beta >= 1:
        raise InputError(
            "alpha + beta is one or more, so the variance has no long-run level to start from. "
            "Add a row `next_volatility`."
        )
    return model.omega / (1 - model.alpha - model.beta)
