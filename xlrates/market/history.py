"""The market up to the valuation date, and its changes. A gap is never a change."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlrates import checks
from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.market.factors import Factor
from xlrates.market.market import Market
from xlrates.market.rate_curve import Quoting
from xlrates.messages import Message


class Changes(NamedTuple):
    """Every known change over a number of rows, oldest first."""

    rows: int
    ends: Ints  # the row of the history on which each ends
    values: Floats


class Window(NamedTuple):
    """What is known on one date, about the factors quoted on that date."""

    horizon: int
    dates: Dates  # on which each change ends
    changes: Floats  # over the horizon
    steps: Floats  # over one row, through the same period
    starts: Ints  # how many steps precede each change
    factors: tuple[Factor, ...]
    tenors: Floats
    family: Ints  # of each column, as a position in `families`
    families: tuple[str, ...]
    step_rows: Ints  # the row of the history on which each step ends
    all_steps: Floats  # with every column of the history

    def family_columns(self) -> list[Ints]:
        return [np.flatnonzero(self.family == family) for family in range(len(self.families))]


@dataclass(frozen=True, eq=False)
class History:
    """The dates on which every family of factors has a quote. The last is the valuation date.

    A family is a curve, a spread or an exchange rate. Its columns stand together, by tenor.
    """

    dates: Dates
    levels: Floats  # as `Market` has them, and NaN where missing
    factors: tuple[Factor, ...]
    is_moving: Bools  # of each column. The others keep today's level throughout
    is_still: Bools  # for each step and column: the quote, or one behind it, repeats the last
    spell: Ints  # of each row: goes up by one after a break in the history
    rate_rows: Ints  # each row's place among the dates that have rates
    quoting: Mapping[str, Quoting]
    has_relative_spreads: bool
    units: str
    repairs: tuple[tuple[np.datetime64, Message], ...] = ()  # each with the last date it concerns
    # The exchange rates and spreads that lack some of the dates that have rates, the worst first.
    sparse_series: tuple[str, ...] = ()
    late_series: str = ""  # an exchange rate or a spread that cuts off the start of the history

    @cached_property
    def tenors(self) -> Floats:
        return np.array([factor.tenor or 0.0 for factor in self.factors])

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(factor.label for factor in self.factors)

    @cached_property
    def kinds(self) -> np.ndarray:
        return np.array([factor.kind for factor in self.factors])

    @cached_property
    def families(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(factor.family for factor in self.factors))

    @cached_property
    def family(self) -> Ints:
        """Of each column, as a position in `families`."""
        return np.array([self.families.index(factor.family) for factor in self.factors])

    def quoted(self, row: int = -1) -> Ints:
        return np.flatnonzero(~np.isnan(self.levels[row]))

    def market(self, row: int = -1) -> Market:
        """With that row's levels. The instruments keep their lives of the last date."""
        return self.market_at(self.levels[row])

    def market_at(self, levels: Floats) -> Market:
        quoted = np.flatnonzero(~np.isnan(levels))
        factors, today = tuple(self.factors[column] for column in quoted.tolist()), self.dates[-1]
        return Market(today, factors, levels[quoted], self.quoting, self.has_relative_spreads)

    def since(self, row: int) -> "History":
        if not row:
            return self
        by_row = ("dates", "levels", "is_still", "spell", "rate_rows")
        return replace(self, late_series="", **{name: getattr(self, name)[row:] for name in by_row})

    def filled(self, changes: Floats) -> Floats:
        """A tenor missing at either end takes its change from its neighbours' changes."""
        values = np.empty_like(changes)
        for family in range(len(self.families)):
            in_family = self.family == family
            values[:, in_family] = fill_across(self.tenors[in_family], changes[:, in_family])
        return values

    def changes(self, rows: int) -> Changes:
        values = self.filled(self.levels[rows:] - self.levels[:-rows])
        is_known = ~np.isnan(values).any(axis=1) & (self.spell[rows:] == self.spell[:-rows])
        return Changes(rows, np.flatnonzero(is_known) + rows, values[is_known])

    def last_window(self, horizon: int, size: int | None, end: int | None = None) -> Window:
        """Of today's factors: the last `size` changes, or the last that end by the row `end`."""
        steps = self.changes(1)
        horizon = checks.whole("horizon", horizon, 1)
        moves, today = steps if horizon == 1 else self.changes(horizon), len(self.dates) - 1
        return self.window(moves, steps, today if end is None else end, size, self.quoted())

    def window(
        self, moves: Changes, steps: Changes, row: int, size: int | None, columns: Ints
    ) -> Window:
        """The last `size` of `moves` that end by `row`."""
        stop = int(moves.ends.searchsorted(row, "right"))
        latest = slice(max(stop - (size or stop), 0), stop)
        origins = moves.ends[latest] - moves.rows
        first = origins[0] if latest.start else 0
        spanned = slice(*steps.ends.searchsorted([first, row], "right"))
        return Window(
            horizon=moves.rows,
            dates=self.dates[moves.ends[latest]],
            changes=moves.values[latest, columns],
            steps=steps.values[spanned, columns],
            starts=steps.ends[spanned].searchsorted(origins, "right"),
            factors=tuple(self.factors[column] for column in columns.tolist()),
            tenors=self.tenors[columns],
            family=self.family[columns],
            families=self.families,
            step_rows=steps.ends[spanned],
            all_steps=steps.values[spanned],
        )

    def warnings(self, since: np.datetime64) -> list[Message]:
        texts = [text for date, text in self.repairs if date >= since]
        if count := int(np.ptp(self.spell[self.dates >= since])):
            text = Message(
                "Breaks in the history: {count}. The changes across them are left out.", count=count
            )
            texts.append(text)
        if since <= self.dates[0] and self.late_series:
            text = Message(
                "{name} starts on {date}, so the earlier rates are not used.",
                name=self.late_series,
                date=str(self.dates[0]),
            )
            texts.append(text)
        is_lost = np.isnan(self.levels[-1]) & ~np.isnan(self.levels[-2:][0])
        if is_lost.any():
            text = Message(
                "The valuation date has no rate for {tenors}: the other tenors stand in.",
                tenors=", ".join(self.labels[column] for column in np.flatnonzero(is_lost)),
            )
            texts.append(text)
        return texts


def fill_across(tenors: Floats, values: Floats) -> Floats:
    """Linear between the known tenors of each row and flat outside. An empty row stays empty."""
    is_missing = np.isnan(values)
    position, width = np.arange(tenors.size), tenors.size
    below = np.maximum.accumulate(np.where(is_missing, -1, position), axis=1)
    above = np.minimum.accumulate(np.where(is_missing, width, position)[:, ::-1], axis=1)[:, ::-1]
    rows, columns = np.nonzero(is_missing & ~is_missing.all(axis=1, keepdims=True))
    low, high = below[rows, columns], above[rows, columns]
    low, high = np.where(low < 0, high, low), np.where(high == width, low, high)
    span = np.where(high > low, tenors[high] - tenors[low], np.inf)
    share = (tenors[columns] - tenors[low]) / span
    filled = values.copy()
    filled[rows, columns] = values[rows, low] + share * (values[rows, high] - values[rows, low])
    return filled
