"""What a resolved book has to tell: briefly for a report, or row by row."""

from collections.abc import Sequence

import numpy as np

from xlrates.data.tables.holdings.names import is_label
from xlrates.data.tables.holdings.table import NO_DATE, Bonds
from xlrates.findings import Finding, gravest_first, some_of
from xlrates.instruments.fx import conversion_notes
from xlrates.instruments.holdings import Resolution
from xlrates.instruments.materiality import weights_in_table
from xlrates.instruments.reconciliation import AGREES, reconcile
from xlrates.messages import Message, joined

_FRESH_DAYS = 7


def in_brief(resolution: Resolution, more: Sequence[Finding] = ()) -> list[Finding]:
    """A line for each kind of finding, for a report whose figures leave the bad rows out."""
    remarks = [remark for remark in _remarks(resolution, more) if remark.code != AGREES]
    found = [summary(resolution.table, remark) for remark in remarks]
    return gravest_first([*left_out(resolution), *_of_table(resolution), *found])


def in_full(
    resolution: Resolution, skips_bad_rows: bool, more: Sequence[Finding] = ()
) -> list[Finding]:
    table = resolution.table
    severity = "warning" if skips_bad_rows and resolution.holdings else "error"
    found = left_out(resolution) if severity == "warning" else []
    found += [
        Finding("bad_row", severity, e.message, table.ids[at], [at])
        for at, e in resolution.faults.items()
    ]
    found += _of_table(resolution)
    remarks = _remarks(resolution, more)
    found += [summary(table, remark) for remark in remarks]
    for remark in (remark for remark in remarks if remark.severity == "warning"):
        pairs = zip(remark.rows, remark.details, strict=False)
        found += [
            Finding(remark.code, "warning", detail, table.ids[at], [at]) for at, detail in pairs
        ]
    taken = ", ".join(h if h.lower() == name else f"{h} ({name})" for h, name in table.used.items())
    if taken:
        found.append(
            Finding(
                "columns_used", "note", Message("Columns used: {names}.", names=taken), "columns"
            )
        )
    return gravest_first(found)


def by_row(resolution: Resolution, more: Sequence[Finding]) -> list[str]:
    """The note on each row of the table."""
    texts: list[list[str]] = [[] for _ in resolution.table.ids]
    for remark in _remarks(resolution, more):
        for place, at in enumerate(remark.rows if remark.code != AGREES else ()):
            texts[at].append(remark.details[place] if remark.details else remark.text)
    return list(map(joined, texts))


def left_out(resolution: Resolution) -> list[Finding]:
    if not resolution.faults:
        return []
    table, bad = resolution.table, list(resolution.faults)
    is_bad, (value, risk), unknown = np.isin(np.arange(len(table.ids)), bad), (1.0, 1.0), 0
    if resolution.holdings:
        weights = weights_in_table(table, resolution.holdings)
        value, risk = weights.shares(is_bad)
        unknown = int(np.isnan(weights.value + weights.risk)[is_bad].sum())
    text = Message(
        "Left out: {count} of {rows} rows, {value:.1%} of the book by value and about {risk:.0%} "
        "by risk ({names}).",
        count=len(bad),
        rows=len(table.ids),
        value=value,
        risk=risk,
        names=some_of([table.ids[at] for at in bad]),
    )
    if unknown:
        more = Message("The value or the risk of {count} of them is unknown.", count=unknown)
        text = Message("{one} {other}", one=text, other=more)
    return [Finding("rows_left_out", "warning", text, rows=bad)]


def unused_columns(table: Bonds) -> list[Finding]:
    """Labels, such as a desk, are there to group by."""
    if not (names := [header for header, _ in table.unused if not is_label(header)]):
        return []
    return [
        Finding(
            "columns_not_used",
            "note",
            Message("Columns not used: {names}.", names=", ".join(names)),
            "columns",
        )
    ]


def date_of_prices(table: Bonds) -> np.datetime64:
    """The date that the table states, or that a bill's price and yield together give. Else NaT."""
    if not np.isnat(table.as_of):
        return table.as_of
    with np.errstate(all="ignore"):
        days = (100 / table.price - 1) / table.terms.ytm * np.where(table.basis == "3", 365, 360)
        is_exact = (table.coupon == 0) & (np.abs(days - np.round(days)) < 0.01) & (days < 400)
    dates = np.unique(table.maturity[is_exact] - np.round(days[is_exact]).astype(np.int64))
    return dates[0] if dates.size == 1 else NO_DATE


def _of_table(resolution: Resolution) -> list[Finding]:
    table, holdings = resolution.table, resolution.holdings
    found = [*table.findings, *unused_columns(table)]
    if holdings and holdings.is_priced.any() and not np.isnat(date := date_of_prices(table)):
        today = holdings.context.settlement
        if abs((date - today).astype(np.int64)) > _FRESH_DAYS:
            text = Message(
                "The prices are of {date}, but the bonds are valued on {today}.",
                date=str(date),
                today=str(today),
            )
            found.insert(0, Finding("stale_prices", "warning", text))
    return found


def _remarks(resolution: Resolution, more: Sequence[Finding]) -> list[Finding]:
    if (holdings := resolution.holdings) is None:
        return list(more)
    converted = conversion_notes(holdings.bonds, holdings.marks.fx.rate)
    found = [*more, *resolution.remarks, *converted, *reconcile(holdings)]
    return [remark for remark in found if remark.rows]


def summary(table: Bonds, remark: Finding) -> Finding:
    count, names = len(remark.rows), some_of([table.ids[at] for at in remark.rows[:9]])
    text = Message("{text} Rows: {count} ({names}).", text=remark.text, count=count, names=names)
    if count == len(table.ids):
        text = remark.text
    subject = table.ids[remark.rows[0]] if count == 1 else "bonds"
    return remark._replace(text=text, subject=subject)
