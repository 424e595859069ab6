"""Bonds in QuantLib and curves from their textbook formula, sharing no code with the library."""

import datetime as dt

import numpy as np
import QuantLib as ql

SETTLEMENT = dt.date(2024, 3, 12)
DAY_COUNTS = {
    0: ql.Thirty360(ql.Thirty360.USA),
    1: ql.ActualActual(ql.ActualActual.ISMA),
    4: ql.Thirty360(ql.Thirty360.European),
}


def svensson(years, beta0, beta1, beta2, tau, beta3=0.0, tau2=1.0):
    x, z = np.asarray(years) / tau, np.asarray(years) / tau2
    slope, second = -np.expm1(-x) / x, -np.expm1(-z) / z - np.exp(-z)
    return beta0 + beta1 * slope + beta2 * (slope - np.exp(-x)) + beta3 * second


def ql_date(date):
    return ql.Date(date.day, date.month, date.year)


def ql_bond(settlement, maturity, coupon, frequency=2, basis=1):
    end = ql_date(maturity)
    start = end - ql.Period(maturity.year - settlement.year + 2, ql.Years)
    schedule = ql.Schedule(
        start, end, ql.Period(12 // frequency, ql.Months), ql.NullCalendar(), ql.Unadjusted,
        ql.Unadjusted, ql.DateGeneration.Backward, ql.Date.isEndOfMonth(end),
    )  # fmt: skip
    return ql.FixedRateBond(0, 100, schedule, [coupon], DAY_COUNTS[basis], ql.Unadjusted)


class Market:
    """Semiannual bonds with random coupons and lives."""

    def __init__(self, seed, count, longest=30):
        rng = np.random.default_rng(seed)
        days = np.geomspace(100, 365 * longest, count) * rng.uniform(0.97, 1, count)
        self.maturities = [SETTLEMENT + dt.timedelta(int(day)) for day in np.sort(days)]
        self.coupons = rng.uniform(0.02, 0.12, count).round(4).tolist()
        self.flows, self.accrued, today = [], [], ql_date(SETTLEMENT)
        for maturity, coupon in zip(self.maturities, self.coupons, strict=True):
            bond = ql_bond(SETTLEMENT, maturity, coupon)
            due = [flow for flow in bond.cashflows() if flow.date() > today]
            self.flows.append(np.array([[(f.date() - today) / 365, f.amount()] for f in due]).T)
            self.accrued.append(bond.accruedAmount(today))

    def prices(self, *parameters):
        """Clean, on a curve of continuous zero rates."""
        dirty = [paid @ np.exp(-years * svensson(years, *parameters)) for years, paid in self.flows]
        return np.array(dirty) - self.accrued

    def table(self, prices):
        rows = zip(self.coupons, self.maturities, prices, strict=True)
        return [["id", "face", "coupon", "maturity", "price"]] + [
            [f"B{number}", 1e6, coupon, maturity, float(price)]
            for number, (coupon, maturity, price) in enumerate(rows, 1)
        ]
