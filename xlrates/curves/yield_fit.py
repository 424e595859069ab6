"""Nelson-Siegel and Svensson curves fitted to one day's yields."""

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats, Ints
from xlrates.curves import inputs, outliers, results
from xlrates.curves.decay_bounds import choose_decays
from xlrates.curves.decay_search import best_decays, descend_each
from xlrates.curves.results import CurveFit
from xlrates.curves.variable_projection import Quotes, curve_rates, expand
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.names import choose

LOSSES = ("squares", "robust")
QUOTES = Limit(5_000, Message("quotes"))
LONGEST_MATURITY = 200.0


@entry_point
def fit_curve(
    maturities: ArrayLike,
    yields: ArrayLike | None = None,
    kind: str = "nelson-siegel",
    *,
    weights: ArrayLike | None = None,
    loss: str = "squares",
    rates: str | None = None,
    tau: float | None = None,
    tau2: float | None = None,
    tau_min: float | None = None,
    tau_max: float | None = None,
    units: str | None = None,
) -> CurveFit:
    """Fits a Nelson-Siegel or Svensson curve to yields, with no starting values.

    It minimizes sum(weight * (yield - curve(maturity))²). At given decays the betas come by linear
    least squares, so only the decays are searched: over a grid, and then from each local minimum.

    Parameters
    ----------
    maturities : array_like or Series
        Years, or text such as "3M". They may repeat. Or give only a Series of yields that is
        indexed by maturity.
    yields : array_like, optional
        The yield at each maturity. NaN marks a missing one.
    kind : {"nelson-siegel", "svensson"}
        The form of the curve.
    weights : array_like, optional
        The weight of each quote's squared error. Zero leaves the quote out.
    loss : {"squares", "robust"}
        With "robust", outliers are found by the test of Rosner (1983), left out and named.
    rates : {"yield", "zero"}, optional
        Marks the curve as one of bonds' yields or of continuous zero rates. See `Curve`.
    tau, tau2 : float, optional
        Fix the first decay and Svensson's second, in years. By default they are estimated.
    tau_min, tau_max : float, optional
        The bounds of an estimated decay, in years. The lower is by default 0.05, or a tenth of the
        first maturity if that is more, and the upper is 30.
    units : {"decimal", "percent", "bp"}, optional
        The unit of the yields. By default they are decimals.

    Returns
    -------
    CurveFit
        The curve, its standard errors and the residuals.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import curves
    >>> yields = pd.Series({"3M": 4.18, "1Y": 4.61, "2Y": 5.0, "5Y": 5.55, "10Y": 5.79})
    >>> fit = curves.fit_curve(yields, units="percent")
    >>> round(fit.curve.beta0, 3), round(float(fit.curve.rate("7Y")), 4)
    (0.06, 0.0569)
    """
    decays = choose_decays(kind, tau, tau2, tau_min, tau_max)
    is_robust = choose("loss", loss, LOSSES) == "robust"
    tenors, quoted, weights = map(inputs.as_line, (maturities, yields, weights))
    if quoted is None and hasattr(tenors, "iloc"):
        tenors, quoted = tenors.index, tenors
    years = checked_maturities("maturities", tenors)
    values = inputs.to_numbers("yields", quoted, units)
    if years.ndim != 1 or years.shape != values.shape:
        raise InputError(
            "`maturities` has {maturities} values and `yields` has {yields}. Give one row or "
            "column of each, with a yield for each maturity.",
            maturities=years.size,
            yields=0 if quoted is None else values.size,
        )
    inputs.refuse_other_tenors(("maturities", "yields"), tenors, quoted)
    inputs.refuse_other_labels(maturities=tenors, yields=quoted, weights=weights)
    inputs.refuse_other_tenors(("maturities", "weights"), tenors, weights)
    scales = checked_scales(weights, years.size) * ~np.isnan(values)
    rows = np.flatnonzero(scales)

    def quotes_in(rows: Ints) -> Quotes:
        if (count := np.unique(years[rows].round(9)).size) < decays.parameter_count:
            raise decays.too_few_error("yields", count)
        return Quotes(years[rows], values[rows, None], scales[rows, None])

    warnings: list[Message] = []
    is_huge = np.abs(values) >= checks.LARGEST_RATE
    if not is_robust or 4 * is_huge.sum() > rows.size:
        refuse_huge_rates("yields", values)
    if is_robust:
        is_outlier = outliers.screen_and_find(quotes_in(rows), decays)
        warnings += outliers.outlier_warnings(rows + 1, is_outlier)
        rows = rows if is_outlier is None else rows[~is_outlier]
    quotes = quotes_in(rows)
    bounds = decays.log_bounds(quotes.times.min(keepdims=True))
    log_taus = best_decays(quotes, bounds)
    betas, residuals = quotes.best_betas(log_taus)
    warnings += results.fit_warnings(decays, log_taus, bounds, betas, quotes.times)
    return CurveFit(
        curve=decays.curve(betas, log_taus, rates),
        std_errors=results.std_errors(quotes, quotes.scales * residuals, log_taus, bounds),
        residuals=values - curve_rates(betas, log_taus, years),
        used=np.isin(np.arange(years.size), rows),
        converged=_has_converged(quotes, log_taus, bounds),
        warnings=tuple(warnings),
        labels=inputs.labels_of(quoted.index if hasattr(quoted, "iloc") else tenors),
        units=choose("units", units or "decimal", ("decimal", "percent", "bp")),
    )


def checked_scales(weights: ArrayLike | None, count: int) -> Floats:
    """The square roots of the weights, of which the largest is one."""
    if weights is None:
        return np.ones(count)
    given = checks.non_negative("weights", weights)
    if given.shape != (count,):
        raise InputError(
            "The option `weights` has {given} numbers for {count} quotes. Give one for each.",
            given=given.size,
            count=count,
        )
    scales = np.sqrt(given / (given.max(initial=0) or 1))
    if ((given > 0) & (scales < 1e-7)).any():
        raise InputError("The weights differ by a factor above 1e14. Use 0 to leave a quote out.")
    return scales


def checked_maturities(argument: str, maturities: ArrayLike) -> Floats:
    years = inputs.to_years(argument, maturities)
    QUOTES.check(argument, years.size)
    requirement = Message("at most 200 years: write days as 28d and months as 3M")
    checks.require(argument, years, years <= LONGEST_MATURITY, requirement)
    return years


def refuse_huge_rates(argument: str, rates: Floats) -> None:
    if (huge := rates[np.abs(rates) >= checks.LARGEST_RATE]).size:
        raise InputError(
            "{argument} has a rate of {percent:g}% a year, and a curve holds rates under 200%. "
            "Check the units: 0.05 is 5%.",
            argument=argument,
            percent=float(huge[0]) * 100,
        )


def _has_converged(quotes: Quotes, log_taus: Floats, bounds: Floats) -> bool:
    """Whether a new descent gains less than a millionth of the loss."""
    _, [lower] = descend_each(quotes, np.array([0]), log_taus, bounds)
    return bool(expand(quotes, log_taus).loss[0] <= lower * (1 + 1e-6) + 1e-18)
