"""Zero rates that reprice coupon bonds, linear between maturities and flat outside."""

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, roots
from xlrates.arrays import Floats
from xlrates.errors import InputError, NoSolutionError

PAR_PERIOD = 0.5  # years between a par bond's coupons
LONGEST_TENOR = 1000.0


def par_to_zero(tenors: ArrayLike, par_yields: ArrayLike) -> Floats:
    """Continuous zero rates at the same ascending tenors, for each curve along the last axis.

    A par bond pays half its yield every half year back from maturity, with a short first
    coupon. So a tenor of six months or less quotes simple interest.
    """
    years = checks.positive("tenors", tenors)
    given = checks.finite("par_yields", par_yields)
    is_line = years.ndim == 1 and given.shape[-1:] == years.shape and years.size > 0
    if not is_line or (np.diff(years) <= 0).any() or years[-1] > LONGEST_TENOR:
        raise InputError("tenors must ascend, up to 1,000 years, with one par yield for each.")
    yields = given.reshape(-1, years.size)
    zeros = np.empty_like(yields)
    for known, tenor in enumerate(years):
        count = max(1, int(np.ceil(tenor / PAR_PERIOD - 1e-9)))
        times = tenor - PAR_PERIOD * np.arange(count)[::-1]
        amounts = yields[:, known, None] * np.diff(times, prepend=0.0)
        amounts[:, -1] += 1
        zeros[:, known] = next_zero_rate(years[: known + 1], zeros[:, :known], times, amounts, 1.0)
        if np.isnan(zeros[:, known]).any():
            raise NoSolutionError(
                "No zero rate prices the {tenor:.6g}-year par bond, given the shorter ones. Check "
                "that yield and its units.",
                tenor=float(tenor),
            )
    return zeros.reshape(given.shape)


def next_zero_rate(
    tenors: Floats, known: Floats, times: Floats, amounts: Floats, price: float
) -> Floats:
    """The rate at the last tenor that makes the payments worth `price`; NaN where none does.

    `known` has a row per curve and the rates of the earlier tenors; `amounts` a row per curve.
    """
    position = np.interp(times, tenors, np.arange(tenors.size))
    lower = position.astype(np.intp)
    padded = np.pad(known, ((0, 0), (0, 2)))
    fixed = padded[:, lower] + (position - lower) * (padded[:, lower + 1] - padded[:, lower])
    exposure = times * np.maximum(position - (tenors.size - 2), 0.0)
    is_open = exposure > 0
    exposure = exposure[is_open]
    with np.errstate(all="ignore"):
        values = amounts * np.exp(-fixed * times)
        target = price - values[:, ~is_open].sum(axis=1)
        values = values[:, is_open]

    def equation(rate: Floats) -> tuple[Floats, Floats]:
        discounted = values * np.exp(-rate[:, None] * exposure)
        total = discounted.sum(axis=1)
        gap = np.log(total / target)
        return gap, gap * total / (discounted @ exposure)

    return roots.newton(equation, padded[:, tenors.size - 2], 1e-11, or_nan=True)


def par_grid_discounts(par_yields: Floats) -> Floats:
    """Discount factors from par yields at 0.5, 1, 1.5 ... years, for as long as they exist."""
    discounts: list[float] = []
    annuity = 0.0
    for coupon in (par_yields * PAR_PERIOD).tolist():
        if coupon <= -1 or not 0 < (discount := (1 - coupon * annuity) / (1 + coupon)) < np.inf:
            break
        discounts.append(discount)
        annuity += discount
    return np.array(discounts)
