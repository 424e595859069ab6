"""The table of holdings that the bond functions take."""

from collections.abc import Mapping
from typing import Any

from xlrates import data
from xlrates.data.files.frames import already_read_error
from xlrates.data.settings import checked
from xlrates.data.tables.issuers import bonds_of


def read_book(bonds: Any, settings: Mapping[str, Any], issuer: str | None = None) -> "data.Bonds":
    """The holdings with their bad rows. `units` is that of the coupons, the only rates here."""
    given = {key: value for key, value in checked(settings).items() if value is not None}
    if isinstance(bonds, data.Bonds) and given:
        raise already_read_error(next(iter(given)))
    keywords: dict[str, Any] = {"coupon_units": given.get("units"), **given}
    return bonds_of(data.read_bonds(bonds, keep_bad_rows=True, **keywords), issuer)
