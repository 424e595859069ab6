"""A European option on a set of bonds in the model of Longstaff and Schwartz (1992).

Given one factor, the option is CIR's on the other. The integral over the first is their bivariate
noncentral chi-square, taken in its probabilities so that no pole of its density is in the way.
"""

import numpy as np

from xlrates import roots
from xlrates.arrays import Bools, Floats
from xlrates.shortrate.derivatives.one_factor import forward_laws
from xlrates.shortrate.distributions import ScaledChiSquare
from xlrates.shortrate.models.cir import CIR
from xlrates.shortrate.models.longstaff_schwartz import LongstaffSchwartz

_SOONEST = 1e-14  # years
_HIGHEST_RATE = 64.0
_STEPS = np.linspace(-2.8, 2.8, 57)  # of the tanh-sinh rule on (0, 1)
_NODES = (1 + np.tanh(np.pi / 2 * np.sinh(_STEPS))) / 2
_WEIGHTS = np.cosh(_STEPS) * _NODES * (1 - _NODES)


def two_root_option(
    model: LongstaffSchwartz, times: Floats, amounts: Floats, is_call: bool
) -> float:
    """Prices the option on `amounts` paid at `times`. The first is minus the strike, at expiry."""
    values, expiry = amounts * model.price(times), max(times[0], _SOONEST)
    parts = sorted(model.parts, key=lambda part: _reach(part, times))
    outer_loadings, inner_loadings = (part.loadings(times - times[0])[0] for part in parts)
    outer, outer_log_means = forward_laws(parts[0], expiry, outer_loadings)
    inner, inner_log_means = forward_laws(parts[1], expiry, inner_loadings)
    at_zero = values * np.exp(-outer_log_means - inner_log_means)
    law = ScaledChiSquare(outer.scale[0], outer.degrees, outer.noncentrality[0])
    call = 0.0
    if at_zero.sum() > 0:
        chance = float(law.cdf(_boundary(at_zero[None], outer_loadings))[0])
        given = law.quantile(np.clip(chance * _NODES, 1e-300, 1 - 1e-15))
        moves = np.exp(-given[:, None] * outer_loadings)
        is_used = inner.cdf(_boundary(at_zero * moves, inner_loadings)[:, None])
        calls = (moves * is_used) @ (values * np.exp(-outer_log_means))
        call = chance * float(calls @ _WEIGHTS / _WEIGHTS.sum())
    return call if is_call else call - float(values.sum())


def _reach(part: CIR, times: Floats) -> float:
    """Returns how much a factor moves the last bond. The weaker one is integrated over."""
    return float(part.moments(times[0]).sd * part.loadings(times[-1] - times[0])[0])


def _boundary(values: Floats, loadings: Floats) -> Floats:
    """The factor at which each row is worth nothing."""

    def is_too_low(factor: Floats) -> Bools:
        return (values * np.exp(-np.outer(factor, loadings))).sum(axis=1) > 0

    return roots.bisect(is_too_low, np.zeros(len(values)), _HIGHEST_RATE, 1e-16)
