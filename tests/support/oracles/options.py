"""QuantLib's swaptions and callable bonds, on a flat or a linear zero curve."""

import datetime as dt

import QuantLib as ql

TODAY = ql.Date(15, 1, 2025)
THIRTY = ql.Thirty360(ql.Thirty360.BondBasis)  # so that whole months are exact fractions of a year


def curve(tenors, rates, today=TODAY, days=THIRTY):
    """Continuous zero rates at whole years, linear between them and flat before the first."""
    ql.Settings.instance().evaluationDate = today
    step = (lambda t: ql.Period(int(t), ql.Years)) if days is THIRTY else (lambda t: int(365 * t))
    dates = [today, *(today + step(tenor) for tenor in tenors)]
    return ql.YieldTermStructureHandle(ql.ZeroCurve(dates, [rates[0], *rates], days))


def swaption(handle, expiry, tenor, strike, kind="payer", frequency=2, bermudan=True):
    period, calendar = ql.Period(12 // frequency, ql.Months), ql.NullCalendar()
    start, end = (TODAY + ql.Period(round(12 * t), ql.Months) for t in (expiry, expiry + tenor))
    dates = ql.MakeSchedule(start, end, period, calendar=calendar, convention=ql.Unadjusted)
    index = ql.IborIndex(
        "", period, 0, ql.USDCurrency(), calendar, ql.Unadjusted, False, THIRTY, handle
    )
    side = ql.Swap.Payer if kind == "payer" else ql.Swap.Receiver
    swap = ql.VanillaSwap(side, 1.0, dates, strike, THIRTY, dates, index, 0.0, THIRTY)
    exercise = ql.BermudanExercise(list(dates)[:-1]) if bermudan else ql.EuropeanExercise(start)
    return ql.Swaption(swap, exercise)


def value(option, engine):
    option.setPricingEngine(engine)
    return option.NPV()


def date(day: dt.date):
    return ql.Date(day.day, day.month, day.year)


def callable_bond(coupon, maturity, call, frequency=2, price=100.0, put=None):
    """On ACT/ACT, callable from `call` on every coupon date, and putable on `put` at par."""
    end, period = date(maturity), ql.Period(12 // frequency, ql.Months)
    start = end - ql.Period(60, ql.Years)
    dates = ql.MakeSchedule(start, end, period, calendar=ql.NullCalendar(), backwards=True)
    rights = [(ql.Callability.Put, date(put), 100.0)] if put else []
    if call:
        later = [day for day in dates if date(call) < day < end]
        rights += [(ql.Callability.Call, day, price) for day in (date(call), *later)]
    schedule = ql.CallabilitySchedule()
    for kind, day, amount in sorted(rights, key=lambda right: right[1]):
        schedule.append(ql.Callability(ql.BondPrice(amount, ql.BondPrice.Clean), kind, day))
    days = ql.ActualActual(ql.ActualActual.ISMA)
    return ql.CallableFixedRateBond(
        0, 100.0, dates, [coupon], days, ql.Unadjusted, 100.0, start, schedule
    )


def implied(option, handle, price, is_normal=True):
    kind, guess = (ql.Normal, 0.01) if is_normal else (ql.ShiftedLognormal, 0.2)
    found = option.impliedVolatility(price, handle, guess, 1e-12, 200, 1e-5, 3.0, kind)
    # That counts the time to expiry in days, and the engines in months.
    expiry = option.exercise().lastDate()
    return found * ((expiry - TODAY) / 365 / THIRTY.yearFraction(TODAY, expiry)) ** 0.5


def at_the_money(handle, expiry, tenor, frequency=2):
    swap = swaption(handle, expiry, tenor, 0.05, frequency=frequency).underlying()
    swap.setPricingEngine(ql.DiscountingSwapEngine(handle))
    return swaption(handle, expiry, tenor, swap.fairRate(), frequency=frequency, bermudan=False)


def swaption_matrix(handle, engine, expiries, tenors, is_normal=True):
    """The volatilities at the money of an engine's prices, with their labels."""
    rows = [["expiry", *tenors]]
    for expiry in expiries:
        options = [at_the_money(handle, expiry, tenor) for tenor in tenors]
        rows.append([expiry, *(implied(o, handle, value(o, engine), is_normal) for o in options)])
    return rows


def g2_engine(handle, a, sigma, b, eta, rho):
    """With the faster factor first, or its search for the exercise boundary may fail."""
    return ql.G2SwaptionEngine(ql.G2(handle, b, eta, a, sigma, rho), 7, 400)
