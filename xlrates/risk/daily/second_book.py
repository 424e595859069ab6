"""A second book beside the first, under the same scenarios."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from xlrates import data
from xlrates.arrays import Floats
from xlrates.errors import XLRatesError
from xlrates.findings import Finding
from xlrates.market.factors import FX, RATE, SPREAD
from xlrates.market.history import Window
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.portfolio.portfolio import Portfolio
from xlrates.portfolio.settings import WORST_WINDOW
from xlrates.risk import tails
from xlrates.risk.measures import book_warnings, review_findings, sound_review
from xlrates.risk.scenarios.methods import make_scenarios, require_enough
from xlrates.risk.scenarios.windows import STRESS_WINDOW

JOINT_METHODS = ("historical", "filtered")


class Joint(NamedTuple):
    window: Window
    moves: tuple[Floats, Floats]  # of each book's own factors
    level: float
    rule: str
    findings: list[Finding]

    def var(self, gains: Floats) -> float:
        return float(tails.find_tail(-gains, self.level, self.rule).measures(-gains)[0]) + 0.0


def beside(book: Portfolio, bonds: Any, argument: str) -> Portfolio:
    """On the book's curves and date, and in its currency. A list of prices holds 100 of each."""
    table = data.read_bonds(bonds, argument=argument, keep_bad_rows=True)
    settings = replace(
        book.settings, base_currency=book.settings.base_currency or book.currency or None
    )
    if book.rates == "par":
        settings = replace(settings, rates="par")
    try:
        return Portfolio(replace(table, is_price_list=False), book.book.curves, settings)
    except XLRatesError as error:
        reason = Message("{argument}: {reason}", argument=argument, reason=error.message)
        raise type(error)(reason) from None


def joint_scenarios(
    book: Portfolio, other: Portfolio, argument: str, level: float, method: str, horizon: int
) -> Joint:
    """Of the dates on which the factors of both books are quoted."""
    settings = book.settings
    method = settings.method(choose("method", method, JOINT_METHODS))
    review = sound_review(book, horizon, level, method)
    sound_review(other, horizon, level, method)
    factors = [*book.factors, *other.factors]
    curves, spreads = ({f.name for f in factors if f.kind == kind} for kind in (RATE, SPREAD))
    currencies = {factor.currency for factor in factors if factor.kind == FX}
    history = book.data.history(curves, spreads, currencies, book.currency or other.currency)
    end = int(history.dates.searchsorted(review.window.dates[-1], "right")) - 1
    size = settings.window or (STRESS_WINDOW if settings.scenarios_to == WORST_WINDOW else None)
    window = history.last_window(horizon, size, max(end, 0))
    require_enough(window, level, method, settings)
    moves = make_scenarios(window, method, settings).moves
    first, second = (
        moves[:, np.array([window.factors.index(f) for f in each.factors])]
        for each in (book, other)
    )
    findings = review_findings(review, level, method)
    findings += [
        each._replace(text=Message("{argument}: {reason}", argument=argument, reason=each.text))
        for each in book_warnings(other)
    ]
    return Joint(window, (first, second), level, settings.tail_rule(method), findings)
