"""Books of mixed instruments, and reading what the functions say of them."""

import datetime as dt

import numpy as np

import xlrates_udfs as xl
from support.samples.markets import clustered_curves, daily_cells

TODAY = dt.date(2024, 12, 31)
CURVES = daily_cells(
    ["3M", "1Y", "5Y", "10Y", "30Y"],
    np.repeat(clustered_curves(0, 301, 0.04), [2, 1, 1, 1], axis=1),
)


def book(*rows):
    """A table from a dict for each row."""
    header = list(dict.fromkeys(name for row in rows for name in row))
    return [header, *([row.get(name) for name in header] for row in rows)]


def analytics(table, settlement=TODAY, curve=None, options=""):
    """A dict for each row of BondAnalytics, and last for the total."""
    result = xl.BondAnalytics(table, settlement, curve, f"columns=all; {options}")
    assert isinstance(result, list), result
    return [dict(zip(result[0], row, strict=True)) for row in result[1:]]


def one(settlement, options="", **row):
    return analytics(book({"face": 100.0, **row}), settlement, None, options)[0]


def findings(table, curves=CURVES, options=None, severity=None):
    result = xl.PortfolioCheck(table, curves, options)
    assert result[0] == ["severity", "subject", "finding"]
    return [text for level, _, text in result[1:] if severity in (None, level)]


def mixed_book(count, seed=0):
    """Priced holdings of every kind in turn, from many issuers."""
    random, rows = np.random.default_rng(seed), []
    for number in range(count):
        maturity = TODAY + dt.timedelta(int(random.integers(800, 10_900)))
        maturity = maturity.replace(day=min(maturity.day, 27))
        soon = TODAY + dt.timedelta(int(random.integers(20, 360)))
        row = {
            "id": f"B{number}",
            "issuer": f"Issuer {number % 400}",
            "face": float(random.integers(1, 50) * 100_000),
            "coupon": float(random.integers(20, 70) / 1000),
            "maturity": maturity,
            "price": float(random.uniform(92, 106)),
            "side": "short" if number % 7 == 3 else "long",
        }
        kinds = (
            {"type": "fixed"},
            {"type": "FRN", "spread": 0.005, "price": float(random.uniform(99, 101))},
            {"type": "TIPS", "index_ratio": float(random.uniform(1, 1.6))},
            {
                "type": "Bills",
                "coupon": None,
                "maturity": soon,
                "price": 100 - (soon - TODAY).days / 90,
            },
            {"amortization": "annuity" if number % 20 < 10 else "linear", "frequency": 4.0},
            {"call_date": maturity.replace(year=maturity.year - 1), "call_price": 100.0},
            {"type": "variable", "maturity": "perpetual", "call_date": maturity},
            {"issue_date": TODAY - dt.timedelta(10)},
            {"market": "gilt"},
            {"type": "cash", "coupon": None, "maturity": None, "price": 100.0},
        )
        rows.append(row | kinds[number % len(kinds)])
    return book(*rows)
