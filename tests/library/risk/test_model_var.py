"""A book on a short-rate model's paths, against closed forms and nested simulation."""

import datetime as dt

import numpy as np
import pytest
import QuantLib as ql

import xlrates_udfs as xl
from support.sheets import assert_refused
from xlrates import montecarlo, risk, shortrate
from xlrates.kernels import threads
from xlrates.montecarlo.future_curves import future_curves, todays_curve
from xlrates.montecarlo.paths import factor_values
from xlrates_udfs.samples.models import EXAMPLE_BLOCKS

TODAY = dt.date(2024, 12, 27)
NO_FORMULA = ("dothan", "longstaff", "ckls", "brennan-schwartz", "schaefer-schwartz", "chen")
VASICEK = {"r0": 0.05, "kappa": 0.3, "theta": 0.06, "sigma": 0.01}


def later(days):
    return TODAY + dt.timedelta(days=days)


def block(name, **changes):
    return [list(row) for row in (EXAMPLE_BLOCKS[name] | changes).items()]


def figures(rows):
    assert isinstance(rows, list), rows
    return {row[0]: row[1] for row in rows}


def model_of(name, **changes):
    rows = EXAMPLE_BLOCKS[name] | changes
    return shortrate.build_model(rows.pop("model"), rows)


ZERO = [["face", "coupon", "maturity"], [1e6, 0.0, later(5 * 365)]]


@pytest.mark.parametrize("options", ["", "ageing=true"])
@pytest.mark.parametrize("name", sorted(set(EXAMPLE_BLOCKS) - set(NO_FORMULA)))
def test_one_zero_has_the_var_of_zero_bond_var(name, options):
    found = figures(xl.ModelVaR(ZERO, block(name), TODAY, 0.5, 0.95, None, None, options))
    expected = found["value"] * xl.ZeroBondVaR(block(name), 5, 0.5, 0.95, None, options)
    assert found["var"] == pytest.approx(expected, abs=3 * found["std_error"])
    assert 0 < found["std_error"] < found["value"] / 1000
    assert found["var"] < found["es"]


def test_the_standard_error_is_the_scatter_between_seeds():
    runs = [figures(xl.ModelVaR(ZERO, block("cir"), TODAY, 1, 0.99, 4000, n)) for n in range(40)]
    stated = np.mean([run["std_error"] for run in runs])
    assert np.std([run["var"] for run in runs]) == pytest.approx(stated, rel=0.35)


@pytest.mark.parametrize("ageing", [False, True])
def test_each_path_is_quantlibs_price_at_its_real_world_rate(ageing):
    model = shortrate.build_model("vasicek", VASICEK | {"lambda": 0.4})
    oracle = ql.Vasicek(0.05, 0.3, 0.06, 0.01, 0.4)
    days, faces = np.array([800, 2000, 9000]), np.array([3e6, -2e6, 1e6])
    book = [ZERO[0], *([face, 0.0, later(n)] for face, n in zip(faces, days.tolist(), strict=True))]
    simulation = montecarlo.Settings(paths=200)
    found = risk.model_var(book, model, TODAY, 1, simulation=simulation, ageing=ageing)
    times = np.linspace(0, 1, 13)[1:] if ageing else np.ones(1)
    [(_, rates)] = factor_values(model, times, simulation, [0])
    lives = days / 365 - ageing
    expected = [faces @ [oracle.discountBond(0, t, r) for t in lives] for r in rates[-1, 0]]
    assert found.values == pytest.approx(expected, rel=1e-10)
    assert rates[-1, 0].mean() == pytest.approx(0.06 - 0.01 * np.exp(-0.3))  # with no lambda


def test_with_ageing_every_kind_of_row_earns_the_rate_and_a_priced_bond_its_spread():
    flat = shortrate.build_model("vasicek", VASICEK | {"theta": 0.05, "sigma": 0.0})
    header = ["type", "face", "coupon", "maturity", "price", "spread"]
    rows = [
        ["cash", 1e6, 0.0, None, None, None],
        ["fixed", 1e6, 0.08, later(300), None, None],
        ["floating", 1e6, 0.06, later(1500), None, 0.01],
        ["swap", 1e6, 0.07, later(2000), None, None],
    ]
    found = risk.model_var([header, *rows], flat, TODAY, 2, ageing=True)
    assert found.values == pytest.approx(found.value * np.exp(0.1), rel=1e-10)
    priced = ["zero", 1e6, 0.0, later(4 * 365), 100 * np.exp(-0.08 * 4), None]
    found = risk.model_var([header, priced], flat, TODAY, 1, ageing=True)
    assert found.expected_value == pytest.approx(1e6 * np.exp(-0.08 * 3), rel=1e-6)


