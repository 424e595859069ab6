"""What a portfolio reports: its P&L by group, its deltas by factor, and its positions."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from xlrates.arrays import Dates, Floats
from xlrates.findings import Finding
from xlrates.market.factors import RISK_TYPES, Factor
from xlrates.market.scenarios import scenario_table
from xlrates.portfolio.grouping import TOTAL
from xlrates.results import Result
from xlrates.tables import Lines, Table


@dataclass(frozen=True, eq=False)
class GroupPnL(Result):
    """The profit and loss of each group of a book's rows in each scenario.

    Attributes
    ----------
    groups
        The groups' names, or "total" alone.
    pnl
        A row for each scenario and a column for each group, in the book's currency. A gain is
        positive.
    dates
        The date of each scenario, or None.
    """

    groups: tuple[str, ...]
    pnl: Floats
    dates: Dates | None = None

    @property
    def total(self) -> Floats:
        """The whole book's gain in each scenario."""
        return self.pnl.sum(axis=1)

    def as_table(self) -> Table:
        """A row for each scenario and a column for each group."""
        return scenario_table(self.dates, self.groups, self.pnl)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"scenarios": len(self.pnl), "groups": len(self.groups)}.items()


@dataclass(frozen=True, eq=False)
class FactorDeltas(Result):
    """The loss if a rate or a spread rises one basis point, or a foreign currency falls 1%.

    Attributes
    ----------
    groups
        The groups' names, or "total" alone.
    factors
        The book's factors, including the currencies and the named spreads that have no history.
    deltas
        A row for each group and a column for each factor, in the book's currency.
    findings
        Warnings about the book.
    by_risk_type
        Whether the long table adds each factor's kind of risk to its group's name.
    """

    groups: tuple[str, ...]
    factors: tuple[Factor, ...]
    deltas: Floats
    findings: tuple[Finding, ...] = ()
    by_risk_type: bool = False

    def as_table(self, long: bool = False) -> Table:
        """A row for each group and a column for each factor.

        With `long`, a row for each group and factor: group, kind, name, tenor, currency, delta.
        """
        if not long:
            labels = [factor.label for factor in self.factors]
            return Table([("group", self.groups), *zip(labels, self.deltas.T, strict=True)])
        is_grouped, rows = self.groups != (TOTAL,), []
        for group, deltas in zip(self.groups, self.deltas.tolist(), strict=True):
            prefix = f"{group} / " if is_grouped else ""
            for (kind, name, tenor, currency, _), delta in zip(self.factors, deltas, strict=True):
                label = prefix + RISK_TYPES[kind] if self.by_risk_type else group
                years = "" if tenor is None else tenor
                # Each group would otherwise list the factors of all the others.
                if delta or not is_grouped:
                    rows.append((label, kind, name, years, currency, delta))
        headers = "group", "kind", "name", "tenor", "currency", "delta"
        return Table({header: [row[i] for row in rows] for i, header in enumerate(headers)})

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"groups": len(self.groups), "factors": len(self.factors)}.items()


@dataclass(frozen=True, eq=False)
class Positions(Result):
    """How each usable row of the holdings was understood. Amounts are in the book's currency.

    Attributes
    ----------
    ids, types
        Each position's id, and the kind of instrument that it was taken to be.
    currencies
        The currency of its payments.
    values
        Its market value.
    dv01
        Its loss if every rate rises one basis point.
    spread_dv01
        Its loss if its own spread rises one basis point. It is 0 for cash and for a derivative.
    curves, spread_curves
        The curve that discounts it, and the history of spreads that moves it, or "".
    notes
        What was assumed about it.
    findings
        Warnings and notes about the book as a whole.
    """

    ids: tuple[str, ...]
    types: tuple[str, ...]
    currencies: tuple[str, ...]
    values: Floats
    dv01: Floats
    spread_dv01: Floats
    curves: tuple[str, ...]
    spread_curves: tuple[str, ...]
    notes: tuple[str, ...]
    findings: tuple[Finding, ...]

    def as_table(self) -> Table:
        """A row for each position."""
        labels = {"id": self.ids, "type": self.types, "currency": self.currencies}
        amounts = {"value": self.values, "dv01": self.dv01, "spread_dv01": self.spread_dv01}
        curves = {"curve": self.curves, "spread_curve": self.spread_curves}
        return Table({**labels, **amounts, **curves, "note": [Lines(n, 0, 1) for n in self.notes]})

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"positions": len(self.ids), "value": self.values.sum()}.items()
