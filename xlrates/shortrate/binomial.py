"""The lognormal binomial tree of Black, Derman and Toy (1990), fitted by forward induction.

Rates compound annually, and each branch has a chance of one half.
"""

from typing import NamedTuple

import numpy as np

from xlrates import roots
from xlrates.arrays import Floats
from xlrates.errors import InputError, NoSolutionError

_TOLERANCE = 1e-13  # of a price
_HIGHEST_LOG = 600.0


class Tree(NamedTuple):
    """After j rises in n steps, the rate is exp(centres[n] + spacings[n]·(j − n/2))."""

    step: float  # years
    centres: Floats
    spacings: Floats
    state_prices: list[Floats]  # of 1 paid at each node of each step

    def rates(self, n: int) -> Floats:
        return _rates(self.centres[n], self.spacings[n], np.linspace(-n / 2, n / 2, n + 1))

    def price(self, n: int, years: float) -> float:
        """Returns today's price of 1 paid `years` after step n begins, within that step."""
        return float(self.state_prices[n] @ (1 + self.rates(n)) ** -years)


@np.errstate(all="ignore")
def fit_tree(step: float, discounts: Floats, volatilities: Floats, of_yields: bool) -> Tree:
    """`discounts` are those at the end of each step.

    Each volatility is that of the yield to the same date, or else of the step's own short rate.
    """
    count, forwards = discounts.size, np.expm1(-np.diff(np.log(discounts), prepend=0.0) / step)
    if (is_negative := ~(forwards > 0)).any():
        first = int(is_negative.argmax())
        raise InputError(
            "The curve's forward rate from {start:.4g} to {end:.4g} years is {rate:.3%}, but bdt's "
            "rates are lognormal, so none can be zero or negative. Use hull-white.",
            start=first * step,
            end=(first + 1) * step,
            rate=float(forwards[first]),
        )
    centres, spacings = np.log(forwards), 2 * np.sqrt(step) * volatilities
    targets = discounts[:, None]
    if of_yields:
        targets = discounts[0] / 2 * _prices_after_one_step(step, discounts, spacings)
    # Under yield volatilities, the paths that begin with a fall and with a rise are kept apart.
    prices = np.eye(2) * discounts[0] / 2 if of_yields else np.full((1, 2), discounts[0] / 2)
    state_prices, excess = [np.ones(1)], 0.0
    for n in range(1, count):
        state_prices.append(prices.sum(axis=0))
        spacing = spacings[n - 1] if of_yields and n > 1 else spacings[n]
        fitted = _fit_step(step, prices, targets[n], centres[n] + excess, spacing)
        if fitted is None:
            raise _no_tree_error((n + 1) * step, of_yields)
        excess, (centres[n], spacings[n], discounted) = fitted[0] - centres[n], fitted
        prices = np.zeros((len(prices), n + 2))
        prices[:, 1:] = discounted / 2
        prices[:, :-1] += discounted / 2
    return Tree(step, centres, spacings, state_prices)


def _rates(centre: float, spacing: float, places: Floats) -> Floats:
    return np.exp(np.minimum(centre + spacing * places, _HIGHEST_LOG))


def _fit_step(
    step: float, prices: Floats, targets: Floats, centre: float, spacing: float
) -> tuple[float, float, Floats] | None:
    """Returns the step's centre, its spacing and the discounted state prices, or None.

    The spacing is fitted only where there are two targets.
    """
    places = np.arange(prices.shape[1]) - (prices.shape[1] - 1) / 2

    def equation(x: Floats) -> tuple[Floats, Floats]:
        rates = _rates(x[0], x[1], places)
        discounted = prices * (1 + rates) ** -step
        misses = discounted.sum(axis=1) - targets
        slopes = discounted * (step * rates / (1 + rates))
        by_centre, widen = slopes.sum(axis=1), 0.0
        if len(targets) == 2:
            (a, c), (b, d) = by_centre, slopes @ places
            widen = (a * misses[1] - c * misses[0]) / (a * d - b * c)
            rise = (misses[0] - b * widen) / a
        else:
            rise = misses[0] / by_centre[0]
        damping = max(1.0, abs(rise), abs(widen) * np.sqrt(places.size))
        worst = np.abs(misses / targets).max()
        # Where rates are near zero, a step on a miss of rounding's size would be wild.
        return worst, np.array([rise, widen]) / damping if worst > _TOLERANCE else np.zeros(2)

    centre, spacing = roots.newton(equation, [centre, spacing], _TOLERANCE, or_nan=True)
    if not spacing > -1e-7:
        return None
    return centre, max(spacing, 0.0), prices * (1 + _rates(centre, spacing, places)) ** -step


def _prices_after_one_step(step: float, discounts: Floats, log_ratios: Floats) -> Floats:
    """Each bond's price after a fall and after a rise, whose yields differ by that ratio."""
    lives = np.maximum(np.arange(discounts.size), 1)[:, None] * step
    mean = (discounts / discounts[0])[:, None]
    ratios = np.exp(log_ratios[:, None] * [0, 1])

    def equation(lower: Floats) -> tuple[Floats, Floats]:
        prices = (1 + lower * ratios) ** -lives
        misses = prices.mean(axis=1, keepdims=True) - mean
        slopes = (lives * prices * ratios / (1 + lower * ratios)).mean(axis=1, keepdims=True)
        return misses / mean, misses / slopes

    below = (mean ** (-1 / lives) - 1) / ratios[:, 1:]  # from there, Newton cannot overshoot
    prices = (1 + roots.newton(equation, below, _TOLERANCE, or_nan=True) * ratios) ** -lives
    return np.asarray(prices + (mean - prices.mean(axis=1, keepdims=True)))


def _no_tree_error(years: float, of_yields: bool) -> NoSolutionError:
    if of_yields:
        return NoSolutionError(
            "No tree fits the yield and its volatility at {years:.4g} years, given the shorter "
            "ones. Yield volatilities must decline gently with maturity: smooth them, or give the "
            "short rate's volatility.",
            years=years,
        )
    return NoSolutionError(
        "No tree fits the yield at {years:.4g} years with so high a volatility. Check that it is "
        "a decimal, such as 0.2.",
        years=years,
    )
