"""Vasicek and CIR prices, yields and forwards. Every argument broadcasts."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.entry_points import entry_point
from xlrates.kernels.elementwise import evaluate
from xlrates.kernels.portable import Lanes
from xlrates.shortrate import formulas
from xlrates.shortrate.arguments import Times, require_broadcast, require_same_labels, to_years
from xlrates.shortrate.overflow import finite_result, usable_price


@entry_point
def vasicek_price(
    r0: ArrayLike, kappa: ArrayLike, theta: ArrayLike, sigma: ArrayLike, maturity: Times
) -> Floats:
    """The price of a zero-coupon bond that pays 1 in the model of Vasicek (1977).

    The short rate follows dr = κ(θ − r) dt + σ dW. The arguments broadcast as arrays do, and
    those that are Series must have the same index.

    Parameters
    ----------
    r0, theta
        Today's short rate and the level θ to which it reverts, as decimals.
    kappa
        The speed κ of mean reversion, per year. Zero or more.
    sigma
        The volatility σ, per year, such as 0.01. Zero or more.
    maturity
        The time T to maturity: years, or tenors such as "28d" or "5Y".

    Returns
    -------
    ndarray
        The price per unit of face, P(T) = A(T)·exp(−B(T)·r0).

    Examples
    --------
    >>> from xlrates import shortrate
    >>> print(shortrate.vasicek_price(0.05, 0.3, 0.06, 0.01, "5Y").round(6))
    0.760846
    """
    return usable_price(_vasicek(formulas.vasicek_price, r0, kappa, theta, sigma, maturity))


@entry_point
def vasicek_yield(
    r0: ArrayLike, kappa: ArrayLike, theta: ArrayLike, sigma: ArrayLike, maturity: Times
) -> Floats:
    """The zero-coupon yield in the model of Vasicek (1977).

    The short rate follows dr = κ(θ − r) dt + σ dW. The arguments broadcast as arrays do, and
    those that are Series must have the same index.

    Parameters
    ----------
    r0, theta
        Today's short rate and the level θ to which it reverts, as decimals.
    kappa
        The speed κ of mean reversion, per year. Zero or more.
    sigma
        The volatility σ, per year, such as 0.01. Zero or more.
    maturity
        The time T to maturity: years, or tenors such as "28d" or "5Y".

    Returns
    -------
    ndarray
        The continuously compounded yield as a decimal, −log P(T) / T.

    Examples
    --------
    >>> from xlrates import shortrate
    >>> print(shortrate.vasicek_yield(0.05, 0.3, 0.06, 0.01, "5Y").round(6))
    0.054665
    """
    return finite_result(_vasicek(formulas.vasicek_yield, r0, kappa, theta, sigma, maturity))


@entry_point
def vasicek_forward(
    r0: ArrayLike, kappa: ArrayLike, theta: ArrayLike, sigma: ArrayLike, maturity: Times
) -> Floats:
    """The instantaneous forward rate in the model of Vasicek (1977).

    The short rate follows dr = κ(θ − r) dt + σ dW. The arguments broadcast as arrays do, and
    those that are Series must have the same index.

    Parameters
    ----------
    r0, theta
        Today's short rate and the level θ to which it reverts, as decimals.
    kappa
        The speed κ of mean reversion, per year. Zero or more.
    sigma
        The volatility σ, per year, such as 0.01. Zero or more.
    maturity
        The time T to maturity: years, or tenors such as "28d" or "5Y".

    Returns
    -------
    ndarray
        The forward rate as a decimal, −d log P(T) / dT.

    Examples
    --------
    >>> from xlrates import shortrate
    >>> print(shortrate.vasicek_forward(0.05, 0.3, 0.06, 0.01, "5Y").round(6))
    0.057433
    """
    return finite_result(_vasicek(formulas.vasicek_forward, r0, kappa, theta, sigma, maturity))


@entry_point
def cir_price(
    r0: ArrayLike, kappa: ArrayLike, theta: ArrayLike, sigma: ArrayLike, maturity: Times
) -> Floats:
    """The price of a zero-coupon bond in the model of Cox, Ingersoll and Ross (1985).

    The short rate follows dr = κ(θ − r) dt + σ√r dW. The arguments broadcast as arrays do, and
    those that are Series must have the same index.

    Parameters
    ----------
    r0, theta
        Today's short rate and the level θ to which it reverts, as decimals. Zero or more.
    kappa
        The speed κ of mean reversion, per year. Zero or more.
    sigma
        The volatility σ, per year, such as 0.08. Zero or more.
    maturity
        The time T to maturity: years, or tenors such as "28d" or "5Y".

    Returns
    -------
    ndarray
        The price per unit of face, P(T) = A(T)·exp(−B(T)·r0).

    Examples
    --------
    >>> from xlrates import shortrate
    >>> print(shortrate.cir_price(0.05, 0.3, 0.06, 0.08, "5Y").round(6))
    0.762249
    """
    return usable_price(_cir(formulas.cir_price, r0, kappa, theta, sigma, maturity))


@entry_point
def cir_yield(
    r0: ArrayLike, kappa: ArrayLike, theta: ArrayLike, sigma: ArrayLike, maturity: Times
) -> Floats:
    """The zero-coupon yield in the model of Cox, Ingersoll and Ross (1985).

    The short rate follows dr = κ(θ − r) dt + σ√r dW. The arguments broadcast as arrays do, and
    those that are Series must have the same index.

    Parameters
    ----------
    r0, theta
        Today's short rate and the level θ to which it reverts, as decimals. Zero or more.
    kappa
        The speed κ of mean reversion, per year. Zero or more.
    sigma
        The volatility σ, per year, such as 0.08. Zero or more.
    maturity
        The time T to maturity: years, or tenors such as "28d" or "5Y".

    Returns
    -------
    ndarray
        The continuously compounded yield as a decimal, −log P(T) / T.

    Examples
    --------
    >>> from xlrates import shortrate
    >>> print(shortrate.cir_yield(0.05, 0.3, 0.06, 0.08, "5Y").round(6))
    0.054296
    """
    return finite_result(_cir(formulas.cir_yield, r0, kappa, theta, sigma, maturity))


@entry_point
def cir_forward(
    r0: ArrayLike, kappa: ArrayLike, theta: ArrayLike, sigma: ArrayLike, maturity: Times
) -> Floats:
    """The instantaneous forward rate in the model of Cox, Ingersoll and Ross (1985).

    The short rate follows dr = κ(θ − r) dt + σ√r dW. The arguments broadcast as arrays do, and
    those that are Series must have the same index.

    Parameters
    ----------
    r0, theta
        Today's short rate and the level θ to which it reverts, as decimals. Zero or more.
    kappa
        The speed κ of mean reversion, per year. Zero or more.
    sigma
        The volatility σ, per year, such as 0.08. Zero or more.
    maturity
        The time T to maturity: years, or tenors such as "28d" or "5Y".

    Returns
    -------
    ndarray
        The forward rate as a decimal, −d log P(T) / dT.

    Examples
    --------
    >>> from xlrates import shortrate
    >>> print(shortrate.cir_forward(0.05, 0.3, 0.06, 0.08, "5Y").round(6))
    0.056625
    """
    return finite_result(_cir(formulas.cir_forward, r0, kappa, theta, sigma, maturity))


def _cir(formula: Callable[..., Lanes], *given: Any) -> Floats:
    checks.non_negative("r0", given[0])
    checks.non_negative("theta", given[2])
    return _vasicek(formula, *given)


def _vasicek(formula: Callable[..., Lanes], *given: Any) -> Floats:
    r0, kappa, theta, sigma, maturity = given
    arguments = (
        checks.rate("r0", r0),
        checks.non_negative("kappa", kappa),
        checks.rate("theta", theta),
        checks.non_negative("sigma", sigma),
        to_years("maturity", maturity),
    )
    if set(map(type, given)) - {float, int}:  # plain numbers have no shape and no labels
        require_broadcast(*arguments)
        require_same_labels(*given)
    return evaluate(formula, *arguments)
