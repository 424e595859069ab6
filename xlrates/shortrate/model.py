"""What every short-rate model offers. A model's own file supplies only what it has."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import MISSING, dataclass, fields, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates.results import Fit, Result
from xlrates.shortrate import arguments
from xlrates.shortrate.arguments import Check, Times, to_years
from xlrates.shortrate.distributions import Law
from xlrates.shortrate.dynamics import Dynamics
from xlrates.shortrate.overflow import finite_result, usable_price
from xlrates.shortrate.parameters import parameter
from xlrates.tables import Rows, Table, estimate_row


class _MeanAndSd(NamedTuple):
    mean: Floats
    sd: Floats


class Moments(Result, _MeanAndSd):
    """The moments of the future short rate. It unpacks as (mean, sd).

    Attributes
    ----------
    mean, sd
        The rate's mean and standard deviation, as decimals, in the shape of the horizons.
    """

    _horizon: Any = np.nan  # as the caller gave it

    def as_table(self) -> Table:
        """A row for each horizon, with the columns mean and sd."""
        horizon, mean, sd = map(np.ravel, np.broadcast_arrays(self._horizon, *self))
        return Table({"horizon": horizon, "mean": mean, "sd": sd})

    def _figures(self) -> Iterator[tuple[str, Any]]:
        return abridged(**self._asdict())


def abridged(**arrays: Floats) -> Iterator[tuple[str, str]]:
    """Yields each name with a few of its array's values, for a result's `repr`."""
    for name, values in arrays.items():
        yield name, np.array2string(np.ravel(values), precision=6, threshold=4, edgeitems=1)


def field_of(row: str) -> str:
    """Returns the name of a row's field, which differs where Python reserves the row's name."""
    return "lambda_" if row == "lambda" else row


@dataclass(frozen=True)
class ShortRateModel(Result, ABC):
    """A model of the short rate. It is immutable, and its parameters are checked when it is made.

    Rates are decimals, and parameters are per year. A maturity or a horizon is a number of years or
    a tenor such as "5Y"; an array, a list or a Series of them gives an array of the same shape.
    Prices and yields are risk-neutral, and moments and distributions are those of the real world.
    `to_frame()` lists the parameters.

    Parameters
    ----------
    periods_per_year
        With it, the parameters are per period, as a paper may print them, and rates stay annual.

    Notes
    -----
    A subclass overrides the private methods for which it has a formula. They are called on
    `annual`, so they see parameters per year only.
    """

    name: ClassVar[str]
    _factor_names: ClassVar[tuple[str, ...]] = ("r",)
    periods_per_year: float | None = parameter(checks.positive, default=None, kw_only=True)

    def __post_init__(self) -> None:
        for row in fields(self):
            value = getattr(self, row.name)
            if "check" in row.metadata and not (value is None and row.default is None):
                number = row.metadata["check"](row.name.rstrip("_"), value)
                object.__setattr__(self, row.name, arguments.one_number(row.name, number))

    @classmethod
    def parameter_names(cls, required_only: bool = False) -> tuple[str, ...]:
        """Returns the names of the rows that the model's block may have, or only those it must."""
        wanted = [row for row in fields(cls) if row.default is MISSING or not required_only]
        names = [row.name.rstrip("_") for row in wanted if "check" in row.metadata]
        return tuple(sorted(names, key=lambda name: (name == "periods_per_year", "lambda" in name)))

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each parameter that was given, by the name of its row in a block."""
        values = {name: getattr(self, field_of(name)) for name in self.parameter_names()}
        return {name: value for name, value in values.items() if value is not None}

    @cached_property
    def annual(self) -> Self:
        """The same model, with parameters per year."""
        if self.periods_per_year is None:
            return self
        given = {field_of(row): value for row, value in self.parameters.items()}
        scaled: dict[str, Any] = {name: given[name] * self._to_annual(name) for name in given}
        return replace(self, **scaled | {"periods_per_year": None})

    @cached_property
    def risk_neutral(self) -> Self:
        """The model with the drift that prices use. Without a price of risk, it is this one."""
        prices = {field_of(name): v for name, v in self.parameters.items() if "lambda" in name}
        if not any(prices.values()):
            return self
        # Its long-run level is no rate that a user would type, so the checks are skipped.
        model = self._unchecked(**self._risk_neutral_rows(), **dict.fromkeys(prices))
        vars(model)["annual"] = model if self.annual is self else self.annual.risk_neutral
        return model

    @property
    def price_of_risk_limits(self) -> dict[str, float]:
        """The largest value of each price of risk, past which a factor has no mean reversion."""
        return {name: np.inf for name in self.parameter_names() if "lambda" in name}

    @property
    def dynamics(self) -> Dynamics:
        """The model's equations, with parameters per year, as the simulation takes them."""
        return self.annual._dynamics()

    @property
    def factor_units(self) -> dict[str, float]:
        """Each factor's name, and what turns its value in `dynamics` into the block's unit."""
        return {name: 1 / self._to_annual(f"{name}0") for name in self._factor_names}

    def started_at(self, factors: Floats) -> Self:
        """Returns the model with other values of today's factors. It must not fit a curve."""
        pairs = zip(self.factor_units.items(), factors.tolist(), strict=True)
        return self._unchecked(**{f"{name}0": unit * value for (name, unit), value in pairs})

    def as_block(self, std_errors: Mapping[str, float] | None = None) -> Rows:
        """Returns the model as a sheet's block: its name, and then its parameters."""
        errors = std_errors or {}
        rows = [estimate_row(name, value, errors.get(name)) for name, value in self._figures()]
        return [["model", self.name], *rows]

    def as_table(self) -> Table:
        """A row for each parameter, with the column value."""
        values = dict(self._figures())
        return Table({"parameter": list(values), "value": list(values.values())})

    def price(self, maturity: Times) -> Floats:
        """Returns the price of a zero-coupon bond that pays 1 at `maturity`."""
        years = to_years("maturity", maturity)
        with np.errstate(over="ignore"):
            return usable_price(np.asarray(np.exp(-years * self.zero_yield(years))))

    def zero_yield(self, maturity: Times) -> Floats:
        """Returns the continuously compounded zero-coupon yield to `maturity`."""
        return _guarded(self.risk_neutral._solved._yield, to_years("maturity", maturity))

    def forward(self, maturity: Times) -> Floats:
        """Returns the instantaneous forward rate at `maturity`."""
        return _guarded(self.risk_neutral._solved._forward, to_years("maturity", maturity))

    def loadings(self, maturity: Times) -> Floats:
        """Returns minus the derivative of a bond's log price by each factor, factors first."""
        return _guarded(self.risk_neutral._solved._loadings, to_years("maturity", maturity))

    def moments(self, horizon: Times) -> Moments:
        """Returns the mean and the standard deviation of the short rate at `horizon`."""
        mean, variance = _guarded(self._solved._moments, to_years("horizon", horizon))
        moments = Moments(mean, np.sqrt(np.maximum(variance, 0)))
        moments._horizon = arguments.as_given(horizon).copy()
        return moments

    def cdf(self, horizon: Times, x: ArrayLike) -> Floats:
        """Returns the probability that the short rate at `horizon` is the rate `x` or less."""
        return self._from_law("cdf", horizon, x, checks.rate)

    def pdf(self, horizon: Times, x: ArrayLike) -> Floats:
        """Returns the density of the short rate at `horizon`, at the rate `x`."""
        return self._from_law("pdf", horizon, x, checks.rate)

    def quantile(self, horizon: Times, x: ArrayLike) -> Floats:
        """Returns the short rate at `horizon` whose `cdf` is the probability `x`."""
        return self._from_law("quantile", horizon, x, strict_probability)

    @property
    def has_prices(self) -> bool:
        """Whether `price`, `zero_yield` and `forward` have a formula."""
        try:
            self.zero_yield(0.0)
        except InputError:
            return False
        return True

    @property
    def has_law(self) -> bool:
        """Whether `cdf`, `pdf` and `quantile` have a formula."""
        with np.errstate(all="ignore"):
            return self._solved._law(np.ones(1)) is not None

    @abstractmethod
    def _dynamics(self) -> Dynamics: ...

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from self.parameters.items()

    def _to_annual(self, name: str) -> float:
        """Returns what turns the field of that name, if there is one, into its value per year."""
        row = self.__dataclass_fields__.get(name)
        return (self.periods_per_year or 1.0) ** (row.metadata["per_time"] if row else 0)

    def _unchecked(self, **changes: float | None) -> Self:
        model = copy.copy(self)
        vars(model).clear()
        vars(model).update({row.name: getattr(self, row.name) for row in fields(self)} | changes)
        return model

    @property
    def _solved(self) -> "ShortRateModel":
        """The model whose formulas serve: this one per year, or the special case that it is."""
        return self.annual

    def _risk_neutral_rows(self) -> dict[str, float]:
        """Returns the new values of the fields that a price of risk changes."""
        return {}

    def _yield(self, years: Floats) -> Floats:
        raise self._no_price_error()

    def _forward(self, years: Floats) -> Floats:
        raise self._no_price_error()

    def _loadings(self, years: Floats) -> Floats:
        raise self._no_price_error()

    def _moments(self, years: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance."""
        raise self._no_law_error()

    def _law(self, years: Floats) -> Law | None:
        return None

    def _from_law(self, method: str, horizon: Times, x: ArrayLike, check: Check) -> Floats:
        points, years = check("x", x), to_years("horizon", horizon)
        arguments.require_broadcast(years, points)
        arguments.require_same_labels(horizon, x)
        with np.errstate(all="ignore"):
            if (law := self._solved._law(years)) is None:
                raise self._no_law_error()
            mean, sd = self.moments(years)
            if_certain = {"cdf": points >= mean, "pdf": np.where(points == mean, np.inf, 0)}
            values = np.where(sd > 0, getattr(law, method)(points), if_certain.get(method, mean))
        if method == "pdf" and np.isposinf(values).any():
            raise NoSolutionError(
                'The density is infinite at this value of `x`. Use "cdf", or another value.'
            )
        return finite_result(values)

    def _no_price_error(self) -> InputError:
        return InputError(
            "This {model} model has no formula for prices. Simulate them with MCShortRate.",
            model=self.name,
        )

    def _no_law_error(self) -> InputError:
        return InputError(
            "This {model} model has no formula for the distribution of the rate. Simulate it with "
            "MCQuantiles.",
            model=self.name,
        )


Model: TypeAlias = ShortRateModel | Fit


def model_of(model: Model) -> ShortRateModel:
    """Returns the model itself, or the one that a fit has estimated."""
    estimated = getattr(model, "model", model)
    if not isinstance(estimated, ShortRateModel):
        raise InputError(
            "`model` must be a short-rate model, such as shortrate.Vasicek(...), or a fit of one."
        )
    return estimated


def strict_probability(argument: str, values: ArrayLike) -> Floats:
    levels = checks.finite(argument, values)
    requirement = Message("a probability above 0 and below 1, such as 0.95")
    checks.require(argument, levels, (levels > 0) & (levels < 1), requirement)
    return levels


def _guarded(method: Callable[[Floats], Any], years: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return finite_result(np.asarray(method(years)))
