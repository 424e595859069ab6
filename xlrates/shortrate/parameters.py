"""How a model declares its parameters: each has a check, and a unit of time."""

from dataclasses import field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.messages import Message
from xlrates.shortrate.arguments import Check


def parameter(check: Check, per_time: float = 0, **declaration: Any) -> Any:
    """Declares a row of a model's block. Its unit is 1 / time ** `per_time`."""
    return field(metadata={"check": check, "per_time": per_time}, **declaration)


def speed(**declaration: Any) -> Any:
    """A speed of mean reversion, or another parameter that is per unit of time."""
    return parameter(checks.non_negative, per_time=1, **declaration)


def volatility(**declaration: Any) -> Any:
    """The size of a Brownian shock, which grows with the square root of time."""
    return parameter(checks.non_negative, per_time=0.5, **declaration)


def price_of_risk(per_time: float = 0.5) -> Any:
    """A row such as `lambda`. A positive one raises the risk-neutral drift, and so the yields."""
    return parameter(checks.finite, per_time, default=None, kw_only=True)


def non_negative_rate(argument: str, values: ArrayLike) -> Floats:
    return checks.rate(argument, checks.non_negative(argument, values))


def positive_rate(argument: str, values: ArrayLike) -> Floats:
    return checks.rate(argument, checks.positive(argument, values))


def correlation(argument: str, values: ArrayLike) -> Floats:
    rho = checks.finite(argument, values)
    checks.require(argument, rho, np.abs(rho) <= 1, Message("a correlation, from -1 to 1"))
    return rho
