"""What bonds with equal coupons on regular dates have left to pay after a settlement date."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Bools, Dates, Floats, Ints, Texts
from xlrates.cashflows.labels import paired_axes, table_by_bond
from xlrates.cashflows.payments import Payments
from xlrates.conventions import schedule
from xlrates.conventions.dates import DAYS_PER_YEAR, to_dates
from xlrates.conventions.schedule import runs
from xlrates.data.tables.holdings.table import positions_among, selection_error
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.results import Result
from xlrates.tables import Table


@dataclass(frozen=True, eq=False)
class CashFlows(Result):
    """What regular bonds have left to pay, as `cash_flows` returns it. Each array is by bond.

    At a yield y, with r = y / periods_per_year, payment k = 0 .. count - 1 is discounted by
    (1 + r)^(fraction + k), or by 1 + r * fraction where `is_simple`. `to_frame()` has a row for
    each bond, and `payments().to_frame()` a row for each payment.

    Attributes
    ----------
    settlement, maturity : array of datetime64[D]
        The day on which the buyer pays, and the day on which the bond is repaid.
    frequency : array of int
        The coupons in a year.
    basis : array of str
        The day count: "0" to "4", "bono-m" or "cetes".
    count : array of int
        The number of payments left.
    coupon, redemption, accrued : array
        One period's coupon, the principal repaid, and the accrued interest, per 100 of face.
    fraction : array
        The periods until the next payment. It can be 0 or just below, except on basis 1.
    periods_per_year : array
        How often the yield compounds in a year: 360 / 182 for a Bono M.
    is_simple : array of bool
        Whether the one payment left is discounted at simple interest.
    """

    settlement: Dates
    maturity: Dates
    frequency: Ints
    basis: Texts
    count: Ints
    coupon: Floats
    redemption: Floats
    accrued: Floats
    fraction: Floats
    periods_per_year: Floats
    is_simple: Bools
    _labels: Any = field(default=None, kw_only=True)  # the bonds' index, if their terms were Series

    @property
    def life(self) -> Floats:
        """Years to maturity, ACT/365."""
        return schedule.days_between(self.settlement, self.maturity) / DAYS_PER_YEAR

    def take(self, chosen: Ints | Bools | slice) -> "CashFlows":
        """Returns the bonds that a mask, a list of positions or a slice selects."""
        labels = self._labels
        if labels is not None:
            labels = labels[chosen := positions_among(labels, chosen)]
        try:
            return CashFlows(*(getattr(self, name)[chosen] for name in _ARRAYS), _labels=labels)
        except (IndexError, ValueError):
            raise selection_error() from None

    def payments(self) -> Payments:
        """Returns every dated payment per 100 of face. A bond with no coupon has only one."""
        if self.count.ndim != 1:
            return CashFlows(*(getattr(self, name).ravel() for name in _ARRAYS)).payments()
        counts = np.where(self.coupon > 0, self.count, 1)
        bond, place, starts = runs(counts)
        back = counts[bond] - 1 - place
        frequency, basis = self.frequency[bond], self.basis[bond]
        dates = schedule.coupon_date(self.maturity[bond], back, frequency, basis)
        years = schedule.days_between(self.settlement[bond], dates) / DAYS_PER_YEAR
        amounts = self.coupon[bond] + np.where(back == 0, self.redemption[bond], 0.0)
        paid = Payments(bond, dates, years, amounts, starts)
        paid._labels = self._labels
        return paid

    def as_table(self) -> Table:
        axes = () if self._labels is None else [self._labels]
        return table_by_bond({name: getattr(self, name) for name in _ARRAYS}, axes)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield "bonds", self.count.size


_ARRAYS = [each.name for each in fields(CashFlows) if not each.kw_only]


@entry_point
def cash_flows(
    settlement: ArrayLike,
    maturity: ArrayLike,
    coupon: ArrayLike,
    redemption: ArrayLike = 100.0,
    frequency: ArrayLike = 2,
    basis: ArrayLike = 1,
) -> CashFlows:
    """Counts the coupons that regular bonds have left, and their accrued interest, as Excel does.

    Coupon dates are counted back from maturity. The result can be priced at any number of yields
    with `dirty_price` and `sensitivities`. The arguments broadcast, and Series must share an index.

    Parameters
    ----------
    settlement, maturity : date or array of dates
        The day on which the buyer pays, and the day on which the bond is repaid.
    coupon : float or array
        The annual coupon rate, as a decimal.
    redemption : float or array
        What is repaid per 100 of face.
    frequency : int or array
        The coupons in a year: 1, 2, 3, 4, 6 or 12. Bonos M and CETES have their own periods.
    basis : int, str or array
        The day count: 0 for US 30/360, 1 for actual/actual, 2 for actual/360, 3 for actual/365,
        4 for European 30/360, "bono-m" or "cetes".

    Returns
    -------
    CashFlows
        The payments left, per 100 of face. Its tables have the index of the Series.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import bonds
    >>> coupons = pd.Series({"A": 0.04, "B": 0.06})
    >>> flows = bonds.cash_flows("2025-04-15", "2030-01-15", coupons, basis=0)
    >>> flows.to_frame()["accrued"].to_dict()
    {'A': 1.0, 'B': 1.5}
    """
    axes = paired_axes(**locals())
    flows = regular_flows(settlement, maturity, coupon, redemption, frequency, basis)
    has_labels = [len(axis) for axis in axes] == [flows.count.size] and flows.count.ndim == 1
    return replace(flows, _labels=axes[0]) if has_labels else flows


def regular_flows(
    settlement: Any, maturity: Any, coupon: Any, redemption: Any, frequency: Any, basis: Any
) -> CashFlows:
    """`cash_flows` for the engine, whose arrays have no labels to check."""
    start, end, rate, principal, per_year, bases = np.broadcast_arrays(
        to_dates("settlement", settlement),
        to_dates("maturity", maturity),
        checks.non_negative("coupon", coupon),
        checks.positive("redemption", redemption),
        _frequencies(frequency),
        _bases(basis),
    )
    is_cetes, is_bono = bases == "cetes", bases == "bono-m"
    if (matured := end <= start).any():
        raise matured_error(start[matured].flat[0], end[matured].flat[0])
    if (is_cetes & (rate > 0)).any():
        raise cetes_coupon_error()
    period = schedule.coupon_period(start, end, per_year, bases)
    elapsed = period.accrued_days / period.days
    periods_per_year = np.select([is_cetes, is_bono], [1, 360 / schedule.BONO_M_DAYS], per_year)
    count = np.where(is_cetes, 1, period.coupons_left)
    payment = 100 * rate / periods_per_year
    return CashFlows(
        settlement=start,
        maturity=end,
        frequency=per_year,
        basis=bases,
        count=count,
        coupon=payment,
        redemption=principal,
        accrued=payment * elapsed,
        fraction=np.where(is_cetes, schedule.days_between(start, end) / 360, 1 - elapsed),
        periods_per_year=periods_per_year,
        # Banco de México compounds a Bono M's last period like any other.
        is_simple=(count == 1) & ~is_bono,
    )


def matured_error(settlement: object, maturity: object) -> InputError:
    return InputError(
        "The bond has matured: its maturity, {maturity}, is not after the settlement date, "
        "{settlement}. Correct the dates or remove the bond.",
        maturity=str(maturity),
        settlement=str(settlement),
    )


def cetes_coupon_error() -> InputError:
    return InputError("CETES pay no coupon. Set `coupon` to 0, or use the basis bono-m.")


def _frequencies(frequency: ArrayLike) -> Ints:
    given = checks.finite("frequency", frequency)
    is_known = np.asarray((given[..., None] == schedule.FREQUENCIES).any(axis=-1))
    checks.require("frequency", given, is_known, Message("1, 2, 3, 4, 6 or 12 coupons a year"))
    return given.astype(np.int64)


def _bases(basis: ArrayLike) -> Texts:
    given = np.asarray(basis)
    if given.dtype.kind == "U" and set(given.ravel().tolist()) <= set(schedule.BASES):
        return given
    names, positions = np.unique(given.astype(np.str_), return_inverse=True)
    known = [choose("basis", name.removesuffix(".0"), schedule.BASES) for name in names.tolist()]
    return np.asarray(np.array(known, dtype=np.str_)[positions]).reshape(given.shape)
