"""Black, Derman and Toy (1990)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.curves import Curve, ZeroCurve
from xlrates.curves.models import refuse_repeated_tenors
from xlrates.curves.yield_fit import checked_maturities
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.shortrate.binomial import Tree, fit_tree
from xlrates.shortrate.dynamics import Binomial
from xlrates.shortrate.model import ShortRateModel, parameter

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
class BDT(ShortRateModel):
    """d ln r = (θ(t) + σ′(t)/σ(t) · ln r) dt + σ(t) dW, on a binomial tree that fits `curve`.

    `volatilities` are pairs of a maturity and the volatility of its yield, as in the paper, linear
    between maturities. The tree ends with the last of them: a yield volatility that stayed flat
    would need ever wilder short rates. `sigma` is one volatility for the short rate instead.
    """

    name: ClassVar[str] = "bdt"
    sigma: float | None = parameter(_volatility, default=None)
    steps_per_year: float | None = parameter(_steps, default=None)
    curve: Curve = field(kw_only=True)
    volatilities: Sequence[tuple[float, float]] = field(default=(), kw_only=True)
    periods_per_year: None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        pairs = checks.finite("volatilities", self.volatilities).reshape(-1, 2)
        if (self.sigma is None) == (not pairs.size):
            raise InputError(
                "bdt needs either a row sigma, the short rate's volatility, or rows such as "
                '"vol 2Y" with the volatilities of yields. Give one kind.'
            )
        refuse_repeated_tenors("volatilities", checks.positive("maturities", pairs[:, 0]))
        _volatility("volatilities", pairs[:, 1])
        object.__setattr__(self, "volatilities", tuple(sorted(map(tuple, pairs.tolist()))))
        # To where it has volatilities, or else for a step: a curve that no tree fits fails at once.
        self._require_tree(pairs[:, 0])

    def tree(self, steps: int, shift: float = 0.0) -> Tree:
        """With the short rates of at least so many steps, after a parallel shift of the curve."""
        known: dict[float, Tree] = vars(self).setdefault("_trees", {})
        if shift not in known or known[shift].centres.size < steps:
            TREE_STEPS.check(Message("The last time, times steps_per_year,"), steps)
            self._require_volatilities(steps)
            years = np.arange(1, steps + 1) / self._per_year
            tenors, values = np.array(self.volatilities or [(1.0, self.sigma or 0.0)]).T
            volatilities, discounts = np.interp(years, tenors, values), self._discount(years, shift)
            known[shift] = fit_tree(1 / self._per_year, discounts, volatilities, self.sigma is None)
        return known[shift]

    def after_shift(self, shift: float) -> Binomial:
        """The dynamics that fit the curve when all its continuous zero rates move by `shift`."""
        tree, discount = partial(self.tree, shift=shift), partial(self._discount, shift=shift)
        return Binomial(self._per_year, tree, discount)

    @property
    def _per_year(self) -> int:
        return int(self.steps_per_year or _STEPS_PER_YEAR)

    def _discount(self, years: Floats, shift: float) -> Floats:
        return self.curve.discount(years) * np.exp(-shift * years)

    def _dynamics(self) -> Binomial:
        return self.after_shift(0.0)

    def _yield(self, years: Floats) -> Floats:
        self._require_tree(years)
        return self.curve.zero_rate(years)

    def _forward(self, years: Floats) -> Floats:
        self._require_tree(years)
        return self.curve.forward(years)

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


def from_yields(
    maturities: Floats, yields: Floats, volatilities: Floats, per_year: int, of_yields: bool
) -> BDT:
    """As the paper takes them, compounded annually. A missing volatility is interpolated."""
    years = checks.positive("maturities", checked_maturities("maturities", maturities))
    rates = checks.rate("yields", yields)
    if rates.size != years.size:
        raise InputError(
            "maturities has {maturities} values and yields {yields}. Give one yield for each.",
            maturities=years.size,
            yields=rates.size,
        )
    if volatilities.size not in (1, years.size if of_yields else 1):
        raise InputError(
            "volatilities has {count} values. Give one for each maturity, or one for all; the "
            "short rate's is always one.",
            count=volatilities.size,
        )
    curve = ZeroCurve(years, np.log1p(rates.clip(-0.99)), rates="zero")
    if not of_yields:
        return BDT(float(volatilities[0]), per_year, curve=curve)
    pairs = np.column_stack(np.broadcast_arrays(years, volatilities))
    return BDT(None, per_year, curve=curve, volatilities=pairs[~np.isnan(pairs[:, 1])].tolist())
