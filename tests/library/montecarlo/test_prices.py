"""Simulated prices against formulas and a plain loop, and the honesty of their standard errors."""

import numpy as np
import pytest

from support.samples.models import PRICED, REVERTING, UNPRICED
from xlrates import InputError, NoSolutionError
from xlrates.montecarlo import Settings, simulate_prices
from xlrates.shortrate import CIR, Vasicek, build_model
from xlrates.shortrate.dynamics import ThreeFactor

YEARS = np.array([0.1, 1, 5])


@pytest.mark.parametrize("normals", ["moro", "box-muller", "sobol", "fast"])
@pytest.mark.parametrize("name", PRICED)
def test_each_formula_agrees_with_its_simulation(name, normals):
    model = PRICED[name]
    found = simulate_prices(model, YEARS, Settings(paths=20_000, normals=normals))
    assert (np.abs(found.price - model.price(YEARS)) < 4 * found.std_error).all()
    assert (found.std_error < 0.001).all()
    mean, sd = model.moments(YEARS)
    assert (np.abs(found.mean_rate - mean) < 4 * sd / 100).all()


@pytest.mark.parametrize("name", PRICED)
def test_euler_converges_to_the_formula(name):
    model = PRICED[name]
    found = simulate_prices(model, 2, Settings(scheme="euler", steps_per_year=1000))
    assert abs(found.price - model.price(2)) < 4 * found.std_error + 1e-5  # a step's bias


def plain_discounts(process, years, paths=20_000, steps=500):
    """Full truncation, written without the engine."""
    random, dt = np.random.default_rng(1), years / steps
    is_three = isinstance(process, ThreeFactor)
    factors = process.factors if is_three else [process]
    root = np.linalg.cholesky(process.correlation if is_three else np.eye(1))
    x, integral = np.repeat([[f.start] for f in factors], 2 * paths, axis=1), 0
    for _ in range(steps):
        z, now = root @ random.standard_normal((len(x), paths)), np.maximum(x, 0)
        for i, (f, shock) in enumerate(zip(factors, np.hstack([z, -z]), strict=True)):
            pull, scale = (process.coupling * now[1], now[2]) if is_three and not i else (f.pull, 1)
            x[i] += (pull - f.speed * now[i] ** f.drift_power) * dt
            x[i] += f.sigma * now[i] ** f.elasticity * np.sqrt(scale * dt) * shock
        integral += (now[0] + np.maximum(x[0], 0)) * dt / 2
    return np.exp(-integral).reshape(2, -1).mean(axis=0)


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["exact", "euler"])
@pytest.mark.parametrize("name", UNPRICED)
def test_a_model_without_a_formula_agrees_with_a_plain_loop(name, scheme):
    discounts = plain_discounts(UNPRICED[name].dynamics, 3, paths=8_000)
    found = simulate_prices(UNPRICED[name], 3, Settings(paths=40_000, scheme=scheme))
    error = np.hypot(found.std_error, discounts.std() / np.sqrt(discounts.size))
    assert abs(found.price - discounts.mean()) < 4 * error < 0.002


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("vasicek", {}),
        ("vasicek", {"variance_reduction": "none"}),
        ("vasicek", {"normals": "sobol"}),
        ("vasicek with jumps", {}),
        ("cir", {}),
        ("cir", {"normals": "sobol", "variance_reduction": "none"}),
        ("cir at zero", {}),
        ("cir at zero", {"normals": "sobol"}),
    ],
)
@pytest.mark.slow
def test_two_standard_errors_cover_the_price_95_times_in_100(name, settings):
    model = PRICED[name]
    runs = [simulate_prices(model, 5, Settings(paths=2048, seed=n, **settings)) for n in range(300)]
    scores = np.array([(run.price - model.price(5)) / run.std_error for run in runs])
    assert 0.91 <= np.mean(np.abs(scores) < 2) <= 0.99
    assert abs(scores.mean()) < 0.25


@pytest.mark.parametrize("model", [Vasicek(0.05, 25, 0.03, 0.3), CIR(0.0, 0, 0, 0.2)])
@pytest.mark.parametrize("steps_per_year", [0.1, 50])
def test_exact_steps_have_no_bias_at_any_length(model, steps_per_year):
    found = simulate_prices(model, 10, Settings(steps_per_year=steps_per_year))
    assert abs(found.price - model.price(10)) <= 4 * found.std_error + 1e-14


@pytest.mark.parametrize("name", ["vasicek", "cir"])
def test_without_noise_there_is_no_error(name):
    model = build_model(name, REVERTING | {"sigma": 0})
    found = simulate_prices(model, YEARS)
    assert found.price == pytest.approx(model.price(YEARS), rel=1e-13)
    assert found.average_rate == pytest.approx(model.zero_yield(YEARS), rel=1e-12)
    assert (found.std_error <= 4e-15).all()


def test_the_papers_recursion_sums_the_rate_at_the_start_of_each_period():
    model = Vasicek(0.05, 0.5, 0.09, 0, periods_per_year=4)
    found = simulate_prices(model, [0.75, 0.25, 0, 0.6, 0.25])
    sums = np.array([0.05 + 0.07 + 0.08, 0.05, 0, 0.05 + 0.07 + 0.4 * 0.08, 0.05])
    assert found.price == pytest.approx(np.exp(-sums / 4), rel=1e-14)
    assert found.mean_rate == pytest.approx([0.085, 0.07, 0.05, 0.082, 0.07])
    assert found.zero_yield[2] == found.average_rate[2] == 0.05


def test_a_price_that_rests_on_a_few_paths_is_refused():
    with pytest.raises(NoSolutionError, match="a few paths"):
        simulate_prices(Vasicek(0.05, 0.01, 0.05, 0.1), 30)


def test_an_euler_step_that_explodes_is_refused():
    with pytest.raises(InputError, match="steps_per_year"):
        simulate_prices(
            Vasicek(0.05, 30, 0.05, 0.1), 1, Settings(scheme="euler", steps_per_year=12)
        )
