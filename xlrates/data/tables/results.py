"""The tables that the reader returns. Rates are decimals, dates ascend, NaN means missing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlrates import checks
from xlrates.arrays import Dates, Floats
from xlrates.data.cells.one_cell import to_date
from xlrates.data.files.frames import ReadTable, plain_cells
from xlrates.errors import InputError
from xlrates.tables import Table


@dataclass(frozen=True, eq=False)
class RateHistory(ReadTable):
    """The history of one rate, oldest first. Missing observations are left out.

    Attributes
    ----------
    rates : array
        The rates, as decimals.
    dates : array of datetime64[D], or None
        The date of each rate, if the source has dates.
    units : str
        The unit in which the source was written: "decimal", "percent" or "bp".
    """

    rates: Floats
    dates: Dates | None = None
    units: str = "decimal"

    def __post_init__(self) -> None:
        _store_arrays(self, "rates")

    def as_table(self) -> Table:
        """The column `rate`, by date if there are dates."""
        if self.dates is None:
            return Table({"rate": self.rates}, labels=0)
        return Table({"date": self.dates, "rate": self.rates})

    def _figures(self) -> Iterator[tuple[str, Any]]:
        return _extent(self.dates, observations=self.rates.size, units=self.units)


@dataclass(frozen=True, eq=False)
class FactorSeries:
    """An exchange rate, or a credit spread at one tenor. Missing observations are left out."""

    kind: str  # "fx" or "spread"
    name: str  # such as USDMXN or BBB
    tenor: float | None  # years; None for an exchange rate and for a flat spread
    label: str
    dates: Dates
    values: Floats

    def on(self, dates: Dates) -> "FactorSeries":
        """The observations that fall on one of `dates`."""
        is_wanted = np.isin(self.dates, dates)
        return replace(self, dates=self.dates[is_wanted], values=self.values[is_wanted])


@dataclass(frozen=True, eq=False)
class CurveHistory(ReadTable):
    """A history of one or more curves, with any exchange rates and credit spreads beside them.

    Attributes
    ----------
    dates : array of datetime64[D]
        The dates on which some rate is quoted, oldest first.
    tenors : array
        The tenor of each column, in years. The columns are in order of issuer, and then of tenor.
    rates : array
        Decimals, with a row for each date and a column for each tenor. A gap is NaN.
    issuers : tuple of str
        The issuer of each column, or "" where its header names none.
    labels : tuple of str
        The header of each column, as the source wrote it.
    units : str
        The unit in which the source was written: "decimal", "percent" or "bp".
    factors : tuple
        The exchange rates and the spreads, each with its own `name`, `dates` and `values`.
    """

    dates: Dates
    tenors: Floats
    rates: Floats
    issuers: tuple[str, ...]
    labels: tuple[str, ...]
    units: str = "decimal"
    factors: tuple[FactorSeries, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "tenors", checks.finite("tenors", self.tenors))
        _store_arrays(self, "rates", self.tenors.size)

    @property
    def all_dates(self) -> Dates:
        """The dates on which a rate, an exchange rate or a spread is quoted."""
        return np.unique(np.concatenate([self.dates, *(each.dates for each in self.factors)]))

    def columns(self) -> dict[str, Floats]:
        """Every series on `all_dates`, under a header that is read back as that series."""
        dates = self.all_dates
        rates = on_dates(dates, self.dates, self.rates).T
        # A bare number gains its unit, so that it needs no option to be read again.
        is_bare = [label.replace(".", "").replace(",", "").isdigit() for label in self.labels]
        labels = [f"{a}Y" if bare else a for a, bare in zip(self.labels, is_bare, strict=True)]
        others = {each.label: on_dates(dates, each.dates, each.values) for each in self.factors}
        return dict(zip(labels, rates, strict=True)) | others

    def as_table(self) -> Table:
        """A row for each date, and a column for each rate, exchange rate and spread."""
        return Table([("date", self.all_dates), *self.columns().items()])

    def _figures(self) -> Iterator[tuple[str, Any]]:
        sizes = {"dates": self.dates.size, "tenors": self.tenors.size, "factors": len(self.factors)}
        return _extent(self.dates, **sizes, units=self.units)


@dataclass(frozen=True, eq=False)
class DatedTable(ReadTable):
    """Any dated series side by side, such as prices, index levels or macroeconomic data.

    Attributes
    ----------
    dates : array of datetime64[D]
        Oldest first.
    names : tuple of str
        The header of each series.
    values : array
        A row for each date and a column for each series, in the source's own units. A gap is NaN.
    """

    dates: Dates
    names: tuple[str, ...]
    values: Floats

    def __post_init__(self) -> None:
        _store_arrays(self, "values", np.asarray(self.names, object).size)

    def as_table(self) -> Table:
        """A row for each date, and a column for each series."""
        return Table([("date", self.dates), *zip(self.names, self.values.T, strict=True)])

    def _figures(self) -> Iterator[tuple[str, Any]]:
        return _extent(self.dates, dates=self.dates.size, series=len(self.names))


def _store_arrays(table: Any, name: str, *columns: int) -> None:
    """Keeps a user's lists or Series as arrays, if the values `name` have a row for each date."""
    dates = table.dates
    try:
        values = np.asarray(getattr(table, name), np.float64)
        if dates is not None and getattr(dates, "dtype", None) != "M8[D]":
            dates = np.array([to_date("dates", cell) for cell in plain_cells(dates)], "M8[D]")
        fits = values.shape == (len(values if dates is None else dates), *columns)
    except (TypeError, ValueError):
        fits = False
    if not fits:
        raise InputError(
            "`{name}` must hold numbers, with a row for each of `dates` and a column for each "
            "series.",
            name=name,
        )
    object.__setattr__(table, "dates", dates)
    object.__setattr__(table, name, values)


def _extent(dates: Dates | None, /, **figures: Any) -> Iterator[tuple[str, Any]]:
    yield from figures.items()
    if dates is not None and dates.size:
        yield from (("first", dates[0]), ("last", dates[-1]))


def on_dates(wanted: Dates, dates: Dates, values: Floats) -> Floats:
    """The rows of `values` on the `wanted` dates, and NaN on those that `dates` lacks."""
    if np.array_equal(wanted, dates):
        return values.astype(np.float64)
    aligned = np.full((wanted.size, *values.shape[1:]), np.nan)
    aligned[np.isin(wanted, dates)] = values[np.isin(dates, wanted)]
    return aligned
