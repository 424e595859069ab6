"""Each European product is an option on a set of zero-coupon bonds (Jamshidian, 1989)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.errors import InputError, NoSolutionError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.shortrate.derivatives.bond_distributions import BondLaw, bond_law, priced_model
from xlrates.shortrate.derivatives.gaussian_options import normal_options
from xlrates.shortrate.derivatives.longstaff_schwartz import two_root_option
from xlrates.shortrate.dynamics import GaussianFactors
from xlrates.shortrate.gaussian_factors import gaussian_factors
from xlrates.shortrate.lattice.backward_induction import Contracts
from xlrates.shortrate.lattice.batches import batches
from xlrates.shortrate.model import ShortRateModel
from xlrates.shortrate.models.bdt import BDT
from xlrates.shortrate.models.longstaff_schwartz import LongstaffSchwartz

_LONGEST = 200.0  # years
_MOST_PAYMENTS_A_YEAR = 52
_HIGHEST_BOND_STRIKE = 2.0
_SHORTEST_STUB = 1e-6  # periods
_DATES = Limit(800, Message("exercise dates"))


def bond_option(
    model: ShortRateModel, expiry: float, maturity: float, strike: float, kind: str = "call"
) -> float:
    """A call or put on a zero-coupon bond that pays 1 at `maturity`."""
    is_call = choose("kind", kind, ("call", "put")) == "call"
    _check_times(expiry=expiry, maturity=maturity)
    if maturity < expiry:
        raise InputError(
            "maturity is {maturity:g}, before expiry at {expiry:g}. Both are years from today, and "
            "the bond must outlive the option.",
            maturity=maturity,
            expiry=expiry,
        )
    if checks.non_negative("strike", strike) > _HIGHEST_BOND_STRIKE:
        raise InputError(
            "strike is {strike:g}, but is a price per unit of face. Divide it by the face: 0.95 "
            "for 95 per 100.",
            strike=strike,
        )
    return _option(model, expiry, np.array([maturity]), np.ones(1), strike, is_call)


def cap_floor(
    model: ShortRateModel,
    start: float,
    maturity: float,
    strike: float,
    kind: str = "cap",
    frequency: int = 2,
) -> float:
    """A cap or floor on each period's simple rate, set at its start and paid at its end."""
    is_floor = choose("kind", kind, ("cap", "floor")) == "floor"
    _check_times(start=start, maturity=maturity)
    if maturity <= start:
        raise InputError(
            "maturity is {maturity:g}, not after start at {start:g}. Both are years from today.",
            maturity=maturity,
            start=start,
        )
    times = schedule(start, maturity, frequency)
    repayments = 1 + _strike_rate(strike) * np.diff(times)
    return math.fsum(
        _option(model, times[i], times[i + 1 : i + 2], repayments[i : i + 1], 1, is_floor)
        for i in range(len(repayments))
    )


def swaption(
    model: ShortRateModel,
    expiry: float,
    tenor: float,
    strike: float,
    kind: str = "payer",
    frequency: int = 2,
) -> float:
    """The right at `expiry` to pay or receive the fixed rate `strike` for `tenor` more years."""
    times, flows, is_receiver = _swap(expiry, tenor, strike, kind, frequency)
    return _option(model, expiry, times[1:], flows, 1, is_receiver)


