"""What every short-rate model offers. A model's own file supplies only what it has."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates.shortrate.closed_forms import require_broadcast
from xlrates.shortrate.distributions import Law
from xlrates.shortrate.dynamics import Dynamics
from xlrates.shortrate.overflow import finite_result, usable_price

Check = Callable[[str, ArrayLike], Floats]


class Moments(NamedTuple):
    mean: Floats
    sd: Floats


def parameter(check: Check, per_time: float = 0, **declaration: Any) -> Any:
    """A row of a model's block. Its unit is time to the power of minus `per_time`."""
    return field(metadata={"check": check, "per_time": per_time}, **declaration)


def price_of_risk(per_time: float = 0.5) -> Any:
    """A row such as `lambda`. A positive one raises the risk-neutral drift, and so the yields."""
    return parameter(checks.finite, per_time, default=None, kw_only=True)


def field_of(row: str) -> str:
    """Python reserves the name of the row `lambda`."""
    return "lambda_" if row == "lambda" else row


def non_negative_rate(argument: str, values: ArrayLike) -> Floats:
    return checks.rate(argument, checks.non_negative(argument, values))


def positive_rate(argument: str, values: ArrayLike) -> Floats:
    return checks.rate(argument, checks.positive(argument, values))


def correlation(argument: str, values: ArrayLike) -> Floats:
    rho = checks.finite(argument, values)
    checks.require(argument, rho, np.abs(rho) <= 1, Message("a correlation, from -1 to 1"))
    return rho


