"""What the report says. A part that has no answer keeps its reason, and the rest stands."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from xlrates import risk
from xlrates.errors import XLRatesError
from xlrates.findings import Finding, gravest_first
from xlrates.messages import Message
from xlrates.report.audit_record import Record
from xlrates.report.daily_run import Morning
from xlrates.report.labels import METHOD_NAMES, SHIFTS
from xlrates.risk.backtests.coverage import YEAR
from xlrates.risk.key_rates import of_interest_rates
from xlrates.risk.shocks import usual_currency

MOST_REPRICINGS = 300_000_000  # a few seconds of a backtest

Part = TypeVar("Part")


@dataclass(frozen=True)
class Request:
    portfolio: "risk.Portfolio"
    bonds_source: str
    curves_source: str
    capital: float | None = None
    shifts: Sequence[float] = SHIFTS
    basel_currency: str | None = None  # None: that of the bonds
    backtest_method: str | None = None  # None: the report's first, unless that is montecarlo
    backtest_window: int | None = None
    morning: Morning | None = None  # the first page of a daily run
    record: Record | None = None


@dataclass(frozen=True)
class Content:
    request: Request
    measures: "risk.RiskReport"
    currency: str
    contributions: "risk.Contributions | None"
    by_risk_type: "risk.Contributions | None"
    key_rates: "risk.KeyRates | None"
    parallel: "risk.ShockLosses | None"
    basel_currency: str
    basel: "risk.ShockLosses | None"
    backtest_method: str
    backtest_window: int
    backtest: "risk.Backtest | None"
    findings: list[Finding]  # each subject is the part that it concerns, or ""


def backtest_window(dates: int) -> int:
    """Leaves half of a short history to be tested."""
    return min(500, max(50, dates // 2))


def gather(request: Request, measures: "risk.RiskReport") -> Content:
    """The contributions are those of the first method of `measures`."""
    book = request.portfolio
    level, first = measures.confidence, next(iter(measures.methods))
    findings = list(_of_measures(measures))

    def part(title: Message, work: Callable[[], Part]) -> Part | None:
        try:
            return work()
        except XLRatesError as error:
            findings.append(Finding("part_left_out", "warning", _left_out(error.message), title))
            return None

    def split(title: Message, by: str) -> "risk.Contributions | None":
        return part(
            title, lambda: risk.var_contributions(book, None, level, first, measures.horizon, by=by)
        )

    basel_currency, basel = (request.basel_currency or usual_currency(book)).upper(), None
    title = Message("Basel's six scenarios")
    if basel_currency:
        basel = part(title, lambda: risk.irrbb_shocks(book, None, basel_currency))
        findings += [
            Finding("shocks", "warning", text, title) for text in (basel.warnings if basel else ())
        ]
    else:
        unknown = Message("Their sizes depend on the currency, and the bonds name no single one.")
        findings.append(Finding("part_left_out", "note", _left_out(unknown), title))
    method = request.backtest_method or ("historical" if first == "montecarlo" else first)
    dates = book.history.dates.size
    window = request.backtest_window or book.settings.window or dates
    if not request.backtest_window and window >= dates - 1:
        window = backtest_window(dates)
    rolling, title = replace(book.settings, window=window, scenarios_to=None), Message("Backtest")
    test = None
    if request.morning and len(book.ids) * window * YEAR > MOST_REPRICINGS:
        long = Message(
            "A year of it takes long on so large a book, so a daily run skips it. A report with "
            "none of the daily flags has it, and VaRTest tests the log."
        )
        findings.append(Finding("part_left_out", "note", _left_out(long), title))
    else:
        test = part(
            title,
            lambda: risk.backtest(
                _affordable(book.with_settings(rolling), window), None, level, method
            ),
        )
    said = {each.text for each in measures.findings}
    findings += [
        Finding("backtest", "warning", text, title)
        for text in (test.warnings if test else ())
        if text not in said
    ]
    findings += _verdicts(title, test) if test else ()
    contributions = split(Message("VaR by bond"), "bond")
    has_several = len(measures.coverage.kinds) > 1
    by_risk_type = split(Message("VaR by kind of risk"), "risk_type") if has_several else None
    key_rates = part(Message("Key rates"), lambda: of_interest_rates(book))
    shocks = part(Message("Shocks"), lambda: risk.parallel_shocks(book, None, request.shifts))
    findings += request.morning.findings if request.morning else []
    findings += [each._replace(subject="") for each in risk.check_portfolio(book)]
    return Content(
        request, measures, book.currency, contributions, by_risk_type, key_rates, shocks,
        basel_currency, basel, method, window, test, gravest_first(_each_once(findings)),
    )  # fmt: skip


def _left_out(reason: str) -> Message:
    return Message("Left out. {reason}", reason=reason)


def _each_once(findings: list[Finding]) -> list[Finding]:
    """With all the parts that it concerns."""
    by_text: dict[str, Finding] = {}
    for each in findings:
        first = by_text.setdefault(each.text, each)
        if first.subject and each.subject not in first.subject:
            parts = Message("{first}, {second}", first=first.subject, second=each.subject)
            by_text[each.text] = first._replace(subject=parts)
    return list(by_text.values())


def _of_measures(measures: "risk.RiskReport") -> Iterator[Finding]:
    yield from (each._replace(subject="") for each in measures.findings)
    for method, result in measures.methods.items():
        if isinstance(result, XLRatesError):
            yield Finding(
                "part_left_out", "warning", _left_out(result.message), METHOD_NAMES[method]
            )
        else:
            yield from (
                Finding("scenarios", "warning", w, METHOD_NAMES[method]) for w in result.warnings
            )


def _affordable(portfolio: "risk.Portfolio", window: int) -> "risk.Portfolio":
    """With its history from a later date, if testing all of it would take long."""
    tested = max(YEAR, MOST_REPRICINGS // (len(portfolio.ids) * window))
    return portfolio.since(max(0, portfolio.history.dates.size - window - tested - 1))


def _verdicts(title: Message, test: "risk.Backtest") -> Iterator[Finding]:
    if min(test.kupiec_p, test.christoffersen_p) < 0.05:
        rejected = Message(
            "The method is rejected at 5%: its past losses beyond the VaR were too many, too few "
            "or too close together."
        )
        yield Finding("backtest_rejected", "warning", rejected, title)
