"""Options on bonds, caps, floors and swaptions.

Each European one is an option on a set of zero-coupon bonds (Jamshidian, 1989).
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.shortrate.arguments import MOST_BARE_YEARS, Time, one_number, to_years
from xlrates.shortrate.derivatives.gaussian_options import normal_options
from xlrates.shortrate.derivatives.longstaff_schwartz import two_root_option
from xlrates.shortrate.derivatives.one_factor import one_factor_option, priced_model
from xlrates.shortrate.dynamics import GaussianFactors
from xlrates.shortrate.gaussian_factors import gaussian_factors
from xlrates.shortrate.lattice.backward_induction import Contracts
from xlrates.shortrate.lattice.batches import batches
from xlrates.shortrate.model import Model, ShortRateModel, model_of
from xlrates.shortrate.models.bdt import BDT
from xlrates.shortrate.models.longstaff_schwartz import LongstaffSchwartz
from xlrates.shortrate.overflow import no_option_price_error

_MOST_PAYMENTS_A_YEAR = 52
_HIGHEST_BOND_STRIKE = 2.0
_SHORTEST_STUB = 1e-6  # periods
_DATES = Limit(800, Message("exercise dates"))


@entry_point
def bond_option(
    model: Model, expiry: Time, maturity: Time, strike: float, kind: str = "call"
) -> float:
    """The price of a European call or put on a zero-coupon bond (Jamshidian, 1989).

    At expiry a call pays max(P − strike, 0), where P is the bond's price then.

    Parameters
    ----------
    model
        A short-rate model or a fit of one: vasicek, cir, merton, ho-lee, hull-white, g2, hjm, bdt
        or longstaff-schwartz, without jumps.
    expiry, maturity
        When the option expires and when the bond pays 1: years from today, or tenors such as "5Y".
    strike
        A price per unit of face, such as 0.8.
    kind
        "call" or "put".

    Returns
    -------
    float
        The price per unit of face.

    Examples
    --------
    >>> from xlrates import shortrate
    >>> model = shortrate.Vasicek(r0=0.05, kappa=0.3, theta=0.06, sigma=0.01)
    >>> round(shortrate.derivatives.bond_option(model, "1Y", "5Y", 0.8), 6)
    0.006581
    """
    is_call = choose("kind", kind, ("call", "put")) == "call"
    expiry, maturity = _years("expiry", expiry), _years("maturity", maturity)
    if maturity < expiry:
        raise InputError(
            "`maturity` is {maturity:g}, before `expiry` at {expiry:g}. Both are years from "
            "today, and the bond must outlive the option.",
            maturity=maturity,
            expiry=expiry,
        )
    strike = one_number("strike", checks.non_negative("strike", strike))
    if strike > _HIGHEST_BOND_STRIKE:
        raise InputError(
            "`strike` is {strike:g}, but must be a price per unit of face. Divide it by the face: "
            "0.95 for 95 per 100.",
            strike=strike,
        )
    return _option(model_of(model), expiry, np.array([maturity]), np.ones(1), strike, is_call)


@entry_point
def cap_floor(
    model: Model, start: Time, maturity: Time, strike: float, kind: str = "cap", frequency: int = 2
) -> float:
    """The price of an interest-rate cap or floor, as a sum of options on zero-coupon bonds.

    For each period of τ years a cap pays τ·max(L − strike, 0) at its end, where L is the simple
    rate that was set at its start. Periods are counted back from the maturity.

    Parameters
    ----------
    model
        A short-rate model or a fit of one: vasicek, cir, merton, ho-lee, hull-white, g2, hjm, bdt
        or longstaff-schwartz, without jumps.
    start, maturity
        The start of the first period and the end of the last: years from today, or tenors. A start
        of 0 includes the period that is set today, which market quotes leave out.
    strike
        The cap's or the floor's simple rate, as a decimal.
    kind
        "cap" or "floor".
    frequency
        The payments a year.

    Returns
    -------
    float
        The price per unit of notional.

    Examples
    --------
    >>> from xlrates import shortrate
    >>> model = shortrate.Vasicek(r0=0.05, kappa=0.3, theta=0.06, sigma=0.01)
    >>> round(shortrate.derivatives.cap_floor(model, "1Y", "5Y", 0.055), 6)
    0.016427
    """
    is_floor = choose("kind", kind, ("cap", "floor")) == "floor"
    start, maturity = _years("start", start), _years("maturity", maturity)
    if maturity <= start:
        raise InputError(
            "`maturity` is {maturity:g}, not after `start` at {start:g}. Both are years from "
            "today.",
            maturity=maturity,
            start=start,
        )
    model, times = model_of(model), schedule(start, maturity, frequency)
    repayments = 1 + _strike_rate(strike) * np.diff(times)
    return math.fsum(
        _option(model, times[i], times[i + 1 : i + 2], repayments[i : i + 1], 1, is_floor)
        for i in range(len(repayments))
    )


@entry_point
def swaption(
    model: Model, expiry: Time, tenor: Time, strike: float, kind: str = "payer", frequency: int = 2
) -> float:
    """The price of a European swaption, as an option on a coupon bond (Jamshidian, 1989).

    One curve both discounts and sets the floating rate.

    Parameters
    ----------
    model
        A short-rate model or a fit of one: vasicek, cir, merton, ho-lee, hull-white, g2, hjm, bdt
        or longstaff-schwartz, without jumps.
    expiry, tenor
        The time to the option's expiry and the swap's length from then: years, or tenors.
    strike
        The swap's fixed rate, as a decimal.
    kind
        "payer" or "receiver" of the fixed rate.
    frequency
        The fixed payments a year.

    Returns
    -------
    float
        The price per unit of notional.

    Examples
    --------
    >>> from xlrates import shortrate
    >>> model = shortrate.Vasicek(r0=0.05, kappa=0.3, theta=0.06, sigma=0.01)
    >>> round(shortrate.derivatives.swaption(model, "1Y", "5Y", 0.055), 6)
    0.01149
    """
    times, flows, is_receiver = _swap(expiry, tenor, strike, kind, frequency)
    return _option(model_of(model), float(times[0]), times[1:], flows, 1, is_receiver)


@entry_point
def bermudan_swaption(
    model: Model,
    expiry: Time,
    tenor: Time,
    strike: float,
    kind: str = "payer",
    frequency: int = 2,
    last_exercise: Time | None = None,
) -> float:
    """The price of a Bermudan swaption, by backward induction on the model's lattice.

    It can be exercised at expiry and on each later fixed date, to enter what is left of the swap.

    Parameters
    ----------
    model
        A short-rate model or a fit of one, without jumps: any of one factor, g2, or hjm with two.
    expiry, tenor
        The time to the first exercise date and the swap's length from then: years, or tenors.
    strike
        The swap's fixed rate, as a decimal.
    kind
        "payer" or "receiver" of the fixed rate.
    frequency
        The fixed payments a year.
    last_exercise
        The time from today to the last exercise date. By default there is no limit.

    Returns
    -------
    float
        The price per unit of notional.
    """
    times, flows, is_receiver = _swap(expiry, tenor, strike, kind, frequency)
    model, count = model_of(model), flows.size
    _DATES.check("tenor", count)
    if last_exercise is not None:
        last = to_years("last_exercise", last_exercise, checks.finite)
        requirement = Message("a time in years, from `expiry` to the swap's end")
        checks.require("last_exercise", last, (last >= times[0]) & (last <= times[-1]), requirement)
        count = int((times[:-1] <= one_number("last_exercise", last) + _SHORTEST_STUB).sum())
    value = _on_lattice(model, times, flows, np.arange(times.size) < count, is_receiver)
    if (factors := gaussian_factors(model)) is None:
        return value
    # Where one date is all but certain, the lattice's last digits must not undercut its European.
    amounts = np.triu(np.append(0.0, flows) + np.zeros((count, 1)), 1) - np.eye(count, times.size)
    values = amounts * model.price(times)
    with np.errstate(all="ignore"):
        europeans = normal_options(factors, times[:count], times, values, is_receiver)
    return max(value, float(europeans.max())) if count > 1 else float(europeans[0])


def _swap(
    expiry: Time, tenor: Time, strike: float, kind: str, frequency: int
) -> tuple[Floats, Floats, bool]:
    """Returns the swap's dates, the payments of a bond with its fixed rate, and its side."""
    is_receiver = choose("kind", kind, ("payer", "receiver")) == "receiver"
    expiry, tenor = _years("expiry", expiry), _years("tenor", tenor)
    checks.positive("tenor", tenor)
    times = schedule(expiry, expiry + tenor, frequency)
    flows = _strike_rate(strike) * np.diff(times)
    flows[-1] += 1
    return times, flows, is_receiver


