"""Confidence intervals for a short-rate model that hold on histories of a few half-lives."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from xlrates import checks, data
from xlrates.arrays import Floats
from xlrates.errors import NoSolutionError
from xlrates.estimation.estimators.frequency import find_sampling
from xlrates.estimation.estimators.increments import Moves, positive_rates
from xlrates.estimation.estimators.mean_reversion import Point, Profile, critical_ratios
from xlrates.estimation.estimators.transition_density import DIFFUSIONS
from xlrates.estimation.fit import MODELS, fit_short_rate
from xlrates.estimation.results import RATE_SPEEDS, ShortRateFit
from xlrates.messages import Message
from xlrates.names import choose

_GRID = 100  # values of κ, closer together near zero, where θ runs furthest
_THETA_SPAN = 0.25  # θ's ratio nears the normal law later than κ's, as if on so short a history
_POSITIVE = ("sigma", "gamma", "zeta", "eta")
_SPEED_OF = {"theta_bar": "nu", "sigma_bar": "mu"}


@dataclass(frozen=True)
class Interval:
    """An end that the data do not bound is infinite."""

    estimate: float | None  # None where the history gives none
    lower: float
    upper: float
    note: str = ""


def short_rate_intervals(
    history: Any, model_name: str, confidence: float = 0.95, **settings: Any
) -> dict[str, Interval]:
    """By parameter, per year, around the estimates of `fit_short_rate`, whose keywords it takes."""
    level = checks.confidence_level("confidence", confidence)
    name, history = choose("model_name", model_name, MODELS), data.read_history(history)
    has_kappa = name in DIFFUSIONS and "kappa" in DIFFUSIONS[name].free
    try:
        fit: ShortRateFit | None = fit_short_rate(history, name, **settings)
    except NoSolutionError:
        # A history with no mean reversion has no estimate, but still bounds kappa and sigma.
        if not has_kappa or (name == "ckls" and settings.get("elasticity") is None):
            raise
        fit = None
    found = {} if fit is None else _from_errors(fit, level)
    if not has_kappa:
        assert fit is not None
        is_derived = settings.get("factors") is None
        return found if name in DIFFUSIONS else _of_factors(fit, found, level, is_derived)
    diffusion, estimates = DIFFUSIONS[name], dict(fit.parameters) if fit else {}
    elasticity = estimates.get("elasticity", diffusion.fixed.get("elasticity"))
    elasticity = settings["elasticity"] if elasticity is None else elasticity
    is_positive = elasticity or diffusion.drift_power != 1
    rates = positive_rates(history, name)[0] if is_positive else history.rates
    sampling = find_sampling(len(rates), history.dates, settings.get("periods_per_year"))
    moves = Moves.of(rates, sampling.steps / sampling.periods_per_year)
    with np.errstate(all="ignore"):
        profile = Profile(diffusion, moves, elasticity)
        own = _of_reversion(profile, estimates, level)
        if "elasticity" not in found:
            own["sigma"] = _of_sigma(profile, own["kappa"], estimates.get("sigma"), level)
    return own | {name: each for name, each in found.items() if name not in own}


def _of_reversion(
    profile: Profile, estimates: dict[str, float], level: float
) -> dict[str, Interval]:
    """θ's interval holds the θ of every likely enough pair, which is Fieller's (1954) in effect."""
    best = max(profile.best, 0.0)
    low, high = _bracket(profile, best, level)
    kappas = np.unique([*(low + (high - low) * np.linspace(0, 1, _GRID) ** 2), best])
    points = [profile.at(kappa) for kappa in kappas.tolist()]
    ratios = np.array(list(map(profile.ratio, points)))
    slack = critical_ratios(kappas * profile.span, level) - ratios
    inside = np.flatnonzero((slack >= 0) | (kappas == best))
    lower, upper = (_crossing(kappas, slack, *at) for at in ((inside[0], -1), (inside[-1], 1)))
    kappa, theta = estimates.get("kappa", best), estimates.get("theta")
    upper = math.inf if upper >= profile.fastest else upper
    if lower > 0:
        slack = critical_ratios(kappas * profile.span * _THETA_SPAN, level) - ratios
        likely = np.flatnonzero(((slack >= 0) & (kappas > 0)) | (kappas == best))
        ends = _theta_ends(profile, kappas[likely], [points[at] for at in likely], slack[likely])
        ends = np.append(ends, ends[0] if theta is None else theta)
        return {
            "kappa": Interval(kappa, min(lower, kappa), max(upper, kappa)),
            "theta": Interval(theta, float(ends.min()), float(ends.max())),
        }
    no_level = Message("Without mean reversion there is no long-run level. Use a longer history.")
    return {
        "kappa": Interval(kappa, 0.0, max(upper, kappa), _no_reversion(profile.p_value)),
        "theta": Interval(theta, -math.inf, math.inf, no_level),
    }


def _bracket(profile: Profile, best: float, level: float) -> tuple[float, float]:
    """Two values of κ outside its interval, or else the ends of its range."""
    widest = float(critical_ratios(np.array([0.0, 2.5]), level).max())
    ends = []
    for side in (-1, 1):
        step = math.sqrt(2 * best * profile.span + 4) / profile.span
        while 0 < best + side * step < profile.fastest:
            if profile.ratio(profile.at(best + side * step)) > widest:
                break
            step *= 1.5
        ends.append(min(max(best + side * step, 0.0), profile.fastest))
    return ends[0], ends[1]


def _crossing(kappas: Floats, slack: Floats, last: int, side: int) -> float:
    beyond = last + side
    if not 0 <= beyond < kappas.size:
        return float(kappas[last])
    share = max(slack[last], 0.0) / (max(slack[last], 0.0) - slack[beyond])
    return float(kappas[last] + share * (kappas[beyond] - kappas[last]))


def _theta_ends(profile: Profile, kappas: Floats, points: list[Point], slack: Floats) -> Floats:
    _, pulls, variances, _ = np.array(points).T
    count = len(profile.moves)
    reach = np.sqrt(count * variances * np.expm1(slack.clip(min=0) * profile.inflation / count))
    return np.concatenate([(pulls - reach) / kappas, (pulls + reach) / kappas])


def _of_sigma(profile: Profile, kappa: Interval, estimate: float | None, level: float) -> Interval:
    """On the log scale, as wide as the moves' own kurtosis and the doubt about κ ask."""
    squares, best = profile.residuals**2, max(profile.best, 0.0)
    kurtosis = max(float(np.mean(squares**2) / np.mean(squares) ** 2), 3.0)
    sigma = estimate or profile.at(best).sigma
    noise = _critical(level, squares.size) * math.sqrt((kurtosis - 1) / (4 * squares.size))
    low, high = (
        math.hypot(
            noise, math.log(profile.at(min(end, profile.fastest)).sigma / profile.at(best).sigma)
        )
        for end in (kappa.lower, kappa.upper)
    )
    upper = sigma * math.exp(high) if math.isfinite(kappa.upper) else math.inf
    return Interval(sigma, sigma * math.exp(-low), upper)


