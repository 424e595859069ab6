"""A history as its moves from one observation to the next, and the checks that it can be fitted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.data.tables.results import RateHistory
from xlrates.errors import InputError
from xlrates.messages import Message

FEWEST_MOVES = 10
# A zero is a rounded quote only in a series that comes this close to it otherwise.
_NEAR_ZERO = 0.001
_LONGEST_STEP = 3  # usual steps


@dataclass(frozen=True, eq=False)
class Moves:
    before: Floats
    after: Floats
    dt: Floats  # in the parameters' unit of time
    ends: Ints  # the position in the history of each `after`

    @classmethod
    def of(cls, levels: Floats, dt: Floats) -> "Moves":
        return cls(levels[:-1], levels[1:], dt, np.arange(1, len(levels)))

    def __len__(self) -> int:
        return len(self.dt)

    def select(self, chosen: Bools) -> "Moves":
        return Moves(self.before[chosen], self.after[chosen], self.dt[chosen], self.ends[chosen])

    @cached_property
    def change(self) -> Floats:
        return self.after - self.before

    @cached_property
    def usual_dt(self) -> float:
        return float(np.median(self.dt))


def require_enough(count: int, fewest: int) -> None:
    if count < fewest:
        raise InputError(
            "The history has too few usable observations: {count}, and this fit needs at least "
            "{fewest}. Use a longer history.",
            count=max(count, 0),
            fewest=fewest,
        )


def require_variation(rates: Floats) -> None:
    if np.ptp(rates) <= 1e-12:
        raise InputError(
            "The history is constant, so it says nothing about volatility or mean reversion. Use "
            "a period in which the rate moves."
        )
    if np.count_nonzero(np.abs(np.diff(rates)) > 1e-12) < 3:
        raise InputError(
            "The history is constant but for one or two moves, too few to measure a volatility. "
            "Use a longer history."
        )


def positive_rates(history: RateHistory, model_name: str) -> tuple[Floats, list[Message]]:
    """The rates for a model whose volatility vanishes at zero, with rounded zeros lifted."""
    rates = history.rates
    if rates.min() > 0:
        return rates, []
    first = int(rates.argmin())
    where = first + 1 if history.dates is None else str(history.dates[first])
    if rates.min() < 0:
        raise InputError(
            "The history has a negative rate ({rate:.4g}% at observation {where}), and {model} "
            "needs positive rates. Use vasicek, or a period without negative rates.",
            rate=100 * rates[first],
            where=where,
            model=model_name,
        )
    smallest = rates[rates > 0].min()
    if smallest > _NEAR_ZERO:
        raise InputError(
            "The history has a zero at observation {where}, far below its other rates, and "
            "{model} needs positive rates. If the zero means missing, clear it; otherwise use "
            "vasicek.",
            where=where,
            model=model_name,
        )
    lifted = Message(
        "The history has zero rates ({count}), which {model} cannot fit. They were read as "
        "{rate:.3g}%, half the smallest positive rate, and the estimates depend on that. Compare "
        "with vasicek.",
        count=int((rates == 0).sum()),
        model=model_name,
        rate=50 * smallest,
    )
    return np.where(rates == 0, smallest / 2, rates), [lifted]


def short_steps(dt: Floats) -> tuple[Bools, list[Message]]:
    """Marks the steps that are short enough to count as one small move, and warns of the rest."""
    short = dt <= _LONGEST_STEP * np.median(dt)
    left_out = Message(
        "This fit leaves out the moves across long gaps in the dates ({count}).",
        count=int((~short).sum()),
    )
    return short, [] if short.all() else [left_out]