@dataclass(frozen=True)
class ShortRateModel(ABC):
    """Immutable, and checked once when it is made. Maturities and horizons are in years.

    With `periods_per_year`, the parameters are per period, and rates stay annual. The methods
    that a model overrides are called on `annual`, so they see parameters per year only. Prices
    come from `risk_neutral`, and all else from the model itself.
    """

    name: ClassVar[str]
    periods_per_year: float | None = parameter(checks.positive, default=None, kw_only=True)

    def __post_init__(self) -> None:
        for row in fields(self):
            value = getattr(self, row.name)
            if "check" in row.metadata and not (value is None and row.default is None):
                number = row.metadata["check"](row.name.rstrip("_"), value)
                if number.ndim:
                    raise InputError("{argument} must be one number.", argument=row.name)
                object.__setattr__(self, row.name, float(number))

    @classmethod
    def parameter_names(cls, required_only: bool = False) -> tuple[str, ...]:
        rows = sorted(
            fields(cls), key=lambda row: (row.name == "periods_per_year", "lambda" in row.name)
        )
        wanted = [row for row in rows if row.default is MISSING or not required_only]
        return tuple(row.name.rstrip("_") for row in wanted if "check" in row.metadata)

    @property
    def parameters(self) -> dict[str, float]:
        """The rows of the model's block, less those that were left out."""
        values = {name: getattr(self, field_of(name)) for name in self.parameter_names()}
        return {name: value for name, value in values.items() if value is not None}

    @cached_property
    def annual(self) -> Self:
        """The same model, with parameters per year."""
        if self.periods_per_year is None:
            return self
        powers = {row.name: row.metadata.get("per_time", 0) for row in fields(self)}
        scaled: dict[str, Any] = {
            field_of(name): value * self.periods_per_year ** powers[field_of(name)]
            for name, value in self.parameters.items()
        }
        return replace(self, **scaled | {"periods_per_year": None})

    @cached_property
    def risk_neutral(self) -> Self:
        """The model under which prices are expectations. Without a price of risk, this one."""
        prices = {field_of(name): v for name, v in self.parameters.items() if "lambda" in name}
        if not any(prices.values()):
            return self
        # Its long-run level is no rate that a user would type, so it goes round the checks.
        model = self._unchecked(**self._risk_neutral_rows(), **dict.fromkeys(prices))
        vars(model)["annual"] = model if self.annual is self else self.annual.risk_neutral
        return model

    @property
    def price_of_risk_limits(self) -> dict[str, float]:
        """The largest value of each such row, past which a factor would have no mean reversion."""
        return {name: np.inf for name in self.parameter_names() if "lambda" in name}

    @property
    def dynamics(self) -> Dynamics:
        return self.annual._dynamics()

    @property
    def factor_units(self) -> dict[str, float]:
        """Each factor's name, and what turns its value in `dynamics` into the block's unit."""
        return {"r": 1.0}

    def started_at(self, factors: Floats) -> Self:
        """The same model from another state. For those whose law does not depend on the date."""
        pairs = zip(self.factor_units.items(), factors.tolist(), strict=True)
        return self._unchecked(**{f"{name}0": unit * value for (name, unit), value in pairs})

    def price(self, maturity: ArrayLike) -> Floats:
        """Of 1 paid at `maturity`."""
        years = checks.non_negative("maturity", maturity)
        with np.errstate(over="ignore"):
            return usable_price(np.asarray(np.exp(-years * self.zero_yield(years))))

    def zero_yield(self, maturity: ArrayLike) -> Floats:
        """Continuously compounded."""
        return _guarded(self.risk_neutral.annual._yield, checks.non_negative("maturity", maturity))

    def forward(self, maturity: ArrayLike) -> Floats:
        """The instantaneous forward rate."""
        return _guarded(
            self.risk_neutral.annual._forward, checks.non_negative("maturity", maturity)
        )

    def loadings(self, maturity: ArrayLike) -> Floats:
        """Minus the derivative of the log price by each factor, along a new first axis."""
        return _guarded(
            self.risk_neutral.annual._loadings, checks.non_negative("maturity", maturity)
        )

    def moments(self, horizon: ArrayLike) -> Moments:
        """Of the short rate at `horizon`."""
        mean, variance = _guarded(self.annual._moments, checks.non_negative("horizon", horizon))
        return Moments(mean, np.sqrt(np.maximum(variance, 0)))

    def cdf(self, horizon: ArrayLike, x: ArrayLike) -> Floats:
        """The probability that the short rate at `horizon` is x or less."""
        rates = checks.rate("x", x)
        return self._from_law("cdf", horizon, rates, lambda known: rates >= known)

    def pdf(self, horizon: ArrayLike, x: ArrayLike) -> Floats:
        rates = checks.rate("x", x)
        return self._from_law("pdf", horizon, rates, lambda k: np.where(rates == k, np.inf, 0))

    def quantile(self, horizon: ArrayLike, x: ArrayLike) -> Floats:
        """The rate whose `cdf` is the probability x."""
        levels = strict_probability("x", x)
        return self._from_law("quantile", horizon, levels, lambda known: known)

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
            return self.annual._law(np.ones(1)) is not None

    @abstractmethod
    def _dynamics(self) -> Dynamics: ...

    def _unchecked(self, **changes: float | None) -> Self:
        model = copy.copy(self)
        vars(model).clear()
        vars(model).update({row.name: getattr(self, row.name) for row in fields(self)} | changes)
        return model

    def _risk_neutral_rows(self) -> dict[str, float]:
        """The fields that a price of risk changes."""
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

    def _from_law(
        self, method: str, horizon: ArrayLike, given: Floats, if_certain: Callable[[Floats], Any]
    ) -> Floats:
        years = checks.non_negative("horizon", horizon)
        require_broadcast(years, given)
        with np.errstate(all="ignore"):
            if (law := self.annual._law(years)) is None:
                raise self._no_law_error()
            mean, sd = self.moments(years)
            values = np.where(sd > 0, getattr(law, method)(given), if_certain(mean))
        if method == "pdf" and np.isposinf(values).any():
            raise NoSolutionError('The density is infinite at this x. Use "cdf", or another x.')
        return finite_result(values)

    def _no_price_error(self) -> InputError:
        return InputError(
            "This {model} model has no formula for prices. Simulate them with MCShortRate.",
            model=self.name,
        )

    def _no_law_error(self) -> InputError:
        return InputError(
            "This {model} model has no formula for the law of the rate. Simulate it with "
            "MCQuantiles.",
            model=self.name,
        )


def strict_probability(argument: str, values: ArrayLike) -> Floats:
    levels = checks.finite(argument, values)
    requirement = Message("a probability above 0 and below 1, such as 0.95")
    checks.require(argument, levels, (levels > 0) & (levels < 1), requirement)
    return levels


def _guarded(method: Callable[[Floats], Any], years: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return finite_result(np.asarray(method(years)))
