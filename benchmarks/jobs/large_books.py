"""The slow paths of a user's own book, in processor time, beside the last release."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import LAST_RELEASE, Row, expect, python

_MODEL = "'model=hull-white; kappa=0.03; sigma=0.01'"
# It runs under either release, on 1,000 daily curves. The first of its runs loads the libraries.
_PROGRAM = """
import json, re, time
import xlrates_udfs as xl
from support.samples.large_books import *
from xlrates_udfs import cache

curves, book = daily_curves(), {book}
times = []
for _ in range({runs}):
    cache.clear()
    start = time.process_time()
    figure = {formula}
    times.append(time.process_time() - start)
peak = re.findall(r"VmHWM:\\s+(\\d+) kB", open("/proc/self/status").read())[0]
print(json.dumps([min(times), int(peak) / 1000, float(figure)]))
"""
_BACKTEST = "xl.VaRBacktest(book, curves, options='output=series; ' + {})[-1][1]"
_PAR, _CALLS = _BACKTEST.format("'rates=par'"), _BACKTEST.format(_MODEL)
_RISK = f"xl.PortfolioRisk(book, curves, options={_MODEL})[2][3]"
_REPORT = "xl.IRRBBReport(book, curves, 'USD')[1][1]"
_SHEET = "sum(xl.PortfolioVaR(book, curves, 0.9 + n / 100) for n in range(10))"


def run() -> Iterator[Row]:
    yield _beside_release("VaRBacktest, rates=par, 20 bonds", "bullets(20)", _PAR, 8)
    yield _alone("ten times the bonds", "bullets(200)", _PAR)
    yield _beside_release("PortfolioRisk, hull-white, 20 callables", "callables(20)", _RISK, 8)
    yield _alone("2,000 callables", "callables(2_000)", _RISK)
    yield _alone("VaRBacktest, hull-white, 20 callables", "callables(20)", _CALLS)
    yield _beside_release("IRRBBReport, 10,000 mortgages", "mortgages(10_000)", _REPORT, 4)
    yield _alone("ten times the mortgages", "mortgages(100_000)", _REPORT)._replace(
        most_megabytes=1_000
    )
    yield _beside_release("ten PortfolioVaR on 3,000 bonds", "bullets(3_000)", _SHEET, None)


def _alone(job: str, book: str, formula: str) -> Row:
    seconds, megabytes, figure = _measured(book, formula, 1)
    expect(figure > 0, job)
    return Row(job, seconds, megabytes=megabytes)


def _beside_release(job: str, book: str, formula: str, least_ratio: float | None) -> Row:
    seconds, megabytes, figure = _measured(book, formula, 2)
    peer, _, theirs = _measured(book, formula, 2, released=True)
    expect(abs(figure / theirs - 1) < 1e-6, job)
    return Row(job, seconds, LAST_RELEASE, peer, megabytes, least_ratio)


def _measured(book: str, formula: str, runs: int, released: bool = False) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "job.py")
        path.write_text(_PROGRAM.format(book=book, formula=formula, runs=runs), encoding="utf-8")
        # A thread of BLAS that waits would count as processor time.
        printed = python(path, released=released, OPENBLAS_NUM_THREADS=1)
    return list(json.loads(printed))
