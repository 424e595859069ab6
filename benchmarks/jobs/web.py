"""The add-in for Mac and the web, in Chromium, beside the same Python run natively."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np

import xlrates_udfs as xl
from benchmarks.jobs.formulas import FIRST_PRICE
from benchmarks.measure import Row, best_time, expect, python
from support.web import Excel, open_excel

PRICE = ("VasicekPrice", 0.05, 1e-7, 0.03, 0.01)
CIR = [["model", "cir"], ["r0", 0.05], ["kappa", 0.3], ["theta", 0.06], ["sigma", 0.08]]
DAILY = "scheme=euler; steps_per_year=365"


def run() -> Iterator[Row]:
    with open_excel() as excel:
        start = time.perf_counter()
        price = excel.call(*PRICE, 10)
        seconds = time.perf_counter() - start
        native, printed = best_time(partial(python, "-c", FIRST_PRICE))
        expect(abs(price / float(printed) - 1) < 1e-12, "the first price")
        yield Row("the first cell, with its files on localhost", seconds, "natively", native)
        years = np.linspace(0.01, 30, 10_000).tolist()
        native, prices = best_time(lambda: [xl.VasicekPrice(*PRICE[1:], each) for each in years])
        calls = [(*PRICE, each) for each in years]
        seconds, found = best_time(lambda: excel.wait(excel.start(calls)), 2)
        expect(np.allclose(np.ravel(found), prices, 1e-12, 0), "the prices")
        yield Row("10,000 VasicekPrice formulas", seconds, "natively", native)
        job = "MCShortRate, cir, 10,000 Euler paths by 1,825 days"
        seconds, price = _simulation(excel, 10_000)
        native, table = best_time(partial(xl.MCShortRate, CIR, 5, 10_000, 2, DAILY))
        expect(abs(price / table[1][1] - 1) < 1e-12, job)
        yield Row(job, seconds, "natively", native)
        # No call returns in under half a second there, so the larger job gives the fair ratio.
        seconds, price = _simulation(excel, 100_000)
    native, table = best_time(partial(xl.MCShortRate, CIR, 5, 100_000, 2, DAILY))
    expect(abs(price / table[1][1] - 1) < 1e-12, job)
    yield Row("ten times the paths", seconds, "natively", native)


def _simulation(excel: Excel, paths: int) -> tuple[float, float]:
    """The second of two seeds, so that no import and no kept result is timed."""
    call = partial(excel.call, "MCShortRate", CIR, 5)
    call(100, 1, DAILY)
    seconds, table = best_time(partial(call, paths, 2, DAILY), 1)
    return seconds, table[1][1]
