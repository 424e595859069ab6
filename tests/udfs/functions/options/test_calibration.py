"""Fits to options, to a history of curves and to a rate's history, from known parameters."""

import csv
import datetime as dt
import math

import numpy as np
import pytest
import QuantLib as ql
from scipy import optimize

import xlrates_udfs as xl
from support.needs import shared_data
from support.oracles import options as peer
from support.samples.markets import daily_cells
from support.samples.models import G2
from support.sheets import as_dict, assert_refused, column, warnings_of

TENORS, RATES = [1, 5, 10, 40], [0.035, 0.04, 0.046, 0.05]
CURVE = [["curve", "zero"], *map(list, zip(TENORS, RATES, strict=True))]


def fit(name, quotes, options=None, curve=CURVE):
    block = xl.FitShortRateToOptions(name, curve, quotes, options)
    assert isinstance(block, list), block
    return as_dict(block)


@pytest.mark.parametrize("kind", ["normal", "lognormal"])
@pytest.mark.parametrize(("kappa", "sigma"), [(0.03, 0.009), (0.4, 0.02)])
def test_hull_white_from_quantlibs_swaptions(kind, kappa, sigma):
    handle = peer.curve(TENORS, RATES)
    engine = ql.JamshidianSwaptionEngine(ql.HullWhite(handle, kappa, sigma))
    quotes = peer.swaption_matrix(handle, engine, [1, 3, 10], [1, 5, 20], kind == "normal")
    found = fit("hull-white", quotes, f"volatility={kind}")
    assert (found["kappa"], found["sigma"]) == pytest.approx((kappa, sigma), rel=1e-4)
    assert "warning" not in found


@pytest.mark.parametrize("seed", range(5))
def test_g2_from_quantlibs_swaptions(seed):
    random, handle = np.random.default_rng(seed), peer.curve(TENORS, RATES)
    values = random.uniform([0.01, 0.007, 0.3, 0.006, -0.9], [0.1, 0.015, 1.2, 0.02, -0.2]).tolist()
    engine = peer.g2_engine(handle, *values)
    found = fit("g2", peer.swaption_matrix(handle, engine, [0.25, 1, 2, 5, 10], [1, 2, 5, 10, 20]))
    assert [found[name] for name in ("a", "sigma", "b", "eta", "rho")] == pytest.approx(
        values, rel=2e-3
    )


@pytest.mark.parametrize(("kind", "shift"), [("normal", 0), ("lognormal", 0), ("lognormal", 0.02)])
def test_hull_white_from_quantlibs_caps(kind, shift):
    handle, strikes = peer.curve(TENORS, RATES), [0.025, 0.045, 0.07]
    engine, quotes = ql.AnalyticCapFloorEngine(ql.HullWhite(handle, 0.08, 0.011)), [["", *strikes]]

    def implied(cap, price):
        def miss(volatility):
            quote = ql.makeQuoteHandle(volatility)
            if kind == "normal":
                flat = ql.ConstantOptionletVolatility(
                    peer.TODAY, ql.NullCalendar(), ql.Unadjusted, quote, peer.THIRTY, ql.Normal
                )
                return (
                    peer.value(
                        cap,
                        ql.BachelierCapFloorEngine(
                            handle, ql.OptionletVolatilityStructureHandle(flat)
                        ),
                    )
                    - price
                )
            return (
                peer.value(cap, ql.BlackCapFloorEngine(handle, quote, peer.THIRTY, shift)) - price
            )

        return optimize.brentq(miss, 1e-4, 1.0, xtol=1e-14)

    for years in (2, 5, 10, 20):
        leg = peer.swaption(handle, 0.5, years - 0.5, 0.05).underlying().floatingLeg()
        caps = [ql.Cap(leg, [strike]) for strike in strikes]
        quotes.append([years, *(implied(cap, peer.value(cap, engine)) for cap in caps)])
    found = fit(
        "hull-white", quotes, f"instrument=cap; volatility={kind}" + "; shift=2%" * bool(shift)
    )
    assert (found["kappa"], found["sigma"]) == pytest.approx((0.08, 0.011), rel=1e-5)


@pytest.fixture(scope="module")
def dollars():
    with shared_data("us/ore_quotes_2025-02-10.csv").open() as file:
        quotes = [(name.split("/"), float(value)) for name, value in list(csv.reader(file))[1:]]
    swaps = [(key[-1], value) for key, value in quotes if key[:3] == ["IR_SWAP", "RATE", "USD"]]
    curve = xl.SwapCurve(*map(list, zip(*swaps, strict=True)), dt.date(2025, 2, 10), "sofr")
    grid = {(key[4], key[5]): value for key, value in quotes if key[0] == "SWAPTION"}
    expiries, tenors = (sorted({key[at] for key in grid}) for at in (0, 1))
    return curve, [["", *tenors], *([e, *(grid.get((e, t)) for t in tenors)] for e in expiries)]


def test_real_swaptions(dollars):
    curve, quotes = dollars
    one, two = (fit(name, quotes, "frequency=1", curve) for name in ("hull-white", "g2"))
    assert (one["observations"], one["converged"], two["converged"]) == (266, True, True)
    assert two["rmse_bp"] <= one["rmse_bp"] < 8
    for name, factor in (("kappa", 0.9), ("kappa", 1.1), ("sigma", 0.995), ("sigma", 1.005)):
        held = "; ".join(f"{n}={one[n] * (factor if n == name else 1)}" for n in ("kappa", "sigma"))
        assert fit("hull-white", quotes, f"frequency=1; {held}", curve)["rmse_bp"] > one["rmse_bp"]


