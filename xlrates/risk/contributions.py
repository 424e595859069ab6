"""The VaR and the ES split by bond or by factor, in parts that add up (Euler's allocation)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.entry_points import entry_point
from xlrates.market.factors import RISK_TYPES
from xlrates.names import choose
from xlrates.portfolio.portfolio import Portfolio, portfolio_of
from xlrates.portfolio.pricers.pricer import Groups
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.portfolio.valuation import Valuation
from xlrates.results import Result
from xlrates.risk import tails
from xlrates.risk.measures import loss_deviation, share_cells, sound_review
from xlrates.risk.scenarios.methods import covariance, make_scenarios
from xlrates.risk.tail_screen import tail_losses
from xlrates.tables import Table

SPLITS = ("bond", "tenor", "factor", "risk_type")


@dataclass(frozen=True, eq=False)
class Contributions(Result):
    """The parts of the VaR and of the ES. They add up to the book's, and a hedge's is negative.

    Attributes
    ----------
    names
        The bonds' ids, the factors' headers, or the kinds of risk. By tenor they are years, except
        for exchange rates and flat spreads, which keep their headers.
    issuers
        The curve, the spread or the exchange rate that each part belongs to.
    var, es
        Each part's contribution, in the book's currency.
    by
        What the parts are: "bond", "tenor", "factor" or "risk_type".
    """

    names: tuple[str | float, ...]
    issuers: tuple[str, ...]
    var: Floats
    es: Floats
    by: str = "bond"

    def as_table(self) -> Table:
        """A row for each part: issuer, var, es, and its share of the VaR."""
        total, header = float(self.var.sum()), "id" if self.by == "bond" else self.by
        amounts = {"var": self.var, "es": self.es}
        shares = share_cells(self.var * np.sign(total), total)
        return Table({header: self.names, "issuer": self.issuers, **amounts, "share": shares})

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"by": self.by, "parts": len(self.names), "var": self.var.sum()}.items()


@entry_point
def var_contributions(
    bonds: Any,
    curves: Any = None,
    confidence: float = 0.99,
    method: str = "historical",
    horizon: int = 1,
    settings: Settings = DEFAULTS,
    *,
    by: str = "bond",
    **keywords: Any,
) -> Contributions:
    """Splits the VaR and the ES into contributions that add up to the total (Euler allocation).

    The book's VaR and ES are weighted sums of its worst losses. A part's contribution is its own
    loss in those scenarios, with the same weights. Under "parametric" it is in proportion to the
    covariance of its loss with the book's.

    Parameters
    ----------
    bonds, curves
        The holdings and the market's history, as `Portfolio` takes them; or a `Portfolio` alone.
    confidence
        The confidence level, as 0.99 or as 99.
    method
        "historical", "parametric", "montecarlo" or "filtered". See `value_at_risk`.
    horizon
        The holding period, in rows of `curves`.
    by
        "bond", "tenor", "factor" (a column of `curves`) or "risk_type" (rates, spread or fx).
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `window=500` or
        `units="percent"`.

    Returns
    -------
    Contributions

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from xlrates import risk
    >>> bonds = pd.DataFrame({"id": ["A", "B"], "face": [2e6, 1e6], "coupon": [0.04, 0.05],
    ...                       "maturity": ["2026-12-15", "2033-11-15"]})
    >>> days, waves = pd.bdate_range(end="2024-12-31", periods=501), np.sin(np.arange(501) ** 1.5)
    >>> curves = pd.DataFrame({"2Y": 0.04 + waves / 2000, "10Y": 0.045 + waves / 2500}, days)
    >>> risk.var_contributions(bonds, curves).to_frame()["var"].round().to_dict()
    {'A': 3667.0, 'B': 6046.0}
    """
    level, by = checks.confidence_level("confidence", confidence), choose("by", by, SPLITS)
    portfolio = portfolio_of(bonds, curves, settings, **keywords)
    settings, valuation = portfolio.settings, portfolio.valuation
    method = settings.method(method)
    window = sound_review(portfolio, horizon, level, method).window
    if method == "parametric":
        shares = _deviation_parts(valuation, covariance(window, settings), by == "bond")
        parts = np.outer(tails.normal_multiples(level), shares)
    else:
        moves = make_scenarios(window, method, settings).moves
        rule = settings.tail_rule(method)
        book_losses = tail_losses(valuation, moves, valuation.whole, level, rule)[-1]
        tail = tails.find_tail(book_losses, level, rule)
        if by == "bond":
            parts = -valuation.weighted_pnl(moves[tail.scenarios], tail.weights)
        else:
            losses = factor_losses(valuation, portfolio.issuers.groups, moves[tail.scenarios])
            parts = tail.weights @ sum(losses)
    return _labelled(portfolio, parts + 0.0, by)  # no minus zero


def _labelled(portfolio: Portfolio, parts: Floats, by: str) -> Contributions:
    """`parts` has two rows, for the VaR and the ES, and a column for each holding or factor."""
    if by == "bond":
        (names, curves), (first_rows, positions) = portfolio.issuers, portfolio.by_position
        ids = tuple(portfolio.ids[row] for row in first_rows)
        issuers = tuple(names[curve] for curve in curves.of[first_rows])
        return Contributions(ids, issuers, positions.totals(parts[0]), positions.totals(parts[1]))
    is_moving = portfolio.history.is_moving[portfolio.history.quoted()]
    factors, (var, es) = list(compress(portfolio.factors, is_moving)), parts[:, is_moving]
    if by == "risk_type":
        kinds = np.array([RISK_TYPES[factor.kind] for factor in factors])
        listed = tuple(dict.fromkeys(kinds.tolist()))
        is_of_kind = kinds[:, None] == listed
        return Contributions(listed, ("",) * len(listed), var @ is_of_kind, es @ is_of_kind, by)
    labels = tuple(f.label if by == "factor" or f.tenor is None else f.tenor for f in factors)
    issuers = tuple(portfolio.curve_label(factor.family) for factor in factors)
    return Contributions(labels, issuers, var, es, by)


def _deviation_parts(valuation: Valuation, sigma: Floats, is_by_bond: bool) -> Floats:
    """Each bond's or factor's covariance with the book's loss, over that loss's deviation."""
    delta, gamma = valuation.delta, valuation.gamma
    vector, matrix = sigma @ delta, sigma @ gamma @ sigma
    if is_by_bond:
        variances = valuation.expansion(vector, matrix)
    else:
        variances = delta * vector + (gamma * matrix).sum(axis=1) / 2
    return variances / (loss_deviation(delta, gamma, sigma) or np.inf)


def factor_losses(valuation: Valuation, groups: Groups, moves: Floats) -> Iterator[Floats]:
    """Each group's loss, with a row for each scenario and a column for each factor.

    These are the delta-gamma terms. What they miss of the full loss is shared among the factors in
    proportion to the terms' sizes.
    """
    pairs = zip(valuation.group_derivatives(groups), valuation.pnl(moves, groups).T, strict=True)
    for (delta, gamma), gains in pairs:
        terms = -moves * (delta + moves @ gamma / 2)
        sizes = np.abs(terms)
        # A book with no delta today can still lose, as one of options does.
        sizes = np.where(sizes.any(axis=1, keepdims=True), sizes, np.abs(moves))
        total = sizes.sum(axis=1)
        missed = (-gains - terms.sum(axis=1)) / np.where(total > 0, total, np.inf)
        yield terms + sizes * missed[:, None]
