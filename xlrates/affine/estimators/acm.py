"""The three regressions of Adrian, Crump and Moench (2013).

Macro factors enter the dynamics only: they move expectations and premia, not the fitted yields.
"""

from collections.abc import Iterator

import numpy as np
from scipy import interpolate

from xlrates.affine.estimators import estimates
from xlrates.affine.estimators.estimates import Estimate, Sample
from xlrates.affine.factor_var import Dynamics, consecutive, fit_dynamics, regress, with_constant
from xlrates.affine.panel import Panel
from xlrates.affine.pricing import AffineModel
from xlrates.arrays import Bools, Floats
from xlrates.curves.pca import principal_components
from xlrates.errors import InputError
from xlrates.messages import Message

_SHORTEST_IN_COMPONENTS = 0.25  # years
# Quoted one-month yields move up to 1.3 times as much as six-month ones.
_ERRATIC = 1.6


def fit_acm(sample: Sample) -> Estimate:
    panel, count, per_year = sample.panel, sample.factors, sample.panel.periods_per_year
    yields = _every_period(panel, count)
    first = int(np.ceil(_SHORTEST_IN_COMPONENTS * per_year)) - 1
    factors = principal_components(yields[:, first:], count).scores
    states = np.column_stack([factors, sample.macro])
    dynamics, covariance = fit_dynamics(states, panel.seen)
    neutral = _risk_neutral(yields, factors, panel.seen, dynamics.sigma[:count, :count], per_year)
    alpha = regress(with_constant(factors)[panel.seen], yields[panel.seen, 0])
    pricing = AffineModel(alpha[0], alpha[1:], neutral, per_year)
    errors = estimates.var_std_errors(covariance, states.shape[1])
    names = estimates.yield_factor_names(count) + sample.macro_names
    arrays = estimates.model_arrays(dynamics, pricing)
    return Estimate(names, states, dynamics, pricing.loadings, arrays, lambda: errors)


def short_end_warnings(panel: Panel) -> Iterator[Message]:
    """Every excess return is over the shortest yield, so its noise shifts the whole premium."""
    before, after = consecutive(panel.filled, panel.seen)
    moves, half_year = (after - before).std(axis=0), np.abs(panel.tenors - 0.5).argmin()
    if moves[0] > _ERRATIC * moves[half_year] > 0:
        yield Message(
            "{first} moves {times:.1f} times as much as {other}, as the short end of a fitted "
            "curve can. That distorts the premium. Leave out the shortest tenors.",
            first=panel.labels[0],
            times=moves[0] / moves[half_year],
            other=panel.labels[half_year],
        )


def _every_period(panel: Panel, count: int) -> Floats:
    """Yields at 1, 2, ... periods. Returns need a smooth curve between the quoted tenors."""
    longest = int(panel.tenors[-1] * panel.periods_per_year + 0.1)
    if longest < count + 4:
        raise InputError(
            "The model acm needs tenors of up to {years:.3g} years or more. Add longer ones, or "
            "use fewer factors.",
            years=(count + 4) / panel.periods_per_year,
        )
    tenors = np.arange(1, longest + 1) / panel.periods_per_year
    spline = interpolate.CubicSpline(np.sqrt(panel.tenors), panel.filled, 1, "natural")
    inside = np.sqrt(np.clip(tenors, panel.tenors[0], panel.tenors[-1]))
    return np.asarray(spline(inside) + spline(inside, 1) * (np.sqrt(tenors) - inside))


def _risk_neutral(
    yields: Floats, factors: Floats, seen: Bools, sigma: Floats, per_year: int
) -> Dynamics:
    """Regresses excess returns, which without arbitrage are b.(x' - c - phi x) - |b sigma|²/2."""
    count, longest = factors.shape[1], yields.shape[1]
    # It holds six months and every whole year, as at the New York Fed, if those are enough.
    usual = np.array([per_year // 2, *range(per_year, longest + 1, per_year)])
    usual = usual[usual > 1]
    held = usual if len(usual) >= 2 * count else np.arange(2, longest + 1)
    bought, sold = consecutive(-yields * np.arange(1, longest + 1) / per_year, seen)
    returns = sold[:, held - 2] - bought[:, held - 1] + bought[:, :1]
    design = with_constant(np.column_stack(consecutive(factors, seen)))
    expected, exposures = np.hsplit(regress(design, returns).T, [count + 1])
    expected[:, 0] += 0.5 * ((exposures @ sigma) ** 2).sum(axis=1)
    return Dynamics.from_stacked(-regress(exposures, expected), sigma)
