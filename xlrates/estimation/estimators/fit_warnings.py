"""Estimates that must be refused, and those that stand with a warning."""

from collections.abc import Iterator

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import NoSolutionError
from xlrates.estimation.estimators.inference import Estimate, JTest
from xlrates.estimation.estimators.transition_density import Diffusion
from xlrates.messages import Message

_REVERSION_LEVEL = 0.05
_J_TEST_LEVEL = 0.01
_FEW_MOVES = 50


def reversion_error(diffusion: Diffusion, estimate: Estimate) -> NoSolutionError | None:
    """Returns the error to raise if the rate does not revert to a plausible level, or None."""
    if "kappa" not in diffusion.free:
        return None
    c = diffusion.coefficients(estimate.values)
    if c.kappa <= 0:
        return NoSolutionError(
            "The history shows no mean reversion: `kappa` comes out at {kappa:.3g}. Use a longer "
            "history that has both rises and falls, or a model without it: merton or dothan.",
            kappa=c.kappa,
        )
    theta = c.pull / c.kappa
    if abs(theta) >= checks.LARGEST_RATE**diffusion.drift_power:
        return NoSolutionError(
            "The history shows a trend and no mean reversion: `theta` comes out at {theta:.4g}%. "
            "Use a longer history that has both rises and falls, or the model merton.",
            theta=100 * theta,
        )
    if theta <= 0 and diffusion.needs_positive_rates:
        return NoSolutionError(
            "The history falls with no mean reversion to a positive rate: `theta` comes out at "
            "{theta:.3g}%, which {model} cannot have. Use a longer history, or vasicek.",
            theta=100 * theta,
            model=diffusion.name,
        )
    return None


def weak_reversion_warnings(p_value: float) -> Iterator[Message]:
    if p_value >= _REVERSION_LEVEL:
        yield Message(
            "The rate's mean reversion is not significant: a random walk shows as much with "
            "probability {p:.2g}. Do not rely on kappa, the long-run level or long maturities; use "
            "a longer history, and see ShortRateIntervals.",
            p=p_value,
        )


def long_run_warnings(level: float, rates: Floats) -> Iterator[Message]:
    if not rates.min() <= level <= rates.max():
        yield Message(
            "The long-run rate, {level:.3g}%, is outside the range of the history ({low:.3g}% to "
            "{high:.3g}%), so it extrapolates a trend. Use a longer history.",
            level=100 * level,
            low=100 * rates.min(),
            high=100 * rates.max(),
        )


def short_sample_warnings(moves: int) -> Iterator[Message]:
    if moves < _FEW_MOVES:
        yield Message(
            "The fit rests on few observations ({moves} moves), so its estimates are biased and "
            "their standard errors too small. Use a longer history.",
            moves=moves,
        )


def j_test_warnings(j_test: JTest | None) -> Iterator[Message]:
    if j_test is not None and j_test.p_value < _J_TEST_LEVEL:
        yield Message(
            "The J test rejects this model (p = {p:.2g}), so the estimates depend on the method. "
            "Compare with another method or model.",
            p=j_test.p_value,
        )


def outlier_warnings(residuals: Floats, rates_after: Floats) -> Iterator[Message]:
    squares = np.sort(residuals**2)
    # A mistyped rate makes two large moves: there and back.
    share = squares[-2:].sum() / squares.sum()
    if len(squares) >= _FEW_MOVES and share > 2 / 3:
        yield Message(
            "Two moves make up {share:.0%} of the variance; the larger ends at {rate:.4g}%. Check "
            "the history for a mistyped rate, or fit jumps.",
            share=share,
            rate=100 * rates_after[np.abs(residuals).argmax()],
        )
