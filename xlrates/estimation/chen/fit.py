"""Chen's three factors, estimated as in Pérez Sicairos (2007), chapter 3."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from xlrates.arrays import Bools, Floats
from xlrates.errors import XLRatesError
from xlrates.estimation.chen import bootstrap, euler_system, sensitivity
from xlrates.estimation.chen.euler_system import FactorEquation, Held, Solution
from xlrates.estimation.chen.factors import Factors, find_averaging
from xlrates.estimation.estimators import fit_warnings, increments, least_squares
from xlrates.estimation.estimators.mean_reversion import Profile, dickey_fuller_p
from xlrates.estimation.estimators.transition_density import DIFFUSIONS
from xlrates.estimation.results import Coefficient, Problem, ShortRateFit
from xlrates.messages import Message

_FEWEST_MOVES = 30
_COVARIANCES = 6
_COARSE = 0.25  # a speed per step at which Euler's differs from the continuous one by 15%
_SAME_SHOCK = 0.95
_OPTIONS = ("burn_in", "kappa_r", "constrain", "theta_weighting")
_DERIVING_OPTIONS = ("averaging", "window", "bootstrap")
_METHOD_OPTIONS: dict[str, tuple[str, ...]] = {"3sls": ("iterate",), "fiml": (), "gmm": ("lags",)}
_DRIFT_ROWS = ("kappa", "kappa_r", "nu", "theta_bar", "mu", "sigma_bar")
_COEFFICIENTS = ("kappa", "1 - kappa_r", "nu * theta_bar", "1 - nu", "mu * sigma_bar", "1 - mu")
_LEVELS = ("kappa / kappa_r", "theta_bar", "sigma_bar")
_BLOCK_ORDER = (
    "r0", "kappa", "gamma", "theta0", "nu", "theta_bar", "zeta", "sigma0", "mu", "sigma_bar", "eta",
    "kappa_r", "rho_wv", "rho_wu", "rho_vu",
)  # fmt: skip


def fit_history(problem: Problem) -> ShortRateFit:
    method, settings, is_derived = problem.method, problem.settings, problem.factors is None
    options = _OPTIONS + _DERIVING_OPTIONS if is_derived else _OPTIONS
    settings.allow_only(options + _METHOD_OPTIONS[method], problem.model_name, method)
    rates, warnings = increments.positive_rates(problem.history, problem.model_name)
    # The derived theta follows the rate, so even a random walk seems to revert to it.
    p_value = _random_walk_p(increments.Moves.of(rates, problem.dt))
    fit = _fit_rates(problem, rates)
    warnings += fit_warnings.weak_reversion_warnings(p_value)
    if settings.bootstrap and is_derived:
        fit = _with_resampled_errors(fit, problem, rates)
    rate = fit.equations["r"]
    warnings += fit_warnings.outlier_warnings(rate.residuals, rates[rate.positions])
    warnings += (*_scale_warnings(fit, problem), *fit.warnings)
    if is_derived:
        refit = partial(_fit_rates, problem, rates)
        averaging = find_averaging(settings, len(rates), _FEWEST_MOVES)
        warnings += sensitivity.convention_warnings(refit, averaging, settings.per_period)
    return replace(fit, warnings=tuple(warnings), reversion_p_value=p_value)


def _random_walk_p(moves: increments.Moves) -> float:
    """The larger of Dickey and Fuller's p-value and that of a CIR fit, so that both fits agree.

    CIR's allows for large moves at extreme rates, which make the plain test reject too often.
    """
    plain = dickey_fuller_p(least_squares.dickey_fuller_z(moves))
    return max(plain, Profile(DIFFUSIONS["cir"], moves, 0.5).p_value)


def _fit_rates(problem: Problem, rates: Floats, **changes: Any) -> ShortRateFit:
    """Fits these rates in place of the history's, with any `changes` to the settings."""
    problem = problem._replace(settings=replace(problem.settings, **changes))
    if problem.factors is not None:
        factors, burn_in = Factors(rates, **problem.factors), problem.settings.burn_in or 0
    else:
        averaging = find_averaging(problem.settings, len(rates), _FEWEST_MOVES)
        factors = averaging.factors(rates, problem.dt, problem.model_name == "chen-affine")
        burn_in = averaging.burn_in
    used, left_out = increments.short_steps(problem.dt)
    used[:burn_in] = False
    is_flat = used & (factors.sigma[:-1] <= 1e-6 * factors.sigma.max())
    if is_flat.any():
        flat = Message(
            "This fit leaves out the moves at which sigma is zero because the rate stood still "
            "({count}). A longer `burn_in` or `window` avoids them.",
            count=int(is_flat.sum()),
        )
        left_out.append(flat)
    fit = fit_factors(problem, factors, used & ~is_flat)
    return replace(fit, warnings=(*left_out, *fit.warnings))


