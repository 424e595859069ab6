"""The days on which each market settles."""

import datetime as dt
from functools import cache

import numpy as np

from xlrates.arrays import Dates, Texts

FEDWIRE, SOFR = "fedwire", "sofr"
_STOCKS_ALONE_CLOSED = (dt.date(2025, 1, 9),)  # a day of mourning, on which SOFR was published
_YEARS = range(1970, 2101)  # outside them only weekends close a market
_DECADE = 10


def calendar(market: str, dates: Dates) -> np.busdaycalendar:
    """Returns the market's business days, for the years of `dates` and one on either side."""
    years = dates.astype("datetime64[Y]").astype(np.int64) + 1970
    first, last = max(years.min() - 1, _YEARS[0]), min(years.max() + 1, _YEARS[-1])
    decades = range(first // _DECADE, last // _DECADE + 1)
    return np.busdaycalendar(holidays=[day for d in decades for day in _closed(market, d)])


def rolled(dates: Dates, markets: Texts | str, roll: str, days: int = 0) -> Dates:
    """Each date moved to a business day of its market, if it has one, and then by `days`."""
    markets, moved = np.broadcast_to(markets, dates.shape), dates.copy()
    for market in filter(None, np.unique(markets).tolist()):
        in_market = markets == market
        open_days = calendar(market, dates[in_market])
        moved[in_market] = np.busday_offset(dates[in_market], days, roll, busdaycal=open_days)  # type: ignore[call-overload]
    return moved


@cache
def _closed(market: str, decade: int) -> list[dt.date]:
    import holidays

    years = range(decade * _DECADE, (decade + 1) * _DECADE)
    if market == "mexico":
        # The package's exchange calendar lacks two days on which the banks close.
        extra = [dt.date(year, 12, 12) for year in years]
        extra += [dt.date(year, 10, 1) for year in years if year >= 2024 and year % 6 == 2]
        return [*holidays.financial_holidays("XMEX", years=years), *extra]
    if market == "dominican":
        # The package moves Restoration Day, 16 August, which stays where it is.
        listed = holidays.country_holidays("DO", years=years)
        return [*(day for day in listed if day.month != 8), *(dt.date(y, 8, 16) for y in years)]
    if market == "gilt":
        return list(holidays.country_holidays("GB", subdiv="ENG", years=years))
    # The Treasury pays its coupons on Good Friday, but nothing trades or settles.
    codes = ("XFED",) if market == FEDWIRE else ("XFED", "XNYS")
    closed = [day for code in codes for day in holidays.financial_holidays(code, years=years)]
    return [day for day in closed if market != SOFR or day not in _STOCKS_ALONE_CLOSED]
