"""Seeded books of every kind of instrument, on three currencies and two credit spreads."""

import datetime as dt

import numpy as np

from support.samples.holdings import book
from support.samples.markets import daily_cells

TODAY = dt.date(2024, 12, 31)
DAYS = np.array([91, 365, 730, 1825, 3650, 7300, 10950])
LEVELS = {"MXN": 0.09, "TIIE": 0.095, "USD": 0.04, "EUR": 0.025, "Real": 0.045}
SPREADS = {"A": 0.008, "BBB": 0.016}
PRICES = {"USD": 20.0, "EUR": 21.0}  # in pesos
KINDS = ("fixed", "zero", "amortizer", "floater", "swap", "linker", "callable", "forward", "cash")


def history(seed, count=300, size=1.0):
    """Columns by header. Rates are continuous zero rates, and the last row is today's."""
    random, columns = np.random.default_rng(seed), {}

    def walk(deviation, width=1):
        steps = size * deviation * random.standard_t(6, (count, width))
        return (path := steps.cumsum(axis=0)) - path[-1]

    for name, level in LEVELS.items():
        rates = (
            level
            + np.linspace(0, 0.008, DAYS.size)
            + walk(4e-4)
            + walk(1e-4, DAYS.size).cumsum(axis=1)
        )
        columns |= {
            f"{name} {day // 365}Y" if day > 91 else f"{name} 91d": rates[:, at]
            for at, day in enumerate(DAYS)
        }
    for name, level in SPREADS.items():
        columns[f"spread {name}"] = level * np.exp(walk(0.012)[:, 0])
    columns["USDMXN"] = PRICES["USD"] * np.exp(walk(0.006)[:, 0])
    columns["EURUSD"] = PRICES["EUR"] / PRICES["USD"] * np.exp(walk(0.004)[:, 0])
    return columns


def cells(columns):
    return daily_cells(list(columns), np.column_stack(list(columns.values())), TODAY)


def rows(seed, count=27):
    """A dict for each. `kind` is a label, and half of the bonds have a price."""
    random, found = np.random.default_rng(seed), []
    for number in range(count):
        kind = KINDS[number % len(KINDS)]
        currency = "MXN" if kind == "linker" else ("MXN", "USD", "EUR")[(number + number // 9) % 3]
        maturity = dt.date(
            2025 + int(random.integers(4, 22)),
            int(random.integers(1, 13)),
            int(random.integers(1, 28)),
        )
        row = {
            "id": f"{kind} {number}",
            "Desk": kind,
            "side": "short" if random.random() < 0.3 else "long",
            "face": float(random.integers(1, 20)) * 1e6 / PRICES.get(currency, 1),
            "coupon": round(LEVELS[currency] + random.uniform(-0.005, 0.015), 4),
            "maturity": maturity,
            "frequency": 2.0,
            "basis": 0.0,
            "currency": currency,
            "curve": currency,
            "rating": str(random.choice(["", "A2", "BBB-"])) or None,
            "price": round(random.uniform(93, 104), 2) if random.random() < 0.5 else None,
        }
        projected = {"projection_curve": "TIIE"} if currency == "MXN" else {}
        plain = {"price": None, "rating": None}
        terms = {
            "fixed": {"type": "fixed"},
            "zero": {"type": "zero", "coupon": 0.0, "price": None},
            "amortizer": {"type": "fixed", "amortization": "linear"},
            "floater": {"type": "floating", "basis": 2.0, "spread": "1.5%", **projected},
            "swap": {
                "type": "swap", "side": str(random.choice(["pay", "receive"])), "basis": 2.0,
                "issue_date": maturity.replace(year=2026), **projected, **plain,
            },
            "linker": {"type": "linked", "index_ratio": 1.25, "curve": "Real", "coupon": 0.04},
            "callable": {"type": "fixed", "call_date": maturity.replace(year=2027)},
            "forward": {"type": "fixed", "issue_date": maturity.replace(year=2026), "price": None},
            "cash": {"type": "cash", "coupon": None, "maturity": None, **plain},
        }  # fmt: skip
        found.append(row | terms[kind])
    return found


def table(seed, count=27):
    return book(*rows(seed, count))
