"""Yield curves. Each is immutable, and checked once when it is made."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.cashflows.labels import paired_axes
from xlrates.curves import bootstrap
from xlrates.curves.inputs import as_line, labels_of, refuse_other_tenors, to_years
from xlrates.curves.loadings import scaled_time, shapes
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError
from xlrates.names import choose
from xlrates.results import Result
from xlrates.tables import Rows, Table, block, estimate_row

Numeric: TypeAlias = Floats | float

RATES = ("yield", "zero")
INTERPOLATIONS = ("linear", "log-linear")
_USUAL_TENORS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y")
_MONEY_MARKET_TENORS = np.array([1 / 365, 1 / 52, 1 / 12, 2 / 12, 3 / 12, 4 / 12, 5 / 12])
_PAR_TENORS: Floats = bootstrap.PAR_PERIOD * np.arange(1, 201, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Curve(Result, ABC):
    """A rate for each maturity. This is the base of `NelsonSiegel`, `Svensson` and `ZeroCurve`.

    Its methods take maturities in years or as text such as "5Y", one or many, and return an array
    of the same shape. Rates are decimals. `to_frame(tenors=...)` gives them all as a table.

    Parameters
    ----------
    rates : {"zero", "yield"}, optional
        What the curve quotes: continuous zero rates, or bonds' yields to maturity. A curve of
        yields is bootstrapped as semiannual par yields to give discount factors. With None, it
        discounts as zero rates, but bonds read a Nelson-Siegel or Svensson curve as yields.
    """

    kind: ClassVar[str]
    rates: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.rates is not None:
            object.__setattr__(self, "rates", choose("rates", self.rates, RATES))

    @property
    def quotes_bond_yields(self) -> bool:
        """Whether a bond takes its yield from the curve, or discounts each payment on it."""
        return self.rates != "zero"

    def rate(self, maturity: ArrayLike) -> Floats:
        """Returns the rate that the curve quotes at each maturity."""
        return self._checked_rate(to_years("maturity", maturity))

    def zero_rate(self, maturity: ArrayLike) -> Floats:
        """Returns the continuously compounded zero rate at each maturity."""
        years = to_years("maturity", maturity)
        return self._zero_curve(years)._checked_rate(years)

    def discount(self, maturity: ArrayLike) -> Floats:
        """Returns today's value of 1 paid at each maturity, exp(-zero rate * years)."""
        years = to_years("maturity", maturity)
        with np.errstate(over="ignore"):
            return np.exp(-years * self._zero_curve(years)._checked_rate(years))

    def forward(self, maturity: ArrayLike) -> Floats:
        """Returns the instantaneous forward rate at each maturity, -d log(discount) / d years."""
        years = to_years("maturity", maturity)
        zero_curve = self._zero_curve(years)
        zero_curve._checked_rate(years)
        return zero_curve._forward(years)

    @entry_point
    def as_table(self, tenors: ArrayLike | None = None) -> Table:
        """The columns rate, zero_rate, discount and forward, with a row for each of `tenors`.

        By default these are a `ZeroCurve`'s own tenors, and otherwise ten from 3M to 30Y.
        """
        labels = labels_of(getattr(self, "tenors", _USUAL_TENORS) if tenors is None else tenors)
        methods = self.rate, self.zero_rate, self.discount, self.forward
        return Table({"tenor": labels} | {method.__name__: method(labels) for method in methods})

    def as_block(self, std_errors: dict[str, float] | None = None) -> Rows:
        """The curve block of a sheet. A parameter in `std_errors` has that, z and p beside it."""
        rows = [["curve", self.kind], *self._defining_rows(std_errors or {})]
        return rows + block({"rates": self.rates})

    def _defining_rows(self, std_errors: dict[str, float]) -> Rows:
        raise NotImplementedError

    @abstractmethod
    def _rate(self, years: Floats) -> Floats: ...

    @abstractmethod
    def _forward(self, years: Floats) -> Floats:
        """The derivative of years times `_rate`."""

    def _checked_rate(self, years: Floats) -> Floats:
        rates = np.asarray(self._rate(years))
        if not (is_usable := np.abs(rates) < checks.LARGEST_RATE).all():
            raise InputError(
                "The curve gives {percent:.4g}% at {years:.6g} years. Its rates and betas must be "
                "decimals (0.05 for 5%), and a fitted curve holds only near the tenors it was "
                "fitted to.",
                percent=100 * float(rates[~is_usable].flat[0]),
                years=float(years[~is_usable].flat[0]),
            )
        return rates

    def _zero_curve(self, years: Floats) -> "Curve":
        if self.rates != "yield":
            return self
        if years.size and years.max() > self._bootstrapped.tenors[-1]:
            raise NoSolutionError(
                "The curve quotes bond yields, which give discount factors up to {years:g} years "
                "only. Use a shorter maturity, or a curve of zero rates from FitCurveToPrices.",
                years=float(self._bootstrapped.tenors[-1]),
            )
        return self._bootstrapped

    @cached_property
    def _bootstrapped(self) -> "ZeroCurve":
        interest = self.rate(_MONEY_MARKET_TENORS) * _MONEY_MARKET_TENORS
        discounts = bootstrap.par_grid_discounts(self._rate(_PAR_TENORS))
        tenors = np.concatenate([_MONEY_MARKET_TENORS, _PAR_TENORS[: discounts.size]])
        return ZeroCurve(tenors, np.concatenate([np.log1p(interest), -np.log(discounts)]) / tenors)


