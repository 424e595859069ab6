"""A stand-in for a row that cannot be valued: a bond with its publisher's value and duration."""

from collections.abc import Collection
from dataclasses import fields, replace
from typing import Any

import numpy as np

from xlrates.conventions.schedule import months_later
from xlrates.data.tables.holdings.table import Bonds, Terms

_UNCHANGED = ("currency", "fx_rate", "rating", "spread_curve", "duration", "market_value")
_LONGEST_DURATION, _LONG_DURATION = 40.0, 15.0
_YEARS = 100  # a proxy's life, until `workout.to_publishers_duration` shortens it


def with_proxies(table: Bonds, faulty: Collection[int], today: np.datetime64) -> Bonds:
    """Replaces each `faulty` row by a proxy, unless it lacks a market value or a duration."""
    terms, is_proxy = table.terms, np.isin(np.arange(len(table.ids)), list(faulty))
    is_proxy &= (terms.duration >= 0) & (terms.duration < _LONGEST_DURATION)
    is_proxy &= np.abs(terms.market_value) > 0
    if not is_proxy.any():
        return table
    blank = Terms().for_rows(is_proxy.size)
    cleared = {
        f.name: np.where(is_proxy, getattr(blank, f.name), getattr(terms, f.name))
        for f in fields(terms)
        if f.name not in _UNCHANGED
    }
    columns: dict[str, Any] = {
        "face": terms.market_value,
        "coupon": np.where(terms.duration < _LONG_DURATION, 0.04, 0.01),
        "maturity": months_later(np.asarray(today), 12 * _YEARS),
        "frequency": 2,
        "basis": "1",
        "price": np.nan,
    }
    changed = {name: np.where(is_proxy, new, getattr(table, name)) for name, new in columns.items()}
    faults = tuple(fault for fault in table.faults if not is_proxy[fault[0]])
    cleared["type"] = np.where(is_proxy, "proxy", terms.type)
    return replace(table, faults=faults, **changed).with_terms(**cleared)
