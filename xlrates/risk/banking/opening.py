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
from xlrates.portfolio import curve_assignment
from xlrates.portfolio.keywords import read_inputs, split_keywords
from xlrates.portfolio.linking import Linker, at_worst_dates
from xlrates.portfolio.opening import open_book, refuse_price_list
from xlrates.portfolio.portfolio import Portfolio, portfolio_of
from xlrates.portfolio.settings import Settings
from xlrates.risk.banking.repricing import about_rows, repricing_findings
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


def to_worst_dates(linker: Linker) -> Holdings:
    """Returns the holdings with each callable run to its worst date, by its price or its curve."""
    choosing = np.flatnonzero(linker.chooses_ending)
    return at_worst_dates(linker.holdings, linker.sleeves(choosing))


def book_findings(portfolio: Portfolio, codes: Texts) -> list[Finding]:
    """`codes` has the currency of each row."""
    holdings, routes = portfolio.holdings, portfolio.routes
    of_curves = curve_assignment.remarks_on(holdings, routes, portfolio.data)
    findings = [f for f in of_curves if f.severity == "warning"] + repricing_findings(holdings)
    is_discounted = ~holdings.is_cash | (holdings.bonds.terms.core_share > 0)
    for curve in np.unique(routes.curve).tolist():
        is_on_curve = (routes.curve == curve) & is_discounted
        if len(shared := np.unique(codes[is_on_curve]).tolist()) > 1:
            text = Message(
                "One curve discounts {currencies}. Give each its own, with headers such as {first} "
                "1Y.",
                currencies=", ".join(shared),
                first=shared[0],
            )
            findings.append(about_rows(holdings, is_on_curve, "one_curve_for_currencies", text))
    return findings