@dataclass(frozen=True)
class NelsonSiegel(Curve):
    """The curve of Nelson and Siegel (1987).

    With x = maturity / tau, its rate is

        beta0 + beta1 (1 - exp(-x)) / x + beta2 ((1 - exp(-x)) / x - exp(-x))

    Parameters
    ----------
    beta0 : float
        The level: the rate at very long maturities, as a decimal.
    beta1 : float
        The slope: the shortest rate less the level.
    beta2 : float
        The curvature: the size of the hump.
    tau : float
        The decay, in years. The hump peaks at 1.79 tau.
    rates : {"zero", "yield"}, optional
        What the curve quotes. See `Curve`.

    Examples
    --------
    >>> from xlrates import curves
    >>> curve = curves.NelsonSiegel(0.06, -0.02, 0.01, tau=2)
    >>> curve.to_frame(tenors=["5Y"]).round(4)
             rate  zero_rate  discount  forward
    tenor
    5Y     0.0555     0.0555    0.7576   0.0604
    """

    kind: ClassVar[str] = "nelson-siegel"
    parameter_names: ClassVar[tuple[str, ...]] = ("beta0", "beta1", "beta2", "tau")
    beta0: float
    beta1: float
    beta2: float
    tau: float

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, value in self.parameters.items():
            (checks.positive if name.startswith("tau") else checks.finite)(name, value)

    @property
    def parameters(self) -> dict[str, float]:
        """The betas and decays, by name."""
        return {name: getattr(self, name) for name in self.parameter_names}

    def refuse_percent(self) -> None:
        """Refuses betas typed in percent, even where the rate itself is under 2.

        A fit to short tenors can have a huge beta0 too, but its curve stays far from that level.
        """
        ten_years = float(self._rate(np.array(10.0)))
        if abs(ten_years) >= max(checks.LARGEST_RATE, abs(self.beta0) / 3):
            checks.rate("beta0", self.beta0)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        return iter(self.parameters.items())

    def _defining_rows(self, std_errors: dict[str, float]) -> Rows:
        return [estimate_row(n, value, std_errors.get(n)) for n, value in self.parameters.items()]

    def _rate(self, years: Floats) -> Floats:
        return _nelson_siegel_rate(self.beta0, self.beta1, self.beta2, self.tau, years)

    def _forward(self, years: Floats) -> Floats:
        return _nelson_siegel_forward(self.beta0, self.beta1, self.beta2, self.tau, years)


@dataclass(frozen=True)
class Svensson(NelsonSiegel):
    """The curve of Svensson (1994): a `NelsonSiegel` curve with a second hump.

    With y = maturity / tau2, it adds beta3 ((1 - exp(-y)) / y - exp(-y)) to the rate.

    Parameters
    ----------
    beta0, beta1, beta2, tau, rates
        As in `NelsonSiegel`.
    beta3 : float
        The size of the second hump, as a decimal.
    tau2 : float
        The decay of the second hump, in years.
    """

    kind: ClassVar[str] = "svensson"
    parameter_names: ClassVar[tuple[str, ...]] = (*NelsonSiegel.parameter_names, "beta3", "tau2")
    beta3: float
    tau2: float

    def _rate(self, years: Floats) -> Floats:
        return super()._rate(years) + _nelson_siegel_rate(0, 0, self.beta3, self.tau2, years)

    def _forward(self, years: Floats) -> Floats:
        return super()._forward(years) + _nelson_siegel_forward(0, 0, self.beta3, self.tau2, years)


