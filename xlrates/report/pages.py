"""The report's sections, as a PDF."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from xlrates import __version__, risk
from xlrates.arrays import Bools
from xlrates.atomic import replacing
from xlrates.errors import InputError, XLRatesError
from xlrates.market.factors import FX, RATE, SPREAD
from xlrates.messages import Message
from xlrates.report import banking_page, charts
from xlrates.report.content import Content
from xlrates.report.daily_page import FirstPage
from xlrates.report.labels import BASEL_NAMES, METHOD_NAMES, RISK_TYPE_NAMES, SEVERITY_NAMES
from xlrates.report.layout import HALF, WIDTH, Layout
from xlrates.risk.backtests.coverage import YEAR
from xlrates.risk.backtests.rolling import HYPOTHETICAL
from xlrates.risk.measures import share

_LARGEST = 10
_MOST_TENORS = 16
_LONGEST_NAME = 60
_ZONES = {"green": Message("green"), "yellow": Message("yellow"), "red": Message("red")}
_MOST_CURVES = 6
_OF_VALUE = Message("Of value")


def checked_path(path: Path) -> Path:
    """The ending also keeps a slip of the hand from replacing the data."""
    if path.suffix.lower() != ".pdf":
        raise InputError("The report is a PDF, so {path} must end in .pdf.", path=path)
    return path


def write(content: Content, path: Path, language: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(_Report(content, language).pdf())


class _Report(Layout):
    def __init__(self, content: Content, language: str) -> None:
        super().__init__(language)
        self.content, self.request, self.measures = content, content.request, content.measures
        self.method, headline = next(iter(self.measures.methods.items()))
        assert not isinstance(headline, XLRatesError)
        self.headline = headline

    def pdf(self) -> bytes:
        title = Message("Interest-rate risk report")
        sections = (
            self._summary(), self._data(), self._methods(), self._contributions(),
            self._key_rates(), self._other_factors(), self._shocks(), self._backtest(),
            self._banking_book(), self._findings(), self._record(),
        )  # fmt: skip
        footer = Message(
            "Valuation date {date}. Calculated with xlrates {version}.",
            date=self.measures.date,
            version=__version__,
        )
        parts = [part for section in sections for part in section]
        parts.insert(0, self.text(title, "title"))
        if morning := self.request.morning:
            page = FirstPage(self.content, morning, self._about(), self.language)
            parts = [*page.parts(), *parts]
        return self.document(title, footer, parts)

    def _money(self, amount: float) -> str:
        return f"{amount:z,.{0 if abs(self.headline.var) >= 1_000 else 2}f}"

    def _about(self) -> Message:
        measures = self.measures
        return Message(
            "Valuation date {date}. Confidence {percent:.10g}%. Horizon: {horizon}. Method: "
            "{method}.",
            date=measures.date,
            percent=100 * measures.confidence,
            horizon=_horizon(self.request.portfolio.history.dates, measures.horizon),
            method=METHOD_NAMES[self.method],
        )

    def _summary(self) -> Iterator[Any]:
        measures, rates = self.measures, self.content.key_rates
        yield self.text(self._about(), "subtitle")
        durations = rates.durations if rates else None
        figures = (
            (Message("Market value"), self._money(measures.value)),
            (Message("Value at risk"), self._money(self.headline.var)),
            (Message("Expected shortfall"), self._money(self.headline.es)),
            (Message("Modified duration"), "-" if durations is None else f"{durations.sum():.2f}"),
            (Message("DV01"), self._money(rates.dv01.sum()) if rates else "-"),
        )
        yield self.tiles(figures)
        meaning = Message(
            "Amounts are in {currency}, and a loss is positive. The value at risk (VaR) is the "
            "loss that should be exceeded {tail:.10g}% of the time, and the expected shortfall "
            "(ES) is the mean loss when it is.",
            currency=self.content.currency or Message("the book's currency"),
            tail=round(100 - 100 * measures.confidence, 8),
        )
        yield self.text(meaning, "note")
        yield self.text(measures.coverage.summary, "note")
        for gap in measures.coverage.gaps:
            yield self.text(gap.text, "note" if gap.severity == "note" else "alert")
        if count := sum(each.severity != "note" for each in self.content.findings):
            alert = Message("Warnings: {count}. Read them at the end of this report.", count=count)
            yield self.text(alert, "alert")

    def _data(self) -> Iterator[Any]:
        request, measures, curves = self.request, self.measures, self.request.portfolio.data.table
        bonds = Message(
            "{source} Bonds valued: {count:,}. Coupons read as: {units}.",
            source=request.bonds_source,
            count=measures.bonds,
            units=measures.coupon_units,
        )
        history = Message(
            "{source} Dates: {dates:,}, from {first} to {last}. Series: {series}. Rates read as: "
            "{units}.",
            source=request.curves_source,
            dates=curves.dates.size,
            first=str(curves.dates[0]),
            last=str(curves.dates[-1]),
            series=curves.tenors.size + len(curves.factors),
            units=measures.units,
        )
        usual, given = (
            vars(risk.Settings()),
            vars(request.portfolio.settings) | {"rates": measures.rates},
        )
        chosen = [f"{k}={v}" for k, v in given.items() if v != usual[k] or k == "rates"]
        chosen += [f"capital={request.capital:,.15g}"] if request.capital else []
        rows = [
            (Message("Bonds"), bonds),
            (Message("Curves"), history),
            (Message("Options"), "; ".join(chosen)),
        ]
        yield self.section(Message("Data used"), self.table((), rows, (60, WIDTH - 60), 2))

    def _methods(self) -> Iterator[Any]:
        capital = self.request.capital
        header = [Message("Method"), "VaR", "ES", Message("VaR / value")]
        header += [Message("VaR / capital")] * bool(capital) + [Message("Scenarios")]
        rows = []
        for method, result in self.measures.methods.items():
            cells = ["-"] * (len(header) - 1)
            if not isinstance(result, XLRatesError):
                cells = [self._money(result.var), self._money(result.es)]
                cells += [_percent(result.var, result.value)]
                cells += [_percent(result.var, capital)] if capital else []
                cells += [f"{result.scenarios:,}"]
            rows.append([METHOD_NAMES[method], *cells])
        table = self.table(header, rows, [WIDTH / len(header)] * len(header))
        yield self.section(Message("VaR and expected shortfall"), table)
        if kinds := self.content.by_risk_type:
            total = float(kinds.var.sum())
            rows = [
                [
                    RISK_TYPE_NAMES[str(name)],
                    self._money(var),
                    self._money(es),
                    _percent(var * np.sign(total), total),
                ]
                for name, var, es in zip(kinds.names, kinds.var, kinds.es, strict=True)
            ]
            header = [Message("Kind of risk"), "VaR", "ES", Message("Of the VaR")]
            table = self.table(header, rows, [WIDTH / 4] * 4)
            yield self.section(Message("VaR by kind of risk"), table)
        if len(self.headline.issuers) > 1:
            parts = sorted(self.headline.issuers.items(), key=lambda each: -each[1].var)[:_LARGEST]
            parts += [(Message("Undiversified"), self.headline.summed)]
            lines = [[name, *map(self._money, (p.value, p.var, p.es))] for name, p in parts]
            header = [Message("Issuer"), Message("Market value"), "VaR", "ES"]
            yield self.section(Message("VaR by issuer"), self.table(header, lines, [WIDTH / 4] * 4))

    def _contributions(self) -> Iterator[Any]:
        if not (parts := self.content.contributions):
            return
        order = np.argsort(-np.abs(parts.var), kind="stable")
        shown = _LARGEST + (order.size == _LARGEST + 1)
        lines = [
            (_short(str(parts.names[at])), _short(parts.issuers[at]), parts.var[at], parts.es[at])
            for at in order[:shown]
        ]
        if (rest := order[shown:]).size:
            others = Message("The other {count:,}", count=rest.size)
            lines.append((others, "", parts.var[rest].sum(), parts.es[rest].sum()))
        total = float(parts.var.sum())
        rows = [
            [name, issuer, self._money(var), self._money(es), _percent(var * np.sign(total), total)]
            for name, issuer, var, es in lines
        ]
        issuer = Message("Issuer") if any(parts.issuers) else ""
        header = Message("Bond"), issuer, "VaR", "ES", Message("Of the VaR")
        table = self.table(header, rows, (170, 80, 95, 95, 65), 2)
        note = self.text(Message("The parts add up to the whole. A hedge's is negative."), "note")
        yield self.section(Message("Largest contributions"), table, note)

    def _key_rates(self) -> Iterator[Any]:
        if not (rates := self.content.key_rates):
            return
        # A basis point of one curve is no hedge of another's, so they are never added.
        curves = {name: np.array(rates.issuers) == name for name in rates.issuers}
        largest = sorted(curves, key=lambda name: -np.abs(rates.dv01[curves[name]]).sum())
        for name in largest[:_MOST_CURVES]:
            title = Message("Key rates: {curve}", curve=_short(name))
            yield self._curve(
                title if name and len(curves) > 1 else Message("Key rates"), rates, curves[name]
            )
        if more := len(largest[_MOST_CURVES:]):
            yield self.text(
                Message("KeyRateDurations lists the other {count} curves.", count=more), "note"
            )

    def _other_factors(self) -> Iterator[Any]:
        found = self.request.portfolio.sensitivities()
        pairs = zip(found.factors, found.deltas[0].tolist(), strict=True)
        others = sorted(
            (pair for pair in pairs if pair[0].kind != RATE),
            key=lambda pair: (pair[0].kind, -abs(pair[1])),
        )
        if not others:
            return
        moves = {SPREAD: Message("rises a basis point"), FX: Message("falls 1%")}
        rows = [
            [_short(factor.label), moves[factor.kind], self._money(loss)] for factor, loss in others
        ]
        table = self.table(
            (Message("Factor"), Message("If it"), Message("Loss")), rows, [WIDTH / 3] * 3, 2
        )
        yield self.section(Message("Spreads and currencies"), table)

    def _curve(self, title: Message, rates: "risk.KeyRates", own: Bools) -> Any:
        tenors, dv01 = rates.tenors[own], rates.dv01[own]
        labels = [_tenor(years) for years in tenors]
        durations = None if rates.durations is None else rates.durations[own]
        shown = np.sort(np.argsort(-np.abs(dv01), kind="stable")[:_MOST_TENORS])
        years = ["-"] * tenors.size if durations is None else [f"{d:z.3f}" for d in durations]
        rows = [[labels[at], years[at], self._money(dv01[at])] for at in shown]
        header = Message("Tenor"), Message("Duration"), "DV01"
        table = self.table(header, rows, (70, 70, HALF - 140))
        note = Message("DV01 is the loss if the rates of one tenor rise by a basis point.")
        notes = [self.text(note, "note")]
        if shown.size < tenors.size:
            cut = Message("The table has the {count} largest.", count=shown.size)
            notes.append(self.text(cut, "note"))
        chart = charts.bar_chart(labels, dv01.tolist())
        return self.section(title, self.side_by_side(table, [chart, *notes]))

    def _shocks(self) -> Iterator[Any]:
        def table(title: str, names: list[Any], losses: "risk.ShockLosses | None") -> Any:
            if losses is None:
                return ""
            rows = [
                [name, self._money(loss), _percent(loss, losses.value)]
                for name, loss in zip(names, losses.total.tolist(), strict=True)
            ]
            return self.table((title, Message("Loss"), _OF_VALUE), rows, (105, HALF - 155, 50))

        content = self.content
        shifts = [f"{100 * shift:+.2f}%" for shift in self.request.shifts]
        basel = Message("Basel, {currency}", currency=content.basel_currency)
        if len(set(self.request.portfolio.routes.currency.tolist())) > 1:
            basel = Message("Basel, by currency")
        tables = self.side_by_side(
            table(Message("Parallel shift"), shifts, content.parallel),
            table(basel, list(BASEL_NAMES.values()), content.basel),
        )
        note = Message("Losses if the curves move at once. A negative loss is a gain.")
        if content.parallel or content.basel:
            yield self.section(Message("Shocks"), tables, self.text(note, "note"))

    def _backtest(self) -> Iterator[Any]:
        if not (test := self.content.backtest):
            return
        summary = Message(
            "{method}, on windows of {window:,} changes. On {count:,} dates from {first}, the next "
            "date's loss passed the VaR {exceptions:,} times, against {expected:,.1f} expected. "
            "P-values: Kupiec {kupiec:.4f}, Christoffersen {christoffersen:.4f}. In the last "
            "{recent} dates, which the chart shows, it did so {last} times: Basel's {zone} zone.",
            method=METHOD_NAMES[self.content.backtest_method],
            window=self.content.backtest_window,
            count=test.observations,
            first=str(test.dates[0]),
            exceptions=test.exceptions,
            expected=test.expected,
            kupiec=test.kupiec_p,
            christoffersen=test.christoffersen_p,
            recent=min(YEAR, test.observations),
            last=test.last_250,
            zone=_ZONES.get(test.last_zone, test.last_zone),
        )
        chart = charts.backtest_chart(test, self)
        note = self.text(HYPOTHETICAL, "note")
        yield self.section(Message("Backtest"), self.text(summary, spaceAfter=6), chart, note)

    def _banking_book(self) -> Iterator[Any]:
        if morning := self.request.morning:
            yield from banking_page.parts(self, morning)

    def _record(self) -> Iterator[Any]:
        if not (record := self.request.record):
            return
        rows: list[tuple[str, str]] = [("xlrates", __version__)]
        rows += [
            (each.role, f"{each.name}, SHA-256 {each.sha256 or '-'}") for each in record.inputs
        ]
        listed = (f"{name}={'' if x is None else x}" for name, x in record.settings.items())
        rows.append((Message("Options"), "; ".join(listed)))
        table = self.table((), rows, (70, WIDTH - 70), 2)
        yield self.section(Message("Record of this run"), table)

    def _findings(self) -> Iterator[Any]:
        rows = [
            (SEVERITY_NAMES[severity], f"{self.say(part)}: " * bool(part) + self.say(text))
            for severity, part, text in self.content.findings
        ]
        yield self.text(Message("Warnings and notes"), "heading", keepWithNext=len(rows) < 12)
        yield self.table((), rows, (60, WIDTH - 60), 2) if rows else self.text(Message("None."))


def _percent(amount: float, whole: float) -> str:
    part = share(amount, whole)
    return "-" if part is None else f"{part:z.2%}"


def _tenor(years: float) -> str:
    if years < 0.08:
        return f"{365 * years:.0f}D"
    return f"{12 * years:.2g}M" if years < 1 else f"{years:.3g}Y"


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."


def _horizon(dates: np.ndarray, rows: int) -> Message:
    """A row of the curves means nothing to the reader, unless its length is said."""
    days = float(np.median(np.diff(dates).astype(float)))
    if days < 2:
        return Message("{count} day(s)", count=rows)
    if 6 <= days <= 8:
        return Message("{count} week(s)", count=rows)
    if 28 <= days <= 32:
        return Message("{count} month(s)", count=rows)
    return Message("about {count:,.0f} days", count=rows * days)
