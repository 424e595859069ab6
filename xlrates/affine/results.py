"""A fitted model, and the yields, forecasts and premia that follow from it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, limits
from xlrates.affine import periods
from xlrates.affine.curve_shape import Proxy, shape_proxies
from xlrates.affine.estimators.estimates import Estimate, Parameter, Sample
from xlrates.affine.factor_var import Dynamics, roots_of
from xlrates.affine.forecast_paths import Origins, past_errors
from xlrates.affine.macro import MacroComponent
from xlrates.affine.panel import LONGEST_TENOR, TENORS, Panel, check_tenors
from xlrates.affine.pricing import AffineModel, Loadings
from xlrates.affine.settings import BANDS, STARTS
from xlrates.arrays import Dates, Floats
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates.names import choose

# Explosive dynamics get a warning until they multiply a shock by this, and a refusal after.
_MOST_GROWTH = 10.0
_SHORT_HISTORY = 1.1


@dataclass(frozen=True, eq=False)
class YieldForecast:
    """A row per step and a column per tenor."""

    tenors: Floats
    mean: Floats
    sd: Floats  # in the model, with its parameters taken as known
    warnings: tuple[str, ...]
    _widths: Callable[[float], Floats] | None = field(default=None, repr=False)

    def band(self, level: float) -> tuple[Floats, Floats]:
        """The central interval that holds the yield with this probability."""
        level = checks.confidence_level("band", level)
        width = (
            self._widths(level) if self._widths else NormalDist().inv_cdf(0.5 + level / 2) * self.sd
        )
        return self.mean - width, self.mean + width


@dataclass(frozen=True, eq=False)
class YieldSplit:
    """A fitted yield on each date, as an expected rate plus a term premium."""

    dates: Dates
    fitted: Floats
    expected: Floats
    warnings: tuple[str, ...]

    @property
    def premium(self) -> Floats:
        return self.fitted - self.expected


@dataclass(frozen=True, eq=False)
class TermStructureFit:
    """What `fit_term_structure` returns. Yields are continuous, as decimals per year."""

    spec: str
    warnings: tuple[str, ...]  # faults of the fit, which every result repeats
    notes: tuple[str, ...]  # what was done to the data
    _panel: Panel = field(repr=False)
    _estimate: Estimate = field(repr=False)
    _last_month: int = field(repr=False)  # of the curves, which macro may stop short of
    _sample: Sample | None = field(default=None, repr=False)

    @property
    def dates(self) -> Dates:
        return self._panel.dates[self._shown]

    @property
    def tenors(self) -> Floats:
        return self._panel.tenors

    @property
    def labels(self) -> tuple[str, ...]:
        return self._panel.labels

    @property
    def periods_per_year(self) -> int:
        return self._panel.periods_per_year

    @property
    def units(self) -> str:
        """What the source held: decimal, percent or bp."""
        return self._panel.units

    @property
    def factor_names(self) -> tuple[str, ...]:
        return self._estimate.factor_names

    @property
    def factors(self) -> Floats:
        return self._estimate.states[self._shown]

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        with np.errstate(all="ignore"):
            return self._estimate.parameters()

    @property
    def log_likelihood(self) -> float | None:
        return self._estimate.log_likelihood

    @property
    def converged(self) -> bool:
        return self._estimate.converged

    @property
    def largest_root(self) -> float:
        """Of the factors' dynamics, per period. Above one they are explosive."""
        return self._estimate.dynamics.largest_root

    @property
    def roots(self) -> np.ndarray:
        """All those of the factors' dynamics, as complex numbers from the largest."""
        return roots_of(self._estimate.dynamics.phi)

    @property
    def macro_component(self) -> MacroComponent | None:
        return self._sample.component if self._sample else None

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
        """Per tenor, over the yields that were observed."""
        return np.asarray(np.sqrt(np.nanmean(self.errors**2, axis=0)))

    def proxies(self) -> list[Proxy]:
        """Level, slope and curvature as sums of yields, then the macro factors, on each date."""
        found = shape_proxies(self._panel)
        if self._sample:
            macro = zip(self._sample.macro_names, self._sample.macro.T, strict=True)
            found += [Proxy(name, "macro", values) for name, values in macro]
        return [each._replace(values=each.values[self._shown]) for each in found]

    def one_step_factors(self) -> tuple[Dates, Floats, Floats]:
        """The dates that follow another, their factors, and what the dynamics expected of those."""
        states, (c, phi, _) = self._estimate.states, self._estimate.dynamics
        rows = np.flatnonzero(self._shown[:-1] & self._shown[1:])
        return self._panel.dates[rows + 1], states[rows + 1], c + states[rows] @ phi.T

    def forecast_factors(self, horizon: int) -> Floats:
        """A row per step, from the last of `factors`."""
        return self._estimate.dynamics.path(self._estimate.states[-1], self._steps(horizon))

    def fitted(self, tenors: ArrayLike | None = None) -> Floats:
        """A row per date. The tenors, in years, need not be the sample's."""
        return _plausible(self._loadings(self._chosen(tenors)).at(self.factors))

    def warnings_at(self, tenors: ArrayLike | None = None) -> tuple[str, ...]:
        """`warnings`, and one more if the model strays beyond the sample's longest tenor."""
        chosen, own = self._chosen(tenors), self.fitted()
        strays = np.abs(self.fitted(chosen) - own[:, -1:]).max(axis=0)
        doubtful = chosen[(chosen > self.tenors[-1]) & (strays > np.ptp(own, axis=1).max())]
        if not doubtful.size:
            return self.warnings
        warning = Message(
            "At {tenor:.4g} years the model strays far from its yields at the longest tenor in "
            "curves, {longest:.4g} years. Do not rely on it there: add longer tenors.",
            tenor=float(doubtful.min()),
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
        """Iterates the factors' dynamics for `horizon` periods from the last date.

        It starts from the `last` observed curve, or from the `model`'s fit of the last period. The
        bands come from past forecasts' `errors`, or from the `model` as if it were known.
        """
        is_from_last = choose("start", start, STARTS) == "last"
        is_from_errors = choose("bands", bands, BANDS) == "errors"
        steps = self._steps(horizon)
        chosen, estimate = self._chosen(tenors), self._estimate
        loadings, (_, phi, sigma) = self._loadings(chosen), estimate.dynamics
        origins = Origins.as_fitted(estimate.states, self._panel)
        if is_from_last:
            own = self._loadings(self.tenors)
            origins = Origins.at_last_curves(estimate.states, self._panel, own, sigma)
        states, reach = estimate.dynamics.path(origins.states[-1], steps), [loadings.slopes]
        for _ in range(steps):
            reach.append(reach[-1] @ phi)
        variances = np.cumsum([((r @ sigma) ** 2).sum(axis=1) for r in reach[:-1]], axis=0)
        variances += np.interp(chosen, self.tenors, self.rmse) ** 2
        if estimate.last_covariance is not None:
            variances += [(r @ estimate.last_covariance * r).sum(axis=1) for r in reach[1:]]
        missed = np.interp(chosen, self.tenors, origins.misses[-1])
        mean, sd = _plausible(loadings.at(states) + missed), np.sqrt(variances)
        widths = partial(self._widths, origins, chosen, sd) if is_from_errors else None
        return YieldForecast(chosen, mean, sd, self.warnings_at(chosen), widths)

    def _widths(self, origins: Origins, tenors: Floats, sd: Floats, level: float) -> Floats:
        estimate, panel, steps = self._estimate, self._panel, np.arange(1, len(sd) + 1)[:, None]
        loadings = self._loadings(self.tenors)
        with np.errstate(all="ignore"):
            past = past_errors(
                panel, estimate.states, origins, loadings, estimate.dynamics, len(sd), tenors
            )
        # Without past errors: the shocks, and the error of a drift estimated on so many periods.
        walk = np.maximum(sd, sd[:1] * np.sqrt(steps)) * np.sqrt(1 + 2 * steps / len(panel.dates))
        widths = _SHORT_HISTORY * NormalDist().inv_cdf(0.5 + level / 2) * walk
        if past is not None:
            known = past.widths(level)
            later = sd[len(known) :] / sd[len(known) - 1].clip(min=1e-300) * known[-1]
            widths = np.vstack([known, later])
        # The rest of an unfinished month is also still to come.
        return np.asarray(widths * np.sqrt(1 + panel.unfinished[-1] / (steps - 0.5)))

    def term_premium(self, maturity: float, *, convexity: bool = True) -> YieldSplit:
        """`expected` is the yield with no prices of risk, as the New York Fed defines it.

        Without `convexity`, and in the models that allow arbitrage, it is the plain average of
        the expected one-period rates.
        """
        tenor = check_tenors("maturity", checks.positive("maturity", [maturity]))
        self._refuse_explosion(tenor[0] * self.periods_per_year)
        short = self._loadings(np.array([1 / self.periods_per_year]))
        c, phi, sigma = self._estimate.dynamics
        dynamics = Dynamics(c, phi, sigma * (convexity and self._estimate.pricing is not None))
        neutral = AffineModel(short.intercepts[0], short.slopes[0], dynamics, self.periods_per_year)
        expected = _plausible(neutral.loadings(tenor).at(self.factors))[:, 0]
        return YieldSplit(self.dates, self.fitted(tenor)[:, 0], expected, self.warnings_at(tenor))

    @property
    def _shown(self) -> np.ndarray:
        """Only the Kalman filter has an estimate for a period without yields."""
        return self._panel.seen | (self._estimate.last_covariance is not None)

    def _steps(self, horizon: int) -> int:
        steps = checks.whole("horizon", horizon, 1, int(LONGEST_TENOR * self.periods_per_year))
        self._refuse_stale_origin()
        self._refuse_explosion(steps)
        return steps

    def _chosen(self, tenors: ArrayLike | None) -> Floats:
        if tenors is None:
            return self.tenors
        chosen = check_tenors("tenors", checks.finite("tenors", tenors).ravel())
        if not chosen.size:
            raise InputError("tenors is empty. Give at least one, such as 10Y.")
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

    def _refuse_stale_origin(self) -> None:
        if (last := self._panel.months[-1]) < self._last_month:
            raise InputError(
                "macro covers curves only until {macro}, but a forecast starts from their last "
                "date, {curves}. Extend macro, or end curves earlier.",
                macro=periods.month_name(last),
                curves=periods.month_name(self._last_month),
            )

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
            "fewer factors, and check the units of curves."
        )
    return yields
