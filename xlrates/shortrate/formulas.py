"""Yields and forwards of Vasicek (1977) and of Cox, Ingersoll and Ross (1985).

The textbook forms divide by kappa or by sigma², and overflow. These are rearranged so that
nothing cancels and no exponent is positive.
"""

import numpy as np

from xlrates.kernels.portable import Lanes, exp, polynomial, portable
from xlrates.shortrate.decay_integrals import decay_averages

_TINY = 1e-300
# (atanh(s)/s − 1)/s², for s up to 1/3.
_ATANH_TAIL = tuple(1.0 / (2 * n + 3) for n in range(16))


@portable
def vasicek_yield(r0: Lanes, kappa: Lanes, theta: Lanes, sigma: Lanes, years: Lanes) -> Lanes:
    x = kappa * years
    first, second, of_square = decay_averages(x)
    spread = sigma * years
    return r0 * first + theta * (x * second) - 0.5 * spread * spread * of_square


@portable
def vasicek_forward(r0: Lanes, kappa: Lanes, theta: Lanes, sigma: Lanes, years: Lanes) -> Lanes:
    x = kappa * years
    first = decay_averages(x)[0]
    spread = sigma * years * first
    return r0 * exp(-x) + theta * (x * first) - 0.5 * spread * spread


@portable
def vasicek_price(r0: Lanes, kappa: Lanes, theta: Lanes, sigma: Lanes, years: Lanes) -> Lanes:
    return exp(-years * vasicek_yield(r0, kappa, theta, sigma, years))


@portable
def cir_yield(r0: Lanes, kappa: Lanes, theta: Lanes, sigma: Lanes, years: Lanes) -> Lanes:
    gamma = np.sqrt(kappa * kappa + 2.0 * sigma * sigma)
    inverse_sum = 1.0 / (gamma + kappa + _TINY)
    x = gamma * years
    first, second, _ = decay_averages(x)
    u = sigma * sigma * inverse_sum * years * first
    s = u / (2.0 - u)
    log_excess = s + (1.0 + s) * s * s * polynomial(s * s, _ATANH_TAIL)  # −log(1 − u)/u − 1
    level_weight = 2.0 * kappa * inverse_sum * (x * second - first * log_excess)
    return r0 * first / (1.0 - u) + theta * level_weight


@portable
def cir_loading(kappa: Lanes, sigma: Lanes, years: Lanes) -> tuple[Lanes, Lanes]:
    """B in the price A·exp(−B·r), and its derivative by maturity."""
    gamma = np.sqrt(kappa * kappa + 2.0 * sigma * sigma)
    decayed = years * decay_averages(gamma * years)[0]
    growth = 1.0 / (1.0 - sigma * sigma / (gamma + kappa + _TINY) * decayed)
    return decayed * growth, exp(-gamma * years) * growth * growth


@portable
def cir_forward(r0: Lanes, kappa: Lanes, theta: Lanes, sigma: Lanes, years: Lanes) -> Lanes:
    loading, slope = cir_loading(kappa, sigma, years)
    return r0 * slope + kappa * theta * loading


@portable
def cir_price(r0: Lanes, kappa: Lanes, theta: Lanes, sigma: Lanes, years: Lanes) -> Lanes:
    return exp(-years * cir_yield(r0, kappa, theta, sigma, years))
