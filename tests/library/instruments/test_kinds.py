"""Each kind of contract against QuantLib, in value and under 200 basis points either way."""

import datetime as dt

import numpy as np
import pytest
import QuantLib as ql

from support.samples.holdings import book
from xlrates import data, risk

TODAY, NOW = dt.date(2025, 3, 12), ql.Date(12, 3, 2025)
DAYS = np.array([73, 365, 1095, 1825, 3650, 10950])
LEVELS = {"USD": 0.04, "Term": 0.044, "MXN": 0.09}
SHIFTS, PESOS = (-0.02, 0.02), 20.0
A360, A365, ISMA = ql.Actual360(), ql.Actual365Fixed(), ql.ActualActual(ql.ActualActual.ISMA)
SEEDS = pytest.mark.parametrize("seed", range(4))


class Case:
    """A seeded market of two dollar curves and a peso one, as ours and as QuantLib's."""

    def __init__(self, seed):
        ql.Settings.instance().evaluationDate = NOW
        ql.IndexManager.instance().clearHistories()
        self.random = np.random.default_rng(seed)
        self.zeros = {
            n: level + self.random.uniform(-0.004, 0.004, DAYS.size) for n, level in LEVELS.items()
        }
        self.curves = {name: ql.RelinkableYieldTermStructureHandle() for name in LEVELS}
        self.usd, self.sign = self.curves["USD"], (1, -1)[seed % 2]
        self.rate, self.face = round(self.random.uniform(0.03, 0.055), 4), self.sign * 1e6
        self.start = NOW + int(self.random.integers(20, 700))
        self.start -= max(self.start.dayOfMonth() - 27, 0)
        self.end = self.start + ql.Period(int(self.random.integers(2, 9)), ql.Years)
        self.move(0.0)

    def move(self, shift):
        for name, zeros in self.zeros.items():
            dates = [NOW, *(NOW + int(day) for day in DAYS)]
            self.curves[name].linkTo(
                ql.ZeroCurve(dates, list(np.append(zeros[0], zeros) + shift), A365)
            )

    def schedule(self, months, start=None):
        return ql.MakeSchedule(start or self.start, self.end, ql.Period(months, ql.Months))

    def index(self, months, curve="Term"):
        step = ql.Period(months, ql.Months)
        return ql.IborIndex(
            curve,
            step,
            0,
            ql.USDCurrency(),
            ql.NullCalendar(),
            ql.Unadjusted,
            False,
            A360,
            self.curves[curve],
        )

    def worth(self, leg, curve="USD"):
        return ql.CashFlows.npv(leg, self.curves[curve], False, NOW, NOW)

    def check(self, value, tolerance=1e-4, **cells):
        row = {"face": self.face, "maturity": self.end, "currency": "USD", "curve": "USD"} | cells
        row = {name: c.to_date() if isinstance(c, ql.Date) else c for name, c in row.items()}
        header = [f"{name} {day / 365:g}Y" for name in LEVELS for day in DAYS]
        table = [
            ["date", *header, "USDMXN"],
            [TODAY, *np.concatenate(list(self.zeros.values())), PESOS],
        ]
        settings = risk.Settings(rates="zero", base_currency="USD")
        portfolio = risk.Portfolio(book(row), data.read_curves(table, units="decimal"), settings)
        expected = []
        for shift in (0.0, *SHIFTS):
            self.move(shift)
            expected.append(value())
        moved = portfolio.value - risk.parallel_shocks(portfolio, None, SHIFTS).total
        assert [portfolio.value, *moved] == pytest.approx(expected, abs=tolerance)


