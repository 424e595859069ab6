"""What a portfolio reports: its P&L by group, its deltas by factor, and its positions."""

from dataclasses import dataclass

from xlrates.arrays import Floats
from xlrates.findings import Finding
from xlrates.market.factors import Factor


@dataclass(frozen=True, eq=False)
class GroupPnL:
    """A row of `pnl` for each scenario and a column for each group. A gain is positive."""

    groups: tuple[str, ...]
    pnl: Floats

    @property
    def total(self) -> Floats:
        return self.pnl.sum(axis=1)


@dataclass(frozen=True, eq=False)
class FactorDeltas:
    """A row of `deltas` for each group and a column for each factor, in the book's currency.

    A delta is the loss if a rate or a spread rises one basis point, or a foreign currency falls 1%.
    The factors include the currencies and the named spreads that have no history.
    """

    groups: tuple[str, ...]
    factors: tuple[Factor, ...]
    deltas: Floats


@dataclass(frozen=True, eq=False)
class Positions:
    """An element for each usable row, which shows how it was understood."""

    ids: tuple[str, ...]
    types: tuple[str, ...]
    currencies: tuple[str, ...]  # of its payments. Amounts are in the book's currency
    values: Floats
    dv01: Floats  # the loss if every rate rises one basis point
    spread_dv01: Floats  # the loss if its own spread does; 0 for cash and for a derivative
    curves: tuple[str, ...]
    spread_curves: tuple[str, ...]  # "" where no spread history moves it
    notes: tuple[str, ...]
    findings: tuple[Finding, ...]  # about the book as a whole
