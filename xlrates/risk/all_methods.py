"""Every method's VaR and ES of one book."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from xlrates import checks
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, XLRatesError
from xlrates.findings import Finding
from xlrates.messages import joined
from xlrates.names import choose
from xlrates.portfolio.coverage import Coverage
from xlrates.portfolio.portfolio import portfolio_of
from xlrates.portfolio.settings import DEFAULTS, METHODS, WORST_WINDOW, Settings
from xlrates.results import Result
from xlrates.risk.measures import BookRisk, book_risk
from xlrates.risk.quality.review import Review
from xlrates.risk.scenarios.windows import window_of
from xlrates.tables import Lines, Table


@dataclass(frozen=True)
class RiskReport(Result):
    """The VaR and the ES of one book by several methods.

    Attributes
    ----------
    date
        The valuation date.
    confidence, horizon
        The confidence level as a decimal, and the holding period in rows of the curves.
    bonds
        How many positions were valued.
    value
        The book's market value.
    units, coupon_units
        How the curves and the coupons were read: "decimal", "percent" or "bp".
    methods
        Each method's `BookRisk`, or the error that says why it has no answer.
    findings
        About the holdings, the gravest first.
    coverage
        The kinds of risk that the figures count, and the exposures that they leave out.
    currency
        Of the amounts, or "" where it is not known.
    rates
        What the curves were taken to quote, such as "yield" or "par".
    """

    date: dt.date
    confidence: float
    horizon: int
    bonds: int
    value: float
    units: str
    coupon_units: str
    methods: dict[str, BookRisk | XLRatesError]
    findings: tuple[Finding, ...] = ()
    coverage: Coverage = Coverage((), ())  # noqa: RUF009
    currency: str = ""
    rates: str = "yield"

    @property
    def headline(self) -> tuple[str, BookRisk]:
        """The first method and its result, which is never an error."""
        method, result = next(iter(self.methods.items()))
        assert isinstance(result, BookRisk)
        return method, result

    def as_table(self, capital: float | None = None, findings: bool = True) -> Table:
        """For each method, a row for each issuer, their sum and the diversified figure.

        `capital` adds the VaR and the ES as shares of that amount. With `findings=False`, the
        column of warnings leaves out those about the holdings.
        """
        leading = [gap.text for gap in self.coverage.gaps if gap.is_stated and findings]
        others = [each.text for each in self.findings if findings and each.text not in leading]
        header, *first = self.headline[1].as_table(capital).rows()
        rows = []
        for method, result in self.methods.items():
            if isinstance(result, XLRatesError):
                # The table keeps its shape, so that formulas which read it find the error.
                lines = [[*line[:2], *[result] * len(line[2:])] for line in first]
                warning: str = result.message
            else:
                lines = result.as_table(capital).rows()[1:]
                warning = joined([*leading, *result.warnings, *others])
            for number, line in enumerate(lines):
                text = Lines(warning, number, len(lines))
                rows.append([method, *line, self.date, self.units, self.coupon_units, text])
        header = ["method", *header, "date", "units", "coupon_units", "warning"]
        return Table(zip(header, zip(*rows, strict=True), strict=True), labels=2)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        method, result = self.headline
        yield from {"date": self.date, "value": self.value, f"{method} var": result.var}.items()

    def _warnings(self) -> list[str]:
        results = [each for each in self.methods.values() if isinstance(each, BookRisk)]
        of_methods = [text for result in results for text in result._warnings()]
        return list(dict.fromkeys([*of_methods, *super()._warnings()]))


@entry_point
def risk_report(
    bonds: Any,
    curves: Any = None,
    confidence: float = 0.99,
    horizon: int = 1,
    settings: Settings = DEFAULTS,
    methods: Sequence[str] = METHODS,
    **keywords: Any,
) -> RiskReport:
    """The VaR and the ES of `value_at_risk` by several methods, with every warning.

    Where `value_at_risk` refuses curves that could mislead, this gives the figures and warns.

    Parameters
    ----------
    bonds, curves
        The holdings and the market's history, as `Portfolio` takes them; or a `Portfolio` alone.
    confidence
        The confidence level, as 0.99 or as 99.
    horizon
        The holding period, in rows of `curves`.
    methods
        One or more of "historical", "parametric", "montecarlo" and "filtered". If the first has no
        answer, its error is raised. A later one leaves its error in the result.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `window=500` or
        `units="percent"`.

    Returns
    -------
    RiskReport

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from xlrates import risk
    >>> bonds = pd.DataFrame({"id": ["A", "B"], "face": [2e6, 1e6], "coupon": [0.04, 0.05],
    ...                       "maturity": ["2026-12-15", "2033-11-15"]})
    >>> days, waves = pd.bdate_range(end="2024-12-31", periods=501), np.sin(np.arange(501) ** 1.5)
    >>> curves = pd.DataFrame({"2Y": 0.04 + waves / 2000, "10Y": 0.045 + waves / 2500}, days)
    >>> table = risk.risk_report(bonds, curves, methods=["historical", "filtered"]).to_frame()
    >>> table.xs("diversified", level="issuer")["var"].round().to_dict()
    {'historical': 9712.0, 'filtered': 9365.0}
    """
    if isinstance(methods, str):
        methods = re.findall(r"[^\s,|]+", methods)
    level = checks.confidence_level("confidence", confidence)
    chosen = dict.fromkeys(choose("methods", method, METHODS) for method in methods)
    if not chosen:
        raise InputError("`methods` is empty. Use any of: {choices}.", choices=", ".join(METHODS))
    portfolio = portfolio_of(bonds, curves, settings, **keywords)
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
