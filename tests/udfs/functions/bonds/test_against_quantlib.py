"""Each kind of instrument beside QuantLib, on seeded random bonds."""

import datetime as dt

import numpy as np
import pytest
import QuantLib as ql

import xlrates_udfs as xl
from support.oracles.bonds import DAY_COUNTS, ql_date
from support.samples.holdings import CURVES, TODAY, analytics, book, one
from support.sheets import assert_refused, column

ISMA, NOW = DAY_COUNTS[1], ql_date(TODAY)
SEEDS = pytest.mark.parametrize("seed", range(25))


@pytest.fixture(autouse=True)
def _today():
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = NOW
        yield
    ql.IndexManager.instance().clearHistories()


class Draw:
    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        end = TODAY + dt.timedelta(int(random.integers(900, 9000)))
        self.end = ql_date(end.replace(day=min(end.day, 27)))
        self.frequency, self.basis = int(random.choice([1, 2, 4])), int(random.choice([0, 1, 4]))
        self.coupon, self.ytm = random.uniform(0.005, 0.11, 2).tolist()
        self.step = ql.Period(12 // self.frequency, ql.Months)
        self.cycle = self.schedule(self.end - ql.Period(30, ql.Years))
        self.previous, self.next = self.cycle.previousDate(NOW + 1), self.cycle.nextDate(NOW + 1)

    def schedule(self, start, end=None, first=None, last=None):
        rule = ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
        odd = first or ql.Date(), last or ql.Date()
        return ql.Schedule(start, end or self.end, self.step, ql.NullCalendar(), *rule, *odd)

    def bond(self, schedule, redemption=100.0, **more):
        return ql.FixedRateBond(
            0,
            100,
            schedule,
            [self.coupon],
            DAY_COUNTS[self.basis],
            ql.Unadjusted,
            redemption,
            **more,
        )

    def rate(self):
        return ql.InterestRate(self.ytm, DAY_COUNTS[self.basis], ql.Compounded, self.frequency)

    def row(self, bond, **more):
        price = ql.BondFunctions.cleanPrice(bond, self.rate(), NOW)
        terms = {"coupon": self.coupon, "frequency": self.frequency, "basis": self.basis}
        return {"face": 100.0, "maturity": self.end.to_date(), "price": price, **terms, **more}

    def assert_agrees(self, bond, scale=1.0, **more):
        row = self.row(bond, **more)
        found, rate = analytics(book(row))[0], self.rate()
        expected = {
            "yield_to_worst": self.ytm,
            "accrued": bond.accruedAmount(NOW),
            "dirty_value": (row["price"] + bond.accruedAmount(NOW)) * scale,
            "modified_duration": ql.BondFunctions.duration(bond, rate, ql.Duration.Modified, NOW),
            "convexity": ql.BondFunctions.convexity(bond, rate, NOW),
        }
        assert {name: found[name] for name in expected} == pytest.approx(
            expected, rel=1e-9, abs=1e-10
        )
        assert_pays(row, bond, scale)


def assert_pays(row, bond, scale=1.0, curve=None):
    due = {}
    for flow in bond.cashflows():
        coupon = ql.as_coupon(flow)
        if flow.date() > NOW and not (coupon and ql.Date() != coupon.exCouponDate() <= NOW):
            due[flow.date().to_date()] = due.get(flow.date().to_date(), 0) + flow.amount() * scale
    paid = xl.BondCashFlows(book(row), TODAY, curve)
    assert {day: a + b for _, day, a, b in paid[1:]} == pytest.approx(due, rel=1e-10)
    assert sum(column(paid, "principal")) == pytest.approx(row.get("call_price", 100) * scale)


def draw(seed, basis=None):
    found = Draw(seed)
    found.basis = found.basis if basis is None else basis
    return found


@SEEDS
def test_odd_first_coupons(seed):
    it = draw(seed)
    issue = NOW - int(it.random.integers(0, NOW - it.previous + 1))
    first = it.next + it.step if seed % 2 else it.next
    it.assert_agrees(
        it.bond(it.schedule(issue, first=first)),
        issue_date=issue.to_date(),
        first_coupon=first.to_date(),
    )


@SEEDS
def test_odd_last_coupons(seed):
    it = draw(seed)
    last, start = it.end, it.previous
    it.end = last + int(it.random.integers(10, 700 // it.frequency))
    it.end -= max(it.end.dayOfMonth() - 27, 0)
    it.assert_agrees(it.bond(it.schedule(start, last=last)), last_coupon=last.to_date())


@SEEDS
def test_ex_dividend(seed):
    it = draw(seed, basis=1)
    days = it.next - NOW + seed % 3 - 1
    bond = it.bond(
        it.cycle, exCouponPeriod=ql.Period(days, ql.Days), exCouponCalendar=ql.NullCalendar()
    )
    assert (bond.accruedAmount(NOW) < 0) == (seed % 3 > 0)
    it.assert_agrees(bond, ex_dividend=(it.next - days).to_date())


@pytest.mark.parametrize("day", range(20, 32))
def test_a_gilt_goes_ex_dividend_by_londons_calendar(day):
    today, london = ql.Date(day, 8, 2004), ql.UnitedKingdom()
    ex_date = london.advance(ql.Date(7, 9, 2004), -7, ql.Days)
    found = one(today.to_date(), coupon=0.05, maturity="2014-09-07", price=100, market="gilt")
    assert found["accrued"] == pytest.approx(
        2.5 * ((today - ql.Date(7, 3, 2004)) / 184 - (today > ex_date))
    )


@SEEDS
@pytest.mark.parametrize("method", ["linear", "annuity"])
def test_amortizers(seed, method):
    it = draw(seed)
    schedule = it.schedule(it.previous)
    count = len(schedule) - 1
    owed = [100 * (1 - paid / count) for paid in range(count)]
    if method == "annuity":
        life = ql.Period(count * 12 // it.frequency, ql.Months)
        owed = list(ql.sinkingNotionals(life, it.frequency, it.coupon, 100))[:-1]
    bond = ql.AmortizingFixedRateBond(
        0, owed, schedule, [it.coupon], DAY_COUNTS[it.basis], ql.Unadjusted
    )
    it.assert_agrees(bond, amortization=method)


@SEEDS
def test_linkers(seed):
    it = draw(seed, basis=1)
    months = [ql.Date(1, 1, 2015) + ql.Period(k, ql.Months) for k in range(119)]
    levels = (200 * np.exp(it.random.normal(0.003, 0.003, 119).cumsum())).round(3).tolist()
    index, base = ql.USCPI(), ql.Date(15, 1, 2016) + int(it.random.integers(3000))
    index.addFixings(months, levels)
    now, then = (
        ql.CPI.laggedFixing(index, day, ql.Period("3M"), ql.CPI.Linear) for day in (NOW, base)
    )
    history = [[month.to_date(), level] for month, level in zip(months, levels, strict=True)]
    ratio = xl.IndexRatio(history, TODAY, base.to_date())
    assert ratio == pytest.approx(now / then, abs=5.1e-6)
    it.assert_agrees(it.bond(it.cycle), scale=ratio, type="linked", index_ratio=ratio)


@SEEDS
def test_a_call_or_a_put_ends_the_bond_only_where_it_pays_to(seed):
    it = draw(seed)
    early = it.next + it.step
    called = it.bond(it.schedule(it.previous, early), 101.0)
    it.ytm = it.coupon * 0.3 if seed % 2 else it.coupon * 1.3 + 0.02
    option = "call" if seed % 2 else "put"
    row = it.row(called, **{f"{option}_date": early.to_date(), f"{option}_price": 101.0})
    whole = ql.BondFunctions.bondYield(
        it.bond(it.cycle),
        ql.BondPrice(row["price"], ql.BondPrice.Clean),
        DAY_COUNTS[it.basis],
        ql.Compounded,
        it.frequency,
        NOW,
        1e-13,
    )
    found = analytics(book(row))[0]
    best = min if option == "call" else max
    assert (found["ytm"], found["yield_to_worst"]) == pytest.approx(
        (whole, best(whole, it.ytm)), abs=1e-9
    )
    ending = called if best(whole, it.ytm) == it.ytm else it.bond(it.cycle)
    it.ytm = found["yield_to_worst"]
    assert found["modified_duration"] == pytest.approx(
        ql.BondFunctions.duration(ending, it.rate(), ql.Duration.Modified, NOW)
    )


@SEEDS
@pytest.mark.parametrize(("basis", "counter"), [(2, ql.Actual360()), (3, ql.Actual365Fixed())])
def test_floaters_on_a_curve(seed, basis, counter):
    it = draw(seed)
    spread, days = float(it.random.uniform(-0.002, 0.02)), [0, 365, 1825, 14_600]
    zeros = it.random.uniform(0.02, 0.05, 4).tolist()
    curve = ql.YieldTermStructureHandle(
        ql.ZeroCurve([NOW + day for day in days], zeros, ql.Actual365Fixed())
    )
    index = ql.IborIndex(
        "x", it.step, 0, ql.USDCurrency(), ql.NullCalendar(), ql.Unadjusted, False, counter, curve
    )
    index.addFixing(it.previous, it.coupon - spread)
    bond = ql.FloatingRateBond(
        0, 100, it.schedule(it.previous), index, counter, ql.Unadjusted, 0, spreads=[spread]
    )
    bond.setPricingEngine(ql.DiscountingBondEngine(curve))
    block = [["curve", "zero"], *([day / 365, rate] for day, rate in zip(days, zeros, strict=True))]
    row = {
        "type": "floating",
        "face": 100.0,
        "coupon": it.coupon,
        "spread": f"{100 * spread}%",
        "maturity": it.end.to_date(),
    }
    row |= {"frequency": it.frequency, "basis": basis}
    found = analytics(book(row), TODAY, block)[0]
    assert (found["clean_price"], found["accrued"]) == pytest.approx(
        (bond.cleanPrice(), bond.accruedAmount()), rel=1e-11
    )
    to_reset = analytics(book(row), TODAY, block, "floaters=reset")[0]["modified_duration"]
    assert to_reset == pytest.approx(counter.yearFraction(NOW, it.next), rel=0.12)
    assert_pays(row, bond, curve=block)


@SEEDS
def test_a_priced_floaters_margin_and_spread_duration(seed):
    it = draw(seed, basis=1)
    bond = it.bond(it.cycle)
    found = analytics(book(it.row(bond, type="FRN", spread="0.4%")))[0]
    assert found["spread"] == pytest.approx(it.ytm - (it.coupon - 0.004), abs=1e-10)
    assert found["spread_duration"] == pytest.approx(
        ql.BondFunctions.duration(bond, it.rate(), ql.Duration.Modified, NOW)
    )
    published = analytics(book(it.row(bond, type="FRN", spread="0.4%")), options="floaters=reset")
    assert 0 < published[0]["modified_duration"] <= 1 / it.frequency


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("rates", ["yield", "zero"])
def test_the_losses_of_a_priced_amortizer_keep_its_spread(seed, rates):
    it = draw(seed, basis=1)
    schedule = it.schedule(it.previous)
    owed = [100 * (1 - paid / (len(schedule) - 1)) for paid in range(len(schedule) - 1)]
    bond = ql.AmortizingFixedRateBond(0, owed, schedule, [it.coupon], ISMA, ql.Unadjusted)
    row, tenors = it.row(bond, amortization="linear"), [0.25, 1, 5, 10, 30]
    history, dirty = (
        np.array([line[1:] for line in CURVES[1:]]),
        row["price"] + bond.accruedAmount(NOW),
    )
    years, amounts = np.array(
        [[(f.date() - NOW) / 365, f.amount()] for f in bond.cashflows() if f.date() > NOW]
    ).T

    def on_zeros(spread, change=0):
        return amounts @ np.exp(-years * (np.interp(years, tenors, history[-1] + change) + spread))

    def value(change):
        if rates == "zero":
            return on_zeros(ql.Brent().solve(lambda s: on_zeros(s) - dirty, 1e-15, 0, 0.01), change)
        rate = ql.InterestRate(
            it.ytm + np.interp(years[-1], tenors, change), ISMA, ql.Compounded, it.frequency
        )
        return ql.CashFlows.npv(bond.cashflows(), rate, False, NOW, NOW)

    losses = column(
        xl.PortfolioLosses(book(row), CURVES, None, 10, f"rates={rates}; strict=false"), "loss"
    )
    assert losses[:40] == pytest.approx(
        [dirty - value(change) for change in (history[10:] - history[:-10])[:40]], abs=1e-10
    )


@SEEDS
def test_compounded_rates(seed):
    random, calendar = np.random.default_rng(seed), ql.UnitedStates(ql.UnitedStates.FederalReserve)
    days = list(calendar.businessDayList(ql.Date(1, 1, 2024), ql.Date(30, 12, 2024)))
    rates = random.uniform(0.04, 0.055, len(days)).tolist()
    index = ql.OvernightIndex("x", 0, ql.USDCurrency(), calendar, ql.Actual360())
    index.addFixings(days, rates)
    start, finish = (days[at] for at in sorted(random.choice(len(days), 2, replace=False)))
    history = [[day.to_date(), rate] for day, rate in zip(days, rates, strict=True)]
    expected = ql.OvernightIndexedCoupon(finish, 1, start, finish, index).rate()
    for options in ("", "market=us-treasury"):
        assert xl.CompoundedRate(
            history, start.to_date(), finish.to_date(), options
        ) == pytest.approx(expected, rel=1e-11)


def test_a_compounded_rate_needs_every_day():
    days = [dt.date(2024, 1, 1) + dt.timedelta(day) for day in range(60)]
    history = [[day, 0.05] for day in days if day.weekday() < 5]
    assert xl.CompoundedRate(history, days[5], days[33], "compounding=calendar") == pytest.approx(
        ((1 + 0.05 / 360) ** 28 - 1) * 360 / 28
    )
    assert_refused(xl.CompoundedRate(history, "2023-12-29", days[9]), "2023-12-29")
    assert_refused(xl.CompoundedRate(history, days[3], "2024-03-05"), "2024-03-01")
    assert_refused(xl.CompoundedRate(history[:7] + history[12:], days[3], days[30]), "2024-01-10")
    assert_refused(
        xl.CompoundedRate(history[:7] + history[8:], days[3], days[30], "market=mexico"),
        "2024-01-10",
    )
    assert_refused(xl.CompoundedRate(history, days[9], days[9]), "finish")
