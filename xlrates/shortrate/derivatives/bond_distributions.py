"""Zero-coupon bonds at an option's expiry, as functions of one state whose law is known."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.shortrate import formulas
from xlrates.shortrate.distributions import ScaledChiSquare
from xlrates.shortrate.dynamics import OneFactor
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


class BondLaw(NamedTuple):
    """Each array has an element for each bond, and the first bond matures at expiry."""

    discounts: Floats  # today's prices
    log_prices: Floats  # at expiry, where the state is zero
    loadings: Floats  # each log price falls by this much per unit of the state
    states: tuple[float, float]  # the state stays between these
    # The chance that the state is below, or above, a value, under each bond's forward measure.
    probabilities: Callable[[float, bool], Floats]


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


def bond_law(model: ShortRateModel, expiry: float, maturities: Floats) -> BondLaw:
    """Returns the bonds' distribution at `expiry`, in a one-factor model from `priced_model`."""
    times = np.append(expiry, maturities)
    log_discounts = -times * model.zero_yield(times)
    loadings = model.loadings(times - expiry)[0]
    process, sd = model.dynamics, float(model.moments(expiry).sd)
    assert isinstance(process, OneFactor)
    if isinstance(model, CIR) and sd > _NARROW * process.mean(np.asarray(expiry)):
        return _square_root_law(model, times, np.exp(log_discounts), loadings)
    return _normal_law(log_discounts, sd * loadings)


def _normal_law(log_discounts: Floats, volatilities: Floats) -> BondLaw:
    """The state is the rate, standardized under the expiry's forward measure."""

    def probabilities(state: float, below: bool) -> Floats:
        return special.ndtr((state + volatilities) * (1 if below else -1))

    log_prices = log_discounts - log_discounts[0] - volatilities**2 / 2
    states = -_FAR - float(volatilities.max()), _FAR
    return BondLaw(np.exp(log_discounts), log_prices, volatilities, states, probabilities)


def _square_root_law(model: CIR, times: Floats, discounts: Floats, loadings: Floats) -> BondLaw:
    """The state is the rate, a scaled noncentral chi-square (Cox, Ingersoll and Ross, 1985)."""
    law, log_means = forward_laws(model, float(times[0]), loadings)

    def probabilities(state: float, below: bool) -> Floats:
        chances = law.cdf(np.asarray(state))
        return chances if below else 1 - chances

    log_prices = np.log(discounts / discounts[0]) - log_means
    highest = float(law.scale[0] * (np.sqrt(law.degrees + law.noncentrality[0]) + _FAR) ** 2)
    return BondLaw(discounts, log_prices, loadings, (0.0, highest), probabilities)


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
