"""Books of any size, for the limits and the benchmarks."""

import datetime as dt

import numpy as np

from support.samples.markets import daily_cells

TODAY = dt.date(2024, 12, 31)
_HEADER = ["id", "face", "coupon", "maturity"]


def _rows(count, shortest, longest):
    random = np.random.default_rng(1)
    coupons, days = random.integers(30, 80, count), random.integers(shortest, longest, count)
    return [
        [f"B{number}", 1e5, int(coupon) / 1000, TODAY + dt.timedelta(int(day))]
        for number, (coupon, day) in enumerate(zip(coupons, days, strict=True))
    ]


def daily_curves():
    """1,000 of them, with ten tenors."""
    shocks = np.random.default_rng(2).normal(0, 0.0002, (1000, 10)).cumsum(axis=1)
    for day in range(1, len(shocks)):
        shocks[day] += 0.995 * shocks[day - 1]
    return daily_cells([0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30], 0.05 + shocks)


def bullets(count):
    return [_HEADER, *_rows(count, 400, 10_900)]


def mortgages(count):
    """With 262 monthly payments left, on average."""
    rows = _rows(count, 5_000, 10_900)
    return [[*_HEADER, "frequency", "amortization"], *([*row, 12, "annuity"] for row in rows)]


def floaters(count):
    """With as many payments as `mortgages`."""
    rows = _rows(count, 5_000, 10_900)
    return [[*_HEADER, "frequency", "type", "spread"], *([*r, 12, "floating", 0.01] for r in rows)]


def caps(count):
    """With as many payments as `mortgages`."""
    rows = _rows(count, 5_000, 10_900)
    header = [*_HEADER, "frequency", "type", "strike", "volatility"]
    return [header, *([*row, 12, "cap", 0.05, 0.01] for row in rows)]


def together(*books):
    header = list(dict.fromkeys(name for book in books for name in book[0]))
    rows = [dict(zip(book[0], row, strict=True)) for book in books for row in book[1:]]
    return [header, *([row.get(name) for name in header] for row in rows)]


def callables(count):
    """Callable at par from a third of the way to maturity."""
    rows = [[*row, TODAY + (row[3] - TODAY) // 3, 100] for row in _rows(count, 1_000, 10_900)]
    return [[*_HEADER, "call_date", "call_price"], *rows]
