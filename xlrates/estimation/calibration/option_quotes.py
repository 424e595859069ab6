"""Quoted swaptions and caps, each a sum of options on a forward swap rate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from xlrates import roots
from xlrates.arrays import Bools, Floats, Ints
from xlrates.curves import Curve
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.shortrate.derivatives.european import schedule
from xlrates.shortrate.derivatives.gaussian_options import normal_options
from xlrates.shortrate.dynamics import GaussianFactors

_PAYMENTS = Limit(400_000, Message("quotes times payments"))
_HERMITE_POINTS = 8


@dataclass(frozen=True, eq=False)
class Quotes:
    """A row per option. A swaption is one, and a cap has one for each period but the first."""

    owner: Ints  # the position of the quote that each option belongs to
    times: Floats  # the expiry and then the payments; the last repeats to fill the row
    discounts: Floats
    strikes: Floats
    is_payer: Bools  # each quote is taken out of the money, where its price is all volatility
    shift: float | None  # of a lognormal rate. None if the volatilities are normal

    @cached_property
    def annuities(self) -> Floats:
        return (np.diff(self.times) * self.discounts[:, 1:]).sum(axis=1)

    @cached_property
    def forwards(self) -> Floats:
        return (self.discounts[:, 0] - self.discounts[:, -1]) / self.annuities

    def model_prices(self, factors: GaussianFactors) -> Floats:
        values, times, is_call = self._bond_values(self.strikes), self.times, ~self.is_payer
        prices = normal_options(factors, times[:, 0], times, values, is_call, _HERMITE_POINTS)
        return self.total(prices)

    def implied(self, prices: Floats, guess: Floats) -> Floats:
        """Newton's method on the log of the price, which is concave in the volatility."""

        def equation(volatilities: Floats) -> tuple[Floats, Floats]:
            values, vegas = (self.total(each).clip(1e-300) for each in self._market(volatilities))
            steps = np.log(prices.clip(1e-300) / values) * values / vegas
            steps = (volatilities + steps).clip(volatilities / 3, volatilities * 3) - volatilities
            return steps / volatilities, steps

        return roots.newton(equation, guess, 1e-7)

    def rough_weights(self, quoted: Floats) -> Floats:
        """A quote's volatility is nearly the sum of its options' `rate_deviations` times these."""
        _, vegas = self._market(quoted)
        shares = vegas.clip(1e-300) / self.total(vegas.clip(1e-300))[self.owner]
        level = 1.0 if self.shift is None else np.sqrt(np.prod(self._shifted, axis=0))
        return shares / level / np.sqrt(self.times[:, 0])

    def rate_deviations(self, factors: GaussianFactors) -> Floats:
        """Each swap rate's standard deviation at expiry (Schrager and Pelsser, 2006)."""
        lives, place = self._lives
        loadings = np.einsum("op,opf->of", self._rate_weights, factors.loadings(lives)[place])
        covariances = factors.covariance_at(self.times[:, 0])
        return np.sqrt(np.einsum("of,ofg,og->o", loadings, covariances, loadings).clip(1e-30))

    @cached_property
    def _lives(self) -> tuple[Floats, Ints]:
        lives, place = np.unique((self.times - self.times[:, :1]).round(9), return_inverse=True)
        return lives, place.reshape(self.times.shape)

    @cached_property
    def _rate_weights(self) -> Floats:
        return self._bond_values(self.forwards) / self.annuities[:, None]

    @property
    def _shifted(self) -> Floats:
        return np.array([self.forwards, self.strikes]) + (self.shift or 0.0)

    def _bond_values(self, rates: Floats) -> Floats:
        amounts = rates[:, None] * np.diff(self.times, prepend=self.times[:, :1])
        amounts[:, 0], amounts[:, -1] = -1.0, amounts[:, -1] + 1
        return amounts * self.discounts

    def _market(self, volatilities: Floats) -> tuple[Floats, Floats]:
        """Each option's price and vega, by Bachelier's formula or by Black's."""
        root_times, sign = np.sqrt(self.times[:, 0]), np.where(self.is_payer, 1.0, -1.0)
        (forwards, strikes), spread = self._shifted, volatilities[self.owner] * root_times
        if self.shift is None:
            z = sign * (forwards - strikes) / spread
            slope = np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
            prices = spread * (z * special.ndtr(z) + slope)
        else:
            z = np.log(forwards / strikes) / spread + spread / 2
            slope = forwards * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
            chances = special.ndtr(sign * z), special.ndtr(sign * (z - spread))
            prices = sign * (forwards * chances[0] - strikes * chances[1])
        return self.annuities * prices, self.annuities * slope * root_times

    def total(self, by_option: Floats) -> Floats:
        """The sum for each quote."""
        return np.asarray(np.bincount(self.owner, by_option), np.float64)


def swaption_quotes(
    curve: Curve, expiries: Floats, tenors: Floats, frequency: int, shift: float | None
) -> Quotes:
    _PAYMENTS.check("quotes", tenors.size * tenors.max() * frequency)
    dates = [schedule(e, e + t, frequency) for e, t in zip(expiries, tenors, strict=True)]
    times = np.zeros((len(dates), max(map(len, dates))))
    for row, schedule_times in zip(times, dates, strict=True):
        row[:], row[: schedule_times.size] = schedule_times[-1], schedule_times
    return _quotes(curve, np.arange(len(dates)), times, np.full(len(dates), np.nan), shift)


def cap_quotes(
    curve: Curve, maturities: Floats, strikes: Floats, frequency: int, shift: float | None
) -> Quotes:
    """A strike of NaN is at the money."""
    _PAYMENTS.check("quotes", maturities.sum() * frequency)
    dates = [schedule(0.0, maturity, frequency)[1:] for maturity in maturities]
    if min(map(len, dates)) < 2:
        raise InputError(
            "A cap of {years:.4g} years has only its first period, whose rate is already set. "
            "Remove it, or raise the option `frequency`.",
            years=float(maturities.min()),
        )
    owner = np.repeat(np.arange(len(dates)), [each.size - 1 for each in dates])
    times = np.vstack([np.column_stack([each[:-1], each[1:]]) for each in dates])
    return _quotes(curve, owner, times, strikes, shift)


def _quotes(
    curve: Curve, owner: Ints, times: Floats, strikes: Floats, shift: float | None
) -> Quotes:
    discounts = curve.discount(times)
    annuities = np.bincount(owner, (np.diff(times) * discounts[:, 1:]).sum(axis=1))
    par = np.bincount(owner, discounts[:, 0] - discounts[:, -1]) / annuities
    strikes = np.where(np.isnan(strikes), par, strikes)
    quotes = Quotes(owner, times, discounts, strikes[owner], (strikes >= par)[owner], shift)
    if shift is not None and (lowest := float(quotes._shifted.min())) <= 0:
        raise InputError(
            "A forward rate or a strike is {rate:.3%}, and a lognormal volatility needs them "
            "positive. Give the quotes' shift, as in shift=2%, or use normal volatilities.",
            rate=lowest - shift,
        )
    return quotes
