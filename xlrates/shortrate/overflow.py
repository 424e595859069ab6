"""Checks of what a formula returned, so that overflow never passes for an answer."""

import math

import numpy as np

from xlrates.arrays import Floats
from xlrates.errors import NoSolutionError

_SMALLEST_PRICE = 1e-307


def finite_result(values: Floats) -> Floats:
    if not (math.isfinite(values) if values.ndim == 0 else np.isfinite(values).all()):
        raise overflow_error()
    return values


def usable_price(prices: Floats) -> Floats:
    finite_result(prices)
    if prices.size and (float(prices) if prices.ndim == 0 else prices.min()) < _SMALLEST_PRICE:
        raise NoSolutionError(
            "The price is too small for a number to hold. Check that the maturity is in years, "
            "and is not a date or a count of days."
        )
    return prices


def overflow_error() -> NoSolutionError:
    return NoSolutionError(
        "The result is too large for a number to hold. Check that `sigma` is a decimal (0.01 for "
        "1%) and that times are in years."
    )


def no_option_price_error() -> NoSolutionError:
    return NoSolutionError("The option has no finite price in this model. Check its parameters.")
