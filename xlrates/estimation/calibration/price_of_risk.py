"""The price of risk that brings a model fitted to a history closest to today's curve."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlrates import montecarlo, shortrate
from xlrates.arrays import Floats
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates.estimation.calibration.to_curve import POOR_FIT_BP, quoted_curve
from xlrates.messages import Message
from xlrates.shortrate.catalog import follows_curve
from xlrates.shortrate.dynamics import ThreeFactor
from xlrates.shortrate.model import ShortRateModel, field_of

_PATHS = 4_000
_PRIOR_BP = 1e-3  # a step of one scale costs this much, which settles what the curve leaves open
_LARGE_PREMIUM = 0.04  # in a yield. Term premia of 1 or 2 points are usual
_OTHER_RATE = 0.01


@dataclass(frozen=True, eq=False)
class PriceOfRiskFit:
    model: ShortRateModel
    errors_bp: Floats  # its zero rates less the curve's, by ascending maturity
    warnings: tuple[Message, ...]

    @property
    def rmse_bp(self) -> float:
        return float(np.sqrt(np.mean(self.errors_bp**2)))


def fit_price_of_risk(
    model: ShortRateModel,
    maturities: ArrayLike,
    yields: ArrayLike,
    *,
    rates: str = "zero",
    r0: float | None = None,
) -> PriceOfRiskFit:
    """Least squares on continuous zero rates, with the real-world parameters held.

    `rates="par"` takes semiannual par yields. A model with no formula for prices is simulated.
    """
    from scipy.optimize import least_squares

    limits = model.price_of_risk_limits
    if follows_curve(type(model)):
        raise InputError(
            "This {model} block has a curve, which it fits exactly and which already holds the "
            "price of risk. Use the block as it is, or give one without a curve, such as "
            "FitShortRate's.",
            model=model.name,
        )
    if not limits:
        raise InputError(
            "{model} has no drift for a price of risk to change. Use another model, such as "
            "vasicek or cir.",
            model=model.name,
        )
    curve = quoted_curve(maturities, yields, rates)
    years, market = curve.tenors, curve.zero_rate(curve.tenors)
    today = {} if r0 is None else {"r0": r0}
    model = replace(model, **dict.fromkeys(map(field_of, limits)), **today)
    is_simulated, scales = not model.has_prices, _scales(model)

    def priced(steps: Floats) -> ShortRateModel:
        values = np.minimum(steps * scales, list(limits.values())).tolist()
        return replace(model, **dict(zip(map(field_of, limits), values, strict=True)))

    def errors_bp(steps: Floats) -> Floats:
        neutral = priced(steps).risk_neutral
        if not is_simulated:
            return 1e4 * (neutral.zero_yield(years) - market)
        simulated = montecarlo.simulate_prices(neutral, years, montecarlo.Settings(paths=_PATHS))
        return 1e4 * (simulated.zero_yield - market)

    def misses(steps: Floats) -> Floats:
        try:
            return np.append(errors_bp(steps), _PRIOR_BP * steps)
        except XLRatesError:  # no finite price there
            return np.full(years.size + steps.size, 1e9)

    highest = np.array(list(limits.values())) / scales
    without = errors_bp(np.zeros(scales.size))
    start, step = np.minimum(highest - 1e-3, 0), 1e-3 if is_simulated else 1e-6
    # Away from zero, since scipy's differences are relative to the point.
    found = least_squares(
        lambda moved: misses(moved - 1),
        start + 1,
        bounds=(-np.inf, highest + 1),
        diff_step=step,
        max_nfev=100,
    )
    steps, errors = found.x - 1, errors_bp(found.x - 1)
    if not found.jac[: years.size].any():
        raise NoSolutionError(
            "A price of risk moves none of these yields, because the model has no volatility or "
            "the maturities are zero. Check sigma and maturities."
        )
    at_limit = [name for name, gap in zip(limits, highest - steps, strict=True) if gap < 1e-6]
    rate = model.dynamics.factors_today[0]
    warnings = [*_warnings(errors, errors - without, at_limit, is_simulated)]
    if years[0] <= 0.25 and abs(rate - market[0]) > _OTHER_RATE:
        warnings.append(
            Message(
                "r0 is {rate:.2%} and the shortest yield {market:.2%}, so the history and the "
                "curve may be of different dates or markets. Check them, or set the option r0.",
                rate=rate,
                market=float(market[0]),
            )
        )
    return PriceOfRiskFit(priced(steps), errors, tuple(warnings))


def _scales(model: ShortRateModel) -> Floats:
    """Of each price of risk: roughly the value that pays one standard deviation a year."""
    process, per_year = model.dynamics, model.periods_per_year or 1.0
    if isinstance(model, shortrate.ChenAffine) and isinstance(process, ThreeFactor):
        variance = max(process.sigma.start, 1e-8)
        return np.array([variance, max(process.theta.start, 1e-3) * per_year, variance]) ** -0.5
    return np.array([per_year**-0.5])


def _warnings(
    errors_bp: Floats, premiums_bp: Floats, at_limit: list[str], is_simulated: bool
) -> Iterator[Message]:
    if (worst := float(np.abs(errors_bp).max())) > POOR_FIT_BP:
        yield Message(
            "The model cannot take this curve's shape, and misses it by up to {worst:.0f} bp. "
            "hull-white fits any curve exactly.",
            worst=worst,
        )
    if at_limit and worst > POOR_FIT_BP:
        yield Message(
            "{names} is at its limit, where prices have no mean reversion left. vasicek has no "
            "such limit.",
            names=", ".join(at_limit),
        )
    if (largest := float(np.abs(premiums_bp).max())) > 1e4 * _LARGE_PREMIUM:
        yield Message(
            "The price of risk moves a yield by {size:,.0f} bp, more than a premium explains: the "
            "history's long-run rate is far from what the market expects.",
            size=largest,
        )
    if is_simulated:
        yield Message(
            "This model has no formula for prices, so the fit rests on {paths:,} simulated paths.",
            paths=_PATHS,
        )
