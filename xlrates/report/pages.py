"""The report's sections, as a PDF."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from xlrates import __version__, risk
from xlrates.arrays import Bools
from xlrates.errors import XLRatesError
from xlrates.market.factors import FX, RATE, SPREAD
from xlrates.messages import Message
from xlrates.names import fold
from xlrates.report import banking_page, charts
from xlrates.report.content import Content
from xlrates.report.daily_page import FirstPage
from xlrates.report.labels import BASEL_NAMES, METHOD_NAMES, RISK_TYPE_NAMES, SEVERITY_NAMES
from xlrates.report.layout import HALF, WIDTH, Layout, shortened
from xlrates.risk.backtests.coverage import YEAR
from xlrates.risk.backtests.rolling import HYPOTHETICAL
from xlrates.risk.measures import share

_LARGEST = 10
_MOST_TENORS = 16
_ZONES = {"green": Message("green"), "yellow": Message("yellow"), "red": Message("red")}
_MOST_CURVES = 6


class Report(Layout):
    def __init__(self, content: Content, language: str) -> None:
        super().__init__(language)
        self.content, self.portfolio, self.measures = content, content.portfolio, content.measures
        self.method, self.headline = self.measures.headline

    def pdf(self) -> bytes:
        title, daily = Message("Interest-rate risk report"), self.content.run.daily
        sections = (
            self._summary(), self._data(), self._methods(), self._contributions(),
            self._key_rates(), self._other_factors(), self._shocks(), self._backtest(),
            banking_page.parts(self, daily) if daily else (), self._findings(), self._record(),
        )  # fmt: skip
        footer = Message(
            "Valuation date {date}. Calculated with xlrates {version}.",
            date=self.measures.date,
            version=__version__,
        )
        parts = [self.text(title, "title"), *chain.from_iterable(sections)]
        if daily:
            parts[:0] = FirstPage(self.content, daily, self._about(), self.language).parts()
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
            horizon=_horizon(self.portfolio.history.dates, measures.horizon),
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
            currency=self.portfolio.currency or Message("the book's currency"),
            tail=round(100 - 100 * measures.confidence, 8),
        )
        yield self.text(meaning, "note")
        yield self.text(measures.coverage.summary, "note")
        for gap in measures.coverage.gaps:
            yield self.text(gap.text, "note" if gap.severity == "note" else "alert")
        if alert := self.content.alert:
            yield self.text(alert, "alert")

    def _data(self) -> Iterator[Any]:
        record, measures, curves = self.content.run.record, self.measures, self.portfolio.data.table
        bonds = Message(
            "{source} Bonds valued: {count:,}. Coupons read as: {units}.",
            source=record.source_of("bonds"),
            count=measures.bonds,
            units=measures.coupon_units,
        )
        history = Message(
            "{source} Dates: {dates:,}, from {first} to {last}. Series: {series}. Rates read as: "
            "{units}.",
            source=record.source_of("curves"),
            dates=curves.dates.size,
            first=str(curves.dates[0]),
            last=str(curves.dates[-1]),
            series=curves.tenors.size + len(curves.factors),
            units=measures.units,
        )
        usual, capital = vars(risk.Settings()), self.content.capital
        given = vars(self.portfolio.settings) | {"rates": measures.rates}
        chosen = [f"{k}={v}" for k, v in given.items() if v != usual[k] or k == "rates"]
        chosen += [f"capital={capital:,.15g}"] if capital else []
        rows = [(Message("Bonds"), bonds), (Message("Curves"), history)]
        table = self._listing([*rows, (Message("Options"), "; ".join(chosen))])
        yield self.section(Message("Data used"), table)

    def _listing(self, rows: Sequence[tuple[str, str]], width: int = 60) -> Any:
        """A table of labels, in a column of that width, and their texts."""
        return self.table((), rows, (width, WIDTH - width), text_columns=2)

    def _contribution(self, var: float, es: float, total: float) -> list[str]:
        return [self._money(var), self._money(es), _percent(var * np.sign(total), total)]

    def _methods(self) -> Iterator[Any]:
        wholes = {Message("VaR / value"): self.headline.value}
        if self.content.capital:
            wholes[Message("VaR / capital")] = self.content.capital
        header, rows = [Message("Method"), "VaR", "ES", *wholes, Message("Scenarios")], []
        for method, result in self.measures.methods.items():
            cells = ["-"] * (len(header) - 1)
            if not isinstance(result, XLRatesError):
                shares = [_percent(result.var, whole) for whole in wholes.values()]
                amounts = self._money(result.var), self._money(result.es)
                cells = [*amounts, *shares, f"{result.scenarios:,}"]
            rows.append([METHOD_NAMES[method], *cells])
        yield self.section(Message("VaR and expected shortfall"), self.table(header, rows))
        if kinds := self.content.by_risk_type:
            rows = [
                [RISK_TYPE_NAMES[str(name)], *self._contribution(var, es, kinds.var.sum())]
                for name, var, es in zip(kinds.names, kinds.var, kinds.es, strict=True)
            ]
            header = [Message("Kind of risk"), "VaR", "ES", Message("Of the VaR")]
            yield self.section(Message("VaR by kind of risk"), self.table(header, rows))
        if len(self.headline.issuers) > 1:
            parts = sorted(self.headline.issuers.items(), key=lambda each: -each[1].var)[:_LARGEST]
            parts += [(Message("Undiversified"), self.headline.summed)]
            rows = [[name, *map(self._money, (p.value, p.var, p.es))] for name, p in parts]
            header = [Message("Issuer"), Message("Market value"), "VaR", "ES"]
            yield self.section(Message("VaR by issuer"), self.table(header, rows))

    def _contributions(self) -> Iterator[Any]:
        if not (parts := self.content.contributions):
            return
        order = np.argsort(-np.abs(parts.var), kind="stable")
        shown = _LARGEST + (order.size == _LARGEST + 1)
        total, rows = float(parts.var.sum()), []
        for bond in order[:shown]:
            names = shortened(str(parts.names[bond])), shortened(parts.issuers[bond])
            rows.append([*names, *self._contribution(parts.var[bond], parts.es[bond], total)])
        if (rest := order[shown:]).size:
            cells = self._contribution(parts.var[rest].sum(), parts.es[rest].sum(), total)
            rows.append([Message("The other {count:,}", count=rest.size), "", *cells])
        issuer = Message("Issuer") if any(parts.issuers) else ""
        header = Message("Bond"), issuer, "VaR", "ES", Message("Of the VaR")
        table = self.table(header, rows, (170, 80, 95, 95, 65), text_columns=2)
        note = self.text(Message("The parts add up to the whole. A hedge's is negative."), "note")
        yield self.section(Message("Largest contributions"), table, note)

    def _key_rates(self) -> Iterator[Any]:
        if not (rates := self.content.key_rates):
            return
        # A basis point of one curve is no hedge of another's, so they are never added.
        curves = {name: np.array(rates.issuers) == name for name in rates.issuers}
        largest = sorted(curves, key=lambda name: -np.abs(rates.dv01[curves[name]]).sum())
        for name in largest[:_MOST_CURVES]:
            title = Message("Key rates: {curve}", curve=shortened(name))
            title = title if name and len(curves) > 1 else Message("Key rates")
            yield self._curve(title, rates, curves[name])
        if more := len(largest[_MOST_CURVES:]):
            note = Message("KeyRateDurations lists the other {count} curves.", count=more)
            yield self.text(note, "note")

    def _other_factors(self) -> Iterator[Any]:
        deltas = self.portfolio.sensitivities()
        pairs = zip(deltas.factors, deltas.deltas[0].tolist(), strict=True)
        others = [(factor, loss) for factor, loss in pairs if factor.kind != RATE]
        others.sort(key=lambda pair: (pair[0].kind, -abs(pair[1])))
        moves = {SPREAD: Message("rises a basis point"), FX: Message("falls 1%")}
        if rows := [[shortened(f.label), moves[f.kind], self._money(loss)] for f, loss in others]:
            header = Message("Factor"), Message("If it"), Message("Loss")
            table = self.table(header, rows, text_columns=2)
            yield self.section(Message("Spreads and currencies"), table)

    def _curve(self, title: Message, rates: "risk.KeyRates", is_on_curve: Bools) -> Any:
        tenors, dv01 = rates.tenors[is_on_curve], rates.dv01[is_on_curve]
        labels = [_tenor(years) for years in tenors]
        durations = None if rates.durations is None else rates.durations[is_on_curve]
        shown = np.sort(np.argsort(-np.abs(dv01), kind="stable")[:_MOST_TENORS])
        years = ["-"] * tenors.size if durations is None else [f"{d:z.3f}" for d in durations]
        rows = [[labels[i], years[i], self._money(dv01[i])] for i in shown]
        header = Message("Tenor"), Message("Duration"), "DV01"
        table = self.table(header, rows, (70, 70, HALF - 140))
        note = Message("DV01 is the loss if the rates of one tenor rise by a basis point.")
        beside = [charts.bar_chart(labels, dv01.tolist()), self.text(note, "note")]
        if shown.size < tenors.size:
            cut = Message("The table has the {count} largest.", count=shown.size)
            beside.append(self.text(cut, "note"))
        return self.section(title, self.side_by_side(table, beside))

    def _shocks(self) -> Iterator[Any]:
        def table(title: str, names: list[Any], losses: "risk.ShockLosses | None") -> Any:
            if losses is None:
                return ""
            pairs = zip(names, losses.total.tolist(), strict=True)
            rows = [[name, self._money(loss), _percent(loss, losses.value)] for name, loss in pairs]
            header = title, Message("Loss"), Message("Of value")
            return self.table(header, rows, (105, HALF - 155, 50))

        content = self.content
        shifts = [f"{100 * shift:+.2f}%" for shift in content.shifts]
        basel = Message("Basel, {currency}", currency=content.basel_currency)
        if len(set(self.portfolio.routes.currency.tolist())) > 1:
            basel = Message("Basel, by currency")
        left = table(Message("Parallel shift"), shifts, content.parallel)
        tables = self.side_by_side(left, table(basel, list(BASEL_NAMES.values()), content.basel))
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
            method=METHOD_NAMES[fold(self.content.backtest_method)],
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
        chart, note = charts.backtest_chart(test, self), self.text(HYPOTHETICAL, "note")
        yield self.section(Message("Backtest"), self.text(summary, spaceAfter=6), chart, note)

    def _record(self) -> Iterator[Any]:
        inputs, settings = self.content.run.record
        rows = [(role, f"{name}, SHA-256 {digest or '-'}") for role, name, digest in inputs]
        listed = "; ".join(f"{name}={'' if x is None else x}" for name, x in settings.items())
        table = self._listing([("xlrates", __version__), *rows, (Message("Options"), listed)], 70)
        yield self.section(Message("Record of this run"), table)

    def _findings(self) -> Iterator[Any]:
        rows = [
            (SEVERITY_NAMES[severity], f"{self.say(part)}: {self.say(text)}" if part else text)
            for severity, part, text in self.content.findings
        ]
        yield self.text(Message("Warnings and notes"), "heading", keepWithNext=len(rows) < 12)
        yield self._listing(rows) if rows else self.text(Message("None."))


def _percent(amount: float, whole: float) -> str:
    part = share(amount, whole)
    return "-" if part is None else f"{part:z.2%}"


def _tenor(years: float) -> str:
    if years < 0.08:
        return f"{365 * years:.0f}D"
    return f"{12 * years:.2g}M" if years < 1 else f"{years:.3g}Y"


def _horizon(dates: np.ndarray, rows: int) -> Message:
    """The horizon in days, weeks or months, since a number of rows tells the reader nothing."""
    days = float(np.median(np.diff(dates).astype(float)))
    if days < 2:
        return Message("{count} day(s)", count=rows)
    if 6 <= days <= 8:
        return Message("{count} week(s)", count=rows)
    if 28 <= days <= 32:
        return Message("{count} month(s)", count=rows)
    return Message("about {count:,.0f} days", count=rows * days)
