"""The arguments of the bond functions: a table of holdings, and arrays that are paired."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np

from xlrates import data
from xlrates.data.files.frames import already_read_error
from xlrates.data.settings import checked
from xlrates.data.tables.issuers import bonds_of
from xlrates.errors import InputError


def read_book(bonds: Any, settings: Mapping[str, Any], issuer: str | None = None) -> "data.Bonds":
    """The holdings with their bad rows. `units` is that of the coupons, the only rates here."""
    given = {key: value for key, value in checked(settings).items() if value is not None}
    if isinstance(bonds, data.Bonds) and given:
        raise already_read_error(next(iter(given)))
    keywords: dict[str, Any] = {"coupon_units": given.get("units"), **given}
    return bonds_of(data.read_bonds(bonds, keep_bad_rows=True, **keywords), issuer)


def refuse_unpaired(**arguments: Any) -> None:
    """Refuses arrays that do not broadcast, and pandas objects whose labels disagree."""
    shaped = [(name, value) for name, value in arguments.items() if np.size(value) != 1]
    for (first, one), (second, other) in combinations(shaped, 2):
        # NumPy pairs the axes from the last.
        sizes = zip(np.shape(one)[::-1], np.shape(other)[::-1], strict=False)
        labels = zip(*(getattr(each, "axes", [])[::-1] for each in (one, other)), strict=False)
        if any(a != b and 1 not in (a, b) for a, b in sizes) or any(
            len(a) == len(b) > 1 and not a.equals(b) for a, b in labels
        ):
            raise InputError(
                "`{first}` and `{second}` differ in size or in their labels. Give them the same "
                "index, in the same order, or give one of them as a single value.",
                first=first,
                second=second,
            )