@SEEDS
@pytest.mark.parametrize("kind", ["repo", "deposit", "loan"])
def test_simple_interest(seed, kind):
    it = Case(seed)
    start, end = NOW + (-40, 3)[seed // 2], NOW + 200
    leg = [
        ql.SimpleCashFlow(-it.face, start),
        ql.SimpleCashFlow(it.face * (1 + it.rate * (end - start) / 360), end),
    ]
    side = "long" if it.sign > 0 else "short"
    it.check(
        lambda: it.worth(leg), type=kind, side=side, coupon=it.rate, issue_date=start, maturity=end
    )


@SEEDS
def test_an_fx_forward_is_its_two_deposits(seed):
    it, strike = Case(seed), 21.5

    def value():
        return it.face * (
            it.usd.discount(it.start) - strike * it.curves["MXN"].discount(it.start) / PESOS
        )

    it.check(value, type="fx forward", strike=strike, counter_currency="MXN", maturity=it.start)


@SEEDS
def test_an_fra_and_a_rate_future(seed):
    it = Case(seed)
    end, side = it.start + ql.Period("3M"), ql.Position.Long if it.sign > 0 else ql.Position.Short
    fra = ql.ForwardRateAgreement(it.index(3), it.start, end, side, it.rate, 1e6, it.usd)
    cells = {"issue_date": it.start, "maturity": end, "projection_curve": "Term"}
    it.check(fra.NPV, type="fra", coupon=it.rate, **cells)
    it.check(
        fra.NPV,
        type="fra",
        coupon=it.rate,
        face=1e6,
        side="pay" if it.sign > 0 else "receive",
        **cells,
    )
    it.move(0.0)
    today, years = fra.forwardRate().rate(), (end - it.start) / 360
    it.check(
        lambda: it.face * years * (today - fra.forwardRate().rate()),
        type="rate future",
        price=95.5,
        **cells,
    )


@SEEDS
def test_a_bond_future_follows_its_cheapest_bond(seed):
    it, factor, price, spread = Case(seed), 0.85, 112.0, ql.SimpleQuote(0.0)
    delivery = NOW + 100
    schedule = ql.MakeSchedule(it.end - ql.Period("15Y"), it.end, ql.Period("6M"))
    bond = ql.FixedRateBond(0, 100, schedule, [it.rate], ISMA, ql.Unadjusted)
    curve = ql.YieldTermStructureHandle(
        ql.ZeroSpreadedTermStructure(it.usd, ql.QuoteHandle(spread))
    )

    def quote(trial=None):
        if trial is not None:
            spread.setValue(trial)
        dirty = ql.CashFlows.npv(bond.cashflows(), curve, False, delivery, delivery)
        return (dirty - bond.accruedAmount(delivery)) / factor

    quote(ql.Brent().solve(lambda trial: quote(trial) - price, 1e-14, 0.0, 0.01))
    cells = {"ctd_coupon": it.rate, "ctd_maturity": it.end, "conversion_factor": factor}
    it.check(
        lambda: it.face * (quote() - price) / 100,
        type="bond future",
        face=1e5,
        quantity=10 * it.sign,
        price=price,
        maturity=delivery,
        **cells,
    )


@SEEDS
@pytest.mark.parametrize("kind", ["cap", "floor"])
def test_caps_and_floors(seed, kind):
    it = Case(seed)
    option = getattr(ql, kind.title())(
        ql.IborLeg([1e6], it.schedule(3), it.index(3), A360, ql.Unadjusted), [it.rate]
    )
    option.setPricingEngine(
        ql.BachelierCapFloorEngine(it.usd, ql.QuoteHandle(ql.SimpleQuote(0.009)))
    )
    cells = {"issue_date": it.start, "frequency": 4, "basis": 2, "projection_curve": "Term"}
    it.check(lambda: it.sign * option.NPV(), type=kind, strike=it.rate, volatility=0.009, **cells)


@SEEDS
@pytest.mark.parametrize("kind", ["payer", "receiver"])
def test_swaptions(seed, kind):
    it = Case(seed)
    swap = ql.VanillaSwap(
        getattr(ql.Swap, kind.title()),
        1e6,
        it.schedule(12),
        it.rate,
        A360,
        it.schedule(3),
        it.index(3),
        0.0,
        A360,
    )
    option = ql.Swaption(swap, ql.EuropeanExercise(it.start))
    option.setPricingEngine(
        ql.BachelierSwaptionEngine(it.usd, ql.QuoteHandle(ql.SimpleQuote(0.011)))
    )
    cells = {
        "expiry": it.start,
        "frequency": 1,
        "floating_frequency": 4,
        "basis": 2,
        "projection_curve": "Term",
    }
    cells |= {"strike": it.rate, "volatility": "1.1%"}
    it.check(lambda: it.sign * option.NPV(), type=f"{kind} swaption", **cells)
    side = "pay" if kind == "payer" else "receive"
    it.check(option.NPV, type="swaption", side=side, face=1e6, **cells)


@SEEDS
def test_an_amortizing_swap(seed):
    it = Case(seed)
    years = len(it.schedule(12)) - 1
    owed = it.face * (1 - np.arange(years) / years)
    fixed = ql.FixedRateLeg(it.schedule(12), A360, list(owed), [it.rate], ql.Unadjusted)
    floating = ql.IborLeg(list(owed.repeat(4)), it.schedule(3), it.index(3), A360, ql.Unadjusted)
    cells = {
        "type": "swap",
        "coupon": it.rate,
        "issue_date": it.start,
        "frequency": 1,
        "floating_frequency": 4,
        "basis": 2,
        "projection_curve": "Term",
    }
    steps = ", ".join(f"{day.ISO()}:{100 / years}" for day in list(it.schedule(12))[1:-1])
    for how in ({"amortization": "linear"}, {"sinking_schedule": steps}):
        it.check(lambda: it.worth(fixed) - it.worth(floating), **cells, **how)


@SEEDS
def test_basis_and_cross_currency_swaps(seed):
    it = Case(seed)
    term = ql.IborLeg([it.face], it.schedule(6), it.index(6), A360, ql.Unadjusted)
    overnight = ql.IborLeg(
        [it.face], it.schedule(3), it.index(3, "USD"), A360, ql.Unadjusted, spreads=[0.003]
    )
    cells = {"issue_date": it.start, "basis": 2, "pay_frequency": 4, "pay_spread": "0.3%"}
    it.check(
        lambda: it.worth(term) - it.worth(overnight),
        type="basis swap",
        receive_frequency=2,
        receive_projection_curve="Term",
        **cells,
    )

    def exchanged(face):
        return [ql.SimpleCashFlow(-face, it.start), ql.SimpleCashFlow(face, it.end)]

    pesos = [
        *ql.FixedRateLeg(it.schedule(12), A360, [19 * it.face], [0.085], ql.Unadjusted),
        *exchanged(19 * it.face),
    ]
    cells |= {
        "receive_currency": "MXN",
        "receive_face": 19e6,
        "receive_rate": 0.085,
        "receive_frequency": 1,
    }
    it.check(
        lambda: it.worth(pesos, "MXN") / PESOS - it.worth([*overnight, *exchanged(it.face)]),
        type="cross-currency swap",
        **cells,
    )


@SEEDS
@pytest.mark.parametrize(("lookback", "lockout"), [(5, 0), (0, 2)])
def test_sofrs_lookback_and_lockout(seed, lookback, lockout):
    """We shift the period as a whole, which is within 0.05 bp of compounding each day's rate."""
    it = Case(seed)
    index = ql.Sofr(it.usd)
    schedule = ql.MakeSchedule(
        it.start,
        it.end,
        ql.Period("1Y"),
        calendar=index.fixingCalendar(),
        convention=ql.ModifiedFollowing,
    )
    swap = ql.OvernightIndexedSwap(
        ql.Swap.Receiver,
        1e6,
        schedule,
        it.rate,
        A360,
        index,
        0.0,
        2,
        ql.Following,
        index.fixingCalendar(),
        False,
        ql.RateAveraging.Compound,
        lookback or ql.nullInt(),
        lockout,
        False,
    )
    swap.setPricingEngine(ql.DiscountingSwapEngine(it.usd))
    cells = {"market": "sofr", "issue_date": it.start, "lookback": lookback, "lockout": lockout}
    it.check(
        lambda: it.sign * swap.NPV(),
        5e-6 * 1e6 * len(schedule),
        type="swap",
        coupon=it.rate,
        **cells,
    )


@SEEDS
def test_step_up_coupons_and_a_sinking_fund(seed):
    it = Case(seed)
    schedule = it.schedule(6, it.end - ql.Period("12Y"))
    dates, count = list(schedule), len(schedule) - 1
    # A fifth was repaid long ago, so the face that is held is four fifths of the original.
    owed = [100.0] + [80.0] * (count - 3) + [50.0, 20.0]
    bond = ql.AmortizingFixedRateBond(
        0, owed, schedule, [it.rate] * (count - 3) + [0.06] * 2 + [0.075], ISMA, ql.Unadjusted
    )
    steps = {
        "coupon_schedule": f"{dates[-4].ISO()}:6%, {dates[-2].ISO()}:7.5%",
        "sinking_schedule": f"{dates[1].ISO()}:20, {dates[-3].ISO()}:30, {dates[-2].ISO()}:30",
    }
    it.check(lambda: it.face / 80 * it.worth(bond.cashflows()), coupon=it.rate, **steps)
