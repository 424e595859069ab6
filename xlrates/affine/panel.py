"""A history of curves as the models take it: one issuer, and a row for every period."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from xlrates.affine import periods
from xlrates.affine.settings import FitSettings
from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.curves.history_pca import are_par_yields, bootstrapped
from xlrates.curves.interpolation import tenor_shares
from xlrates.data.tables.results import CurveHistory
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.names import choose

LONGEST_TENOR = 100.0
PERIODS = Limit(2_400, Message("periods"))
TENORS = Limit(600, Message("tenors"))
# Each shape's weights and how it is written, then the months of each of its definitions.
_SHAPES: dict[str, tuple[tuple[float, ...], str, list[tuple[int, ...]]]] = {
    "level": ((1 / 3, 1 / 3, 1 / 3), "({} + {} + {})/3", [(1, 12, 60), (0, 36, 120)]),
    "slope": ((1, -1), "{} − {}", [(60, 1), (60, 3), (120, 3)]),
    "curvature": ((1, -2, 1), "{} − 2 × {} + {}", [(1, 12, 60), (3, 24, 60)]),
}


class Proxy(NamedTuple):
    name: str
    definition: str
    values: Floats  # one for each period


@dataclass(frozen=True, eq=False)
class Panel:
    dates: Dates  # each period's last observation, or its end if it has none
    tenors: Floats  # years, ascending
    labels: tuple[str, ...]
    yields: Floats  # continuous zero rates; NaN where missing
    periods_per_year: int
    units: str
    last_yields: Floats  # each period's last quotes, where `yields` may be its average
    unfinished: Floats  # the share of each period that is left after those

    @property
    def months(self) -> Ints:
        return periods.month_numbers(self.dates)

    @property
    def short_column(self) -> int:
        """The column of the tenor that is nearest to one period."""
        return int(np.abs(self.tenors * self.periods_per_year - 1).argmin())

    @property
    def known(self) -> Bools:
        """Marks the yields that are not missing."""
        return ~np.isnan(self.yields)

    @property
    def seen(self) -> Bools:
        """Marks the periods that have any yield."""
        return np.asarray(self.known.any(axis=1))

    @cached_property
    def filled(self) -> Floats:
        return fill_gaps(self.tenors, self.yields)

    @cached_property
    def last_curves(self) -> Floats:
        return fill_gaps(self.tenors, self.last_yields)

    def rows(self, start: int, stop: int) -> "Panel":
        names = ("dates", "yields", "last_yields", "unfinished")
        return replace(self, **{name: getattr(self, name)[start:stop] for name in names})

    def columns(self, chosen: Bools) -> "Panel":
        labels = tuple(compress(self.labels, chosen))
        yields = {name: getattr(self, name)[:, chosen] for name in ("yields", "last_yields")}
        return replace(self, tenors=self.tenors[chosen], labels=labels, **yields)

    def shape_proxies(self) -> list[Proxy]:
        """Level, slope and curvature as sums of yields: footnote 11 of Lelo-de-Larrea (2020).

        Uses the nearest tenors, and leaves out a proxy for which two of those coincide.
        """
        proxies = []
        for shape, (weights, text, definitions) in _SHAPES.items():
            for number, months in enumerate(definitions, 1):
                columns = np.abs(12 * self.tenors[:, None] - months).argmin(axis=0)
                values = self.filled[:, columns] @ weights
                is_apart = shape == "level" or len(set(columns.tolist())) == len(months)
                if is_apart and np.ptp(values) > 1e-12:
                    labels = [self.labels[column] for column in columns]
                    proxies.append(Proxy(f"{shape} {number}", text.format(*labels), values))
        return proxies


def make_panel(curves: CurveHistory, settings: FitSettings, sampling: str) -> Panel:
    columns = _issuer_columns(curves, settings.issuer)
    TENORS.check("curves", len(columns))
    tenors, rates = check_tenors("curves", curves.tenors[columns]), curves.rates[:, columns]
    has_yield = ~np.isnan(rates).all(axis=1)
    if not has_yield.any():
        raise InputError(
            "The table `curves` holds no yields. Select the dates, the header and the yields."
        )
    dates, yields = periods.by_month(curves.dates[has_yield], rates[has_yield], sampling)
    months = periods.month_numbers(dates)
    span = periods.months_per_period(months)
    rows = months // span - months[0] // span
    PERIODS.check("curves", rows[-1] + 1)
    every_date = periods.month_ends(months[0] + span * np.arange(rows[-1] + 1))
    both = np.full((2, len(every_date), len(tenors)), np.nan)
    unfinished = np.zeros(len(every_date))
    if has_yield.sum() > 2 * dates.size:
        unfinished[rows] = np.maximum((every_date[rows] - dates).astype(np.int64) - 3, 0) / 30
    every_date[rows], both[0, rows] = dates, yields
    both[1, rows] = periods.by_month(curves.dates[has_yield], rates[has_yield], "end")[1]
    if are_par_yields(settings.rates):
        both = np.array([bootstrapped(tenors, each) for each in both])
    labels = tuple(curves.labels[column] for column in columns)
    return Panel(every_date, tenors, labels, both[0], 12 // span, curves.units, both[1], unfinished)


def check_tenors(argument: str, tenors: Floats) -> Floats:
    for tenor in tenors[~((tenors >= 0) & (tenors <= LONGEST_TENOR))]:
        raise InputError(
            "{argument} has a tenor of {tenor:g} years, but tenors run from 0 to {most:g} years. "
            "A bare number is years: write 120M for 120 months.",
            argument=argument,
            tenor=float(tenor),
            most=LONGEST_TENOR,
        )
    return tenors


def fill_gaps(tenors: Floats, yields: Floats) -> Floats:
    """A missing yield keeps the spread to its neighbouring tenors that it had on nearby dates."""
    known, times, filled = ~np.isnan(yields), np.arange(len(yields)), yields.copy()
    ready = np.array(known.all(axis=0))
    fullest_first = np.argsort(-known.sum(axis=0), kind="stable")[ready.sum() :]
    # Further sweeps let the first tenors lean on those filled after them.
    for column in np.tile(fullest_first, 3):
        ready[column] = False
        base = np.zeros(len(yields))
        if ready.any():
            others = np.flatnonzero(ready)
            place = np.searchsorted(others, column)
            near = others[max(place - 1, 0) : place + 1]
            base = filled[:, near] @ tenor_shares(tenors[near], tenors[[column]])[0]
        has = known[:, column]
        spread = np.interp(times[~has], times[has], (yields[:, column] - base)[has])
        filled[~has, column] = base[~has] + spread
        ready[column] = True
    return filled


def _issuer_columns(curves: CurveHistory, issuer: str | None) -> Ints:
    names = list(dict.fromkeys(curves.issuers))
    if issuer is None and len(names) > 1:
        raise InputError(
            "The table `curves` has several issuers ({issuers}), and a model takes one. Add the "
            "option issuer={first}.",
            issuers=", ".join(names),
            first=names[0],
        )
    chosen = names[0] if issuer is None else choose("issuer", issuer, names)
    return np.flatnonzero(np.array(curves.issuers) == chosen)
