"""Par swap rates, and the zero curve that reprices them."""

import re

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.conventions import calendars, swap_periods
from xlrates.conventions.dates import DAYS_PER_YEAR, to_day
from xlrates.conventions.schedule import days_between
from xlrates.curves import inputs, models
from xlrates.curves.models import Curve, ZeroCurve, as_bonds_read
from xlrates.curves.par_rates import ParRates, Periods
from xlrates.data.cells.tenor_text import parse_heading
from xlrates.data.tables.holdings.conventions import swap_market
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError
from xlrates.limits import Limit
from xlrates.messages import Message
from xlrates.names import choose, fold, quote

TENORS_IN = ("years", "months", "periods")
QUOTES = Limit(400, Message("tenors"))
_LONGEST_YEARS = 70  # the calendars end in 2100
_PERIOD_DAYS, _PERIODS_A_YEAR = 28, 13


@entry_point
def swap_rate(
    curve: Curve,
    settlement: ArrayLike,
    tenor: str | float,
    market: str,
    *,
    start: ArrayLike | None = None,
    tenors_in: str = "years",
) -> float:
    """The par swap rate: the fixed rate at which a swap is worth nothing.

    With the curve's discount factors P and ACT/360 accruals, it is the sum over the periods of
    (P(begin) / P(end) - 1) P(paid), divided by the sum of accrual * P(paid).

    Parameters
    ----------
    curve : Curve
        Both projects and discounts.
    settlement : date or str
        The date of the trade and of the curve.
    tenor : str or float
        Whole days, weeks or months, such as "5Y", "260W" or "65x1".
    market : {"sofr", "ftiie", "tiie28"}
        The market's conventions: its calendar, periods, and lags of start and payment.
    start : date or str, optional
        The day on which a forward swap starts. By default it is the market's spot date.
    tenors_in : {"years", "months", "periods"}
        What a tenor that is a bare number counts. A period has 28 days.

    Returns
    -------
    float
        The fixed rate, as a decimal.

    Examples
    --------
    >>> from xlrates import curves
    >>> curve = curves.ZeroCurve(["1Y", "10Y"], [0.042, 0.045])
    >>> round(curves.swap_rate(curve, "2025-02-10", "5Y", "sofr"), 6)
    0.043625
    """
    today = to_day("settlement", settlement)
    first = None if start is None else to_day("start", start)
    if first is not None and first < today:
        raise InputError(
            "The option `start` is before `settlement`. Give a later date, or remove the option."
        )
    swap = _swap("tenor", tenor, today, _market(market), tenors_in, first)
    begin, end, paid = as_bonds_read(curve).discount(np.array(swap[:3]))
    return float((begin / end - 1) @ paid / (swap.accruals @ paid))


@entry_point
def swap_curve(
    tenors: ArrayLike,
    rates: ArrayLike,
    settlement: ArrayLike,
    market: str,
    *,
    interpolation: str = "log-linear",
    tenors_in: str = "years",
    discount_curve: Curve | None = None,
    units: str | None = None,
) -> ZeroCurve:
    """Bootstraps the zero curve on which `swap_rate` gives each swap's quoted par rate.

    Parameters
    ----------
    tenors : sequence
        Whole days, weeks or months, such as "1W", "18M", "10Y" or "130x1". "1D" is overnight.
    rates : array_like
        The par rate of each swap. NaN leaves its tenor out.
    settlement : date or str
        The date of the quotes and of the curve.
    market : {"sofr", "ftiie", "tiie28"}
        The market's conventions: its calendar, periods, and lags of start and payment.
    interpolation : {"log-linear", "linear"}
        Between tenors, either the log of the discount factor or the zero rate is linear.
    tenors_in : {"years", "months", "periods"}
        What a tenor that is a bare number counts. A period has 28 days.
    discount_curve : Curve, optional
        Discounts the swaps. The result then only projects their floating coupons.
    units : {"decimal", "percent", "bp"}, optional
        The unit of the rates. By default they are decimals.

    Returns
    -------
    ZeroCurve
        Continuous zero rates at each swap's last payment, in years of 365 days.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import curves
    >>> quotes = pd.Series({"6M": 0.0428, "2Y": 0.0414, "5Y": 0.0406, "10Y": 0.0407})
    >>> curve = curves.swap_curve(quotes.index, quotes, "2025-02-10", "sofr")
    >>> round(curves.swap_rate(curve, "2025-02-10", "5Y", "sofr"), 6)
    0.0406
    """
    today, name = to_day("settlement", settlement), _market(market)
    quotes, labels = inputs.to_numbers("rates", rates, units).ravel(), inputs.labels_of(tenors)
    inputs.refuse_other_tenors(("tenors", "rates"), inputs.as_line(tenors), inputs.as_line(rates))
    QUOTES.check("tenors", len(labels))
    if quotes.size != len(labels) or np.isnan(quotes).all():
        raise InputError(
            "`tenors` has {tenors} cells and `rates` has {rates} rates. Give one rate for each "
            "tenor.",
            tenors=len(labels),
            rates=int(np.count_nonzero(~np.isnan(quotes))),
        )
    rows = np.flatnonzero(~np.isnan(quotes))
    checks.rate("rates", quotes[rows])
    swaps = {row: _swap("tenors", labels[row], today, name, tenors_in) for row in rows.tolist()}
    pillars = np.array([swap.paid[-1] for swap in swaps.values()])
    models.refuse_repeated_tenors("tenors", pillars, rows + 1)
    rows = rows[np.argsort(pillars)]
    interpolation = choose("interpolation", interpolation, models.INTERPOLATIONS)
    discount = None if discount_curve is None else as_bonds_read(discount_curve).discount
    par_rates = ParRates([swaps[row] for row in rows.tolist()], interpolation, discount)
    zeros = par_rates.solve(quotes[rows][None])[0]
    if not (is_solved := np.abs(zeros) < checks.LARGEST_RATE).all():
        raise NoSolutionError(
            "No zero rate prices the swap of {tenor}, given the shorter ones. Check that rate and "
            "its units.",
            tenor=quote(labels[rows[is_solved.argmin()]]),
        )
    return ZeroCurve(par_rates.pillars, zeros, rates="zero", interpolation=interpolation)


