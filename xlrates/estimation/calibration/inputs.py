"""Reads and checks what the calibrations take: a curve or volatilities, and fixed parameters."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from xlrates import checks, curves, data
from xlrates.arrays import Floats
from xlrates.curves import inputs, yield_fit
from xlrates.curves.history_pca import are_par_yields
from xlrates.data.cells import one_cell
from xlrates.data.cells.rate_units import PER_UNIT
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import fold


def quoted_curve(
    maturities: Any, yields: Any, rates: str, units: str | None
) -> tuple[curves.ZeroCurve, dict[str, Any]]:
    """Returns the curve without its missing yields, and its maturities as the user wrote them."""
    maturities, yields = inputs.as_line(maturities), inputs.as_line(yields)
    if yields is None:
        if not hasattr(maturities, "iloc") or list(maturities.index) == [*range(len(maturities))]:
            raise InputError(
                "`yields` is missing. Give it, or give one Series of yields indexed by tenor."
            )
        maturities, yields = maturities.index, maturities
    inputs.refuse_other_tenors(("maturities", "yields"), maturities, yields)
    years = yield_fit.checked_maturities("maturities", maturities).ravel()
    quotes = inputs.to_numbers("yields", yields, units).ravel()
    if len(years) != len(quotes):
        raise InputError(
            "`maturities` has {maturities} values and `yields` has {yields}. Give one yield for "
            "each.",
            maturities=len(years),
            yields=len(quotes),
        )
    used = [row for row in np.argsort(years) if not np.isnan(quotes[row])]
    labels = inputs.labels_of(maturities)
    kind = "yield" if are_par_yields(rates) else "zero"
    curve = curves.ZeroCurve(years[used], checks.rate("yields", quotes[used]), rates=kind)
    return curve, {"maturity": [labels[row] for row in used]}


def quoted_volatilities(
    expiries: Any, columns: Any, volatilities: Any, of_caps: bool, units: str
) -> tuple[Floats, dict[str, Any]]:
    """Returns three rows with an element per quote, and the two columns that label the quotes.

    The rows are the expiry, the tenor or the strike (NaN at the money), and the decimal volatility.
    They come from three arrays, or from a matrix in `expiries`.
    """
    headers = ("maturity", "strike") if of_caps else ("expiry", "tenor")
    if columns is not None or volatilities is not None:
        inputs.refuse_other_labels(expiries=expiries, columns=columns, volatilities=volatilities)
        try:
            arrays = np.broadcast_arrays(expiries, columns, volatilities)
            quotes = np.array(arrays, float).reshape(3, -1)
        except (TypeError, ValueError):
            raise InputError(
                "`expiries`, `columns` and `volatilities` must be numbers, in arrays of matching "
                "shapes."
            ) from None
        quotes[2] /= PER_UNIT[units]
    elif hasattr(expiries, "columns"):
        quotes, labels = _read_matrix(_frame_rows(expiries), of_caps, units)
        return quotes, dict(zip(headers, zip(*labels, strict=True), strict=True))
    else:
        quotes, _ = _read_matrix(data.read_grid(expiries), of_caps, units)
    across = ["ATM" if np.isnan(each) else each for each in quotes[1].tolist()]
    return quotes, dict(zip(headers, (quotes[0], across), strict=True))


def _read_matrix(rows: list[Any], of_caps: bool, units: str) -> tuple[Floats, list[Any]]:
    header, *body = rows
    quotes, labels = [], []
    for down, (first, *cells) in enumerate(body, 2):
        for across, (top, cell) in enumerate(zip(header[1:], cells, strict=True), 2):
            if one_cell.is_missing(cell):
                continue
            scale = 1 if isinstance(cell, str) and "%" in cell else 1 / PER_UNIT[units]
            volatility = one_cell.to_number(_place(down, across), cell) * scale
            column = (_strike if of_caps else _years)(_place(1, across), top)
            quotes.append((_years(_place(down, 1), first), column, volatility))
            labels.append((first, top))
    if not quotes:
        raise InputError(
            "The table `quotes` has no volatility. Select it with its labels: expiries down the "
            "first column, and the swaps' tenors or the caps' strikes across the header."
        )
    if len({(row, str(column)) for row, column, _ in quotes}) < len(quotes):
        raise InputError(
            "The table `quotes` has two rows, or two columns, with the same label. Keep one."
        )
    return np.array(quotes).T, labels


def _frame_rows(frame: Any) -> list[list[Any]]:
    """The expiries are the index, unless the first column's header is a word, such as "expiry"."""
    if frame.size and not re.search(r"\d|atm", fold(str(frame.columns[0]))):
        frame = frame.set_index(frame.columns[0])
    cells = frame.astype(object).where(frame.notna(), None)
    return [[None, *frame.columns], *map(list, cells.itertuples())]


def _place(row: int, column: int) -> Message:
    return Message(
        "{argument} (row {row}, column {column})", argument="quotes", row=row, column=column
    )


def _years(place: str, cell: Any) -> float:
    """A number passes as it is, and the calibration checks its range."""
    return float(cell) if type(cell) in (int, float) else data.parse_tenor(place, cell)


def _strike(place: str, cell: Any) -> float:
    return np.nan if fold(str(cell)) == "atm" else one_cell.to_number(place, cell)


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
