"""The longest waits of the first release, beside that release."""

import pickle
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.jobs.formulas import FIRST_SIMULATION, WARM_UP
from benchmarks.jobs.risk import TENORS, random_book, random_rates
from benchmarks.measure import RELEASE, Row, best_time, expect, python
from support.acceptance import book_and_curves
from support.samples.markets import daily_cells

VASICEK = [["model", "vasicek"], ["r0", 0.05], ["kappa", 0.3], ["theta", 0.06], ["sigma", 0.01]]
MONTHS = [[month / 12] for month in range(1, 361)]
TIMED_CALL = """
import pickle, re, sys, time
import xlrates_udfs
name, arguments, repeats = pickle.load(open(sys.argv[1], "rb"))
times = []
for _ in range(repeats):
    xlrates_udfs.cache.clear()
    start = time.perf_counter()
    result = getattr(xlrates_udfs, name)(*arguments)
    times.append(time.perf_counter() - start)
peak = int(re.findall(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[0]) / 1000
pickle.dump((min(times), peak, result), open(sys.argv[1], "wb"))
"""


def run() -> Iterator[Row]:
    yield from _commands()
    job = "MCQuantiles, vasicek, 400,000 paths by 360 horizons"
    yield _beside_release(job, 10, "MCQuantiles", VASICEK, MONTHS, None, 400_000)
    yield _alone("ten times the paths", "MCQuantiles", VASICEK, MONTHS, None, 4_000_000)
    curves = daily_cells(TENORS, random_rates(1_500))
    job = "VaRBacktest, historical, 1,000 bonds over 1,000 days"
    yield _beside_release(job, 20, "VaRBacktest", random_book(1_000), curves)
    yield _alone("ten times the bonds", "VaRBacktest", random_book(10_000), curves)
    book, curves = book_and_curves()
    job = "the 35-year filtered backtest"
    yield _beside_release(job, 5, "VaRBacktest", book, curves, 0.99, "filtered")
    job = "svensson on the Treasury's history"
    yield _beside_release(job, 3, "FitCurveHistory", curves, "svensson", columns=slice(7, 8))
    yield _first_simulation()


def _timed(name: str, arguments: Any, released: bool, repeats: int) -> tuple[float, float, Any]:
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(pickle.dumps((name, arguments, repeats)))
        python("-c", TIMED_CALL, file.name, released=released)
        return tuple(pickle.loads(Path(file.name).read_bytes()))


def _beside_release(
    job: str, goal: float, name: str, *arguments: Any, columns: slice = slice(None)
) -> Row:
    (seconds, peak, ours), (peer, _, theirs) = (
        _timed(name, arguments, released, 3) for released in (False, True)
    )
    found, released = (
        [cell for row in table for cell in row[columns] if type(cell) is float]
        for table in (ours, theirs)
    )
    expect(len(found) > 3 and np.allclose(found, released, 1e-9, 1e-6), job)
    return Row(job, seconds, RELEASE, peer, peak, least_ratio=goal)


def _alone(job: str, name: str, *arguments: Any) -> Row:
    seconds, peak, result = _timed(name, arguments, False, 2)
    expect(isinstance(result, list), job)
    return Row(job, seconds, megabytes=peak)


def _commands() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:

        def seconds(released: bool, *words: Any) -> float:
            command = partial(python, "-m", "xlrates_workbook", *words, XDG_CACHE_HOME=folder)
            return best_time(lambda: command(released=released), 2)[0]

        ours, theirs, out = (Path(folder, f"{name}.xlsm") for name in ("ours", "theirs", "out"))
        peer = seconds(True, "workbook", "--out", theirs)
        fresh = seconds(False, "workbook", "--out", ours, "--fresh")
        yield Row("`xlrates workbook`, calculated afresh", fresh, RELEASE, peer)
        again = seconds(False, "workbook", "--out", ours)
        yield Row("`xlrates workbook`, on its second run", again, RELEASE, peer, least_ratio=4)
        peer = seconds(True, "recalc", theirs, "--out", out)
        for job, book in (("that release's workbook", theirs), ("today's larger one", ours)):
            found = seconds(False, "recalc", book, "--out", out)
            yield Row(f"`xlrates recalc` of {job}", found, RELEASE, peer, least_ratio=2)


def _first_simulation() -> Row:
    found = []
    for released in (False, True):
        with tempfile.TemporaryDirectory() as folder:
            run_code = partial(python, "-c", released=released, NUMBA_CACHE_DIR=folder)
            run_code(WARM_UP)
            found.append(best_time(partial(run_code, FIRST_SIMULATION)))
    (seconds, ours), (peer, theirs) = found
    job = "from starting Python to the first MCShortRate, after `xlrates install`"
    expect(abs(float(ours) / float(theirs) - 1) < 1e-12, job)
    return Row(job, seconds, RELEASE, peer, least_ratio=3)
