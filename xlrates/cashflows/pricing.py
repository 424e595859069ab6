"""Price, duration and convexity at a yield, and the yield at a price.

The coupons are a geometric series, so the cost of a bond does not grow with their number.
Yields broadcast against the bonds: a matrix of scenarios by bonds is fine.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from xlrates import checks, roots
from xlrates.arrays import Bools, Floats
from xlrates.cashflows.labels import paired_axes, table_by_bond
from xlrates.cashflows.regular import CashFlows
from xlrates.entry_points import entry_point
from xlrates.errors import NoSolutionError
from xlrates.results import Result
from xlrates.tables import Table

# Below this the closed forms of `_mean_term` and `_variance_term` lose digits to cancellation.
_SERIES_LIMIT = 0.25
_MEAN_SERIES = (1 / 12, -1 / 720, 1 / 30240, -1 / 1209600, 1 / 47900160)
_VARIANCE_SERIES = (-1 / 12, 1 / 240, -1 / 6048, 1 / 172800, -1 / 5322240)


class _Fields(NamedTuple):
    dirty_price: Floats
    modified_duration: Floats
    convexity: Floats


class Sensitivities(Result, _Fields):
    """Bonds' dirty price P at a yield y, and its first two derivatives by that yield.

    It unpacks as a tuple of its three arrays. `to_frame()` has a row for each bond, or for each
    scenario and bond.

    Attributes
    ----------
    dirty_price : array
        The price with accrued interest, per 100 of face.
    modified_duration : array
        -P'(y) / P, in years.
    convexity : array
        P''(y) / P, in years squared.
    """

    _axes: Sequence[Any] = ()  # the labels of the pandas arguments

    def as_table(self) -> Table:
        return table_by_bond(self._asdict(), self._axes)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        if (count := np.size(self.dirty_price)) == 1:
            return ((name, np.asarray(each).item()) for name, each in self._asdict().items())
        return iter([("prices", count)])


@entry_point
def dirty_price(flows: CashFlows, ytm: ArrayLike) -> Floats:
    """Bonds' prices with accrued interest at a yield, by the rule of Excel's PRICE.

    With r = ytm / periods_per_year, the price is the sum of payment_k / (1 + r)^(fraction + k),
    for k from 0. A last period is discounted at simple interest, except on the basis "bono-m".

    Parameters
    ----------
    flows : CashFlows
        The bonds, from `cash_flows`.
    ytm : float, array, Series or DataFrame
        The annual yields, as decimals, compounded as often as the coupon is paid. A matrix has a
        row for each scenario and a column for each bond. Any labels must be those of the bonds.

    Returns
    -------
    array
        The dirty prices per 100 of face. Subtract `flows.accrued` for the clean prices.

    Examples
    --------
    >>> from xlrates import bonds
    >>> flows = bonds.cash_flows("2025-01-15", "2030-01-15", 0.05)
    >>> bonds.dirty_price(flows, [0.04, 0.05]).round(4).tolist()
    [104.4913, 100.0]
    """
    _axes_of(flows, ytm)
    return price_at(flows, checks.finite("ytm", ytm))


@entry_point
def sensitivities(flows: CashFlows, ytm: ArrayLike) -> Sensitivities:
    """Bonds' dirty price P at a yield, their modified duration -P'/P and their convexity P''/P.

    The derivatives are those of `dirty_price`, and are exact in a last period of simple interest
    too.

    Parameters
    ----------
    flows : CashFlows
        The bonds, from `cash_flows`.
    ytm : float, array, Series or DataFrame
        The annual yields, as decimals, in any form that `dirty_price` takes.

    Returns
    -------
    Sensitivities
        The prices per 100 of face, the durations in years and the convexities in years squared.

    Examples
    --------
    >>> from xlrates import bonds
    >>> flows = bonds.cash_flows("2025-01-15", "2030-01-15", 0.05)
    >>> round(float(bonds.sensitivities(flows, 0.05).modified_duration), 4)
    4.376
    """
    axes = _axes_of(flows, ytm)
    result = sensitivities_at(flows, checks.finite("ytm", ytm))
    result._axes = axes
    return result


def _axes_of(flows: CashFlows, ytm: ArrayLike) -> Sequence[Any]:
    bonds = flows.coupon if flows._labels is None else flows._labels.to_series()
    return paired_axes(flows=bonds, ytm=ytm)


def has_price(flows: CashFlows, ytm: Floats) -> Bools:
    """Whether the yield leaves a positive discount factor."""
    return np.asarray(_growth(flows, ytm) > 0)


def price_at(flows: CashFlows, ytm: Floats) -> Floats:
    """`dirty_price` for the engine, whose arrays need no checks."""
    growth, x = _checked_growth(flows, ytm)
    with np.errstate(over="ignore", invalid="ignore"):
        last = np.exp((1 - flows.count) * x)
        at_next = flows.coupon * _annuity(flows, x) + flows.redemption * last
        to_next = np.where(flows.is_simple, 1 / growth, np.exp(-flows.fraction * x))
        return np.asarray(at_next * to_next)


def sensitivities_at(flows: CashFlows, ytm: Floats) -> Sensitivities:
    """`sensitivities` for the engine, whose arrays need no checks."""
    growth, x = _checked_growth(flows, ytm)
    _, coupon_share = _log_value(flows, x)
    last = flows.count - 1
    coupon_mean = _coupon_mean(flows, x)
    coupon_variance = _variance_term(x) - flows.count**2.0 * _variance_term(flows.count * x)
    mean = flows.fraction + last - coupon_share * (last - coupon_mean)
    variance = coupon_share * (coupon_variance + (1 - coupon_share) * (last - coupon_mean) ** 2)
    second = np.where(flows.is_simple, 2 * mean**2, variance + mean * (mean + 1))
    per_period = 1 / (flows.periods_per_year * growth)
    return Sensitivities(price_at(flows, ytm), mean * per_period, second * per_period**2)


def yield_at(flows: CashFlows, clean: Floats) -> Floats:
    """The yield at each clean price. Refuses the first price that has none."""
    ytm = solve_yield(flows, clean + flows.accrued)
    if (failed := np.isnan(ytm) | (clean <= 0)).any():
        price, fraction, _ = np.broadcast_arrays(clean, flows.fraction, failed)
        raise no_yield_error(float(price[failed][0]), float(fraction[failed][0]))
    return ytm


def solve_yield(flows: CashFlows, dirty: Floats) -> Floats:
    """The yield at each dirty price, and NaN where there is none."""
    with np.errstate(all="ignore"):
        simple = ((flows.coupon + flows.redemption) / dirty - 1) / flows.fraction
        compound = np.expm1(_solve_log_growth(flows, np.log(dirty)))
        ytm = flows.periods_per_year * np.where(flows.is_simple, simple, compound)
        return np.where((dirty > 0) & np.isfinite(ytm) & has_price(flows, ytm), ytm, np.nan)


def no_price_error(ytm: float) -> NoSolutionError:
    return NoSolutionError(
        "A yield of {ytm:.6g} makes a discount factor zero or negative, so it gives no price. "
        "Rates are decimals: check the yield.",
        ytm=ytm,
    )


def no_yield_error(price: float, fraction: float) -> NoSolutionError:
    if price > 0 and fraction == 0:
        return NoSolutionError(
            "On this basis no days are left to the next payment, so no yield gives the price "
            "{price:.10g}. Use basis 1.",
            price=price,
        )
    return NoSolutionError(
        "No yield gives the price {price:.10g}. Give a clean price above zero, per 100 of face.",
        price=price,
    )


def _solve_log_growth(flows: CashFlows, log_dirty: Floats) -> Floats:
    """The log of the price is convex in x, so Newton's steps need no bracket."""
    last = flows.count - 1

    def equation(x: Floats) -> tuple[Floats, Floats]:
        log_value, coupon_share = _log_value(flows, x)
        gap = log_value - flows.fraction * x - log_dirty
        mean = flows.fraction + last - coupon_share * (last - _coupon_mean(flows, x))
        # A negative `fraction` gives the price a minimum, past which the mean turns negative.
        return gap, np.where(mean > 0, gap / mean, np.nan)

    start = np.zeros(np.broadcast_shapes(flows.count.shape, np.shape(log_dirty)))
    return roots.newton(equation, start, 1e-11, or_nan=True)


