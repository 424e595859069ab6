"""A table of curves or a curve block, with what the user says of it, up to the valuation date."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints
from xlrates.conventions.dates import to_dates, to_day
from xlrates.curves.models import Curve, ZeroCurve, as_bonds_read
from xlrates.data import read_curves
from xlrates.data.cells.currency_text import currency_in
from xlrates.data.tables.results import CurveHistory, FactorSeries, on_dates
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.market import curve_names
from xlrates.market.exchange_rates import ExchangeRate, exchange_rates
from xlrates.market.factors import FX, RATE, RISK_TYPES, SPREAD, Factor
from xlrates.market.frequency import coarse_start, copied_rows
from xlrates.market.history import History
from xlrates.market.rate_curve import PAR, SIMPLE, ZERO, Quoting, RateCurve
from xlrates.market.settings import MarketSettings
from xlrates.market.stale_quotes import is_still
from xlrates.messages import Message
from xlrates.names import quote
from xlrates.timeseries.series import breaks, is_long

TENORS = Limit(400, Message("tenors"))
LONGEST_CLOSURE_ROWS = 3
OLDEST_CURVE_DAYS = 7
_NOTICED_ROWS = 5
# A fitted curve has no tenors of its own, so its key rates are these.
KEY_TENORS = np.array([1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30])


class _Column(NamedTuple):
    factor: Factor
    levels: Floats  # on the dates that have rates


def _has_quote(family: list[_Column]) -> Bools:
    """On each date, at any tenor."""
    return np.asarray(~np.isnan([column.levels for column in family]).all(axis=0))


class MarketData:
    """Knows each curve's currency and convention, and gives the history of the factors in use."""

    def __init__(self, curves: Any, settings: MarketSettings, longest: float = np.inf) -> None:
        """`curves` is a `Curve`, or what `read_curves` takes. `longest` is the book's life."""
        self.settings, self.is_block = settings, isinstance(curves, Curve)
        self.table = _table_of(curves, settings, longest) if self.is_block else read_curves(curves)
        self.names = list(dict.fromkeys(self.table.issuers))
        self._open = np.flatnonzero(~np.isnan(self.table.rates).all(axis=1))
        self._open = self._open[: _valuation_row(self.table.dates[self._open], settings.date) + 1]
        self.dates: Dates = self.table.dates[self._open]
        self.date: np.datetime64 = self.dates[-1]
        stated = curve_names.currencies_by_curve(settings.curve_currency, self.names)
        self.serves_any = {name for name in stated if stated[name] == curve_names.ANY_CURRENCY}
        self.currencies = {
            name: "" if name in self.serves_any else stated.get(name) or currency_in(name)
            for name in self.names
        }
        self._conventions = curve_names.conventions_by_curve(settings.curve_market, self.names)
        self.quoting = {name: self._quoting(name) for name in self.names}
        if self.is_block:
            self.quoting = {"": _quoting_of(curves)}
        self.spreads: dict[str, list[FactorSeries]] = {}
        spellings: dict[str, str] = {}
        for series in sorted(self.table.factors, key=lambda each: each.tenor or 0.0):
            if series.kind == SPREAD:
                name = spellings.setdefault(series.name.lower(), series.name)
                self.spreads.setdefault(name, []).append(series)

    def require_history(self) -> None:
        if self.is_block:
            raise InputError(
                "The argument `curves` is a curve block, and this function needs past changes. "
                "Give a history: dates down the first column and tenors across the header."
            )

    def quotes_yields(self, name: str) -> bool:
        """Whether a bond may take its yield from that curve, in a book that is priced at yields."""
        return self.quoting[name].convention not in (ZERO, SIMPLE) and name not in self._conventions

    def swap_market(self, name: str) -> str:
        """The market whose swaps the curve stands for, or ""."""
        stated = self._conventions.get(name, PAR)
        return curve_names.swap_market_in(name) if stated in (PAR, ZERO, SIMPLE) else stated

    def exchange_rates(self, base: str) -> dict[str, ExchangeRate]:
        return exchange_rates(self.table.factors, base)

    def is_quoted(self, name: str) -> bool:
        """Whether the curve has a rate on the valuation date."""
        return any(not np.isnan(each.levels[-1]) for each in self._curve(name))

    def todays_curve(self, name: str) -> RateCurve:
        columns = [each for each in self._curve(name) if not np.isnan(each.levels[-1])]
        if not columns:
            raise self._unquoted_error(name, self._curve(name))
        tenors, quotes = np.array([(each.factor.tenor, each.levels[-1]) for each in columns]).T
        places = np.arange(tenors.size)
        return RateCurve(name, places, tenors, quotes, self.quoting[name], self.date)

    def history(
        self,
        curves: Collection[str],
        spreads: Collection[str] = (),
        currencies: Collection[str] = (),
        base: str = "",
    ) -> History:
        """Of those curves and spreads, and of the prices of those currencies in `base`."""
        rates = self.exchange_rates(base)
        families = [self._curve(name) for name in self.names if name in curves]
        families += [self._spread(name) for name in self.spreads if name in spreads]
        for code in (code for code in rates if code in currencies):
            factor = Factor(FX, code + base, None, code, code + base)
            families.append([_Column(factor, rates[code].logs(self.dates))])
        families = [self._moving_or_held(family) for family in families]
        columns = [column for family in families for column in family]
        TENORS.check("curves", len(columns))
        levels = np.column_stack([column.levels for column in columns])
        names = [family[0].factor.family for family in families]
        is_quoted = np.array([_has_quote(family) for family in families])
        for name, family, has_quote in zip(names, families, is_quoted, strict=True):
            if not has_quote[-1]:
                raise self._unquoted_error(name, family)
        is_curve = np.array([family[0].factor.kind == RATE for family in families])
        has_rates = is_quoted[is_curve].all(axis=0)
        rows, repairs = self._market_days(np.flatnonzero(is_quoted.all(axis=0)), levels)
        factors = tuple(column.factor for column in columns)
        is_moving = np.array([self._moves(factor) for factor in factors])
        # Held rates are frozen only now, so that their own dates and copies count as ever.
        levels = np.where(is_moving, levels[rows], levels[rows[-1]])
        still = is_still(np.diff(levels, axis=0))
        for place, factor in enumerate(factors):
            if factor.kind == FX:
                still[:, place] = rates[factor.currency].still_steps(self.dates[rows])
        is_break = breaks(self.dates[rows]) | is_long(np.diff(rows), LONGEST_CLOSURE_ROWS)
        lacking = (has_rates & ~is_quoted)[:, rows[0] :].sum(axis=1)
        worst_first = np.argsort(-lacking, kind="stable")
        starts = is_quoted.argmax(axis=1)
        is_late = has_rates[: starts.max()].sum() > _NOTICED_ROWS
        return History(
            dates=self.dates[rows],
            levels=levels,
            factors=factors,
            is_moving=is_moving,
            is_still=still,
            spell=np.concatenate([[0], np.cumsum(is_break)]),
            rate_rows=np.arange(rows.size) + np.cumsum(has_rates & ~is_quoted.all(axis=0))[rows],
            quoting=self.quoting,
            has_relative_spreads=self.settings.spread_moves == "relative",
            units=self.table.units,
            repairs=tuple(repairs),
            sparse_series=tuple(names[place] for place in worst_first if lacking[place]),
            late_series=names[starts.argmax()] if is_late else "",
        )

    def _quoting(self, name: str) -> Quoting:
        rates = self.settings.rates
        usual = rates if rates in (ZERO, SIMPLE) else curve_names.swap_market_in(name) or PAR
        convention = self._conventions.get(name, usual)
        # Swap curves are log-linear by custom, as in SwapCurve.
        customary = "linear" if convention in (ZERO, SIMPLE, PAR) else "log-linear"
        return Quoting(convention, self.settings.interpolation or customary)

    def _curve(self, name: str) -> list[_Column]:
        table, currency, columns = self.table, self.currencies[name], []
        places = [place for place, issuer in enumerate(table.issuers) if issuer == name]
        for place in sorted(places, key=table.tenors.__getitem__):
            factor = Factor(RATE, name, float(table.tenors[place]), currency, table.labels[place])
            columns.append(_Column(factor, table.rates[self._open, place]))
        return columns

    def _spread(self, name: str) -> list[_Column]:
        columns = []
        for series in self.spreads[name]:
            levels = on_dates(self.dates, series.dates, series.values)
            factor = Factor(SPREAD, name, series.tenor, currency_in(name), series.label)
            if self.settings.spread_moves == "relative":
                if (levels <= 0).any():
                    raise InputError(
                        "{name} is not above zero on {date}, so it has no relative change. Remove "
                        "the option spread_moves, or correct that value.",
                        name=quote(series.label),
                        date=str(self.dates[levels <= 0][-1]),
                    )
                levels = np.log(levels)
            columns.append(_Column(factor, levels))
        return columns

    def _moves(self, factor: Factor) -> bool:
        return RISK_TYPES[factor.kind] in self.settings.risk_types

    def _moving_or_held(self, family: list[_Column]) -> list[_Column]:
        """A spread or an exchange rate that is held has its latest level on every date."""
        if family[0].factor.kind == RATE or self._moves(family[0].factor):
            return family
        known = [column.levels[~np.isnan(column.levels)] for column in family]
        return [
            column._replace(levels=np.full(self.dates.size, levels[-1] if levels.size else np.nan))
            for column, levels in zip(family, known, strict=True)
        ]

    def _unquoted_error(self, name: str, family: list[_Column]) -> InputError:
        quoted = self.dates[_has_quote(family)]
        if not quoted.size:
            return InputError(
                "The table `curves` has no rate for {name} up to the valuation date, {date}. Add "
                "its quotes.",
                name=quote(name),
                date=str(self.date),
            )
        return InputError(
            "The table `curves` has no rate for {name} on the valuation date, {date}. Add its "
            "quotes, or value the book on its last day, with the option date={last}.",
            name=quote(name),
            date=str(self.date),
            last=str(quoted[-1]),
        )

    def _market_days(
        self, rows: Ints, levels: Floats
    ) -> tuple[Ints, list[tuple[np.datetime64, Message]]]:
        """`rows` less copies and any early part of a lower frequency, with notes on both."""
        dates, repairs = self.dates, []
        blank = self.table.dates.size - 1 - self._open[-1]
        if self.settings.date is None and blank > LONGEST_CLOSURE_ROWS:
            text = Message(
                "The last {count} rows of the table `curves` are blank: the book is valued on "
                "{date}.",
                count=int(blank),
                date=str(dates[-1]),
            )
            repairs.append((dates[-1], text))
        if (is_copy := copied_rows(dates[rows], levels[rows])).any():
            text = Message(
                "Rows that only copy the one before are left out: {count}.",
                count=int(is_copy.sum()),
            )
            repairs.append((dates[rows][is_copy][-1], text))
            rows = rows[~is_copy]
        if start := coarse_start(dates[rows]):
            rows = rows[start:]
            text = Message(
                "The rows before {date} are of a lower frequency, and are left out.",
                date=str(dates[rows[0]]),
            )
            repairs.append((dates[rows[0]], text))
        return rows, repairs


