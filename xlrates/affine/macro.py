"""Macro series of any frequency as standardized factors, from what was known at the time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlrates.affine import periods
from xlrates.affine.settings import MOST_FACTORS, FitSettings
from xlrates.arrays import Dates, Floats, Ints
from xlrates.curves.inputs import labels_of
from xlrates.curves.pca import principal_components
from xlrates.data.tables.results import DatedTable
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose, fold, quote

# How long a figure stands in for the next one, beyond its own period.
GRACE_MONTHS = 3
# A positive series, such as a price index, has no mean to revert to if its log is this correlated
# with time, or if its own autoregressive coefficient is this high.
_TREND, _UNIT_ROOT = 0.98, 0.999


class MacroComponent(NamedTuple):
    """The first principal component of some series' standardized changes."""

    names: tuple[str, ...]
    weights: Floats
    correlations: Floats  # of each series with it
    share: float  # of their variance


class MacroFactors(NamedTuple):
    names: tuple[str, ...]
    values: Floats  # a row per period in `rows`; mean 0 and standard deviation 1
    rows: slice  # the periods that every series covers
    notes: tuple[Message, ...]
    component: MacroComponent | None = None


def macro_factors(table: DatedTable, months: Ints, settings: FitSettings) -> MacroFactors:
    """The factors in `months`. Nothing that is dated after the last of them is used."""
    merged = _positions("component", settings.component, table.names)
    changed = _positions("changes", settings.changes, table.names)
    count = len(table.names) - len(merged) + bool(merged)
    if not 0 < count <= MOST_FACTORS:
        raise InputError(
            "The table `macro` gives {count} factors, and a model takes 1 to {most}. Merge series "
            "into one with the option `component`, such as component=fx,cpi,gdp.",
            count=count,
            most=MOST_FACTORS,
        )
    step = int(months[1] - months[0]) if len(months) > 1 else 1
    dated = months - (settings.macro_lag or 0)
    names, columns, notes, factors = list(table.names), [], [], []
    for position, name in enumerate(table.names):
        series = _Series(dated[-1], table.dates, table.values[:, position])
        values = series.at(dated)
        drifts = settings.changes is None and position not in merged and _has_no_mean(values)
        if drifts or position in merged or position in changed:
            values, names[position] = series.changes(name, dated, step), f"{name} change"
        if drifts:
            notes.append(_drift_note(name))
        columns.append(values)
    rows = _covered(table, np.column_stack(columns), months)
    for name, values in zip(names, columns, strict=True):
        if np.isnan(values[rows]).any():
            note = Message(
                "{name} has gaps in the table `macro`: the last known value is used.",
                name=quote(name),
            )
            notes.append(note)
        factors.append(_standardized(name, _forward_filled(values[rows])))
    component = None
    if merged:
        scores, component = _first_component({names[i]: factors[i] for i in merged})
        factors.append(scores)
        names.append("macro component")
    unmerged = [i for i in range(len(names)) if i not in merged]
    values = np.column_stack([factors[i] for i in unmerged])
    return MacroFactors(tuple(names[i] for i in unmerged), values, rows, tuple(notes), component)


class _Series:
    """Monthly averages known by `last_month`. A quarter's or year's repeats over its months."""

    def __init__(self, last_month: int, dates: Dates, values: Floats) -> None:
        self.months, self.values, self.span = np.array([last_month + 1]), np.array([np.nan]), 1
        used = ~np.isnan(values) & (periods.month_numbers(dates) <= last_month)
        if used.sum() < 2:
            return
        ends, averages = periods.by_month(dates[used], values[used, None], "average")
        months = periods.month_numbers(ends)
        self.span = periods.months_per_period(months)
        firsts = months // self.span * self.span
        # A quarter dated on its first day is still unknown until it has ended.
        ended = firsts + self.span - 1 <= last_month
        self.months = (firsts[ended, None] + np.arange(self.span)).ravel()
        self.values = np.repeat(averages[ended, 0], self.span)

    def at(self, months: Ints) -> Floats:
        latest = np.searchsorted(self.months, months, side="right") - 1
        fresh = (latest >= 0) & (months - self.months[latest] < self.span + GRACE_MONTHS)
        return np.where(fresh, self.values[latest], np.nan)

    def changes(self, name: str, months: Ints, step: int) -> Floats:
        """Percent changes over `step` months. Past the last figure, the last change stands."""
        latest = np.minimum(months, self.months[-1]) if self.span == 1 else months
        now, before = self.at(latest), self.at(latest - step)
        if (now <= 0).any() or (before <= 0).any():
            raise InputError(
                "{name} in the table `macro` is not always positive, so it has no percent change. "
                "Leave it out of the options `component` and `changes`.",
                name=quote(name),
            )
        return np.where(np.isnan(self.at(months)), np.nan, now / np.maximum(before, 1e-100) - 1)


def _positions(key: str, wanted: Sequence[str] | None, names: Sequence[str]) -> list[int]:
    wanted = [] if wanted is None else [str(name) for name in labels_of(wanted) if name != ""]
    if [fold(name) for name in wanted] == ["none"]:
        return []
    argument = Message("option {key}", key=key)
    return list(dict.fromkeys(names.index(choose(argument, name, names)) for name in wanted))


def _has_no_mean(values: Floats) -> bool:
    known = values[~np.isnan(values)]
    if len(known) < 3 or known.min() <= 0 or np.ptp(known[:-1] / known.max()) < 1e-9:
        return False
    trend = np.corrcoef(np.flatnonzero(~np.isnan(values)), np.log(known))[0, 1]
    moments = np.cov(known[:-1] / known.max(), known[1:] / known.max())
    return bool(trend > _TREND or moments[0, 1] > _UNIT_ROOT * moments[0, 0])


def _drift_note(name: str) -> Message:
    return Message(
        "{name} in the table `macro` has no mean to revert to, so its percent change is used. The "
        "option changes=none keeps its level.",
        name=quote(name),
    )


def _covered(table: DatedTable, values: Floats, months: Ints) -> slice:
    complete = np.flatnonzero(~np.isnan(values).any(axis=1))
    if len(complete) < 2:
        raise InputError(
            "The dates of the table `macro` do not overlap those of the table `curves` ({first} "
            "to {last}). Give {name} values in those months.",
            first=periods.month_name(months[0]),
            last=periods.month_name(months[-1]),
            name=quote(table.names[int(np.isnan(values).sum(axis=0).argmax())]),
        )
    return slice(int(complete[0]), int(complete[-1]) + 1)


def _forward_filled(values: Floats) -> Floats:
    return values[np.maximum.accumulate(~np.isnan(values) * np.arange(len(values)))]


def _standardized(name: str, values: Floats) -> Floats:
    values = values / max(np.abs(values).max(), 1e-300)
    if np.ptp(values) < 1e-9:
        raise InputError(
            "{name} in the table `macro` never changes over the dates of the table `curves`. "
            "Remove it.",
            name=quote(name),
        )
    return np.asarray((values - values.mean()) / values.std(ddof=1))


def _first_component(standardized: dict[str, Floats]) -> tuple[Floats, MacroComponent]:
    """Returns the first principal component, with the sign that rises with the first series."""
    pca = principal_components(np.column_stack(list(standardized.values())), 1)
    sign = 1 if pca.loadings[0, 0] >= 0 else -1
    scores, weights = sign * pca.scores[:, 0], sign * pca.loadings[:, 0]
    size = scores.std(ddof=1)
    component = MacroComponent(tuple(standardized), weights, weights * size, float(pca.shares[0]))
    return np.asarray(scores / size), component
