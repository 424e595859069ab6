"""The unit of a book's coupons, which need not be that of the curves beside it."""

import numpy as np

from xlrates.arrays import Floats
from xlrates.data.cells import rate_units
from xlrates.data.cells.number_columns import NumberColumn
from xlrates.data.cells.rate_sizes import ORDINARY_RATE
from xlrates.errors import InputError

_LOWEST_TREASURY_COUPON = 0.125
_HIGHEST_FLOOR, _HIGHEST_PERCENT = 0.01, 60


def scale_coupons(column: NumberColumn, label: str) -> tuple[Floats, str]:
    """The coupons as decimals, and the unit they were in."""
    values = column.values
    bare = np.where(column.is_percent | ~(values > 0), np.nan, values)
    if np.isnan(bare).all():
        units = "percent" if column.is_percent.any() else "decimal"
    else:
        units = column.sheet.settings.get("coupon_units") or _infer(column, bare, label)
    return values / np.where(column.is_percent, 100, rate_units.PER_UNIT[units]), units


def _infer(column: NumberColumn, bare: Floats, label: str) -> str:
    sheet = column.sheet
    low, high = np.nanmin(bare), np.nanmax(bare)
    labelled = rate_units.labelled_unit(label)
    if high >= 1 and low < ORDINARY_RATE and not _are_low_percents(bare, labelled == "percent"):
        raise _mixed_error(column, bare)
    if labelled == "bp":
        return labelled
    if high < ORDINARY_RATE:
        return "decimal"
    if 1 <= high <= _HIGHEST_PERCENT:
        return "percent"
    if high < 1 and low >= _LOWEST_TREASURY_COUPON:
        beside = rate_units.unit_beside_percents(column.values, column.is_percent)
        if beside == "percent" or (labelled == "percent" and sheet.separator is not None):
            return "percent"
    raise InputError(
        "The coupons of {argument} run from {low:g} to {high:g}, which does not show their unit. "
        "Add {advice}.",
        argument=sheet.argument,
        low=low,
        high=high,
        advice=sheet.advice("coupon_units", "percent", "decimal" if high < 1 else "bp"),
    )


def _are_low_percents(bare: Floats, is_labelled: bool) -> bool:
    """Whether the smallest coupons are those of years of low rates, and not decimals."""
    small, others = bare[bare < ORDINARY_RATE], bare[bare >= ORDINARY_RATE]
    are_few, has_bridge = small.size < others.size, bool((others < 1).any())
    if are_few and ((small == _LOWEST_TREASURY_COUPON).all() or (is_labelled and has_bridge)):
        return True
    # 0.045 is 4.5% anywhere, and 0.12 is 12% beside coupons of 10.5.
    could_be_decimals = (small > 0.01) & ((small < 0.1) | (np.median(others) > 7))
    # Issuers who may not pay nothing set a floor of 0.01% or 0.001%.
    are_floors = are_few and bool((small <= _HIGHEST_FLOOR).all())
    return (is_labelled or has_bridge or are_floors) and not could_be_decimals.any()


def _mixed_error(column: NumberColumn, bare: Floats) -> InputError:
    odd, usual = int(np.nanargmax(bare)), int(np.nanargmin(bare))
    if (bare < ORDINARY_RATE).sum() < (bare >= ORDINARY_RATE).sum():
        odd, usual = usual, odd
    line = rate_units.line_quotes(column.sheet.argument, bare[None], column.sheet.settings)
    quotes = line._replace(place=lambda _, row: column.place(row))
    return rate_units.mixed_units_error(quotes, (0, odd), (0, usual), "coupon_units")
