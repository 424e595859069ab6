"""Value at risk and expected shortfall of a book, by issuer and as a whole."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xlrates import checks, limits
from xlrates.arrays import Dates, Floats
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError
from xlrates.findings import Finding
from xlrates.market.history import Window
from xlrates.market.scenarios import scenario_table
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.portfolio.portfolio import By, Portfolio, portfolio_of
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.portfolio.valuation import Valuation
from xlrates.results import Result
from xlrates.risk import tails
from xlrates.risk.quality.review import Review
from xlrates.risk.scenarios.methods import covariance, make_scenarios, require_enough
from xlrates.risk.scenarios.windows import window_of, window_remarks
from xlrates.risk.tail_screen import tail_losses
from xlrates.tables import Table

USUAL_LEVEL = 0.99  # at which the worst window is chosen, where no confidence is given


@dataclass(frozen=True)
class Risk(Result):
    """The risk of a book or of a part of it, in the book's currency. A loss is positive.

    Attributes
    ----------
    value
        The market value.
    var, es
        The value at risk and the expected shortfall.
    """

    value: float
    var: float
    es: float

    @entry_point
    def figures(self, capital: float | None = None) -> dict[str, float | None]:
        """The three amounts, then the VaR and the ES as shares of the value and of `capital`.

        A share is None where the book is worth nothing.
        """
        amounts, wholes = {"var": self.var, "es": self.es}, {"value": self.value}
        if capital:
            wholes["capital"] = float(checks.positive("capital", capital))
        figures: dict[str, float | None] = {"value": self.value, **amounts}
        for name, whole in wholes.items():
            figures |= {f"{key}_share_of_{name}": share(x, whole) for key, x in amounts.items()}
        return figures

    def as_table(self, capital: float | None = None) -> Table:
        """One row, of the `figures`."""
        return Table(_columns([self], capital), labels=0)


@dataclass(frozen=True)
class BookRisk(Risk):
    """The diversified risk of the whole book, and that of each issuer on its own.

    Attributes
    ----------
    issuers
        The `Risk` of the rows on each curve, by the curve's name. A lone curve may be named "".
    scenarios
        How many scenarios the figures come from. For "parametric", how many changes.
    warnings
        About the curves and the scenarios.
    findings
        About the holdings, the gravest first.
    """

    issuers: dict[str, Risk]
    scenarios: int
    warnings: tuple[Message, ...]
    findings: tuple[Finding, ...] = ()

    @property
    def summed(self) -> Risk:
        """The undiversified risk: the sum of the issuers' figures."""
        parts = self.issuers.values()
        return Risk(self.value, sum(part.var for part in parts), sum(part.es for part in parts))

    def as_table(self, capital: float | None = None) -> Table:
        """The `figures` of each issuer, and then the rows "sum" and "diversified"."""
        named = [(name, part) for name, part in self.issuers.items() if name]
        names, parts = zip(*named, ("sum", self.summed), ("diversified", self), strict=True)
        scenarios = [self.scenarios] * len(names)
        return Table({"issuer": names, **_columns(parts, capital), "scenarios": scenarios})


def _columns(parts: Sequence[Risk], capital: float | None) -> dict[str, list[Any]]:
    rows = [part.figures(capital) for part in parts]
    return {n: [no_share_error() if row[n] is None else row[n] for row in rows] for n in rows[0]}


