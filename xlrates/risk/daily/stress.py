"""A book's loss under replays of history and shifts of its factors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlrates import limits
from xlrates.arrays import Floats
from xlrates.conventions.dates import to_day
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.market.factors import FX, RISK_TYPES, Factor
from xlrates.market.market import Market
from xlrates.messages import Message
from xlrates.portfolio.grouping import TOTAL
from xlrates.portfolio.portfolio import By, Portfolio, portfolio_of
from xlrates.portfolio.pricers.pricer import Groups
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.portfolio.valuation import Valuation
from xlrates.results import Result
from xlrates.risk.daily.ageing import Day, aged
from xlrates.risk.daily.stress_table import read_stresses
from xlrates.risk.measures import book_warnings
from xlrates.risk.quality.review import require_sound_market
from xlrates.tables import Rows, Table


@dataclass(frozen=True, eq=False)
class StressLosses(Result):
    """A book's losses under stress, in its currency. A loss is positive.

    Attributes
    ----------
    scenarios
        The names of the scenarios that have a loss.
    groups
        The groups' names, and then "total".
    losses
        A row for each of `scenarios`, and a column for each of `groups`.
    parts
        Arrays that add up to `losses`: "rates", "spread" and "fx" for each kind of factor moved
        alone, "cross" for the rest, and "carry" if a future date was given.
    uncovered
        The replays that the history does not cover, each with the reason.
    order
        The names of all the scenarios, as they were given.
    findings
        The warnings about the input.
    """

    scenarios: tuple[str, ...]
    groups: tuple[str, ...]
    losses: Floats
    parts: dict[str, Floats]
    uncovered: dict[str, Message]
    order: tuple[str, ...]
    findings: tuple[Finding, ...]

    def as_table(self) -> Table:
        """A row for each scenario and group. A replay that is not covered has its reason."""
        columns = {"loss": self.losses, **self.parts}
        amounts = (np.stack(list(columns.values()), axis=2) + 0.0).tolist()
        by_scenario, rows = dict(zip(self.scenarios, amounts, strict=True)), []
        for name in self.order:
            if name in self.uncovered:
                rows.append([name, TOTAL, *[InputError(self.uncovered[name])] * len(columns)])
            else:
                pairs = zip(self.groups, by_scenario[name], strict=True)
                rows += [[name, group, *losses] for group, losses in pairs]
        table = dict(zip(["scenario", "group", *columns], zip(*rows, strict=True), strict=True))
        if len(self.groups) == 1:
            del table["group"]
        return Table(table, labels=len(table) - len(columns))

    def as_block(self) -> Rows:
        """The sheet's table, which has the group last, and a reason as plain text."""
        labels = (table := self.as_table()).labels
        return [
            [row[0], row[-1].message]
            if isinstance(row[-1], InputError)
            else [row[0], *row[labels:], *row[1:labels]]
            for row in table.rows()
        ]

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield "scenarios", len(self.scenarios)
        if self.scenarios:
            worst = self.losses[:, -1].argmax()
            yield from {"worst": self.scenarios[worst], "loss": self.losses[worst, -1]}.items()


