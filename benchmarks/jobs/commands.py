"""The commands on a user's own files, in processor time, beside the last release."""

import csv
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import LAST_RELEASE, Row, best_time, command_time, expect, python
from support.samples.large_books import bullets, daily_curves


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = write_tables(folder, {"bonds": bullets(20), "curves": daily_curves()})
        var = "var", *files, "--rates", "par", "--report", folder / "report.pdf"
        (ours, printed), (theirs, released) = (
            command_time(*var, released=x) for x in (False, True)
        )
        expect(_line(printed, "historical") == _line(released, "historical"), "the VaR")
        job = "`xlrates var --rates par --report`, 20 bonds and 1,000 curves"
        yield Row(job, ours, LAST_RELEASE, theirs, least_ratio=3)

        build = "workbook", *files, "--out"
        theirs, _ = command_time(*build, folder / "released.xlsm", released=True)
        for flags, goal in ((("--sheets", "risk"), 5), ((), 2)):
            ours, _ = command_time(*build, folder / "ours.xlsm", *flags)
            job = f"`{' '.join(('xlrates workbook', *flags))}` on the same files"
            yield Row(job, ours, LAST_RELEASE, theirs, least_ratio=goal)
        recalc = (
            "-m",
            "xlrates_workbook",
            "recalc",
            folder / "ours.xlsm",
            "--out",
            folder / "o.xlsm",
        )
        seconds, _ = best_time(partial(python, *recalc), 1)
        yield Row("`xlrates recalc` of that workbook", seconds, note="wall time")


def write_tables(folder: Path, tables: dict[str, list[list[object]]]) -> list[object]:
    """Each as a CSV file. Returns the flags that name them."""
    flags: list[object] = []
    for name, table in tables.items():
        with (path := folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(table)
        flags += [f"--{name}", path]
    return flags


def _line(printed: str, start: str) -> list[str]:
    return next(line.split() for line in printed.splitlines() if line.startswith(start))
