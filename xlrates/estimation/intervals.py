"""Confidence intervals for a short-rate model that hold on histories of a few half-lives."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from statistics import NormalDist
from typing import Any

import numpy as np
from scipy.special import stdtrit

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.entry_points import entry_point
from xlrates.errors import NoSolutionError
from xlrates.estimation.estimators.increments import Moves, positive_rates
from xlrates.estimation.estimators.mean_reversion import Profile, critical_ratios
from xlrates.estimation.estimators.transition_density import DIFFUSIONS
from xlrates.estimation.fit import read_problem, solve
from xlrates.estimation.results import RATE_SPEEDS, ShortRateFit
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.results import Result
from xlrates.tables import Rows, Table

_GRID = 100  # values of κ, closer together near zero, where θ runs furthest
# θ's likelihood ratio converges later than κ's, so it is tested as on this share of the span.
_THETA_SPAN = 0.25
_POSITIVE = ("sigma", "gamma", "zeta", "eta")
_SPEED_OF = {"theta_bar": "nu", "sigma_bar": "mu"}
_NO_LEVEL = Message("Without mean reversion there is no long-run level. Use a longer history.")


@dataclass(frozen=True)
class Interval:
    """The confidence interval of one parameter, in that parameter's unit.

    Attributes
    ----------
    estimate
        The point estimate, or None where the history gives none.
    lower, upper
        The ends. One that the data do not bound is infinite.
    note
        Why an end is infinite, or what else to know about the interval.
    """

    estimate: float | None
    lower: float
    upper: float
    note: str = ""


class Intervals(Result, dict[str, Interval]):
    """A dict of each parameter's `Interval`, with a table.

    Parameters
    ----------
    intervals
        The intervals, by the name of the parameter.
    """

    def __init__(self, intervals: Mapping[str, Interval]) -> None:
        super().__init__(intervals)

    def as_table(self) -> Table:
        columns = {f.name: [getattr(i, f.name) for i in self.values()] for f in fields(Interval)}
        return Table({"parameter": list(self), **columns})

    def as_block(self) -> Rows:
        """The table for a sheet, whose cells hold words in place of None and infinity."""
        words = {None: "undefined", math.inf: "unbounded", -math.inf: "unbounded"}
        return [[words.get(cell, cell) for cell in row] for row in self.as_table().rows()]

    def _figures(self) -> Iterator[tuple[str, Any]]:
        return ((name, f"[{each.lower:.4g}, {each.upper:.4g}]") for name, each in self.items())


@entry_point
def short_rate_intervals(
    history: Any, model_name: str, confidence: float = 0.95, **settings: Any
) -> Intervals:
    """Calculates confidence intervals for a short-rate model that hold on short histories.

    Each kappa is tested against the simulated distribution of the likelihood ratio at that kappa
    (Hansen, 1999). Theta's interval holds the theta of every pair that is not rejected (Fieller,
    1954). Sigma's is on a log scale, and the others use Student's t on their standard errors.

    Parameters
    ----------
    history : Series, DataFrame, array, list or path
        Dated short rates in any order, or rates alone, oldest first, with `periods_per_year`. Their
        unit is inferred unless `units` is given, and missing rates are left out.
    model_name : str
        As in `fit_short_rate`, except "longstaff-schwartz".
    confidence : float
        The confidence level, as 0.95 or 95.
    **settings
        The keywords of `fit_short_rate`.

    Returns
    -------
    Intervals
        A dict of each parameter's `Interval`, in decimals per year unless `per_period` is set.

    Examples
    --------
    >>> from statsmodels.datasets import macrodata
    >>> from xlrates import estimation
    >>> bills = macrodata.load_pandas().data["tbilrate"] / 100
    >>> kappa = estimation.short_rate_intervals(bills, "vasicek", periods_per_year=4)["kappa"]
    >>> round(kappa.lower, 2), round(kappa.estimate, 2), round(kappa.upper, 2)
    (0.0, 0.17, 0.59)
    """
    level = checks.confidence_level("confidence", confidence)
    name = choose("model_name", model_name, (*DIFFUSIONS, "chen", "chen-affine"))
    problem = read_problem(history, name, **settings)
    history, held = problem.history, problem.settings.elasticity
    has_kappa = name in DIFFUSIONS and "kappa" in DIFFUSIONS[name].free
    try:
        fit = solve(problem)
        estimates, wald = fit.parameters, _wald_intervals(fit, level)
    except NoSolutionError:
        # A history with no mean reversion has no estimate, but still bounds kappa and sigma.
        if not has_kappa or (name == "ckls" and held is None):
            raise
        estimates, wald = {}, {}
    if name not in DIFFUSIONS:
        return Intervals(_chen_intervals(fit, wald, level, is_derived=problem.factors is None))
    if not has_kappa:
        return Intervals(wald)
    diffusion = DIFFUSIONS[name]
    elasticity = estimates.get("elasticity", diffusion.fixed.get("elasticity", held or 0.0))
    is_positive = elasticity or diffusion.drift_power != 1
    rates = positive_rates(history, name)[0] if is_positive else history.rates
    with np.errstate(all="ignore"):
        profile = Profile(diffusion, Moves.of(rates, problem.dt), elasticity)
        profiled = _drift_intervals(profile, estimates, level)
        if "elasticity" not in wald:
            profiled["sigma"] = _sigma_interval(profile, profiled["kappa"], estimates, level)
    return Intervals(profiled | {name: each for name, each in wald.items() if name not in profiled})


def _drift_intervals(
    profile: Profile, estimates: Mapping[str, float], level: float
) -> dict[str, Interval]:
    """θ's interval holds the θ of every likely enough pair, which is Fieller's (1954) in effect."""
    best = max(profile.best, 0.0)
    low, high = _beyond(profile, best, level, -1), _beyond(profile, best, level, 1)
    kappas = np.unique([*(low + (high - low) * np.linspace(0, 1, _GRID) ** 2), best])
    points = [profile.at(kappa) for kappa in kappas.tolist()]
    ratios = np.array(list(map(profile.ratio, points)))
    slack = critical_ratios(kappas * profile.span, level) - ratios
    inside = np.flatnonzero((slack >= 0) | (kappas == best))
    lower, upper = _crossing(kappas, slack, inside[0], -1), _crossing(kappas, slack, inside[-1], 1)
    kappa, theta = estimates.get("kappa", best), estimates.get("theta")
    upper = math.inf if upper >= profile.fastest else upper
    if not lower > 0:
        speed = Interval(kappa, 0.0, max(upper, kappa), _no_reversion(profile.p_value))
        return {"kappa": speed, "theta": Interval(theta, -math.inf, math.inf, _NO_LEVEL)}
    slack = critical_ratios(kappas * profile.span * _THETA_SPAN, level) - ratios
    is_likely = ((slack >= 0) & (kappas > 0)) | (kappas == best)
    _, pulls, variances, _ = np.array(points)[is_likely].T
    count, slack = len(profile.moves), slack[is_likely].clip(min=0)
    margin = np.sqrt(count * variances * np.expm1(slack * profile.inflation / count))
    ends = np.ravel(np.array([pulls - margin, pulls + margin]) / kappas[is_likely])
    ends = np.append(ends, ends[0] if theta is None else theta)
    speed = Interval(kappa, min(lower, kappa), max(upper, kappa))
    return {"kappa": speed, "theta": Interval(theta, float(ends.min()), float(ends.max()))}


def _beyond(profile: Profile, best: float, level: float, side: int) -> float:
    """A κ outside its interval, to one `side` of the `best`, or else that end of its range."""
    widest = float(critical_ratios(np.array([0.0, 2.5]), level).max())
    step = side * math.sqrt(2 * best * profile.span + 4) / profile.span
    while 0 < best + step < profile.fastest and profile.ratio(profile.at(best + step)) <= widest:
        step *= 1.5
    return min(max(best + step, 0.0), profile.fastest)


def _crossing(kappas: Floats, slack: Floats, last: int, side: int) -> float:
    """Interpolates the κ at which `slack` turns negative, to one `side` of the point `last`."""
    beyond = last + side
    if not 0 <= beyond < kappas.size:
        return float(kappas[last])
    share = max(slack[last], 0.0) / (max(slack[last], 0.0) - slack[beyond])
    return float(kappas[last] + share * (kappas[beyond] - kappas[last]))


def _sigma_interval(
    profile: Profile, kappa: Interval, estimates: Mapping[str, float], level: float
) -> Interval:
    """On the log scale. It widens with the kurtosis of the moves and the uncertainty of κ."""
    squares, best = profile.residuals**2, max(profile.best, 0.0)
    kurtosis = max(float(np.mean(squares**2) / np.mean(squares) ** 2), 3.0)
    sigma = estimates.get("sigma") or profile.at(best).sigma
    noise = _t_quantile(level, squares.size) * math.sqrt((kurtosis - 1) / (4 * squares.size))
    ends = [profile.at(min(end, profile.fastest)).sigma for end in (kappa.lower, kappa.upper)]
    low, high = (math.hypot(noise, math.log(end / profile.at(best).sigma)) for end in ends)
    upper = sigma * math.exp(high) if math.isfinite(kappa.upper) else math.inf
    return Interval(sigma, sigma * math.exp(-low), upper)


def _wald_intervals(fit: ShortRateFit, level: float) -> dict[str, Interval]:
    intervals, critical = {}, _t_quantile(level, fit.moves_fitted)
    for name, error in fit.std_errors.items():
        value, margin = fit.parameters[name], critical * error
        if name in _POSITIVE:
            factor = math.exp(min(margin / value, 50))
            intervals[name] = Interval(value, value / factor, value * factor)
        elif name.startswith("rho"):
            intervals[name] = Interval(value, max(value - margin, -1.0), min(value + margin, 1.0))
        else:
            intervals[name] = Interval(value, value - margin, value + margin)
    return intervals


def _chen_intervals(
    fit: ShortRateFit, wald: dict[str, Interval], level: float, is_derived: bool
) -> dict[str, Interval]:
    derived = Message(
        "This takes theta and sigma as derived from the rate, and they are not the true factors."
    )
    held = Message("Held fixed by the fit: the history does not determine it.")
    is_walk = (fit.reversion_p_value or 0.0) >= 1 - level
    rows = {}
    for name, value in fit.parameters.items():
        speed = wald.get(_SPEED_OF.get(name, ""))
        if name in _SPEED_OF and (is_walk or speed is None or speed.lower <= 0):
            rows[name] = Interval(value, -math.inf, math.inf, _NO_LEVEL)
        elif name in wald:
            rows[name] = replace(wald[name], note=derived if is_derived else "")
            if name in RATE_SPEEDS:
                rows[name] = _matching_p_value(fit, name, rows[name], level)
        elif not name.endswith("0"):
            rows[name] = Interval(value, -math.inf, math.inf, held)
    return rows


def _matching_p_value(fit: ShortRateFit, name: str, speed: Interval, level: float) -> Interval:
    """Makes a speed's interval hold zero exactly when its p-value does not reject zero."""
    if (p_value := fit.p_value(name)) >= 1 - level:
        return replace(speed, lower=min(speed.lower, 0.0), note=_no_reversion(p_value))
    if speed.lower > 0:
        return speed
    # Student's t reaches a little further than the normal law of the p-value.
    margin = NormalDist().inv_cdf((1 + level) / 2) * fit.std_errors[name]
    return replace(speed, lower=fit.parameters[name] - margin)


def _no_reversion(p_value: float) -> Message:
    return Message("Mean reversion is not significant (p = {p:.2g}).", p=p_value)


def _t_quantile(level: float, count: int) -> float:
    return float(stdtrit(max(count - 3, 1), (1 + level) / 2))
