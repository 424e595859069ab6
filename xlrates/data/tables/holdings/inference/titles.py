"""Whether a face is that of one title or of the position, and what a title is if none is given."""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.data.tables.holdings.columns import Columns
from xlrates.data.tables.holdings.inference.evidence import choice_note
from xlrates.data.tables.holdings.inference.scales import is_price_per_100
from xlrates.data.tables.holdings.table import first_known
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import quote

_USUAL_TITLES = (1, 10, 100, 1000)
_MANY_TITLES = 100_000
_USUAL_ACCRUAL, _LONGEST_ACCRUAL = 0.25, 1.05  # years


class Sizes(NamedTuple):
    """The face that a row's other amounts imply. It is NaN where the row has no such amount."""

    by_value: Floats
    by_accrued: Floats  # the face of which the accrued interest is a whole year's coupon


def sizes_in(table: Columns, value: Floats, accrued: Floats, coupon: Floats) -> Sizes:
    price = table.scanned("price").values if "price" in table else np.full(table.count, np.nan)
    share = first_known(price / 100, 1.0) if is_price_per_100(price) else 1.0
    by_accrued = np.abs(accrued) / coupon
    return Sizes(np.abs(value) / share, np.where(by_accrued < np.inf, by_accrued, np.nan))


def is_of_position(
    table: Columns, face: Floats, count: Floats, title: Floats, sizes: Sizes
) -> bool:
    """Whether the face is already that of the whole position, so that `count` adds nothing."""
    sheet = table.sheet
    if stated := sheet.settings.get("face_of"):
        return stated == "position"
    names = {"face": quote(table.label("face")), "quantity": quote(table.label("quantity"))}
    each = np.abs(face / count)
    seen = np.log10(first_known(sizes.by_value, sizes.by_accrued / _USUAL_ACCRUAL) / np.abs(face))
    many = (np.abs(count) > 1) & (each > 0) & np.isfinite(each)
    # Some publishers fill the column of shares with zeros for everything that is no share.
    is_shown = (many | (count == 0)) & np.isfinite(seen)
    if is_shown.any():
        multiplied = np.abs(seen - np.log10(np.abs(count)))
        is_total = bool(np.median(np.abs(seen[is_shown])) < np.median(multiplied[is_shown]))
        if is_total:
            reading = Message("{face} is not multiplied by {quantity}", **names)
            text = choice_note(reading, sheet.advice("face_of", "title"))
            table.report("face_of_position", "note", text)
        return is_total
    if not many.any() or not np.isin(each[many], _USUAL_TITLES).all():
        is_empty = not (np.abs(count) > 0).any() and (np.abs(face) > 0).any()
        if is_empty and (count == 0).any():
            raise InputError(
                "{quantity} is zero in every row, so the book would be worth nothing. If {face} is "
                "the face held, add {advice}.",
                advice=sheet.advice("face_of", "position"),
                **names,
            )
        return False
    is_large = np.abs(face[many]).min() > 100_000 or np.unique(np.abs(face[many])).size > 2
    if (each == title)[many].all() or (is_large and (each[many] == 1).all()):
        return True
    if is_large and (np.abs(count[many]).max() >= 1000 or np.unique(each[many]).size == 1):
        raise InputError(
            "{face} looks like the face of all the titles in {quantity}, not of one. If it is, add "
            "{advice}. If not, add {other}.",
            advice=sheet.advice("face_of", "position"),
            other=sheet.advice("face_of", "title"),
            **names,
        )
    return False


def face_of_a_title(table: Columns, count: Floats, sizes: Sizes, is_needed: bool) -> float:
    """Infers the face of one title, as a power of ten, where no column gives it. Else NaN."""
    sheet, name = table.sheet, quote(table.label("quantity"))
    by_value, by_accrued = (np.log10(size / np.abs(count)) for size in sizes)
    if (powers := by_value[np.isfinite(by_value)]).size:
        title = 10.0 ** np.round(np.median(powers))
    elif (powers := by_accrued[np.isfinite(by_accrued)]).size:
        # The least that could have accrued so much. A valuation date then tests it exactly.
        title = 10.0 ** max(np.ceil(powers.max() - np.log10(_LONGEST_ACCRUAL)), 0)
    elif is_needed:
        is_face = np.nanmedian(np.append(np.abs(count), 0)) >= _MANY_TITLES
        raise InputError(
            "{argument} counts titles under {name}, and nothing shows the face of one. Add "
            "{advice}. The face is 1 if the column is the face held, or 1000 for thousands.",
            argument=sheet.argument,
            name=name,
            advice=sheet.advice("faces_in", "1" if is_face else "FACE"),
        )
    else:
        return np.nan
    reading = Message(
        "Each unit under {name} is taken as a face of {title:,.10g}", name=name, title=title
    )
    table.report("face_of_title", "note", choice_note(reading, sheet.advice("faces_in", "FACE")))
    return float(title)
