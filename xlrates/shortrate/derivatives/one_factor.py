"""A European option on a set of bonds whose prices follow one factor (Jamshidian, 1989)."""

import numpy as np
from scipy import optimize, special

from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.shortrate import formulas
from xlrates.shortrate.distributions import ScaledChiSquare
from xlrates.shortrate.gaussian import GaussianModel
from xlrates.shortrate.gaussian_factors import GaussianFactorsModel
from xlrates.shortrate.mean_reverting import refuse_jumps
from xlrates.shortrate.model import ShortRateModel
from xlrates.shortrate.models.bdt import BDT
from xlrates.shortrate.models.cir import CIR
from xlrates.shortrate.models.longstaff_schwartz import LongstaffSchwartz

_FAR = 40.0  # standard deviations
# Under this ratio of its sd to its mean, CIR's rate is normal but for 1e-9 of an option's price.
_NARROW = 1e-4


def priced_model(model: ShortRateModel) -> ShortRateModel:
    """Returns the risk-neutral model per year. Refuses one with no formula for options."""
    if not isinstance(model, GaussianModel | CIR | GaussianFactorsModel | LongstaffSchwartz | BDT):
        raise InputError(
            "This {model} model has no formula for options. Use vasicek, cir, merton, hull-white, "
            "ho-lee, g2, hjm, bdt or longstaff-schwartz.",
            model=model.name,
        )
    refuse_jumps(model)
    return model.risk_neutral.annual


def one_factor_option(
    model: ShortRateModel, times: Floats, amounts: Floats, is_call: bool
) -> float:
    """Prices the option on `amounts` paid at `times`. The first is minus the strike, at expiry.

    At expiry each bond's log price is `log_prices` − `loadings`·state. The option is worth each
    payment's value today, times the chance of exercise under that bond's forward measure.
    """
    expiry, log_discounts = float(times[0]), -times * model.zero_yield(times)
    discounts, loadings = np.exp(log_discounts), model.loadings(times - expiry)[0]
    law, sd = None, float(model.moments(expiry).sd)
    if isinstance(model, CIR) and sd > _NARROW * model._dynamics().mean(np.asarray(expiry)):
        # The state is the rate, a scaled noncentral chi-square (Cox, Ingersoll and Ross, 1985).
        law, log_means = forward_laws(model, expiry, loadings)
        log_prices = np.log(discounts / discounts[0]) - log_means
        low, high = 0.0, law.scale[0] * (np.sqrt(law.degrees + law.noncentrality[0]) + _FAR) ** 2
    else:
        # The state is the rate, standardized under the expiry's forward measure.
        loadings = sd * loadings
        log_prices = log_discounts - log_discounts[0] - loadings**2 / 2
        low, high = -_FAR - loadings.max(), _FAR
    if not np.isfinite([*log_prices, low, high]).all():
        return np.nan
    logs = np.log(np.abs(amounts)) + log_prices

    def excess(state: float) -> float:
        terms = logs - loadings * state
        return float(np.sign(amounts) @ np.exp(terms - terms.max()))

    values, sign = amounts * discounts, 1 if is_call else -1
    if excess(low) > 0 > excess(high):  # exercise breaks even at a state within reach
        boundary = optimize.brentq(excess, low, high, xtol=1e-15 * (high - low))
        if law is None:
            values *= special.ndtr((boundary + loadings) * sign)
        else:
            below = law.cdf(np.asarray(boundary))
            values *= below if is_call else 1 - below
    return float(values.sum()) * sign


def forward_laws(model: CIR, expiry: float, loadings: Floats) -> tuple[ScaledChiSquare, Floats]:
    """The law of CIR's factor x at expiry, under the forward measure of each bond. Also the log of
    the mean of exp(−loading·x) under the expiry's own."""
    kappa, theta, sigma = model.kappa, model.theta, model.sigma
    to_expiry, memory = formulas.cir_loading(kappa, sigma, expiry)
    scale = sigma * sigma * to_expiry / 4
    degrees, noncentrality = 4 * kappa * theta / (sigma * sigma), model.r0 * memory / scale
    tilt = 1 + 2 * scale * loadings  # from the expiry's forward measure to each bond's
    log_means = -degrees / 2 * np.log1p(2 * scale * loadings) - model.r0 * memory * loadings / tilt
    return ScaledChiSquare(scale / tilt, degrees, noncentrality / tilt), log_means