def _from_errors(fit: ShortRateFit, level: float) -> dict[str, Interval]:
    found, critical = {}, _critical(level, fit.moves_fitted)
    for name, error in fit.std_errors.items():
        value, reach = fit.parameters[name], critical * error
        if name in _POSITIVE:
            factor = math.exp(min(reach / value, 50))
            found[name] = Interval(value, value / factor, value * factor)
        elif name.startswith("rho"):
            found[name] = Interval(value, max(value - reach, -1.0), min(value + reach, 1.0))
        else:
            found[name] = Interval(value, value - reach, value + reach)
    return found


def _of_factors(
    fit: ShortRateFit, found: dict[str, Interval], level: float, is_derived: bool
) -> dict[str, Interval]:
    derived = Message(
        "For theta and sigma as derived from the rate, which are not the true factors."
    )
    no_level = Message("Without mean reversion there is no long-run level. Use a longer history.")
    held = Message("Held fixed by the fit: the history does not determine it.")
    is_walk = (fit.reversion_p_value or 0.0) >= 1 - level
    rows = {}
    for name, value in fit.parameters.items():
        speed = found.get(_SPEED_OF.get(name, ""))
        if name in _SPEED_OF and (is_walk or speed is None or speed.lower <= 0):
            rows[name] = Interval(value, -math.inf, math.inf, no_level)
        elif name in found:
            rows[name] = replace(found[name], note=derived if is_derived else "")
            if name in RATE_SPEEDS:
                rows[name] = _as_its_test_says(fit, name, rows[name], level)
        elif not name.endswith("0"):
            rows[name] = Interval(value, -math.inf, math.inf, held)
    return rows


def _as_its_test_says(fit: ShortRateFit, name: str, speed: Interval, level: float) -> Interval:
    """The interval of a speed of the rate holds zero just when its p-value does not reject it."""
    if (p_value := fit.p_value(name)) >= 1 - level:
        return replace(speed, lower=min(speed.lower, 0.0), note=_no_reversion(p_value))
    if speed.lower > 0:
        return speed
    # Student's t reaches a little further than the normal law of the p-value.
    reach = NormalDist().inv_cdf((1 + level) / 2) * fit.std_errors[name]
    return replace(speed, lower=fit.parameters[name] - reach)


def _no_reversion(p_value: float) -> Message:
    return Message("Mean reversion cannot be told from none (p = {p:.2g}).", p=p_value)


def _critical(level: float, count: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(max(count - 3, 1), (1 + level) / 2))
