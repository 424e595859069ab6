"""Contracts whose two legs may differ in currency or in curve. Each leg gets a row of its own.

The two rows stand together and share their id and their labels. The first is the leg received.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from xlrates.arrays import Bools, Ints
from xlrates.data.tables.holdings.table import LEG_TERMS, SIDES, Bonds, first_known, is_given
from xlrates.errors import InputError, XLRatesError
from xlrates.findings import Finding
from xlrates.instruments.context import in_row
from xlrates.instruments.kinds.swap_legs import with_frequency
from xlrates.messages import Message


def with_a_row_for_each_leg(bonds: Bonds, base_currency: str = "") -> Bonds:
    """Splits each FX forward, and each swap that states its legs, into two rows.

    A forward that names no `counter_currency` is against the currency of the total.
    """
    terms = bonds.terms
    is_forward = terms.type == "fx forward"
    is_swap = (terms.type == "swap") & terms.states_legs if (terms.type == "swap").any() else False
    if not (has_two := (is_forward | is_swap) & (terms.leg == 0)).any():
        return bonds
    at_one = set(terms.currency[terms.fx_rate == 1].tolist())
    home = at_one.pop() if len(at_one) == 1 else base_currency
    source = np.arange(has_two.size).repeat(1 + has_two)
    leg = has_two[source] * (1 + (np.diff(source, prepend=-1) == 0))
    whole = bonds.take(source)
    numbered = whole.with_terms(leg=np.maximum(leg, whole.terms.leg))
    split = _swap_legs(_forward_legs(numbered, leg, home), leg)
    is_converted = (split.terms.currency == whole.terms.currency) | (leg == 0)
    split = split.with_terms(
        fx_rate=np.where(is_converted, whole.terms.fx_rate, np.nan),
        # One figure for two currencies says nothing of either leg.
        market_value=np.where(leg > 0, np.nan, whole.terms.market_value),
    )
    text = Message(
        "Forwards and swaps of two legs are valued on the curves, not at their `market_value`."
    )
    findings = bonds.findings
    if is_given(terms.market_value[has_two]).any():
        findings += (Finding("market_value_not_used", "note", text),)
    lacking = np.flatnonzero((leg == 2) & is_forward[source] & ~_is_foreign(split))
    error = InputError(
        "It needs a `currency` and a different `counter_currency`. Fill in both columns."
    )
    faults: dict[int, Any] = {row: in_row(split, row, error) for row in lacking.tolist()}
    faults.update(split.faults)
    return replace(split, faults=tuple(sorted(faults.items())), findings=findings)


def with_other_legs(bonds: Bonds, faults: dict[int, XLRatesError]) -> dict[int, XLRatesError]:
    """Extends each leg's fault to the other leg, so that no contract is valued with only one."""
    leg = bonds.terms.leg
    others = {row + (1 if leg[row] == 1 else -1): e for row, e in faults.items() if leg[row]}
    return others | faults


def positions_of(bonds: Bonds) -> Ints:
    """Returns, for each row, the position of the user's row that it came from."""
    return np.cumsum(bonds.terms.leg != 2) - 1


def is_in_two_currencies(bonds: Bonds) -> Bools:
    """Whether a row is a second leg, in another currency than its first."""
    currency = bonds.terms.currency
    return (bonds.terms.leg == 2) & (currency != np.roll(currency, 1))


def _is_foreign(bonds: Bonds) -> Bools:
    currency = bonds.terms.currency
    return is_in_two_currencies(bonds) & (currency != "") & (np.roll(currency, 1) != "")


def _forward_legs(bonds: Bonds, leg: Ints, home: str) -> Bonds:
    terms = bonds.terms
    is_sold = (leg == 2) & (terms.type == "fx forward")
    counter = np.where(terms.counter_currency == "", home, terms.counter_currency)
    face = np.where(is_sold, -bonds.face * terms.strike, bonds.face)
    changed = replace(bonds, face=face, curves=tuple(np.where(is_sold, "", bonds.curves).tolist()))
    return changed.with_terms(currency=np.where(is_sold, counter, terms.currency))


def _swap_legs(bonds: Bonds, leg: Ints) -> Bonds:
    """What a leg leaves blank, it takes from the row's own column of that name."""
    terms, is_leg = bonds.terms, (leg > 0) & (bonds.terms.type == "swap")
    stated = {
        name: np.where(leg == 2, *(getattr(terms, f"{side}_{name}") for side in SIDES[::-1]))
        for name in LEG_TERMS
    }

    def of_leg(name: str, usual: Any) -> Any:
        return np.where(is_leg & is_given(stated[name]), stated[name], usual)

    currency = of_leg("currency", terms.currency)
    curves = of_leg("curve", np.where(currency == terms.currency, bonds.curves, ""))
    size = first_known(np.abs(stated["face"]), np.abs(bonds.face)) * np.where(bonds.face < 0, -1, 1)
    changed = with_frequency(bonds, of_leg("frequency", bonds.frequency * 1.0))
    changed = replace(
        changed,
        face=np.where(is_leg, size * (3 - 2 * leg), bonds.face),
        coupon=np.where(is_leg, stated["rate"], bonds.coupon),
        basis=of_leg("basis", changed.basis),
        curves=tuple(curves.tolist()),
    )
    names = "spread", "reference_rate", "projection_curve"
    shared = {name: of_leg(name, getattr(terms, name)) for name in names}
    return changed.with_terms(currency=currency, **shared)
