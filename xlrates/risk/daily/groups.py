"""The risk of each desk, portfolio or kind of risk, against its limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrates import checks
from xlrates.arrays import Bools, Floats
from xlrates.entry_points import entry_point
from xlrates.findings import Finding
from xlrates.limits import GROUP_SCENARIOS, Limit
from xlrates.market.factors import RATE, RISK_TYPES, SPREAD
from xlrates.market.history import Window
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.portfolio.grouping import TOTAL, row_headers
from xlrates.portfolio.portfolio import By, Portfolio, portfolio_of
from xlrates.portfolio.pricers.pricer import Groups
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.results import Result
from xlrates.risk import tails
from xlrates.risk.contributions import factor_losses
from xlrates.risk.daily.risk_limits import BREACH, LimitUse, limit_uses
from xlrates.risk.measures import loss_deviation, review_findings, sound_review
from xlrates.risk.scenarios.methods import DEFAULT_PATHS, covariance, make_scenarios
from xlrates.risk.tail_screen import tail_losses
from xlrates.tables import Rows, Table

# Each group's delta and gamma take a pass over the whole book.
GROUP_BONDS = Limit(400_000_000, Message("groups times bonds"))
_MEASURES = ("value", "dv01", "spread_dv01", "var", "es", "contribution")


@dataclass(frozen=True, eq=False)
class GroupRisk(Result):
    """The risk of each group of a book's rows. Amounts are in the book's currency.

    Each array has an element for each group, and a last one for the whole book.

    Attributes
    ----------
    groups
        The groups' names, and then "total".
    values
        The market values. A kind of risk has the value of all the rows of its group.
    dv01, spread_dv01
        The loss if every rate, or every spread, rises by one basis point.
    var, es
        The VaR and the expected shortfall of the group alone. A loss is positive.
    contributions
        The group's part of the book's VaR. The parts add up to that VaR.
    limits
        For each limit, its `group`, `measure`, `amount`, `limit`, `use` and `status`.
    findings
        The warnings about the book and its history.
    """

    groups: tuple[str, ...]
    values: Floats
    dv01: Floats
    spread_dv01: Floats
    var: Floats
    es: Floats
    contributions: Floats
    limits: tuple[LimitUse, ...]
    findings: tuple[Finding, ...]

    @property
    def breaches(self) -> list[LimitUse]:
        """The limits that are exceeded."""
        return [each for each in self.limits if each.status == BREACH]

    @property
    def most_used(self) -> list[LimitUse | None]:
        """Each group's limit that is nearest to a breach, or furthest beyond one."""
        worst = {each.group: each for each in sorted(self.limits, key=lambda each: each.use)}
        return [worst.get(group) for group in self.groups]

    def as_table(self, output: str = "groups") -> Table:
        """A row for each group, with its most used limit if any limits were given.

        With output="limits", a row for each limit.
        """
        if choose("output", output, ("groups", "limits")) == "groups":
            return self._by_group(*("measure", "limit", "use", "status") if self.limits else ())
        names = ("group", "measure", "amount", "limit", "use", "status")
        return Table({name: [getattr(each, name) for each in self.limits] for name in names}, 2)

    def as_block(self) -> Rows:
        """The sheet's table. It has no column `measure`, so sentences give the other limits."""
        shown = set(self.most_used)
        others = [each for each in self.limits if each.measure != "var" or each not in shown]
        sentences = [["warning" if each.use > 1 else "note", each.sentence] for each in others]
        return self._by_group("limit", "use", "status").rows() + sentences

    def _by_group(self, *of_limit: str) -> Table:
        amounts = self.values, self.dv01, self.spread_dv01, self.var, self.es, self.contributions
        limits = {name: [getattr(each, name, "") for each in self.most_used] for name in of_limit}
        return Table({"group": self.groups, **dict(zip(_MEASURES, amounts, strict=True)), **limits})

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"groups": len(self.groups) - 1, "var": self.var[-1], "es": self.es[-1]}.items()
        if self.limits:
            yield "breaches", len(self.breaches)