@entry_point
def portfolio_stress(
    bonds: Any,
    curves: Any = None,
    scenarios: Any = "episodes",
    settings: Settings = DEFAULTS,
    *,
    by: By = None,
    at: Day | None = None,
    date_system: int = 1900,
    **keywords: Any,
) -> StressLosses:
    """Revalues a book in full under replays of history and shifts of its factors.

    The loss is today's value less the value on the moved market.

    Parameters
    ----------
    bonds, curves
        The holdings and the history of the market, each as a DataFrame, a file's path or rows of
        cells. A `Portfolio` may stand for both.
    scenarios
        "episodes" for six crises since 1994; a table with the column scenario, and from and to for
        a replay or factor and shift; a DataFrame of shifts with a row for each scenario and a
        column for each factor; or a Series of one scenario's shifts by factor. A shift is a decimal
        whatever the units of `curves`, or text such as "50bp". An exchange rate's is relative.
    by
        One or more headers of `bonds` to group by, or id, type, currency or curve.
    at
        A future date. The market stays as it is until then and then moves, and the loss is net of
        what the book has earned on the way.
    date_system
        1900 or 1904, for dates that `scenarios` gives as Excel's serial numbers.
    settings, **keywords
        A `Settings`, any of its fields, such as window=500, or any option of the readers, such as
        units="percent".

    Returns
    -------
    StressLosses

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import risk
    >>> curves = pd.DataFrame({"date": ["2024-12-31"], "2Y": [0.0425], "10Y": [0.0458]})
    >>> bonds = pd.DataFrame({"face": [1e6], "coupon": [0.04], "maturity": ["2034-11-15"]})
    >>> shifts = pd.DataFrame({"2Y": [0.01, -0.0025], "10Y": [0.01, 0.005]},
    ...                       index=["Parallel", "Steepener"])
    >>> risk.portfolio_stress(bonds, curves, shifts).to_frame().round()
                  loss    rates  spread   fx  cross
    scenario
    Parallel   73091.0  73091.0     0.0  0.0    0.0
    Steepener  36583.0  36583.0     0.0  0.0    0.0
    """
    portfolio = portfolio_of(bonds, curves, settings, **keywords)
    require_sound_market(portfolio)
    (names, groups), market = portfolio.grouped(by), _with_every_currency(portfolio)
    stresses = read_stresses(scenarios, portfolio, market, date_system)
    covered = [each for each in stresses if each.moves is not None]
    kinds = np.array([RISK_TYPES[factor.kind] for factor in market.factors])
    masks = [np.isin(kinds, portfolio.settings.risk_types)]
    masks += [masks[0] & (kinds == kind) for kind in RISK_TYPES.values()]
    moves = np.reshape([each.moves for each in covered], (len(covered), kinds.size))
    limits.check_output("scenarios", len(covered) * groups.size, len(masks))
    limits.BOND_SCENARIOS.check("bonds", portfolio.valuation.work * len(masks) * len(covered))
    # The last scenario moves nothing, and so leaves the carry alone.
    all_moves = np.vstack([*(moves * mask for mask in masks), np.zeros(kinds.size)])
    if at is None:
        gains = _full_valuation(portfolio.valuation, market).pnl(all_moves, groups)
    else:
        gains = _gains_until(portfolio, market, all_moves, groups, to_day("at", at))
    total = gains.sum(axis=1, keepdims=True)
    losses = 0.0 - (np.hstack([gains, total]) if by else total)
    carry = losses[-1]
    whole, *by_kind = (losses[:-1] - carry).reshape(len(masks), len(covered), carry.size)
    parts = dict(zip(RISK_TYPES.values(), by_kind, strict=True)) | {"cross": whole - sum(by_kind)}
    if at is not None:
        parts["carry"] = np.broadcast_to(carry, whole.shape)
    return StressLosses(
        scenarios=tuple(each.name for each in covered),
        groups=(*names, TOTAL) if by else (TOTAL,),
        losses=whole + carry,
        parts=parts,
        uncovered={each.name: each.reason for each in stresses if each.reason},
        order=tuple(each.name for each in stresses),
        findings=tuple(book_warnings(portfolio)),
    )


def _with_every_currency(portfolio: Portfolio) -> Market:
    """A shift needs no history, so each currency of the book is a factor."""
    market, base = portfolio.market, portfolio.currency
    codes = [c for c in portfolio.foreign_values if c and base and c not in market.currencies]
    factors = (*market.factors, *(Factor(FX, c + base, None, c, c + base) for c in codes))
    return replace(market, factors=factors, levels=np.append(market.levels, np.zeros(len(codes))))


def _full_valuation(valuation: Valuation, market: Market) -> Valuation:
    return replace(valuation.on(market), opening_fx=market.fx_levels, is_full=True)


def _gains_until(
    portfolio: Portfolio, market: Market, moves: Floats, groups: Groups, date: np.datetime64
) -> Floats:
    """Returns each group's gain up to `date`, if the market makes each move on that day."""
    if date <= portfolio.date:
        raise InputError(
            "The option `at` is {date}, but must be after the valuation date, {today}.",
            date=str(date),
            today=str(portfolio.date),
        )
    aged_book = aged(portfolio, date)
    still_held = aged_book.total(aged_book.values(aged_book.market))
    earned = still_held + aged_book.total(aged_book.cash) + aged_book.marks_over_model()
    gains = np.tile(groups.totals(earned - portfolio.valuation.dirty_values), (len(moves), 1))
    if aged_book.left is not None:
        later = _full_valuation(aged_book.left.valuation, replace(market, date=date))
        gains += later.pnl(moves, Groups(groups.of[aged_book.rows], groups.size))
    for code, column in market.currencies.items():
        if code in aged_book.cash:
            gains += np.expm1(moves[:, [column]]) * groups.totals(aged_book.cash[code])
    return gains
