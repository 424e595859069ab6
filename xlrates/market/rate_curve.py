"""One curve on one date: its quotes, the zero rates that they give, and how those move."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.conventions.dates import DAYS_PER_YEAR
from xlrates.curves.bootstrap import LONGEST_TENOR
from xlrates.curves.interpolation import discount_loadings, tenor_shares
from xlrates.curves.models import Curve, ZeroCurve
from xlrates.curves.par_rates import ParRates, par_bond
from xlrates.curves.swaps import quoted_swap
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates.names import quote

ZERO, SIMPLE, PAR = "zero", "simple", "par"
_SHORTEST_TENOR = 1e-6  # years. A tenor of 0 quotes the instantaneous rate


@dataclass(frozen=True, eq=False)
class Quoting:
    """What the rates of a curve are."""

    convention: str  # ZERO, SIMPLE, PAR (of semiannual bonds), or the name of a swap market
    interpolation: str = "linear"
    fitted: Curve | None = None  # a curve block that gives the rates between the tenors


@dataclass(frozen=True, eq=False)
class RateCurve:
    name: str
    columns: Ints  # of its tenors, among the market's factors
    tenors: Floats
    quotes: Floats
    quoting: Quoting
    date: np.datetime64  # from which its swaps run

    def yields(self, years: Floats) -> Floats:
        """The quotes as bonds' yields: linear between tenors, and flat outside."""
        if self.quoting.fitted:
            return self.quoting.fitted.rate(years)
        return np.asarray(np.interp(years, self.tenors, self.quotes))

    def yield_loadings(self, years: Floats) -> Floats:
        return tenor_shares(self.tenors, years)

    def discount(self, years: Floats) -> Floats:
        if self.quoting.fitted:
            return self.quoting.fitted.discount(years)
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(-years * self._zero_curve._rate(years)))

    def loadings(self, years: Floats) -> Floats:
        """By how much the log of each discount factor falls, per unit of each zero rate."""
        return discount_loadings(self.pillars, years, self.quoting.interpolation)

    @property
    def is_bootstrapped(self) -> bool:
        return self.quoting.convention not in (ZERO, SIMPLE)

    @cached_property
    def pillars(self) -> Floats:
        """The years at which the zero rates stand. A swap's last payment is not quite its tenor."""
        return self._par_rates.pillars if self.is_bootstrapped else self.tenors

    @cached_property
    def zeros(self) -> Floats:
        if self.is_bootstrapped:
            return self._solved(self._par_rates.solve(self.quotes[None]))[0]
        return self._continuous(self.quotes[None])[0]

    def zero_moves(self, moves: Floats) -> Floats:
        """The moves of the zero rates, for each row of moves of the quotes."""
        if not self.is_bootstrapped:
            return self._continuous(self.quotes + moves) - self.zeros
        moved = self._solved(self._par_rates.solve_near(self.zeros, moves)) - self.zeros
        # The bootstrap's rounding must not turn a quiet day into a loss.
        return np.where(moves.any(axis=1, keepdims=True), moved, 0.0)

    def zero_slopes(self) -> Floats:
        """The derivatives of the zero rates (rows) by the quotes (columns)."""
        if self.is_bootstrapped:
            return np.asarray(np.linalg.inv(self._par_rates.slopes(self.zeros[None])[0]))
        return np.diag(DAYS_PER_YEAR / 360 * np.exp(-self.zeros * self.tenors))

    @cached_property
    def _zero_curve(self) -> ZeroCurve:
        return ZeroCurve(self.pillars, self.zeros, interpolation=self.quoting.interpolation)

    @cached_property
    def _par_rates(self) -> ParRates:
        how = self.quoting
        return _par_rates(tuple(self.tenors.tolist()), how.convention, how.interpolation, self.date)

    def _continuous(self, quotes: Floats) -> Floats:
        if self.quoting.convention == ZERO:
            return quotes
        years = self.tenors.clip(_SHORTEST_TENOR)
        with np.errstate(all="ignore"):
            return self._solved(np.log1p(quotes * years * DAYS_PER_YEAR / 360) / years)

    def _solved(self, zeros: Floats) -> Floats:
        if not (is_known := np.isfinite(zeros).all(axis=0)).all():
            raise NoSolutionError(
                "No zero rate prices the {tenor:.6g}-year quote of {curve}, given the shorter "
                "ones. Check that rate and its units; if the table `curves` holds zero rates, add "
                "rates=zero.",
                tenor=float(self.tenors[is_known.argmin()]),
                curve=curve_title(self.name),
            )
        return zeros


def curve_title(name: str) -> str:
    """For a message."""
    return quote(name) if name else Message("the unnamed curve")


@lru_cache(maxsize=64)
def _par_rates(
    tenors: tuple[float, ...], convention: str, interpolation: str, date: np.datetime64
) -> ParRates:
    """Kept, because a backtest bootstraps the same instruments on every date."""
    if convention == PAR and tenors[-1] > LONGEST_TENOR:
        raise InputError("The tenors must ascend, up to 1,000 years, with one par yield for each.")
    if convention == PAR:
        return ParRates([par_bond(max(each, _SHORTEST_TENOR)) for each in tenors], interpolation)
    swaps = [quoted_swap(tenor, date, convention) for tenor in tenors]
    ends = np.array([swap.paid[-1] for swap in swaps])
    if (is_repeated := np.diff(ends) <= 0).any():
        raise InputError(
            "In the market {market}, the tenors of {first:.4g} and {second:.4g} years are the same "
            "swap. Keep one of them; if they are no swaps, add curve_market={market}:par.",
            market=convention,
            first=tenors[int(is_repeated.argmax())],
            second=tenors[int(is_repeated.argmax()) + 1],
        )
    return ParRates(swaps, interpolation)
