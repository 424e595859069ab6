"""A short-rate model estimated from a history."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlrates import data
from xlrates.entry_points import entry_point
from xlrates.errors import XLRatesError
from xlrates.estimation.estimators import fit_warnings, frequency, increments, inference
from xlrates.estimation.estimators.transition_density import DIFFUSIONS
from xlrates.estimation.results import Problem, ShortRateFit
from xlrates.estimation.settings import FitSettings, split_keywords
from xlrates.estimation.unsupported_models import choose_model
from xlrates.names import choose

# Each model's methods, from its default.
METHODS: dict[str, tuple[str, ...]] = dict.fromkeys(DIFFUSIONS, ("mle", "ols", "gmm"))
METHODS |= dict.fromkeys(("chen", "chen-affine"), ("3sls", "fiml", "gmm"))
METHODS |= {"longstaff-schwartz": ("moments",)}


@entry_point
def fit_short_rate(
    history: Any,
    model_name: str,
    method: str | None = None,
    *,
    factors: Any = None,
    **settings: Any,
) -> ShortRateFit:
    """Estimates a short-rate model from a history of the rate.

    The one-factor models are cases of dr = kappa (theta − r) dt + sigma r^elasticity dW (Chan,
    Karolyi, Longstaff and Sanders, 1992), except that longstaff reverts in √r. Chen's models follow
    Pérez Sicairos (2007), and longstaff-schwartz follows Longstaff and Schwartz (1993).

    Parameters
    ----------
    history : Series, DataFrame, array, list or path
        Dated short rates in any order, or rates alone, oldest first, with `periods_per_year`. Their
        unit is inferred unless `units` is given, and missing rates are left out.
    model_name : str
        "vasicek", "cir", "ckls", "longstaff", "merton", "dothan", "chen", "chen-affine" or
        "longstaff-schwartz".
    method : str, optional
        "mle" (default), "ols" or "gmm". For Chen's models, "3sls" (default), "fiml" or "gmm".
    factors : DataFrame or mapping, optional
        For Chen's models: your own "theta" and "sigma" in decimals, one for each rate. pandas
        objects are matched to the history by label, and arrays are oldest first. By default both
        are derived from the rate.
    **settings
        The fields of `FitSettings`, and the keywords of `xlrates.data.read_history`, such as
        `units` or `column`.

    Returns
    -------
    ShortRateFit

    Examples
    --------
    >>> from statsmodels.datasets import macrodata
    >>> from xlrates import estimation
    >>> bills = macrodata.load_pandas().data["tbilrate"]
    >>> fit = estimation.fit_short_rate(bills, "vasicek", periods_per_year=4, units="percent")
    >>> fit.to_frame()["estimate"].round(3).to_dict()
    {'r0': 0.001, 'kappa': 0.173, 'theta': 0.05, 'sigma': 0.018}
    """
    name = choose_model(model_name, METHODS)
    return solve(read_problem(history, name, method, factors, **settings))


def read_problem(
    source: Any, model_name: str, method: str | None = None, factors: Any = None, **keywords: Any
) -> Problem:
    """Reads and checks the arguments of `fit_short_rate`."""
    methods = METHODS[model_name]
    method = methods[0] if method is None else choose("method", method, methods)
    settings, reading = split_keywords(FitSettings, keywords)
    history = data.read_history(source, **reading)
    increments.require_enough(len(history.rates), increments.FEWEST_MOVES + 1)
    increments.require_variation(history.rates)
    count, given = len(history.rates), settings.periods_per_year
    per_year, steps, warnings = frequency.find_sampling(count, history.dates, given)
    if factors is not None:
        from xlrates.estimation.chen.factors import checked_factors

        factors = checked_factors(factors, source, history, model_name)
    dt = steps / (1 if settings.per_period else per_year)
    return Problem(model_name, method, settings, history, per_year, dt, factors, warnings)


def solve(problem: Problem) -> ShortRateFit:
    if problem.model_name in DIFFUSIONS:
        from xlrates.estimation.one_factor import fit_history
    elif problem.model_name == "longstaff-schwartz":
        from xlrates.estimation.longstaff_schwartz import fit_history
    else:
        from xlrates.estimation.chen.fit import fit_history  # it loads pandas
    # Searches try points where a density overflows. What they end on is checked instead.
    with np.errstate(all="ignore"):
        try:
            fit = fit_history(problem)
        except XLRatesError:
            raise
        except (np.linalg.LinAlgError, ArithmeticError):
            raise inference.no_convergence() from None
    numbers = [*fit.parameters.values(), *fit.std_errors.values(), fit.log_likelihood]
    if not np.isfinite(numbers).all():
        raise inference.no_convergence()
    unit = {"periods_per_year": fit.observations_per_year} if problem.settings.per_period else {}
    warnings = (*problem.warnings, *fit_warnings.short_sample_warnings(fit.moves_fitted))
    return replace(fit, parameters={**fit.parameters, **unit}, warnings=warnings + fit.warnings)
