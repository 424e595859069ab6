"""Each function of a risk desk, on a book of a usual size and on ten times as many rows."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

import numpy as np

import xlrates_udfs as xl
from benchmarks.measure import Row, alone, best_time, expect
from support.samples import factor_books
from support.samples.holdings import book
from support.samples.large_books import bullets

USUAL = 1_000
_IN_PESOS = "rates=zero; base_currency=MXN"
# What each function's size counts.
_COUNTED = {
    "Sensitivities": "rows", "PortfolioPositions": "rows", "RiskByGroup": "rows",
    "PortfolioStress": "rows", "PnLExplain": "rows", "VaRChange": "rows", "HedgeRatios": "rows",
    "ActiveRisk": "rows", "ScenarioVaR": "instruments", "VaRTest": "dates",
    "JoinHistories": "dates", "CheapestToDeliver": "bonds", "ConversionFactor": "bonds",
}  # fmt: skip


def run() -> Iterator[Row]:
    for name, unit in _COUNTED.items():
        for job, count in (
            (f"{name}, {USUAL:,} {unit}", USUAL),
            (f"ten times the {unit}", 10 * USUAL),
        ):
            row = alone(job, timed, name, count)
            # The series are made together, so their process's memory says nothing of one function.
            yield row if unit == "rows" else row._replace(megabytes=None)


def timed(name: str, count: int) -> float:
    function = getattr(xl, name)
    arguments = (_on_a_book if _COUNTED[name] == "rows" else _on_series)(count)[name]
    seconds, table = best_time(lambda: function(*arguments), 2)
    expect(isinstance(table, list), f"{name}: {table!s:.200}")
    numbers = [cell for row in table for cell in row if type(cell) is float]
    expect(any(numbers) and "#" not in str(table), name)
    return seconds


def _on_a_book(count: int) -> dict[str, tuple[Any, ...]]:
    """Nine kinds of instrument in three currencies, with 500 scenarios."""
    rows, curves = factor_books.rows(1, count), factor_books.cells(factor_books.history(1, 501))
    bonds, before, dates = book(*rows), book(*rows[:-50]), (curves[-2][0], curves[-1][0])
    shifts = [["scenario", "factor", "shift"], *([f, f, 0.01] for f in ("rates", "spread", "fx"))]
    hedges = book(*(row for row in factor_books.rows(2, 90) if row["Desk"] == "swap"))
    return {
        "Sensitivities": (bonds, curves, "Desk", _IN_PESOS),
        "PortfolioPositions": (bonds, curves, _IN_PESOS),
        "RiskByGroup": (bonds, curves, "Desk", None, None, 1, None, _IN_PESOS),
        "PortfolioStress": (bonds, curves, shifts, _IN_PESOS),
        "PnLExplain": (before, bonds, curves, *dates, _IN_PESOS),
        "VaRChange": (before, bonds, curves, *dates, None, None, _IN_PESOS),
        "HedgeRatios": (bonds, hedges, curves, _IN_PESOS),
        "ActiveRisk": (bonds, factor_books.table(2, count), curves, _IN_PESOS),
    }


def _on_series(count: int) -> dict[str, tuple[Any, ...]]:
    random, history = np.random.default_rng(1), factor_books.history(1, count)
    rates = factor_books.cells({name: x for name, x in history.items() if name[:4] == "MXN "})
    dates, pnl = [row[:1] for row in rates[1:]], random.normal(size=(count, 1)).tolist()
    today, delivery = dt.date(2024, 12, 31), dt.date(2025, 3, 31)
    basket = [
        [row[0], row[2], dt.date(2032, 1 + number % 12, 15), 100.0]
        for number, row in enumerate(bullets(count)[1:])
    ]
    coupons, maturities = ([[row[column]] for row in basket] for column in (1, 2))
    return {
        "ScenarioVaR": (random.normal(size=(500, count)).tolist(), [[1.0] * count]),
        "VaRTest": (dates, [[2.33]] * count, pnl),
        "JoinHistories": (
            rates,
            factor_books.cells({"USDMXN": history["USDMXN"]}),
            None,
            None,
            "units=decimal",
        ),
        "CheapestToDeliver": (
            [["id", "coupon", "maturity", "price"], *basket],
            today,
            delivery,
            100.0,
            "10-year",
        ),
        "ConversionFactor": (coupons, maturities, delivery, "10-year"),
    }
