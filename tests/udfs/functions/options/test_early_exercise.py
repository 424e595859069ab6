"""Bermudans, callable bonds and the BDT tree, against QuantLib and published figures."""

import datetime as dt
import math

import numpy as np
import pytest
import QuantLib as ql

import xlrates_udfs as xl
from support.oracles import options as peer
from support.samples.models import G2
from support.sheets import assert_refused, column

FIFTH_OF_A_BP = 2e-5
TODAY = dt.date(2025, 1, 15)
TENORS, RATES = [1, 5, 10, 30], [0.035, 0.04, 0.046, 0.05]
FLAT = [["curve", "zero"], [1, 0.05]]
SLOPED = [["curve", "zero"], *map(list, zip(TENORS, RATES, strict=True))]
PAPERS_CURVE = [1, 2, 3, 4, 5], [10, 11, 12, 12.5, 13], [20, 19, 18, 17, 16]


def model(name, curve=(), **parameters):
    return [["model", name], *map(list, parameters.items()), *curve]


HULL_WHITE = model("hull-white", SLOPED, kappa=0.03, sigma=0.01)
MODELS = {
    "hull-white": HULL_WHITE,
    "g2": model("g2", SLOPED, **G2),
    "cir": model("cir", r0=0.04, kappa=0.3, theta=0.05, sigma=0.06),
    "shifted cir": model("cir", SLOPED, r0=0.03, kappa=0.3, theta=0.04, sigma=0.06),
    "vasicek": model("vasicek", r0=0.04, kappa=0.2, theta=0.05, sigma=0.012),
    "bdt": model("bdt", SLOPED, sigma=0.2),
}


def bonds(*rows, header=("coupon", "maturity", "frequency", "call_date", "price")):
    return [["id", "face", *header], *([str(at), 100, *row] for at, row in enumerate(rows))]


def figures(block, table, today=TODAY, options=None):
    header, *rows = xl.CallableBond(block, table, today, options)
    return [dict(zip(header, row, strict=True)) for row in rows]


def random_swaption(random):
    expiry, tenor = int(random.integers(1, 8)), int(random.integers(2, 12))
    kind, frequency = str(random.choice(["payer", "receiver"])), int(random.integers(1, 3))
    return expiry, tenor, float(random.uniform(0.03, 0.065)), kind, frequency


def test_the_published_swaptions_and_bond():
    hull_white = model("hull-white", FLAT, kappa=0.05, sigma=0.01)
    assert xl.BermudanSwaption(hull_white, 1, 5, 0.05, "payer", 1) == pytest.approx(
        0.0243181, abs=1e-7
    )
    assert xl.Swaption(model("g2", FLAT, **G2), 5, 3, 0.05, "payer", 1) == pytest.approx(
        0.01505965, abs=1e-8
    )
    rows = dict(r0=0.06, v0=0.002, alpha=0.002, beta=0.08, gamma=3, delta=0.3, eta=0.5, nu=1)  # noqa: C408
    assert xl.ModelPrice(model("longstaff-schwartz", **rows), 5) == pytest.approx(
        0.7260573, abs=5e-8
    )


def test_hulls_put_on_a_nine_year_zero():
    days = 3, 31, 62, 94, 185, 367, 731, 1096, 1461, 1826, 2194, 2558, 2922, 3287, 3653
    rates = (
        5.01772, 4.98284, 4.97234, 4.96157, 4.99058, 5.09389, 5.79733, 6.30595, 6.73464, 6.94816,
        7.08807, 7.27527, 7.30852, 7.39790, 7.49015,
    )  # fmt: skip
    curve = [["curve", "zero"], *([d / 365, r / 100] for d, r in zip(days, rates, strict=True))]
    block = model("hull-white", curve, kappa=0.1, sigma=0.01)
    assert 100 * xl.BondOption(block, 3, 9, 0.63, "put") == pytest.approx(1.8093, abs=5e-5)


def test_the_papers_tree():
    tree = xl.BDTTree(*PAPERS_CURVE)
    assert [row[0] for row in tree] == ["time", 0, 1, 2, 3, 4]
    assert tree[2][1:3] + tree[3][1:4] == pytest.approx(
        [0.0979, 0.1432, 0.0976, 0.1377, 0.1942], abs=5e-5
    )
    for years, quoted in zip(*PAPERS_CURVE[:2], strict=True):
        values = np.ones(years + 1)
        for row in reversed(tree[1 : years + 1]):
            values = (values[1:] + values[:-1]) / 2 / (1 + np.array(row[1 : len(values)]))
        assert values[0] == pytest.approx((1 + quoted / 100) ** -years, rel=1e-12)
    block = xl.BDTTree(*PAPERS_CURVE, "output=model")
    assert xl.ModelPrice(block, 5) == pytest.approx(1.13**-5)