@dataclass(frozen=True, eq=False)
class ScenarioLosses(Result):
    """The loss in each scenario, in the book's currency. A gain is negative.

    Attributes
    ----------
    total
        Of the whole book.
    issuers
        Of the rows on each curve, by the curve's name.
    dates
        The date on which each historical change ended. None for random scenarios.
    groups
        Of each group of rows that `by` asked for, by the group's name.
    method, tail_rule
        The method that made the scenarios, and the rule that takes their VaR: that method's own, or
        "rank".
    """

    total: Floats
    issuers: dict[str, Floats]
    dates: Dates | None
    groups: dict[str, Floats] = field(default_factory=dict)
    method: str = "historical"
    tail_rule: str = "historical"

    @entry_point
    def as_table(
        self, output: str = "losses", confidence: float | None = None, bins: int | None = None
    ) -> Table:
        """A row for each scenario, with the book's loss and each group's.

        `output="weights"` adds each scenario's probability, and its weights in the VaR and in the
        ES at `confidence` (0.99 by default): the VaR is the sum of loss times var_weight. `bins`
        gives a histogram instead, with the middle of each bin and its count.
        """
        has_weights = choose("output", output, ("losses", "weights")) == "weights"
        if bins and (self.groups or has_weights):
            raise InputError(
                "A histogram has no groups and no weights. Remove the option `bins`, or the "
                "options `by` and `output`."
            )
        if confidence is not None and not has_weights:
            raise InputError(
                "The option `confidence` only sets the weights. Add output=weights, or remove it."
            )
        if bins is not None:
            return self._histogram(checks.whole("bins", bins, 1))
        weights = self._weights(confidence) if has_weights else {}
        cells = np.column_stack([self.total, *weights.values(), *self.groups.values()])
        return scenario_table(self.dates, ["loss", *weights, *self.groups], cells + 0.0)

    def _histogram(self, bins: int) -> Table:
        limits.check_output("bins", bins, 2)
        low, width = self.total.min(), np.ptp(self.total) / bins
        bin_of = np.minimum((self.total - low) / (width or 1), bins - 1).astype(np.intp)
        centres = low + width * (np.arange(bins) + 0.5)
        return Table({"loss": centres, "count": np.bincount(bin_of, minlength=bins)})

    def _weights(self, confidence: float | None) -> dict[str, Floats]:
        if self.method == "parametric":
            raise InputError(
                "The VaR of the method parametric comes from no scenarios, so it has no weights. "
                "Use another method, or remove the option `output`."
            )
        count = self.total.size
        level = checks.confidence_level("confidence", 0.99 if confidence is None else confidence)
        tails.require_changes(count, level, self.method)
        masses = tails.age_weights(count) if self.tail_rule == "filtered" else np.ones(count)
        tail, weights = tails.find_tail(self.total, level, self.tail_rule), np.zeros((2, count))
        weights[:, tail.scenarios] = tail.weights
        return {"weight": masses / masses.sum(), "var_weight": weights[0], "es_weight": weights[1]}

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"scenarios": self.total.size, "worst": self.total.max()}.items()


@entry_point
def value_at_risk(
    bonds: Any,
    curves: Any = None,
    confidence: float = 0.99,
    method: str = "historical",
    horizon: int = 1,
    settings: Settings = DEFAULTS,
    **keywords: Any,
) -> BookRisk:
    """The value at risk (VaR) and the expected shortfall (ES) of a book.

    The VaR is the `confidence` quantile of the book's losses in the scenarios, and the ES is the
    mean loss beyond it. Curves that could make them materially wrong are refused, unless
    `strict=False`.

    Parameters
    ----------
    bonds, curves
        The holdings and the market's history, as `Portfolio` takes them; or a `Portfolio` alone.
    confidence
        The confidence level, as 0.99 or as 99.
    method
        "historical" applies each past change to today's market. "filtered" first rescales it to
        today's volatility (Hull and White, 1998). "montecarlo" simulates ARMA-GARCH models of the
        principal components (Reyes and Pimentel, 2020). "parametric" takes a normal loss with the
        variance d'Sd + tr((GS)^2) / 2, where d and G are the book's delta and gamma, and S is the
        covariance of the changes.
    horizon
        The holding period, in rows of `curves`.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `window=500` or
        `units="percent"`.

    Returns
    -------
    BookRisk
        `var`, `es` and `value` in the book's currency, and the same for each issuer.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from xlrates import risk
    >>> bonds = pd.DataFrame({"id": ["A", "B"], "face": [2e6, 1e6], "coupon": [0.04, 0.05],
    ...                       "maturity": ["2026-12-15", "2033-11-15"]})
    >>> days, waves = pd.bdate_range(end="2024-12-31", periods=501), np.sin(np.arange(501) ** 1.5)
    >>> curves = pd.DataFrame({"2Y": 0.04 + waves / 2000, "10Y": 0.045 + waves / 2500}, days)
    >>> result = risk.value_at_risk(bonds, curves, 0.99, window=250)
    >>> round(result.var), round(result.es)
    (9385, 9651)
    """
    level = checks.confidence_level("confidence", confidence)
    portfolio = portfolio_of(bonds, curves, settings, **keywords)
    method = portfolio.settings.method(method)
    result = book_risk(sound_review(portfolio, horizon, level, method), level, method)
    return replace(result, findings=portfolio.findings)


