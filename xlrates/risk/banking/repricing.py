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
from xlrates.portfolio.valuation_notes import about_rows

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
    """Yields the flows at each of `speeds`, for one block of rows after another to save memory."""
    is_undated, is_behavioural = holdings.is_cash, behaves(holdings)
    for is_chosen, lay_out in ((is_undated, _undated), (~is_behavioural, _contractual)):
        for rows in in_blocks(np.flatnonzero(is_chosen)):
            yield [_in_money(holdings, lay_out(holdings, rows))] * len(speeds)
    for rows in in_blocks(np.flatnonzero(is_behavioural & ~is_undated)):
        contract, legs = _scheduled(holdings, rows), _of_legs(holdings, rows)
        early = {each: _joined(_early(holdings, contract, each), legs) for each in {*speeds}}
        flows = {each: _in_money(holdings, per_100) for each, per_100 in early.items()}
        yield [flows[each] for each in speeds]


def pass_throughs(holdings: Holdings) -> Floats:
    """The share of a change in market rates that each row takes when it reprices."""
    return np.nan_to_num(holdings.bonds.terms.pass_through, nan=1.0)


def repayments(holdings: Holdings, rows: Ints, follows_behaviour: bool = True) -> Repricing:
    """What those rows' own flows pay, with floating coupons at today's rate and no other legs."""
    is_undated = holdings.is_cash[rows]
    parts = [_undated(holdings, rows[is_undated], follows_behaviour)]
    if (dated := rows[~is_undated]).size:
        contract = _scheduled(holdings, dated)
        parts.append(_early(holdings, contract, Speeds()) if follows_behaviour else contract)
    return _in_money(holdings, _joined(*parts))


def repricing_findings(holdings: Holdings) -> list[Finding]:
    text = Message("Currency risk is not in the figures.")
    is_converted = holdings.marks.fx.rate != 1
    currency_risk = about_rows(holdings, is_converted, "currency_risk_left_out", text)
    return [*behaviour_findings(holdings), currency_risk]


def behaviour_findings(holdings: Holdings) -> list[Finding]:
    bonds, terms = holdings.bonds, holdings.bonds.terms
    share, years = _core(holdings)
    capped = Message(
        "Core deposits are cut to Basel's caps: 90% and 5 years if transactional, 70% and 4.5 if "
        "other retail, 50% and 4 if wholesale."
    )
    overnight = Message(
        "Cash, and deposits with no `core_share`, reprice overnight. Leave out what bears no "
        "interest."
    )
    no_dates = Message(
        "A loan is prepaid only on its payment dates, and these pay nothing before maturity."
    )
    is_overnight = holdings.is_cash & (share == 0)
    is_cut = (share < terms.core_share) | (years < terms.core_maturity)
    pays_once = (bonds.coupon == 0) & ~traits.amortizes(bonds)
    return [
        *holdings.worst_date_notes(),
        about_rows(holdings, (share > 0) & is_cut, "core_deposits_capped", capped),
        about_rows(holdings, is_overnight, "reprices_overnight", overnight, "note"),
        about_rows(holdings, (terms.prepayment > 0) & pays_once, "no_prepayment_dates", no_dates),
    ]


def in_blocks(rows: Ints) -> list[Ints]:
    return [rows[first : first + _ROWS_AT_ONCE] for first in range(0, rows.size, _ROWS_AT_ONCE)]


def _in_money(holdings: Holdings, per_100: Repricing) -> Repricing:
    size = holdings.nominal[per_100.row]
    return per_100._replace(principal=size * per_100.principal, interest=size * per_100.interest)


def _joined(*parts: Repricing) -> Repricing:
    return Repricing(*map(np.concatenate, zip(*parts, strict=True)))


def _contractual(holdings: Holdings, rows: Ints) -> Repricing:
    return _joined(_scheduled(holdings, rows), _of_legs(holdings, rows))


def _of_legs(holdings: Holdings, rows: Ints) -> Repricing:
    """A floating balance reprices at its reset. Only its margin stays fixed, until it is repaid."""
    resolved, today = holdings.resolved, holdings.context.settlement
    parts = [(rows, legs.take(rows).as_loans()) for legs in (resolved.coupons, resolved.legs)]
    loans = joined_legs(parts)
    years = years_from(today, loans.dates).clip(OVERNIGHT)
    return Repricing(loans.row, years, loans.principal, loans.interest)


def _scheduled(holdings: Holdings, rows: Ints) -> Repricing:
    paid, principal = holdings.flows.take(rows).payments()
    years = paid.years.clip(OVERNIGHT)
    return Repricing(rows[paid.bond], years, principal, paid.amounts - principal)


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
    first = np.flatnonzero((began == 0) & (gone > 0))
    taken = (gone * (left + flows.principal))[first]
    return _joined(
        Repricing(flows.row, flows.years, principal, before * flows.interest),
        Repricing(flows.row[first], np.full(first.size, OVERNIGHT), taken, np.zeros(first.size)),
    )


def _core(holdings: Holdings) -> tuple[Floats, Floats]:
    """Each row's core share and its average maturity, within the caps."""
    terms = holdings.bonds.terms
    kinds = [terms.deposit_type == name for name in CORE_CAPS]
    most, longest = (np.select(kinds, caps) for caps in zip(*CORE_CAPS.values(), strict=True))
    share, years = np.nan_to_num(terms.core_share), np.nan_to_num(terms.core_maturity)
    return np.minimum(share, most), np.minimum(years, longest)


def _undated(holdings: Holdings, rows: Ints, has_core: bool = True) -> Repricing:
    """The core of a deposit is repaid at its average maturity, and pays interest yearly.

    The rest of the balance is repaid overnight.
    """
    share, years = (each[rows] * has_core for each in _core(holdings))
    balance = holdings.values[rows] / np.where(holdings.nominal == 0, 1, holdings.nominal)[rows]
    entry, year, _ = runs(np.where(share > 0, np.ceil(years), 0).astype(np.int64))
    ends, core = np.minimum(year + 1, years[entry]), (balance * share)[entry]
    rate = np.nan_to_num(holdings.bonds.coupon[rows])[entry]
    return _joined(
        Repricing(rows, np.full(rows.size, OVERNIGHT), balance * (1 - share), np.zeros(rows.size)),
        Repricing(rows[entry], ends, core * (ends == years[entry]), core * rate * (ends - year)),
    )
