"""Everything that there is to say about a book and its curves, at once."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from xlrates import data
from xlrates.conventions.dates import to_day
from xlrates.curves.models import Curve
from xlrates.data.tables.holdings.table import Bonds
from xlrates.entry_points import entry_point
from xlrates.errors import XLRatesError
from xlrates.findings import Finding, gravest_first
from xlrates.instruments import findings
from xlrates.instruments.holdings import Resolution, resolve
from xlrates.instruments.plausibility import implausible
from xlrates.messages import Message
from xlrates.portfolio.keywords import split_keywords
from xlrates.portfolio.opening import open_book, refuse_price_list
from xlrates.portfolio.portfolio import Portfolio, portfolio_of
from xlrates.portfolio.settings import DEFAULTS, METHODS, Settings
from xlrates.results import Result
from xlrates.risk.measures import USUAL_LEVEL
from xlrates.risk.quality.review import Review
from xlrates.risk.scenarios.windows import window_of, window_remarks
from xlrates.tables import Table


class Findings(list[Finding], Result):
    """A list of `Finding`, errors first, that also has `to_frame()`.

    Parameters
    ----------
    iterable
        The findings.
    """

    def as_table(self, codes: bool = True) -> Table:
        """A row for each: severity, subject, finding and, unless `codes=False`, code."""
        names = {"severity": "severity", "subject": "subject", "finding": "text"}
        names |= {"code": "code"} if codes else {}
        return Table({h: [getattr(f, name) for f in self] for h, name in names.items()}, labels=0)


@entry_point
def check_portfolio(
    bonds: Any, curves: Any = None, settings: Settings = DEFAULTS, **keywords: Any
) -> Findings:
    """Lists every bad row of a book, every fault in its curves, and what was assumed.

    A fault in the data raises nothing: what the other functions refuse is listed as an error.

    Parameters
    ----------
    bonds, curves
        As `Portfolio` takes them, or functions that read them; or a `Portfolio` alone. Without
        `curves`, only the holdings are checked.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `window=500` or
        `units="percent"`.

    Returns
    -------
    Findings
        A list of `Finding`: errors, then warnings, then notes.

    Examples
    --------
    >>> from xlrates import risk
    >>> bonds = [["face", "coupon", "maturity"], [1e6, 0.04, "2029-12-31"]]
    >>> curves = [["date", "2Y", "10Y"], ["2024-12-31", 0.04, 0.045]]
    >>> bonds.append([1e6, 0.04, "next year"])
    >>> risk.check_portfolio(bonds, curves).to_frame().loc[0, ["severity", "code"]].tolist()
    ['error', 'bad_row']
    """
    if not isinstance(bonds, Portfolio | Bonds | PathLike | Iterable) and not callable(bonds):
        bonds = data.read_bonds(bonds)  # what is no table at all is the program's mistake
    listed: list[Finding] = []

    def attempt(subject: str, work: Callable[[], Any]) -> Any:
        try:
            return work()
        except XLRatesError as error:
            listed.append(Finding("refused", "error", error.message, subject))

    if isinstance(bonds, Portfolio):
        opened = portfolio_of(bonds, curves, settings, **keywords)
        listed += _of_book(opened, opened.settings.bad_rows == "skip")
        listed += attempt("curves", lambda: _of_history(opened)) or []
        return Findings(gravest_first([*listed, *_idle_options(opened.settings)]))
    settings, reading = split_keywords(settings, keywords)
    table = attempt("bonds", lambda: _read_bonds(bonds, curves, reading))
    market = None if curves is None else attempt("curves", lambda: _read_market(curves, reading))
    if table is None:
        return Findings(listed)
    attempt("bonds", lambda: refuse_price_list(table))
    skips, portfolio = settings.bad_rows == "skip", None
    if book := market and attempt("curves", lambda: open_book(table, market, settings)):
        resolution = book.resolution
    else:
        resolution = attempt("bonds", lambda: _without_curves(table, settings, listed))
    if holdings := resolution and resolution.holdings:
        attempt("bonds", holdings.require_one_currency)
        if book and holdings.marks.fx.is_addable and not table.is_price_list:
            lenient = replace(settings, strict=False, bad_rows="skip")
            portfolio = attempt("curves", lambda: Portfolio(book, None, lenient))
    if portfolio and (of_book := attempt("bonds", lambda: _of_book(portfolio, skips))):
        listed += of_book + (attempt("curves", lambda: _of_history(portfolio)) or [])
    elif resolution:
        faults = implausible(holdings) if holdings else ()
        listed += [Finding("implausible", "error", text) for text in faults]
        listed += findings.in_full(resolution, skips)
    else:
        # What was refused with the curves has been refused again without them.
        listed = list({each.text: each for each in listed}.values())
    return Findings(gravest_first([*listed, *_idle_options(settings)]))


def _of_book(portfolio: Portfolio, skips_bad_rows: bool) -> list[Finding]:
    faults = portfolio.fault_findings("error")
    about_rows = findings.in_full(portfolio.resolution, skips_bad_rows, portfolio.remarks)
    return portfolio.coverage.around([*faults, *about_rows])


def _of_history(portfolio: Portfolio) -> list[Finding]:
    if portfolio.data.is_block:
        return []
    window = window_of(portfolio, 1, USUAL_LEVEL, "historical")
    remarks = window_remarks(portfolio.history, window, portfolio.settings)
    warnings = [Finding("window", "warning", remark, "curves") for remark in remarks]
    return warnings + Review(portfolio, window).findings(*METHODS)


def _idle_options(settings: Settings) -> Iterable[Finding]:
    """Notes on options that a historical VaR ignores. A release took them, so none is refused."""
    for name, method in {"decay": "filtered", "paths": "montecarlo", "seed": "montecarlo"}.items():
        if getattr(settings, name) != getattr(DEFAULTS, name):
            text = Message(
                "The option `{option}` is for the method {method}. A historical VaR ignores it.",
                option=name,
                method=method,
            )
            yield Finding("idle_option", "note", text, "options")


def _read_bonds(bonds: Any, curves: Any, reading: dict[str, Any]) -> Bonds:
    if isinstance(curves, Curve):  # the coupons are then the only rates that have a unit
        reading = {"coupon_units": reading.get("units"), **reading}
    return data.read_bonds(bonds() if callable(bonds) else bonds, keep_bad_rows=True, **reading)


def _read_market(source: Any, reading: dict[str, Any]) -> Any:
    curves = source() if callable(source) else source
    return curves if isinstance(curves, Curve) else data.read_curves(curves, **reading)


def _without_curves(table: Bonds, settings: Settings, listed: list[Finding]) -> Resolution:
    """Resolves the rows on the date of their prices, if there is one. Says so in `listed`."""
    given = settings.date
    date = findings.date_of_prices(table) if given is None else to_day("date", given)
    if not np.isnat(date):
        text = Message("Checked on {date}, with no curves.", date=str(date))
        listed.append(Finding("no_curves", "note", text))
        return resolve(table, date, uses_prices=settings.mark == "price", needs_prices=False)
    text = Message(
        "With no date, the cells were read but not valued. Give the table `curves`, or the option "
        "`date`."
    )
    listed.append(Finding("no_date", "warning", text))
    return Resolution(table, None, dict(table.faults))
