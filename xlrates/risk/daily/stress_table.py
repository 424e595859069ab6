"""A table of stress scenarios, as moves of a book's factors."""

import datetime as dt
import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.data import CurveHistory
from xlrates.data.cells.currency_text import parse_pair
from xlrates.data.cells.one_cell import Cell, Grid, to_number
from xlrates.data.cells.tenor_text import parse_heading
from xlrates.data.tables.factor_columns import parse_factor
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.market.factors import FX, RATE, SPREAD
from xlrates.market.market import Market
from xlrates.market.market_data import OLDEST_CURVE_DAYS
from xlrates.messages import Message
from xlrates.names import fold, quote
from xlrates.portfolio.portfolio import Portfolio
from xlrates.risk.daily.input_tables import Row, keyed_rows, listed

# From the last close before each episode to about the end of its move in the bond markets.
EPISODES = (
    (Message("1994 bond sell-off"), dt.date(1994, 1, 31), dt.date(1994, 11, 7)),
    (Message("2008 Lehman"), dt.date(2008, 9, 12), dt.date(2008, 10, 24)),
    (Message("2013 taper tantrum"), dt.date(2013, 5, 2), dt.date(2013, 9, 5)),
    (Message("2016 US election"), dt.date(2016, 11, 8), dt.date(2016, 12, 15)),
    (Message("2020 pandemic"), dt.date(2020, 2, 19), dt.date(2020, 3, 23)),
    (Message("2022 tightening"), dt.date(2021, 12, 31), dt.date(2022, 10, 24)),
)
_COLUMNS = {
    "scenario": ("escenario",),
    "from": ("desde",),
    "to": ("hasta",),
    "factor": (),
    "shift": ("choque", "cambio"),
}
# The words that shift every factor of one kind.
_KINDS = {
    **dict.fromkeys(("rates", "tasas"), RATE),
    **dict.fromkeys(("spread", "spreads", "sobretasa", "sobretasas"), SPREAD),
    **dict.fromkeys(("fx", "divisas"), FX),
}
_BASIS_POINTS = re.compile(r"(?i)\s*(bps?|pbs?)\s*$")
_LARGEST_SHIFT, _LARGEST_RISE = 0.25, 2.0
_STRESSES = Limit(10_000, Message("scenarios"))


class Stress(NamedTuple):
    name: str
    moves: Floats | None  # of the market's factors; None if the history does not cover it
    reason: Message | None = None


class _Target(NamedTuple):
    """The factors that a row shifts."""

    kind: str
    family: str | None  # folded; None for every one of its kind
    tenor: float | None = None


def names_episodes(source: Any) -> bool:
    return isinstance(source, str) and fold(source) in ("episodes", "episodios")


def episodes_table() -> Grid:
    return [["scenario", "from", "to"], *(list[Cell](episode) for episode in EPISODES)]


def read_stresses(
    source: Any, portfolio: Portfolio, market: Market, date_system: int = 1900
) -> list[Stress]:
    """`market` has the book's factors first, and then any currencies that have no history."""
    names = {fold(name): name for name, *_ in EPISODES} if names_episodes(source) else {}
    if names:
        source = episodes_table()
    elif hasattr(source, "iloc") and source.ndim == 1:
        is_by_factor = source.index.nlevels == 1  # or else by scenario and factor
        name = source.name or "scenario"
        source = source.to_frame(name).T if is_by_factor else source.to_frame("shift")
    scenarios: dict[str, list[Row]] = {}
    wide = "factor", "shift"
    for row in keyed_rows(source, "scenarios", _COLUMNS, ("scenario",), wide, date_system):
        names.setdefault(fold(name := row.text("scenario")), name)  # type: ignore[arg-type]
        scenarios.setdefault(fold(name), []).append(row)
        _STRESSES.check("scenarios", len(scenarios))
        if _is_replay(row) == (row.has("factor") or row.has("shift")):
            raise InputError(
                "Row {row} of {argument} must fill either the columns `from` and `to`, or "
                "`factor` and `shift`. To combine them, use two rows of one name.",
                row=row.line + 1,
                argument=row.sheet.argument,
            )
    if not scenarios:
        raise InputError("The table `scenarios` has only a header. Add a scenario under it.")
    return [_stress(names[key], rows, portfolio, market) for key, rows in scenarios.items()]