@entry_point
def risk_by_group(
    bonds: Any,
    curves: Any = None,
    by: By = None,
    confidence: float = 0.99,
    method: str = "historical",
    horizon: int = 1,
    limits: Any = None,
    settings: Settings = DEFAULTS,
    **keywords: Any,
) -> GroupRisk:
    """Each group's own VaR and ES, its contribution to the book's VaR, and its use of its limits.

    A contribution is the group's loss in the scenarios that make the book's VaR (Euler
    allocation). Under "parametric" it is z Cov(L_g, L) / sd(L), where L_g is the group's loss, L
    the book's, and z the normal quantile.

    Parameters
    ----------
    bonds, curves
        The holdings and the history of the market, each as a DataFrame, a file's path or rows of
        cells. A `Portfolio` may stand for both.
    by
        One or more headers of `bonds`, or id, type, currency, curve or risk_type.
    confidence
        The confidence level, as 0.99 or 99.
    method
        "historical", "parametric", "montecarlo" or "filtered".
    horizon
        The holding period, in rows of `curves`.
    limits
        A dict or a Series of VaR limits by group; a DataFrame with a row for each group and a
        column for each measure, such as var and dv01; or a table with the columns group, limit
        and optionally measure and unit. A limit is in the book's currency, but one under 1 is a
        share of the group's value. The group "total" is the whole book.
    settings, **keywords
        A `Settings`, any of its fields, such as window=500, or any option of the readers, such as
        units="percent".

    Returns
    -------
    GroupRisk
        Its `to_frame()` has a row for each group, and `to_frame(output="limits")` for each limit.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from xlrates import risk
    >>> days = pd.bdate_range(end="2024-12-31", periods=600)
    >>> moves = np.random.default_rng(1).normal(0, 0.0004, (600, 2)).cumsum(axis=0)
    >>> curves = pd.DataFrame(0.05 + moves, index=days, columns=["2Y", "10Y"])
    >>> bonds = pd.DataFrame({"Desk": ["Treasury", "Trading"], "face": [10e6, 8e6],
    ...                       "coupon": 0.04, "maturity": ["2026-12-31", "2034-11-15"]})
    >>> result = risk.risk_by_group(bonds, curves, by="Desk", window=500,
    ...                             limits={"Treasury": 25_000, "Trading": 50_000})
    >>> result.to_frame()[["var", "contribution", "limit", "status"]].round()
                  var  contribution    limit  status
    group
    Treasury  17443.0        2205.0  25000.0      ok
    Trading   54014.0       51226.0  50000.0  breach
    total     53431.0       53431.0      NaN
    """
    level = checks.confidence_level("confidence", confidence)
    portfolio = portfolio_of(bonds, curves, settings, **keywords)
    method = portfolio.settings.method(method)
    headers, is_by_kind = row_headers(by, portfolio.book.resolution.table)
    names, groups = portfolio.grouped(headers)
    kinds = portfolio.coverage.kinds if is_by_kind else ()
    if method == "parametric" or len(kinds) > 1 or not portfolio.valuation.is_full:
        GROUP_BONDS.check("by", groups.size * len(portfolio.ids))
    review = sound_review(portfolio, horizon, level, method)
    masks = np.array([[factor.kind == kind for factor in portfolio.factors] for kind in kinds])
    if method == "parametric":
        risks, total = _normal(portfolio, review.window, level, groups, masks)
    else:
        risks, total = _simulated(portfolio, review.window, level, method, groups, masks)
    by_row = np.array([portfolio.values, portfolio.dv01, portfolio.spread_dv01])
    sizes = np.array([groups.totals(amounts) for amounts in by_row])
    if kinds:
        labels = [f"{name} / " if headers else "" for name in names]
        names = tuple(label + RISK_TYPES[kind] for label in labels for kind in kinds)
        applies = np.array([(True, kind == RATE, kind == SPREAD) for kind in kinds]).T
        sizes = (sizes[:, :, None] * applies[:, None, :]).reshape(3, -1)
    table = np.column_stack([np.vstack([sizes, risks]), [*by_row.sum(axis=1), *total, total[0]]])
    shown = slice(None) if headers or kinds else slice(-1, None)
    names = (*names, TOTAL)[shown]
    measures = dict(zip(_MEASURES, table[:, shown] + 0.0, strict=True))
    uses = [] if limits is None else limit_uses(limits, headers, names, measures)
    value, dv01, spread_dv01, var, es, parts = measures.values()
    findings = tuple(review_findings(review, level, method))
    return GroupRisk(names, value, dv01, spread_dv01, var, es, parts, tuple(uses), findings)


def _simulated(
    portfolio: Portfolio, window: Window, level: float, method: str, groups: Groups, masks: Bools
) -> tuple[Floats, Floats]:
    """Returns the groups' VaR, ES and contribution as three rows, and then the book's VaR and ES.

    Each of the `masks` picks the factors of one kind of risk. There is a column for each group and
    mask.
    """
    valuation, rule = portfolio.valuation, portfolio.settings.tail_rule(method)
    paths = portfolio.settings.paths or DEFAULT_PATHS
    count = paths if method == "montecarlo" else len(window.changes)
    GROUP_SCENARIOS.check("by", groups.size * max(len(masks), 1) * count)
    moves = make_scenarios(window, method, portfolio.settings).moves
    # The book's worst scenarios are exact for every group too, as the contributions need.
    screened = tail_losses(valuation, moves, groups, level, rule)
    losses, whole = screened[:-1].T, screened[-1]
    tail = tails.find_tail(whole, level, rule)
    parts = tail.measures(losses)[0]
    if len(masks) > 1:
        by_kind = [0.0 - valuation.pnl(moves * mask, groups) for mask in masks]
        losses = np.stack(by_kind, axis=2).reshape(len(moves), -1)
        # The whole book is split curve by curve, as VaRContributions splits it.
        split = groups if groups.size > 1 else portfolio.issuers.groups
        by_factor = factor_losses(valuation, split, moves[tail.scenarios])
        parts = np.array([tail.weights[0] @ each for each in by_factor]) @ np.transpose(masks)
        parts = parts.ravel() if groups.size > 1 else parts.sum(axis=0)
    standalone = [tails.find_tail(each, level, rule).measures(each) for each in losses.T]
    return np.vstack([np.transpose(standalone), parts]), tail.measures(whole)


def _normal(
    portfolio: Portfolio, window: Window, level: float, groups: Groups, masks: Bools
) -> tuple[Floats, Floats]:
    """Returns what `_simulated` does, for a normal loss with the book's delta and gamma."""
    sigma, multiples = covariance(window, portfolio.settings), tails.normal_multiples(level)
    delta, gamma = portfolio.valuation.delta, portfolio.valuation.gamma
    deviation = loss_deviation(delta, gamma, sigma)
    vector, matrix, columns = sigma @ delta, sigma @ gamma @ sigma, []
    for group_delta, group_gamma in portfolio.valuation.group_derivatives(groups):
        variances = group_delta * vector + (group_gamma * matrix).sum(axis=1) / 2
        for mask in list(masks) or [np.full(delta.size, True)]:
            standalone = loss_deviation(group_delta, group_gamma, sigma * np.outer(mask, mask))
            part = variances[mask].sum() / (deviation or np.inf)
            columns.append([*multiples * standalone, multiples[0] * part])
    return np.transpose(columns), multiples * deviation