@entry_point
def scenario_losses(
    bonds: Any,
    curves: Any = None,
    method: str = "historical",
    horizon: int = 1,
    settings: Settings = DEFAULTS,
    *,
    by: By = None,
    **keywords: Any,
) -> ScenarioLosses:
    """The book's loss in each of the scenarios behind a VaR: its value today less its value there.

    The method "parametric" has no scenarios, so it gets normal draws with the same covariance.

    Parameters
    ----------
    bonds, curves
        The holdings and the market's history, as `Portfolio` takes them; or a `Portfolio` alone.
    method
        "historical", "parametric", "montecarlo" or "filtered". See `value_at_risk`.
    horizon
        The holding period, in rows of `curves`.
    by
        Headers of `bonds`, such as "Desk", which add the losses of each group of rows. "id" adds
        those of each position.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `window=500` or
        `units="percent"`.

    Returns
    -------
    ScenarioLosses
        In the book's currency. Its table can also give the scenarios' weights, or a histogram.
    """
    portfolio = portfolio_of(bonds, curves, settings, **keywords)
    method = portfolio.settings.method(method)
    review = Review(portfolio, window_of(portfolio, horizon, USUAL_LEVEL, method))
    review.require_sound(method)
    scenarios = make_scenarios(review.window, method, portfolio.settings)
    gains = portfolio.valuation.pnl(scenarios.moves, portfolio.issuers.groups)
    total, by_issuer = named_losses(portfolio.issuers.names, gains)
    by_group: dict[str, Floats] = {}
    if by:
        names, groups = portfolio.grouped(by)
        limits.check_output("by", len(scenarios), groups.size)
        _, by_group = named_losses(names, portfolio.valuation.pnl(scenarios.moves, groups))
    rule = portfolio.settings.tail_rule(method)
    return ScenarioLosses(total, by_issuer, scenarios.dates, by_group, method, rule)


def named_losses(names: Sequence[str], gains: Floats) -> tuple[Floats, dict[str, Floats]]:
    """The book's loss in each scenario, and each group's, from a column of gains for each."""
    losses = 0.0 - gains
    return losses.sum(axis=1), dict(zip(names, losses.T, strict=True))


def sound_review(portfolio: Portfolio, horizon: int, level: float, method: str) -> Review:
    """Chooses and reviews the window. Refuses one that is too short, or that would mislead."""
    method = portfolio.settings.method(method)
    window = window_of(portfolio, horizon, level, method)
    require_enough(window, level, method, portfolio.settings)
    review = Review(portfolio, window)
    review.require_sound(method)
    return review


def book_risk(review: Review, level: float, method: str) -> BookRisk:
    portfolio, window, valuation = review.portfolio, review.window, review.portfolio.valuation
    settings, (names, groups) = portfolio.settings, portfolio.issuers
    require_enough(window, level, method, settings)
    if method == "parametric":
        count, warnings = len(window.changes), []
        sigma, of_issuers = covariance(window, settings), [*valuation.group_derivatives(groups)]
        of_book = tuple(np.sum(each, axis=0) for each in zip(*of_issuers, strict=True))
        deviations = [loss_deviation(d, g, sigma) for d, g in (*of_issuers, of_book)]
        measures = [tails.normal_multiples(level) * deviation for deviation in deviations]
    else:
        scenarios, rule = make_scenarios(window, method, settings), settings.tail_rule(method)
        count, warnings = len(scenarios), list(scenarios.warnings)
        columns = tail_losses(valuation, scenarios.moves, groups, level, rule)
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
    """The warnings about the book and about that window, to go under a table of figures."""
    portfolio, window = review.portfolio, review.window
    texts = tails.thin_warnings(len(window.changes), level, window.horizon)
    texts += window_remarks(portfolio.history, window, portfolio.settings)
    about_window = [Finding("window", "warning", text, "curves") for text in texts]
    return [*book_warnings(portfolio), *review.findings(method), *about_window]


def book_warnings(portfolio: Portfolio) -> list[Finding]:
    return [each for each in portfolio.findings if each.severity != "note"]


def share(amount: float, whole: float) -> float | None:
    """The amount over the size of `whole`, or None if `whole` is zero.

    Taking the size makes a short book's loss a positive share.
    """
    return amount / abs(whole) if abs(whole) > 1e-9 * abs(amount) else None


def share_cells(amounts: Floats, whole: float) -> list[float | NoSolutionError]:
    """A table's column of shares."""
    shares = [share(amount, whole) for amount in amounts.tolist()]
    return [no_share_error() if each is None else each for each in shares]


def no_share_error() -> NoSolutionError:
    return NoSolutionError("The total is zero, so a share of it is not defined. Use the amounts.")


def loss_deviation(delta: Floats, gamma: Floats, sigma: Floats) -> float:
    """The standard deviation of a delta-gamma loss under normal moves of covariance `sigma`.

    It is sqrt(d'Sd + tr((GS)^2) / 2): equation 23 of Reyes and Pimentel (2020), for several
    factors.
    """
    curved = gamma @ sigma
    return float(np.sqrt(max(delta @ sigma @ delta + (curved * curved.T).sum() / 2, 0.0)))
