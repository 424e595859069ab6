"""A second book beside the first, under the same scenarios."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from xlrates import data
from xlrates.arrays import Floats
from xlrates.errors import XLRatesError
from xlrates.findings import Finding
from xlrates.market.factors import FX, RATE, SPREAD
from xlrates.market.history import History, Window
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.portfolio.keywords import split_keywords
from xlrates.portfolio.portfolio import Portfolio, portfolio_of
from xlrates.portfolio.settings import WORST_WINDOW, Settings
from xlrates.risk import tails
from xlrates.risk.measures import book_warnings, review_findings, sound_review
from xlrates.risk.scenarios.methods import make_scenarios, require_enough
from xlrates.risk.scenarios.windows import STRESS_WINDOW

JOINT_METHODS = ("historical", "filtered")


class JointScenarios(NamedTuple):
    moves: Floats  # of the first book's factors
    other_moves: Floats  # of the second book's
    level: float
    rule: str
    findings: list[Finding]

    def var(self, gains: Floats) -> float:
        return float(tails.find_tail(-gains, self.level, self.rule).measures(-gains)[0]) + 0.0


def open_first_book(
    bonds: Any, curves: Any, settings: Settings, keywords: Mapping[str, Any]
) -> tuple[Portfolio, dict[str, Any]]:
    """Returns the book, and the keywords that say how to read the second one."""
    _, reading = split_keywords(settings, keywords)
    if isinstance(bonds, Portfolio):
        keywords = {name: value for name, value in keywords.items() if name not in reading}
    return portfolio_of(bonds, curves, settings, **keywords), reading


def as_rows(table: Any) -> Any:
    """A Series is taken as one row of a DataFrame. Any other table stays as it is."""
    return table.to_frame().T if hasattr(table, "iloc") and table.ndim == 1 else table


def open_beside(book: Portfolio, table: "data.Bonds", argument: str) -> Portfolio:
    """Opens `table` on the book's curves and date, and in its currency.

    A list of prices holds a face of 100 of each bond.
    """
    currency = book.settings.base_currency or book.currency or None
    settings = replace(book.settings, base_currency=currency)
    if book.rates == "par":
        settings = replace(settings, rates="par")
    with refusals_about(argument):
        return Portfolio(replace(table, is_price_list=False), book.book.curves, settings)


@contextmanager
def refusals_about(argument: str) -> Iterator[None]:
    """Starts any refusal with the name of the book that it concerns."""
    try:
        yield
    except XLRatesError as error:
        raise type(error)(_about(argument, error.message)) from None


def findings_about(argument: str, findings: Iterable[Finding]) -> list[Finding]:
    return [each._replace(text=_about(argument, each.text)) for each in findings]


def _about(argument: str, reason: str) -> Message:
    return Message("{argument}: {reason}", argument=argument, reason=reason)


def same_window(history: History, window: Window, settings: Settings) -> Window:
    """Returns the window of `history` that ends when another book's `window` does."""
    end = int(history.dates.searchsorted(window.dates[-1], "right")) - 1
    size = settings.window or (STRESS_WINDOW if settings.scenarios_to == WORST_WINDOW else None)
    return history.last_window(window.horizon, size, max(end, 0))


def joint_scenarios(
    book: Portfolio, other: Portfolio, argument: str, level: float, method: str, horizon: int
) -> JointScenarios:
    """Returns the scenarios of the dates on which the factors of both books are quoted."""
    settings = book.settings
    method = settings.method(choose("method", method, JOINT_METHODS))
    review = sound_review(book, horizon, level, method)
    sound_review(other, horizon, level, method)
    factors = [*book.factors, *other.factors]
    curves, spreads = ({f.name for f in factors if f.kind == kind} for kind in (RATE, SPREAD))
    currencies = {factor.currency for factor in factors if factor.kind == FX}
    history = book.data.history(curves, spreads, currencies, book.currency or other.currency)
    window = same_window(history, review.window, settings)
    require_enough(window, level, method, settings)
    moves = make_scenarios(window, method, settings).moves
    first, second = ([window.factors.index(f) for f in each.factors] for each in (book, other))
    findings = review_findings(review, level, method)
    findings += findings_about(argument, book_warnings(other))
    rule = settings.tail_rule(method)
    return JointScenarios(moves[:, first], moves[:, second], level, rule, findings)
