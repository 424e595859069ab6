"""Basel's notional repricing cash flows: when each amount is repaid or takes a new rate."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.cashflows.legs import joined_legs
from xlrates.conventions.dates import DAYS_PER_YEAR, years_from
from xlrates.conventions.schedule import runs
from xlrates.findings import Finding
from xlrates.instruments import traits
from xlrates.instruments.holdings import Holdings
from xlrates.messages import Message

OVERNIGHT = 1 / DAYS_PER_YEAR
# The most that may be core, and its longest average maturity in years.
CORE_CAPS = {"transactional": (0.9, 5.0), "retail": (0.7, 4.5), "wholesale": (0.5, 4.0)}
_ROWS_AT_ONCE = 2_000


class Repricing(NamedTuple):
    """An element per cash flow, in the currency of the total. What the bank owes is negative."""

    row: Ints  # among the holdings
    years: Floats
    principal: Floats
    interest: Floats


class Speeds(NamedTuple):
    """Multiples of the rows' own rates of prepayment and of early withdrawal."""

    prepayment: float = 1.0
    withdrawal: float = 1.0


def behaves(holdings: Holdings) -> Bools:
    """Whether a row's payments follow its customers' behaviour, and not just its contract."""
    terms = holdings.bonds.terms
    is_prepaid = (terms.prepayment > 0) & ~traits.is_pool(holdings.bonds)
    return np.asarray(holdings.is_cash | is_prepaid | (terms.early_withdrawal > 0))


def repricings(holdings: Holdings, speeds: Sequence[Speeds]) -> Iterator[list[Repricing]]:
    """Part after part of the book, so that memory stays flat: its flows at each of `speeds`."""
    is_undated, is_behavioural = holdings.is_cash, behaves(holdings)
    for rows, lay_out in ((is_undated, _undated), (~is_behavioural, _contractual)):
        for own in in_parts(np.flatnonzero(rows)):
            yield [_in_money(holdings, lay_out(holdings, own))] * len(speeds)
    for own in in_parts(np.flatnonzero(is_behavioural & ~is_undated)):
        contract, others = _scheduled(holdings, own), _of_legs(holdings, own)
        found = {
            each: _in_money(holdings, _joined(_early(holdings, contract, each), others))
            for each in {*speeds}
        }
        yield [found[each] for each in speeds]


def pass_throughs(holdings: Holdings) -> Floats:
    """The share of a change in market rates that each row takes when it reprices."""
    return np.nan_to_num(holdings.bonds.terms.pass_through, nan=1.0)


def repayments(holdings: Holdings, own: Ints, follows_behaviour: bool = True) -> Repricing:
    """What those rows' own flows pay, with floating coupons at today's rate and no other legs."""
    is_undated = holdings.is_cash[own]
    parts = [_undated(holdings, own[is_undated], follows_behaviour)]
    if (dated := own[~is_undated]).size:
        contract = _scheduled(holdings, dated)
        parts.append(_early(holdings, contract, Speeds()) if follows_behaviour else contract)
    return _in_money(holdings, _joined(*parts))


def remarks_on(holdings: Holdings) -> list[Finding]:
    text = Message("Currency risk is not in the figures.")
    converted = holdings.bonds.rows[holdings.marks.fx.rate != 1].tolist()
    return behaviour_remarks(holdings) + [
        Finding("currency_risk_left_out", "warning", text, rows=converted)
    ] * bool(converted)


def behaviour_remarks(holdings: Holdings) -> list[Finding]:
    bonds, terms = holdings.bonds, holdings.bonds.terms
    share, years = _core(holdings)
    is_undated = holdings.is_cash
    capped = Message(
        "Core deposits are cut to Basel's caps: 90% and 5 years if transactional, 70% and 4.5 if "
        "other retail, 50% and 4 if wholesale."
    )
    overnight = Message(
        "Cash, and deposits with no core_share, reprice overnight. Leave out what bears no "
        "interest."
    )
    no_dates = Message("Loans are prepaid on their payment dates, and these have only the last.")
    is_cut = (share < terms.core_share) | (years < terms.core_maturity)
    pays_once = (bonds.coupon == 0) & ~traits.amortizes(bonds)
    found = (
        ("core_deposits_capped", "warning", capped, (share > 0) & is_cut),
        ("reprices_overnight", "note", overnight, is_undated & (share == 0)),
        ("no_prepayment_dates", "warning", no_dates, (terms.prepayment > 0) & pays_once),
    )
    remarks = [
        Finding(code, kind, text, rows=bonds.rows[at].tolist())
        for code, kind, text, at in found
        if at.any()
    ]
    return [*holdings.worst_date_notes(), *remarks]