def quoted_swap(years: float, today: np.datetime64, market: str) -> Periods:
    """The swap that a table of curves quotes at that tenor: whole months, or else days."""
    months = round(12 * years)
    is_in_months = months > 0 and abs(12 * years - months) < 1e-6
    tenor = f"{months}M" if is_in_months else f"{max(round(years * DAYS_PER_YEAR), 1)}D"
    return _swap("curves", tenor, today, market, "years")


def _market(market: str) -> str:
    return choose("market", swap_market(market) or market, swap_periods.QUOTED_MARKETS)


def _swap(
    argument: str,
    tenor: str | float,
    today: np.datetime64,
    name: str,
    units: str,
    start: np.datetime64 | None = None,
) -> Periods:
    market, markets = swap_periods.MARKETS[name], np.array([name])
    months, days = _length(argument, tenor, choose("tenors_in", units, TENORS_IN))
    if market.period_days:
        # In pesos a month is a period of 28 days, and a year is thirteen.
        months, days = 0, days + _PERIOD_DAYS * (months // 12 * _PERIODS_A_YEAR + months % 12)
    is_overnight = days == 1
    lag = 0 if is_overnight or start is not None else market.start_lag
    first = np.array([today if start is None else start])
    first = calendars.rolled(first, market.calendar, "following", lag)
    if is_overnight:
        last = calendars.rolled(first, market.calendar, "following", 1)
        dates = np.array([first, last, last])
    else:
        keeps_end = swap_periods.ends_month(first, markets) & (months > 0)
        last = swap_periods.add_months(first, months, keeps_end) + days
        steps = np.array([12]), np.array([market.period_days])
        periods = swap_periods.swap_periods(first, last, *steps, markets, today)
        dates = np.array([periods.begin, periods.end, periods.paid])
    if not dates.size:
        raise _tenor_error(argument, tenor)
    times = days_between(np.asarray(today), dates) / DAYS_PER_YEAR
    return Periods(times[0], times[1], times[2], days_between(dates[0], dates[1]) / 360)


def _length(argument: str, tenor: str | float, units: str) -> tuple[int, int]:
    """Returns a tenor's whole months and days, of which one is 0."""
    text = fold(tenor) if isinstance(tenor, str) else ""
    heading = None if isinstance(tenor, bool) else parse_heading(tenor)
    months = days = 0.0
    if periods := re.fullmatch(r"(\d{1,4}) ?[x×] ?1", text):
        days = _PERIOD_DAYS * int(periods[1])
    elif heading is None or heading.issuer:
        raise _tenor_error(argument, tenor)
    elif heading.is_bare and units == "periods":
        days = _PERIOD_DAYS * heading.tenor
    elif heading.is_bare:
        months = heading.tenor * (12 if units == "years" else 1)
    elif re.search(r"\d[-_ ]?(d|w|sem)|^o", text):
        days = heading.tenor * DAYS_PER_YEAR
    else:
        months = heading.tenor * 12
    is_whole = months + days < 1e6 and abs(months + days - round(months + days)) < 0.005
    if not (is_whole and 0 < round(months) / 12 + round(days) / DAYS_PER_YEAR <= _LONGEST_YEARS):
        raise _tenor_error(argument, tenor)
    return round(months), round(days)


def _tenor_error(argument: str, tenor: str | float) -> InputError:
    return InputError(
        "{argument} has {value}, but a swap's tenor is whole days, weeks or months, up to 70 "
        "years: 1W, 18M, 10Y, 520W or 130x1. For bare numbers of 28-day periods, add "
        "tenors_in=periods.",
        argument=argument,
        value=quote(tenor),
    )