def test_a_volatility_of_forty_percent_is_not_read_as_a_rate_would_be():
    assert xl.BDTTree([1, 2], [10, 11], [0.4, 0.4]) == xl.BDTTree([1, 2], [0.1, 0.11], [40, 40])
    low, high = xl.BDTTree([1, 2], [10, 11], 0.4)[2][1:]
    assert math.log(high / low) / 2 == pytest.approx(0.4)


def test_the_cfa_institutes_callable():
    discounts = []
    for par in (0.025, 0.03, 0.035):
        discounts.append((1 - par * sum(discounts)) / (1 + par))
    zeros = [each ** (-1 / years) - 1 for years, each in enumerate(discounts, 1)]
    block = xl.BDTTree([1, 2, 3], zeros, 0.1, "volatility=short-rate; output=model; units=decimal")
    (found,) = figures(block, bonds([0.0425, dt.date(2028, 1, 15), 1, dt.date(2026, 1, 15), 101]))
    assert found["model_price"] == pytest.approx(101.540, abs=1e-3)  # from rounded rates
    assert found["oas"] == pytest.approx(28.55e-4, abs=1e-6)


def test_bloombergs_callable():
    curve = [["curve", "zero"], [1, 2 * math.log1p(0.055 / 2)]]
    table = bonds([0.0465, dt.date(2012, 9, 15), 4, dt.date(2006, 9, 15), None])
    block = model("hull-white", curve, kappa=0.03, sigma=0.01)
    (found,) = figures(block, table, dt.date(2007, 10, 19), "past_dates=open")
    assert found["model_price"] == pytest.approx(95.68, abs=0.015)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_hull_white_bermudans_are_quantlibs(seed):
    random, handle = np.random.default_rng(seed), peer.curve(TENORS, RATES)
    terms, kappa, sigma = random_swaption(random), *random.uniform([0.005, 0.004], [0.3, 0.018])
    process = ql.Gsr(handle, [], [ql.makeQuoteHandle(sigma)], [ql.makeQuoteHandle(kappa)], 25.0)
    expected = peer.value(peer.swaption(handle, *terms), ql.Gaussian1dSwaptionEngine(process, 400))
    found = xl.BermudanSwaption(model("hull-white", SLOPED, kappa=kappa, sigma=sigma), *terms)
    assert found == pytest.approx(expected, abs=FIFTH_OF_A_BP)