def _with_resampled_errors(fit: ShortRateFit, problem: Problem, rates: Floats) -> ShortRateFit:
    """θ and σ are derived anew from each history, which the system's errors do not allow for."""
    estimates = []
    for history in bootstrap.resampled_rates(rates, problem.dt, problem.settings.bootstrap):
        with contextlib.suppress(XLRatesError, np.linalg.LinAlgError, ArithmeticError):
            again = _fit_rates(problem, history, constrain=False)
            values = [again.parameters[name] for name in fit.std_errors]
            estimates.append(values + [each.value for each in again.coefficients.values()])
    usable = [each for each in estimates if np.isfinite(each).all()]
    if 2 * len(usable) < problem.settings.bootstrap:
        warning = Message(
            "Most histories like this one cannot be fitted, so the standard errors take theta and "
            "sigma as observed, and are too small."
        )
        return replace(fit, warnings=(*fit.warnings, warning))
    spreads = iter(bootstrap.robust_std_dev(np.array(usable)).tolist())
    errors = {name: max(next(spreads), error) for name, error in fit.std_errors.items()}
    coefficients = {}
    for (name, (value, error)), spread in zip(fit.coefficients.items(), spreads, strict=True):
        coefficients[name] = Coefficient(value, max(spread, error) if error else 0.0)
    return replace(fit, std_errors=errors, coefficients=coefficients)


def fit_factors(problem: Problem, factors: Factors, used: Bools) -> ShortRateFit:
    """Estimates the three equations on given factors, over the moves marked `used`."""
    increments.require_enough(int(used.sum()), _FEWEST_MOVES)
    rates, constrain = problem.history.rates, problem.settings.constrain
    equations = euler_system.factor_equations(problem, factors, used)
    free = solution = euler_system.solve(equations, problem)
    while constrain and any(solution.unusable()):
        pairs = zip(equations, solution.unusable(), strict=True)
        equations = [replace(e, held=Held(e.held + is_unusable)) for e, is_unusable in pairs]
        solution = euler_system.solve(equations, problem)

    rows = _drift_rows(solution)
    rows |= _noise_rows(solution.residuals, is_affine=problem.model_name == "chen-affine")
    today = {"r0": rates[-1], "theta0": factors.theta[-1], "sigma0": factors.sigma[-1]}
    rows |= {name: Coefficient(value, 0.0) for name, value in today.items()}
    names = [name for name in _BLOCK_ORDER if name in rows]
    fitted = map(FactorEquation.fitted, equations, solution.residuals.T)
    warnings = [*_constraint_warnings(free, solution, constrain), *_warnings(solution)]
    if not any(solution.unusable()):
        level = rows["theta_bar"].value * rows["kappa"].value / rows["kappa_r"].value
        warnings += fit_warnings.long_run_warnings(level, rates)
    return problem.result(
        parameters={name: float(rows[name].value) for name in names},
        std_errors={n: float(rows[n].std_error) for n in names if rows[n].std_error > 0},
        log_likelihood=solution.log_likelihood(),
        parameter_count=sum(equation.width for equation in equations) + _COVARIANCES,
        equations=dict(zip(Factors._fields, fitted, strict=True)),
        factors={"theta": factors.theta, "sigma": factors.sigma},
        converged=solution.converged,
        j_test=solution.drift.j_test,
        warnings=tuple(warnings),
        coefficients=_coefficients(solution, equations[0].moves.usual_dt),
    )


def _coefficients(solution: Solution, dt: float) -> dict[str, Coefficient]:
    """C(1) to C(6) of annex A.1."""
    values, errors = solution.drift.values * dt, solution.drift.std_errors * dt
    values[1::2] = 1 - values[1::2]
    return dict(zip(_COEFFICIENTS, map(Coefficient, values.tolist(), errors.tolist()), strict=True))


