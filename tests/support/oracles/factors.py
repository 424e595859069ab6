"""The rows of `factor_books` as QuantLib's instruments, repriced on each market."""

import QuantLib as ql

from support.samples.factor_books import DAYS, LEVELS, TODAY

NOW = ql.Date(TODAY.day, TODAY.month, TODAY.year)
COUNTERS = {0: ql.Thirty360(ql.Thirty360.USA), 2: ql.Actual360()}
RATINGS = {"A2": "spread A", "BBB-": "spread BBB"}


class Oracle:
    """Values in pesos. A priced bond keeps its z-spread over its rating's spread."""

    def __init__(self, rows, today):
        ql.Settings.instance().evaluationDate = NOW
        self.rows, self.curves = rows, {n: ql.RelinkableYieldTermStructureHandle() for n in LEVELS}
        self._link(today)
        self.spreads = [ql.SimpleQuote(0.0) for _ in rows]
        self.prices = [self._pricer(*pair) for pair in zip(rows, self.spreads, strict=True)]
        self.own = [self._own_spread(at, today) for at in range(len(rows))]

    def values(self, market):
        self._link(market)
        fx = {"MXN": 1.0, "USD": market["USDMXN"], "EUR": market["EURUSD"] * market["USDMXN"]}
        found = []
        for row, quote, own, price in zip(
            self.rows, self.spreads, self.own, self.prices, strict=True
        ):
            quote.setValue(own + market.get(RATINGS.get(row["rating"]), 0.0))
            size = row["face"] * row.get("index_ratio", 1) * fx[row["currency"]] / 100
            found.append(size * price() * (-1 if row["side"] in ("short", "pay") else 1))
        return found

    def _link(self, market):
        for name, handle in self.curves.items():
            zeros = [rate for label, rate in market.items() if label.startswith(f"{name} ")]
            dates = [NOW, *(NOW + int(day) for day in DAYS)]
            handle.linkTo(ql.ZeroCurve(dates, [zeros[0], *zeros], ql.Actual365Fixed()))

    def _own_spread(self, at, today):
        row, quote = self.rows[at], self.spreads[at]
        if row["price"] is None:
            return 0.0
        dirty = row["price"] + ql.CashFlows.accruedAmount(
            self._leg(row, row["maturity"]), False, NOW
        )

        def gap(spread):
            quote.setValue(spread)
            return self.prices[at]() - dirty

        return ql.Brent().solve(gap, 1e-14, 0.0, 0.01) - today.get(RATINGS.get(row["rating"]), 0.0)

    def _pricer(self, row, spread):
        if row["Desk"] == "cash":
            return lambda: 100.0
        curve = ql.ZeroSpreadedTermStructure(self.curves[row["curve"]], ql.QuoteHandle(spread))
        legs = [self._leg(row, end) for end in (row["maturity"], row.get("call_date")) if end]
        owed = []
        if row["Desk"] == "swap":
            owed = self._floating(row, 0.0)
        elif row["Desk"] == "forward":
            owed = [ql.SimpleCashFlow(100, _date(row["issue_date"]))]

        def value(leg):
            return sum(f.amount() * curve.discount(f.date()) for f in leg if f.date() > NOW)

        return lambda: min(map(value, legs)) - value(owed)

    def _leg(self, row, end):
        if row["Desk"] == "floater":
            return self._floating(row, 0.015)
        schedule = _schedule(row, end)
        count = len(schedule) - 1
        owed = [100 * (1 - paid / count * ("amortization" in row)) for paid in range(count)]
        counter = COUNTERS[row["basis"]]
        return ql.AmortizingFixedRateBond(
            0, owed, schedule, [row["coupon"]], counter, ql.Unadjusted
        ).cashflows()

    def _floating(self, row, margin):
        schedule, counter = _schedule(row, row["maturity"]), COUNTERS[row["basis"]]
        index = ql.IborIndex(
            row["id"], ql.Period("6M"), 0, ql.USDCurrency(), ql.NullCalendar(), ql.Unadjusted,
            False, counter, self.curves[row.get("projection_curve", row["curve"])],
        )  # fmt: skip
        if schedule[0] <= NOW:
            index.addFixing(schedule[0], row["coupon"] - margin, True)
        return ql.FloatingRateBond(
            0, 100, schedule, index, counter, ql.Unadjusted, 0, spreads=[margin]
        ).cashflows()


def _date(day):
    return ql.Date(day.day, day.month, day.year)


def _schedule(row, end):
    """From its start, or else from its last coupon."""
    dates = [_date(end)]
    while dates[0] > _date(row.get("issue_date", TODAY)):
        dates.insert(0, _date(end) - ql.Period(6 * len(dates), ql.Months))
    return ql.Schedule(
        dates[0],
        dates[-1],
        ql.Period("6M"),
        ql.NullCalendar(),
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        False,
    )
