"""Opens a banking book, whose customers may depart from their contracts."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlrates import data
from xlrates.arrays import Texts
from xlrates.curves.models import Curve, ZeroRatesOf
from xlrates.findings import Finding
from xlrates.instruments.holdings import Holdings
from xlrates.messages import Message
from xlrates.portfolio.keywords import read_inputs, split_keywords
from xlrates.portfolio.linking import Linker, at_worst_dates
from xlrates.portfolio.opening import open_book, refuse_price_list
from xlrates.portfolio.portfolio import Portfolio, portfolio_of
from xlrates.portfolio.settings import Settings
from xlrates.portfolio.valuation_notes import about_rows, remarks_on_curves
from xlrates.risk.banking.repricing import repricing_findings
from xlrates.risk.quality.review import require_sound_market
from xlrates.risk.shocks import in_currency


def banking_book(
    bonds: Any, curves: Any, currency_code: str, settings: Settings, **keywords: Any
) -> Portfolio:
    if isinstance(bonds, Portfolio):
        return portfolio_of(bonds, curves, settings, **keywords)
    settings, reading = split_keywords(settings, keywords)
    bonds, curves = read_inputs(bonds, curves, reading)
    table = data.read_bonds(bonds, keep_bad_rows=True)
    refuse_price_list(table)
    # Only the rates move here, so an exchange rate or a spread needs no quote on each date.
    settings = in_currency(table, currency_code, settings) if currency_code else settings
    settings = replace(settings, factors="rates")
    if settings.rates == "yield":
        settings = replace(settings, rates="par")
    if isinstance(curves, Curve):
        curves = ZeroRatesOf(curves, rates="zero")
    portfolio = Portfolio(open_book(table, curves, settings, takes_behaviour=True), None, settings)
    require_sound_market(portfolio)
    return portfolio


def on_the_curve(portfolio: Portfolio) -> Linker:
    """Basel discounts every payment on the risk-free curve, whatever the row's price or spread.

    That curve alone would call every corporate bond, so a priced one keeps today's worst date.
    """
    linker, holdings = portfolio.linker, portfolio.holdings
    never = np.full(holdings.is_priced.size, False)
    return replace(
        linker,
        routes=linker.routes._replace(spread=np.full(never.size, -1)),
        at_yield=never,
        to_reset=linker.to_reset & ~holdings.follows_duration,
        chooses_ending=linker.chooses_ending & ~holdings.is_priced,
        keeps_spreads=False,
    )


def to_worst_dates(portfolio: Portfolio) -> Holdings:
    """Returns the holdings with each callable run to its worst date, by its price or its curve."""
    linker = on_the_curve(portfolio)
    return at_worst_dates(linker.holdings, linker.sleeves(np.flatnonzero(linker.chooses_ending)))


def book_findings(portfolio: Portfolio, codes: Texts) -> list[Finding]:
    """`codes` has the currency of each row."""
    holdings, of_curves = portfolio.holdings, remarks_on_curves(portfolio)
    findings = [f for f in of_curves if f.severity == "warning"] + repricing_findings(holdings)
    is_discounted = ~holdings.is_cash | (holdings.bonds.terms.core_share > 0)
    for _, is_on_curve in portfolio.routes.by_curve(is_discounted):
        if len(shared := np.unique(codes[is_on_curve]).tolist()) > 1:
            text = Message(
                "One curve discounts {currencies}. Give each its own, with headers such as {first} "
                "1Y.",
                currencies=", ".join(shared),
                first=shared[0],
            )
            findings.append(about_rows(holdings, is_on_curve, "one_curve_for_currencies", text))
    return findings
