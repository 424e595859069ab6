"""What bonds with equal coupons on regular dates have left to pay after a settlement date."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Bools, Dates, Floats, Ints, Texts
from xlrates.cashflows.payments import Payments
from xlrates.conventions import schedule
from xlrates.conventions.dates import DAYS_PER_YEAR, to_dates
from xlrates.conventions.schedule import runs
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose


@dataclass(frozen=True, eq=False)
class CashFlows:
    """An element per bond, with amounts per 100 of face.

    At a yield y, with r = y / periods_per_year, payment k = 0 .. count - 1 is discounted by
    (1 + r)^(fraction + k), or by 1 + r * fraction where `is_simple`.
    """

    settlement: Dates
    maturity: Dates
    frequency: Ints
    basis: Texts
    count: Ints  # payments left
    coupon: Floats  # each period's payment
    redemption: Floats
    accrued: Floats
    fraction: Floats  # periods to the next payment; can be 0 or just under, except on basis 1
    periods_per_year: Floats
    is_simple: Bools

    @property
    def life(self) -> Floats:
        """Years to maturity, ACT/365."""
        return schedule.days_between(self.settlement, self.maturity) / DAYS_PER_YEAR

    def take(self, chosen: Ints | Bools | slice) -> "CashFlows":
        return CashFlows(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def payments(self) -> Payments:
        """For a line of bonds. One without a coupon has a single payment."""
        counts = np.where(self.coupon > 0, self.count, 1)
        bond, place, starts = runs(counts)
        back = counts[bond] - 1 - place
        dates = schedule.coupon_date(
            self.maturity[bond], back, self.frequency[bond], self.basis[bond]
        )
        years = schedule.days_between(self.settlement[bond], dates) / DAYS_PER_YEAR
        amounts = self.coupon[bond] + np.where(back == 0, self.redemption[bond], 0.0)
        return Payments(bond, dates, years, amounts, starts)


def cash_flows(
    settlement: ArrayLike,
    maturity: ArrayLike,
    coupon: ArrayLike,
    redemption: ArrayLike = 100.0,
    frequency: ArrayLike = 2,
    basis: ArrayLike = 1,
) -> CashFlows:
    """The arguments broadcast. Bonos M and CETES have their own periods and ignore `frequency`."""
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
