"""The keywords of a risk function: the fields of `Settings`, and the options of the readers."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from xlrates import data
from xlrates.curves.models import Curve
from xlrates.data import settings as reader
from xlrates.entry_points import refuse_unknown, with_keywords
from xlrates.errors import InputError
from xlrates.portfolio.settings import Settings

_SETTINGS = [each.name for each in fields(Settings)]
_OF_READERS = [key for key in reader.Settings.__annotations__ if key != "flags"]


def split_keywords(
    settings: Settings, keywords: Mapping[str, Any]
) -> tuple[Settings, dict[str, Any]]:
    """The settings as the keywords change them, and the keywords that are for the readers."""
    if not isinstance(settings, Settings):
        raise InputError(
            "`settings` must be a `risk.Settings`. Or give each setting as a keyword, such as "
            "window=500."
        )
    refuse_unknown(keywords, [*_SETTINGS, *_OF_READERS])
    reading = {key: value for key, value in keywords.items() if key not in _SETTINGS}
    return with_keywords(settings, {k: v for k, v in keywords.items() if k in _SETTINGS}), reading


def read_inputs(bonds: Any, curves: Any, reading: dict[str, Any]) -> tuple[Any, Any]:
    """Both tables, read with those keywords as a worksheet function reads them with its options."""
    if not reading:
        return bonds, curves
    has_table = not (curves is None or isinstance(curves, Curve | data.CurveHistory))
    if isinstance(bonds, data.Bonds) and not has_table:
        raise already_read_error(reading)
    of_bonds = reading
    if isinstance(curves, Curve):  # the coupons are then the only rates that have a unit
        of_bonds = {"coupon_units": reading.get("units"), **reading}
    held = data.read_bonds(bonds, keep_bad_rows=True, **of_bonds)
    return held, data.read_curves(curves, **reading) if has_table else curves


def already_read_error(reading: Mapping[str, Any]) -> InputError:
    return InputError(
        "The keyword `{name}` says how to read a table, and the tables have been read already. "
        "Give it where they are read.",
        name=next(iter(reading)),
    )
