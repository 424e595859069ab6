"""A bank's income and a book's value, under a short-rate model."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

import xlrates_udfs as xl
from benchmarks.measure import Row, alone, best_time, expect
from xlrates_udfs.samples.models import EXAMPLE_BLOCKS
from xlrates_workbook.book.example_data import bank_for

TODAY = dt.date(2024, 12, 31)
CURVES = [["date", "1Y", "10Y"], [TODAY, 0.04, 0.045]]


def run() -> Iterator[Row]:
    yield alone("IncomeProjection: 10,000 rows, 24 months", income, 10_000)
    yield alone("ten times the rows", income, 100_000)
    for name in ("cir", "chen"):
        apart = alone("", projection_and_paths, name).seconds
        yield alone(
            f"EarningsAtRisk, {name}: 10,000 rows, 10,000 paths, 24 months",
            *(risk, name),
            peer="the projection and the paths apart",
            peer_seconds=apart,
            least_ratio=1 / 5,
            most_megabytes=1_000,
        )
    yield alone("the same in cir, with ten times the paths", risk, "cir", 100_000)
    for name in ("cir", "chen"):
        yield alone(f"ModelVaR, {name}: 1,000 bonds, 10,000 paths", model_var, name, 1_000)
    yield alone("the same in cir, with ten times the bonds", model_var, "cir", 10_000)


def bank(count: int = 10_000) -> list[Any]:
    header, *rows = bank_for(CURVES).rows
    return [header, *rows * (count // len(rows))]


def block(name: str) -> list[Any]:
    return [list(row) for row in EXAMPLE_BLOCKS[name].items()]


def income(count: int) -> float:
    book, copies = bank(count), count // (len(bank_for(CURVES).rows) - 1)
    seconds, table = best_time(lambda: xl.IncomeProjection(book, CURVES, 24), 2)
    one = xl.IncomeProjection(bank_for(CURVES).rows, CURVES, 24)
    expect(abs(table[24][1] / one[24][1] / copies - 1) < 1e-6, "the income")
    return seconds


def projection_and_paths(name: str) -> float:
    book, months = bank(), [[month / 12] for month in range(1, 25)]
    seconds, (income, fan) = best_time(
        lambda: (xl.IncomeProjection(book, CURVES, 24), xl.MCQuantiles(block(name), months)), 2
    )
    expect(income[24][1] > 0 and fan[24][3] > 0, "the projection and the paths")
    return seconds


def risk(name: str, paths: int = 10_000) -> float:
    book = bank()
    seconds, found = best_time(
        lambda: xl.EarningsAtRisk(book, block(name), TODAY, 24, 0.99, paths), 2
    )
    expect(found[1][1] > 0, "the earnings at risk")
    return seconds


def model_var(name: str, count: int) -> float:
    book: list[Any] = [["face", "coupon", "maturity"]]
    book += ([1e6, 0.05, TODAY + dt.timedelta(30 + n * 7919 % 10_900)] for n in range(count))
    seconds, found = best_time(lambda: xl.ModelVaR(book, block(name), TODAY, 0.25), 1)
    expect(found[2][1] > 0, "the VaR")
    return seconds
