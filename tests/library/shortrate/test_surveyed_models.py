"""What the models of several factors must have in common with others, and with their own terms."""

import numpy as np
import pytest
import QuantLib as ql
from scipy import integrate

from support.oracles import options
from support.samples.models import BRENNAN, CURVE, MODELS, PRICED, SCHAEFER, TREE
from xlrates import montecarlo
from xlrates.curves import ZeroCurve
from xlrates.shortrate import build_model, derivatives

YEARS = np.array([0.1, 1, 2.5, 10, 25])


@pytest.mark.parametrize("name", ["g2", "hjm", "shifted cir", "bdt"])
def test_simulation_reprices_the_curve(name):
    found = montecarlo.simulate_prices(MODELS[name], YEARS, montecarlo.Settings(paths=40_000))
    assert MODELS[name].price(YEARS) == pytest.approx(CURVE.discount(YEARS), rel=1e-13)
    assert (np.abs(found.price - CURVE.discount(YEARS)) < 4 * found.std_error + 1e-9).all()


def test_the_trees_own_prices_are_the_curves():
    tree = TREE.tree(201)
    found = [tree.state_prices[step].sum() for step in range(1, 201)]
    assert found == pytest.approx(CURVE.discount(np.arange(1, 201) / 20), rel=1e-11)


def test_hjm_with_one_exponential_is_hull_white():
    one, other = build_model("hjm", {"sigma1": 0.015, "kappa1": 0.1}, CURVE), PRICED["hull-white"]
    assert one.quantile(YEARS, 0.9) == pytest.approx(other.quantile(YEARS, 0.9), rel=1e-12)
    for product in (derivatives.swaption, derivatives.cap_floor, derivatives.bermudan_swaption):
        assert product(one, 2, 7, 0.06) == pytest.approx(product(other, 2, 7, 0.06), rel=1e-9)


def test_a_longstaff_schwartz_option_is_the_mean_of_its_payoff():
    model, random, step = PRICED["longstaff-schwartz"], np.random.default_rng(1), 1 / 20
    scales, pulls, speeds = np.array([[0.002, 0.08], [3, 0.5], [0.3, 1]])[..., None]
    states = np.linalg.solve([scales[:, 0], scales[:, 0] ** 2], [0.06, 0.002])[:, None] + np.zeros(
        200_000
    )
    width, integral = -np.expm1(-speeds * step) / (4 * speeds), 0.0
    for _ in range(20):
        before = states
        states = width * random.noncentral_chisquare(
            4 * pulls, before * np.exp(-speeds * step) / width
        )
        integral += step * (scales * (before + states)).sum(axis=0) / 2
    rate, variance = (scales * states).sum(axis=0), (scales**2 * states).sum(axis=0)
    on_rate, on_variance = model.loadings(4.0)
    bond = model.price(4.0) * np.exp(-on_rate * (rate - 0.06) - on_variance * (variance - 0.002))
    payoffs = np.exp(-integral) * (bond - 0.77).clip(0)
    error = payoffs.std() / np.sqrt(payoffs.size)
    assert derivatives.bond_option(model, 1, 5, 0.77) == pytest.approx(
        payoffs.mean(), abs=3 * error
    )


def test_a_shifted_cir_option_is_quantlibs():
    peer = ql.ExtendedCoxIngersollRoss(options.curve([1, 30], [0.03, 0.06]), 0.06, 0.3, 0.1, 0.05)
    curve = ZeroCurve(np.array([1.0, 30.0]), np.array([0.03, 0.06]), rates="zero")
    model = build_model("cir", {"r0": 0.05, "kappa": 0.3, "theta": 0.06, "sigma": 0.1}, curve)
    found = derivatives.bond_option(model, 2, 7, 0.83)
    assert found == pytest.approx(peer.discountBondOption(ql.Option.Call, 0.83, 2, 7), abs=1e-7)


def consol_times_rate(name, rows):
    """Simpson's rule over 150 years, and then the last ten years' forward rate for ever."""
    settings = montecarlo.Settings(paths=10_000)
    found = montecarlo.simulate_prices(build_model(name, rows), np.arange(1, 301) / 2, settings)
    rest = found.price[-1] * 10 / np.log(found.price[-21] / found.price[-1])
    return rows["l0"] * (integrate.simpson(np.append(1, found.price), dx=0.5) + rest)


@pytest.mark.slow
def test_a_consol_is_worth_one_over_a_long_rate_that_stays_away_from_zero():
    assert consol_times_rate(
        "brennan-schwartz", BRENNAN | {"eta": 0.02, "sigma": 0.03}
    ) == pytest.approx(1, abs=1e-3)
    assert consol_times_rate("schaefer-schwartz", SCHAEFER | {"sigma": 0.01}) == pytest.approx(
        1, abs=1e-3
    )


@pytest.mark.slow
def test_a_consol_misses_by_the_chance_that_its_rate_falls_to_zero():
    """With a constant spread s, that chance is exp(-Bl), where σ²B²/2 + sB = 1."""
    root = (0.01 + np.sqrt(0.01**2 + 2 * 0.03**2)) / 0.03**2
    found = consol_times_rate("schaefer-schwartz", SCHAEFER | {"gamma": 0})
    assert found == pytest.approx(1 - np.exp(-0.06 * root), abs=2e-3)
    assert consol_times_rate("brennan-schwartz", BRENNAN) == pytest.approx(0.997, abs=2e-3)
