"""The first page of a daily run: limits, VaR, P&L and stresses, in the order a manager asks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from reportlab import platypus

from xlrates import risk
from xlrates.messages import Message
from xlrates.report import charts
from xlrates.report.content import Content
from xlrates.report.daily_run import Morning
from xlrates.report.labels import (
    BASEL_NAMES,
    CAUSE_NAMES,
    QUESTIONS,
    RISK_TYPE_NAMES,
    STATUS_NAMES,
    STEP_NAMES,
)
from xlrates.report.layout import HALF, MIST, RED, ROSE, SAND, WIDTH, Layout

_MOST_GROUPS, _MOST_STRESSES, _LONGEST_NAME = 8, 4, 30
_ROW_HEIGHT = 14.625  # points, of a table's row with one line
_HEIGHT = 700  # points, of the page within its margins
_SHADES = {"breach": ROSE, "near": SAND}
_MEASURES = {
    "var": "VaR",
    "es": "ES",
    "dv01": "DV01",
    "spread_dv01": Message("Spread DV01"),
    "value": Message("Value"),
    "contribution": Message("Contribution"),
}


class FirstPage(Layout):
    def __init__(self, content: Content, morning: Morning, about: Message, language: str) -> None:
        super().__init__(language)
        self._content, self._morning, self._about = content, morning, about
        var = abs(float(morning.groups.var[-1]))
        self._unit = 1e6 if var >= 1e7 else 1e3 if var >= 1e4 else 1.0

    def parts(self) -> list[Any]:
        """The page, and then in full the tables that it has no room for."""
        sections = self._heading(), self._limits(), self._var(), self._pnl(), self._stresses()
        page = [part for section in sections for part in section]
        found = [platypus.KeepInFrame(WIDTH, _HEIGHT, page), platypus.PageBreak()]
        annexes = list(self._annexes())
        return [*found, *annexes, platypus.PageBreak()] if annexes else found

    def _amount(self, amount: float, sign: str = "") -> str:
        return f"{amount / self._unit:{sign}z,.{1 if self._unit == 1e3 else 2}f}"

    def _heading(self) -> Iterator[Any]:
        title, morning = Message("Daily risk report"), self._morning
        if morning.firm:
            title = Message("{argument}: {reason}", argument=morning.firm, reason=title)
        yield self.text(title, "title", fontSize=18)
        currency = self._content.currency or Message("the book's currency")
        units = {
            1e6: Message("Amounts are in millions of {currency}.", currency=currency),
            1e3: Message("Amounts are in thousands of {currency}.", currency=currency),
            1.0: Message("Amounts are in {currency}.", currency=currency),
        }
        yield self.text(
            Message("{one} {other}", one=self._about, other=units[self._unit]),
            "subtitle",
            fontSize=8.5,
            spaceAfter=2,
        )
        coverage = self._content.measures.coverage
        yield self.text(coverage.summary, "note")
        yield from (self.text(g.text, "note") for g in coverage.gaps if g.severity != "note")
        if count := sum(each.severity != "note" for each in self._content.findings):
            alert = Message("Warnings: {count}. Read them at the end of this report.", count=count)
            yield self.text(alert, "alert", spaceBefore=5)

    def _answer(self, question: int, answer: Message, **look: Any) -> Iterator[Any]:
        yield self.text(QUESTIONS[question], "heading", spaceBefore=9)
        yield self.text(answer, fontSize=9.5, spaceAfter=4, **look)

    def _limits(self) -> Iterator[Any]:
        groups = self._morning.groups
        look = {"textColor": RED, "fontName": "Helvetica-Bold"} if groups.breaches else {}
        yield from self._answer(0, self._morning.verdict, **look)
        yield self._group_table(_MOST_GROUPS)

    def _group_lines(self) -> list[tuple[int, Any]]:
        """A line for each limit, and for each group with none: the most used first."""
        groups = self._morning.groups
        lines: list[tuple[int, Any]] = [
            (groups.groups.index(each.group), each)
            for each in sorted(groups.limits, key=lambda each: -each.use)
        ]
        limited = {at for at, _ in lines}
        order = np.argsort(-groups.var, kind="stable").tolist()
        lines += [(at, None) for at in order if at not in limited]
        return sorted(lines, key=lambda line: line[0] == len(groups.groups) - 1)

    def _group_table(self, most: int | None) -> Any:
        groups, lines = self._morning.groups, self._group_lines()
        last = len(groups.groups) - 1
        of_groups = [line for line in lines if line[0] != last]
        lines = [*of_groups[:most], *lines[len(of_groups) :]]
        rows, shades = [], {}
        for number, (at, limit) in enumerate(lines):
            name = Message("Total") if at == last else _short(groups.groups[at])
            amounts = (each[at] for each in (groups.values, groups.var, groups.contributions))
            cells = ["", "", "", ""]
            if limit:
                # A DV01 is too small for the page's unit.
                is_small = limit.measure.endswith("dv01") and self._unit > 1
                size = f"{limit.limit / self._unit:,.4g}" if is_small else self._amount(limit.limit)
                cells = [
                    _MEASURES[limit.measure],
                    size,
                    f"{limit.use:.1%}",
                    STATUS_NAMES[limit.status],
                ]
            rows.append([RISK_TYPE_NAMES.get(name, name), *map(self._amount, amounts), *cells])
            if shade := _SHADES.get(limit.status if limit else "", MIST if at == last else None):
                shades[number] = shade
        header = [Message("Group"), Message("Market value"), "VaR", Message("Contribution")]
        header += [Message("Limit on"), Message("Limit"), Message("Used"), Message("Status")]
        if not groups.limits:
            return self.table(
                header[:4], [row[:4] for row in rows], (205, 100, 100, 100), 1, shades
            )
        return self.table(header, rows, (107, 75, 50, 60, 60, 50, 50, 53), 1, shades)

    def _var(self) -> Iterator[Any]:
        groups, change = self._morning.groups, self._morning.change
        answer = Message(
            "The VaR is {var}, and the expected shortfall {es}.",
            var=self._amount(groups.var[-1]),
            es=self._amount(groups.es[-1]),
        )
        if not change:
            yield from self._answer(1, answer)
            return
        main = max(list(STEP_NAMES)[1:-1], key=lambda name: abs(getattr(change, name)))
        moved = Message(
            "The VaR changed by {change}. The largest cause: {cause}.",
            change=self._amount(change.after - change.before, "+"),
            cause=STEP_NAMES[main],
        )
        yield from self._answer(1, Message("{one} {other}", one=answer, other=moved))
        yield self.tiles(
            [
                (
                    label,
                    self._amount(getattr(change, name), "" if name in ("before", "after") else "+"),
                )
                for name, label in STEP_NAMES.items()
            ]
        )

    def _pnl(self) -> Iterator[Any]:
        if not (pnl := self._morning.pnl):
            yield from self._answer(2, Message("No earlier book was given."))
            return
        total, amounts = float(pnl.total[-1]), [float(pnl.causes[name][-1]) for name in CAUSE_NAMES]
        facts = {
            "amount": self._amount(abs(total)),
            "start": pnl.start,
            "cause": list(CAUSE_NAMES.values())[int(np.abs(amounts).argmax())],
        }
        gained = Message(
            "The book made {amount} since {start}. The largest cause: {cause}.", **facts
        )
        lost = Message("The book lost {amount} since {start}. The largest cause: {cause}.", **facts)
        yield from self._answer(2, lost if total < 0 else gained)
        names, amounts = [*CAUSE_NAMES.values(), Message("Total")], [*amounts, total]
        rows = [[name, self._amount(amount)] for name, amount in zip(names, amounts, strict=True)]
        header = Message("Cause"), Message("Gain")
        table = self.table(header, rows, (HALF - 90, 90), 1, {len(rows) - 1: MIST})
        yield self.side_by_side(table, charts.signed_bars(amounts, _ROW_HEIGHT))

    def _stresses(self) -> Iterator[Any]:
        stress, banking = self._morning.stress, self._morning.banking
        if stress and stress.scenarios:
            worst = int(stress.losses[:, -1].argmax())
            answer = Message(
                "The worst is {name}, with a loss of {loss}.",
                name=stress.scenarios[worst],
                loss=self._amount(stress.losses[worst, -1]),
            )
            is_loss = stress.losses[worst, -1] > 0
            yield from self._answer(3, answer if is_loss else Message("No scenario gives a loss."))
            yield self._stress_table(stress, _MOST_STRESSES)
        else:
            yield from self._answer(3, Message("No stress scenario could be valued."))
        if stress and stress.uncovered:
            names = ", ".join(map(self.say, stress.uncovered))
            yield self.text(Message("The history does not cover: {names}.", names=names), "note")
        if banking:
            eve = banking.total.eve
            text = Message(
                "The banking book's worst loss of economic value is {loss} ({name}).",
                loss=self._amount(max(0.0, eve.max())),
                name=list(BASEL_NAMES.values())[int(eve.argmax())],
            )
            text = Message("{one} {other}", one=text, other=self._morning.outlier_test or "")
            yield self.text(text, fontSize=9.5, spaceBefore=4)

    def _stress_table(self, stress: "risk.StressLosses", most: int | None) -> Any:
        columns = stress.losses, *stress.parts.values()
        rows = [
            [_short(stress.scenarios[at]), *(self._amount(each[at, -1]) for each in columns)]
            for at in np.argsort(-stress.losses[:, -1], kind="stable")[:most].tolist()
        ]
        header = Message("Scenario"), Message("Loss"), *RISK_TYPE_NAMES.values(), Message("Cross")
        return self.table(header, rows, (135, 60, 80, 90, 80, 60))

    def _annexes(self) -> Iterator[Any]:
        morning, last = self._morning, len(self._morning.groups.groups) - 1
        if sum(at != last for at, _ in self._group_lines()) > _MOST_GROUPS:
            yield self.text(Message("All groups and limits"), "heading")
            yield self._group_table(None)
        if (pnl := morning.pnl) and len(pnl.groups) > 2:
            columns = *pnl.causes.values(), pnl.total
            rows = [
                [_short(name), *(self._amount(each[at]) for each in columns)]
                for at, name in enumerate([*pnl.groups[:-1], Message("Total")])
            ]
            header = Message("Group"), *CAUSE_NAMES.values(), Message("Total")
            yield self.text(Message("P&L by group"), "heading")
            widths = 60, 43, 48, 45, 55, 50, 45, 57, 57, 45
            yield self.table(header, rows, widths, 1, {len(rows) - 1: MIST})
        if morning.stress and len(morning.stress.scenarios) > _MOST_STRESSES:
            yield self.text(Message("All stress scenarios"), "heading")
            yield self._stress_table(morning.stress, None)


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."
