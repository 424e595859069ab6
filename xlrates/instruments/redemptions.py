"""The ways in which bonds with calls and puts may end, and which of them is the worst."""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Dates, Floats, Ints
from xlrates.data.cells.schedule_text import Steps
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.instruments.book_size import check_size
from xlrates.instruments.context import Context
from xlrates.instruments.kinds import resolve_kinds
from xlrates.instruments.kinds.resolved import Resolved
from xlrates.instruments.schedules import earliest_calls, exercise_prices, rights_of
from xlrates.messages import Message

CALL, MATURITY, PUT = -1, 0, 1
WORST_DATE = Message("Calls and puts are valued to their worst date, with no value for the option.")
_TIE = 1e-11  # a call or a put that gains less than this is not exercised


class Endings(NamedTuple):
    """An element for each ending of each bond that has a right. A bond's first is its maturity."""

    rows: Ints  # ascending
    rights: Ints  # CALL, MATURITY or PUT
    resolved: Resolved  # what the bond pays if it ends so

    @property
    def starts(self) -> Ints:
        return np.flatnonzero(self.rights == MATURITY)

    def take(self, rows: Ints) -> "Endings":
        """Returns the endings of the ascending `rows`, which keep their numbers."""
        taken = np.flatnonzero(np.isin(self.rows, rows))
        return Endings(self.rows[taken], self.rights[taken], self.resolved.take(taken))

    def worst_cost(self, costs: Floats) -> Floats:
        """The issuer calls where that costs it less, and the holder puts where that costs it more.

        `costs` has the value, the yield or the spread of each ending along its last axis. The
        result has that of each bond there.
        """
        is_put = self.rights == PUT
        if not is_put.any():
            return self._by_bond(np.minimum, costs)
        least = self._by_bond(np.minimum, np.where(is_put, np.inf, costs))
        return np.maximum(least, self._by_bond(np.maximum, np.where(is_put, costs, -np.inf)))

    def _by_bond(self, choose: np.ufunc, costs: Floats) -> Floats:
        starts = self.starts
        if self.rights.size != 2 * starts.size:
            return choose.reduceat(costs, starts, axis=-1)
        # One call for each bond is the usual case, and `reduceat` is slow on such short runs.
        return choose(costs[..., ::2], costs[..., 1::2])

    def worst(self, costs: Floats) -> Ints:
        """The place of each bond's worst ending. It is the maturity where a cost is NaN."""
        costs, bond = costs - _TIE * self.rights, np.cumsum(self.rights == MATURITY) - 1
        places, is_worst = self.starts, costs == self.worst_cost(costs)[bond]
        places[bond[is_worst]] = np.flatnonzero(is_worst)
        return places


def find_endings(bonds: Bonds, context: Context, resolved: Resolved, end: Dates) -> Endings | None:
    """Lists the calls and puts between settlement and `end`. Returns None if there are none."""
    terms, today = bonds.terms, context.settlement
    if np.isnat(np.fmin(terms.call_date, terms.put_date)).all():
        return None
    calls, puts = rights_of(bonds, is_call=True), rights_of(bonds, is_call=False)
    soonest = earliest_calls(bonds, today)
    is_open = terms.call_date <= np.fmax(soonest, today)
    if (is_open & np.isnat(soonest)).any():
        # With no notice, a bond past its first call date can be called on its next payment.
        paid, _ = resolved.flows.payments()
        next_payment = np.maximum(paid.dates[paid.starts], today + 1)
        soonest = np.where(np.isnat(soonest), next_payment, soonest)
    opened = np.flatnonzero(is_open)
    at_once = Steps(opened, soonest[opened], exercise_prices(bonds, calls, opened, soonest[opened]))
    is_later = ~(is_open[calls.row] & (calls.dates <= soonest[calls.row]))
    later = Steps._make(column[is_later] for column in calls)
    listed = [(CALL, at_once), (CALL, later), (PUT, puts)]
    rights = np.concatenate([np.full(steps.row.size, right) for right, steps in listed])
    rows, dates, prices = map(np.concatenate, zip(*(steps for _, steps in listed), strict=True))
    if not (is_ending := (dates > today) & (dates < end[rows])).any():
        return None
    # Each bond that has a right gets its maturity as its first ending.
    with_rights = np.unique(rows[is_ending])
    redemption = first_known(terms.redemption[with_rights], 100.0)
    at_maturity = with_rights, end[with_rights], redemption, np.full(with_rights.size, MATURITY)
    pairs = zip(at_maturity, (rows, dates, prices, rights), strict=True)
    columns = [np.append(last, early[is_ending]) for last, early in pairs]
    order = np.argsort(columns[0], kind="stable")
    rows, dates, prices, rights = (column[order] for column in columns)
    ended = bonds.take(rows).with_terms(redemption=prices)
    check_size(context, (bonds, end), (ended, dates))
    return Endings(rows, rights, resolve_kinds(ended, context, dates))
