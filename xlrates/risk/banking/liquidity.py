"""The liquidity ladder: the cash that comes in and goes out in each of Basel's time buckets."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlrates.arrays import Floats, Ints
from xlrates.cashflows.legs import joined_legs
from xlrates.conventions.dates import years_from
from xlrates.findings import Finding
from xlrates.instruments import findings, traits
from xlrates.instruments.holdings import Holdings
from xlrates.messages import Message
from xlrates.risk.banking.gap import BUCKETS, buckets_of, resolved
from xlrates.risk.banking.repricing import behaviour_remarks, in_parts, repayments


class CashFlows(NamedTuple):
    """Principal and interest, with an element for each bucket. Both are positive."""

    inflows: Floats
    outflows: Floats

    @property
    def net(self) -> Floats:
        return self.inflows - self.outflows


@dataclass(frozen=True, eq=False)
class LiquidityLadder:
    """By currency, each in its own amounts. Floating coupons are at today's rate."""

    contractual: dict[str, CashFlows]
    behavioural: dict[str, CashFlows]  # with core deposits, prepayments, withdrawals and calls
    findings: tuple[Finding, ...]
    buckets: tuple[str, ...] = BUCKETS


def liquidity_ladder(
    bonds: Any, settlement: ArrayLike, skips_bad_rows: bool = False
) -> LiquidityLadder:
    """When the book is paid, and not when it reprices: a floater counts at its maturity."""
    resolution, holdings = resolved(bonds, settlement, skips_bad_rows)
    by_contract = replace(holdings, resolved=holdings.resolved._replace(flows=holdings.to_maturity))
    is_unknown = traits.is_margined(holdings.bonds)
    is_unknown[holdings.resolved.options.legs.row] = True
    codes, ladders = traits.currencies(holdings.bonds), []
    for each, follows_behaviour in ((by_contract, False), (holdings, True)):
        rows = {code: np.flatnonzero((codes == code) & ~is_unknown) for code in np.unique(codes)}
        ladders.append({str(c): _ladder(each, own, follows_behaviour) for c, own in rows.items()})
    unknown = Message("Futures and options are left out, since what they will pay is not known.")
    early = Message("These are taken as repaid when their coupon is reset, which is too early.")
    maturity = holdings.bonds.maturity
    is_dated = ~np.isnat(maturity) & ~holdings.is_cash & ~traits.is_derivative(holdings.bonds)
    left = years_from(holdings.context.settlement, maturity[is_dated])
    is_cut = holdings.to_maturity.life[is_dated] < left - 0.1
    remarks = [
        *behaviour_remarks(holdings),
        Finding(
            "payments_unknown", "warning", unknown, rows=holdings.bonds.rows[is_unknown].tolist()
        ),
        Finding(
            "repaid_at_reset", "warning", early, rows=holdings.bonds.rows[is_dated][is_cut].tolist()
        ),
    ]
    found = findings.in_brief(resolution, [each for each in remarks if each.rows])
    return LiquidityLadder(ladders[0], ladders[1], tuple(found))


def _ladder(holdings: Holdings, rows: Ints, follows_behaviour: bool) -> CashFlows:
    today, totals = holdings.context.settlement, np.zeros((2, len(BUCKETS)))
    for own in in_parts(rows):
        paid = repayments(holdings, own, follows_behaviour)
        legs = joined_legs([(own, holdings.resolved.legs.take(own))])
        of_legs = (legs.interest + legs.principal + legs.assumed) * holdings.nominal[legs.row]
        # A row's flows are netted in each bucket, so that a swap's notionals cancel.
        net = np.zeros((own.size, len(BUCKETS)))
        for row, years, amounts in (
            (paid.row, paid.years, paid.principal + paid.interest),
            (legs.row, years_from(today, legs.dates), of_legs),
        ):
            np.add.at(net, (own.searchsorted(row), buckets_of(years, today)), amounts)
        net /= holdings.marks.fx.rate[own, None]
        totals += net.clip(0).sum(axis=0), (-net).clip(0).sum(axis=0)
    return CashFlows(*totals)
