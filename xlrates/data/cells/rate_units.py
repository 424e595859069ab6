"""Whether rates are decimals, percent or basis points. An unclear case is refused."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlrates.arrays import Bools, Dates, Floats
from xlrates.checks import LARGEST_RATE
from xlrates.data.cells.rate_sizes import break_in_scale, plain_unit
from xlrates.data.settings import Settings, advice, checked
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import fold

PER_UNIT = {"decimal": 1.0, "percent": 100.0, "bp": 10_000.0}
_LOWEST_RATE = -0.5
_LEAST_MARK = 999  # a number this large marks a missing value, as 999.99 does
_LARGEST_STATED = 1000.0  # as a decimal; hyperinflation stays under it
_PERCENT_WORDS = re.compile(r"(?<!\d)(?<!\d )(%|per ?cent(?!ile)|por ?ciento|porcentaje|prozent)")
_BP_WORDS = re.compile(r"\b(bps?|pbs?|basis points|puntos base|puntos basicos)\b")


class Quotes(NamedTuple):
    """Rates as written, a row per date and a column per tenor."""

    argument: str
    values: Floats
    is_percent: Bools  # written with a percent sign
    place: Callable[[int, int], str]
    settings: Settings
    dates: Dates | None = None
    labelled: str | None = None  # the unit that the header names
    issuers: tuple[str, ...] = ()  # of the columns, where there may be several


@entry_point
def scale_rates(argument: str, values: ArrayLike, units: str | None = None) -> tuple[Floats, str]:
    """Converts one curve's rates to decimals, and infers their unit if it is not given.

    Rates whose size does not show their unit, such as 0.3 and 0.4, are refused and not guessed.

    Parameters
    ----------
    argument : str
        What an error message calls the rates.
    values : array, list or Series
        The rates as they are written. NaN marks a missing one.
    units : {"decimal", "percent", "bp"}, optional
        The unit in which they are written.

    Returns
    -------
    rates : array
        The rates as decimals, in the shape and the order of `values`.
    units : str
        The unit that was given or inferred.

    Examples
    --------
    >>> from xlrates import data
    >>> rates, units = data.scale_rates("yields", [4.25, 4.5])
    >>> rates.tolist(), units
    ([0.0425, 0.045], 'percent')
    """
    try:
        written = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("{argument} must hold numbers only.", argument=argument) from None
    line = written.reshape(1, -1)
    rates, units = to_decimals(line_quotes(argument, line, checked({"units": units})))
    return rates.reshape(written.shape), units


def line_quotes(argument: str, line: Floats, settings: Settings) -> Quotes:
    def place(_: int, column: int) -> str:
        return Message("{argument} (cell {position})", argument=argument, position=column + 1)

    return Quotes(argument, line, np.zeros(line.shape, dtype=bool), place, settings)


def labelled_unit(label: str) -> str | None:
    if _BP_WORDS.search(fold(label)):
        return "bp"
    return "percent" if _PERCENT_WORDS.search(fold(label)) else None


def to_decimals(quotes: Quotes) -> tuple[Floats, str]:
    """Returns the rates as decimals, and the unit in which the bare numbers were written."""
    bare = np.where(quotes.is_percent, np.nan, quotes.values)
    is_all_percent = not (np.abs(bare) > 0).any() and quotes.is_percent.any()
    stated = "percent" if is_all_percent else quotes.settings.get("units")
    units = stated or unit_beside_percents(quotes.values, quotes.is_percent) or _infer(quotes, bare)
    rates = quotes.values / np.where(quotes.is_percent, 100, PER_UNIT[units])
    largest = np.where(quotes.is_percent | (units != "decimal"), _LARGEST_STATED, LARGEST_RATE)
    if (is_absurd := (rates >= largest) | (rates <= _LOWEST_RATE)).any():
        row, column = np.argwhere(is_absurd)[0].tolist()
        # One value that stands apart from all the others says nothing of their unit.
        if np.unique(rates[is_absurd]).size == 1 and (~is_absurd & ~np.isnan(rates)).sum() > 4:
            raise _no_rate_error(quotes, row, column)
        raise InputError(
            "{argument} is {value:.15g}, which means {percent:g}% a year. Correct it, or add "
            "{units}; if it marks a missing value, add {missing}.",
            argument=quotes.place(row, column),
            value=quotes.values[row, column],
            percent=float(rates[row, column]) * 100,
            units=advice(quotes.settings, "units", *(u for u in PER_UNIT if u != units)),
            missing=advice(quotes.settings, "missing", f"{quotes.values[row, column]:.15g}"),
        )
    return rates, units


def unit_beside_percents(values: Floats, is_percent: Bools) -> str | None:
    """The unit that makes the bare numbers as large as those with a percent sign, if one does."""
    sizes = np.abs(values)
    signed, bare = sizes[is_percent & (sizes > 0)], sizes[~is_percent & (sizes > 0)]
    if not signed.size or not bare.size:
        return None
    for units in ("decimal", "percent"):
        factor = PER_UNIT[units] / 100
        if signed.min() * factor / 8 < bare.min() and bare.max() / 8 < signed.max() * factor:
            other = 0.01 if units == "percent" else 1.0
            if not signed.min() * other <= np.median(bare) <= signed.max() * other:
                return units
    return None


def _infer(quotes: Quotes, table: Floats) -> str:
    # Clipped far beyond any rate, so that nothing overflows.
    table = np.clip(table, -1e12, 1e12)
    known = table[~np.isnan(table)]
    if not known.any():
        return "decimal"
    issuers = np.array(quotes.issuers or [""] * table.shape[1])
    curves = [np.flatnonzero(issuers == issuer) for issuer in np.unique(issuers)]
    if quotes.labelled != "bp" and (cells := break_in_scale(table, curves)):
        if not 100 * _LOWEST_RATE < table[cells[0]] < _LEAST_MARK:
            raise _no_rate_error(quotes, *cells[0])
        raise mixed_units_error(quotes, *cells)
    units = plain_unit(table, quotes.dates, curves)
    if quotes.labelled:
        # A header's unit decides an ambiguous case, but does not overrule rates that look decimal.
        units = None if units == "decimal" else quotes.labelled
    if units is None:
        is_large = bool(np.abs(known).max() >= LARGEST_RATE) or quotes.labelled == "bp"
        raise InputError(
            "{argument} runs from {low:g} to {high:g}, which does not show its unit. Add {advice}.",
            argument=quotes.argument,
            low=known.min(),
            high=known.max(),
            advice=advice(quotes.settings, "units", "percent", "bp" if is_large else "decimal"),
        )
    return units


def _no_rate_error(quotes: Quotes, row: int, column: int) -> InputError:
    value = f"{quotes.values[row, column]:.15g}"
    return InputError(
        "{argument} is {value}, which is far from all the other rates. Correct it; if it marks a "
        "missing value, add {missing}.",
        argument=quotes.place(row, column),
        value=value,
        missing=advice(quotes.settings, "missing", value),
    )


def mixed_units_error(
    quotes: Quotes, odd: tuple[int, int], usual: tuple[int, int], key: str = "units"
) -> InputError:
    return InputError(
        "{argument} is {value:g}, but {other} is {other_value:g}, so decimals and percent seem to "
        "be mixed. Use one unit. If all are in percent, add {advice}.",
        argument=quotes.place(*odd),
        value=quotes.values[odd],
        other=quotes.place(*usual),
        other_value=quotes.values[usual],
        advice=advice(quotes.settings, key, "percent"),
    )
