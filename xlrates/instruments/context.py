"""What the steps of resolving a book share: its date, its curves and its findings."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints, is_among
from xlrates.cashflows.legs import Discount
from xlrates.conventions.dates import years_from
from xlrates.data.tables.holdings.table import OPTIONS, Bonds, first_known
from xlrates.errors import InputError, XLRatesError
from xlrates.findings import Finding
from xlrates.messages import Message
from xlrates.names import quote


class BadRows(Exception):
    """Names the unusable rows by their position in the table. The book is resolved without them."""

    def __init__(self, faults: dict[int, XLRatesError]) -> None:
        self.faults = faults


@dataclass(frozen=True, eq=False)
class Context:
    """While a book is resolved, `rows` of its bonds holds their positions in the table."""

    settlement: np.datetime64
    uses_price: Bools  # by position in the table
    # Serves only to estimate the rate of a current period, where a row does not give it.
    projection: Discount | None = None
    base_currency: str = ""  # of the total, where the user has named it
    lists_loans: bool = True  # false if the caller lists regular loans' payments a part at a time
    findings: list[Finding] = field(default_factory=list)

    def discount(self, bonds: Bonds) -> Discount:
        """Returns the rows' projection curves, or else flat curves at the rates that they state."""
        if (projection := self.projection) is None:
            return held_rate_discount(bonds, self.settlement)
        return lambda rows, dates: projection(bonds.rows[rows], dates)

    def refuse_late_starts(self, bonds: Bonds, end: Dates) -> None:
        error = InputError(
            "It starts after its maturity. Correct its `issue_date` or its `maturity`."
        )
        self.refuse(bonds, bonds.terms.issue_date >= end, error)

    def refuse(
        self, bonds: Bonds, rows: Bools, error: XLRatesError | Callable[[int], XLRatesError]
    ) -> None:
        """Raises `BadRows` for any of `rows`. `error` may be a function of the row's position."""
        if rows.any():
            make = error if callable(error) else lambda _: error
            positions = np.flatnonzero(rows).tolist()
            raise BadRows({int(bonds.rows[row]): make(row) for row in positions})

    def report(self, bonds: Bonds, rows: Bools, code: str, severity: str, text: Message) -> None:
        """Records a finding about those rows, if there are any."""
        if rows.any():
            self.findings.append(Finding(code, severity, text, rows=bonds.rows[rows].tolist()))


def held_rate_discount(bonds: Bonds, today: np.datetime64) -> Discount:
    """Returns a flat curve for each row, at its floating rate or else its fixed one.

    It values the other legs where there is no market curve.
    """
    strike = np.where(is_among(bonds.terms.type, ("fra", *OPTIONS)), bonds.terms.strike, np.nan)
    rates = np.nan_to_num(first_known(bonds.terms.reference_rate, strike, bonds.coupon))
    days = np.where(bonds.terms.period_days > 0, bonds.terms.period_days, 365 / bonds.frequency)
    is_by_360 = is_among(bonds.basis, ("2", "bono-m")) | (bonds.terms.market != "")
    continuous = np.log1p(rates * days / np.where(is_by_360, 360, 365)) * 365 / days

    def discount(rows: Ints, dates: Dates) -> Floats:
        return np.exp(-continuous[rows] * years_from(today, dates))

    return discount


def in_row(bonds: Bonds, position: int, error: XLRatesError) -> XLRatesError:
    """The same error, naming the bond and its row."""
    text = Message(
        "Row {row} of the table `bonds` (bond {bond}): {reason}",
        row=int(bonds.rows[position]),
        bond=quote(bonds.ids[position]),
        reason=error.message,
    )
    return type(error)(text)
