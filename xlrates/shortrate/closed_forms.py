"""Vasicek and CIR prices, yields and forwards. Every argument broadcasts."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.kernels.elementwise import evaluate
from xlrates.kernels.portable import Lanes
from xlrates.shortrate import formulas
from xlrates.shortrate.overflow import finite_result, usable_price


def vasicek_price(
    r0: ArrayLike, kappa: ArrayLike, theta: ArrayLike, sigma: ArrayLike, maturity: ArrayLike
) -> Floats:
    """The price of 1 paid at `maturity`, when dr = κ(θ − r) dt + σ dW."""
    return usable_price(_vasicek(formulas.vasicek_price, r0, kappa, theta, sigma, maturity))


def vasicek_yield(
    r0: ArrayLike, kappa: ArrayLike, theta: ArrayLike, sigma: ArrayLike, maturity: ArrayLike
) -> Floats:
    """The continuously compounded yield."""
    return finite_result(_vasicek(formulas.vasicek_yield, r0, kappa, theta, sigma, maturity))


def vasicek_forward(
    r0: ArrayLike, kappa: ArrayLike, theta: ArrayLike, sigma: ArrayLike, maturity: ArrayLike
) -> Floats:
    """The instantaneous forward rate."""
    return finite_result(_vasicek(formulas.vasicek_forward, r0, kappa, theta, sigma, maturity))


def cir_price(
    r0: ArrayLike, kappa: ArrayLike, theta: ArrayLike, sigma: ArrayLike, maturity: ArrayLike
) -> Floats:
    """The price of 1 paid at `maturity`, when dr = κ(θ − r) dt + σ√r dW."""
    return usable_price(_cir(formulas.cir_price, r0, kappa, theta, sigma, maturity))


def cir_yield(
    r0: ArrayLike, kappa: ArrayLike, theta: ArrayLike, sigma: ArrayLike, maturity: ArrayLike
) -> Floats:
    """The continuously compounded yield."""
    return finite_result(_cir(formulas.cir_yield, r0, kappa, theta, sigma, maturity))


def cir_forward(
    r0: ArrayLike, kappa: ArrayLike, theta: ArrayLike, sigma: ArrayLike, maturity: ArrayLike
) -> Floats:
    """The instantaneous forward rate."""
    return finite_result(_cir(formulas.cir_forward, r0, kappa, theta, sigma, maturity))


def _cir(formula: Callable[..., Lanes], r0: Any, kappa: Any, theta: Any, *others: Any) -> Floats:
    r0, theta = checks.non_negative("r0", r0), checks.non_negative("theta", theta)
    return _vasicek(formula, r0, kappa, theta, *others)


def _vasicek(formula: Callable[..., Lanes], *given: ArrayLike) -> Floats:
    r0, kappa, theta, sigma, maturity = given
    arguments = (
        checks.rate("r0", r0),
        checks.non_negative("kappa", kappa),
        checks.rate("theta", theta),
        checks.non_negative("sigma", sigma),
        checks.non_negative("maturity", maturity),
    )
    require_broadcast(*arguments)
    return evaluate(formula, *arguments)


def require_broadcast(*arguments: Floats) -> None:
    try:
        np.broadcast(*arguments)
    except ValueError:
        raise InputError(
            "The arguments have shapes {shapes}, which do not fit. Use arrays of one size.",
            shapes=", ".join(str(argument.shape) for argument in arguments if argument.ndim),
        ) from None