@dataclass(frozen=True, eq=False)
class ZeroCurve(Curve):
    """A curve that is given by its rates at some tenors, and is interpolated between them.

    Parameters
    ----------
    tenors : array_like
        Years, or text such as "5Y", in any order. They are kept as years, in ascending order.
    values : array_like
        The rate at each tenor, as a decimal.
    rates : {"zero", "yield"}, optional
        What the values are. By default they count as continuous zero rates. See `Curve`.
    interpolation : {"linear", "log-linear"}
        With "linear", rates are linear between tenors and flat outside them. With "log-linear",
        the log of the discount factor is linear: the forward rate is constant between tenors, and
        the last one continues beyond them.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import curves
    >>> zeros = pd.Series({"1Y": 0.04, "5Y": 0.05})
    >>> round(float(curves.ZeroCurve(zeros.index, zeros).rate("3Y")), 4)
    0.045
    """

    kind: ClassVar[str] = "zero"
    tenors: Floats
    values: Floats
    interpolation: str = field(default="linear", kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        method = choose("interpolation", self.interpolation, INTERPOLATIONS)
        object.__setattr__(self, "interpolation", method)
        if method != "linear" and self.rates == "yield":
            raise InputError(
                "Log-linear interpolation is for zero rates, and this curve's `rates` says yield. "
                "Remove one of the two."
            )
        tenors = to_years("tenors", as_line(self.tenors))
        values = checks.finite("values", as_line(self.values))
        refuse_other_tenors(("tenors", "values"), as_line(self.tenors), as_line(self.values))
        if tenors.ndim != 1 or tenors.shape != values.shape or not tenors.size:
            raise InputError("A zero curve needs at least one tenor, and one rate for each.")
        refuse_repeated_tenors("tenors", tenors)
        for name, line in (("tenors", tenors), ("values", values)):
            ordered = line[np.argsort(tenors)]
            ordered.flags.writeable = False
            object.__setattr__(self, name, ordered)

    @property
    def quotes_bond_yields(self) -> bool:
        return self.rates == "yield"

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"tenors": self.tenors.size, "longest": self.tenors[-1]}.items()
        yield from super()._figures()

    def _defining_rows(self, std_errors: dict[str, float]) -> Rows:
        rows: Rows = np.column_stack([self.tenors, self.values]).tolist()
        if self.interpolation != "linear":
            rows.append(["interpolation", self.interpolation])
        return rows

    def _rate(self, years: Floats) -> Floats:
        if self.interpolation == "linear" or self.tenors.size == 1:
            return np.asarray(np.interp(years, self.tenors, self.values))
        later, last = np.maximum(years, self.tenors[0]), self.tenors[-1]
        logs = np.interp(later, self.tenors, self.tenors * self.values)
        logs = logs + self._flat_forwards[-1] * np.maximum(later - last, 0)
        return np.where(later > 0, logs / np.where(later > 0, later, 1), self._flat_forwards[1])

    @cached_property
    def _flat_forwards(self) -> Floats:
        """The forward rates before the first tenor, between each two, and after the last."""
        between = np.diff(self.tenors * self.values) / np.diff(self.tenors)
        forwards = np.append(self.values[0], between)
        return np.append(forwards, forwards[-1])

    def _forward(self, years: Floats) -> Floats:
        """The forward rate jumps at each tenor. There, this is its value just after the jump."""
        if self.interpolation != "linear":
            return np.asarray(self._flat_forwards[np.searchsorted(self.tenors, years, "right")])
        slopes = np.pad(np.diff(self.values) / np.diff(self.tenors), 1)
        return self._rate(years) + years * slopes[np.searchsorted(self.tenors, years, "right")]


@dataclass(frozen=True)
class ZeroRatesOf(Curve):
    """Another curve, quoted as the zero rates that its discount factors give."""

    curve: Curve

    def _rate(self, years: Floats) -> Floats:
        return self.curve.zero_rate(years)

    def _forward(self, years: Floats) -> Floats:
        return self.curve.forward(years)


def as_bonds_read(curve: Curve) -> Curve:
    """Returns the curve marked as one of yields, if bonds would take their yields from it."""
    return replace(curve, rates="yield") if curve.quotes_bond_yields else curve


