"""With a row `lambda`, prices follow the risk-neutral law, and paths the real one."""

import numpy as np
import pytest
import QuantLib as ql

import xlrates_udfs as xl
from support.samples.models import AFFINE, CHEN, JUMPS, REVERTING
from support.sheets import as_dict, assert_refused, column, warnings_of

YEARS = [[0.25], [1.0], [2.0], [5.0], [10.0]]
VASICEK = {"model": "vasicek", **REVERTING, "sigma": 0.02}
CIR = {"model": "cir", **REVERTING, "sigma": 0.1}
THREE = {"lambda": 12.0, "lambda_theta": 1.5, "lambda_sigma": -8.0}
MODELS = {
    "vasicek": VASICEK | {"lambda": 0.3},
    "no reversion": VASICEK | {"kappa": 0.0, "lambda": 0.1},
    "jumps": VASICEK | JUMPS | {"lambda": -0.2},
    "cir": CIR | {"lambda": 1.2},
    "ckls": CIR | {"model": "ckls", "elasticity": 0.5, "lambda": 2.99},
    "merton": {"model": "merton", "r0": 0.03, "drift": 0.001, "sigma": 0.01, "lambda": 0.2},
    "chen-affine": {"model": "chen-affine", **AFFINE, **THREE},
    "falling": {"model": "chen-affine", **AFFINE, "lambda": -20.0},
}
SIMULATED = {
    "ckls": CIR | {"model": "ckls", "sigma": 0.3, "elasticity": 1.0, "lambda": 0.3},
    "longstaff": {"model": "longstaff", "r0": 0.05, "kappa": 0.2, "theta": 0.25, "sigma": 0.1,
                  "lambda": 0.3},
    "chen": {"model": "chen", **CHEN, "lambda": 0.2},
}  # fmt: skip


def block(rows):
    return [list(row) for row in rows.items()]


def without(rows):
    return block({name: value for name, value in rows.items() if "lambda" not in name})


def yields(rows):
    return xl.ModelYield(rows, YEARS)


def test_vasicek_is_quantlibs_with_its_lambda():
    model, theirs = block(MODELS["vasicek"]), ql.Vasicek(0.05, 0.3, 0.06, 0.02, 0.3)
    assert xl.ModelPrice(model, 7) == pytest.approx(theirs.discountBond(0, 7, 0.05), rel=1e-12)
    call = theirs.discountBondOption(ql.Option.Call, 0.75, 1, 5)
    assert xl.BondOption(model, 1, 5, 0.75) == pytest.approx(call, rel=1e-9)


def test_cir_is_quantlibs_at_the_risk_neutral_speed():
    model, theirs = block(MODELS["cir"]), ql.CoxIngersollRoss(0.05, 0.1, 0.18, 0.1)
    assert xl.ModelPrice(model, 7) == pytest.approx(theirs.discountBond(0, 7, 0.05), rel=1e-12)
    put = theirs.discountBondOption(ql.Option.Put, 0.8, 1, 5)
    assert xl.BondOption(model, 1, 5, 0.8, "put") == pytest.approx(put, rel=1e-7)


