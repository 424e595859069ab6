"""The risk engine beside ORE, QuantLib and the last release, and on a book of many factors."""

import pickle
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import xlrates_udfs as xl
from benchmarks.jobs.risk import TENORS, random_book, random_rates
from benchmarks.measure import LAST_RELEASE, Row, alone, best_time, expect, in_fresh_process, python
from support.needs import ROOT, shared_data
from support.oracles import ore
from support.oracles.factors import Oracle
from support.samples import factor_books
from support.samples.holdings import book
from support.samples.markets import daily_cells
from support.sheets import column

ORE_PYTHON = ROOT / "build" / "ore" / "bin" / "python"
_RUN_ORE = """
import time, ORE
parameters = ORE.Parameters()
parameters.fromFile("parameters.xml")
start = time.perf_counter()
ORE.OREApp(parameters).run()
print(time.perf_counter() - start)
"""
_TIMED_VAR = """
import pickle, sys, time, xlrates_udfs
from xlrates_udfs import cache
arguments, repeats = pickle.load(open(sys.argv[1], "rb"))
times = []
for _ in range(repeats):
    cache.clear()
    start = time.process_time()
    var = xlrates_udfs.PortfolioVaR(*arguments)
    times.append(time.process_time() - start)
print(min(times), var)
"""


def run() -> Iterator[Row]:
    for bonds, scenarios, options, repeats in (
        (1_000, 10_000, "", 7),
        (10_000, 1_000, "", 7),
        (1_000, 10_000, "rates=zero", 7),
        (20, 500, "", 200),
    ):
        yield _beside_the_release(bonds, scenarios, options, repeats)
    yield _beside_ore()
    yield _beside_quantlib()
    plain, _ = in_fresh_process(plain_bonds, 10_000)
    yield alone(
        "10,000 mixed rows on 60 factors and 1,000 scenarios",
        *(mixed_rows, 10_000),
        peer="as many plain bonds on zero rates",
        peer_seconds=plain,
        least_ratio=1 / 3,
        most_megabytes=1_000,
    )


def _beside_the_release(bonds: int, scenarios: int, options: str, repeats: int) -> Row:
    cells = random_book(bonds), daily_cells(TENORS, random_rates(scenarios))
    with tempfile.NamedTemporaryFile() as file:
        pickle.dump(((*cells, None, None, 1, options), repeats), file)
        file.flush()
        (ours, var), (theirs, released) = (
            map(
                float,
                python(
                    "-c",
                    _TIMED_VAR,
                    file.name,
                    released=each,
                    OPENBLAS_NUM_THREADS=1,
                ).split(),
            )
            for each in (False, True)
        )
    expect(abs(var / released - 1) < 1e-9, "the VaR of plain bonds")
    job = f"{bonds:,} plain bonds by {scenarios:,} scenarios {options}".strip()
    # A small book's time is that of reading and checking its tables, and not of the fast path.
    goal = 0.9 if bonds >= 1_000 else None
    return Row(job, ours, LAST_RELEASE, theirs, least_ratio=goal, note="processor time")


def _beside_ore() -> Row:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(
            shutil.copytree(shared_data("ore"), Path(name, "ore"), copy_function=shutil.copyfile)
        )
        folder.chmod(0o700)
        printed = subprocess.check_output([ORE_PYTHON, "-c", _RUN_ORE], cwd=folder, text=True)
        theirs = pd.read_csv(next(folder.glob("output/hist*.csv")), parse_dates=["PLDate2"])
    options = "; ".join(f"{key}={value}" for key, value in ore.OPTIONS.items())
    bonds, curves = ore.bonds(), ore.curves()
    seconds, table = best_time(lambda: xl.PortfolioLosses(bonds, curves, None, 1, options), 5)
    losses = dict(zip(column(table, "scenario"), column(table, "loss"), strict=True))
    gap = np.abs([losses[day] for day in theirs.PLDate2.dt.date] + theirs.PLAmount).max()
    expect(len(theirs) == 715 and gap < 0.002 * theirs.PLAmount.std(), "ORE's P&Ls")
    job, note = (
        "100 foreign bonds under 715 scenarios",
        f"the P&Ls differ by {gap:.0f} euros at most",
    )
    return Row(job, seconds, "ORE", float(printed.split()[-1]), least_ratio=100, note=note)


def _beside_quantlib(count: int = 270, scenarios: int = 1_000, timed: int = 5) -> Row:
    """QuantLib's instruments are built once, and its time is that of repricing them."""
    rows, columns = factor_books.rows(1, count), factor_books.history(1, scenarios + 1)
    bonds, curves = book(*rows), factor_books.cells(columns)
    options = "rates=zero; base_currency=MXN"
    seconds, table = best_time(lambda: xl.PortfolioLosses(bonds, curves, None, 1, options), 5)
    today = {name: levels[-1] for name, levels in columns.items()}
    oracle = Oracle(rows, today)

    def value_after(day: int) -> float:
        moved = {
            name: x[-1] + x[day + 1] - x[day] if " " in name else x[-1] * x[day + 1] / x[day]
            for name, x in columns.items()
        }
        return sum(oracle.values(moved))

    peer, values = best_time(lambda: [value_after(day) for day in range(timed)], 2)
    losses = sum(oracle.values(today)) - np.array(values)
    expect(np.allclose(column(table, "loss")[:timed], losses, 1e-6), "QuantLib's losses")
    job = f"{count} rows of nine kinds in three currencies, under {scenarios:,} scenarios"
    note = "the losses agree to 1e-6"
    return Row(job, seconds, "QuantLib, extrapolated", peer / timed * scenarios, note=note)


def plain_bonds(count: int) -> float:
    """On one curve of the same table."""
    return _timed(random_book(count), _sixty_factors(), "rates=zero; base_curve=USD")


def mixed_rows(count: int) -> float:
    return _timed(factor_books.table(1, count), _sixty_factors(), "rates=zero; base_currency=MXN")


def _sixty_factors() -> list[list[Any]]:
    """Five curves of seven tenors, two exchange rates and 23 spreads by tenor."""
    columns, random = factor_books.history(1, 1_001), np.random.default_rng(1)
    for name, count_of_tenors in (("A", 11), ("BBB", 12)):
        level = columns.pop(f"spread {name}")
        for years in (1, 2, 3, 4, 5, 7, 10, 12, 15, 20, 25, 30)[:count_of_tenors]:
            columns[f"spread {name} {years}Y"] = (
                level + 2e-5 * random.normal(size=level.size).cumsum()
            )
    expect(len(columns) == 60, "the number of factors")
    return factor_books.cells(columns)


def _timed(bonds: list[list[Any]], curves: list[list[Any]], options: str) -> float:
    seconds, var = best_time(lambda: xl.PortfolioVaR(bonds, curves, None, None, 1, options))
    near = xl.PortfolioVaR(bonds, curves, None, None, 1, f"valuation=delta-gamma; {options}")
    expect(abs(var / near - 1) < 0.02, "the VaR")
    return seconds
