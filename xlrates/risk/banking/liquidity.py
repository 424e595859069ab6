"""The liquidity ladder: the cash that comes in and goes out in each of Basel's time buckets."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlrates.arrays import Floats, Ints
from xlrates.cashflows.legs import joined_legs
from xlrates.conventions.dates import years_from
from xlrates.entry_points import entry_point
from xlrates.findings import Finding
from xlrates.instruments import findings, traits
from xlrates.instruments.holdings import Holdings
from xlrates.messages import Message
from xlrates.portfolio.valuation_notes import about_rows
from xlrates.results import Result
from xlrates.risk.banking.gap import BUCKETS, buckets_of, resolved
from xlrates.risk.banking.repricing import behaviour_findings, in_blocks, repayments
from xlrates.tables import Table


class CashFlows(NamedTuple):
    """Principal and interest, with an element for each bucket. Both are positive."""

    inflows: Floats
    outflows: Floats

    @property
    def net(self) -> Floats:
        return self.inflows - self.outflows


@dataclass(frozen=True, eq=False)
class LiquidityLadder(Result):
    """The cash that comes in and goes out in each time bucket, by currency, in its own amounts.

    Attributes
    ----------
    contractual
        For each currency, the `inflows`, `outflows` and `net` that the contracts give.
    behavioural
        The same with core deposits, prepayments, early withdrawals and calls.
    findings
        The warnings about the input.
    buckets
        The names of the nineteen buckets.
    """

    contractual: dict[str, CashFlows]
    behavioural: dict[str, CashFlows]
    findings: tuple[Finding, ...]
    buckets: tuple[str, ...] = BUCKETS

    def as_table(self) -> Table:
        """A row for each currency and bucket."""
        codes = list(self.contractual)
        columns: dict[str, Any] = {"currency": np.repeat(codes, len(self.buckets))}
        columns["bucket"] = self.buckets * len(codes)
        for name, ladder in (("contractual", self.contractual), ("behavioural", self.behavioural)):
            amounts = np.hstack([[*each, each.net, each.net.cumsum()] for each in ladder.values()])
            headers = (f"{name}_{part}" for part in ("inflows", "outflows", "net", "cumulative"))
            columns.update(zip(headers, amounts, strict=True))
        return Table(columns, labels=2)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"currencies": len(self.contractual), "buckets": len(self.buckets)}.items()


@entry_point
def liquidity_ladder(
    bonds: Any, settlement: ArrayLike, skips_bad_rows: bool = False, **keywords: Any
) -> LiquidityLadder:
    """Slots a bank's payments into the time buckets of the Basel Committee (2016).

    A payment counts when it is made, so a floater's principal is at its maturity and not at its
    next reset. Floating coupons are at today's rate. Futures and options are left out.

    Parameters
    ----------
    bonds
        The assets and the liabilities, as a DataFrame, a file's path or rows of cells. It may have
        the columns core_share, core_maturity, prepayment, early_withdrawal and pass_through.
    settlement
        The date of the balance sheet.
    skips_bad_rows
        Whether to leave out the rows that cannot be read, with a warning, and not refuse them.
    **keywords
        Any option of `data.read_bonds`, such as coupon_units="percent".

    Returns
    -------
    LiquidityLadder
    """
    resolution, holdings = resolved(bonds, settlement, skips_bad_rows, keywords)
    by_contract = replace(holdings, resolved=holdings.resolved._replace(flows=holdings.to_maturity))
    is_unknown = traits.is_margined(holdings.bonds)
    is_unknown[holdings.resolved.options.legs.row] = True
    codes = traits.currencies(holdings.bonds)
    rows = {str(code): np.flatnonzero((codes == code) & ~is_unknown) for code in np.unique(codes)}
    contractual = {code: _ladder(by_contract, rows[code], follows_behaviour=False) for code in rows}
    behavioural = {code: _ladder(holdings, rows[code], follows_behaviour=True) for code in rows}
    unknown = Message("Futures and options are left out, since what they will pay is not known.")
    early = Message("These are taken as repaid when their coupon is reset, which is too early.")
    maturity = holdings.bonds.maturity
    is_dated = ~np.isnat(maturity) & ~holdings.is_cash & ~traits.is_derivative(holdings.bonds)
    left = years_from(holdings.context.settlement, maturity[is_dated])
    is_cut = holdings.to_maturity.life[is_dated] < left - 0.1
    warnings = [
        *behaviour_findings(holdings),
        about_rows(holdings, is_unknown, "payments_unknown", unknown),
        about_rows(holdings, np.flatnonzero(is_dated)[is_cut], "repaid_at_reset", early),
    ]
    return LiquidityLadder(contractual, behavioural, tuple(findings.in_brief(resolution, warnings)))


def _ladder(holdings: Holdings, rows: Ints, follows_behaviour: bool) -> CashFlows:
    today, totals = holdings.context.settlement, np.zeros((2, len(BUCKETS)))
    for block in in_blocks(rows):
        paid = repayments(holdings, block, follows_behaviour)
        legs = joined_legs([(block, holdings.resolved.legs.take(block))])
        of_legs = (legs.interest + legs.principal + legs.assumed) * holdings.nominal[legs.row]
        # A row's flows are netted in each bucket, so that a swap's notionals cancel.
        net = np.zeros((block.size, len(BUCKETS)))
        for row, years, amounts in (
            (paid.row, paid.years, paid.principal + paid.interest),
            (legs.row, years_from(today, legs.dates), of_legs),
        ):
            np.add.at(net, (block.searchsorted(row), buckets_of(years, today)), amounts)
        net /= holdings.marks.fx.rate[block, None]
        totals += net.clip(0).sum(axis=0), (-net).clip(0).sum(axis=0)
    return CashFlows(*totals)