def _is_replay(row: Row) -> bool:
    return row.has("from") or row.has("to")


def _stress(name: str, rows: list[Row], portfolio: Portfolio, market: Market) -> Stress:
    moves = _shifted(name, [row for row in rows if not _is_replay(row)], portfolio, market)
    for row in filter(_is_replay, rows):
        replayed = _replayed(row, portfolio)
        if isinstance(replayed, Message):
            return Stress(name, None, replayed)
        moves[: replayed.size] += replayed
    return Stress(name, moves)


def _replayed(row: Row, portfolio: Portfolio) -> Floats | Message:
    """Returns the factors' moves between the row's dates, or why the history lacks them."""
    first, last = row.date("from"), row.date("to")
    if last <= first:
        raise InputError(
            "{argument} is {date}, but must be after the date in the column `from`.",
            argument=row.place("to"),
            date=str(last),
        )
    portfolio.data.require_history()
    history, days = portfolio.history, np.array([first, last], "datetime64[D]")
    start, end = places = history.dates.searchsorted(days, "right") - 1
    if start < 0 or days[1] > history.dates[-1]:
        return Message(
            "Not covered: the book's factors run from {first} to {last}.",
            first=str(history.dates[0]),
            last=str(history.dates[-1]),
        )
    is_far = history.dates[places] < days - OLDEST_CURVE_DAYS
    if start == end or is_far.any():
        return Message(
            "Not covered: the book's factors have no quotes for {date}.",
            date=str(days[is_far.argmax()]),
        )
    moves = history.filled((history.levels[end] - history.levels[start])[None])[0]
    if np.isnan(moves).any():
        return Message(
            "Not covered: {name} has no tenor with a quote on both dates.",
            name=history.labels[int(np.isnan(moves).argmax())],
        )
    return np.asarray(moves[history.quoted()])


def _shifted(name: str, rows: list[Row], portfolio: Portfolio, market: Market) -> Floats:
    """Shifts of tenors of one curve are joined by straight lines. A single tenor moves alone."""
    moves = np.zeros(len(market.factors))
    points: dict[_Target, dict[float, float]] = {}
    for row in rows:
        if pair := parse_pair(row.text("factor")):
            moves += _pair_loadings(row, "".join(pair), portfolio, market) * _shift(row, FX)
            continue
        target = _target(row, portfolio)
        if target.tenor is None:
            moves[_columns(target, market)] += _shift(row, target.kind)
        else:
            by_tenor = points.setdefault(target._replace(tenor=None), {})
            by_tenor[target.tenor] = by_tenor.get(target.tenor, 0.0) + _shift(row, target.kind)
    for target, shifts in points.items():
        columns, (knots, sizes) = _columns(target, market), np.transpose(sorted(shifts.items()))
        tenors = np.array([market.factors[column].tenor for column in columns.tolist()], float)
        moves[columns] += np.interp(tenors, knots, sizes) * (len(shifts) > 1 or tenors == knots[0])
        if len(shifts) == 1 and columns.size and knots[0] not in tenors:
            raise InputError(
                "The scenario {name} shifts a tenor that has no quote on the valuation date. "
                "Shift another.",
                name=quote(name),
            )
    if market.has_relative_spreads:
        columns = _columns(_Target(SPREAD, None), market)
        ratios = 1 + moves[columns] / np.exp(market.levels[columns])
        if (ratios <= 0).any():
            raise InputError(
                "The scenario {name} takes a spread to zero or below, which has no relative "
                "change. Use a smaller shift, or remove the option `spread_moves`.",
                name=quote(name),
            )
        moves[columns] = np.log(ratios)
    return moves


