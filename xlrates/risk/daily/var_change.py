"""Why the VaR moved between two dates."""

from dataclasses import dataclass
from typing import Any

from xlrates import checks
from xlrates.entry_points import entry_point
from xlrates.findings import Finding
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.risk.daily.ageing import Day
from xlrates.risk.daily.figures import Figures
from xlrates.risk.daily.second_book import same_window
from xlrates.risk.daily.two_dates import findings_of_both, opened_on_both
from xlrates.risk.measures import book_warnings, review_findings, sound_review, var_in


@dataclass(frozen=True)
class VaRChange(Figures):
    """The steps from one date's VaR to another's, in the book's currency.

    Attributes
    ----------
    before, after
        The VaR on each date. `before` and the three changes add up to `after`.
    positions
        The change from taking the later book, with its shorter lives, in place of the earlier.
    market
        The further change from the later levels of rates, spreads and exchange rates.
    scenarios
        The further change from the later window of past changes.
    findings
        The warnings about the input.
    """

    before: float
    positions: float
    market: float
    scenarios: float
    after: float
    findings: tuple[Finding, ...] = ()


@entry_point
def var_change(
    bonds_before: Any,
    bonds_after: Any,
    curves: Any = None,
    start: Day | None = None,
    finish: Day | None = None,
    confidence: float = 0.99,
    method: str = "historical",
    settings: Settings = DEFAULTS,
    *,
    horizon: int = 1,
    **keywords: Any,
) -> VaRChange:
    """Explains the change in VaR between two dates, by changing one thing at a time.

    With V(book, market, window) for the VaR, and 0 and 1 for the two dates, the steps go through
    V(0, 0, 0), V(1, 0, 0), V(1, 1, 0) and V(1, 1, 1).

    Parameters
    ----------
    bonds_before, bonds_after
        The holdings on each date, each as a DataFrame, a file's path or rows of cells. Either may
        be a `Portfolio`, which keeps its own curves, date and settings.
    curves
        The history of the market.
    start, finish
        The two dates. Each must be a date of `curves`.
    confidence
        The confidence level, as 0.99 or 99.
    method
        "historical", "parametric", "montecarlo" or "filtered".
    horizon
        The holding period, in rows of `curves`.
    settings, **keywords
        A `Settings`, any of its fields, such as window=500, or any option of the readers, such as
        units="percent".

    Returns
    -------
    VaRChange
    """
    level = checks.confidence_level("confidence", confidence)
    books, dates = (bonds_before, bonds_after), (start, finish)
    before, after = opened_on_both(books, curves, dates, settings, keywords)
    settings, history = after.settings, after.history
    method = settings.method(method)
    old, new = (sound_review(book, horizon, level, method) for book in (before, after))
    row = int(history.dates.searchsorted(before.date, "right")) - 1
    window = same_window(history, old.window, settings)
    moves = history.filled((history.levels[-1] - history.levels[max(row, 0)])[None])[0]
    steps = (
        (before.valuation, old.window),
        (after.valuation.on(history.market_at(history.levels[-1] - moves)), window),
        (after.valuation, window),
        (after.valuation, new.window),
    )
    first, traded, moved, last = (var_in(*step, level, method, settings) for step in steps)
    findings = findings_of_both(book_warnings(before), review_findings(new, level, method))
    return VaRChange(first, traded - first, moved - traded, last - moved, last, tuple(findings))
