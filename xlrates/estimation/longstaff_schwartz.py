"""Longstaff and Schwartz's (1993) estimates: a GARCH variance, and then four moments."""

import math

import numpy as np
from scipy import optimize, signal

from xlrates.arrays import Floats
from xlrates.errors import InputError, NoSolutionError
from xlrates.estimation.estimators.diagnostics import FittedEquation
from xlrates.estimation.estimators.increments import require_enough
from xlrates.estimation.results import Problem, ShortRateFit
from xlrates.messages import Message

_FEWEST = 100
_LEAST_RATIO = 1.05  # of beta to alpha, under which the two factors are one


def fit_history(problem: Problem) -> ShortRateFit:
    """α and β are the lowest and highest V / r. The others match the means and the variances.

    A GARCH variance is an average, which never falls as low as the true one, so α comes out high.
    """
    problem.settings.allow_only((), problem.model_name, problem.method)
    r = problem.history.rates
    require_enough(r.size, _FEWEST)
    if r.min() <= 0:
        raise InputError(
            "The history has a rate of {rate:.3%}, but those of longstaff-schwartz are positive. "
            "Use vasicek, or leave those dates out.",
            rate=float(r.min()),
        )
    roots = np.sqrt(problem.dt)
    drift = np.column_stack([roots, roots * r[:-1]])
    moves = np.diff(r) / roots
    shocks = moves - drift @ np.linalg.lstsq(drift, moves, rcond=None)[0]
    v, log_likelihood, converged = _variances(r, shocks)
    alpha, beta = float((v / r).min()), float((v / r).max())
    spreads = beta**2 * r.var() - v.var(), v.var() - alpha**2 * r.var()
    if beta < _LEAST_RATIO * alpha or min(spreads) <= 0:
        raise NoSolutionError(
            "The variance of the history shows no second factor beside the rate. Use cir, which "
            "is this model with one factor."
        )
    means = beta * r.mean() - v.mean(), v.mean() - alpha * r.mean()
    delta = alpha * (alpha + beta) * means[0] / (2 * spreads[0])
    nu = beta * (alpha + beta) * means[1] / (2 * spreads[1])
    parameters = {
        "r0": r[-1], "v0": v[-1], "alpha": alpha, "beta": beta,
        "gamma": delta * means[0] / (alpha * (beta - alpha)), "delta": delta,
        "eta": nu * means[1] / (beta * (beta - alpha)), "nu": nu,
    }  # fmt: skip
    rough = Message(
        "These parameters give the history's mean and variance of the rate and of its variance. "
        "One by one they are rough, and have no standard errors: alpha and beta rest on two dates."
    )
    biased = Message(
        "`alpha` is biased upwards: on 30 simulated years it is typically 1 to 4 times the true "
        "value with daily rates, and 2 to 15 times with weekly or monthly ones. Five-year yields "
        "typically miss by 30 to 70 bp, and one in ten by 80 to 200 bp or more."
    )
    deviations = np.sqrt(v[:-1])
    target = r[1:] / roots / deviations
    return problem.result(
        parameters={key: float(value) for key, value in parameters.items()},
        std_errors={},
        log_likelihood=log_likelihood - float(np.log(roots).sum()),
        parameter_count=5,
        equations={"r": FittedEquation(target, shocks / deviations, np.arange(1, r.size), 2)},
        factors={"v": v},
        converged=converged,
        warnings=(rough, biased),
    )


def _variances(rates: Floats, shocks: Floats) -> tuple[Floats, float, bool]:
    """V / r follows a GARCH(1,1), so that V vanishes with the rate as the model's does."""
    squares = shocks**2 / rates[:-1]
    level = float(squares.mean())

    def ratios(x: Floats) -> Floats:
        persistence, news = x[0], x[0] * x[1]
        inputs = np.append(level, level * (1 - persistence) + news * squares)
        return signal.lfilter([1.0], [1.0, news - persistence], inputs)

    def cost(x: Floats) -> float:
        expected = ratios(x)[:-1]
        return float(np.mean(np.log(expected / level) + squares / expected))

    bounds = (0.0, 0.999), (0.0, 0.5)
    fits = (optimize.minimize(cost, start, bounds=bounds) for start in ((0.98, 0.03), (0.8, 0.15)))
    best = min(fits, key=lambda fit: fit.fun)
    constant = math.log(2 * math.pi * level) + float(np.log(rates[:-1]).mean())
    return ratios(best.x) * rates, -shocks.size / 2 * (best.fun + constant), bool(best.success)
