"""Zero-coupon prices by simulation, with standard errors."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial, reduce
from itertools import islice
from typing import Any

import numpy as np

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.entry_points import entry_point, with_keywords
from xlrates.errors import NoSolutionError
from xlrates.kernels import threads
from xlrates.montecarlo.blocks import Block, cut
from xlrates.montecarlo.plan import EXPONENT, INTEGRAL, RATE, Plan
from xlrates.montecarlo.running_moments import Tally, summarize
from xlrates.montecarlo.settings import Settings
from xlrates.results import Result
from xlrates.shortrate.arguments import Times, as_given, to_years
from xlrates.shortrate.dynamics import Affine
from xlrates.shortrate.model import Model, ShortRateModel, abridged, model_of
from xlrates.shortrate.overflow import finite_result, usable_price
from xlrates.tables import Table

_FIELDS = np.array([RATE, INTEGRAL, EXPONENT], np.int64)
_STEPS_A_TASK = 2_000  # over all its blocks
_FEWEST_FOR_CONTROL = 100  # draws, or the estimated slope adds more noise than it removes
_CONSTANT = 1e-12  # a control that varies less than this is rounding alone
_WORST_RELATIVE_ERROR = 0.25
_ROUNDING = 4e-15  # no standard error claims more than the arithmetic can give
_INSTANT = 1e-7  # years, within which a price is too near 1 to give a yield


@dataclass(frozen=True)
class SimulatedPrices(Result):
    """Zero-coupon prices by simulation. Each array has the shape of the maturities asked for.

    Attributes
    ----------
    maturity
        In years.
    price, std_error
        The price of a bond that pays 1, and the standard error that sampling leaves in it.
    zero_yield
        The continuously compounded yield, as a decimal. Its column in the table is "yield".
    mean_rate, average_rate
        The mean of the short rate at maturity, and of its average until then. These two follow
        the real-world drift, and not the risk-neutral one.
    """

    maturity: Floats
    price: Floats
    std_error: Floats
    zero_yield: Floats
    mean_rate: Floats
    average_rate: Floats
    _labels: Any = field(default=None, kw_only=True)  # the maturities as the caller gave them

    def as_table(self) -> Table:
        """A row for each maturity."""
        columns = {
            "maturity": self.maturity if self._labels is None else self._labels,
            "price": self.price,
            "std_error": self.std_error,
            "yield": self.zero_yield,
            "mean_rate": self.mean_rate,
            "average_rate": self.average_rate,
        }
        return Table({name: np.ravel(column) for name, column in columns.items()})

    def _figures(self) -> Iterator[tuple[str, Any]]:
        return abridged(maturity=self.maturity, price=self.price)


@entry_point
@np.errstate(all="ignore")
def simulate_prices(
    model: Model,
    maturities: Times,
    settings: Settings | None = None,
    executor: Executor | None = None,
    **keywords: Any,
) -> SimulatedPrices:
    """Prices zero-coupon bonds in any model, as the mean of exp(−∫r dt) over simulated paths.

    Parameters
    ----------
    model
        A short-rate model, or a fit of one.
    maturities
        Years, or tenors such as "28d" or "5Y": one, or a list, an array or a Series of them.
    settings
        A `Settings`. The default has 10,000 paths.
    executor
        A `concurrent.futures` executor that runs the blocks of paths. It changes no number.
    **keywords
        Any field of `Settings`, such as paths=100_000 or seed=7.

    Returns
    -------
    SimulatedPrices

    Examples
    --------
    >>> from xlrates import montecarlo, shortrate
    >>> model = shortrate.CIR(r0=0.05, kappa=0.3, theta=0.06, sigma=0.08)
    >>> prices = montecarlo.simulate_prices(model, ["1Y", "5Y"], paths=20_000)
    >>> prices.to_frame()[["price", "yield"]].round(3)
              price  yield
    maturity
    1Y        0.950  0.051
    5Y        0.762  0.054
    """
    model, asked = model_of(model), to_years("maturities", maturities)
    settings = with_keywords(settings or Settings(), keywords)
    checks.whole("paths", settings.paths, 2)
    times, places = np.unique(np.append(asked, 0.0), return_inverse=True)
    r0 = model.dynamics.factors_today[0]
    columns = np.array([[1.0], [0.0], [r0], [0.0]])
    if len(times) > 1:
        neutral = model.risk_neutral
        estimates = _estimates(neutral, Plan(neutral, times[1:], settings), executor)
        if neutral is not model:
            estimates[2:] = _estimates(model, Plan(model, times[1:], settings), executor)[2:]
        columns = np.hstack([columns, estimates])
    price, error, rate, integral = finite_result(columns)[:, places[:-1].reshape(asked.shape)]
    _require_precision(asked, price, error)
    error = np.where(error > 0, np.maximum(error, _ROUNDING * price), 0.0)
    average = np.where(asked > 1e-200, integral / asked, r0)
    zero_yield = np.where(asked > _INSTANT, -np.log(usable_price(price)) / asked, average)
    labels = as_given(maturities).copy()
    return SimulatedPrices(asked, price, error, zero_yield, rate, average, _labels=labels)


@np.errstate(all="ignore")
def yields_in_states(
    model: ShortRateModel, states: Floats, terms: Floats, settings: Settings
) -> Floats:
    """Zero yields by state of the factors, all on the same draws. `terms` ascend from zero."""
    yields = []
    for state in states:
        started = model.started_at(state).risk_neutral
        estimates = _estimates(started, Plan(started, terms[1:], settings, runs=len(states)))
        price, error, *_ = finite_result(estimates)
        _require_precision(terms[1:], price, error)
        yields.append([state[0], *(-np.log(usable_price(price)) / terms[1:])])
    return np.array(yields)


def _estimates(model: ShortRateModel, plan: Plan, executor: Executor | None = None) -> Floats:
    """Returns rows of the price, its standard error, the mean rate and the mean of ∫r, by time."""
    times, replicates = plan.times, _replicates(plan, executor)
    total = reduce(Tally.merged, replicates)
    (discount, integral, rate), (squares, cross, spread) = total.means, total.products
    slope, exact_mean = np.zeros_like(discount), integral
    is_reduced = plan.settings.variance_reduction == "auto" and total.draws >= _FEWEST_FOR_CONTROL
    if is_reduced and plan.has_exact_mean and isinstance(process := model.dynamics, Affine):
        exact_mean = process.mean_integral(times)
        slope = np.where(spread > total.draws * _CONSTANT**2, cross / spread, 0.0)
    if len(replicates) > 1:
        # Sobol points are not independent, but their shifted copies are.
        copies = [each.means[0] - slope * each.means[1] for each in replicates]
        variance = np.var(copies, axis=0, ddof=1) / len(copies)
    else:
        degrees = total.draws - 1 - (slope != 0)
        variance = np.maximum(squares - slope * cross, 0) / degrees / total.draws
    price = discount - slope * (integral - exact_mean)
    estimates = np.array([price, np.sqrt(variance), rate, integral])[:, plan.grid.records]
    if plan.shift:
        estimates[:2] *= np.exp(-plan.shift.integral(times))
        estimates[2:] += plan.shift.rate(times), plan.shift.integral(times)
    return estimates


def _replicates(plan: Plan, executor: Executor | None) -> list[Tally]:
    replicates = cut(range(plan.layout.blocks), plan.layout.blocks_a_replicate)
    size = max(plan.abreast, _STEPS_A_TASK // len(plan.grid.lengths))
    tasks = [task for blocks in replicates for task in cut(blocks, size)]
    tallies = threads.in_order(partial(_tally, plan), tasks, plan.use_compiled, executor)
    return [reduce(Tally.merged, islice(tallies, len(cut(r, size)))) for r in replicates]


def _tally(plan: Plan, numbers: range) -> Tally:
    def of_block(part: range) -> Tally:
        runs = Block(plan, *part).advance(plan, len(plan.grid.lengths), _FIELDS)
        parts = [summarize(run, plan.layout.sides, plan.use_compiled) for run in runs]
        return Tally(sum(map(plan.layout.width, part)), *np.vstack(parts).T.reshape(2, 3, -1))

    with np.errstate(all="ignore"):
        return reduce(Tally.merged, map(of_block, cut(numbers, plan.abreast)))


def _require_precision(maturities: Floats, price: Floats, error: Floats) -> None:
    if (is_rough := error > _WORST_RELATIVE_ERROR * price).any():
        raise NoSolutionError(
            "At {maturity:g} years a few paths carry the whole price, so neither it nor its "
            "standard error can be trusted. Use more paths or shorter maturities, and check that "
            "`sigma` is a decimal.",
            maturity=float(maturities[is_rough].min()),
        )
