"""Contracts of like size, laid on their model's lattice so that they are valued together."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.errors import InputError, NoSolutionError
from xlrates.limits import LATTICE_NODES
from xlrates.shortrate.dynamics import Binomial, GaussianFactors, OneFactor
from xlrates.shortrate.gaussian_factors import gaussian_factors
from xlrates.shortrate.lattice.backward_induction import Contracts, Lattice, roll_back
from xlrates.shortrate.lattice.finite_differences import Diffusion, RateGrid
from xlrates.shortrate.lattice.gaussian import OneNormal, TwoNormals
from xlrates.shortrate.lattice.tree import OnTree
from xlrates.shortrate.mean_reverting import refuse_jumps
from xlrates.shortrate.model import ShortRateModel
from xlrates.shortrate.models.bdt import BDT
from xlrates.shortrate.overflow import finite_result

# In standard deviations: how far a normal lattice reaches, and the gaps that its nodes may have.
_REACH = 6.0
_SPACINGS = {1: np.array([0.08, 0.1, 0.125, 0.16, 0.2]), 2: np.array([0.16, 0.2, 0.25, 0.3])}
_ROUGH_REACH, _ROUGHER = 5.0, {1: 1.0, 2: 1.4}
_GAUSSIAN: dict[int, Callable[..., Lattice]] = {1: OneNormal, 2: TwoNormals}  # by count of factors
_WIDEST_TILT = 3.5  # the sd of a bond's log price
_VALUES_AT_ONCE = 30_000  # on one date, so that they stay in the processor's cache
_VALUES_A_BATCH = 2_000_000  # on all dates


@dataclass(frozen=True, eq=False)
class Batch:
    chosen: Ints  # positions among all the contracts
    contracts: Contracts
    discounts: Floats  # the model's, to each of their dates
    places: Ints  # of the dates on the lattice, by date and contract
    live: list[int]  # by date: how many of the contracts reach it
    lattice: Lattice | Callable[[float, Floats], Lattice]  # a tree depends on shift and spreads

    @property
    def plain(self) -> Floats:
        """The value of each contract without its calls and puts."""
        return self.contracts.total(self.contracts.payments * self.discounts)

    @property
    def nodes(self) -> int:
        """The number of nodes on all the dates of one contract."""
        assert not callable(self.lattice)
        return len(self.live) * self.lattice.cash[0][0].size

    def values(self, spreads: Floats | float = 0.0, shift: float = 0.0) -> Floats:
        """Returns each contract's value today.

        The model is refitted after a parallel `shift` of its zero curve, and then `spreads` are
        added.
        """
        contracts, spreads = self.contracts, np.zeros(self.chosen.size) + spreads
        if callable(self.lattice):
            amounts = np.array(contracts[2:]) * (self.discounts * np.exp(-shift * contracts.years))
            lattice = self.lattice(shift, spreads)
            return finite_result(roll_back(lattice, self.live, amounts[:, self.places]))
        added = np.repeat(spreads + shift, contracts.counts)
        amounts = np.array(contracts[2:]) * (self.discounts * np.exp(-added * contracts.years))
        is_early = np.arange(added.size) < np.repeat(self.places[0], contracts.counts)
        on_lattice = roll_back(self.lattice, self.live, amounts[:, self.places])
        return finite_result(on_lattice + contracts.total(amounts[0] * is_early))

    def in_scenarios(self, discounts: Floats) -> Floats:
        """Values a lone contract in a Gaussian model refitted to each row of `discounts`."""
        assert not callable(self.lattice)
        terms, first = np.array(self.contracts[2:]), int(self.places[0, 0])
        values = discounts[:, :first] @ terms[0, :first]
        size = max(1, _VALUES_AT_ONCE // self.lattice.cash[0].size)
        for start in range(0, len(discounts), size):
            amounts = terms[:, first:, None] * discounts[start : start + size, first:].T
            live = [amounts.shape[2]] * len(self.live)
            values[start : start + size] += roll_back(self.lattice, live, amounts)
        return finite_result(values)


def batches(model: ShortRateModel, contracts: Contracts) -> Iterator[Batch]:
    """Lays the contracts on the model's lattice, so that each is in exactly one batch."""
    neutral, firsts = model.risk_neutral.annual, _first_rights(contracts)
    process = lattice_dynamics(neutral)
    if isinstance(process, GaussianFactors):
        sizes = _normal_sizes(process, contracts, firsts, _REACH)
        for size in set(sizes):
            alike = np.flatnonzero([each == size for each in sizes])
            nodes = int(2 * size[0] / size[1]) ** process.speeds.size
            make = partial(_GAUSSIAN[process.speeds.size], process, *size)
            yield from _laid_out(contracts, alike, firsts, nodes, make, neutral.price)
        return
    everyone, latest = np.arange(firsts.size), float(contracts.years.max())
    if isinstance(neutral, BDT):

        def trees(years: Floats) -> Callable[[float, Floats], Lattice]:
            return lambda shift, spreads: OnTree(neutral.after_shift(shift), years, spreads)

        yield from _laid_out(contracts, everyone, contracts.starts, 500, trees, neutral.price)
        return
    assert isinstance(process, OneFactor)
    grid = RateGrid(process, float(contracts.years[firsts].min()), latest)
    price = neutral.price if neutral.has_prices else grid.unshifted_prices
    yield from _laid_out(contracts, everyone, firsts, 161, partial(Diffusion, grid), price)