def bermudan_swaption(
    model: ShortRateModel,
    expiry: float,
    tenor: float,
    strike: float,
    kind: str = "payer",
    frequency: int = 2,
    last_exercise: float | None = None,
) -> float:
    """As `swaption`, but it can also be used on each later fixed date, up to `last_exercise`, to
    enter what is left of the swap."""
    times, flows, is_receiver = _swap(expiry, tenor, strike, kind, frequency)
    _DATES.check("tenor", flows.size)
    count = flows.size
    if last_exercise is not None:
        last = checks.finite("last_exercise", last_exercise)
        requirement = Message("a time in years, from expiry to the swap's end")
        checks.require("last_exercise", last, (last >= expiry) & (last <= times[-1]), requirement)
        count = int((times[:-1] <= last + _SHORTEST_STUB).sum())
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
    expiry: float, tenor: float, strike: float, kind: str, frequency: int
) -> tuple[Floats, Floats, bool]:
    """Its dates, what a bond with its fixed rate pays after the first, and whether it receives."""
    is_receiver = choose("kind", kind, ("payer", "receiver")) == "receiver"
    _check_times(expiry=expiry, tenor=tenor)
    checks.positive("tenor", tenor)
    times = schedule(expiry, expiry + tenor, frequency)
    flows = _strike_rate(strike) * np.diff(times)
    flows[-1] += 1
    return times, flows, is_receiver


def _on_lattice(
    model: ShortRateModel, times: Floats, flows: Floats, strikes: ArrayLike, is_call: bool
) -> float:
    """The right to buy or sell the later `flows`, on the dates that have a strike."""
    rights = np.zeros((2, times.size))
    rights[int(not is_call)] = strikes
    contract = Contracts(np.array([times.size]), times, np.append(0.0, flows), *rights)
    with np.errstate(all="ignore"):
        [batch] = batches(model, contract)
        return max(0.0, float((batch.values() - batch.plain)[0]) * (-1 if is_call else 1))


def _option(
    model: ShortRateModel, expiry: float, times: Floats, flows: Floats, strike: float, is_call: bool
) -> float:
    """The right to buy or sell `flows`, which is used on one side of one state."""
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
            price = _one_factor_option(bond_law(model, expiry, times), amounts, is_call)
    if not math.isfinite(price):
        raise NoSolutionError("The option has no finite price in this model. Check its parameters.")
    return max(0.0, price)


def _one_factor_option(law: BondLaw, amounts: Floats, is_call: bool) -> float:
    if not np.isfinite([*law.log_prices, *law.states]).all():
        return math.nan
    values = amounts * law.discounts
    if (boundary := _boundary(law, amounts)) is not None:
        values *= law.probabilities(boundary, is_call)
    return float(values.sum()) * (1 if is_call else -1)


def _boundary(law: BondLaw, amounts: Floats) -> float | None:
    """The state at which the amounts are worth nothing together; None if it is out of reach."""
    logs = np.log(np.abs(amounts)) + law.log_prices

    def excess(state: float) -> float:
        terms = logs - law.loadings * state
        return float(np.sign(amounts) @ np.exp(terms - terms.max()))

    low, high = law.states
    if not excess(low) > 0 > excess(high):
        return None
    return float(optimize.brentq(excess, low, high, xtol=1e-15 * (high - low)))


def schedule(start: float, end: float, frequency: int) -> Floats:
    """Periods are counted back from the end, so a short one comes first."""
    per_year = checks.whole("frequency", frequency, 1, _MOST_PAYMENTS_A_YEAR)
    count = max(1, math.ceil((end - start) * per_year - _SHORTEST_STUB))
    return np.append(start, end - np.arange(count)[::-1] / per_year)


def _strike_rate(strike: float) -> float:
    rate = checks.rate("strike", strike)
    checks.require("strike", rate, rate > -1, Message("more than -100%"))
    return float(rate)


def _check_times(**times: float) -> None:
    for argument, value in times.items():
        if isinstance(value, float | int) and 0 <= value <= _LONGEST:
            continue
        if argument == "expiry" and checks.finite(argument, value) < 0:
            raise InputError(
                "expiry is {expiry:g}, which is in the past. It is the years from today to the "
                "next exercise date, and must be zero or more.",
                expiry=value,
            )
        years = checks.non_negative(argument, value)
        requirement = Message("a time in years, {most:g} at most, and not a date", most=_LONGEST)
        checks.require(argument, years, years <= _LONGEST, requirement)