@entry_point
def ns_yield(
    beta0: ArrayLike, beta1: ArrayLike, beta2: ArrayLike, tau: ArrayLike, maturity: ArrayLike
) -> Floats:
    """The yield of Nelson and Siegel (1987).

    With x = maturity / tau, it is
    beta0 + beta1 (1 - exp(-x)) / x + beta2 ((1 - exp(-x)) / x - exp(-x)).

    Parameters
    ----------
    beta0, beta1, beta2 : array_like
        The level, slope and curvature, all in one unit.
    tau : array_like
        The decay, in years.
    maturity : array_like
        Years, or text such as "5Y".

    Returns
    -------
    ndarray
        The rates, in the unit of the betas. All the arguments broadcast against each other.

    Examples
    --------
    >>> from xlrates import curves
    >>> curves.ns_yield(0.06, -0.02, 0.01, 2, ["3M", "5Y"]).round(4).tolist()
    [0.0418, 0.0555]
    """
    return _nelson_siegel_rate(*_checked(tau, maturity, beta0=beta0, beta1=beta1, beta2=beta2))


@entry_point
def ns_forward(
    beta0: ArrayLike, beta1: ArrayLike, beta2: ArrayLike, tau: ArrayLike, maturity: ArrayLike
) -> Floats:
    """The instantaneous forward rate of Nelson and Siegel (1987).

    With x = maturity / tau, it is beta0 + beta1 exp(-x) + beta2 x exp(-x).

    Parameters
    ----------
    beta0, beta1, beta2 : array_like
        The level, slope and curvature, all in one unit.
    tau : array_like
        The decay, in years.
    maturity : array_like
        Years, or text such as "5Y".

    Returns
    -------
    ndarray
        The rates, in the unit of the betas. All the arguments broadcast against each other.
    """
    return _nelson_siegel_forward(*_checked(tau, maturity, beta0=beta0, beta1=beta1, beta2=beta2))


@entry_point
def nelson_siegel_loadings(tenors: ArrayLike, tau: ArrayLike) -> Floats:
    """The loadings of Nelson and Siegel (1987) on level, slope and curvature.

    With x = tenor / tau, they are 1, (1 - exp(-x)) / x, and (1 - exp(-x)) / x - exp(-x).

    Parameters
    ----------
    tenors : array_like
        Years, or text such as "3M".
    tau : array_like
        The decay, in years. It broadcasts against `tenors`.

    Returns
    -------
    ndarray
        The three loadings, along a new last axis.
    """
    _, slope, hump = shapes(to_years("tenors", tenors), checks.positive("tau", tau))
    return np.stack([np.ones_like(slope), slope, hump], axis=-1)


def refuse_repeated_tenors(argument: str, tenors: Floats, rows: ArrayLike | None = None) -> None:
    """`rows` numbers the tenors in the message, where that is not 1, 2, 3 ..."""
    order = np.argsort(tenors, kind="stable")
    repeats = np.flatnonzero(np.diff(tenors[order]) < 1e-9)
    if repeats.size:
        pair = order[repeats[0] : repeats[0] + 2]
        first, second = sorted((pair + 1 if rows is None else np.asarray(rows)[pair]).tolist())
        raise InputError(
            "{argument} has a duplicate tenor: rows {first} and {second} are both {tenor:.6g} "
            "years. Keep one.",
            argument=argument,
            first=first,
            second=second,
            tenor=float(tenors[pair[0]]),
        )


def _checked(tau: ArrayLike, maturity: ArrayLike, **betas: ArrayLike) -> list[Floats]:
    """Returns the three betas, the decay and the years, as arrays that broadcast."""
    paired_axes(**betas, tau=tau, maturity=maturity)
    arrays = [checks.finite(name, beta) for name, beta in betas.items()]
    return [*arrays, checks.positive("tau", tau), to_years("maturity", maturity)]


def _nelson_siegel_rate(
    beta0: Numeric, beta1: Numeric, beta2: Numeric, tau: Numeric, years: Floats
) -> Floats:
    _, slope, hump = shapes(years, tau)
    with np.errstate(over="ignore"):
        return beta0 + beta1 * slope + beta2 * hump


def _nelson_siegel_forward(
    beta0: Numeric, beta1: Numeric, beta2: Numeric, tau: Numeric, years: Floats
) -> Floats:
    x = scaled_time(years, tau)
    decay = np.exp(-x)
    with np.errstate(over="ignore"):
        return beta0 + beta1 * decay + beta2 * (x * decay)
