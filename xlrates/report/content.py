"""The report's figures. A part that cannot be calculated leaves its reason, and the rest stands."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

from xlrates import checks, risk
from xlrates.arrays import Floats
from xlrates.errors import XLRatesError
from xlrates.findings import Finding, gravest_first
from xlrates.messages import Message
from xlrates.report.audit_record import Record
from xlrates.report.daily_run import DailyRun
from xlrates.report.labels import METHOD_NAMES
from xlrates.risk.backtests.coverage import YEAR
from xlrates.risk.exposures import of_interest_rates
from xlrates.risk.shocks import usual_currency
from xlrates.risk.tail_screen import can_screen

MOST_REPRICINGS = 300_000_000  # positions times scenarios times dates, in one backtest
_SCREENING_GAIN = 20  # where only the scenarios that can reach the tail are revalued

Part = TypeVar("Part")


class Run(NamedTuple):
    """What the command or the button already has when it asks for a report."""

    record: Record
    measures: "risk.RiskReport | None" = None
    daily: DailyRun | None = None  # adds a first page


def backtest_window(dates: int) -> int:
    """Leaves half of a short history to be tested."""
    return min(500, max(50, dates // 2))


@dataclass
class Content:
    """`gather` adds the parts. One that is left out is None, and `findings` then says why."""

    portfolio: "risk.Portfolio"
    measures: "risk.RiskReport"
    run: Run
    capital: float | None
    shifts: Floats

    def gather(self, currency_code: str | None, method: str | None, window: int | None) -> None:
        """`currency_code` is for Basel's shocks, and `method` and `window` for the backtest."""
        book, daily = self.portfolio, self.run.daily
        # A finding's subject is the part of the report that it concerns, or "".
        self.findings = list(_of_measures(self.measures))
        self.basel_currency = (currency_code or usual_currency(book)).upper()
        self.basel = self._basel_shocks()
        first = self.measures.headline[0]
        self.backtest_method = method or ("historical" if first == "montecarlo" else first)
        dates, usual = book.history.dates.size, book.settings.window
        default = usual if usual and usual < dates - 1 else backtest_window(dates)
        self.backtest_window = checks.whole("window", window or default, 1)
        self.backtest = self._backtest()
        self.contributions = self._split(Message("VaR by bond"), "bond")
        self.by_risk_type = None
        if len(self.measures.coverage.kinds) > 1:
            self.by_risk_type = self._split(Message("VaR by kind of risk"), "risk_type")
        self.key_rates = self._part(Message("Key rates"), of_interest_rates)
        self.parallel = self._part(Message("Shocks"), risk.parallel_shocks, None, self.shifts)
        self.findings += daily.findings if daily else []
        self.findings += [each._replace(subject="") for each in risk.check_portfolio(book)]
        self.findings = gravest_first(_each_once(self.findings))

    @property
    def alert(self) -> Message | None:
        """The line that sends the reader to the warnings, if there are any."""
        count = sum(each.severity != "note" for each in self.findings)
        text = Message("Warnings: {count}. Read them at the end of this report.", count=count)
        return text if count else None

    def _part(self, title: Message, measure: Callable[..., Part], *terms: Any) -> Part | None:
        """That measure of the book, or None with a finding that says why not."""
        try:
            return measure(self.portfolio, *terms)
        except XLRatesError as error:
            self.findings.append(_left_out("warning", error.message, title))
            return None

    def _split(self, title: Message, by: str) -> "risk.Contributions | None":
        terms = self.measures.confidence, self.measures.headline[0], self.measures.horizon
        return self._part(title, partial(risk.var_contributions, by=by), None, *terms)

    def _basel_shocks(self) -> "risk.ShockLosses | None":
        title = Message("Basel's six scenarios")
        if not (code := self.basel_currency):
            why = Message("Their sizes depend on the currency, and the bonds name no single one.")
            self.findings.append(_left_out("note", why, title))
            return None
        if losses := self._part(title, risk.irrbb_shocks, None, code):
            self.findings += [Finding("shocks", "warning", text, title) for text in losses.warnings]
        return losses

    def _backtest(self) -> "risk.Backtest | None":
        book, window, title = self.portfolio, self.backtest_window, Message("Backtest")
        is_plain = not book.settings.model and book.settings.mapping != "duration"
        most = MOST_REPRICINGS * (_SCREENING_GAIN if is_plain and can_screen(book.valuation) else 1)
        affordable_dates = most // (len(book.ids) * window)
        if self.run.daily and affordable_dates < YEAR:
            reason = Message(
                "A year of it takes long on so large a book, so a daily run skips it. A report "
                "with none of the daily flags has it, and VaRTest tests the log."
            )
            self.findings.append(_left_out("note", reason, title))
            return None
        first_row = max(0, book.history.dates.size - window - max(YEAR, affordable_dates) - 1)
        rolling = replace(book.settings, window=window, scenarios_to=None)

        def tested(book: "risk.Portfolio") -> "risk.Backtest":
            recent = book.with_settings(rolling).since(first_row)
            return risk.backtest(recent, None, self.measures.confidence, self.backtest_method)

        if test := self._part(title, tested):
            said = {each.text for each in self.measures.findings}
            texts = [text for text in test.warnings if text not in said]
            self.findings += [Finding("backtest", "warning", text, title) for text in texts]
            if min(test.kupiec_p, test.christoffersen_p) < 0.05:
                rejected = Message(
                    "The method is rejected at 5%: its past losses beyond the VaR were too many, "
                    "too few or too close together."
                )
                self.findings.append(Finding("backtest_rejected", "warning", rejected, title))
        return test


def _left_out(severity: str, reason: str, title: Message) -> Finding:
    return Finding("part_left_out", severity, Message("Left out. {reason}", reason=reason), title)


def _each_once(findings: list[Finding]) -> list[Finding]:
    """Merges the findings that have one text, and lists all the parts that each concerns."""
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
        name = METHOD_NAMES[method]
        if isinstance(result, XLRatesError):
            yield _left_out("warning", result.message, name)
        else:
            yield from (Finding("scenarios", "warning", text, name) for text in result.warnings)
