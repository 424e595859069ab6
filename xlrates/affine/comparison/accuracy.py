"""The test of equal forecast accuracy of Diebold and Mariano (1995)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.curves.inputs import as_line, refuse_other_labels, to_numbers
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.results import Result
from xlrates.tables import Rows, Table, block

ALTERNATIVES = ("two-sided", "less", "greater")
LOSSES = ("squared", "absolute")
WEIGHTS = ("rectangular", "bartlett", "cosine")
FEWEST_ERRORS = 3
_FIGURES = ("statistic", "p_value", "observations")


@dataclass(frozen=True)
class AccuracyTest(Result):
    """The result of `diebold_mariano`.

    Attributes
    ----------
    statistic : float
        It is negative when the first forecast is the more accurate.
    p_value : float
        The probability of so large a statistic, if the forecasts are equally accurate.
    observations : int
        The number of dates that have both errors.
    weights : str
        The weights that were used for the autocovariances.
    warnings : tuple of str
        Dates that were left out, and any change of weights.
    """

    statistic: float
    p_value: float
    observations: int
    weights: str
    warnings: tuple[str, ...] = ()

    def as_table(self) -> Table:
        """One row, with the columns statistic, p_value and observations."""
        return Table({name: [getattr(self, name)] for name in _FIGURES}, labels=0)

    def as_block(self) -> Rows:
        """The same figures and the warnings, as a sheet shows them."""
        return block({name: getattr(self, name) for name in _FIGURES}, self.warnings)


@entry_point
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
    """Tests whether two forecasts are equally accurate (Diebold and Mariano, 1995).

    With d the first forecast's loss less the second's on each of n dates, the statistic is
    mean(d) / sqrt(V / n), where V is the long-run variance of d.

    Parameters
    ----------
    errors1, errors2 : array_like
        The errors on the same dates, in date order and in any one unit. A date on which either is
        NaN is left out, with a warning. Two Series must have the same index.
    horizon : int
        How many steps h ahead the forecasts looked. V has autocovariances up to lag h - 1.
    alternative : {"two-sided", "less", "greater"}
        "less" is that the first forecast has the smaller expected loss.
    loss : {"squared", "absolute"}
        The loss of an error.
    correction : bool
        Whether to follow Harvey, Leybourne and Newbold (1997), who scale the statistic by
        sqrt((n + 1 - 2h + h(h - 1)/n) / n) and use Student's t in place of the normal law.
    weights : {"rectangular", "bartlett", "cosine"}
        The weights of the autocovariances. "cosine" is the variance of Lazarus, Lewis, Stock and
        Watson (2018), which has its own Student's t and keeps the test's size when the forecasts
        overlap much.

    Returns
    -------
    AccuracyTest
        The statistic and its p-value.

    Examples
    --------
    >>> from xlrates import affine
    >>> test = affine.diebold_mariano([2, -1, 2, 3, -2, 1], [1, -1, 0.5, 1, -1, 1.5])
    >>> round(test.statistic, 2), round(test.p_value, 3)
    (2.08, 0.092)
    """
    from scipy import special

    alternative = choose("alternative", alternative, ALTERNATIVES)
    weights = choose("weights", weights, WEIGHTS)
    errors, warnings = _paired(as_line(errors1), as_line(errors2))
    gaps = _loss_gaps(errors, choose("loss", loss, LOSSES))
    count = len(gaps)
    horizon = checks.whole("horizon", horizon, 1, count - 1)
    if weights != "cosine":
        variance, degrees = _long_run_variance(gaps, horizon, weights), count - 1
    elif correction:
        variance, degrees = _cosine_variance(gaps, horizon)
    else:
        raise InputError(
            "weights=cosine has its own Student's t, so it needs no correction=false. Remove "
            "one of the two options."
        )
    if variance <= 1e-12 * gaps.var():
        variance, weights = _long_run_variance(gaps, horizon, "bartlett"), "bartlett"
        warning = Message(
            "The variance was not positive with rectangular weights, so Bartlett weights were used."
        )
        warnings.append(warning)
    statistic = float(gaps.mean()) / math.sqrt(variance / count)
    if correction and weights != "cosine":
        statistic *= math.sqrt((count + 1 - 2 * horizon + horizon * (horizon - 1) / count) / count)
    tail = {"less": statistic, "greater": -statistic, "two-sided": -abs(statistic)}[alternative]
    one_sided = float(special.stdtr(degrees, tail) if correction else special.ndtr(tail))
    p_value = 2 * one_sided if alternative == "two-sided" else one_sided
    return AccuracyTest(statistic, p_value, count, weights, tuple(warnings))


def _cosine_variance(gaps: Floats, horizon: int) -> tuple[float, int]:
    """Returns the variance of the cycles longer than the forecasts' overlap, and their number."""
    from scipy.fft import dct

    count = len(gaps)
    cycles = max(1, int(min(0.4 * count ** (2 / 3), 0.8 * count / horizon)))
    variance = float(np.mean(dct(gaps, norm="ortho")[1 : cycles + 1] ** 2))
    if variance <= 1e-12 * gaps.var():
        raise NoSolutionError(
            "The difference of the losses has no slow variation, so cosine weights give no "
            "variance. Use weights=bartlett."
        )
    return variance, cycles


def _paired(errors1: ArrayLike, errors2: ArrayLike) -> tuple[Floats, list[Message]]:
    """Returns a row for each series, without the dates that either lacks, and any warning."""
    refuse_other_labels(errors1=errors1, errors2=errors2)
    first, second = to_numbers("errors1", errors1), to_numbers("errors2", errors2)
    missing = 0
    if first.ndim == 1 and first.shape == second.shape:
        is_known = ~np.isnan(first) & ~np.isnan(second)
        first, second, missing = first[is_known], second[is_known], int((~is_known).sum())
    if first.ndim != 1 or first.shape != second.shape or len(first) < FEWEST_ERRORS:
        raise InputError(
            "`errors1` has {first} values and `errors2` has {second}. Give two series for the "
            "same dates, of at least {least} values each.",
            first=first.size,
            second=second.size,
            least=FEWEST_ERRORS,
        )
    errors = np.array([checks.finite("errors1", first), checks.finite("errors2", second)])
    warning = Message("Dates left out because an error is missing: {count}.", count=missing)
    return errors, [warning] if missing else []


def _loss_gaps(errors: Floats, loss: str) -> Floats:
    """The first loss less the second, scaled by the largest loss, which the statistic ignores."""
    sizes = np.abs(errors)
    losses = (sizes / (sizes.max() or 1)) ** (2 if loss == "squared" else 1)
    gaps: Floats = losses[0] - losses[1]
    if np.ptp(gaps) < 1e-13:
        raise NoSolutionError(
            "The two losses differ by the same amount on every date, so the test has no variance. "
            "Check that `errors1` and `errors2` come from different forecasts."
        )
    return gaps


def _long_run_variance(gaps: Floats, horizon: int, weights: str) -> float:
    size = 2 * len(gaps)
    spectrum = np.abs(np.fft.rfft(gaps - gaps.mean(), size)) ** 2
    covariances = np.fft.irfft(spectrum, size)[:horizon] / len(gaps)
    if weights == "bartlett":
        covariances *= 1 - np.arange(horizon) / horizon
    return float(2 * covariances.sum() - covariances[0])
