"""Reads and checks what the calibrations share: a quoted curve, and parameters held fixed."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from xlrates import checks, curves
from xlrates.curves.history_pca import are_par_yields
from xlrates.curves.inputs import as_line, labels_of, refuse_other_tenors, to_numbers
from xlrates.curves.yield_fit import checked_maturities
from xlrates.errors import InputError
from xlrates.messages import Message


def quoted_curve(
    maturities: Any, yields: Any, rates: str, units: str | None
) -> tuple[curves.ZeroCurve, dict[str, Any]]:
    """Returns the curve without its missing yields, and its maturities as the user wrote them."""
    maturities, yields = as_line(maturities), as_line(yields)
    if yields is None:
        if not hasattr(maturities, "iloc") or list(maturities.index) == [*range(len(maturities))]:
            raise InputError(
                "`yields` is missing. Give it, or give one Series of yields indexed by tenor."
            )
        maturities, yields = maturities.index, maturities
    refuse_other_tenors(("maturities", "yields"), maturities, yields)
    years = checked_maturities("maturities", maturities).ravel()
    quotes = to_numbers("yields", yields, units).ravel()
    if len(years) != len(quotes):
        raise InputError(
            "`maturities` has {maturities} values and `yields` has {yields}. Give one yield for "
            "each.",
            maturities=len(years),
            yields=len(quotes),
        )
    used = [row for row in np.argsort(years) if not np.isnan(quotes[row])]
    labels = labels_of(maturities)
    kind = "yield" if are_par_yields(rates) else "zero"
    curve = curves.ZeroCurve(years[used], checks.rate("yields", quotes[used]), rates=kind)
    return curve, {"maturity": [labels[row] for row in used]}


def refuse_unknown_fixed(model_name: str, fixed: Collection[str], known: Collection[str]) -> None:
    if unknown := [key for key in fixed if key not in known]:
        raise InputError(
            "{model} has no parameter {name} to hold fixed. It has: {names}.",
            model=model_name,
            name=unknown[0],
            names=", ".join(known),
        )


def refuse_huge_fixed(fixed: Mapping[str, float], most: float) -> None:
    for name, value in fixed.items():
        at_most = Message("{most:g} or less", most=most)
        checks.require(name, np.asarray(value), np.abs(value) <= most, at_most)
