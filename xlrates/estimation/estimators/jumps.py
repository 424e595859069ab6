"""Poisson jumps of normal size on a one-factor diffusion: by a threshold, or by likelihood."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from xlrates.arrays import Bools, Floats
from xlrates.errors import NoSolutionError
from xlrates.estimation.estimators import least_squares, likelihood
from xlrates.estimation.estimators.increments import FEWEST_MOVES, Moves
from xlrates.estimation.estimators.inference import Estimate
from xlrates.estimation.estimators.transition_density import Coefficients, Diffusion
from xlrates.estimation.settings import FitSettings
from xlrates.messages import Message

_NEGLIGIBLE = 1e-9  # the chance of more jumps in a step than the likelihood counts
_MOST_JUMPS = 12  # in one step
_ORDINARY = 3.0  # standard deviations
_NORMAL_MEDIAN_DEVIATION = 0.6745
_MOST_REPEATS = 0.1
_SIGNIFICANT = 11.34  # the 1% point of chi-square with three degrees of freedom


class Jumps(NamedTuple):
    jump_intensity: float
    jump_mean: float
    jump_sd: float = 0.0


def find_jumps(moves: Moves, settings: FitSettings) -> tuple[Bools, list[Message]]:
    """The moves between the threshold and the limit (Cruz Aranda, 2006, section 4.4)."""
    sizes = {"up": moves.change, "down": -moves.change, "both": np.abs(moves.change)}
    size, rates = sizes[settings.jump_direction], np.abs(moves.before)
    is_jump = is_large = size > settings.jump_threshold * rates + 1e-15
    if not is_large.any():
        raise NoSolutionError(
            "No move in the history passes `jump_threshold`, {threshold:g}% of the rate. Lower "
            "it, or fit without jumps.",
            threshold=100 * settings.jump_threshold,
        )
    if settings.jump_limit is not None:
        is_jump = is_large & (size < settings.jump_limit * rates - 1e-15)
    count, over_limit = int(is_jump.sum()), int((is_large & ~is_jump).sum())
    if not count:
        raise NoSolutionError(
            "Every move that passes `jump_threshold` reaches `jump_limit` too, so none is a jump. "
            "Raise `jump_limit`, or remove it."
        )
    if count > len(moves) / 2 or len(moves) - count < FEWEST_MOVES:
        raise NoSolutionError(
            "{found} of the {total} moves in the history pass `jump_threshold`, too many to be "
            "jumps. Raise it.",
            found=count,
            total=len(moves),
        )
    ordinary = Message(
        "The moves that reach `jump_limit` ({count}) count as ordinary ones: they raise sigma, and "
        "the model has no jumps so large.",
        count=over_limit,
    )
    return is_jump, [ordinary] if over_limit else []


def with_sizes(calm: Estimate, moves: Moves, is_jump: Bools) -> Estimate:
    """The diffusion's estimate, followed by the jumps' intensity, mean and, if they vary, sd."""
    sizes, time = moves.change[is_jump], moves.dt.sum()
    count = len(sizes)
    values, variances = [count / time, sizes.mean()], [count / time**2, 0.0]
    if np.ptp(sizes) > 1e-12:
        variance = sizes.var(ddof=1)
        values.append(math.sqrt(variance))
        variances[1:] = variance / count, variance / (2 * (count - 1))
    covariance = linalg.block_diag(calm.covariance, np.diag(variances))
    return Estimate(np.append(calm.values, values), covariance, calm.j_test)


def threshold_warnings(calm: Moves, threshold: float) -> Iterator[Message]:
    ordinary = float(calm.change.std() / np.abs(calm.before).mean())
    if threshold < _ORDINARY * ordinary:
        yield Message(
            "The option `jump_threshold` is within three standard deviations of the ordinary "
            "moves, so some of them count as jumps. Raise it to {better:.2g} or more.",
            better=(_ORDINARY + 1) * ordinary,
        )


def log_density(diffusion: Diffusion, c: Coefficients, jumps: Jumps, moves: Moves) -> Floats:
    """A Poisson mixture of normals. A jump decays from its time, uniform over the step."""
    expected = jumps.jump_intensity * moves.dt
    mean = jumps.jump_mean * diffusion.decayed_time(c.kappa, moves.dt) / moves.dt
    square = np.hypot(jumps.jump_mean, jumps.jump_sd) ** 2
    spread = square * diffusion.decayed_time(2 * c.kappa, moves.dt) / moves.dt - mean**2
    tails = special.pdtrc(np.arange(_MOST_JUMPS), expected.max())
    counts = np.arange(1.0 + np.count_nonzero(tails > _NEGLIGIBLE))[:, None]
    terms = diffusion.normal_log_density(c, moves, counts * mean, counts * spread)
    terms += counts * np.log(expected) - special.gammaln(counts + 1)
    largest = terms.max(axis=0)
    return largest + np.log(np.exp(terms - largest).sum(axis=0)) - expected


def fit_by_likelihood(diffusion: Diffusion, moves: Moves, robust: bool) -> Estimate:
    """Starts from the moves that are not ordinary, and searches in log intensity and log sd."""
    repeats = float(np.mean(moves.change == 0))
    if repeats > _MOST_REPEATS:
        raise NoSolutionError(
            "The rate is unchanged in {share:.0%} of the steps of the history, so the likelihood "
            'would take every move for a jump. Use "jumps=threshold", or weekly or monthly rates.',
            share=repeats,
        )
    size = len(diffusion.free)
    smooth = diffusion.coefficients(least_squares.fit_least_squares(diffusion, moves).values)

    def natural(values: Floats) -> Floats:
        log_intensity, mean, log_sd = values[size:]
        return np.array([*values[:size], np.exp(log_intensity), mean, np.exp(log_sd)])

    def log_densities(values: Floats) -> Floats:
        jumps = Jumps(*natural(values)[size:])
        return log_density(diffusion, diffusion.coefficients(values), jumps, moves)

    try:
        estimate = likelihood.maximize(log_densities, _start(diffusion, smooth, moves), robust)
    except (NoSolutionError, np.linalg.LinAlgError):
        raise _no_jumps() from None
    # Three more parameters improve the fit of any normal sample a little.
    without = diffusion.normal_log_density(smooth, moves)
    if 2 * (log_densities(estimate.values).sum() - without.sum()) < _SIGNIFICANT:
        raise _no_jumps()
    return estimate.transformed(natural)


def _start(diffusion: Diffusion, c: Coefficients, moves: Moves) -> Estimate:
    residuals = diffusion.residuals(c, moves)
    scaled = residuals / np.sqrt(moves.before ** (2 * c.elasticity) * moves.dt)
    distance = np.abs(scaled - np.median(scaled))
    is_jump = distance > _ORDINARY * np.median(distance) / _NORMAL_MEDIAN_DEVIATION
    sizes, count = residuals[is_jump], int(is_jump.sum())
    if count < 2:
        raise _no_jumps()
    calm = least_squares.fit_least_squares(diffusion, moves.select(~is_jump))
    spread = max(sizes.std(), 0.2 * np.abs(sizes).mean())
    values = [math.log(count / moves.dt.sum()), sizes.mean(), math.log(spread)]
    variances = np.diag([1, spread**2, 0.5]) / count
    return Estimate(np.append(calm.values, values), linalg.block_diag(calm.covariance, variances))


def _no_jumps() -> NoSolutionError:
    return NoSolutionError(
        "The likelihood finds no significant jumps in the history. Fit without jumps, or use "
        '"jumps=threshold".'
    )