def _shift(row: Row, kind: str) -> float:
    """Returns the row's shift as a move: a difference, or for an exchange rate a log ratio."""
    place, text = row.place("shift"), row.text("shift")
    bare = _BASIS_POINTS.sub("", text)
    size = row.number("shift") if bare == text else to_number(place, bare) / 1e4
    if kind != FX and abs(size) >= _LARGEST_SHIFT and bare == text and "%" not in text:
        raise InputError(
            "{argument} is {value:g}, which is {points:,.0f} basis points. A shift is a decimal: "
            "type 0.01 or 100bp for one percentage point.",
            argument=place,
            value=size,
            points=1e4 * size,
        )
    if kind == FX and (size <= -1 or (size >= _LARGEST_RISE and "%" not in text)):
        raise InputError(
            "{argument} is {value:g}, but an exchange rate's shift is relative: type 0.1 for a "
            "rise of 10%, or -0.1 for a fall.",
            argument=place,
            value=size,
        )
    return float(np.log1p(size)) if kind == FX else size


def _columns(target: _Target, market: Market) -> Ints:
    kind, family, _ = target
    is_hit = [f.kind == kind and family in (None, fold(f.name)) for f in market.factors]
    return np.flatnonzero(is_hit)


@lru_cache(maxsize=1)  # every row of a table of scenarios asks for the same
def _known_targets(table: CurveHistory) -> tuple[dict[str, _Target], set[_Target]]:
    """Returns each series of the curves by its header, and those with each whole curve added."""
    rates = zip(table.issuers, table.tenors.tolist(), table.labels, strict=True)
    known = {fold(label): _Target(RATE, fold(name), tenor) for name, tenor, label in rates}
    spreads = (each for each in table.factors if each.kind == SPREAD)
    known |= {fold(each.label): _Target(SPREAD, fold(each.name), each.tenor) for each in spreads}
    return known, {*known.values(), *(each._replace(tenor=None) for each in known.values())}


def _target(row: Row, portfolio: Portfolio) -> _Target:
    """A row may name any series of the curves, even one that does not move this book."""
    text, (known, targets) = row.text("factor"), _known_targets(portfolio.data.table)
    readings = [known.get(fold(text)), _Target(RATE, fold(text))]
    if spread := parse_factor(text):
        readings.append(_Target(SPREAD, fold(spread.name), spread.tenor))
    if heading := parse_heading(text):
        readings.append(_Target(RATE, fold(heading.issuer), heading.tenor))
    kind = _KINDS.get(fold(text))
    if kind == FX or kind in {each.kind for each in targets}:
        return _Target(str(kind), None)
    for reading in readings:
        if reading is not None and reading in targets:
            return reading
    raise _unknown_error(row, portfolio)


def _pair_loadings(row: Row, pair: str, portfolio: Portfolio, market: Market) -> Floats:
    """Returns how the log of each currency's price moves with the pair's, if no other pair does."""
    signs = {pair: 1, pair[3:] + pair[:3]: -1}
    is_header = any(each.name in signs for each in portfolio.data.table.factors)
    rates = portfolio.data.exchange_rates(portfolio.currency)
    loadings = np.zeros(market.levels.size)
    for code, column in market.currencies.items():
        if is_header and code in rates:
            loadings[column] = sum(sign * signs.get(s.name, 0) for s, sign in rates[code].pairs)
        else:
            loadings[column] = signs.get(code + portfolio.currency, 0)
    is_cross = any(code + portfolio.currency in signs for code in rates)
    if not (is_header or is_cross or loadings.any()):
        raise _unknown_error(row, portfolio)
    return loadings


def _unknown_error(row: Row, portfolio: Portfolio) -> InputError:
    table = portfolio.data.table
    names = ["rates", *filter(None, portfolio.data.names), *(each.label for each in table.factors)]
    return InputError(
        "{argument} is {value}, which is no factor of the table `curves`. Use a header, such as "
        "{header}, or one of: {names}.",
        argument=row.place("factor"),
        value=quote(row.text("factor")),
        header=table.labels[-1],
        names=listed(names),
    )
