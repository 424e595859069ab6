"""Each linear kind of instrument, beside plain bonds that make as many payments."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

import numpy as np

import xlrates_udfs as xl
from benchmarks.measure import Row, alone, best_time, expect, in_fresh_process
from support.samples import factor_books
from support.samples.holdings import book

TODAY = factor_books.TODAY
# The cells of each kind, its payments a year, and its longest life in days.
KINDS: dict[str, tuple[dict[str, Any], int, int]] = {
    "repo": ({"type": "repo", "coupon": 0.04, "issue_date": TODAY}, 1, 360),
    "fx forward": ({"type": "fx forward", "strike": 20.5, "counter_currency": "MXN"}, 2, 360),
    "fra": ({"type": "fra", "coupon": 0.04, "issue_date": TODAY + dt.timedelta(20)}, 1, 360),
    "rate future": ({"type": "rate future", "issue_date": TODAY + dt.timedelta(20)}, 1, 360),
    "bond future": (
        {"type": "future", "price": 110.0, "ctd_coupon": 0.04, "contract": "10-year"},
        2,
        3650,
    ),
    "amortizing swap": (
        {"type": "swap", "coupon": 0.04, "amortization": "linear", "issue_date": TODAY},
        4,
        3650,
    ),
    "cross-currency swap": (
        {
            "type": "swap",
            "receive_rate": 0.04,
            "pay_currency": "MXN",
            "pay_face": 2e7,
            "issue_date": TODAY,
        },
        4,
        3650,
    ),
    "mortgage pool": ({"type": "mortgage pool", "coupon": 0.05, "cpr": 0.08}, 12, 3650),
}


def run() -> Iterator[Row]:
    for kind in KINDS:
        plain, _ = in_fresh_process(var, kind, 10_000, True)
        peer = {"peer": "plain bonds", "peer_seconds": plain, "least_ratio": 1 / 3}
        yield alone(f"10,000 rows: {kind}", var, kind, 10_000, False, **peer)
        yield alone("ten times the rows", var, kind, 100_000, False)


def var(kind: str, count: int, is_plain: bool) -> float:
    cells, frequency, life = KINDS[kind]
    rows = []
    for days in np.random.default_rng(1).integers(life // 3, life, count).tolist():
        row = {
            "face": 1e6,
            "side": "long",
            "currency": "USD",
            "maturity": TODAY + dt.timedelta(days),
        }
        if is_plain:
            row |= {"coupon": 0.04, "frequency": float(frequency)}
        elif "ctd_coupon" in cells:
            row |= cells | {"ctd_maturity": row["maturity"], "maturity": TODAY + dt.timedelta(90)}
        else:
            row |= cells
        rows.append(row)
    tables = book(*rows), factor_books.cells(factor_books.history(1, 501))
    options = "rates=zero; base_currency=MXN"
    seconds, found = best_time(lambda: xl.PortfolioVaR(*tables, None, None, 1, options), 2)
    near = xl.PortfolioVaR(*tables, None, None, 1, f"{options}; valuation=delta-gamma")
    expect(abs(found / near - 1) < 0.01, "the VaR")
    return seconds
