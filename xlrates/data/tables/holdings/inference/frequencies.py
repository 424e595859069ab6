"""Whether a frequency counts months or coupons in a year, and what it is where a row has none."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xlrates.arrays import Floats, Ints, is_among
from xlrates.data.cells.number_columns import is_number
from xlrates.data.tables.holdings.columns import Columns
from xlrates.data.tables.holdings.inference.evidence import (
    Evidence,
    chosen,
    few_days_interest,
    most,
)
from xlrates.data.tables.holdings.names import MONTHS, spaced_words
from xlrates.data.tables.holdings.table import OPEN, PRESUMED, SETTLED, Bonds, first_known
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import quote

_IMPORTED = ("id", "curve", "face", "coupon", "maturity", "frequency", "basis", "price")
_A_YEAR = re.compile(r"\b(year|ano|annum|annual|anual|p a)\b")
_A_PERIOD = re.compile(r"\b(period\w*|interval\w*)\b")


def by_header(table: Columns, stated: Ints) -> tuple[Ints, Ints]:
    """The coupons in a year, and how far each is in doubt. Only a bare number can be."""
    if "frequency" not in table:
        return stated, np.full(table.count, SETTLED)
    cells, words = table.cells("frequency"), spaced_words(table.label("frequency"))
    numbers = {cell for cell in set(cells) if is_number(cell)}
    is_bare = np.array([cell in numbers for cell in cells]) & (stated > 0) & (stated <= 12)
    unit = table.sheet.settings.get("frequency_in") or (
        "months" if MONTHS.search(words) else "year" if _A_YEAR.search(words) else ""
    )
    if unit == "months":
        stated = np.where(is_bare, 12 // stated.clip(1), stated)
    if unit or not is_bare.any():
        return stated, np.full(table.count, SETTLED)
    # Few bonds pay three or six times a year, and as few every two or four months.
    has_counts, rare = is_among(stated[is_bare], (2, 4)).any(), is_among(stated[is_bare], (3, 6))
    if tuple(map(table.header.label, range(min(table.sheet.width, len(_IMPORTED))))) == _IMPORTED:
        return stated, np.full(table.count, SETTLED)
    # Under our own header, one such bond is believed.
    has_months = rare.sum() > (words in ("frequency", "frecuencia"))
    is_open = not has_counts and (bool(_A_PERIOD.search(words)) or bool(has_months))
    if is_open and "accrued" not in table and "dirty_price" not in table:
        raise open_frequency_error(table.label("frequency"), table.sheet.advice)
    return stated, np.where(is_bare, OPEN if is_open else PRESUMED, SETTLED)


def open_frequency_error(header: str, advice: Callable[..., Message]) -> InputError:
    return InputError(
        "The numbers under {name} can be months between coupons or coupons in a year, and no "
        "other figure shows which. Add {advice}.",
        name=quote(header),
        advice=advice("frequency_in", "months", "year"),
    )


def by_accrued(bonds: Bonds, ours: Evidence) -> Bonds:
    """`bonds` itself, unless the publisher's accrued interest shows other frequencies."""
    terms = bonds.terms
    theirs = first_known(terms.accrued, terms.dirty_price - bonds.price)
    frequency = _of_blanks(bonds, ours, theirs, _of_numbers(bonds, ours, theirs))
    return bonds if (frequency == bonds.frequency).all() else replace(bonds, frequency=frequency)


def _of_numbers(bonds: Bonds, ours: Evidence, theirs: Floats) -> Ints:
    doubt, near = bonds.terms.frequency_doubt, few_days_interest(bonds.coupon)
    if not (is_bare := doubt != SETTLED).any():
        return bonds.frequency
    in_months = np.where(is_bare, 12 // bonds.frequency, bonds.frequency)
    is_tested, other = is_bare & (theirs >= 0) & (bonds.terms.type != "linked"), ours.accrued.copy()
    fits, is_open = np.abs(ours.accrued - theirs) <= near, (doubt == OPEN).any()
    if is_tested.any() and (is_open or not fits[is_tested].all()):
        rows = np.flatnonzero(is_tested)
        other[rows] = ours.accrued_at(rows, in_months[rows])
    other_fits = np.abs(other - theirs) <= near
    is_telling, name = is_tested & (fits != other_fits), bonds.header_of("frequency")
    if most(other_fits, is_tested) and most(other_fits, is_telling):
        reading = Message("{name} is read as months between coupons", name=quote(name))
        ours.remark(
            is_bare, "frequency_unit", "note", chosen(reading, bonds.advice("frequency_in", "year"))
        )
        return in_months
    is_confirmed = most(fits, is_tested) and most(fits, is_telling)
    if is_open and not is_confirmed:
        raise open_frequency_error(name, bonds.advice)
    advice = bonds.advice("frequency_in", "months")
    if is_open:
        reading = Message("{name} is read as coupons in a year", name=quote(name))
        ours.remark(is_bare, "frequency_unit", "note", chosen(reading, advice))
    elif not most(fits, is_tested) and not is_among(bonds.frequency[is_bare], (2, 4)).any():
        text = Message(
            "A frequency of 3 or 6 is read as coupons in a year. If it is months, add {advice}.",
            advice=advice,
        )
        ours.remark(
            is_bare & is_among(bonds.frequency, (3, 6)),
            "frequency_unit_unconfirmed",
            "warning",
            text,
        )
    return bonds.frequency


def _of_blanks(bonds: Bonds, ours: Evidence, theirs: Floats, known: Ints) -> Ints:
    terms, near, frequency = bonds.terms, few_days_interest(bonds.coupon), known.copy()
    is_open = ~terms.has_frequency & (terms.type != "linked") & (terms.market == "") & (theirs > 0)
    is_off = is_open & (np.abs(theirs - ours.accrued) > near)
    for count in (1, 2, 4, 12):
        if (rows := np.flatnonzero(is_off & (frequency == known))).size:
            accrued = ours.accrued_at(rows, np.full(rows.size, count))
            frequency[rows[np.abs(accrued - theirs[rows]) <= near[rows]]] = count
    # On another day's prices every accrual is off, and some would fit a frequency by chance.
    if not most(frequency != known, is_off):
        return known
    text = Message("The coupon frequency is taken from the publisher's accrued interest.")
    ours.remark(frequency != known, "frequency_inferred", "warning", text)
    return frequency
