"""A fitted model, and the yields, forecasts and premia that follow from it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, data, limits
from xlrates.affine import periods
from xlrates.affine.estimators.estimates import Estimate, Parameter, Sample
from xlrates.affine.factor_var import Dynamics, root_columns, roots_of
from xlrates.affine.forecast_paths import Paths, normal_multiple
from xlrates.affine.macro import MacroComponent
from xlrates.affine.panel import LONGEST_TENOR, TENORS, Panel, Proxy, check_tenors
from xlrates.affine.pricing import AffineModel, Loadings
from xlrates.affine.settings import AFFINE_SPECS, BANDS, STARTS
from xlrates.affine.tables import ResultByTenor, WarnedTable, refuse_unless
from xlrates.arrays import Dates, Floats
from xlrates.curves.inputs import labels_of, to_years
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.results import Fit, Result
from xlrates.tables import Rows, block, estimate_row, estimates_table

# Explosive dynamics get a warning until they multiply a shock by this, and a refusal after.
_MOST_GROWTH = 10.0
_OUTPUTS = (
    "parameters", "factors", "fitted", "rmse", "roots", "one-step", "forecast", "correlations",
    "proxies", "macro", "in-sample",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class YieldForecast(Result):
    """Forecast yields, as continuous decimals. `to_frame(band=0.9)` adds the bounds of a band.

    Attributes
    ----------
    tenors : ndarray
        In years.
    mean : ndarray
        The forecasts, with a row per step and a column per tenor.
    sd : ndarray
        Their standard deviations in the model, with its parameters taken as known.
    warnings : tuple of str
        What to know before relying on them.
    labels : sequence
        The tenors, as the curves or the caller wrote them.
    """

    tenors: Floats
    mean: Floats
    sd: Floats
    warnings: tuple[str, ...]
    _widths: Callable[[float], Floats] | None = None
    labels: Sequence[Any] = ()

    @entry_point
    def band(self, level: float) -> tuple[Floats, Floats]:
        """Returns the lower and upper bounds that hold each yield with probability `level`."""
        level = checks.confidence_level("band", level)
        width = self._widths(level) if self._widths else normal_multiple(level) * self.sd
        return self.mean - width, self.mean + width

    @entry_point
    def as_table(self, band: float | None = None) -> WarnedTable:
        """A row per step and a column per tenor. A probability `band` adds each tenor's bounds."""
        names, values = list(self.labels or self.tenors.tolist()), self.mean
        if band is not None:
            names += [f"{name} {side}" for side in ("lower", "upper") for name in names]
            values = np.hstack([values, *self.band(band)])
        return WarnedTable(_wide("step", range(1, len(values) + 1), names, values), self.warnings)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        return zip(("steps", "tenors"), self.mean.shape, strict=True)


@dataclass(frozen=True, eq=False)
class YieldSplit(Result):
    """A fitted yield on each date, as an expected rate plus a term premium.

    Attributes
    ----------
    dates : ndarray
        The last date of each period.
    fitted : ndarray
        The model's yield, as a continuous decimal.
    expected : ndarray
        The part of it that is the average expected short rate.
    warnings : tuple of str
        What to know before relying on the split.
    """

    dates: Dates
    fitted: Floats
    expected: Floats
    warnings: tuple[str, ...]

    @property
    def premium(self) -> Floats:
        """The term premium: the fitted yield less the expected rate."""
        return self.fitted - self.expected

    def as_table(self) -> WarnedTable:
        """The columns fitted, expected and premium, with a row per date."""
        parts = {"fitted": self.fitted, "expected": self.expected, "premium": self.premium}
        return WarnedTable({"date": self.dates, **parts}, self.warnings)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"date": self.dates[-1], "premium": self.premium[-1]}.items()


