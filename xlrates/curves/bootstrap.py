"""Zero rates that reprice coupon bonds, linear between maturities and flat outside."""

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, roots
from xlrates.arrays import Floats
from xlrates.curves.inputs import refuse_other_tenors, to_years
from xlrates.curves.par_rates import PAR_PERIOD, par_bond
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError

LONGEST_TENOR = 1000.0


@entry_point
def par_to_zero(tenors: ArrayLike, par_yields: ArrayLike) -> Floats:
    """Bootstraps continuous zero rates from par yields.

    A par bond pays half its yield every half year back from maturity, with a short first coupon,
    so a tenor of six months or less quotes simple interest. Each zero rate z is chosen so that
    sum(payment * exp(-z(t) t)) = 1, with z linear between tenors and flat before the first.

    Parameters
    ----------
    tenors : array_like
        In ascending order: years, or text such as "6M".
    par_yields : array_like
        Decimals, with the tenors along the last axis. A table has a row for each curve.

    Returns
    -------
    ndarray
        The zero rates at the same tenors, as decimals, in the shape of `par_yields`.

    Examples
    --------
    >>> from xlrates import curves
    >>> curves.par_to_zero(["6M", "2Y", "10Y"], [0.04, 0.045, 0.05]).round(4).tolist()
    [0.0396, 0.0446, 0.05]
    """
    years = checks.positive("tenors", to_years("tenors", tenors))
    refuse_other_tenors(("tenors", "par_yields"), tenors, par_yields)
    given = checks.finite("par_yields", par_yields)
    has_one_each = years.ndim == 1 and given.shape[-1:] == years.shape and years.size > 0
    if not has_one_each or (np.diff(years) <= 0).any() or years[-1] > LONGEST_TENOR:
        raise InputError("`tenors` must ascend, up to 1,000 years, with one par yield for each.")
    yields = given.reshape(-1, years.size)
    zeros = np.empty_like(yields)
    for column, tenor in enumerate(years):
        bond = par_bond(tenor)
        amounts = yields[:, column, None] * bond.accruals
        amounts[:, -1] += 1
        zeros[:, column] = next_zero_rate(years, zeros[:, :column], bond.paid, amounts, 1.0)
        if np.isnan(zeros[:, column]).any():
            raise NoSolutionError(
                "No zero rate prices the {tenor:.6g}-year par bond, given the shorter ones. Check "
                "that yield and its units.",
                tenor=float(tenor),
            )
    return zeros.reshape(given.shape)


def next_zero_rate(
    tenors: Floats, known: Floats, times: Floats, amounts: Floats, price: float
) -> Floats:
    """The rate at the next tenor that makes the payments worth `price`; NaN where none does.

    `known` has a row per curve and the rates of the earlier tenors; `amounts` a row per curve.
    """
    count = known.shape[1]
    position = np.interp(times, tenors[: count + 1], np.arange(count + 1))
    lower = position.astype(np.intp)
    padded = np.pad(known, ((0, 0), (0, 2)))
    fixed = padded[:, lower] + (position - lower) * (padded[:, lower + 1] - padded[:, lower])
    exposure = times * np.maximum(position - (count - 1), 0.0)
    depends_on_rate = exposure > 0
    exposure = exposure[depends_on_rate]
    with np.errstate(all="ignore"):
        values = amounts * np.exp(-fixed * times)
        target = price - values[:, ~depends_on_rate].sum(axis=1)
        values = values[:, depends_on_rate]

    def equation(rate: Floats) -> tuple[Floats, Floats]:
        discounted = values * np.exp(-rate[:, None] * exposure)
        total = discounted.sum(axis=1)
        gap = np.log(total / target)
        return gap, gap * total / (discounted @ exposure)

    return roots.newton(equation, padded[:, count - 1], 1e-11, or_nan=True)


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