def rough_batches(factors: GaussianFactors, contracts: Contracts) -> list[Batch]:
    """Returns a batch for each contract, on a coarser lattice that suits changes of value."""
    firsts, starts, count = _first_rights(contracts), contracts.starts, factors.speeds.size
    reaches, spacings = np.transpose(_normal_sizes(factors, contracts, firsts, _ROUGH_REACH))
    spacings, ends = spacings * _ROUGHER[count], starts + contracts.counts
    LATTICE_NODES.check("bonds", (ends - firsts) @ (2 * reaches / spacings) ** count)
    laid_out: list[Batch] = []
    for n, (start, end) in enumerate(zip(starts, ends, strict=True)):
        columns = (column[start:end] for column in contracts[1:])
        contract = Contracts(contracts.counts[[n]], *columns)
        make = partial(_GAUSSIAN[count], factors, float(reaches[n]), float(spacings[n]))
        laid_out += _laid_out(contract, np.arange(1), firsts[[n]] - start, 1, make, np.ones_like)
    return laid_out


def lattice_dynamics(model: ShortRateModel) -> GaussianFactors | OneFactor | Binomial:
    """Returns the dynamics for which a lattice is built. Refuses a model that has none."""
    process = gaussian_factors(model) or model.risk_neutral.dynamics
    refuse_jumps(model)
    if isinstance(process, OneFactor | Binomial):
        return process
    if isinstance(process, GaussianFactors) and process.speeds.size <= 2:
        return process
    raise InputError(
        "This {model} model has no method for early exercise. Use a model of one factor, such "
        "as hull-white, cir or bdt; or g2, or hjm with at most two exponentials.",
        model=model.name,
    )


def _first_rights(contracts: Contracts) -> Ints:
    """The place of each contract's first right, or else of its last date. What it pays before
    needs no lattice."""
    is_stop = (contracts.calls > 0) | (contracts.puts > 0)
    is_stop[np.cumsum(contracts.counts) - 1] = True
    stops = np.flatnonzero(is_stop)
    return stops[stops.searchsorted(contracts.starts)]


def _laid_out(
    contracts: Contracts,
    alike: Ints,
    firsts: Ints,
    nodes: int,
    make: Callable[[Floats], Lattice | Callable[[float, Floats], Lattice]],
    price: Callable[[Floats], Floats],
) -> Iterator[Batch]:
    lengths = np.cumsum(contracts.counts) - firsts
    left = alike[np.argsort(-lengths[alike], kind="stable")]
    while left.size:
        longest = int(lengths[left[0]])
        size = max(1, min(_VALUES_AT_ONCE, _VALUES_A_BATCH // longest) // nodes)
        chosen, left = left[:size], left[size:]
        batched = contracts if firsts.size == 1 else contracts.take(chosen)
        ends, dates = np.cumsum(batched.counts), np.arange(longest)[:, None]
        places = np.minimum(ends - lengths[chosen] + dates, ends - 1)
        live = (dates < lengths[chosen]).sum(axis=1).tolist()
        discounts = price(batched.years)
        yield Batch(chosen, batched, discounts, places, live, make(batched.years[places]))


def _normal_sizes(
    factors: GaussianFactors, contracts: Contracts, firsts: Ints, reach: float
) -> list[tuple[float, float]]:
    """Each contract's reach and spacing. Nodes must be about as close as a step is wide."""
    lasts = np.cumsum(contracts.counts) - 1
    ends = contracts.years[lasts]
    times = ends[:, None] * [0.1, 0.33, 0.6]
    loadings = factors.loadings(ends[:, None] - times)[..., None]
    variances = (factors.covariance_at(times) * loadings * loadings.swapaxes(2, 3)).sum((2, 3))
    tilts = np.sqrt(np.abs(variances).max(axis=1))
    if not (tilts < _WIDEST_TILT).all():
        raise NoSolutionError(
            "Over {years:.4g} years this model's bond prices spread too widely to value an "
            "option. Check that `sigma` is a decimal (0.01 for 1%), or use more mean reversion.",
            years=float(ends[~(tilts < _WIDEST_TILT)].min()),
        )
    gaps = (ends - contracts.years[firsts]) / np.maximum(lasts - firsts, 1)
    widths = np.sqrt(gaps * np.maximum(2 * factors.speeds.min(), 1 / np.maximum(ends, 1e-9)))
    allowed = _SPACINGS[factors.speeds.size]
    spacings = allowed[allowed[1:].searchsorted(np.where(gaps > 0, widths, 1.0), "right")]
    return list(zip((reach + np.ceil(2 * tilts) / 2).tolist(), spacings.tolist(), strict=True))
