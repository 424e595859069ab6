"""SOFR, F-TIIE and TIIE 28 swaps in QuantLib."""

import datetime as dt

import QuantLib as ql

ACT_360, ACT_365 = ql.Actual360(), ql.Actual365Fixed()
FOUR_WEEKS = ql.Period(4, ql.Weeks)


def day(date):
    return ql.Date(date.day, date.month, date.year)


def date_of(serial):
    return dt.date(serial.year(), serial.month(), serial.dayOfMonth())


def _pesos(name, handle):
    if name == "ftiie":
        return ql.OvernightIndex("Fondeo", 0, ql.MXNCurrency(), ql.Mexico(), ACT_360, handle)
    terms = ql.MXNCurrency(), ql.Mexico(), ql.Following, False, ACT_360, handle
    return ql.IborIndex("TIIE", FOUR_WEEKS, 1, *terms)


def sofr_curve(today, quotes, kind=ql.PiecewiseLogLinearDiscount):
    ql.Settings.instance().evaluationDate = day(today)
    helpers = [
        ql.OISRateHelper(
            2, ql.Period(tenor), rate, ql.Sofr(), telescopicValueDates=True, paymentLag=2
        )
        for tenor, rate in quotes.items()
    ]
    curve = kind(day(today), helpers, ACT_365)
    curve.enableExtrapolation()
    return curve


def zero_curve(today, days, zeros):
    """Linear in continuous rates, and flat before the first."""
    ql.Settings.instance().evaluationDate = day(today)
    dates = [day(today) + count for count in (0, *days)]
    return ql.ZeroCurve(dates, [zeros[0], *zeros], ACT_365)


def swap(market, curve, start, maturity, rate, spread=0.0, fixing=None):
    """Receives `rate` on 100. `fixing` is every past day's floating rate."""
    handle = ql.YieldTermStructureHandle(curve)
    index = ql.Sofr(handle) if market == "sofr" else _pesos(market, handle)
    calendar, today = index.fixingCalendar(), curve.referenceDate()
    step, roll = (ql.Period("1Y"), ql.ModifiedFollowing) if market == "sofr" else (FOUR_WEEKS, 0)
    dates = day(start), day(maturity), step, calendar, roll, roll, ql.DateGeneration.Backward, False
    schedule = ql.Schedule(*dates)
    index.clearFixings()
    if fixing is not None:
        last = today if market == "tiie28" else today - 1
        past = calendar.businessDayList(today - 400, last)
        index.addFixings(past, [fixing] * len(past))
    if market == "tiie28":
        legs = schedule, rate, ACT_360, schedule, index, spread, ACT_360
        found = ql.VanillaSwap(ql.Swap.Receiver, 100, *legs)
    else:
        legs = schedule, rate, ACT_360, index, spread, 2
        found = ql.OvernightIndexedSwap(ql.Swap.Receiver, 100, *legs)
    found.setPricingEngine(ql.DiscountingSwapEngine(handle))
    return found
