"""Black, Derman and Toy (1990)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.curves import ZeroCurve
from xlrates.curves.models import refuse_repeated_tenors
from xlrates.curves.yield_fit import checked_maturities
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.shortrate.arguments import Time, Times, one_number, require_same_labels, to_years
from xlrates.shortrate.binomial import Tree, fit_tree
from xlrates.shortrate.curve_fitted import CurveFittedModel
from xlrates.shortrate.dynamics import Binomial
from xlrates.shortrate.parameters import parameter
from xlrates.tables import Table

TREE_STEPS = Limit(2_500, Message("steps of the tree"))
_STEPS_PER_YEAR = 24
_HIGHEST_VOLATILITY = 2.0


def _volatility(argument: str, values: ArrayLike) -> Floats:
    given = checks.non_negative(argument, values)
    requirement = Message("a share of the rate, as a decimal under 2: type 20% or 0.2")
    checks.require(argument, given, given < _HIGHEST_VOLATILITY, requirement)
    return given


def _steps(argument: str, value: ArrayLike) -> Floats:
    return np.asarray(float(checks.whole(argument, value, 1, 365)))


@dataclass(frozen=True)
class BDT(CurveFittedModel):
    """The model of Black, Derman and Toy (1990), on a binomial tree that fits `curve`.

    The rate is lognormal: d ln r = (θ(t) + σ′(t)/σ(t) · ln r) dt + σ(t) dW. Give either `sigma` or
    `volatilities`. `bdt_from_yields` makes the model from yields in the form that the paper has.

    Parameters
    ----------
    sigma
        One volatility for the short rate, per year and as a share of it, such as 0.2.
    steps_per_year
        The tree's steps in a year. The default is 24.
    volatilities
        The volatility of each yield as a share of it: a Series or a mapping by tenor, or pairs of
        years and a volatility. They are linear between maturities. The tree ends with the last of
        them, since a yield volatility that stayed flat would need ever wilder short rates.
    """

    name = "bdt"
    sigma: float | None = parameter(_volatility, default=None)
    steps_per_year: float | None = parameter(_steps, default=None)
    volatilities: Sequence[tuple[float, float]] = field(default=(), kw_only=True)
    periods_per_year: None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        pairs = _volatility_pairs(self.volatilities)
        if (self.sigma is None) == (not pairs.size):
            raise InputError(
                "bdt needs either a row `sigma`, the short rate's volatility, or rows such as "
                '"vol 2Y" with the volatilities of yields. Give one kind.'
            )
        refuse_repeated_tenors("volatilities", checks.positive("maturities", pairs[:, 0]))
        _volatility("volatilities", pairs[:, 1])
        object.__setattr__(self, "volatilities", tuple(sorted(map(tuple, pairs.tolist()))))
        # Building the tree now refuses at once a curve or volatilities that no tree can fit.
        self._require_tree(pairs[:, 0])

    def as_table(self, output: str = "model", horizon: Time | None = None) -> Table:
        """The parameters, or with output="tree" the short rates, compounded annually.

        The tree has a row for each step, with its lowest rate first. It ends at `horizon`, which
        defaults to the curve's last tenor.
        """
        if choose("output", output, ("model", "tree")) == "model":
            return super().as_table()
        end = getattr(self.curve, "tenors", [None])[-1] if horizon is None else horizon
        years = one_number("horizon", to_years("horizon", end))
        steps = max(1, math.floor(years * self._per_year + 1e-9))
        tree = self.tree(steps)
        columns = zip_longest(*(tree.rates(n).tolist() for n in range(steps)), fillvalue="")
        rates = {f"rate {number}": column for number, column in enumerate(columns, 1)}
        return Table({"time": np.arange(steps) / self._per_year} | rates)

    def tree(self, steps: int, shift: float = 0.0) -> Tree:
        """Returns a tree of at least `steps` steps, fitted to the zero rates plus `shift`."""
        trees: dict[float, Tree] = vars(self).setdefault("_trees", {})
        if shift not in trees or trees[shift].centres.size < steps:
            TREE_STEPS.check(Message("The last time, times `steps_per_year`,"), steps)
            self._require_volatilities(steps)
            years = np.arange(1, steps + 1) / self._per_year
            tenors, values = np.array(self.volatilities or [(1.0, self.sigma or 0.0)]).T
            volatilities, discounts = np.interp(years, tenors, values), self._discount(years, shift)
            trees[shift] = fit_tree(1 / self._per_year, discounts, volatilities, self.sigma is None)
        return trees[shift]

    def after_shift(self, shift: float) -> Binomial:
        """Returns the dynamics that fit the curve once its zero rates have moved by `shift`."""
        tree, discount = partial(self.tree, shift=shift), partial(self._discount, shift=shift)
        return Binomial(self._per_year, tree, discount)

    @property
    def _per_year(self) -> int:
        return int(self.steps_per_year or _STEPS_PER_YEAR)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from super()._figures()
        yield from ((f"vol {years:.12g}", value) for years, value in self.volatilities)

    def _discount(self, years: Floats, shift: float) -> Floats:
        return self.curve.discount(years) * np.exp(-shift * years)

    def _dynamics(self) -> Binomial:
        return self.after_shift(0.0)

    def _yield(self, years: Floats) -> Floats:
        self._require_tree(years)
        return super()._yield(years)

    def _forward(self, years: Floats) -> Floats:
        self._require_tree(years)
        return super()._forward(years)

    @property
    def _last_maturity(self) -> float:
        return self.volatilities[-1][0] if self.volatilities else math.inf

    def _require_tree(self, years: Floats) -> None:
        """Today's prices are the curve's, so they need no volatility past the last."""
        longest = min(years.max(initial=0), self._last_maturity)
        self.tree(int(np.clip(longest * self._per_year + 1e-9, 1, 1e18)))

    def _require_volatilities(self, steps: int) -> None:
        # The rate at the last maturity is that of the step which starts there.
        if (years := (steps - 1) / self._per_year) > self._last_maturity + 1e-9:
            raise InputError(
                "bdt has volatilities to {last:g} years, and this needs its tree beyond them. Give "
                'one for {needed} years or more, such as a row "vol {needed}Y". Yield volatilities '
                "must decline with maturity, or the tree's rates explode.",
                last=self._last_maturity,
                needed=math.ceil(years),
            )


@entry_point
def bdt_from_yields(
    yields: ArrayLike,
    volatilities: ArrayLike,
    maturities: Times = None,
    *,
    steps_per_year: int = 1,
    volatility: str = "yield",
) -> BDT:
    """Fits the tree of Black, Derman and Toy (1990) to yields in the form that their paper has.

    Parameters
    ----------
    yields
        Zero-coupon yields as decimals, compounded annually: a Series by tenor, or an array.
    volatilities
        The volatility of each yield as a share of it, such as 0.2, or one for them all. One that
        is NaN is interpolated. A Series must have the index of `yields`.
    maturities
        Years or tenors. Leave them out where they are the index of `yields`.
    steps_per_year
        The tree's steps in a year.
    volatility
        "yield", or "short-rate" if `volatilities` is the one volatility of the short rate.

    Returns
    -------
    BDT
        The model. `to_frame(output="tree")` gives its short rates.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import shortrate
    >>> yields = pd.Series({"1Y": 0.10, "2Y": 0.11, "3Y": 0.12})
    >>> shortrate.bdt_from_yields(yields, [0.20, 0.19, 0.18]).to_frame(output="tree").round(4)
          rate 1  rate 2  rate 3
    time
    0.0   0.1000     NaN     NaN
    1.0   0.0979  0.1432     NaN
    2.0   0.0976  0.1377  0.1942
    """
    of_yields = choose("volatility", volatility, ("yield", "short-rate")) == "yield"
    require_same_labels(maturities, yields, volatilities)
    if hasattr(yields, "axes") and not hasattr(maturities, "axes"):
        if maturities is not None:
            raise InputError(
                "The index of `yields` gives the maturities. Leave out `maturities`, or give the "
                "yields as an array."
            )
        maturities = max(yields.axes, key=len)
    years = to_years("maturities", maturities, checked_maturities).ravel()
    rates, shares = checks.rate("yields", yields).ravel(), np.asarray(volatilities, float).ravel()
    if rates.size != checks.positive("maturities", years).size:
        raise InputError(
            "`maturities` has {maturities} values and `yields` has {yields}. Give one yield for "
            "each maturity.",
            maturities=years.size,
            yields=rates.size,
        )
    if shares.size not in (1, years.size if of_yields else 1):
        raise InputError(
            "`volatilities` has {count} values. Give one for each maturity, or one for all. The "
            "short rate's volatility is always one number.",
            count=shares.size,
        )
    curve = ZeroCurve(years, np.log1p(rates.clip(-0.99)), rates="zero")
    if not of_yields:
        return BDT(float(shares[0]), steps_per_year, curve=curve)
    pairs = np.column_stack(np.broadcast_arrays(years, shares))
    quoted = pairs[~np.isnan(pairs[:, 1])].tolist()
    return BDT(None, steps_per_year, curve=curve, volatilities=quoted)


def _volatility_pairs(volatilities: Any) -> Floats:
    """Returns rows of a maturity in years and a volatility, from pairs, a mapping or a Series."""
    if hasattr(volatilities, "items"):
        volatilities = [(to_years("volatilities", t), v) for t, v in volatilities.items()]
    pairs = checks.finite("volatilities", volatilities)
    if pairs.size and pairs.shape[-1:] != (2,):
        raise InputError("`volatilities` must be pairs of a maturity and a volatility.")
    return pairs.reshape(-1, 2)
