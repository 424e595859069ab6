"""Price, duration and convexity at a yield, and the yield at a price.

The coupons are a geometric series, so the cost of a bond does not grow with their number.
Yields broadcast against the bonds: a matrix of scenarios by bonds is fine.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from xlrates import roots
from xlrates.arrays import Bools, Floats
from xlrates.cashflows.regular import CashFlows
from xlrates.errors import NoSolutionError

# Below this the closed forms of `_mean_term` and `_variance_term` lose digits to cancellation.
_SERIES_LIMIT = 0.25
_MEAN_SERIES = (1 / 12, -1 / 720, 1 / 30240, -1 / 1209600, 1 / 47900160)
_VARIANCE_SERIES = (-1 / 12, 1 / 240, -1 / 6048, 1 / 172800, -1 / 5322240)


class Sensitivities(NamedTuple):
    dirty_price: Floats  # per 100
    modified_duration: Floats  # -P'/P, in years
    convexity: Floats  # P''/P, in years squared


def has_price(flows: CashFlows, ytm: Floats) -> Bools:
    """Whether the yield leaves a positive discount factor."""
    return np.asarray(_growth(flows, ytm) > 0)


def dirty_price(flows: CashFlows, ytm: Floats) -> Floats:
    """Per 100, by the rule of Excel's PRICE."""
    growth, x = _checked_growth(flows, ytm)
    with np.errstate(over="ignore", invalid="ignore"):
        last = np.exp((1 - flows.count) * x)
        at_next = flows.coupon * _annuity(flows, x) + flows.redemption * last
        return np.asarray(
            at_next * np.where(flows.is_simple, 1 / growth, np.exp(-flows.fraction * x))
        )


def sensitivities(flows: CashFlows, ytm: Floats) -> Sensitivities:
    """The exact derivatives of `dirty_price`, also in a last period of simple interest."""
    growth, x = _checked_growth(flows, ytm)
    _, coupon_share = _log_value(flows, x)
    last = flows.count - 1
    coupon_mean = _coupon_mean(flows, x)
    coupon_variance = _variance_term(x) - flows.count**2.0 * _variance_term(flows.count * x)
    mean = flows.fraction + last - coupon_share * (last - coupon_mean)
    variance = coupon_share * (coupon_variance + (1 - coupon_share) * (last - coupon_mean) ** 2)
    second = np.where(flows.is_simple, 2 * mean**2, variance + mean * (mean + 1))
    per_period = 1 / (flows.periods_per_year * growth)
    return Sensitivities(dirty_price(flows, ytm), mean * per_period, second * per_period**2)


def yield_at(flows: CashFlows, clean: Floats) -> Floats:
    """The yield at each clean price. Refuses the first price that has none."""
    ytm = solve_yield(flows, clean + flows.accrued)
    if (failed := np.isnan(ytm) | (clean <= 0)).any():
        price, fraction = (
            np.broadcast_to(x, failed.shape)[failed] for x in (clean, flows.fraction)
        )
        raise no_yield_error(float(price[0]), float(fraction[0]))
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
    return np.asarray(
        1 + ytm / flows.periods_per_year * np.where(flows.is_simple, flows.fraction, 1)
    )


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
