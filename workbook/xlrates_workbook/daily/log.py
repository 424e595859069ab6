"""The log of a daily run: a CSV with a row for each date.

A row's `var` is the VaR of the previous close, so that it stands beside the P&L that it was meant
to cover. The VaR at that date's own close is `closing_var`.
"""

import csv
import datetime as dt
import io
from pathlib import Path
from typing import Any, NamedTuple

from xlrates import risk
from xlrates.atomic import replacing
from xlrates.errors import InputError
from xlrates.report.daily_run import DailyRun

COLUMNS = (
    "date", "var", "pnl", "closing_var", "closing_es", "value", "cash_received", "cash_paid",
    "start", "confidence", "method", "currency",
)  # fmt: skip


class Log(NamedTuple):
    header: list[str]  # ours, and any columns that the user has added
    rows: dict[str, dict[str, Any]]  # by date


def with_row(
    path: Path, portfolio: "risk.Portfolio", report: "risk.RiskReport", daily: DailyRun | None
) -> Log:
    """The log as it is to be written. Other dates' cells, and the user's own, stay as they are."""
    log, today = _read(path), report.date.isoformat()
    method, result = report.headline
    row: dict[str, Any] = dict.fromkeys(COLUMNS, "") | {
        "date": today,
        "closing_var": result.var,
        "closing_es": result.es,
        "value": float(portfolio.valuation.dirty_values.sum()),
        "confidence": report.confidence,
        "method": method,
        "currency": report.currency if report.currency.isalpha() else "",
    }
    if daily and daily.pnl and daily.change:
        pnl, start = daily.pnl, daily.pnl.start.isoformat()
        row |= {
            "var": log.rows.get(start, {}).get("closing_var") or daily.change.before,
            "pnl": float(pnl.total[-1]),
            "cash_received": pnl.cash_received,
            "cash_paid": pnl.cash_paid,
            "start": start,
        }
    for name in ("confidence", "currency"):
        others = {each[name] for date, each in log.rows.items() if date != today and each[name]}
        if row[name] and (others := others - {str(row[name])}):
            raise InputError(
                "The {name} of {path} is {old}, and that of this run {new}. Name another log.",
                name=name,
                path=path,
                old=min(others),
                new=row[name],
            )
    log.rows[today] = log.rows.get(today, {}) | row
    return log


def write(path: Path, log: Log) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, log.header, lineterminator="\n")
    writer.writeheader()
    writer.writerows(log.rows[date] for date in sorted(log.rows))
    with replacing(path.resolve()) as draft:
        draft.write_bytes(text.getvalue().encode("utf-8", "surrogateescape"))


def _read(path: Path) -> Log:
    # Text that a spreadsheet saved in a code page is written back as the bytes that it was.
    text = path.read_bytes().decode("utf-8-sig", "surrogateescape") if path.is_file() else ""
    if not text.strip():
        return Log(list(COLUMNS), {})
    try:
        header, *lines = (line for line in csv.reader(io.StringIO(text, newline="")) if any(line))
    except (csv.Error, ValueError):
        header, lines = [], []
    if not set(COLUMNS) <= set(header) or len(set(header)) < len(header):
        raise InputError(
            "{path} is not a log of xlrates var, and was left as it is. Name another file, or give "
            "it the header {header}.",
            path=path,
            header=",".join(COLUMNS),
        )
    rows: dict[str, dict[str, Any]] = {}
    for number, line in enumerate(lines, 2):
        row = dict(zip(header, line + [""] * (len(header) - len(line)), strict=False))
        if len(line) > len(header) or not _is_date(row["date"]) or row["date"] in rows:
            raise InputError(
                "Row {row} of {path} must have a date of its own, written as 2024-12-31, and no "
                "more cells than the header. Correct it: the log was left as it is.",
                row=number,
                path=path,
            )
        rows[row["date"]] = row
    return Log(header, rows)


def _is_date(text: str) -> bool:
    try:
        return dt.date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False
