"""Whether a frequency counts months or coupons in a year, and what it is where a row has none."""

import re
from dataclasses import replace

import numpy as np

from xlrates.arrays import Floats, Ints, is_among
from xlrates.data.cells.number_columns import is_number
from xlrates.data.tables.holdings.columns import Columns
from xlrates.data.tables.holdings.conventions import OPEN, PRESUMED, SETTLED, open_frequency_error
from xlrates.data.tables.holdings.inference import evidence
from xlrates.data.tables.holdings.inference.evidence import Evidence, choice_note, most_agree
from xlrates.data.tables.holdings.names import MONTHS, spaced_words
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.messages import Message
from xlrates.names import quote

_IMPORTED = ("id", "curve", "face", "coupon", "maturity", "frequency", "basis", "price")
_A_YEAR = re.compile(r"\b(year|ano|annum|annual|anual|p a)\b")
_A_PERIOD = re.compile(r"\b(period\w*|interval\w*)\b")


def by_header(table: Columns, stated: Ints) -> tuple[Ints, Ints]:
    """Returns the coupons in a year, and whether each is SETTLED, PRESUMED or OPEN.

    Only a bare number can be ambiguous, since it may count the months between coupons.
    """
    if "frequency" not in table:
        return stated, np.full(table.count, SETTLED)
    cells, words = table.cells("frequency"), spaced_words(table.label("frequency"))
    numbers = {cell for cell in set(cells) if is_number(cell)}
    is_bare = np.array([cell in numbers for cell in cells]) & (stated > 0) & (stated <= 12)
    in_header = "months" if MONTHS.search(words) else "year" if _A_YEAR.search(words) else ""
    unit = table.sheet.settings.get("frequency_in") or in_header
    if unit == "months":
        stated = np.where(is_bare, 12 // stated.clip(1), stated)
    first_labels = map(table.header.label, range(min(table.sheet.width, len(_IMPORTED))))
    if unit or not is_bare.any() or tuple(first_labels) == _IMPORTED:
        return stated, np.full(table.count, SETTLED)
    # Few bonds pay three or six times a year, and as few every two or four months.
    has_counts, rare = is_among(stated[is_bare], (2, 4)).any(), is_among(stated[is_bare], (3, 6))
    # Under the header "frequency" itself, a single 3 or 6 is taken as coupons in a year.
    has_months = rare.sum() > (words in ("frequency", "frecuencia"))
    is_open = not has_counts and (bool(_A_PERIOD.search(words)) or bool(has_months))
    if is_open and "accrued" not in table and "dirty_price" not in table:
        raise open_frequency_error(table.label("frequency"), table.sheet.advice)
    return stated, np.where(is_bare, OPEN if is_open else PRESUMED, SETTLED)


def by_accrued(bonds: Bonds, ours: Evidence) -> Bonds:
    """Returns `bonds` itself, unless the publisher's accrued interest shows other frequencies."""
    terms = bonds.terms
    theirs = first_known(terms.accrued, terms.dirty_price - bonds.price)
    frequency = _of_blanks(bonds, ours, theirs, _of_numbers(bonds, ours, theirs))
    return bonds if (frequency == bonds.frequency).all() else replace(bonds, frequency=frequency)


def _of_numbers(bonds: Bonds, ours: Evidence, theirs: Floats) -> Ints:
    """Reads the bare numbers as months if that explains the publisher's accrued interest."""
    certainty, tolerance = bonds.terms.frequency_doubt, evidence.few_days_interest(bonds.coupon)
    if not (is_bare := certainty != SETTLED).any():
        return bonds.frequency
    in_months = np.where(is_bare, 12 // bonds.frequency, bonds.frequency)
    is_tested, other = is_bare & (theirs >= 0) & (bonds.terms.type != "linked"), ours.accrued.copy()
    fits, is_open = np.abs(ours.accrued - theirs) <= tolerance, (certainty == OPEN).any()
    if is_tested.any() and (is_open or not fits[is_tested].all()):
        rows = np.flatnonzero(is_tested)
        other[rows] = ours.accrued_at(rows, in_months[rows])
    other_fits = np.abs(other - theirs) <= tolerance
    is_telling, name = is_tested & (fits != other_fits), bonds.header_of("frequency")
    if most_agree(other_fits, is_tested) and most_agree(other_fits, is_telling):
        reading = Message("{name} is read as months between coupons", name=quote(name))
        text = choice_note(reading, bonds.advice("frequency_in", "year"))
        ours.report(is_bare, "frequency_unit", "note", text)
        return in_months
    is_confirmed = most_agree(fits, is_tested) and most_agree(fits, is_telling)
    if is_open and not is_confirmed:
        raise open_frequency_error(name, bonds.advice)
    advice = bonds.advice("frequency_in", "months")
    if is_open:
        reading = Message("{name} is read as coupons in a year", name=quote(name))
        ours.report(is_bare, "frequency_unit", "note", choice_note(reading, advice))
    elif not most_agree(fits, is_tested) and not is_among(bonds.frequency[is_bare], (2, 4)).any():
        text = Message(
            "A frequency of 3 or 6 is read as coupons in a year. If it is months, add {advice}.",
            advice=advice,
        )
        is_rare = is_bare & is_among(bonds.frequency, (3, 6))
        ours.report(is_rare, "frequency_unit_unconfirmed", "warning", text)
    return bonds.frequency


def _of_blanks(bonds: Bonds, ours: Evidence, theirs: Floats, known: Ints) -> Ints:
    """Gives a row with no frequency the one that explains the publisher's accrued interest."""
    terms, frequency = bonds.terms, known.copy()
    tolerance = evidence.few_days_interest(bonds.coupon)
    is_open = ~terms.has_frequency & (terms.type != "linked") & (terms.market == "") & (theirs > 0)
    is_off = is_open & (np.abs(theirs - ours.accrued) > tolerance)
    for count in (1, 2, 4, 12):
        if (rows := np.flatnonzero(is_off & (frequency == known))).size:
            accrued = ours.accrued_at(rows, np.full(rows.size, count))
            frequency[rows[np.abs(accrued - theirs[rows]) <= tolerance[rows]]] = count
    # On another day's prices every accrual is off, and some would fit a frequency by chance.
    if not most_agree(frequency != known, is_off):
        return known
    text = Message("The coupon frequency is taken from the publisher's accrued interest.")
    ours.report(frequency != known, "frequency_inferred", "warning", text)
    return frequency