def _table_of(curve: Curve, settings: MarketSettings, longest: float) -> CurveHistory:
    """A block as a table of one date. A fitted curve is not read far beyond the book's life."""
    if settings.date is None:
        raise InputError(
            "The argument `curves` is a curve block, which has no date. Add the option date, as "
            'in "date=2024-12-31".'
        )
    stated = curve.tenors if isinstance(curve, ZeroCurve) else None
    tenors = KEY_TENORS[: KEY_TENORS.searchsorted(longest) + 1] if stated is None else stated
    return CurveHistory(
        dates=np.array([to_day("date", settings.date)]),
        tenors=tenors,
        rates=curve.rate(tenors)[None],
        issuers=("",) * tenors.size,
        labels=tuple(f"{tenor:.10g}Y" for tenor in tenors.tolist()),
    )


def _quoting_of(curve: Curve) -> Quoting:
    quoting = Quoting(PAR if curve.quotes_bond_yields else ZERO)
    if isinstance(curve, ZeroCurve):
        return replace(quoting, interpolation=curve.interpolation)
    return replace(quoting, fitted=as_bonds_read(curve))


def row_on(dates: Dates, day: Dates | np.datetime64) -> int:
    """The row of that day, or of the last one before it."""
    if not dates[0] <= day <= dates[-1]:
        raise InputError(
            "The option date is {date}, but the table `curves` runs from {first} to {last}. "
            "Choose a date in that period.",
            date=str(day),
            first=str(dates[0]),
            last=str(dates[-1]),
        )
    return int(dates.searchsorted(day, "right")) - 1


def _valuation_row(dates: Dates, date: Any) -> int:
    """A weekend or a holiday takes the row before it."""
    if not dates.size:
        raise InputError(
            "The table `curves` holds no rate. Select the dates and the rates under the header."
        )
    if date is None:
        return dates.size - 1
    day = to_dates("date", date)
    row = row_on(dates, day)
    if (day - dates[row]).astype(np.int64) > OLDEST_CURVE_DAYS:
        raise InputError(
            "The table `curves` has no row for {date}. Set the option date to {before} or {after}.",
            date=str(day),
            before=str(dates[row]),
            after=str(dates[row + 1]),
        )
    return row
