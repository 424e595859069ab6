"""Moves of the market, whatever their source: a history, a simulation, a stress or a bump."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xlrates import checks
from xlrates.arrays import Dates, Floats
from xlrates.errors import InputError
from xlrates.market.factors import Factor
from xlrates.market.rate_curve import RateCurve
from xlrates.messages import Message
from xlrates.results import Result
from xlrates.tables import Table


class TermShifts(NamedTuple):
    """Shifts that are a function of the term, as Basel's are, and so need no tenors."""

    # From a currency, a curve and some years, to the shift of the continuous zero rate at each of
    # those years, with a row for each scenario.
    of: Callable[[str, RateCurve, Floats], Floats]
    scenarios: int  # how many there are
    moves_yields: bool = False  # whether a bond priced at a yield takes the shift at its maturity


@dataclass(frozen=True, eq=False)
class Scenarios(Result):
    """Moves of the market's factors, for `Portfolio.pnl`. A factor that is not listed stays still.

    Attributes
    ----------
    factors
        The factors that move, usually some or all of `Portfolio.factors`.
    moves
        A row for each scenario and a column for each factor, in the unit that `Factor` gives for
        its kind. A DataFrame's columns are matched to the factors' labels, in any order.
    dates
        The date on which each historical change ended, or None.
    warnings
        What the user should know about how the scenarios were made.
    """

    factors: tuple[Factor, ...]
    moves: Floats
    dates: Dates | None = None
    warnings: tuple[Message, ...] = ()

    def __post_init__(self) -> None:
        factors = self.factors
        moves: Any = self.moves
        if not (isinstance(factors, tuple | list) and all(isinstance(f, Factor) for f in factors)):
            raise InputError("`factors` must be a tuple of `Factor`, such as `Portfolio.factors`.")
        labels = [factor.label for factor in factors]
        if (headers := list(getattr(moves, "columns", []))) != list(range(len(headers))):
            if sorted(map(str, headers)) != sorted(labels):
                raise InputError("`moves` must have the columns {names}.", names=", ".join(labels))
            moves = moves.rename(columns=str)[labels]
        if not isinstance(moves, np.ndarray):
            object.__setattr__(self, "moves", checks.finite("moves", moves))

    def __len__(self) -> int:
        return len(self.moves)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"scenarios": len(self), "factors": len(self.factors)}.items()

    def as_table(self) -> Table:
        """A row for each scenario and a column for each factor."""
        return scenario_table(self.dates, [factor.label for factor in self.factors], self.moves)


def scenario_table(dates: Dates | None, headers: Sequence[str], cells: Floats) -> Table:
    """A historical scenario is named by the date on which its change ended. Others are numbered."""
    names = list(range(1, len(cells) + 1)) if dates is None else dates
    return Table([("scenario", names), *zip(headers, cells.T, strict=True)])
