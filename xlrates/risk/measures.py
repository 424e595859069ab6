"""Value at risk and expected shortfall of a book, by issuer and as a whole."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xlrates import checks, limits
from xlrates.arrays import Dates, Floats
from xlrates.findings import Finding
from xlrates.market.history import Window
from xlrates.messages import Message
from xlrates.portfolio.portfolio import By, Portfolio, portfolio_of
from xlrates.portfolio.pricers.pricer import Groups
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.portfolio.valuation import Valuation
from xlrates.risk import tails
from xlrates.risk.quality.review import Review
from xlrates.risk.scenarios.methods import covariance, make_scenarios, require_enough
from xlrates.risk.scenarios.windows import window_of, window_remarks
from xlrates.risk.tail_screen import tail_losses

USUAL_LEVEL = 0.99  # at which the worst window is chosen, where no confidence is given


@dataclass(frozen=True)
class Risk:
    """In currency. A loss is positive."""

    value: float
    var: float
    es: float

    def figures(self, capital: float | None = None) -> dict[str, float | None]:
        """The three amounts, then the VaR and the ES as shares of the value and of `capital`."""
        amounts = {"var": self.var, "es": self.es}
        wholes = {"value": self.value} | ({"capital": capital} if capital else {})
        shares = {
            f"{measure}_share_of_{name}": share(amount, whole)
            for name, whole in wholes.items()
            for measure, amount in amounts.items()
        }
        return {"value": self.value, **amounts, **shares}


@dataclass(frozen=True)
class BookRisk(Risk):
    """The diversified risk of the whole book, with each issuer's own."""

    issuers: dict[str, Risk]
    scenarios: int
    warnings: tuple[Message, ...]
    findings: tuple[Finding, ...] = ()  # about the bonds

    @property
    def summed(self) -> Risk:
        """As if every issuer had its bad day at once."""
        parts = self.issuers.values()
        return Risk(self.value, sum(part.var for part in parts), sum(part.es for part in parts))


@dataclass(frozen=True, eq=False)
class ScenarioLosses:
    total: Floats
    issuers: dict[str, Floats]
    dates: Dates | None  # None for random scenarios
    groups: dict[str, Floats] = field(default_factory=dict)  # those that `by` names


def value_at_risk(
    bonds: Any,
    curves: Any = None,
    confidence: float = 0.99,
    method: str = "historical",
    horizon: int = 1,
    settings: Settings = DEFAULTS,
) -> BookRisk:
    """The VaR and ES over `horizon` rows of `curves`.

    `bonds` and `curves` are the tables of `xlrates.data`, or anything that its readers take.
    `bonds` may be a `Portfolio` in place of both, here and in the other functions of risk.
    Curves that could make the figure materially wrong are refused, unless `settings.strict` is off.
    """
    level = checks.confidence_level("confidence", confidence)
    review = sound_review(portfolio_of(bonds, curves, settings), horizon, level, method)
    found = book_risk(review, level, review.portfolio.settings.method(method))
    return replace(found, findings=review.portfolio.findings)


def scenario_losses(
    bonds: Any,
    curves: Any = None,
    method: str = "historical",
    horizon: int = 1,
    settings: Settings = DEFAULTS,
    *,
    by: By = None,
) -> ScenarioLosses:
    """The losses behind a VaR. For `parametric`, under normal draws with the same covariance.

    `by` adds those of each group of rows, or with "id" those of each position.
    """
    portfolio = portfolio_of(bonds, curves, settings)
    method, issuers = portfolio.settings.method(method), portfolio.issuers
    review = Review(portfolio, window_of(portfolio, horizon, USUAL_LEVEL, method))
    review.require_sound(method)
    scenarios = make_scenarios(review.window, method, portfolio.settings)
    losses = 0.0 - portfolio.valuation.pnl(scenarios.moves, issuers.groups)
    by_issuer = dict(zip(issuers.names, losses.T, strict=True))
    by_group = {}
    if by:
        names, groups = portfolio.grouped(by)
        limits.check_output("by", len(scenarios), groups.size)
        parts = 0.0 - portfolio.valuation.pnl(scenarios.moves, groups)
        by_group = dict(zip(names, parts.T, strict=True))
    return ScenarioLosses(losses.sum(axis=1), by_issuer, scenarios.dates, by_group)


