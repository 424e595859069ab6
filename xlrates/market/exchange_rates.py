"""The price of each currency in the base one, from whichever pairs a table quotes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Bools, Dates, Floats
from xlrates.data.tables.holdings.inference.exchange_rates import ORDERS_OF_SIZE
from xlrates.data.tables.results import FactorSeries, on_dates
from xlrates.market.factors import FX
from xlrates.market.stale_quotes import is_still
from xlrates.messages import Message

# Held at one rate to the dollar or to the euro, so that a rate which never moves is not stale.
_PEGGED = frozenset("AED BGN BHD JOD OMR PAB QAR SAR XAF XOF".split())  # noqa: SIM905
_CLEARLY_APART = 1.5  # the log of the ratio of two currencies' sizes
_FLIP, _OTHER_UNIT = 8, 2.0  # in usual moves; and as a log, which no devaluation has reached


class ExchangeRate(NamedTuple):
    """Each pair on the way from a currency to the base, with 1, or with -1 for its inverse."""

    pairs: tuple[tuple[FactorSeries, int], ...]

    def logs(self, dates: Dates) -> Floats:
        """NaN where one of the pairs has no quote."""
        quotes = [(on_dates(dates, pair.dates, pair.values), sign) for pair, sign in self.pairs]
        return np.asarray(np.sum([sign * np.log(prices) for prices, sign in quotes], axis=0))

    def still_steps(self, dates: Dates) -> Bools:
        """From each date to the next, whether a pair that should move repeats its quote."""
        repeats = np.zeros(dates.size - 1, dtype=bool)
        for pair, _ in self.pairs:
            if _PEGGED.isdisjoint((pair.name[:3], pair.name[3:])):
                repeats |= is_still(np.diff(on_dates(dates, pair.dates, pair.values)))
        return repeats

    def faults(self) -> list[Message]:
        """What shows that a pair is upside down or in another unit, wholly or in part."""
        return [text for pair, _ in self.pairs for text in (*_inverted(pair), *_flipped(pair))]


def exchange_rates(series: Sequence[FactorSeries], base: str) -> dict[str, ExchangeRate]:
    """Of every currency that the pairs lead to from `base`, each by the fewest of them."""
    pairs = [each for each in series if each.kind == FX]
    rates, reached = {base: ExchangeRate(())}, [base]
    for known in reached:
        for pair in pairs:
            first, second = pair.name[:3], pair.name[3:]
            other, sign = (first, 1) if second == known else (second, -1)
            if known in (first, second) and other not in rates:
                rates[other] = ExchangeRate(((pair, sign), *rates[known].pairs))
                reached.append(other)
    del rates[base]
    return rates


def _inverted(pair: FactorSeries) -> Iterator[Message]:
    first, second = pair.name[:3], pair.name[3:]
    if not (pair.values.size and first in ORDERS_OF_SIZE and second in ORDERS_OF_SIZE):
        return
    expected, last = np.log(ORDERS_OF_SIZE[second] / ORDERS_OF_SIZE[first]), float(pair.values[-1])
    if abs(expected) >= _CLEARLY_APART and abs(np.log(last) + expected) <= abs(expected) / 2:
        yield Message(
            "{pair} is {value:.6g}, which is upside down: that header means the price of {first} "
            "in {second}. Head the column {second}{first}.",
            pair=pair.name,
            value=last,
            first=first,
            second=second,
        )


def _flipped(pair: FactorSeries) -> Iterator[Message]:
    logs = np.log(pair.values)
    steps = np.abs(np.diff(logs))
    if not steps.size:
        return
    is_inverse = np.abs(logs[1:] + logs[:-1]) < np.minimum(steps / 8, 5 * np.median(steps))
    is_jump = steps > np.maximum(_FLIP * steps.mean(), 0.08)
    if (flips := np.flatnonzero((is_inverse & is_jump) | (steps > _OTHER_UNIT))).size:
        yield Message(
            "{pair} goes from {before:.6g} to {after:.6g} on {date}, so part of it is upside down "
            "or in another unit. Quote it one way throughout.",
            pair=pair.name,
            before=float(pair.values[flips[-1]]),
            after=float(pair.values[flips[-1] + 1]),
            date=str(pair.dates[flips[-1] + 1]),
        )
