"""Fitting ARMA and ARMA-GARCH models, and choosing among them by AIC."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from xlrates import checks
from xlrates.arrays import Dates, Floats
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.results import Fit
from xlrates.tables import Rows, Table, block, estimate_row, estimates_table
from xlrates.timeseries.estimation import MOST_PERSISTENCE, Estimate, estimate, standard_errors
from xlrates.timeseries.likelihood import Form
from xlrates.timeseries.model import ArmaGarch
from xlrates.timeseries.series import checked_series, time_column

ORDERS_TRIED = range(3)
HIGHEST_ORDER = 6
HIGHEST_LAG = 12
LEAST_OBSERVATIONS = 30
LEAST_NU = 2.05
# As nu nears 2 the fitted variance grows without limit, and simulated tail means never settle.
LEAST_SIMULATED_NU = 3.0
# A moving average this near the edge cancels the other terms, and gains likelihood by chance.
_LARGEST_MA_ROOT = 0.98
FORM_ROWS = ("ar_order", "ma_order", "garch", "distribution")
_FIT_ROWS = ("observations", "next_volatility", "log_likelihood", "aic", "bic", "converged")

LagSets: TypeAlias = Sequence[Sequence[int]]


@dataclass(frozen=True, eq=False)
class ArmaGarchFit(Fit):
    """An ARMA-GARCH model fitted to a series. `ArmaGarch` has the equations.

    Attributes
    ----------
    ar_order, ma_order
        The highest autoregressive lag and the highest moving-average lag.
    garch, distribution
        Whether the variance is GARCH(1,1), and whether the shocks are "t" or "normal".
    parameters, std_errors
        By name, those of mu, ar1..., ma1..., omega, alpha, beta and nu that were estimated. A
        parameter on a bound has no standard error.
    log_likelihood, aic, bic
        The maximum of the log-likelihood, and the Akaike and Bayesian information criteria.
    converged
        Whether the search reached a maximum.
    residuals, volatility, dates
        Each error, its standard deviation and its date. `dates` is None for an undated series.
    next_volatility
        The standard deviation of the next error.
    warnings
        What to know before using the fit.
    model
        The fitted `ArmaGarch`.
    last_values, last_residuals
        As many as the AR and the MA order, the latest first. Simulations continue from them.
    """

    ar_order: int
    ma_order: int
    garch: bool
    distribution: str
    parameters: dict[str, float]
    std_errors: dict[str, float]
    log_likelihood: float
    aic: float
    bic: float
    converged: bool
    residuals: Floats
    volatility: Floats
    next_volatility: float
    warnings: tuple[str, ...]
    model: ArmaGarch | None = None
    last_values: tuple[float, ...] = ()
    last_residuals: tuple[float, ...] = ()
    dates: Dates | None = None

    @property
    def observations(self) -> int:
        return self.residuals.size

    def as_table(self, output: str = "parameters") -> Table:
        """The estimates, or with "residuals" each error, its volatility and their ratio."""
        if choose("output", output, ("parameters", "residuals")) == "parameters":
            return estimates_table(self._estimates())
        columns = {"residual": self.residuals, "volatility": self.volatility}
        columns["standardized"] = self.residuals / self.volatility
        return Table(time_column(self.dates, self.observations) | columns)

    def as_block(self) -> Rows:
        statistics = {name: getattr(self, name) for name in (*FORM_ROWS, *_FIT_ROWS)}
        state = {f"last_value{lag}": value for lag, value in enumerate(self.last_values, 1)}
        state |= {f"last_residual{lag}": value for lag, value in enumerate(self.last_residuals, 1)}
        return self._estimates() + block(statistics, self.warnings) + block(state)

    def _estimates(self) -> Rows:
        return [estimate_row(n, v, self.std_errors.get(n)) for n, v in self.parameters.items()]


@entry_point
def fit_arma_garch(
    series: Any,
    *,
    ar: int | None = None,
    ma: int | None = None,
    garch: bool | None = None,
    distribution: str = "t",
    constant: bool = True,
    difference: bool = False,
    dates: Dates | None = None,
    ar_lags: Sequence[int] | None = None,
    ma_lags: Sequence[int] | None = None,
) -> ArmaGarchFit:
    """Fits an ARMA or ARMA-GARCH(1,1) model by maximum likelihood. `ArmaGarch` has the equations.

    Parameters
    ----------
    series : Series, DataFrame, array or list
        One series, in any unit. With dates in its index or in a column, it is sorted by date and
        its missing values are left out. Without dates it must be complete and oldest first.
    ar, ma : int, optional
        The autoregressive and the moving-average order, up to 6. By default AIC chooses 0, 1 or 2.
    garch : bool, optional
        Whether the variance is GARCH(1,1), or the constant `omega`. By default AIC chooses.
    distribution : str
        The distribution of the shocks: "t", "normal", or "auto" to choose by AIC.
    constant : bool
        Whether the mean `mu` is estimated, or held at zero.
    difference : bool
        Use the changes from one value to the next. No change spans a long gap in the dates.
    dates : array of dates, optional
        The date of each value, for a series that has none of its own.
    ar_lags, ma_lags : sequence of int, optional
        The only lags to fit, up to 12, such as [1, 12]. With either, no order is searched.

    Returns
    -------
    ArmaGarchFit

    Examples
    --------
    >>> from statsmodels.datasets import macrodata
    >>> from xlrates import timeseries
    >>> bills = macrodata.load_pandas().data["tbilrate"]
    >>> fit = timeseries.fit_arma_garch(bills, ar=1, ma=0, garch=False, distribution="normal")
    >>> fit.to_frame()["estimate"].round(2).to_dict()
    {'mu': 4.63, 'ar1': 0.96, 'omega': 0.74}
    """
    values, dates = checked_series(series, difference, dates, LEAST_OBSERVATIONS)
    distribution = choose("distribution", distribution, ("t", "normal", "auto"))
    if distribution != "normal" and stands_still(values):
        raise NoSolutionError(
            "Over half of the values of the series are equal, so no Student-t model fits them. "
            "Use distribution=normal, or dates further apart."
        )
    # The search sees the same numbers whatever the series' unit and origin.
    origin, unit = values.mean() if constant else 0.0, float(values.std())
    standard = (values - origin) / unit
    is_searched = ar_lags is None and ma_lags is None
    lag_sets = _lag_sets("ar", ar, ar_lags, is_searched), _lag_sets("ma", ma, ma_lags, is_searched)
    forms = forms_of(*lag_sets, garch, distribution, bool(constant))
    best = _best(standard, forms, LEAST_NU)
    form, scales = best.form, _scales(best.form, unit)
    parameters, errors = best.parameters * scales, standard_errors(standard, best) * scales
    parameters[0] += origin
    model = form.model(parameters)
    residuals, variances = model.filter(values)
    likelihood, count = best.log_likelihood - values.size * math.log(unit), int(form.is_free.sum())
    return ArmaGarchFit(
        ar_order=form.ar,
        ma_order=form.ma,
        garch=form.garch,
        distribution="t" if form.student else "normal",
        parameters={form.names[i]: float(parameters[i]) for i in np.flatnonzero(form.is_free)},
        std_errors={form.names[i]: float(errors[i]) for i in np.flatnonzero(errors > 0)},
        log_likelihood=likelihood,
        aic=2 * count - 2 * likelihood,
        bic=count * math.log(values.size) - 2 * likelihood,
        converged=best.converged,
        residuals=residuals,
        volatility=np.sqrt(variances[:-1]),
        next_volatility=math.sqrt(variances[-1]),
        warnings=tuple(_warnings(best, errors)),
        model=model,
        last_values=tuple(values[::-1][: form.ar].tolist()),
        last_residuals=tuple(residuals[::-1][: form.ma].tolist()),
        dates=dates,
    )


def forms_of(
    ar_lags: LagSets, ma_lags: LagSets, garch: bool | None, distribution: str, constant: bool
) -> tuple[Form, ...]:
    """Lists the candidate models: each set of AR lags, of MA lags, and each choice left open."""
    variances = (False, True) if garch is None else [bool(garch)]
    laws = (False, True) if distribution == "auto" else [distribution == "t"]
    return tuple(
        Form(max(p, default=0), max(q, default=0), g, student, constant, _skipped(p, q))
        for student, g, p, q in product(laws, variances, ar_lags, ma_lags)
    )


def best_for_simulation(changes: Floats, forms: tuple[Form, ...] = ()) -> tuple[Form, ArmaGarch]:
    """Fits each of `forms` and returns the best. By default they have t shocks and no drift.

    The result is cached, because a sheet asks for the VaR and then for the ES.
    """
    searched = _lag_sets("ar", None, None, True)
    forms = forms or forms_of(searched, searched, None, "t", False)
    return _best_for_simulation(changes.tobytes(), forms)


def stands_still(series: Floats) -> bool:
    """Whether over half of the values are equal, which makes a t likelihood unbounded."""
    return bool(np.mean(np.abs(series - np.median(series)) <= 1e-9 * np.abs(series).max()) > 0.5)


@lru_cache(maxsize=32)
def _best_for_simulation(content: bytes, forms: tuple[Form, ...]) -> tuple[Form, ArmaGarch]:
    changes = np.frombuffer(content)
    unit = float(np.sqrt(np.mean(changes**2)))
    best = _best(changes / unit, forms, LEAST_SIMULATED_NU)
    return best.form, best.form.model(best.parameters * _scales(best.form, unit))


def _lag_sets(
    part: str, order: int | None, lags: Sequence[int] | None, is_searched: bool
) -> LagSets:
    if lags is not None:
        if order is not None:
            raise InputError(
                "The options `{part}` and `{part}_lags` are both given. Keep one.", part=part
            )
        return [[checks.whole(f"{part}_lags", lag, 1, HIGHEST_LAG) for lag in lags]]
    if order is None and is_searched:
        return [range(1, each + 1) for each in ORDERS_TRIED]
    return [range(1, checks.whole(part, order or 0, 0, HIGHEST_ORDER) + 1)]


def _skipped(ar_lags: Sequence[int], ma_lags: Sequence[int]) -> frozenset[str]:
    ar = {f"ar{lag}" for lag in range(1, max(ar_lags, default=0)) if lag not in ar_lags}
    ma = {f"ma{lag}" for lag in range(1, max(ma_lags, default=0)) if lag not in ma_lags}
    return frozenset(ar | ma)


def _best(standard: Floats, forms: Sequence[Form], least_nu: float) -> Estimate:
    fits = [estimate(standard, form, least_nu) for form in forms]
    return min(fits, key=lambda each: (_largest_root(each, "ma") > _LARGEST_MA_ROOT, each.aic))


def _largest_root(fit: Estimate, part: str) -> float:
    model = fit.form.model(fit.parameters)
    polynomial = [1, *model.ma] if part == "ma" else [1, *np.negative(model.ar)]
    return float(np.abs(np.roots(polynomial)).max(initial=0))


def _scales(form: Form, unit: float) -> Floats:
    """What turns each parameter of the standardized series back into the series' `unit`."""
    return np.array([{"mu": unit, "omega": unit**2}.get(name, 1.0) for name in form.names])


def _warnings(fit: Estimate, errors: Floats) -> Iterator[Message]:
    if not fit.converged:
        yield Message("The search stopped short of a maximum. Try lower orders.")
    if _largest_root(fit, "ar") > _LARGEST_MA_ROOT:
        yield Message("The series is close to a unit root. For a level, use difference=true.")
    if fit.parameters[-3:-1].sum() > MOST_PERSISTENCE - 1e-9:
        yield Message("alpha + beta is at its limit of one: the variance has no long-run level.")
    if unsure := [fit.form.names[i] for i in np.flatnonzero(fit.form.is_free & np.isnan(errors))]:
        yield Message(
            "No standard error for {names}: on a bound, or not determined by the data.",
            names=", ".join(unsure),
        )