def in_parts(rows: Ints) -> list[Ints]:
    return [rows[first : first + _ROWS_AT_ONCE] for first in range(0, rows.size, _ROWS_AT_ONCE)]


def _in_money(holdings: Holdings, per_100: Repricing) -> Repricing:
    size = holdings.nominal[per_100.row]
    return per_100._replace(principal=size * per_100.principal, interest=size * per_100.interest)


def _joined(*parts: Repricing) -> Repricing:
    return Repricing(*map(np.concatenate, zip(*parts, strict=True)))


def _contractual(holdings: Holdings, own: Ints) -> Repricing:
    return _joined(_scheduled(holdings, own), _of_legs(holdings, own))


def _of_legs(holdings: Holdings, own: Ints) -> Repricing:
    """A floating balance reprices at its reset. Only its margin stays fixed, until it is repaid."""
    resolved, today = holdings.resolved, holdings.context.settlement
    loans = joined_legs(
        [(own, legs.take(own).as_loans()) for legs in (resolved.coupons, resolved.legs)]
    )
    years = years_from(today, loans.dates).clip(OVERNIGHT)
    return Repricing(loans.row, years, loans.principal, loans.interest)


def _scheduled(holdings: Holdings, own: Ints) -> Repricing:
    paid, principal = holdings.flows.take(own).payments()
    return Repricing(
        own[paid.bond], paid.years.clip(OVERNIGHT), principal, paid.amounts - principal
    )


def _periods(flows: Repricing) -> tuple[Floats, Floats]:
    """When the period of each payment began, in years from today, and the balance after it."""
    is_first = np.append(True, flows.row[1:] != flows.row[:-1])
    last = np.append(np.flatnonzero(is_first)[1:], is_first.size) - 1
    repaid = np.cumsum(flows.principal)
    left = repaid[last][np.cumsum(is_first) - 1] - repaid
    return np.where(is_first, 0.0, np.roll(flows.years, 1)), left


def _early(holdings: Holdings, flows: Repricing, speeds: Speeds) -> Repricing:
    """Loans are prepaid on their payment dates, and deposits are withdrawn at once."""
    terms = holdings.bonds.terms
    speed = np.nan_to_num(terms.prepayment) * ~traits.is_pool(holdings.bonds)
    prepaid = (speeds.prepayment * speed[flows.row]).clip(max=1)
    gone = (speeds.withdrawal * np.nan_to_num(terms.early_withdrawal[flows.row])).clip(max=1)
    began, left = _periods(flows)
    before, after = ((1 - gone) * (1 - prepaid) ** years for years in (began, flows.years))
    principal = before * flows.principal + (before - after) * left
    at = np.flatnonzero((began == 0) & (gone > 0))
    taken = (gone * (left + flows.principal))[at]
    return _joined(
        Repricing(flows.row, flows.years, principal, before * flows.interest),
        Repricing(flows.row[at], np.full(at.size, OVERNIGHT), taken, np.zeros(at.size)),
    )


def _core(holdings: Holdings) -> tuple[Floats, Floats]:
    """Each row's core share and its average maturity, within the caps."""
    terms = holdings.bonds.terms
    kinds = [terms.deposit_type == name for name in CORE_CAPS]
    most, longest = (np.select(kinds, caps) for caps in zip(*CORE_CAPS.values(), strict=True))
    share, years = np.nan_to_num(terms.core_share), np.nan_to_num(terms.core_maturity)
    return np.minimum(share, most), np.minimum(years, longest)


def _undated(holdings: Holdings, own: Ints, has_core: bool = True) -> Repricing:
    """The core is repaid at its average maturity, with yearly interest. The rest is overnight."""
    share, years = (each[own] * has_core for each in _core(holdings))
    balance = holdings.values[own] / np.where(holdings.nominal == 0, 1, holdings.nominal)[own]
    at, year, _ = runs(np.where(share > 0, np.ceil(years), 0).astype(np.int64))
    ends, core = np.minimum(year + 1, years[at]), (balance * share)[at]
    rate = np.nan_to_num(holdings.bonds.coupon[own])[at]
    return _joined(
        Repricing(own, np.full(own.size, OVERNIGHT), balance * (1 - share), np.zeros(own.size)),
        Repricing(own[at], ends, core * (ends == years[at]), core * rate * (ends - year)),
    )
