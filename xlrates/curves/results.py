"""What a fit to one day's quotes returns, with its standard errors and its warnings."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.curves.decay_bounds import LEAST_LOG_GAP, NAMES, Decays
from xlrates.curves.models import Curve
from xlrates.curves.variable_projection import Quotes, curve_rates, jacobian
from xlrates.messages import Message

_MOST_ROWS_NAMED = 20
# A curve that moves by more than this, and by more than its quotes do, outside them.
_WILD_MOVE = 0.05


@dataclass(frozen=True, eq=False)
class CurveFit:
    curve: Curve
    std_errors: dict[str, float]  # of the parameters that are estimated and inside their bounds
    residuals: Floats  # each quote's yield less the curve's; NaN where the quote is missing
    used: Bools  # false for a quote that is missing, has no weight or is a stray
    converged: bool
    warnings: tuple[str, ...]

    @property
    def observations(self) -> int:
        return int(self.used.sum())

    @property
    def rmse_bp(self) -> float:
        """Over the quotes used, unweighted."""
        return float(np.sqrt(np.mean(self.residuals[self.used] ** 2)) * 10_000)


def std_errors(
    quotes: Quotes, misses: Floats, log_taus: Floats, bounds: Floats
) -> dict[str, float]:
    """Of nonlinear least squares, from weighted errors. A decay on its bound counts as fixed."""
    count = len(log_taus)
    names = [f"beta{index}" for index in range(2 + count)] + list(NAMES[:count])
    is_free = np.concatenate([np.ones(2 + count, dtype=bool), ~_is_on_bound(log_taus, bounds)])
    slopes = (quotes.scales * jacobian(quotes, log_taus))[:, is_free]
    freedom = np.count_nonzero(quotes.scales) - slopes.shape[1]
    if freedom < 1:
        return {}
    lengths = np.linalg.norm(slopes, axis=0) + 1e-100
    _, singular, turn = np.linalg.svd(slopes / lengths, full_matrices=False)
    spread = np.linalg.norm(turn / np.maximum(singular, 1e-14)[:, None], axis=0) / lengths
    noise = np.linalg.norm(misses) / np.sqrt(freedom)
    from_logs = np.concatenate([np.ones(2 + count), np.exp(log_taus[:, 0])])[is_free]
    errors = (noise * spread * from_logs).tolist()
    return dict(zip(np.array(names)[is_free].tolist(), errors, strict=True))


def cautions(
    decays: Decays, log_taus: Floats, bounds: Floats, betas: Floats, maturities: Floats
) -> Iterator[Message]:
    """What a user should know before reading the parameters, or the curve outside its quotes."""
    taus = np.exp(log_taus[:, 0])
    for index in np.flatnonzero(_is_on_bound(log_taus, bounds)):
        if decays.fixed[index] is None:
            yield Message(
                "{name} is at its bound, {tau:.6g} years: the curve fits, but its betas say "
                "little. The options tau_min and tau_max move the bounds.",
                name=NAMES[index],
                tau=float(taus[index]),
            )
    if len(taus) == 2 and np.ptp(log_taus) < 10 * LEAST_LOG_GAP:
        yield Message(
            "tau and tau2 nearly coincide: the curve fits, but beta2 and beta3 say little."
        )
    if maturities.size == decays.parameter_count:
        yield Message("There are as many quotes as parameters, so rmse_bp says nothing of the fit.")
    first, last = maturities.min(), maturities.max()
    years = np.concatenate([np.linspace(first, last, 20), [0.0, 2 * last]])
    rates = curve_rates(betas, log_taus, years)
    for outside, edge in ((-2, 0), (-1, 19)):
        if abs(rates[outside] - rates[edge]) > max(_WILD_MOVE, np.ptp(rates[:20])):
            yield Message(
                "The curve reaches {percent:.4g}% at {years:.4g} years. Use it only from "
                "{first:.4g} to {last:.4g} years, or fix the decay with the option tau.",
                percent=float(100 * rates[outside]),
                years=float(years[outside]),
                first=float(first),
                last=float(last),
            )


def list_rows(rows: Ints) -> str:
    named = ", ".join(map(str, rows[:_MOST_ROWS_NAMED]))
    return named if len(rows) <= _MOST_ROWS_NAMED else f"{named} ... ({len(rows)})"


def _is_on_bound(log_taus: Floats, bounds: Floats) -> Bools:
    return np.asarray((np.abs(bounds - log_taus)[..., 0] < 1e-9).any(axis=0))
