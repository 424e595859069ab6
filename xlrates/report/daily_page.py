"""The first page of a daily run: limits, VaR, P&L and stresses, in the order a manager asks."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from reportlab import platypus

from xlrates import risk
from xlrates.messages import Message, joined
from xlrates.report import charts, labels
from xlrates.report.content import Content
from xlrates.report.daily_run import DailyRun
from xlrates.report.labels import CAUSE_NAMES, RISK_TYPE_NAMES, STEP_NAMES
from xlrates.report.layout import HALF, MIST, RED, ROSE, SAND, WIDTH, Layout, shortened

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


_Line = tuple[int, Any]  # a group's position, and one of its limits or None


class FirstPage(Layout):
    def __init__(self, content: Content, daily: DailyRun, about: Message, language: str) -> None:
        super().__init__(language)
        self._content, self._daily, self._about = content, daily, about
        var = abs(float(daily.groups.var[-1]))
        self._unit = 1e6 if var >= 1e7 else 1e3 if var >= 1e4 else 1.0

    def parts(self) -> list[Any]:
        """The page, and then in full the tables that it has no room for."""
        sections = self._heading(), self._limits(), self._var(), self._pnl(), self._stresses()
        page = [part for section in sections for part in section]
        first = [platypus.KeepInFrame(WIDTH, _HEIGHT, page), platypus.PageBreak()]
        annexes = list(self._annexes())
        return [*first, *annexes, platypus.PageBreak()] if annexes else first

    def _amount(self, amount: float, sign: str = "") -> str:
        return f"{amount / self._unit:{sign}z,.{1 if self._unit == 1e3 else 2}f}"

    def _rows(self, names: Sequence[str], *columns: Any) -> list[list[str]]:
        return [[name, *map(self._amount, x)] for name, *x in zip(names, *columns, strict=True)]

    def _heading(self) -> Iterator[Any]:
        title, daily = Message("Daily risk report"), self._daily
        if daily.firm:
            title = Message("{argument}: {reason}", argument=daily.firm, reason=title)
        yield self.text(title, "title", fontSize=18)
        currency = self._content.portfolio.currency or Message("the book's currency")
        units = {
            1e6: Message("Amounts are in millions of {currency}.", currency=currency),
            1e3: Message("Amounts are in thousands of {currency}.", currency=currency),
            1.0: Message("Amounts are in {currency}.", currency=currency),
        }
        subtitle = joined([self._about, units[self._unit]])
        yield self.text(subtitle, "subtitle", fontSize=8.5, spaceAfter=2)
        coverage = self._content.measures.coverage
        yield self.text(coverage.summary, "note")
        yield from (self.text(g.text, "note") for g in coverage.gaps if g.severity != "note")
        if alert := self._content.alert:
            yield self.text(alert, "alert", spaceBefore=5)

    def _answer(self, question: int, answer: str, **look: Any) -> Iterator[Any]:
        yield self.text(labels.QUESTIONS[question], "heading", spaceBefore=9)
        yield self.text(answer, fontSize=9.5, spaceAfter=4, **look)

    def _limits(self) -> Iterator[Any]:
        groups = self._daily.groups
        look = {"textColor": RED, "fontName": "Helvetica-Bold"} if groups.breaches else {}
        yield from self._answer(0, self._daily.verdict, **look)
        yield self._group_table(_MOST_GROUPS)

    def _group_lines(self) -> tuple[list[_Line], list[_Line]]:
        """The groups' lines, and the total's. Each limit has one, the most used first."""
        groups = self._daily.groups
        limits = sorted(groups.limits, key=lambda each: -each.use)
        lines: list[_Line] = [(groups.groups.index(each.group), each) for each in limits]
        limited, last = {index for index, _ in lines}, len(groups.groups) - 1
        order = np.argsort(-groups.var, kind="stable").tolist()
        lines += [(index, None) for index in order if index not in limited]
        return [x for x in lines if x[0] != last], [x for x in lines if x[0] == last]

    def _group_table(self, most: int | None) -> Any:
        groups, (of_groups, of_total) = self._daily.groups, self._group_lines()
        names, last = _names(groups.groups), len(groups.groups) - 1
        rows, shades = [], {}
        for number, (index, limit) in enumerate(of_groups[:most] + of_total):
            amounts = (each[index] for each in (groups.values, groups.var, groups.contributions))
            cells = ["", "", "", ""]
            if limit:
                # A DV01 is too small for the page's unit.
                is_small = limit.measure.endswith("dv01") and self._unit > 1
                size = f"{limit.limit / self._unit:,.4g}" if is_small else self._amount(limit.limit)
                status = labels.STATUS_NAMES[limit.status]
                cells = [_MEASURES[limit.measure], size, f"{limit.use:.1%}", status]
            name = RISK_TYPE_NAMES.get(names[index], names[index])
            rows.append([name, *map(self._amount, amounts), *cells])
            if shade := _SHADES.get(limit.status if limit else "", MIST if index == last else None):
                shades[number] = shade
        header = [Message("Group"), Message("Market value"), "VaR", Message("Contribution")]
        header += [Message("Limit on"), Message("Limit"), Message("Used"), Message("Status")]
        if not groups.limits:
            rows = [row[:4] for row in rows]
            return self.table(header[:4], rows, (205, 100, 100, 100), shades=shades)
        return self.table(header, rows, (107, 75, 50, 60, 60, 50, 50, 53), shades=shades)

    def _var(self) -> Iterator[Any]:
        groups, change = self._daily.groups, self._daily.change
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
        yield from self._answer(1, joined([answer, moved]))
        signs = {name: "" if name in ("before", "after") else "+" for name in STEP_NAMES}
        steps = [self._amount(getattr(change, name), sign) for name, sign in signs.items()]
        yield self.tiles(list(zip(STEP_NAMES.values(), steps, strict=True)))

    def _pnl(self) -> Iterator[Any]:
        if not (pnl := self._daily.pnl):
            yield from self._answer(2, Message("No earlier book was given."))
            return
        total, amounts = float(pnl.total[-1]), [float(pnl.causes[name][-1]) for name in CAUSE_NAMES]
        cause = list(CAUSE_NAMES.values())[int(np.abs(amounts).argmax())]
        facts = {"amount": self._amount(abs(total)), "start": pnl.start, "cause": cause}
        made = Message("The book made {amount} since {start}. The largest cause: {cause}.", **facts)
        lost = Message("The book lost {amount} since {start}. The largest cause: {cause}.", **facts)
        yield from self._answer(2, lost if total < 0 else made)
        names, amounts = [*CAUSE_NAMES.values(), Message("Total")], [*amounts, total]
        header, rows = (Message("Cause"), Message("Gain")), self._rows(names, amounts)
        table = self.table(header, rows, (HALF - 90, 90), shades={len(rows) - 1: MIST})
        yield self.side_by_side(table, charts.signed_bars(amounts, _ROW_HEIGHT))

    def _stresses(self) -> Iterator[Any]:
        stress, banking = self._daily.stress, self._daily.banking
        if stress and stress.scenarios:
            losses = stress.losses[:, -1]
            name, loss = stress.scenarios[int(losses.argmax())], self._amount(losses.max())
            worst = Message("The worst is {name}, with a loss of {loss}.", name=name, loss=loss)
            no_loss = Message("No scenario gives a loss.")
            yield from self._answer(3, worst if losses.max() > 0 else no_loss)
            yield self._stress_table(stress, _MOST_STRESSES)
        else:
            yield from self._answer(3, Message("No stress scenario could be valued."))
        if stress and stress.uncovered:
            names = ", ".join(map(self.say, stress.uncovered))
            yield self.text(Message("The history does not cover: {names}.", names=names), "note")
        if banking:
            text = Message(
                "The banking book's worst loss of economic value is {loss} ({name}).",
                loss=self._amount(max(0.0, banking.total.eve.max())),
                name=list(labels.BASEL_NAMES.values())[int(banking.total.eve.argmax())],
            )
            test = self._daily.outlier_test or ""
            yield self.text(joined([text, test]), fontSize=9.5, spaceBefore=4)

    def _stress_table(self, stress: "risk.StressLosses", most: int | None) -> Any:
        names = [shortened(name, _LONGEST_NAME) for name in stress.scenarios]
        rows = self._rows(names, *(each[:, -1] for each in (stress.losses, *stress.parts.values())))
        rows = [rows[index] for index in np.argsort(-stress.losses[:, -1], kind="stable")[:most]]
        header = Message("Scenario"), Message("Loss"), *RISK_TYPE_NAMES.values(), Message("Cross")
        return self.table(header, rows, (135, 60, 80, 90, 80, 60))

    def _annexes(self) -> Iterator[Any]:
        daily, (of_groups, _) = self._daily, self._group_lines()
        if len(of_groups) > _MOST_GROUPS:
            yield self.text(Message("All groups and limits"), "heading")
            yield self._group_table(None)
        if (pnl := daily.pnl) and len(pnl.groups) > 2:
            rows = self._rows(_names(pnl.groups), *pnl.causes.values(), pnl.total)
            header = Message("Group"), *CAUSE_NAMES.values(), Message("Total")
            yield self.text(Message("P&L by group"), "heading")
            widths = 60, 43, 48, 45, 55, 50, 45, 57, 57, 45
            yield self.table(header, rows, widths, shades={len(rows) - 1: MIST})
        if daily.stress and len(daily.stress.scenarios) > _MOST_STRESSES:
            yield self.text(Message("All stress scenarios"), "heading")
            yield self._stress_table(daily.stress, None)


def _names(groups: Sequence[str]) -> list[str]:
    """The last group is the total."""
    return [*(shortened(name, _LONGEST_NAME) for name in groups[:-1]), Message("Total")]