def _growth(flows: CashFlows, ytm: Floats) -> Floats:
    periods = np.where(flows.is_simple, flows.fraction, 1)
    return np.asarray(1 + ytm / flows.periods_per_year * periods)


def _checked_growth(flows: CashFlows, ytm: Floats) -> tuple[Floats, Floats]:
    """One period's growth, and its log x (0 under simple interest)."""
    growth = _growth(flows, ytm)
    if not (growth > 0).all():
        raise no_price_error(float(np.broadcast_to(ytm, growth.shape)[~(growth > 0)].flat[0]))
    return growth, np.log1p(np.where(flows.is_simple, 0.0, ytm / flows.periods_per_year))


def _annuity(flows: CashFlows, x: Floats) -> Floats:
    """The sum of exp(-kx) over the payments, k from 0."""
    x = np.where(np.abs(x) < 1e-100, 1e-100, x)
    return np.asarray(np.expm1(-flows.count * x) / np.expm1(-x))


def _log_value(flows: CashFlows, x: Floats) -> tuple[Floats, Floats]:
    """The log of the value on the next coupon date, and the coupons' share of that value."""
    log_last = (1 - flows.count) * x
    with np.errstate(divide="ignore"):
        coupons = np.log(flows.coupon * _annuity(flows, np.abs(x))) + np.maximum(log_last, 0)
    total = np.logaddexp(coupons, np.log(flows.redemption) + log_last)
    return total, np.exp(coupons - total)


def _coupon_mean(flows: CashFlows, x: Floats) -> Floats:
    """The mean of k, weighted by exp(-kx)."""
    return _mean_term(x) - flows.count * _mean_term(flows.count * x)


def _mean_term(z: Floats) -> Floats:
    """1/(exp(z) - 1) - 1/z."""
    with np.errstate(all="ignore"):
        series = z * polyval(z * z, _MEAN_SERIES) - 0.5
        return np.where(np.abs(z) < _SERIES_LIMIT, series, 1 / np.expm1(z) - 1 / z)


def _variance_term(z: Floats) -> Floats:
    """Minus the derivative of `_mean_term`."""
    with np.errstate(all="ignore"):
        closed = 0.25 / np.sinh(z / 2) ** 2 - 1 / z**2
        return np.where(np.abs(z) < _SERIES_LIMIT, polyval(z * z, _VARIANCE_SERIES), closed)
