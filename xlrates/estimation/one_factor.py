"""One-factor models, with or without jumps, fitted to a history."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import NoSolutionError
from xlrates.estimation.estimators import fit_warnings, gmm, jumps, least_squares, likelihood
from xlrates.estimation.estimators.diagnostics import FittedEquation
from xlrates.estimation.estimators.increments import Moves, positive_rates, short_steps
from xlrates.estimation.estimators.inference import Estimate, no_convergence
from xlrates.estimation.estimators.jumps import Jumps
from xlrates.estimation.estimators.mean_reversion import Profile, dickey_fuller_p
from xlrates.estimation.estimators.transition_density import DIFFUSIONS, Coefficients, Diffusion
from xlrates.estimation.results import Coefficient, Problem, ShortRateFit
from xlrates.messages import Message

_LARGEST_ELASTICITY = 5.0
_STEEPEST = 2.0  # elasticity; Chan and others found 1.5
_VOLATILITY_SLACK = 0.15


class Solution(NamedTuple):
    diffusion: Diffusion
    moves: Moves
    estimate: Estimate  # the diffusion's free coefficients, then the jumps'
    warnings: tuple[Message, ...] = ()
    jumps_found: int | None = None

    @property
    def coefficients(self) -> Coefficients:
        return self.diffusion.coefficients(self.estimate.values)

    @property
    def jumps(self) -> Jumps | None:
        values = self.estimate.values[len(self.diffusion.free) :]
        return Jumps(*values) if len(values) else None


def fit_history(problem: Problem) -> ShortRateFit:
    history, settings = problem.history, problem.settings
    settings.allow_only(_applicable(problem), problem.model_name, problem.method)
    diffusion = _diffusion(problem)
    rates, warnings = history.rates, list[Message]()
    if diffusion.needs_positive_rates:
        rates, warnings = positive_rates(history, problem.model_name)
    solve = _solve_without_jumps if settings.jumps == "none" else _solve_with_jumps
    solution = solve(diffusion, Moves.of(rates, problem.dt), problem)
    diffusion, moves, estimate, *_ = solution
    if not np.isfinite(estimate.std_errors).all():
        raise no_convergence()
    if error := fit_warnings.reversion_error(diffusion, estimate):
        raise error

    parameters, std_errors = _named_parameters(solution)
    p_value = _reversion_p_value(solution, std_errors)
    warnings += (*solution.warnings, *_fit_warnings(solution, p_value, history.rates))
    c = solution.coefficients
    if settings.bias_correction:
        c = _without_bias(diffusion, c, moves)
        parameters["kappa"] = c.kappa
    if solution.jumps is None:
        log_density = diffusion.log_density(c, moves)
    else:
        log_density = jumps.log_density(diffusion, c, solution.jumps, moves)
    return problem.result(
        parameters={"r0": float(history.rates[-1]), **parameters},
        std_errors=std_errors,
        log_likelihood=float(log_density.sum()),
        parameter_count=len(estimate.values),
        equations={"r": _equation(diffusion, c, moves)},
        j_test=estimate.j_test,
        jumps_found=solution.jumps_found,
        warnings=tuple(warnings),
        reversion_p_value=p_value,
        coefficients=_coefficients(solution, c),
    )


def _coefficients(solution: Solution, c: Coefficients) -> dict[str, Coefficient]:
    """The coefficients of table 5.1 of Pérez Sicairos (2007), for a linear, reverting drift."""
    diffusion, dt = solution.diffusion, np.asarray(solution.moves.usual_dt)
    if "kappa" not in diffusion.free or diffusion.drift_power != 1:
        return {}

    def per_observation(c: Coefficients) -> Floats:
        time = diffusion.decayed_time(c.kappa, dt)
        return np.array([c.pull * time, 1 - c.kappa * time])

    fitted = solution.estimate.transformed(lambda x: per_observation(diffusion.coefficients(x)))
    coefficients = map(Coefficient, per_observation(c).tolist(), fitted.std_errors.tolist())
    return dict(zip(("kappa * theta", "1 - kappa"), coefficients, strict=True))


def _reversion_p_value(solution: Solution, std_errors: dict[str, float]) -> float | None:
    """A random walk's kappa is usually positive too, and its z is not normal."""
    c = solution.coefficients
    if "kappa" not in solution.diffusion.free:
        return None
    if solution.jumps is not None:
        return dickey_fuller_p(c.kappa / std_errors["kappa"])
    return Profile(replace(solution.diffusion, euler=False), solution.moves, c.elasticity).p_value