def sound_review(portfolio: Portfolio, horizon: int, level: float, method: str) -> Review:
    """Of a window that has enough changes for the method, and no fault that would mislead it."""
    method = portfolio.settings.method(method)
    window = window_of(portfolio, horizon, level, method)
    require_enough(window, level, method, portfolio.settings)
    review = Review(portfolio, window)
    review.require_sound(method)
    return review


def book_risk(review: Review, level: float, method: str) -> BookRisk:
    portfolio, window = review.portfolio, review.window
    settings, (names, groups) = portfolio.settings, portfolio.issuers
    require_enough(window, level, method, settings)
    if method == "parametric":
        count, warnings = len(window.changes), []
        deviations = _deviations(portfolio.valuation, groups, covariance(window, settings))
        measures = [tails.normal_multiples(level) * deviation for deviation in deviations]
    else:
        scenarios, rule = make_scenarios(window, method, settings), settings.tail_rule(method)
        count, warnings = len(scenarios), list(scenarios.warnings)
        columns = tail_losses(portfolio.valuation, scenarios.moves, groups, level, rule)
        measures = [tails.find_tail(each, level, rule).measures(each) for each in columns]
    if method == "montecarlo":
        warnings += tails.thin_warnings(min(count, len(window.steps)), level)
    else:
        warnings += tails.thin_warnings(count, level, window.horizon)
    *parts, (var, es) = (pair.tolist() for pair in measures)
    values = groups.totals(portfolio.values).tolist()
    issuers = {n: Risk(value, *part) for n, value, part in zip(names, values, parts, strict=True)}
    warnings[:0] = [finding.text for finding in review.findings(method)]
    warnings += window_remarks(portfolio.history, window, settings)
    return BookRisk(sum(values), var, es, issuers, count, tuple(warnings))


def var_in(
    valuation: Valuation, window: Window, level: float, method: str, settings: Settings
) -> float:
    """The VaR of a book on any market, under the changes of any window of its factors."""
    require_enough(window, level, method, settings)
    if method == "parametric":
        deviation = loss_deviation(valuation.delta, valuation.gamma, covariance(window, settings))
        return float(tails.normal_multiples(level)[0] * deviation)
    moves, rule = make_scenarios(window, method, settings).moves, settings.tail_rule(method)
    losses = tail_losses(valuation, moves, valuation.whole, level, rule)[-1]
    return float(tails.find_tail(losses, level, rule).measures(losses)[0])


def review_findings(review: Review, level: float, method: str) -> list[Finding]:
    """The warnings that belong under a table of figures from that window."""
    portfolio, window = review.portfolio, review.window
    texts = tails.thin_warnings(len(window.changes), level, window.horizon)
    texts += window_remarks(portfolio.history, window, portfolio.settings)
    about_window = [Finding("window", "warning", text, "curves") for text in texts]
    return [*book_warnings(portfolio), *review.findings(method), *about_window]


def book_warnings(portfolio: Portfolio) -> list[Finding]:
    return [each for each in portfolio.findings if each.severity != "note"]


def share(amount: float, whole: float) -> float | None:
    """Of the size of `whole`, so that a short book's loss is a positive share. None of nothing."""
    return amount / abs(whole) if abs(whole) > 1e-9 * abs(amount) else None


def loss_deviation(delta: Floats, gamma: Floats, sigma: Floats) -> float:
    """sqrt(d'Sd + tr((GS)^2) / 2): equation 23 of Reyes and Pimentel, for several factors."""
    curved = gamma @ sigma
    return float(np.sqrt(max(delta @ sigma @ delta + (curved * curved.T).sum() / 2, 0.0)))


def _deviations(valuation: Valuation, groups: Groups, sigma: Floats) -> list[float]:
    """Each group's, then the book's."""
    deltas, gammas = zip(*valuation.group_derivatives(groups), strict=True)
    own = [loss_deviation(delta, gamma, sigma) for delta, gamma in zip(deltas, gammas, strict=True)]
    return [*own, loss_deviation(np.sum(deltas, axis=0), np.sum(gammas, axis=0), sigma)]