@pytest.mark.parametrize("seed", range(8))
def test_g2_europeans_are_quantlibs(seed):
    random, handle = np.random.default_rng(seed), peer.curve(TENORS, RATES)
    terms = random_swaption(random)
    values = random.uniform(
        [0.01, 0.004, 0.2, 0.003, -0.95], [0.15, 0.015, 1.5, 0.02, 0.5]
    ).tolist()
    engine = peer.g2_engine(handle, *values)
    expected = peer.value(peer.swaption(handle, *terms, bermudan=False), engine)
    block = model("g2", SLOPED, **dict(zip(("a", "sigma", "b", "eta", "rho"), values, strict=True)))
    assert xl.Swaption(block, *terms) == pytest.approx(expected, abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("terms", [(1, 5, 0.05, "payer", 1), (3, 6, 0.048, "receiver", 2)])
def test_g2_bermudans_are_quantlibs(terms):
    handle = peer.curve([1, 60], [0.05, 0.05])
    process = ql.G2(handle, *(G2[name] for name in ("a", "sigma", "b", "eta", "rho")))
    engine = ql.FdG2SwaptionEngine(process, 200, 160, 60, 0, 1e-7)
    expected = peer.value(peer.swaption(handle, *terms), engine)
    found = xl.BermudanSwaption(model("g2", FLAT, **G2), *terms)
    assert found == pytest.approx(expected, abs=FIFTH_OF_A_BP)


@pytest.mark.parametrize("name", MODELS)
def test_a_bermudan_is_worth_at_least_each_of_its_europeans(name):
    random, block = np.random.default_rng(3), MODELS[name]
    for _ in range(4):
        expiry, tenor, strike, kind, frequency = terms = random_swaption(random)
        later = np.arange(0, tenor, 1 / frequency).tolist()
        europeans = [
            xl.Swaption(block, expiry + t, tenor - t, strike, kind, frequency) for t in later
        ]
        assert max(europeans) - 1e-7 <= xl.BermudanSwaption(block, *terms) <= sum(europeans)
        once = xl.BermudanSwaption(block, *terms, f"last_exercise={expiry}")
        assert once == pytest.approx(europeans[0], abs=1e-6)


@pytest.mark.parametrize("name", MODELS)
def test_a_call_takes_value_from_a_bond_and_a_put_adds_it(name):
    random = np.random.default_rng(4)
    terms = [
        [
            random.uniform(0.01, 0.09),
            dt.date(2030 + years, 7, 1),
            2,
            dt.date(2026 + years // 3, 3, 9),
        ]
        for years in range(0, 20, 3)
    ]
    plain = [
        100 * xl.ModelPrice(MODELS[name], (maturity - TODAY).days / 365)
        for _, maturity, *_ in terms
    ]
    zeros = figures(
        MODELS[name], bonds(*([0, row[1]] for row in terms), header=("coupon", "maturity"))
    )
    assert [each["model_price"] for each in zeros] == pytest.approx(plain)
    for right, sign in (("call_date", 1), ("put_date", -1)):
        found = figures(
            MODELS[name], bonds(*terms, header=("coupon", "maturity", "frequency", right))
        )
        values = [sign * each["option_value"] for each in found]
        assert min(values) >= 0
        assert max(values) > 5


@pytest.mark.slow
@pytest.mark.parametrize("price", [97.0, 101.5])
def test_price_spread_duration_and_convexity_are_quantlibs(price):
    terms = 0.05, dt.date(2035, 7, 15), dt.date(2028, 1, 15)
    (found,) = figures(HULL_WHITE, bonds([*terms[:2], 2, terms[2], price]), options="bump_bp=50")
    bond = peer.callable_bond(*terms)

    def value(shift):
        handle = peer.curve(TENORS, [rate + shift for rate in RATES], days=ql.Actual365Fixed())
        bond.setPricingEngine(
            ql.TreeCallableFixedRateBondEngine(ql.HullWhite(handle, 0.03, 0.01), 1500)
        )
        return bond.cleanPrice()

    assert found["model_price"] == pytest.approx(value(0), abs=0.004)
    down, here, up = (value(found["oas"] + move) for move in (-0.005, 0, 0.005))
    assert here == pytest.approx(price, abs=0.004)
    assert found["effective_duration"] == pytest.approx((down - up) / 0.01 / here, rel=1e-3)
    assert found["effective_convexity"] == pytest.approx(
        (down + up - 2 * here) / 0.005**2 / here, rel=0.03
    )
    assert found["effective_convexity"] < 0


def test_a_table_gives_what_each_bond_gives_alone():
    rows = [[0.05, dt.date(2030 + n, 1 + n, 15), 2, dt.date(2026, 1 + n, 15), 99] for n in range(9)]
    together = [each["oas"] for each in figures(HULL_WHITE, bonds(*rows))]
    assert together == pytest.approx(
        [figures(HULL_WHITE, bonds(row))[0]["oas"] for row in rows], abs=1e-9
    )


def test_refusals():
    assert_refused(xl.BDTTree([1, 2], [0.01, -0.005], 0.2, "units=decimal"), "Use hull-white")
    assert "No tree fits" in xl.BDTTree([1, 2, 3], [10, 11, 12], [20, 60, 5])
    assert_refused(xl.BermudanSwaption(HULL_WHITE, -1, 5, 0.05), "in the past")
    rows = (
        [0.05, dt.date(2030, 1, 15), 2, dt.date(2024, 1, 15), 99],
        [0.05, dt.date(2030, 1, 15), 2, None, 99],
    )
    past, sound = column(xl.CallableBond(HULL_WHITE, bonds(*rows), TODAY), "oas")
    assert_refused(past, "`call_date` is in the past")
    assert 0 < sound < 0.02
    two_factors = model("schaefer-schwartz", r0=0.05, l0=0.06, m=0.7, mu=0, gamma=0.01, sigma=0.03)
    assert_refused(xl.BermudanSwaption(two_factors, 1, 5, 0.05), "such as hull-white")
