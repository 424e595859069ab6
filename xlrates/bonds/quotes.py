"""From a quoted yield to a clean price, and back. Every argument broadcasts."""

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.cashflows import pricing
from xlrates.cashflows.labels import paired_axes
from xlrates.cashflows.regular import regular_flows
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError

CETES_FACE = 10.0


@entry_point
def bond_price(
    settlement: ArrayLike,
    maturity: ArrayLike,
    coupon: ArrayLike,
    ytm: ArrayLike,
    redemption: ArrayLike = 100.0,
    frequency: ArrayLike = 2,
    basis: ArrayLike = 1,
) -> Floats:
    """A bond's clean price at a yield, by the rule of Excel's PRICE, and at negative yields too.

    With N payments left, w periods until the first, and r = ytm / frequency, the price is the sum
    of payment_k / (1 + r)^(w + k) for k from 0 to N - 1, less the accrued interest. The last
    period is discounted at simple interest, except on the basis "bono-m".

    The arguments broadcast. Series must have the same index, and the result is in its order.

    Parameters
    ----------
    settlement, maturity : date or array of dates
        The day on which the buyer pays, and the day on which the bond is repaid.
    coupon : float or array
        The annual coupon rate, as a decimal.
    ytm : float or array
        The annual yield to maturity, as a decimal, compounded as often as the coupon is paid.
    redemption : float or array
        What is repaid per 100 of face.
    frequency : int or array
        The coupons in a year: 1, 2, 3, 4, 6 or 12.
    basis : int, str or array
        The day count: 0 for US 30/360, 1 for actual/actual, 2 for actual/360, 3 for actual/365,
        4 for European 30/360, "bono-m" or "cetes".

    Returns
    -------
    array
        The clean price per 100 of face.

    Examples
    --------
    >>> from xlrates import bonds
    >>> bonds.bond_price("2023-12-18", "2024-08-31", 0.0125, [0.05209, 0.04]).round(4).tolist()
    [97.3088, 98.1172]
    """
    paired_axes(**locals())
    flows = regular_flows(settlement, maturity, coupon, redemption, frequency, basis)
    return pricing.price_at(flows, checks.finite("ytm", ytm)) - flows.accrued


@entry_point
def bond_yield(
    settlement: ArrayLike,
    maturity: ArrayLike,
    coupon: ArrayLike,
    price: ArrayLike,
    redemption: ArrayLike = 100.0,
    frequency: ArrayLike = 2,
    basis: ArrayLike = 1,
) -> Floats:
    """A bond's yield to maturity at a clean price: the inverse of `bond_price`.

    The arguments broadcast. Series must have the same index, and the result is in its order.

    Parameters
    ----------
    settlement, maturity : date or array of dates
        The day on which the buyer pays, and the day on which the bond is repaid.
    coupon : float or array
        The annual coupon rate, as a decimal.
    price : float or array
        The clean price per 100 of face.
    redemption : float or array
        What is repaid per 100 of face.
    frequency : int or array
        The coupons in a year: 1, 2, 3, 4, 6 or 12.
    basis : int, str or array
        The day count: 0 for US 30/360, 1 for actual/actual, 2 for actual/360, 3 for actual/365,
        4 for European 30/360, "bono-m" or "cetes".

    Returns
    -------
    array
        The annual yield, as a decimal, compounded as often as the coupon is paid.

    Examples
    --------
    >>> from xlrates import bonds
    >>> round(float(bonds.bond_yield("2018-04-25", "2031-08-15", 0.09, 58.4, basis=0)), 6)
    0.169608
    """
    paired_axes(**locals())
    flows = regular_flows(settlement, maturity, coupon, redemption, frequency, basis)
    return pricing.yield_at(flows, checks.finite("price", price))


@entry_point
def cetes_price(ytm: ArrayLike, days: ArrayLike) -> Floats:
    """The price of a Mexican Treasury bill (CETES): 10 / (1 + ytm * days / 360).

    Parameters
    ----------
    ytm : float or array
        The annual yield at simple interest, as a decimal.
    days : float or array
        The days to maturity.

    Returns
    -------
    array
        The price in pesos, for a face of 10.
    """
    paired_axes(ytm=ytm, days=days)
    rate = checks.finite("ytm", ytm)
    with np.errstate(over="ignore"):
        growth = 1 + rate * (checks.non_negative("days", days) / 360)
    if (failed := growth <= 0).any():
        raise pricing.no_price_error(float(np.broadcast_to(rate, failed.shape)[failed][0]))
    return CETES_FACE / growth


@entry_point
def cetes_yield(price: ArrayLike, days: ArrayLike) -> Floats:
    """The yield of a Mexican Treasury bill (CETES): (10 / price - 1) * 360 / days.

    Parameters
    ----------
    price : float or array
        The price in pesos, for a face of 10.
    days : float or array
        The days to maturity.

    Returns
    -------
    array
        The annual yield at simple interest, as a decimal.
    """
    paired_axes(price=price, days=days)
    paid = checks.finite("price", price)
    if (paid >= 2 * CETES_FACE).any():
        raise InputError(
            "`price` is {price:.10g}, but CETES have a face of 10. Divide a price per 100 by 10.",
            price=float(paid.max()),
        )
    if (paid <= 0).any():
        raise NoSolutionError(
            "No yield gives the price {price:.10g}. Give a price above zero, for a face of 10.",
            price=float(paid.min()),
        )
    with np.errstate(over="ignore"):
        return (CETES_FACE - paid) / paid * 360 / checks.positive("days", days)
