"""How far Chen's long rates depend on the way that theta and sigma are derived.

The burn-in of an expanding average and the window of a moving one are conventions, which no data
settle. No standard error allows for them, so the fit is repeated with other usual values.
"""

import contextlib
from collections.abc import Callable, Iterator

import numpy as np

from xlrates.errors import XLRatesError
from xlrates.estimation.chen.factors import Averaging
from xlrates.estimation.results import ShortRateFit
from xlrates.messages import Message
from xlrates.shortrate.dynamics import ThreeFactor

_USUAL_VALUES = {"burn_in": (5, 20, 40), "window": (30, 60, 120)}
_YEARS = 30
_MATERIAL = 0.0025


def convention_warnings(
    refit: Callable[..., ShortRateFit], averaging: Averaging, is_per_period: bool
) -> Iterator[Message]:
    """`refit` takes the settings to change as keywords."""
    option, rates = "burn_in" if averaging.kind == "expanding" else "window", {}
    for value in sorted({*_USUAL_VALUES[option], getattr(averaging, option)}):
        # The history may be too short for the larger values.
        with contextlib.suppress(XLRatesError, np.linalg.LinAlgError, ArithmeticError):
            # An unconstrained estimate may have no long rate.
            rates[value] = _long_rate(refit(constrain=True, **{option: value}), is_per_period)
    if rates and max(rates.values()) - min(rates.values()) > _MATERIAL:
        yield Message(
            "With `{option}` at {values}, the average rate over {years} years runs from {low:.2%} "
            "to {high:.2%}. The history does not settle that choice, so do not rely on long "
            "maturities.",
            option=option,
            values=", ".join(map(str, rates)),
            years=_YEARS,
            low=min(rates.values()),
            high=max(rates.values()),
        )


def _long_rate(fit: ShortRateFit, is_per_period: bool) -> float:
    process = fit.model.dynamics
    assert isinstance(process, ThreeFactor)
    span = _YEARS * (fit.observations_per_year if is_per_period else 1.0)
    return float(process.mean_integral(np.array([span]))[0] / span)
