"""The keywords of a risk function: the fields of `Settings`, and the options of the readers."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from xlrates import data
from xlrates.curves.models import Curve
from xlrates.data import settings as reader
from xlrates.data.files.frames import already_read_error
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
    if isinstance(curves, Curve):
        return read_book_alone(bonds, reading), curves
    has_table = not (curves is None or isinstance(curves, data.CurveHistory))
    if isinstance(bonds, data.Bonds) and not has_table:
        raise already_read_error(next(iter(reading)))
    held = data.read_bonds(bonds, keep_bad_rows=True, **reading)
    return held, data.read_curves(curves, **reading) if has_table else curves


def read_book_alone(bonds: Any, reading: dict[str, Any]) -> "data.Bonds":
    """Reads a book that comes with no table of curves, so that `units` is that of its coupons."""
    if reading and isinstance(bonds, data.Bonds):
        raise already_read_error(next(iter(reading)))
    reading = {"coupon_units": reading.get("units"), **reading}
    return data.read_bonds(bonds, keep_bad_rows=True, **reading)