def _solve_without_jumps(diffusion: Diffusion, moves: Moves, problem: Problem) -> Solution:
    method, settings = problem.method, problem.settings
    robust = settings.std_errors == "robust"
    estimate = start = least_squares.fit_least_squares(diffusion, moves, robust and method == "ols")
    if settings.regression == "sqrt":
        estimate = least_squares.fit_square_root_regression(diffusion, moves, robust)
    elif method == "gmm":
        estimate = gmm.fit_moments(diffusion, moves, start, settings.lags)
    elif method == "mle":
        log_density, coefficients = diffusion.log_density, diffusion.coefficients
        estimate = likelihood.maximize(lambda x: log_density(coefficients(x), moves), start, robust)
    if (elasticity := diffusion.coefficients(estimate.values).elasticity) < 0:
        held = replace(diffusion, fixed={"elasticity": 0.0})
        solution = _solve_without_jumps(held, moves, problem)
        warning = Message(
            "The elasticity comes out at {elasticity:.3g}: the rate moved more when it was low. "
            "It is held at 0, which is vasicek, so that the model can be simulated.",
            elasticity=elasticity,
        )
        return solution._replace(warnings=(warning, *solution.warnings))
    if estimate.j_test is not None and fit_warnings.reversion_error(diffusion, estimate):
        exact = gmm.fit_moments(diffusion, moves, start, settings.lags, count=3)
        warning = Message(
            "With all four moment conditions, which the J test is for, GMM finds no mean "
            "reversion. These estimates drop the one that ties volatility to the rate. Compare "
            "with ckls."
        )
        return Solution(diffusion, moves, replace(exact, j_test=estimate.j_test), (warning,))
    return Solution(diffusion, moves, estimate)


def _solve_with_jumps(diffusion: Diffusion, moves: Moves, problem: Problem) -> Solution:
    short, warnings = short_steps(moves.dt)
    moves, settings = moves.select(short), problem.settings
    if settings.jumps == "likelihood":
        estimate = jumps.fit_by_likelihood(diffusion, moves, settings.std_errors == "robust")
        return Solution(diffusion, moves, estimate, tuple(warnings))
    is_jump, left_out = jumps.find_jumps(moves, settings)
    warnings += left_out
    calm = _solve_without_jumps(diffusion, moves.select(~is_jump), problem)
    if fit_warnings.reversion_error(diffusion, calm.estimate):
        raise NoSolutionError(
            "Without its jumps ({found}), the history shows no mean reversion to a usable level. "
            'Raise `jump_threshold`, try "jump_direction=both", or use a longer history.',
            found=int(is_jump.sum()),
        )
    warnings += (*calm.warnings, *jumps.threshold_warnings(calm.moves, settings.jump_threshold))
    estimate = jumps.with_sizes(calm.estimate, moves, is_jump)
    return Solution(diffusion, moves, estimate, tuple(warnings), int(is_jump.sum()))


def _fit_warnings(solution: Solution, p_value: float | None, rates: Floats) -> Iterator[Message]:
    diffusion, moves, estimate, *_ = solution
    c, jump = solution.coefficients, solution.jumps
    if p_value is not None:
        yield from fit_warnings.weak_reversion_warnings(p_value)
        pull = c.pull + (0 if jump is None else jump.jump_intensity * jump.jump_mean)
        level = float((pull / c.kappa) ** (1 / diffusion.drift_power))
        yield from fit_warnings.long_run_warnings(level, rates)
    if "elasticity" in diffusion.free and c.elasticity > _STEEPEST:
        yield Message(
            "With an elasticity of {elasticity:.3g}, volatility explodes above the rates in the "
            'history. Before simulating, hold it fixed with an option such as "elasticity=1".',
            elasticity=c.elasticity,
        )
    yield from fit_warnings.j_test_warnings(estimate.j_test)
    if jump is not None:
        return
    yield from fit_warnings.outlier_warnings(_equation(diffusion, c, moves).residuals, moves.after)
    residuals = diffusion.residuals(c, moves)
    ratio = float(np.sqrt(diffusion.variance(c, moves).sum() / (residuals @ residuals)))
    # With conditions to spare and fat tails, GMM's weights can discount the largest moves.
    if estimate.j_test is not None and ratio < 1 - _VOLATILITY_SLACK:
        yield Message(
            "GMM gives a volatility {shortfall:.0%} below that of the moves in the history, "
            "because it discounts the largest. For risk figures, use mle.",
            shortfall=1 - ratio,
        )