def _on_lattice(
    model: ShortRateModel, times: Floats, flows: Floats, strikes: ArrayLike, is_call: bool
) -> float:
    """Prices the right to buy or sell the later `flows` on any date that has a strike."""
    rights = np.zeros((2, times.size))
    rights[int(not is_call)] = strikes
    contract = Contracts(np.array([times.size]), times, np.append(0.0, flows), *rights)
    with np.errstate(all="ignore"):
        [batch] = batches(model, contract)
        return max(0.0, float((batch.values() - batch.plain)[0]) * (-1 if is_call else 1))


def _option(
    model: ShortRateModel, expiry: float, times: Floats, flows: Floats, strike: float, is_call: bool
) -> float:
    """Prices the right to buy or sell `flows`, paid at `times`, for `strike` at `expiry`."""
    model, amounts, dates = priced_model(model), np.append(-strike, flows), np.append(expiry, times)
    with np.errstate(all="ignore"):
        if isinstance(model, BDT):
            strikes = np.append(max(strike, 1e-300), 0 * flows)
            price = _on_lattice(model, dates, flows, strikes, is_call)
        elif isinstance(model, LongstaffSchwartz):
            price = two_root_option(model, dates, amounts, is_call)
        elif isinstance(factors := model.dynamics, GaussianFactors):
            values = amounts[None] * model.price(dates)
            price = float(normal_options(factors, dates[:1], dates, values, is_call)[0])
        else:
            price = one_factor_option(model, dates, amounts, is_call)
    if not math.isfinite(price):
        raise no_option_price_error()
    return max(0.0, price)


def schedule(start: float, end: float, frequency: int) -> Floats:
    """Periods are counted back from the end, so a short one comes first."""
    per_year = checks.whole("frequency", frequency, 1, _MOST_PAYMENTS_A_YEAR)
    count = max(1, math.ceil((end - start) * per_year - _SHORTEST_STUB))
    return np.append(start, end - np.arange(count)[::-1] / per_year)


def _strike_rate(strike: float) -> float:
    rate = checks.rate("strike", strike)
    checks.require("strike", rate, rate > -1, Message("more than -100%"))
    return one_number("strike", rate)


def _years(argument: str, time: Time) -> float:
    if isinstance(time, float | int) and 0 <= time <= MOST_BARE_YEARS:
        return time
    years = to_years(argument, time, checks.finite)
    if one_number(argument, years) < 0 and argument == "expiry":
        raise InputError(
            "`expiry` is {expiry:g}, which is in the past. It is the years from today to the next "
            "exercise date, and must be zero or more.",
            expiry=float(years),
        )
    requirement = Message("a time in years, {most:g} at most, and not a date", most=MOST_BARE_YEARS)
    checks.require(argument, years, years <= MOST_BARE_YEARS, requirement)
    return float(checks.non_negative(argument, years))
