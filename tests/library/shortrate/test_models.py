"""The models' prices, moments and laws, against differential equations, QuantLib and scipy."""

import numpy as np
import pytest
import QuantLib as ql
from scipy import integrate, stats

from support.samples.models import AFFINE, CHEN, CURVE, PRICED, REVERTING
from xlrates import InputError
from xlrates.shortrate import build_model

YEARS = np.array([0.1, 1, 7, 30])


def solved(derivatives, size):
    found = integrate.solve_ivp(
        derivatives, (0, 30), np.zeros(size), "LSODA", YEARS, rtol=1e-12, atol=1e-14
    )
    return found.y


@pytest.mark.parametrize("name", ["vasicek with jumps", "cir with jumps"])
def test_prices_with_jumps_solve_their_equations(name):
    m = PRICED[name]

    def derivatives(_, y):
        b, is_root = y[1], m.name == "cir"
        jump = m.jump_intensity * np.expm1(-b * m.jump_mean + (b * m.jump_sd) ** 2 / 2)
        convexity = (m.sigma * b) ** 2 / 2
        da = -m.kappa * m.theta * b + jump + convexity * (not is_root)
        return [da, 1 - m.kappa * b - convexity * is_root]

    a, b = solved(derivatives, 2)
    assert m.price(YEARS) == pytest.approx(np.exp(a - b * m.r0), rel=1e-9)


def test_chen_affine_with_still_factors_is_vasicek():
    still = AFFINE | {"zeta": 0, "eta": 0, "theta_bar": 0.05, "sigma_bar": 0.0004}
    peer = ql.Vasicek(0.04, 0.8, 0.05, 0.02)
    expected = [peer.discountBond(0, years, 0.04) for years in YEARS]
    assert build_model("chen-affine", still).price(YEARS) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("name", PRICED)
def test_forwards_add_up_to_the_yield(name):
    model = PRICED[name]
    mean = integrate.quad(lambda years: float(model.forward(years)), 0, 7)[0] / 7
    assert model.zero_yield(7) == pytest.approx(mean, rel=1e-8)


@pytest.mark.parametrize("name", ["hull-white", "ho-lee"])
def test_models_that_follow_a_curve_reprice_it(name):
    assert PRICED[name].price(YEARS) == pytest.approx(np.exp(-YEARS * CURVE.rate(YEARS)))


def test_the_laws_are_scipys():
    rates, decay = np.array([0.02, 0.05, 0.09]), np.exp(-0.3 * 2)
    scale = 0.1**2 * (1 - decay) / (4 * 0.3)
    laws = {
        "vasicek": stats.norm(0.06 - 0.01 * decay, 0.02 * np.sqrt((1 - decay**2) / 0.6)),
        "cir": stats.ncx2(4 * 0.3 * 0.06 / 0.1**2, 0.05 * decay / scale, scale=scale),
        "merton": stats.norm(0.034, 0.01 * np.sqrt(2)),
    }
    for name, law in laws.items():
        model = PRICED[name]
        assert model.cdf(2, rates) == pytest.approx(law.cdf(rates))
        assert model.pdf(2, rates) == pytest.approx(law.pdf(rates))
        assert model.quantile(2, [0.01, 0.7]) == pytest.approx(law.ppf([0.01, 0.7]))
        assert tuple(model.moments(2)) == pytest.approx((law.mean(), law.std()))


def test_parameters_per_period_are_scaled_to_a_year():
    daily = {"r0": 0.05, "kappa": 0.3 / 360, "theta": 0.06, "sigma": 0.1 / 360**0.5}
    model = build_model("cir", daily | {"periods_per_year": 360})
    assert model.price(YEARS) == pytest.approx(PRICED["cir"].price(YEARS))


@pytest.mark.parametrize(
    ("name", "rows", "words"),
    [
        ("cir", REVERTING | {"sigma": 0.1, "r0": -0.01}, "r0"),
        ("vasicek", REVERTING | {"sigma": 0.1, "theta": 6}, "6%"),
        ("vasicek", REVERTING, "sigma"),
        ("vasicek", REVERTING | {"sigma": 0.1, "jump_mean": 0.01}, "jump_intensity"),
        ("chen", CHEN | {"rho_wv": 0.9, "rho_wu": 0.9, "rho_vu": -0.9}, "from 0.62 to 1"),
        ("chen", CHEN | {"nu": -0.1}, "constrain"),
        ("hull-white", {"kappa": 0.1, "sigma": 0.01}, "curve"),
    ],
)
def test_an_impossible_model_is_refused(name, rows, words):
    with pytest.raises(InputError, match=words):
        build_model(name, rows)