def test_with_ageing_the_discounted_book_is_a_fair_game_and_a_floater_has_cashs_risk():
    model, header = model_of("cir"), ["type", "face", "coupon", "maturity", "spread"]
    cash, floater, bond = (
        risk.model_var([header, row], model, TODAY, 3, ageing=True)
        for row in (
            ["cash", 1e6, 0.0, None, None],
            ["floating", 1e6, 0.05, later(3650), 0.0],
            ["fixed", 1e6, 0.07, later(3650), None],
        )
    )
    deflated = bond.values * 1e6 / cash.values
    assert deflated.mean() == pytest.approx(bond.value, abs=3 * deflated.std() / 100)
    assert floater.var == pytest.approx(cash.var, abs=0.2 * cash.values.std())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["chen", "ckls", "brennan-schwartz"])
def test_a_curve_with_no_formula_is_within_two_basis_points_of_nested_simulation(name):
    model, settings, terms = model_of(name), montecarlo.Settings(paths=2000), np.array([0.3, 2, 8])
    curves = future_curves(model, todays_curve(model, 8, settings), np.ones(1), 8, settings)
    rates = -curves.log_prices(0, terms) / terms
    positions = list(range(len(model.factor_units)))
    [(_, states)] = factor_values(model, np.ones(1), settings, positions)
    for path in rates[:, 1].argsort()[[20, 1000, -20]]:
        pairs = zip(model.factor_units, states[0, :, path], strict=True)
        inner = model_of(name, **{f"{factor}0": value for factor, value in pairs})
        nested = montecarlo.simulate_prices(inner, terms, montecarlo.Settings(paths=20_000, seed=9))
        assert rates[path] == pytest.approx(nested.zero_yield, abs=2e-4)
    assert 0 < curves.error < 1e-4


def test_a_model_with_no_formula_that_is_really_cir_has_cirs_var():
    nearly = figures(xl.ModelVaR(ZERO, block("ckls", sigma=0.08, elasticity=0.5001), TODAY, 1))
    exact = 1e6 * xl.ZeroBondVaR(block("cir"), 5, 1) * xl.CIRPrice(0.05, 0.3, 0.06, 0.08, 5)
    assert nearly["var"] == pytest.approx(exact, abs=3 * nearly["std_error"])
    assert "interpolated" in nearly["note"]


def test_a_tree_gives_many_terms_the_prices_that_it_gives_one():
    from xlrates_udfs.cells.grid import Cells
    from xlrates_udfs.cells.models import read_model

    model, settings = read_model(Cells("model", block("bdt"))), montecarlo.Settings(paths=50)
    curves = future_curves(model, todays_curve(model, 12, settings), np.ones(1), 12, settings)
    terms = np.linspace(0.1, 12, 40)
    many, few = curves.log_prices(0, terms)[:, ::5], curves.log_prices(0, terms[::5])
    assert many / terms[::5] == pytest.approx(few / terms[::5], abs=2e-4)


def test_the_number_of_cores_changes_no_figure(monkeypatch):
    bank = [["face", "coupon", "maturity"], [1e6, 0.05, later(200)], [-5e5, 0.04, later(900)]]
    found = []
    for cores in (1, 4):
        monkeypatch.setattr(threads, "core_count", lambda cores=cores: cores)
        var = risk.model_var(bank, model_of("chen-affine"), TODAY, 1, ageing=True)
        income = risk.earnings_at_risk(bank, model_of("chen-affine"), TODAY, 24)
        found.append((var.values.tolist(), income.incomes.tolist()))
    assert found[0] == found[1]


def test_refusals_say_what_to_do():
    two = [[*ZERO[0], "currency", "fx_rate"], [*ZERO[1], "MXN", 1], [*ZERO[1], "USD", 20]]
    for function, time in ((xl.ModelVaR, 1), (xl.EarningsAtRisk, 12)):
        assert_refused(function(two, block("cir"), TODAY, time), "currency=MXN")
        chosen = function(two, block("cir"), TODAY, time, None, None, None, "currency=MXN")
        assert chosen[:3] == [row[:2] for row in function(ZERO, block("cir"), TODAY, time)[:3]]
        assert_refused(function(ZERO, block("cir"), TODAY, time, 0.999, 100), "1,000 paths")
        assert_refused(function(ZERO, block("cir"), TODAY, 90), "30" if time == 1 else "60")
    cap = [["id", "type", "face", "strike", "maturity", "volatility"]]
    cap += [["C1", "cap", 1e6, 0.05, later(900), 0.01]]
    assert figures(xl.ModelVaR(cap, block("cir"), TODAY, 1))["var"] > 0
    assert_refused(xl.ModelVaR(cap, block("cir"), TODAY, 1, None, None, None, "ageing=true"), "C1")


def test_the_models_curve_stands_in_for_those_of_one_currency():
    def named(*curves):
        return [[*ZERO[0], "curve"], *([*ZERO[1], curve] for curve in curves)]

    one, two = (
        figures(xl.ModelVaR(rows, block("cir"), TODAY, 1))
        for rows in (ZERO, named("Bonos", "TIIE"))
    )
    assert two["var"] == pytest.approx(2 * one["var"])
    assert "Bonos, TIIE" in two["warning"]
    assert_refused(xl.ModelVaR(named("USD", "MXN"), block("cir"), TODAY, 1), "column `currency`")