@dataclass(frozen=True, eq=False)
class TermStructureFit(ResultByTenor, Fit):
    """A fitted term-structure model, as `fit_term_structure` returns it.

    Yields are continuous, as decimals per year, and the dynamics are per period. Methods take
    tenors in years or as text such as "5Y". `summary()` prints the estimates, and
    `to_frame(output=...)` gives any of the tables that `as_table` lists.

    Attributes
    ----------
    spec : str
        The model's name.
    warnings : tuple of str
        What is wrong with the fit. Every result of the fit repeats these.
    notes : tuple of str
        What was done to the data.
    """

    spec: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _panel: Panel
    _estimate: Estimate
    _last_month: int  # of the curves, which the macro series may stop short of
    _sample: Sample = None  # type: ignore[assignment]  # always given, but the default is promised

    @property
    def dates(self) -> Dates:
        """The last date of each period that was fitted."""
        return self._panel.dates[self._shown]

    @property
    def tenors(self) -> Floats:
        """The tenors that were fitted, in years."""
        return self._panel.tenors

    @property
    def labels(self) -> tuple[str, ...]:
        """The headers of those tenors in the curves."""
        return self._panel.labels

    @property
    def periods_per_year(self) -> int:
        """12 for monthly, weekly or daily curves, and otherwise 4, 2 or 1."""
        return self._panel.periods_per_year

    @property
    def units(self) -> str:
        """The unit that the curves were given in: decimal, percent or bp."""
        return self._panel.units

    @property
    def factor_names(self) -> tuple[str, ...]:
        return self._estimate.factor_names

    @property
    def factors(self) -> Floats:
        """The factors, with a row per date and a column for each of `factor_names`."""
        return self._estimate.states[self._shown]

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        """Each parameter's name, value and standard error, which is None if it has none."""
        with np.errstate(all="ignore"):
            return tuple(self._estimate.parameters())

    @property
    def log_likelihood(self) -> float | None:
        """The maximized log likelihood, or None for a model that is fitted by regressions."""
        return self._estimate.log_likelihood

    @property
    def converged(self) -> bool:
        return self._estimate.converged

    @property
    def largest_root(self) -> float:
        """The largest modulus among `roots`. Above 1, the dynamics are explosive."""
        return self._estimate.dynamics.largest_root

    @property
    def roots(self) -> np.ndarray:
        """The eigenvalues of phi, as complex numbers, largest first."""
        return roots_of(self._estimate.dynamics.phi)

    @property
    def macro_component(self) -> MacroComponent | None:
        """The weights of the series that the setting `component` merged, if any."""
        return self._sample.component

    @property
    def observed(self) -> Floats:
        """The zero yields that were fitted: a row per date, and NaN where one is missing."""
        return self._panel.yields[self._shown]

    @property
    def errors(self) -> Floats:
        """The observed yields less the fitted: a row per date, and NaN where one is missing."""
        return self.observed - self._loadings(self.tenors).at(self.factors)

    @property
    def rmse(self) -> Floats:
        """Each tenor's root mean square error, as a decimal, over the observed yields."""
        return np.asarray(np.sqrt(np.nanmean(self.errors**2, axis=0)))

    def proxies(self) -> list[Proxy]:
        """Level, slope and curvature as sums of yields, then the macro factors, on each date."""
        macro = zip(self._sample.macro_names, self._sample.macro.T, strict=True)
        proxies = self._panel.shape_proxies() + [Proxy(name, "macro", each) for name, each in macro]
        return [each._replace(values=each.values[self._shown]) for each in proxies]

    def one_step_factors(self) -> tuple[Dates, Floats, Floats]:
        """The dates that follow another, their factors, and what the dynamics expected of those."""
        states, (c, phi, _) = self._estimate.states, self._estimate.dynamics
        rows = np.flatnonzero(self._shown[:-1] & self._shown[1:])
        return self._panel.dates[rows + 1], states[rows + 1], c + states[rows] @ phi.T

    def forecast_factors(self, horizon: int) -> Floats:
        """Returns the expected factors for `horizon` periods after the last, a row for each."""
        return self._estimate.dynamics.path(self._estimate.states[-1], self._steps(horizon))

    def fitted(self, tenors: ArrayLike | None = None) -> Floats:
        """Returns the model's yields, a row per date. The tenors need not be those fitted."""
        return _plausible(self._loadings(self._chosen(tenors)).at(self.factors))

    def warnings_at(self, tenors: ArrayLike | None = None) -> tuple[str, ...]:
        """Returns `warnings`, and one more if a tenor is too long to extrapolate to."""
        chosen, in_sample = self._chosen(tenors), self.fitted()
        gaps = np.abs(self.fitted(chosen) - in_sample[:, -1:]).max(axis=0)
        too_long = chosen[(chosen > self.tenors[-1]) & (gaps > np.ptp(in_sample, axis=1).max())]
        if not too_long.size:
            return self.warnings
        warning = Message(
            "At {tenor:.4g} years the model strays far from its yields at the longest tenor in "
            "the table `curves`, {longest:.4g} years. Do not rely on it there: add longer tenors.",
            tenor=float(too_long.min()),
            longest=float(self.tenors[-1]),
        )
        return (*self.warnings, warning)

    def forecast(
        self,
        horizon: int,
        tenors: ArrayLike | None = None,
        *,
        start: str = "last",
        bands: str = "errors",
    ) -> YieldForecast:
        """Forecasts the yields by iterating the factors' dynamics from the last date.

        Parameters
        ----------
        horizon : int
            How many periods ahead.
        tenors : array_like, optional
            Years, or text such as "7Y". By default they are those that were fitted.
        start : {"last", "model"}
            Whether to start from the last observed curve, or from the model's fit of it.
        bands : {"errors", "model"}
            Whether bands come from past forecasts' errors, or from the model as if it were known.

        Returns
        -------
        YieldForecast
            A forecast for each step and tenor.
        """
        is_from_last = choose("start", start, STARTS) == "last"
        is_from_errors = choose("bands", bands, BANDS) == "errors"
        steps = self._steps(horizon)
        chosen, estimate = self._chosen(tenors), self._estimate
        loadings, (_, phi, sigma) = self._loadings(chosen), estimate.dynamics
        paths = Paths(self._panel, estimate, self._loadings(self.tenors), is_from_last)
        states, reach = estimate.dynamics.path(paths.starts[-1], steps), [loadings.slopes]
        for _ in range(steps):
            reach.append(reach[-1] @ phi)
        variances = np.cumsum([((r @ sigma) ** 2).sum(axis=1) for r in reach[:-1]], axis=0)
        variances += np.interp(chosen, self.tenors, self.rmse) ** 2
        if estimate.last_covariance is not None:
            variances += [(r @ estimate.last_covariance * r).sum(axis=1) for r in reach[1:]]
        residuals = np.interp(chosen, self.tenors, paths.residuals[-1])
        mean, sd = _plausible(loadings.at(states) + residuals), np.sqrt(variances)
        widths = partial(paths.band_widths, chosen, sd) if is_from_errors else None
        labels = self._labels(tenors)
        return YieldForecast(chosen, mean, sd, self.warnings_at(chosen), widths, labels)

    @entry_point
    def term_premium(self, maturity: float | str, *, convexity: bool = True) -> YieldSplit:
        """Splits the fitted yield of one maturity into an expected rate and a term premium.

        Parameters
        ----------
        maturity : float or str
            Years, or text such as "10Y".
        convexity : bool
            If true, the expected rate is the yield with no prices of risk, as the New York Fed
            defines it. If false, and always in "diebold-li" and "random-walk", it is the plain
            average of the expected one-period rates.

        Returns
        -------
        YieldSplit
            The parts of the yield on each date.
        """
        years = data.parse_tenor("maturity", maturity) if isinstance(maturity, str) else maturity
        tenor = check_tenors("maturity", checks.positive("maturity", [float(years)]))
        self._refuse_explosion(tenor[0] * self.periods_per_year)
        short = self._loadings(np.array([1 / self.periods_per_year]))
        c, phi, sigma = self._estimate.dynamics
        dynamics = Dynamics(c, phi, sigma * (convexity and self.spec in AFFINE_SPECS))
        neutral = AffineModel(short.intercepts[0], short.slopes[0], dynamics, self.periods_per_year)
        expected = _plausible(neutral.loadings(tenor).at(self.factors))[:, 0]
        return YieldSplit(self.dates, self.fitted(tenor)[:, 0], expected, self.warnings_at(tenor))

    @entry_point
    def as_table(
        self,
        output: str = "parameters",
        tenors: ArrayLike | None = None,
        horizon: int | None = None,
    ) -> WarnedTable:
        """One of the fit's tables. `to_frame` takes the same keywords.

        Parameters
        ----------
        output : str
            "parameters": the estimates, with their standard errors.
            "factors" or "fitted": the factors or the model's yields, by date.
            "in-sample": the observed yields beside the fitted ones.
            "rmse": each tenor's error, in basis points.
            "roots": the eigenvalues of phi.
            "one-step": the factors beside their forecasts from the period before.
            "forecast": the expected factors, by step.
            "proxies": level, slope and curvature as sums of yields, and the macro factors.
            "correlations": those of each proxy with each factor.
            "macro": the weights of the macro component.
        tenors : array_like, optional
            The tenors of "fitted" and "in-sample".
        horizon : int, optional
            The periods of "forecast". The default is 12.
        """
        output = choose("output", output, _OUTPUTS)
        refuse_unless(output, ["fitted", "in-sample"], tenors=tenors)
        refuse_unless(output, ["forecast"], horizon=horizon)
        if output == "parameters":
            table = estimates_table([estimate_row(*each) for each in self.parameters])
            return WarnedTable(table.columns, [*self.warnings, *self.notes])
        if output == "in-sample":
            return self._in_sample(self._chosen(tenors))
        columns = self._columns(output, tenors, 12 if horizon is None else horizon)
        return WarnedTable(columns, self.warnings_at(tenors))

    def as_block(self) -> Rows:
        """The parameters and the statistics of the fit, as a sheet shows them."""
        factors = {f"factor_{number}": name for number, name in enumerate(self.factor_names, 1)}
        statistics = {
            "largest_root": self.largest_root,
            "observations": len(self.dates),
            "log_likelihood": self.log_likelihood,
            "converged": self.converged,
            "units": self.units,
            "rmse_bp": 1e4 * self.rmse.mean(),
        }
        rows = block({"spec": self.spec, "periods_per_year": self.periods_per_year, **factors})
        rows += [estimate_row(*parameter) for parameter in self.parameters]
        return rows + block(statistics, [*self.warnings, *self.notes])

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"spec": self.spec, "factors": len(self.factor_names)}.items()
        yield from {"observations": len(self.dates), "rmse_bp": 1e4 * self.rmse.mean()}.items()

    def _columns(self, output: str, tenors: ArrayLike | None, horizon: int) -> Any:
        names = self.factor_names
        match output:
            case "rmse":
                return {"tenor": self.tenors, "rmse_bp": 1e4 * self.rmse}
            case "factors":
                return _wide("date", self.dates, names, self.factors)
            case "fitted":
                return _wide("date", self.dates, self._labels(tenors), self.fitted(tenors))
            case "roots":
                return root_columns(self.roots)
            case "one-step":
                dates, *values = self.one_step_factors()
                return _wide("date", dates, _with_fitted(names), np.hstack(values))
            case "forecast":
                path = self.forecast_factors(horizon)
                return _wide("step", range(1, len(path) + 1), names, path)
            case "proxies":
                return {"date": self.dates} | {each.name: each.values for each in self.proxies()}
            case "correlations":
                proxies, definitions, series = zip(*self.proxies(), strict=True)
                table = np.array([np.corrcoef(each, self.factors.T)[0, 1:] for each in series])
                return [("proxy", proxies), *_wide("definition", definitions, names, table)]
        if (component := self.macro_component) is None:
            raise InputError(
                "The output macro describes the macro component. Give a macro table and the "
                "option `component`, such as component=fx,cpi,gdp."
            )
        shares = [component.share] * len(component.names)
        figures = {"weight": component.weights, "correlation": component.correlations}
        return {"series": component.names, **figures, "share": shares}

    def _in_sample(self, tenors: Floats) -> WarnedTable:
        columns = np.abs(self.tenors[:, None] - tenors).argmin(axis=0)
        nearest, labels = self.tenors[columns], [self.labels[column] for column in columns]
        warnings = [
            Message(
                "The table `curves` has no tenor of {years:.4g} years, so this is the nearest: "
                "{tenor}.",
                years=float(tenors[index]),
                tenor=labels[index],
            )
            for index in np.flatnonzero(~np.isclose(tenors, nearest))
        ]
        values = np.hstack([self.observed[:, columns], self.fitted(nearest)])
        cells = np.where(np.isnan(values), "", values.astype(object))
        table = _wide("date", self.dates, _with_fitted(labels), cells)
        return WarnedTable(table, [*warnings, *self.warnings])

    def _labels(self, tenors: ArrayLike | None) -> Sequence[Any]:
        return self.labels if tenors is None else labels_of(tenors)

    @property
    def _shown(self) -> np.ndarray:
        """Marks the periods to report. Only the Kalman filter estimates one without yields."""
        return self._panel.seen | (self._estimate.last_covariance is not None)

    def _steps(self, horizon: int) -> int:
        steps = checks.whole("horizon", horizon, 1, int(LONGEST_TENOR * self.periods_per_year))
        if (last := self._panel.months[-1]) < self._last_month:
            raise InputError(
                "The table `macro` covers the curves only until {macro}, but a forecast starts "
                "from their last date, {curves}. Extend the macro series, or end the curves "
                "earlier.",
                macro=periods.month_name(last),
                curves=periods.month_name(self._last_month),
            )
        self._refuse_explosion(steps)
        return steps

    def _chosen(self, tenors: ArrayLike | None) -> Floats:
        if tenors is None:
            return self.tenors
        chosen = check_tenors("tenors", to_years("tenors", tenors).ravel())
        if not chosen.size:
            raise InputError("`tenors` is empty. Give at least one, such as 10Y.")
        TENORS.check("tenors", chosen.size)
        limits.check_output("tenors", len(self._panel.dates), chosen.size)
        return chosen

    def _loadings(self, tenors: Floats) -> Loadings:
        with np.errstate(all="ignore"):
            intercepts, slopes = self._estimate.loadings(tenors)
        unpriced = self._estimate.states.shape[1] - slopes.shape[1]
        # Clipped only so that an overflow reaches `_plausible` as a number.
        both = np.nan_to_num(Loadings(intercepts, slopes).stacked(), nan=1e50).clip(-1e50, 1e50)
        return Loadings(both[:, 0], np.pad(both[:, 1:], ((0, 0), (0, unpriced))))

    def _refuse_explosion(self, steps: float) -> None:
        if self.largest_root > _MOST_GROWTH ** (1 / max(steps, 1)):
            raise NoSolutionError(
                "The factors' dynamics are explosive (largest root {root:.4f}), so expectations "
                "this far ahead have no meaning. Use a longer history or a shorter horizon.",
                root=self.largest_root,
            )


def _plausible(yields: Floats) -> Floats:
    if not (np.abs(yields) < 10).all():
        raise NoSolutionError(
            "The model's yields are explosive: they pass 1,000% a year. Use shorter tenors or "
            "fewer factors, and check the units of the table `curves`."
        )
    return yields


def _wide(corner: str, keys: Any, names: Sequence[Any], values: Floats) -> list[tuple[Any, Any]]:
    """The columns of a table: the `keys` of its rows, and then each column of `values`."""
    return [(corner, keys), *zip(names, values.T, strict=True)]


def _with_fitted(names: Sequence[str]) -> list[str]:
    return [*names, *(f"{name} fitted" for name in names)]
