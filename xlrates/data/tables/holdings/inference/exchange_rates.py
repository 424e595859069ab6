"""Whether an exchange rate multiplies or divides, and which figures already include it."""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Bools, Floats, is_among
from xlrates.data.tables.holdings.inference.evidence import Reporter, choice_note
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.errors import InputError
from xlrates.messages import Message

# Roughly how many buy a dollar: enough to see that a rate is upside down, and for nothing else.
ORDERS_OF_SIZE = {
    **dict.fromkeys(("USD", "EUR", "GBP", "CHF", "CAD", "AUD"), 1.0),
    "BRL": 5.0, "CNY": 7.0, "SEK": 10.0, "NOK": 10.0, "MXN": 18.0, "DOP": 55.0, "INR": 80.0,
    "JPY": 130.0, "CLP": 850.0, "KRW": 1300.0, "COP": 3800.0,
}  # fmt: skip
# The least |log(rate)| that can be detected in a rough figure, a fair one and an exact one.
_ROUGH, _CLEAR, _FAINT = 0.7, 0.04, 0.003


class Conversion(NamedTuple):
    direction: int  # 1 if the rate multiplies, and -1 if it divides
    in_price: bool  # the publisher has converted the prices
    in_value: Bools  # and each row's market value


def conversion(
    bonds: Bonds, rate: Floats, accrued: Floats, at_yield: Floats, report: Reporter
) -> Conversion:
    """A rate multiplies, unless the publisher's figures or the currencies show that it divides."""
    terms, logs = bonds.terms, np.log(rate)
    is_plain, is_cash = is_among(terms.type, ("", "fixed", "zero", "bill")), terms.type == "cash"
    worth, is_unpriced = 100 * terms.market_value / bonds.face, bool(np.isnan(bonds.price).all())
    price = first_known(bonds.price, at_yield - accrued)
    in_price = _power([bonds.price / (at_yield - accrued)], logs, is_plain)
    in_value = _power([worth / price, worth / (price + accrued)], logs, is_plain)
    if in_value is None and is_unpriced:
        in_value = _power([worth / 100], logs, is_plain & (np.abs(logs) > _ROUGH))
    in_cash = _power([worth / 100], logs, is_cash)
    is_converted = bool(in_price or in_value or (in_value is None and is_unpriced))
    if stated := set(terms.fx_quote.tolist()) - {""}:
        direction = -1 if "inverse" in stated else 1
    else:
        direction = in_price or in_value or in_cash or _direction_by_size(bonds, logs)
    if direction < 0 and not stated:
        reading = Message("Amounts are divided by their exchange rate")
        text = choice_note(reading, bonds.advice("fx_quote", "direct"))
        report(np.abs(logs) > 0, "fx_quote", "note", text)
    return Conversion(direction, bool(in_price), is_converted | (is_cash & bool(in_cash)))


def _power(ratios: list[Floats], logs: Floats, rows: Bools) -> int | None:
    """Whether one of `ratios` is the rate to the power 0, 1 or -1. None if nothing shows it."""
    seen = np.log(ratios)
    rows = rows & np.isfinite(seen).all(axis=0) & (np.abs(logs) > _FAINT)
    if is_clear := (rows & (np.abs(logs) > _CLEAR)).any():
        rows = rows & (np.abs(logs) > _CLEAR)
    if not rows.any():
        return None
    gaps = {p: np.median(np.abs(seen - p * logs).min(axis=0)[rows]) for p in (0, 1, -1)}
    best, second, _ = sorted(gaps, key=gaps.__getitem__)
    return best if is_clear or 4 * gaps[best] < gaps[second] else None


def _direction_by_size(bonds: Bonds, logs: Floats) -> int:
    """Returns -1 if the currencies' usual sizes show that the rates are inverted, and else 1."""
    rates = dict(zip(bonds.terms.currency.tolist(), logs.tolist(), strict=True))
    rates = {name: log for name, log in rates.items() if not np.isnan(log)}
    known = sorted((size, name) for name, size in ORDERS_OF_SIZE.items() if name in rates)
    if len(known) < 2 or (apart := np.log(known[-1][0] / known[0][0])) < 1.5:
        return 1
    (_, dear), (_, cheap) = known[0], known[-1]
    if rates[dear] == rates[cheap]:
        raise InputError(
            "The column `fx_rate` is the same for {first} and {second}. Give what a unit of each "
            "is worth in the currency of the total, which has the rate 1.",
            first=dear,
            second=cheap,
        )
    return -1 if abs(rates[cheap] - rates[dear] - apart) < 1.1 else 1
