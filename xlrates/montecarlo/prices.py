"""Zero-coupon prices by simulation, with standard errors."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial, reduce
from itertools import groupby
from operator import itemgetter

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import NoSolutionError
from xlrates.kernels import threads
from xlrates.montecarlo import running_moments
from xlrates.montecarlo.blocks import Block, abreast, cut
from xlrates.montecarlo.plan import EXPONENT, INTEGRAL, RATE, Plan, make_plan
from xlrates.montecarlo.running_moments import Tally
from xlrates.montecarlo.settings import Settings
from xlrates.shortrate.dynamics import Affine
from xlrates.shortrate.model import ShortRateModel
from xlrates.shortrate.overflow import finite_result, usable_price

_FIELDS = np.array([RATE, INTEGRAL, EXPONENT], np.int64)
_STEPS_A_TASK = 2_000  # over all its blocks
_FEWEST_FOR_CONTROL = 100  # draws, or the estimated slope adds more noise than it removes
_CONSTANT = 1e-12  # a control that varies less than this is rounding alone
_WORST_RELATIVE_ERROR = 0.25
_ROUNDING = 4e-15  # no standard error claims more than the arithmetic can give
_INSTANT = 1e-7  # years, within which a price is too near 1 to give a yield


@dataclass(frozen=True)
class SimulatedPrices:
    """Each array has the shape of the maturities asked for."""

    maturity: Floats
    price: Floats
    std_error: Floats  # of the price
    zero_yield: Floats  # continuously compounded
    mean_rate: Floats  # at maturity. This and the next follow the real law, not that of prices
    average_rate: Floats  # E[∫r] / maturity


@np.errstate(all="ignore")
def simulate_prices(
    model: ShortRateModel,
    maturities: ArrayLike,
    settings: Settings | None = None,
    executor: Executor | None = None,
) -> SimulatedPrices:
    """The mean of exp(−∫r). An `executor` runs the blocks of paths, and changes no number."""
    asked, settings = checks.non_negative("maturities", maturities), settings or Settings()
    checks.whole("paths", settings.paths, 2)
    times, places = np.unique(np.append(asked, 0.0), return_inverse=True)
    r0 = model.dynamics.factors_today[0]
    columns = np.array([[1.0], [0.0], [r0], [0.0]])
    if len(times) > 1:
        found = _estimates(model.risk_neutral, times[1:], settings, executor)
        if model.risk_neutral is not model:
            found[2:] = _estimates(model, times[1:], settings, executor)[2:]
        columns = np.hstack([columns, found])
    price, error, rate, integral = finite_result(columns)[:, places[:-1].reshape(asked.shape)]
    _require_precision(asked, price, error)
    error = np.where(error > 0, np.maximum(error, _ROUNDING * price), 0.0)
    average = np.where(asked > 1e-200, integral / asked, r0)
    zero_yield = np.where(asked > _INSTANT, -np.log(usable_price(price)) / asked, average)
    return SimulatedPrices(asked, price, error, zero_yield, rate, average)


@np.errstate(all="ignore")
def yields_in_states(
    model: ShortRateModel, states: Floats, terms: Floats, settings: Settings
) -> Floats:
    """Zero yields by state of the factors, all on the same draws. `terms` ascend from zero."""
    found = []
    for state in states:
        started = model.started_at(state).risk_neutral
        price, error, *_ = finite_result(
            _estimates(started, terms[1:], settings, None, len(states))
        )
        _require_precision(terms[1:], price, error)
        found.append([state[0], *(-np.log(usable_price(price)) / terms[1:])])
    return np.array(found)


def _estimates(
    model: ShortRateModel,
    times: Floats,
    settings: Settings,
    executor: Executor | None,
    runs: int = 1,
) -> Floats:
    """The price, its standard error, the mean rate and the mean of ∫r."""
    plan = make_plan(model, times, settings, runs)
    replicates = _replicates(plan, executor)
    total = reduce(Tally.merged, replicates)
    (discount, integral, rate), (squares, cross, spread) = total.means, total.products
    slope, known = np.zeros_like(discount), integral
    is_reduced = settings.variance_reduction == "auto" and total.draws >= _FEWEST_FOR_CONTROL
    if is_reduced and plan.has_exact_mean and isinstance(process := model.dynamics, Affine):
        known = process.mean_integral(times)
        slope = np.where(spread > total.draws * _CONSTANT**2, cross / spread, 0.0)
    if len(replicates) > 1:
        # Sobol points are not independent, but their shifted copies are.
        copies = [each.means[0] - slope * each.means[1] for each in replicates]
        variance = np.var(copies, axis=0, ddof=1) / len(copies)
    else:
        degrees = total.draws - 1 - (slope != 0)
        variance = np.maximum(squares - slope * cross, 0) / degrees / total.draws
    estimates = np.array([discount - slope * (integral - known), np.sqrt(variance), rate, integral])
    estimates = estimates[:, plan.grid.records]
    if plan.shift:
        estimates[:2] *= np.exp(-plan.shift.integral(times))
        estimates[2:] += plan.shift.rate(times), plan.shift.integral(times)
    return estimates


def _replicates(plan: Plan, executor: Executor | None) -> list[Tally]:
    blocks = plan.layout.blocks_a_replicate
    size = max(abreast(plan), _STEPS_A_TASK // len(plan.grid.lengths))
    tasks = [
        range(replicate * blocks + first, replicate * blocks + min(blocks, first + size))
        for replicate in range(plan.layout.replicates)
        for first in range(0, blocks, size)
    ]
    results = threads.in_order(partial(_tally, plan), tasks, plan.use_compiled, executor)
    labelled = zip((task.start // blocks for task in tasks), results, strict=True)
    groups = groupby(labelled, itemgetter(0))
    return [reduce(Tally.merged, map(itemgetter(1), group)) for _, group in groups]


def _tally(plan: Plan, numbers: range) -> Tally:
    def of_block(part: range) -> Tally:
        runs = Block(plan, *part).advance(plan, len(plan.grid.lengths), _FIELDS)
        parts = [
            running_moments.summarize(run, plan.layout.sides, plan.use_compiled) for run in runs
        ]
        return Tally(sum(map(plan.layout.width, part)), *np.vstack(parts).T.reshape(2, 3, -1))

    with np.errstate(all="ignore"):
        return reduce(Tally.merged, map(of_block, cut(numbers, abreast(plan))))


def _require_precision(maturities: Floats, price: Floats, error: Floats) -> None:
    if (is_rough := error > _WORST_RELATIVE_ERROR * price).any():
        raise NoSolutionError(
            "At {maturity:g} years a few paths carry the whole price, so neither it nor its "
            "standard error can be trusted. Use more paths or shorter maturities, and check that "
            "sigma is a decimal.",
            maturity=float(maturities[is_rough].min()),
        )
