"""Every method's VaR and ES of one book."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlrates import checks
from xlrates.errors import InputError, XLRatesError
from xlrates.findings import Finding
from xlrates.names import choose
from xlrates.portfolio.coverage import Coverage
from xlrates.portfolio.portfolio import portfolio_of
from xlrates.portfolio.settings import DEFAULTS, METHODS, WORST_WINDOW, Settings
from xlrates.risk.measures import BookRisk, book_risk
from xlrates.risk.quality.review import Review
from xlrates.risk.scenarios.windows import window_of


@dataclass(frozen=True)
class RiskReport:
    date: dt.date
    confidence: float
    horizon: int
    bonds: int
    value: float
    units: str  # what the curves held: decimal, percent or bp
    coupon_units: str
    methods: dict[str, BookRisk | XLRatesError]  # the error says why a method has no answer
    findings: tuple[Finding, ...] = ()  # about the bonds, the gravest first
    coverage: Coverage = Coverage((), ())  # noqa: RUF009
    currency: str = ""  # of the amounts, where it is known
    rates: str = "yield"  # what the curves were taken to quote


def risk_report(
    bonds: Any,
    curves: Any = None,
    confidence: float = 0.99,
    horizon: int = 1,
    settings: Settings = DEFAULTS,
    methods: Sequence[str] = METHODS,
) -> RiskReport:
    """Raises if the first of `methods` has no answer. A later one leaves its error in its place."""
    level = checks.confidence_level("confidence", confidence)
    chosen = dict.fromkeys(choose("methods", method, METHODS) for method in methods)
    if not chosen:
        raise InputError("methods is empty. Use any of: {choices}.", choices=", ".join(METHODS))
    portfolio = portfolio_of(bonds, curves, settings)
    portfolio.settings.require_used(chosen)
    results: dict[str, BookRisk | XLRatesError] = {}
    review = None
    for method in chosen:
        if review is None or portfolio.settings.scenarios_to == WORST_WINDOW:
            review = Review(portfolio, window_of(portfolio, horizon, level, method))
        try:
            results[method] = book_risk(review, level, method)
        except XLRatesError as error:
            if not results:
                raise
            results[method] = error
    return RiskReport(
        date=portfolio.history.dates[-1].item(),
        confidence=level,
        horizon=checks.whole("horizon", horizon, 1),
        bonds=portfolio.by_position[1].size,
        value=portfolio.value,
        units=portfolio.history.units,
        coupon_units=portfolio.holdings.bonds.coupon_units,
        methods=results,
        findings=portfolio.findings,
        coverage=portfolio.coverage,
        currency=portfolio.currency,
        rates=portfolio.rates,
    )