def test_the_theses_three_prices_of_risk_by_girsanovs_weights():
    """Paths of the real law, each weighted by the density of the risk-neutral one."""
    p, random, steps, count = AFFINE, np.random.default_rng(1), 300, 40_000
    r, theta, sigma = (np.full(count, p[name]) for name in ("r0", "theta0", "sigma0"))
    dt, log_value, log_weight = 3 / steps, np.zeros(count), np.zeros(count)
    for _ in range(steps):
        half = random.normal(0, np.sqrt(dt), (3, count // 2))
        shocks, roots = np.hstack([half, -half]), np.sqrt(np.maximum([sigma, theta, sigma], 0))
        prices = np.array(list(THREE.values()))[:, None] * roots
        log_weight += (prices * shocks - prices**2 * dt / 2).sum(axis=0)
        move = p["kappa"] * (theta - r) * dt + roots[0] * shocks[0]
        log_value -= (r + move / 2) * dt
        r = r + move
        theta = theta + p["nu"] * (p["theta_bar"] - theta) * dt + p["zeta"] * roots[1] * shocks[1]
        sigma = sigma + p["mu"] * (p["sigma_bar"] - sigma) * dt + p["eta"] * roots[2] * shocks[2]
    price = np.average(np.exp(log_value), weights=np.exp(log_weight))
    assert xl.ModelPrice(block(MODELS["chen-affine"]), 3) == pytest.approx(price, abs=6e-4)
    assert xl.ModelPrice(without(MODELS["chen-affine"]), 3) > price + 0.015


@pytest.mark.parametrize("options", ["", "scheme=euler; steps_per_year=250"])
@pytest.mark.parametrize("name", MODELS)
def test_simulated_prices_agree_with_the_formula(name, options):
    model = block(MODELS[name])
    table = xl.MCShortRate(model, 5, 20_000, 1, options)
    [price], [error] = column(table, "price"), column(table, "std_error")
    assert price == pytest.approx(xl.ModelPrice(model, 5), abs=4 * error + 1e-4)
    real = xl.MCShortRate(without(MODELS[name]), 5, 20_000, 1, options)
    assert column(table, "mean_rate") == column(real, "mean_rate")


@pytest.mark.parametrize("name", MODELS)
def test_paths_quantiles_and_moments_keep_the_real_law(name):
    for function in (xl.MCPaths, xl.MCQuantiles, xl.ShortRateMoments):
        assert function(block(MODELS[name]), 2) == function(without(MODELS[name]), 2)


def test_a_zero_bonds_var_moves_the_real_rate_through_the_risk_neutral_price():
    model = block(MODELS["cir"])
    worst = xl.ShortRateDist(without(MODELS["cir"]), 0.5, 0.99, "inv")
    after = xl.ModelPrice(block(MODELS["cir"] | {"r0": worst}), 5)
    assert xl.ZeroBondVaR(model, 5, 0.5) == pytest.approx(1 - after / xl.ModelPrice(model, 5))


@pytest.mark.parametrize("name", MODELS)
def test_the_fit_recovers_the_curve_and_nests(name):
    curve = yields(block(MODELS[name]))
    fit = xl.FitPriceOfRisk(without(MODELS[name]), YEARS, curve, "units=decimal")
    assert np.array(yields(fit)) == pytest.approx(np.array(curve), abs=2e-6)
    if "affine" not in MODELS[name]["model"]:
        assert as_dict(fit)["lambda"] == pytest.approx(MODELS[name]["lambda"], rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("name", SIMULATED)
def test_a_model_with_no_formula_is_fitted_by_simulation(name):
    curve = [[y] for y in column(xl.MCShortRate(block(SIMULATED[name]), YEARS, 50_000, 7), "yield")]
    fit = xl.FitPriceOfRisk(without(SIMULATED[name]), YEARS, curve)
    assert as_dict(fit)["lambda"] == pytest.approx(SIMULATED[name]["lambda"], rel=0.05)
    assert "simulated paths" in warnings_of(fit)[-1]


@pytest.mark.parametrize("name", ["vasicek", "cir", "chen-affine"])
def test_parameters_per_period_give_the_same_prices(name):
    powers = dict.fromkeys(("kappa", "nu", "mu", "sigma0", "sigma_bar", "eta"), 1)
    powers |= dict.fromkeys(("sigma", "zeta", "lambda_theta"), 0.5)
    powers["lambda"] = 0 if name == "chen-affine" else 0.5
    monthly = {n: v / 12 ** powers[n] if n in powers else v for n, v in MODELS[name].items()}
    found = yields(block(monthly | {"periods_per_year": 12}))
    assert np.array(found) == pytest.approx(np.array(yields(block(MODELS[name]))))


def test_what_cannot_be_priced_or_fitted_is_said():
    assert_refused(xl.ModelPrice(block(CIR | {"lambda": 4}), 5), "`lambda` is 4", "3 or less")
    steep = [[0.05], [0.08], [0.12], [0.2], [0.3]]
    said = " ".join(warnings_of(xl.FitPriceOfRisk(block(CIR), YEARS, steep, "units=decimal")))
    assert "at its limit" in said
    assert "more than a premium explains" in said
    flat = [[0.1]] * 5
    assert "r0 is 5.00%" in warnings_of(xl.FitPriceOfRisk(block(CIR), YEARS, flat))[-1]
    assert as_dict(xl.FitPriceOfRisk(block(CIR), YEARS, flat, "r0=0.1"))["r0"] == 0.1
    still = xl.FitPriceOfRisk(block(VASICEK | {"sigma": 0}), YEARS, flat)
    assert_refused(still, "no volatility", error="#NUM!")
    exact = xl.FitShortRateToCurve("hull-white", YEARS, flat)
    assert_refused(xl.FitPriceOfRisk(exact, YEARS, flat), "already holds the price of risk")