def _applicable(problem: Problem) -> list[str]:
    """Lists the settings that this fit uses."""
    name, method, jump_rule = problem.model_name, problem.method, problem.settings.jumps
    takes_jumps = name in ("vasicek", "cir") and (jump_rule != "likelihood" or method == "mle")
    applies = {
        "lags" if method == "gmm" else "std_errors": True,
        "bias_correction": name in ("vasicek", "cir", "ckls"),
        "elasticity": name == "ckls",
        "regression": (name, method) == ("cir", "ols"),
        "jumps": takes_jumps,
    }
    if takes_jumps and jump_rule == "threshold":
        applies |= dict.fromkeys(("jump_threshold", "jump_limit", "jump_direction"), True)
    return [setting for setting, does in applies.items() if does]


def _diffusion(problem: Problem) -> Diffusion:
    diffusion = replace(DIFFUSIONS[problem.model_name], euler=problem.settings.per_period)
    if problem.settings.elasticity is None:
        return diffusion
    given = checks.non_negative("elasticity", problem.settings.elasticity)
    at_most = Message("{most:g} or less", most=_LARGEST_ELASTICITY)
    checks.require("elasticity", given, given <= _LARGEST_ELASTICITY, at_most)
    return replace(diffusion, fixed={"elasticity": float(given)})


def _named_parameters(solution: Solution) -> tuple[dict[str, float], dict[str, float]]:
    """Returns the parameters under their names in the model, and their standard errors."""
    diffusion, estimate = solution.diffusion, solution.estimate

    def rows(values: Floats) -> dict[str, float]:
        c, named = diffusion.coefficients(values), {}
        if "kappa" in diffusion.free:
            named = {"kappa": c.kappa, "theta": c.pull / c.kappa}
        elif "pull" in diffusion.free:
            named = {"drift": c.pull}
        named["sigma"] = math.exp(c.log_sigma)
        if diffusion.name == "ckls":
            named["elasticity"] = c.elasticity
        return named | dict(zip(Jumps._fields, values[len(diffusion.free) :], strict=False))

    parameters = {name: float(value) for name, value in rows(estimate.values).items()}
    errors = estimate.transformed(lambda v: np.array(list(rows(v).values()))).std_errors.tolist()
    return parameters, {n: e for n, e in zip(parameters, errors, strict=True) if e > 0}


def _without_bias(diffusion: Diffusion, c: Coefficients, moves: Moves) -> Coefficients:
    """Takes the first-order bias, about 4 over the sample's length, off kappa. Theta stays."""
    step = c.kappa * moves.usual_dt
    discrete = 4 - 3 * step  # Kendall (1954)
    continuous = 2.5 + math.exp(step) + math.exp(2 * step) / 2  # Tang and Chen (2009)
    bias = (discrete if diffusion.euler else continuous) / float(moves.dt.sum())
    if bias >= c.kappa:
        raise NoSolutionError(
            "The history shows no mean reversion once the bias of {bias:.3g} is taken off kappa, "
            "{kappa:.3g}. Use a longer history, or remove `bias_correction`.",
            bias=bias,
            kappa=c.kappa,
        )
    return c._replace(kappa=float(c.kappa - bias), pull=c.pull * (1 - bias / c.kappa))


def _equation(diffusion: Diffusion, c: Coefficients, moves: Moves) -> FittedEquation:
    scale = moves.before**c.elasticity * np.sqrt(moves.dt / moves.usual_dt)
    residuals = diffusion.residuals(c, moves) / scale
    return FittedEquation(moves.after / scale, residuals, moves.ends, len(diffusion.free_drift))
