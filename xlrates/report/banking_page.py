"""The report's page on the banking book."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from reportlab import platypus

from xlrates.messages import Message
from xlrates.report import charts
from xlrates.report.daily_run import DailyRun
from xlrates.report.labels import BASEL_NAMES
from xlrates.report.layout import HALF, WIDTH, Layout

_MOST_CURRENCIES = 3


def parts(layout: Layout, daily: DailyRun) -> Iterator[Any]:
    if not (report := daily.banking):
        return
    yield platypus.PageBreak()
    yield layout.text(Message("Interest-rate risk in the banking book"), "title")
    (eve, nii), by_currency = report.total, report.currencies
    shown = sorted(by_currency, key=lambda code: -by_currency[code].eve.max())[:_MOST_CURRENCIES]
    columns = {"ΔEVE": eve} | {f"ΔEVE {c}": by_currency[c].eve for c in shown if len(shown) > 1}
    rows = [
        [name, *(_money(each[i]) for each in columns.values()), _money(nii[i]) if i < 2 else "-"]
        for i, name in enumerate(BASEL_NAMES.values())
    ]
    header = [Message("Scenario"), *columns, "ΔNII"]
    summary = Message(
        "A loss is positive. ΔEVE is of the economic value, which is {value}, and ΔNII of the next "
        "twelve months' net interest income. The worst ΔEVE is {loss}. {verdict}",
        value=_money(report.value),
        loss=_money(max(0.0, eve.max())),
        verdict=daily.outlier_test or "",
    )
    table, summary_line = layout.table(header, rows), layout.text(summary, spaceAfter=6)
    yield layout.section(Message("Basel's six scenarios"), summary_line, table)
    if income := daily.income:
        lines = {Message("Forward rates"): income.base, **income.scenarios}
        by_year = {name: monthly.reshape(-1, 12).sum(axis=1) for name, monthly in lines.items()}
        rows = [[name, *map(_money, amounts)] for name, amounts in by_year.items()]
        years = [Message("Year {number}", number=n + 1) for n in range(income.base.size // 12)]
        widths = [HALF / (len(years) + 1)] * (len(years) + 1)
        months = [str(month + 1) for month in range(income.base.size)]
        note = Message(
            "What is repaid is renewed on like terms. The chart is by month, at forward rates."
        )
        table = layout.table(["", *years], rows, widths)
        beside = layout.side_by_side(table, charts.bar_chart(months, income.base.tolist()))
        yield layout.section(Message("Income projection"), beside, layout.text(note, "note"))
    if gap := daily.gap:
        used = np.flatnonzero(gap.assets + gap.liabilities + np.abs(gap.swaps))
        amounts = gap.assets, gap.liabilities, gap.swaps, gap.gap, gap.gap.cumsum()
        rows = [[gap.buckets[i], *(_money(each[i]) for each in amounts)] for i in used]
        names = Message("Assets"), Message("Liabilities"), "Swaps", Message("Gap")
        header = [Message("Bucket"), *names, Message("Cumulative")]
        table = layout.table(header, rows, [60, *[(WIDTH - 60) / 5] * 5])
        yield layout.section(Message("Repricing gap"), table)
    yield platypus.PageBreak()


def _money(amount: float) -> str:
    return f"{amount:z,.0f}"
