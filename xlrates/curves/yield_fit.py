"""Nelson-Siegel and Svensson curves fitted to one day's yields."""

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats, Ints
from xlrates.curves import outliers, results
from xlrates.curves.decay_bounds import choose_decays
from xlrates.curves.decay_search import best_decays, descend_each
from xlrates.curves.results import CurveFit
from xlrates.curves.variable_projection import Quotes, best_betas, curve_rates, expand
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.names import choose

LOSSES = ("squares", "robust")
QUOTES = Limit(5_000, Message("quotes"))
LONGEST_MATURITY = 200.0


def fit_curve(
    maturities: ArrayLike,
    yields: ArrayLike,
    kind: str = "nelson-siegel",
    *,
    weights: ArrayLike | None = None,
    loss: str = "squares",
    rates: str | None = None,
    tau: float | None = None,
    tau2: float | None = None,
    tau_min: float | None = None,
    tau_max: float | None = None,
) -> CurveFit:
    """The curve with the least weighted sum of squared errors, over all decays within bounds.

    Yields are decimals, and NaN where missing. `loss="robust"` leaves out stray quotes. `rates`
    marks what the yields are, "yield" or "zero"; `tau` and `tau2` fix the decays.
    """
    decays = choose_decays(kind, tau, tau2, tau_min, tau_max)
    is_robust = choose("loss", loss, LOSSES) == "robust"
    years, values = _checked_quotes(maturities, yields)
    scales = checked_scales(weights, years.size) * ~np.isnan(values)
    rows = np.flatnonzero(scales)

    def chosen(rows: Ints) -> Quotes:
        if (count := np.unique(years[rows].round(9)).size) < decays.parameter_count:
            raise decays.too_few_error("yields", count)
        return Quotes(years[rows], values[rows, None], scales[rows, None])

    warnings: list[Message] = []
    is_huge = np.abs(values) >= checks.LARGEST_RATE
    if not is_robust or 4 * is_huge.sum() > rows.size:
        refuse_huge_rates("yields", values)
    if is_robust:
        is_stray = outliers.find_strays_in_trades(chosen(rows), decays)
        warnings += outliers.stray_cautions(rows + 1, is_stray)
        rows = rows if is_stray is None else rows[~is_stray]
    quotes = chosen(rows)
    bounds = decays.log_bounds(quotes.times.min(keepdims=True))
    log_taus = best_decays(quotes, bounds)
    betas, residuals = best_betas(quotes, log_taus)
    curve = decays.curve(betas, log_taus, rates)
    return CurveFit(
        curve=curve,
        std_errors=results.std_errors(quotes, quotes.scales * residuals, log_taus, bounds),
        residuals=values - curve_rates(betas, log_taus, years),
        used=np.isin(np.arange(years.size), rows),
        converged=_is_settled(quotes, log_taus, bounds),
        warnings=(*warnings, *results.cautions(decays, log_taus, bounds, betas, quotes.times)),
    )


def checked_scales(weights: ArrayLike | None, count: int) -> Floats:
    """The square roots of the weights, of which the largest is one."""
    if weights is None:
        return np.ones(count)
    given = checks.non_negative("weights", weights)
    if given.shape != (count,):
        raise InputError(
            "weights has {given} numbers for {count} quotes. Give one for each.",
            given=given.size,
            count=count,
        )
    scales = np.sqrt(given / (given.max() or 1))
    if ((given > 0) & (scales < 1e-7)).any():
        raise InputError("The weights differ by a factor above 1e14. Use 0 to leave a quote out.")
    return scales


def checked_maturities(argument: str, maturities: ArrayLike) -> Floats:
    years = checks.non_negative(argument, maturities)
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


def _checked_quotes(maturities: ArrayLike, yields: ArrayLike) -> tuple[Floats, Floats]:
    years = checked_maturities("maturities", maturities)
    try:
        values = np.asarray(yields, dtype=np.float64)
    except (TypeError, ValueError):
        values = checks.finite("yields", yields)
    if years.ndim != 1 or years.shape != values.shape:
        raise InputError(
            "maturities has {maturities} values and yields has {yields}. Give one row or column "
            "of each, with a yield for each maturity.",
            maturities=years.size,
            yields=values.size,
        )
    return years, values


def _is_settled(quotes: Quotes, log_taus: Floats, bounds: Floats) -> bool:
    """Whether a new descent gains less than a millionth of the loss."""
    _, [lower] = descend_each(quotes, np.array([0]), log_taus, bounds)
    return bool(expand(quotes, log_taus).loss[0] <= lower * (1 + 1e-6) + 1e-18)
