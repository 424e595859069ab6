"""The flags of a daily run, and the figures that they ask for."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlrates import data, risk
from xlrates.data.cells.one_cell import to_date
from xlrates.errors import InputError, XLRatesError
from xlrates.findings import Finding
from xlrates.messages import Message
from xlrates.report.audit_record import Record, of_source, record_of
from xlrates.report.daily_run import DailyRun
from xlrates_workbook.read_flags import read_settings

BREACH_STATUS = 3
_FILES = ("bonds", "curves", "before", "limits", "stress", "banking_book")
_INCOME_MONTHS = 24
_INCOME_SCENARIOS = [
    ["scenario", "factor", "shift"],
    ["+2.00%", "rates", 0.02],
    ["-2.00%", "rates", -0.02],
]
_NOT_SETTINGS = (*_FILES, "run", "json", "report", "log", "lang", "fail_on_breach", "unconditional")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the daily run").add_argument
    add("--before", metavar="F", help="the earlier book: explains the P&L and the change in VaR")
    add("--start", metavar="DATE", help="the date of --before (default: the curves' previous one)")
    add("--by", metavar="HEADERS", help='columns to group by, such as "Desk, Portfolio"')
    add("--limits", metavar="F", help="a table of group, limit and optionally measure")
    add("--stress", metavar="F", help="a table of stress scenarios, or the word episodes")
    add("--banking-book", metavar="F", help="a bank's balance, for Basel's shocks to its value")
    add("--log", type=Path, metavar="F", help="a CSV that keeps each date's VaR and P&L")
    add("--firm", metavar="NAME", help="for --report: the name at the top of its first page")
    help = f"exit with status {BREACH_STATUS} if a limit is breached"
    add("--fail-on-breach", action="store_true", help=help)


def check_arguments(arguments: Namespace) -> None:
    needs = {"start": "before", "fail_on_breach": "limits", "firm": "report"}
    for flag, needed in needs.items():
        if getattr(arguments, flag) and not getattr(arguments, needed):
            raise InputError(
                "--{flag} needs --{needed}. Add that, or remove it.",
                flag=flag.replace("_", "-"),
                needed=needed,
            )
    if arguments.log and arguments.horizon != 1:
        raise InputError(
            "--log compares a day's P&L with a one-day VaR. Remove --horizon, or --log."
        )


def read_holdings(file: str, arguments: Namespace) -> "data.Bonds":
    return data.read_bonds(file, keep_bad_rows=True, **read_settings(arguments, "bonds"))


def with_columns_in_use(bonds: "data.Bonds", arguments: Namespace) -> "data.Bonds":
    """Marks the columns of groups and of trade prices as used, so that no finding lists them."""
    if not (arguments.by or arguments.before):
        return bonds
    from xlrates.data.cells.addressed_sheet import words_of
    from xlrates.portfolio.grouping import headers_in
    from xlrates.risk.daily.pnl_attribution import TRADE_PRICE

    names = set(map(words_of, headers_in(arguments.by, bonds)))
    names.update(TRADE_PRICE if arguments.before else ())
    used = tuple(column for column in bonds.unused if words_of(column[0]) in names)
    others = tuple(column for column in bonds.unused if words_of(column[0]) not in names)
    return replace(bonds, labels=(*bonds.labels, *used), unused=others)


def calculate(
    arguments: Namespace, portfolio: "risk.Portfolio", report: "risk.RiskReport"
) -> DailyRun | None:
    """The parts of the daily run that the flags ask for, or None if they ask for none."""
    if not any(getattr(arguments, flag) for flag in (*_FILES[2:], "by", "firm")):
        return None
    from xlrates.portfolio.grouping import row_headers

    terms: dict[str, Any] = {"confidence": report.confidence, "horizon": report.horizon}
    terms["method"] = report.headline[0]
    groups = risk.risk_by_group(portfolio, by=arguments.by, limits=arguments.limits, **terms)
    daily = DailyRun(groups, capital=arguments.capital, firm=arguments.firm or "")
    if arguments.before:
        before = _earlier_book(arguments, portfolio)
        by, _ = row_headers(arguments.by, portfolio.book.resolution.table)
        daily.change = risk.var_change(before, portfolio, **terms)
        daily.pnl = risk.pnl_explain(before, portfolio, by=by)
        if arguments.log and before.date < portfolio.history.dates[-2]:
            text = Message("The logged P&L spans several rows of the curves, and its VaR only one.")
            daily.remarks = (Finding("pnl_spans_rows", "warning", text, ""),)
    if arguments.stress or arguments.report:
        daily.stress = risk.portfolio_stress(portfolio, None, arguments.stress or "episodes")
    if arguments.banking_book:
        _add_banking_book(daily, arguments, portfolio)
    return daily


def record(
    arguments: Namespace, book: "risk.Portfolio", report: "risk.RiskReport", daily: DailyRun | None
) -> Record:
    given = vars(arguments)
    files = {role: given[role] if role == "curves" else [given[role]] for role in _FILES}
    inputs = [of_source(role, path) for role, paths in files.items() for path in paths if path]
    # A flag for one file alone, such as --bonds-sheet, is listed only where it is given.
    flags = {
        name: value
        for name, value in given.items()
        if name not in _NOT_SETTINGS and (value or not name.startswith(("bonds_", "curves_")))
    }
    flags |= {"confidence": report.confidence, "method": " ".join(report.methods)}
    flags["start"] = daily.pnl.start if daily and daily.pnl else None
    return record_of(inputs, book, flags)


def _earlier_book(arguments: Namespace, portfolio: "risk.Portfolio") -> "risk.Portfolio":
    from xlrates.risk.daily.two_dates import opened_on

    table = read_holdings(arguments.before, arguments)

    def opened(start: object) -> "risk.Portfolio":
        curves, settings = portfolio.data.table, portfolio.settings
        return opened_on("--before", table, curves, "--start", start, settings)

    if arguments.start:
        return opened(to_date("--start", arguments.start))
    previous, complete = portfolio.data.dates[-2:][0], portfolio.history.dates[-2:][0]
    try:
        return opened(previous)
    except XLRatesError:
        # After a holiday in one of the book's markets, the last run was on the day before it.
        if previous == complete:
            raise
        return opened(complete)


def _add_banking_book(daily: DailyRun, arguments: Namespace, portfolio: "risk.Portfolio") -> None:
    from xlrates.risk.banking.opening import banking_book
    from xlrates.risk.shocks import usual_currency

    if not (currency := arguments.basel or portfolio.currency or usual_currency(portfolio)):
        raise InputError("--banking-book needs the currency of its total. Add --basel, as USD.")
    table = read_holdings(arguments.banking_book, arguments)
    # Basel values the banking book in one way, whatever the trading book's model.
    shared = ("rates", "base_curve", "curve_currency", "curve_market", "interpolation", "strict")
    chosen = {name: getattr(portfolio.settings, name) for name in (*shared, "bad_rows")}
    if portfolio.currency and currency.strip().upper() != portfolio.currency:
        raise InputError(
            "--basel is {code}, but the run's amounts are in {currency}. Remove --basel.",
            code=currency,
            currency=portfolio.currency,
        )
    try:
        dated = risk.Settings(date=portfolio.date, **chosen)
        bank = banking_book(table, portfolio.data.table, currency, dated)
        daily.banking = risk.irrbb_report(bank, None, currency)
        if arguments.report:
            daily.income = risk.income_projection(bank, None, _INCOME_MONTHS, _INCOME_SCENARIOS)
            daily.gap = risk.repricing_gap(bank, bank.date)
    except XLRatesError as error:
        reason = Message("{argument}: {reason}", argument="--banking-book", reason=error.message)
        raise type(error)(reason) from None
