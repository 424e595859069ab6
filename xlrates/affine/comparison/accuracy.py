"""The test of equal forecast accuracy of Diebold and Mariano (1995)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates.names import choose

ALTERNATIVES = ("two-sided", "less", "greater")
LOSSES = ("squared", "absolute")
WEIGHTS = ("rectangular", "bartlett", "cosine")
FEWEST_ERRORS = 3


@dataclass(frozen=True)
class AccuracyTest:
    statistic: float  # negative when the first forecast is the more accurate
    p_value: float
    observations: int
    weights: str  # those used for the autocovariances
    warnings: tuple[str, ...] = ()


def diebold_mariano(
    errors1: ArrayLike,
    errors2: ArrayLike,
    horizon: int = 1,
    *,
    alternative: str = "two-sided",
    loss: str = "squared",
    correction: bool = True,
    weights: str = "rectangular",
) -> AccuracyTest:
    """The alternative `less` is that the first forecast has the smaller expected loss.

    `correction` is that of Harvey, Leybourne and Newbold (1997): it scales the statistic by
    sqrt((n + 1 - 2h + h(h - 1)/n) / n) and takes Student's t in place of the normal law.
    With `weights="cosine"` the variance is that of Lazarus, Lewis, Stock and Watson (2018), which
    has its own Student's t, and keeps the test's size when the forecasts overlap much.
    """
    from scipy import special

    alternative = choose("alternative", alternative, ALTERNATIVES)
    weights = choose("weights", weights, WEIGHTS)
    gaps = _loss_gaps(errors1, errors2, choose("loss", loss, LOSSES))
    count = len(gaps)
    horizon = checks.whole("horizon", horizon, 1, count - 1)
    if weights == "cosine":
        if not correction:
            raise InputError(
                "weights=cosine has its own Student's t, so it needs no correction=false. Remove "
                "one of the two options."
            )
        statistic, degrees = _cosine_statistic(gaps, horizon)
        p_value = _p_value(partial(special.stdtr, degrees), statistic, alternative)
        return AccuracyTest(statistic, p_value, count, weights)
    variance, warnings = _long_run_variance(gaps, horizon, weights), []
    if variance <= 1e-12 * gaps.var():
        variance, weights = _long_run_variance(gaps, horizon, "bartlett"), "bartlett"
        warnings.append(
            Message(
                "The variance was not positive with rectangular weights, so Bartlett weights "
                "were used."
            )
        )
    statistic = float(gaps.mean()) / math.sqrt(variance / count)
    if correction:
        statistic *= math.sqrt((count + 1 - 2 * horizon + horizon * (horizon - 1) / count) / count)
    law = partial(special.stdtr, count - 1) if correction else special.ndtr
    return AccuracyTest(
        statistic, _p_value(law, statistic, alternative), count, weights, tuple(warnings)
    )


def _p_value(cdf: Callable[[float], float], statistic: float, alternative: str) -> float:
    tail = {"less": statistic, "greater": -statistic, "two-sided": -abs(statistic)}[alternative]
    return (2 if alternative == "two-sided" else 1) * float(cdf(tail))


def _cosine_statistic(gaps: Floats, horizon: int) -> tuple[float, int]:
    """The variance of the slowest cycles, each of which is longer than the forecasts' overlap."""
    from scipy.fft import dct

    count = len(gaps)
    cycles = max(1, int(min(0.4 * count ** (2 / 3), 0.8 * count / horizon)))
    variance = float(np.mean(dct(gaps, norm="ortho")[1 : cycles + 1] ** 2))
    if variance <= 1e-12 * gaps.var():
        raise NoSolutionError(
            "The difference of the losses has no slow variation, so cosine weights give no "
            "variance. Use weights=bartlett."
        )
    return float(gaps.mean()) / math.sqrt(variance / count), cycles


def _loss_gaps(errors1: ArrayLike, errors2: ArrayLike, loss: str) -> Floats:
    """In units of the largest loss, which the statistic does not depend on."""
    first, second = checks.finite("errors1", errors1), checks.finite("errors2", errors2)
    if first.ndim != 1 or first.shape != second.shape or len(first) < FEWEST_ERRORS:
        raise InputError(
            "errors1 has {first} values and errors2 has {second}. Give two series for the same "
            "dates, of at least {least} values each.",
            first=first.size,
            second=second.size,
            least=FEWEST_ERRORS,
        )
    sizes = np.abs([first, second])
    losses = (sizes / (sizes.max() or 1)) ** (2 if loss == "squared" else 1)
    gaps: Floats = losses[0] - losses[1]
    if np.ptp(gaps) < 1e-13:
        raise NoSolutionError(
            "The two losses differ by the same amount on every date, so the test has no variance. "
            "Check that errors1 and errors2 come from different forecasts."
        )
    return gaps


def _long_run_variance(gaps: Floats, horizon: int, weights: str) -> float:
    size = 2 * len(gaps)
    spectrum = np.abs(np.fft.rfft(gaps - gaps.mean(), size)) ** 2
    covariances = np.fft.irfft(spectrum, size)[:horizon] / len(gaps)
    if weights == "bartlett":
        covariances *= 1 - np.arange(horizon) / horizon
    return float(2 * covariances.sum() - covariances[0])