def _speeds_and_levels(drift: Floats) -> Floats:
    kappa, kappa_r, theta_pull, nu, sigma_pull, mu = drift
    return np.array([kappa, kappa_r, nu, theta_pull / nu, mu, sigma_pull / mu])


def _drift_rows(solution: Solution) -> dict[str, Coefficient]:
    named = solution.drift.transformed(_speeds_and_levels)
    errors = named.std_errors
    errors[1::2][[equation.held > Held.NOTHING for equation in solution.equations]] = 0
    return dict(zip(_DRIFT_ROWS, map(Coefficient, named.values, errors), strict=True))


def _noise_rows(residuals: Floats, is_affine: bool) -> dict[str, Coefficient]:
    """The residuals' standard deviations and correlations, with their standard errors."""
    count, sds = len(residuals), residuals.std(axis=0, ddof=1)
    standard = (residuals - residuals.mean(axis=0)) / residuals.std(axis=0)
    errors = sds * (standard**2).std(axis=0) / (2 * math.sqrt(count))
    rows = dict(zip(("gamma", "zeta", "eta"), map(Coefficient, sds, errors), strict=True))
    if is_affine:
        return {name: rows[name] for name in ("zeta", "eta")}
    pairs = combinations(standard.T, 2)
    for name, (x, y) in zip(("rho_wv", "rho_wu", "rho_vu"), pairs, strict=True):
        rho = float(np.mean(x * y))
        rows[name] = Coefficient(rho, np.std(x * y - rho * (x**2 + y**2) / 2) / math.sqrt(count))
    return rows


def _constraint_warnings(free: Solution, final: Solution, constrain: bool) -> Iterator[Message]:
    values = _speeds_and_levels(free.drift.values)
    for index, is_unusable in enumerate(free.unusable()):
        speed, level = _DRIFT_ROWS[2 * index : 2 * index + 2]
        estimates = f"{speed} = {values[2 * index]:.4g}, {level} = {values[2 * index + 1]:.4g}"
        held = final.equations[index].held
        if held > free.equations[index].held:
            yield Message(
                "{factor} shows no mean reversion to a usable level ({found}), so this constrained "
                'estimate holds {held} fixed. Use a longer history, or see "constrain=false".',
                found=estimates,
                factor=Factors._fields[index],
                held=f"{speed}, {level}" if held > Held.LEVEL else _LEVELS[index],
            )
        elif is_unusable and not constrain:
            yield Message(
                "{factor} shows no mean reversion to a usable level ({found}), so do not simulate "
                'this estimate. Remove "constrain=false" for one that can be.',
                found=estimates,
                factor=Factors._fields[index],
            )


def _warnings(solution: Solution) -> Iterator[Message]:
    if not solution.converged:
        yield Message(
            "The iterations did not converge, so these are the estimates of their first pass. Try "
            "another method or averaging."
        )
    yield from fit_warnings.j_test_warnings(solution.drift.j_test)
    # θ is computed from r. A system gains likelihood by making their residuals coincide.
    if (correlation := float(np.asarray(np.corrcoef(solution.residuals.T))[0, 1])) > _SAME_SHOCK:
        yield Message(
            "The rate and theta come out with almost the same shock (correlation {rho:.3f}), so "
            "kappa reflects the averaging and not the market. Use another averaging, or cir.",
            rho=correlation,
        )


def _scale_warnings(fit: ShortRateFit, problem: Problem) -> Iterator[Message]:
    ratio = float(np.mean(fit.equations["r"].residuals ** 2) / np.median(problem.dt))
    # With no gamma to absorb it, a sigma on another scale would go into every simulation.
    if problem.model_name == "chen-affine" and problem.factors is not None and not 0.5 < ratio < 2:
        yield Message(
            "The variance of the rate's moves is {ratio:.3g} times sigma. In chen-affine, sigma "
            "is that variance, per year or, with per_period=true, per observation. Check its unit.",
            ratio=ratio,
        )
    fastest = max(("kappa_r", "nu", "mu"), key=fit.parameters.__getitem__)
    step = fit.parameters[fastest] / fit.observations_per_year
    if step > _COARSE and not problem.settings.per_period:
        yield Message(
            "{name} closes {step:.0%} of a gap in one observation, too much for parameters per "
            'year. Add "per_period=true", so that simulations take the steps that were fitted.',
            name=fastest,
            step=step,
        )
