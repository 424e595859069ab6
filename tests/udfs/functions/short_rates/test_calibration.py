"""FitShortRateToCurve finds the parameters behind QuantLib's curves, and doubts a market's."""

import math

import numpy as np
import pytest
import QuantLib as ql
from scipy import optimize

from support.sheets import as_dict, assert_refused, warnings_of
from xlrates import shortrate
from xlrates_udfs import BondOption, FitShortRateToCurve, ModelPrice, ModelYield

YEARS = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0]
TENORS = ["3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y"]
MARKET = [0.00158, 0.00224, 0.00349, 0.00719, 0.01051, 0.01552, 0.01914, 0.02216, 0.02811, 0.03182]


def quantlib_yields(model, r0, kappa, theta, sigma):
    if model == "vasicek":
        peer = ql.Vasicek(r0, kappa, theta, sigma)
    else:
        peer = ql.CoxIngersollRoss(r0, theta, kappa, sigma)
    return [-math.log(peer.discountBond(0, years, r0)) / years for years in YEARS]


def fit(model, yields=MARKET, options=""):
    return FitShortRateToCurve(model, YEARS, list(yields), f"units=decimal; {options}")


def fitted_yields(block):
    return np.array(ModelYield(block, YEARS)[0])


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        ("vasicek", (0.03, 2, 0.04, 0.01)),
        ("vasicek", (-0.005, 0.05, 0.03, 0.006)),
        ("vasicek", (0.11, 0.4, 0.07, 0.025)),
        ("cir", (0.02, 0.3, 0.06, 0.1)),
        ("cir", (0.09, 0.08, 0.05, 0.04)),
        ("cir", (0.4, 1.5, 0.2, 0.6)),
    ],
)
def test_a_models_own_curve_gives_its_parameters_back(model, truth):
    block = fit(model, quantlib_yields(model, *truth))
    assert [row[1] for row in block[1:5]] == pytest.approx(truth, rel=1e-5)
    assert as_dict(block)["rmse_bp"] < 1e-6
    assert as_dict(block)["converged"] is True
    assert not warnings_of(block)


def test_merton_is_a_parabola():
    block = fit("merton", [0.03 + 0.002 * t / 2 - (0.01 * t) ** 2 / 6 for t in YEARS])
    assert [row[1] for row in block[1:4]] == pytest.approx([0.03, 0.002, 0.01], rel=1e-9)


@pytest.mark.parametrize("model", ["vasicek", "cir"])
def test_no_search_from_random_starts_does_better(model):
    def misses(values):
        return 1e4 * (getattr(shortrate, f"{model}_yield")(*values, YEARS) - MARKET)

    starts = np.random.default_rng(0).uniform(0.002, [0.05, 2, 0.1, 0.2], (8, 4))
    bounds = [0, 0.001, 0, 0], [1, 50, 1, 0.5]
    best = min(optimize.least_squares(misses, x, bounds=bounds, max_nfev=80).cost for x in starts)
    block = fit(model)
    errors = 1e4 * (fitted_yields(block) - MARKET)
    assert as_dict(block)["rmse_bp"] == pytest.approx(math.sqrt(np.mean(errors**2)))
    assert as_dict(block)["worst_error_bp"] == pytest.approx(abs(errors).max())
    assert errors @ errors / 2 <= best * (1 + 1e-9)
    assert any("does not determine" in text and "sigma" in text for text in warnings_of(block))


def test_standard_errors_are_those_of_nonlinear_least_squares():
    def curve(years, r0, kappa, theta):
        return shortrate.vasicek_yield(r0, kappa, theta, 0.01, years)

    values, covariance = optimize.curve_fit(curve, YEARS, MARKET, (0.001, 0.2, 0.04))
    block = fit("vasicek", options="sigma=1%")
    assert [row[1] for row in block[1:4]] == pytest.approx(values, rel=1e-3)
    assert [row[2] for row in block[1:4]] == pytest.approx(np.diag(covariance) ** 0.5, rel=1e-3)
    assert block[4] == ["sigma", 0.01, "", "", ""]


def test_price_weights_give_the_smaller_errors_in_price():
    def price_error(options):
        prices = ModelPrice(fit("vasicek", options=options), YEARS)[0]
        return np.linalg.norm(prices - np.exp(-np.multiply(YEARS, MARKET)))

    assert price_error("weights=price; sigma=0.01") < 0.9 * price_error("sigma=0.01")


def test_percent_tenors_and_missing_quotes_are_read():
    quotes = [100 * rate for rate in quantlib_yields("cir", 0.07, 0.3, 0.09, 0.1)]
    quotes[2], quotes[-1] = "#N/A", None
    rows = as_dict(FitShortRateToCurve("cir", TENORS, quotes))
    assert (rows["observations"], rows["units"]) == (8, "percent")
    assert rows["sigma"] == pytest.approx(0.1, rel=1e-5)


def test_par_yields_are_bootstrapped_first():
    block = FitShortRateToCurve("vasicek", YEARS[1:], [0.06] * 9, "rates=yield; sigma=0")
    assert ModelYield(block, 10) == pytest.approx(2 * math.log(1.03), abs=1e-9)


def test_hull_white_fits_exactly_and_takes_its_volatility_from_the_options():
    block = fit("hull-white", options="kappa=0.05; sigma=0.008")
    assert fitted_yields(block) == pytest.approx(MARKET, abs=1e-15)
    assert not warnings_of(block)
    discount, bond = math.exp(-2 * MARKET[3]), math.exp(-5 * MARKET[5])
    sd = 0.008 * math.sqrt(-math.expm1(-0.2) / 0.1) * -math.expm1(-0.15) / 0.05
    expected = ql.blackFormula(ql.Option.Call, 0.93, bond / discount, sd, discount)
    assert BondOption(block, 2, 5, 0.93) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize(("model", "count"), [("hull-white", 2), ("ho-lee", 1)])
def test_a_parameter_that_the_curve_cannot_give_is_called_a_placeholder(model, count):
    assert sum("placeholder" in text for text in warnings_of(fit(model))) == count


def test_a_shape_out_of_the_models_reach_has_a_warning():
    wavy = 0.05 + 0.005 * np.sin(np.arange(10.0))
    assert any("hull-white fits" in text for text in warnings_of(fit("vasicek", wavy)))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("vasicek", YEARS[:3], [5, 6, 7]), "too few"),
        (("vasicek", YEARS, [5, 6, 7, 8, 9]), "10 values"),
        (("vasicek", [1, 2, 2, 3], [5, 6, 7, 8]), "duplicate"),
        (("vasicek", [28, 91, 182, 364], [5, 6, 7, 8]), "28d"),
        (("chen", YEARS[:4], [5, 6, 7, 8]), "hull-white"),
        (("cir", YEARS[:4], [5, 6, 7, 8], "drift=0"), "no parameter drift"),
        (("cir", YEARS[:4], [5, 6, 7, 8], "sigma=-1"), "zero or more"),
        (("cir", YEARS[:4], [5, 6, 7, 8], "theta=5"), "5%"),
    ],
)
def test_bad_input_is_refused(arguments, words):
    assert_refused(FitShortRateToCurve(*arguments), words)
