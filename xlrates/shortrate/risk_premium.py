"""How a price of risk changes a drift of the form speed·(level − x).

The signs are those of Vasicek (1977) and of Pérez Sicairos (2007), section 1.4.
"""

import math

from xlrates.errors import InputError

_SLOWEST = 1e-13  # stands for a speed of zero, which leaves no level to carry the drift


def raised(speed: float, level: float, premium: float) -> tuple[float, float]:
    """Returns the speed and the level that the drift has once `premium` is added to it."""
    slow = max(speed, _SLOWEST)
    return slow, (speed * level + premium) / slow


def slowed(
    row: str, speed: float, level: float, price: float | None, sigma: float
) -> tuple[float, float]:
    """Returns the speed and the level that the drift has once price·sigma·x is added to it."""
    if (price or 0.0) > largest_price(speed, sigma) * (1 + 1e-9):
        raise InputError(
            "{argument} is {value:.6g}, which leaves no mean reversion in prices. Use {most:.6g} "
            "or less.",
            argument=row,
            value=price,
            most=largest_price(speed, sigma),
        )
    slow = max(speed - (price or 0.0) * sigma, _SLOWEST)
    return slow, speed * level / slow


def largest_price(speed: float, sigma: float) -> float:
    return speed / sigma if sigma else math.inf
