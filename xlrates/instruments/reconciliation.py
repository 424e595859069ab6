"""Our accrued interest, yield, duration and value beside the publisher's own."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlrates.arrays import Bools, Floats
from xlrates.data.tables.holdings.inference.evidence import SETTLEMENT_DAYS, few_days_interest
from xlrates.data.tables.holdings.table import first_known
from xlrates.findings import Finding
from xlrates.instruments import traits
from xlrates.instruments.holdings import Holdings
from xlrates.messages import Message

AGREES = "agrees_with_publisher"  # a code that only the full check reports
_PRICE_ROUNDING = 0.006  # per 100, of a price printed to two decimals
_YIELD_ROUNDING = 2e-4
# These yields rest on projected rates or inflation, in which publishers differ.
_FLOATER_YIELD, _LINKER_YIELD = 25e-4, 10e-4
_ROUND_RATIOS = tuple(n**power for n in (2.0, 10.0, 100.0, 1e3, 1e6) for power in (1, -1))


def reconcile(holdings: Holdings) -> list[Finding]:
    with np.errstate(all="ignore"):
        return [finding for finding in _row_findings(holdings) if finding.rows]


def _row_findings(holdings: Holdings) -> Iterator[Finding]:
    bonds, marks, terms = holdings.bonds, holdings.marks, holdings.bonds.terms
    is_bond, dirty, accrued = terms.type != "cash", holdings.dirty, holdings.flows.accrued
    is_priced, coupon = is_bond & holdings.is_priced, np.nan_to_num(bonds.coupon)
    few_days = few_days_interest(first_known(bonds.coupon, holdings.resolved.floating.reference, 0))

    by_prices = (marks.quotes.dirty - marks.quotes.clean) * marks.ratio
    theirs = first_known(terms.accrued / marks.fx.in_price, by_prices)
    ours = [accrued * marks.ratio, accrued]
    slack = (few_days + _PRICE_ROUNDING) * marks.ratio
    rounding = _PRICE_ROUNDING * marks.ratio
    yield from _compared(holdings, "accrued", theirs, ours, is_bond, slack, rounding)

    clean = dirty - accrued
    quoted = first_known(marks.quotes.clean, marks.quotes.dirty)
    is_checked = is_priced & ~np.isnan(quoted * marks.fx.in_value)
    scale = bonds.face / 100 * marks.ratio * marks.fx.in_value
    ours = [price * scale for price in (marks.paid, dirty, clean)]
    slack = (few_days + _PRICE_ROUNDING) * np.abs(scale) + 1
    yield from _compared(holdings, "market_value", terms.market_value, ours, is_checked, slack)

    if np.isnan(terms.ytm).all() and np.isnan(terms.duration).all():
        return
    worst, ytm = np.nan_to_num(holdings.worst_yield), np.nan_to_num(holdings.ytm)
    spread_duration = holdings.flows.sensitivities(worst).modified_duration
    lag = np.abs(ytm - coupon) * SETTLEMENT_DAYS / 365 + _PRICE_ROUNDING / dirty
    is_linked = terms.type == "linked"
    slack = np.select([holdings.floats, is_linked], [_FLOATER_YIELD, _LINKER_YIELD], 0.0)
    # A gilt's old lag leaves about a hundredth of its price to months of assumed inflation.
    has_index_in_price = marks.quotes.clean < bonds.price / marks.fx.in_price
    lag += 0.012 * (has_index_in_price & (terms.market != "mexico"))
    slack += _YIELD_ROUNDING + lag / spread_duration
    effective = (1 + ytm / bonds.frequency) ** bonds.frequency - 1
    ours = [ytm, worst, effective]
    yield from _compared(holdings, "ytm", terms.ytm, ours, is_priced, slack)

    slack = 0.03 + 0.04 * spread_duration
    ours = compared_durations(holdings)
    # A future's duration is that of its notional, which is no flow of its own.
    is_checked = is_bond & ~traits.is_derivative(bonds)
    yield from _compared(holdings, "duration", terms.duration, ours, is_checked, slack)


def compared_durations(holdings: Holdings) -> list[Floats]:
    """Returns our modified duration, then the spread, Macaulay and to-maturity durations."""
    worst, ytm = np.nan_to_num(holdings.worst_yield), np.nan_to_num(holdings.ytm)
    spread_duration = holdings.flows.sensitivities(worst).modified_duration
    return [
        holdings.to_reset.sensitivities(worst.clip(-0.5)).modified_duration,
        spread_duration,
        spread_duration * (1 + worst / holdings.bonds.frequency),
        holdings.to_maturity.sensitivities(ytm).modified_duration,
    ]


def times_ours(theirs: Floats, ours: Floats) -> float | None:
    """The round number by which most of their figures are ours multiplied, if there is one."""
    ratios = (theirs / ours)[(ours != 0) & (theirs != 0)]
    for times in _ROUND_RATIOS:
        if 2 * (np.abs(ratios / times - 1) < 0.02).sum() > ratios.size:
            return times
    return None


def _compared(
    holdings: Holdings,
    name: str,
    theirs: Floats,
    ours: Sequence[Floats],
    rows: Bools,
    slack: Floats,
    rounding: Floats | None = None,
) -> Iterator[Finding]:
    """Compares the publisher's figure with the nearest of `ours`, of which the first is shown.

    A gap over `slack` is a warning. One between `rounding` and `slack` is a note.
    """
    rows, rounding = rows & ~np.isnan(theirs), slack if rounding is None else rounding
    if not rows.any():
        return
    gap, positions = np.abs(np.array(ours) - theirs).min(axis=0), holdings.bonds.rows
    shown = "{:.4%}" if name == "ytm" else "{:,.2f}" if name == "market_value" else "{:.6f}"

    def finding(code: str, severity: str, chosen: Bools, text: Message) -> Finding:
        details = [
            Message(
                "Our `{name}` is {ours}, and the publisher's is {theirs}.",
                name=name,
                ours=shown.format(ours[0][row]),
                theirs=shown.format(theirs[row]),
            )
            for row in np.flatnonzero(chosen).tolist()
        ]
        return Finding(code, severity, text, rows=positions[chosen].tolist(), details=details)

    text = Message(
        "Our `{name}` differs from the publisher's: check the date, basis and frequency.", name=name
    )
    is_off = rows & (gap > slack)
    if is_off.any() and (times := times_ours(theirs[is_off], ours[0][is_off])):
        text = Message(
            "The publisher's `{name}` is exactly {times:,.10g} times ours: check its unit and "
            "that of the faces.",
            name=name,
            times=times,
        )
    yield finding("differs_from_publisher", "warning", is_off, text)
    text = Message("Our `{name}` is within a few days' interest of the publisher's.", name=name)
    yield finding("near_publisher", "note", rows & (gap <= slack) & (gap > rounding), text)
    text = Message("Our `{name}` agrees with the publisher's.", name=name)
    yield Finding(AGREES, "note", text, rows=positions[rows & (gap <= rounding)].tolist())
