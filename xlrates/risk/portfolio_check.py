"""Everything that there is to say about a book and its curves, at once."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from xlrates import data
from xlrates.conventions.dates import to_day
from xlrates.curves.models import Curve
from xlrates.data.tables.holdings.table import Bonds
from xlrates.errors import XLRatesError
from xlrates.findings import Finding, gravest_first
from xlrates.instruments import findings
from xlrates.instruments.holdings import Resolution, resolve
from xlrates.instruments.plausibility import implausible
from xlrates.messages import Message
from xlrates.portfolio.opening import open_book, refuse_price_list
from xlrates.portfolio.portfolio import Portfolio, portfolio_of
from xlrates.portfolio.settings import DEFAULTS, METHODS, Settings
from xlrates.risk.measures import USUAL_LEVEL
from xlrates.risk.quality.review import Review
from xlrates.risk.scenarios.windows import window_of, window_remarks


def check_portfolio(bonds: Any, curves: Any = None, settings: Settings = DEFAULTS) -> list[Finding]:
    """Errors first. It raises nothing: what the risk functions refuse is a finding.

    `bonds` and `curves` are the tables of `xlrates.data`, anything that its readers take, or
    functions that read them. `bonds` may be a `Portfolio` in place of both.
    """
    found: list[Finding] = []

    def attempt(subject: str, work: Callable[[], Any]) -> Any:
        try:
            return work()
        except XLRatesError as error:
            found.append(Finding("refused", "error", error.message, subject))

    if isinstance(bonds, Portfolio):
        opened = portfolio_of(bonds, curves, settings)
        listed = _of_book(opened, opened.settings.bad_rows == "skip")
        listed += attempt("curves", lambda: _of_history(opened)) or []
        return gravest_first([*found, *listed, *_idle_options(opened.settings)])
    table = attempt("bonds", lambda: data.read_bonds(_given(bonds), keep_bad_rows=True))
    market = None if curves is None else attempt("curves", lambda: _read_market(_given(curves)))
    if table is None:
        return found
    attempt("bonds", lambda: refuse_price_list(table))
    skips, portfolio = settings.bad_rows == "skip", None
    book = market and attempt("curves", lambda: open_book(table, market, settings))
    resolution = (
        book.resolution
        if book
        else attempt("bonds", lambda: _without_curves(table, settings, found))
    )
    if resolution and resolution.holdings:
        is_addable = resolution.holdings.marks.fx.is_addable
        attempt("bonds", resolution.holdings.require_one_currency)
        if book and is_addable and not table.is_price_list:
            lenient = replace(settings, strict=False, bad_rows="skip")
            portfolio = attempt("curves", lambda: Portfolio(book, None, lenient))
    if portfolio and (listed := attempt("bonds", lambda: _of_book(portfolio, skips))):
        found += listed + (attempt("curves", lambda: _of_history(portfolio)) or [])
    elif resolution:
        if resolution.holdings:
            found += [
                Finding("implausible", "error", text) for text in implausible(resolution.holdings)
            ]
        found += findings.in_full(resolution, skips)
    # What was refused beside the curves is refused again without them.
    if not resolution:
        found = list({each.text: each for each in found}.values())
    return gravest_first([*found, *_idle_options(settings)])


def _of_book(portfolio: Portfolio, skips_bad_rows: bool) -> list[Finding]:
    faults = portfolio.fault_findings("error")
    about_rows = findings.in_full(portfolio.resolution, skips_bad_rows, portfolio.remarks)
    return portfolio.coverage.around([*faults, *about_rows])


def _of_history(portfolio: Portfolio) -> list[Finding]:
    if portfolio.data.is_block:
        return []
    window = window_of(portfolio, 1, USUAL_LEVEL, "historical")
    remarks = window_remarks(portfolio.history, window, portfolio.settings)
    found = [Finding("window", "warning", remark, "curves") for remark in remarks]
    return found + Review(portfolio, window).findings(*METHODS)


def _idle_options(settings: Settings) -> list[Finding]:
    """They were released as harmless under every method, so they cannot be refused."""
    users = {"decay": "filtered", "paths": "montecarlo", "seed": "montecarlo"}
    return [
        Finding(
            "idle_option",
            "note",
            Message(
                "The option {option} is for the method {method}. A historical VaR ignores it.",
                option=name,
                method=method,
            ),
            "options",
        )
        for name, method in users.items()
        if getattr(settings, name) != getattr(DEFAULTS, name)
    ]


def _read_market(curves: Any) -> Any:
    return curves if isinstance(curves, Curve) else data.read_curves(curves)


def _given(source: Any) -> Any:
    return source() if callable(source) else source


def _without_curves(table: Bonds, settings: Settings, found: list[Finding]) -> Resolution:
    date = (
        findings.date_of_prices(table) if settings.date is None else to_day("date", settings.date)
    )
    if not np.isnat(date):
        found.append(
            Finding(
                "no_curves", "note", Message("Checked on {date}, with no curves.", date=str(date))
            )
        )
        return resolve(table, date, uses_prices=settings.mark == "price", needs_prices=False)
    text = Message(
        "With no date, the cells were read but not valued. Give curves, or the option date."
    )
    found.append(Finding("no_date", "warning", text))
    return Resolution(table, None, dict(table.faults))
