"""The columns of a table of curves that hold exchange rates and credit spreads."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.data.cells.currency_text import parse_pair
from xlrates.data.cells.rate_units import PER_UNIT, labelled_unit, to_decimals
from xlrates.data.cells.rating_text import INVESTMENT_GRADE, parse_rating
from xlrates.data.cells.tenor_text import parse_heading
from xlrates.data.tables.layout import Layout
from xlrates.data.tables.observations import Columns, Observations, observe
from xlrates.data.tables.results import FactorSeries
from xlrates.errors import InputError
from xlrates.names import fold, quote

_SPREAD = re.compile(r"(?i)(?<![^\W_])(credit spreads?|spreads?|sobretasas?|oas)(?![^\W_])")
_UNIT = re.compile(r"(?i)[(\[]?\s*(?<![^\W_])(bps?|pbs?|%|percent)(?![^\W_])\s*[)\]]?")
_LAST_TENOR = re.compile(r"(?:^|[\s_])(\d+(?:[.,]\d+)? ?[^\W\d_]+)$")
# The usual level of a spread is never beyond these, so one that is has another unit.
_WIDEST, _WIDEST_INVESTMENT_GRADE, _NARROWEST_RATED = 0.3, 0.08, 0.0004


class FactorHeading(NamedTuple):
    kind: str  # "fx" or "spread"
    name: str  # such as USDMXN or BBB
    tenor: float | None = None  # years; None for an exchange rate and for a flat spread
    units: str | None = None  # where the header states them

    @property
    def label(self) -> str:
        """A header that reads back as this one, for values in the table's own unit."""
        if self.kind == "fx":
            return self.name
        tenor = "" if self.tenor is None else f"{self.tenor:.10g}Y"
        return " ".join(filter(None, ["spread", self.name, tenor]))


def parse_factor(header: str) -> FactorHeading | None:
    """Reads a header such as "USDMXN", "EUR/USD", "spread BBB" or "sobretasa LF 3Y (bp)"."""
    if pair := parse_pair(header):
        return FactorHeading("fx", "".join(pair))
    if not _SPREAD.search(header):
        return None
    name, tenor = spread_name(_UNIT.sub(" ", header)), None
    if (last := _LAST_TENOR.search(name)) and (heading := parse_heading(last[1])):
        name, tenor = name[: last.start()].strip(), heading.tenor
    return FactorHeading("spread", name, tenor, labelled_unit(header))


def spread_name(text: str) -> str:
    """Without the word "spread", which a header needs and a bond's cell may have."""
    return " ".join(_SPREAD.sub(" ", text).split()).strip("_: ")


def read_factors(
    layout: Layout, series: Columns, headings: dict[int, FactorHeading], units: str | None
) -> tuple[FactorSeries, ...]:
    """The series of the columns in `headings`. `units` are those of the table's rates, if any."""
    used = [column for column in series if column.column in headings]
    if not used:
        return ()
    observed, factors = observe(layout, series, used, "small"), []
    assert observed.dates is not None
    for position, column in enumerate(used):
        heading = headings[column.column]
        written, is_percent = observed.values[:, [position]], observed.is_percent[:, [position]]
        alone = replace(observed, columns=[column], values=written, is_percent=is_percent)
        values = _exchange_rates(alone) if heading.kind == "fx" else _spreads(alone, heading, units)
        is_quoted = ~np.isnan(values)
        named = heading.kind, heading.name, heading.tenor, heading.label
        factors.append(FactorSeries(*named, observed.dates[is_quoted], values[is_quoted]))
    refuse_repeated(factors, layout.sheet.argument)
    return tuple(factors)


def refuse_repeated(factors: Sequence[FactorSeries], argument: str) -> None:
    """A pair and its inverse are one series, and so are a flat spread and its tenors."""
    tenors: dict[object, list[float | None]] = {}
    for each in factors:
        key = frozenset((each.name[:3], each.name[3:])) if each.kind == "fx" else fold(each.name)
        earlier = tenors.setdefault(key, [])
        if earlier and (each.tenor is None or None in earlier or each.tenor in earlier):
            raise InputError(
                "{argument} gives {name} twice. Keep one of the two columns.",
                argument=argument,
                name=quote(each.label),
            )
        earlier.append(each.tenor)


def _exchange_rates(observed: Observations) -> Floats:
    values = observed.values[:, 0]
    if (is_bad := (values <= 0) | observed.is_percent[:, 0]).any():
        row = int(is_bad.argmax())
        raise InputError(
            "{argument} is {value:g}, but an exchange rate must be a price above zero. Correct it; "
            "if it marks a missing value, add {missing}.",
            argument=observed.place(row, 0),
            value=values[row],
            missing=observed.layout.sheet.advice("missing", f"{values[row]:.15g}"),
        )
    return values


def _spreads(observed: Observations, heading: FactorHeading, units: str | None) -> Floats:
    # In a spreadsheet, "(%)" as often heads decimals that are formatted as percent.
    is_stated = heading.units == "bp" or (heading.units and observed.layout.sheet.separator)
    if units := heading.units if is_stated else units:
        values = (observed.values / np.where(observed.is_percent, 100, PER_UNIT[units]))[:, 0]
    else:
        values = to_decimals(observed.quotes()._replace(labelled=None))[0][:, 0]
    usual, rating = float(np.nanmedian(values)), parse_rating(heading.name)
    widest = _WIDEST_INVESTMENT_GRADE if (rating or "").strip("+-") in INVESTMENT_GRADE else _WIDEST
    if abs(usual) > widest or (rating and usual < _NARROWEST_RATED and values[values > -1].any()):
        raise InputError(
            "{name} in {argument} is usually {points:,.4g} basis points, which is no credit "
            "spread. Check its sign, and write it in the unit of the rates, or in basis points "
            "under a header that ends in (bp).",
            name=quote(heading.label),
            argument=observed.layout.sheet.argument,
            points=1e4 * usual,
        )
    return values