def test_each_error_is_that_of_the_blocks_price(dollars):
    curve, quotes = dollars
    block = xl.FitShortRateToOptions("g2", curve, quotes, "frequency=1")
    table = xl.FitShortRateToOptions("g2", curve, quotes, "frequency=1; output=errors")
    expiry, tenor, quote, fitted, error = next(row for row in table if row[:2] == [5, 10])
    discounts = [xl.ModelPrice(block, expiry + year) for year in range(11)]
    price = xl.Swaption(
        block, 5, 10, (discounts[0] - discounts[-1]) / sum(discounts[1:]), "payer", 1
    )
    assert price == pytest.approx(
        sum(discounts[1:]) * fitted * math.sqrt(5 / (2 * math.pi)), rel=1e-7
    )
    assert (tenor, error) == (10, pytest.approx(1e4 * (fitted - quote)))


def test_quotes_that_do_not_identify_a_parameter():
    alike = [["", "5Y", "63M"], ["5Y", 0.01, 0.01], ["61M", 0.01, 0.01]]
    assert "do not identify kappa" in fit("hull-white", alike)["warning"]
    assert "warning" not in fit("hull-white", alike, "kappa=0.01")
    handle = peer.curve(TENORS, RATES)
    engine = ql.JamshidianSwaptionEngine(ql.HullWhite(handle, 0.05, 0.01))
    one_factor = fit("g2", peer.swaption_matrix(handle, engine, [1, 3, 10], [1, 5, 20]))
    assert one_factor["rmse_bp"] < 0.05
    assert "do not identify" in one_factor["warning"]


def test_units_and_kinds_are_never_guessed():
    quotes = [["", "2Y", "10Y"], ["1Y", 98, 90], ["5Y", 92, None]]
    assert_refused(xl.FitShortRateToOptions("hull-white", CURVE, quotes), "units=bp")
    assert 0.009 < fit("hull-white", quotes, "units=bp")["sigma"] < 0.011
    black = [["", "2Y", "10Y"], ["1Y", 0.25, 0.2]]
    assert_refused(xl.FitShortRateToOptions("hull-white", CURVE, black), "volatility=lognormal")
    assert_refused(xl.FitShortRateToOptions("g2", CURVE, quotes, "units=bp"), "too few")
    negative = [["curve", "zero"], [1, -0.005]]
    assert_refused(
        xl.FitShortRateToOptions("ho-lee", negative, black, "volatility=lognormal"), "shift"
    )


def test_hjm_from_the_curves_of_two_known_factors():
    tenors, speeds = np.array([0.25, 1, 2, 5, 10, 30]), np.array([G2["a"], G2["b"]])
    sigmas = np.array([G2["sigma"], G2["eta"]])
    covariance = np.outer(sigmas, sigmas) * [[1, G2["rho"]], [G2["rho"], 1]] / 252
    factors = np.random.default_rng(1).multivariate_normal([0, 0], covariance, 4000).cumsum(axis=0)
    shapes = -np.expm1(-np.outer(speeds, tenors)) / np.outer(speeds, tenors)
    history = daily_cells([f"{years:g}Y" for years in tenors], 0.12 + factors @ shapes)
    block = xl.CurvePCA(history, "hjm", "components=2; units=decimal")
    found = as_dict(block)
    assert [found[name] for name in ("kappa1", "kappa2")] == pytest.approx(speeds, rel=1e-3)
    assert [found[name] for name in ("sigma1", "sigma2", "rho12")] == pytest.approx(
        [*sigmas, G2["rho"]], rel=0.04
    )
    assert xl.ModelYield(block, 10) == pytest.approx(history[-1][5])
    assert_refused(xl.CurvePCA(history, "hjm", "on=levels"), "does not apply")


def test_longstaff_schwartz_gives_a_simulated_historys_moments():
    random, count, step = np.random.default_rng(2), 20_000, 1 / 52
    alpha, beta, pulls, speeds = 0.002, 0.03, np.array([8.0, 1.5]), np.array([0.4, 1.5])
    states, scale = [pulls / speeds], -np.expm1(-speeds * step) / (4 * speeds)
    for _ in range(count):
        centre = states[-1] * np.exp(-speeds * step) / scale
        states.append(scale * random.noncentral_chisquare(4 * pulls, centre))
    rates = np.array(states) @ [alpha, beta]
    block = xl.FitShortRate(
        rates.tolist(), "longstaff-schwartz", None, "periods_per_year=52; units=decimal"
    )
    p = as_dict(block)
    x, y = p["gamma"] / p["delta"], p["eta"] / p["nu"]
    variance = (p["alpha"] ** 2 * x / p["delta"] + p["beta"] ** 2 * y / p["nu"]) / 2
    assert p["alpha"] * x + p["beta"] * y == pytest.approx(rates.mean())
    assert variance == pytest.approx(rates.var())
    true_level = np.array([alpha, beta]) ** 2 @ (pulls / speeds)
    assert p["alpha"] ** 2 * x + p["beta"] ** 2 * y == pytest.approx(true_level, rel=0.1)
    assert "rough" in warnings_of(block)[0]
    assert column(xl.MCQuantiles(block, 1, 0.5), 0.5)[0] == pytest.approx(0.08, abs=0.05)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("g2", "FitShortRateToOptions"),
        ("hjm", "CurvePCA"),
        ("bdt", "BDTTree"),
        ("brennan-schwartz", "Type its block"),
    ],
)
def test_a_model_with_no_such_fit_says_what_to_use(name, advice):
    assert_refused(xl.FitShortRate([0.05, 0.051] * 20, name, None, "periods_per_year=12"), advice)
    assert_refused(xl.FitShortRateToCurve(name, TENORS, RATES), advice)
