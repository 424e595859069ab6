"""A book's value and losses by QuantLib, a bond and a scenario at a time."""

import numpy as np
import QuantLib as ql

from support.oracles.bonds import ql_date


class OracleBook:
    """Semiannual ACT/ACT bonds, from a table with the header id, face, coupon, maturity."""

    def __init__(self, table, today):
        self.today = ql_date(today)
        self.faces = np.array([row[1] for row in table[1:]])
        self.lives = np.array([(row[3] - today).days / 365 for row in table[1:]])
        self.counter = ql.ActualActual(ql.ActualActual.ISMA)
        self.legs = [self._leg(row[2], ql_date(row[3])) for row in table[1:]]

    def _leg(self, coupon, maturity):
        start = maturity - ql.Period(maturity.year() - self.today.year() + 1, ql.Years)
        schedule = ql.MakeSchedule(start, maturity, ql.Period(ql.Semiannual), backwards=True)
        return ql.FixedRateBond(0, 100.0, schedule, [coupon], self.counter).cashflows()

    def at_yields(self, yields):
        """Each bond's dirty value."""
        rates = [ql.InterestRate(y, self.counter, ql.Compounded, ql.Semiannual) for y in yields]
        prices = [
            ql.CashFlows.npv(leg, rate, False, self.today, self.today)
            for leg, rate in zip(self.legs, rates, strict=True)
        ]
        return self.faces * prices / 100

    def at_zero_rates(self, rate_at):
        def price(leg):
            flows = [((flow.date() - self.today) / 365, flow.amount()) for flow in leg]
            return sum(amount * np.exp(-rate_at(t) * t) for t, amount in flows if t > 0)

        return self.faces * [price(leg) for leg in self.legs] / 100

    def basel_loss(self, yields, shock_at):
        """On QuantLib's curves: each bond's flat yield, plus a continuous spread by date."""
        year, loss = ql.Actual365Fixed(), 0.0
        for leg, face, ytm in zip(self.legs, self.faces, yields, strict=True):
            flat = ql.FlatForward(self.today, ytm, year, ql.Compounded, ql.Semiannual)
            dates = sorted({self.today, *(f.date() for f in leg if f.date() > self.today)})
            spreads = [ql.makeQuoteHandle(shock_at((day - self.today) / 365)) for day in dates]
            handle = ql.YieldTermStructureHandle(flat)
            shocked = ql.PiecewiseZeroSpreadedTermStructure(handle, spreads, dates)
            before, after = (
                ql.CashFlows.npv(leg, ql.YieldTermStructureHandle(c), False, self.today, self.today)
                for c in (flat, shocked)
            )
            loss += face * (before - after) / 100
        return loss

    def values(self, tenors, curve, rates="yield"):
        if rates == "zero":
            return self.at_zero_rates(lambda years: np.interp(years, tenors, curve))
        return self.at_yields(np.interp(self.lives, tenors, curve))

    def losses(self, tenors, curve, changes, rates="yield"):
        """A row per change and a column per bond."""
        today = self.values(tenors, curve, rates)
        return np.array([today - self.values(tenors, curve + move, rates) for move in changes])
