"""The findings about a resolved book: briefly for a report, in full for a check, or by row."""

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
    about_rows = [finding for finding in _row_findings(resolution, more) if finding.code != AGREES]
    summaries = [summary(resolution.table, finding) for finding in about_rows]
    return gravest_first([*left_out(resolution), *_of_table(resolution), *summaries])


def in_full(
    resolution: Resolution, skips_bad_rows: bool, more: Sequence[Finding] = ()
) -> list[Finding]:
    """Returns every finding, with a line for each bad row and for each figure that disagrees."""
    table = resolution.table
    severity = "warning" if skips_bad_rows and resolution.holdings else "error"
    findings = left_out(resolution) if severity == "warning" else []
    for row, error in resolution.faults.items():
        findings.append(Finding("bad_row", severity, error.message, table.ids[row], [row]))
    findings += _of_table(resolution)
    about_rows = _row_findings(resolution, more)
    findings += [summary(table, finding) for finding in about_rows]
    for finding in (finding for finding in about_rows if finding.severity == "warning"):
        for row, detail in zip(finding.rows, finding.details, strict=False):
            findings.append(Finding(finding.code, "warning", detail, table.ids[row], [row]))
    taken = ", ".join(h if h.lower() == name else f"{h} ({name})" for h, name in table.used.items())
    if taken:
        text = Message("Columns used: {names}.", names=taken)
        findings.append(Finding("columns_used", "note", text, "columns"))
    return gravest_first(findings)


def by_row(resolution: Resolution, more: Sequence[Finding]) -> list[str]:
    """The note on each row of the table."""
    texts: list[list[str]] = [[] for _ in resolution.table.ids]
    for finding in _row_findings(resolution, more):
        for place, row in enumerate(finding.rows if finding.code != AGREES else ()):
            texts[row].append(finding.details[place] if finding.details else finding.text)
    return list(map(joined, texts))


def left_out(resolution: Resolution) -> list[Finding]:
    """Warns of the unusable rows, with their share of the book's value and risk."""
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
        names=some_of([table.ids[row] for row in bad]),
    )
    if unknown:
        more = Message("The value or the risk of {count} of them is unknown.", count=unknown)
        text = Message("{one} {other}", one=text, other=more)
    return [Finding("rows_left_out", "warning", text, rows=bad)]


def unused_columns(table: Bonds) -> list[Finding]:
    """Names the columns that were not used, but for labels such as a desk, which group the rows."""
    if not (names := [header for header, _ in table.unused if not is_label(header)]):
        return []
    text = Message("Columns not used: {names}.", names=", ".join(names))
    return [Finding("columns_not_used", "note", text, "columns")]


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
    findings = [*table.findings, *unused_columns(table)]
    if holdings and holdings.is_priced.any() and not np.isnat(date := date_of_prices(table)):
        today = holdings.context.settlement
        if abs((date - today).astype(np.int64)) > _FRESH_DAYS:
            text = Message(
                "The prices are of {date}, but the bonds are valued on {today}.",
                date=str(date),
                today=str(today),
            )
            findings.insert(0, Finding("stale_prices", "warning", text))
    return findings


def _row_findings(resolution: Resolution, more: Sequence[Finding]) -> list[Finding]:
    if (holdings := resolution.holdings) is None:
        return list(more)
    converted = conversion_notes(holdings.bonds, holdings.marks.fx.rate)
    findings = [*more, *resolution.remarks, *converted, *reconcile(holdings)]
    return [finding for finding in findings if finding.rows]


def summary(table: Bonds, finding: Finding) -> Finding:
    """Adds to a finding the number of its rows and the ids of the first few."""
    count, names = len(finding.rows), some_of([table.ids[row] for row in finding.rows[:9]])
    text = Message("{text} Rows: {count} ({names}).", text=finding.text, count=count, names=names)
    if count == len(table.ids):
        text = finding.text
    subject = table.ids[finding.rows[0]] if count == 1 else "bonds"
    return finding._replace(text=text, subject=subject)
