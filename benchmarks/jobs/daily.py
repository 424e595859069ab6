"""The daily run: what groups add to a VaR, and what the whole morning adds to one command."""

import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlrates_udfs as xl
from benchmarks.jobs.commands import write_tables
from benchmarks.measure import Row, command_time, expect
from support.samples import factor_books
from support.samples.holdings import book
from xlrates.risk.daily.stress_table import episodes_table
from xlrates_udfs import cache

POSITIONS, DESKS, CHANGES = 3_000, 20, 1_000


def run() -> Iterator[Row]:
    rows = factor_books.rows(1, POSITIONS)
    for number, row in enumerate(rows):
        row |= {"Firm": "All", "Book": f"Book {number % DESKS}"}
    curves = factor_books.cells(factor_books.history(1, CHANGES + 1))
    yield _groups(book(*rows), curves)
    yield from _morning(rows, curves)


def _groups(bonds: Any, curves: Any) -> Row:
    times: dict[str, list[float]] = {"Firm": [], "Book": []}
    totals = {}
    for by in list(times) * 5:
        cache.clear()
        start = time.process_time()
        table = xl.RiskByGroup(bonds, curves, by, None, "filtered", 1, None, "base_currency=MXN")
        times[by].append(time.process_time() - start)
        totals[by] = next(row[4] for row in table if row[0] == "total")
    expect(abs(totals["Book"] / totals["Firm"] - 1) < 1e-9, "the VaR of twenty groups")
    job = f"{DESKS} groups of {POSITIONS:,} mixed rows, on {CHANGES:,} scenarios"
    ours, one = min(times["Book"]), min(times["Firm"])
    return Row(job, ours, "one group", one, least_ratio=1 / 1.3, note="processor time")


def _morning(rows: list[dict[str, Any]], curves: Any) -> Iterator[Row]:
    shifts = [[f"{name} up", None, None, name, 0.01] for name in ("rates", "spread", "fx")]
    header, *episodes = episodes_table()
    tables = {
        "bonds": book(*rows[50:]),
        "curves": curves,
        "before": book(*rows[:-50]),
        "limits": [["group", "limit"], *([f"Book {at}", 5e7] for at in range(DESKS))],
        "stress": [[*header, "factor", "shift"], *episodes, *shifts],
    }
    with tempfile.TemporaryDirectory() as folder:
        files = write_tables(Path(folder), tables)
        plain, var = _command(*files[:4])
        daily = *files, "--by", "Book", "--log", Path(folder, "log.csv")
        job = f"the morning run on {POSITIONS:,} mixed rows"
        for name, flags in ((job, ()), ("with its PDF", ("--report", Path(folder, "r.pdf")))):
            seconds, found = _command(*daily, *flags)
            expect(
                abs(found["var_change"]["after"] / var["methods"]["filtered"]["var"] - 1) < 1e-9,
                name,
            )
            peer = "`xlrates var --method filtered`"
            yield Row(name, seconds, peer, plain, least_ratio=1 / 5, note="processor time")


def _command(*flags: Any) -> tuple[float, Any]:
    common = "var", "--method", "filtered", "--base-currency", "MXN", "--json"
    seconds, printed = command_time(*common, *flags)
    return seconds, json.loads(printed)
