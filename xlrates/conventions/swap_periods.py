"""The conventions of the swap markets, and the periods on which both legs of a swap accrue."""

from typing import Literal, NamedTuple

import numpy as np

from xlrates.arrays import Bools, Dates, Ints, Texts
from xlrates.conventions import calendars
from xlrates.conventions.schedule import ROLL_DAYS, days_between, months_between, runs

_Lag = Literal["start_lag", "payment_lag"]


class SwapMarket(NamedTuple):
    """The floating leg counts ACT/360. Lags are in business days."""

    calendar: str
    roll: str
    period_days: int  # 0 for a year
    start_lag: int
    payment_lag: int
    is_overnight: bool  # compounded in arrears, or else fixed as each period begins
    floating_frequency: int = 0  # payments a year; 0 where it pays with the fixed leg


MARKETS = {
    "sofr": SwapMarket(calendars.SOFR, "modifiedfollowing", 0, 2, 2, True),
    "ftiie": SwapMarket("mexico", "following", 28, 2, 2, True),
    "tiie28": SwapMarket("mexico", "following", 28, 1, 0, False),
    "libor": SwapMarket(calendars.FEDWIRE, "modifiedfollowing", 0, 2, 0, False, 4),
}
# The markets from whose quotes a curve can be built. Their fixed legs count ACT/360 too.
QUOTED_MARKETS = ("sofr", "ftiie", "tiie28")


class SwapPeriods(NamedTuple):
    """An entry per period, swap after swap."""

    swap: Ints
    begin: Dates
    end: Dates
    paid: Dates
    whole_days: Ints  # of a regular period with the same end

    def take(self, chosen: Bools) -> "SwapPeriods":
        return SwapPeriods._make(column[chosen] for column in self)

    @property
    def starts(self) -> Ints:
        return np.flatnonzero(np.diff(self.swap, prepend=-1))


def swap_periods(
    start: Dates, maturity: Dates, months: Ints, days: Ints, markets: Texts, since: np.datetime64
) -> SwapPeriods:
    """Returns the periods paid after `since`. Each lasts `days`, or `months` where `days` is 0.

    Dates run on from the start if that leads to the maturity, and else back from the maturity,
    with a short first period. A swap with no start is taken from the period under way. One with
    no market has no holidays and no lag.
    """
    known = np.where(np.isnat(start), maturity, start)
    at_month_ends = (days == 0) & ends_month(known, markets) & ends_month(maturity, markets)

    def steps(since: Dates) -> Ints:
        """Counts the whole periods that fit before the maturity, give or take a weekend."""
        by_days = (days_between(since, maturity) + ROLL_DAYS) // np.maximum(days, 1)
        return np.where(days > 0, by_days, months_between(since, maturity + ROLL_DAYS) // months)

    def moved(dates: Dates, count: Ints, swaps: Ints | slice = slice(None)) -> Dates:
        by_months = add_months(dates, count * months[swaps], at_month_ends[swaps])
        return np.where(days[swaps] > 0, dates + count * days[swaps], by_months)

    whole = steps(known)
    is_regular = adjusted(moved(known, whole), markets) == adjusted(maturity, markets)
    anchor, last = np.where(is_regular, known, maturity), np.where(is_regular, whole, 0)
    counts = steps(np.fmax(start, since)).clip(0) + 3
    swap, place, _ = runs(counts)
    number, market_of = last[swap] + place + 1 - counts[swap], markets[swap]
    opens, end = (adjusted(moved(anchor[swap], number - back, swap), market_of) for back in (1, 0))
    first = np.where(np.isnat(start), start, adjusted(known, markets))[swap]
    paid = adjusted(end, market_of, "payment_lag")
    periods = SwapPeriods(swap, np.fmax(opens, first), end, paid, days_between(opens, end))
    return periods.take((end > np.where(np.isnat(first), since, first)) & (paid > since))


def adjusted(dates: Dates, markets: Texts, lag: _Lag | None = None) -> Dates:
    """Each date moved to a business day of its market, if it has one, or later by its `lag`."""
    rolled = dates.copy()
    for name, market in MARKETS.items():
        if (in_market := markets == name).any():
            roll, days = ("following", getattr(market, lag)) if lag else (market.roll, 0)
            rolled[in_market] = calendars.rolled(dates[in_market], market.calendar, roll, days)
    return rolled


def ends_month(dates: Dates, markets: Texts) -> Bools:
    """Whether each date is its month's last business day, or later."""
    return np.asarray(dates >= adjusted(add_months(dates, 0, True), markets))


def add_months(dates: Dates, months: Ints | int, to_month_end: Bools | bool) -> Dates:
    month = dates.astype("datetime64[M]")
    day = np.where(to_month_end, 30, days_between(month.astype("datetime64[D]"), dates))
    first, following = ((month + months + more).astype("datetime64[D]") for more in (0, 1))
    return np.asarray(np.minimum(first + day, following - 1))
