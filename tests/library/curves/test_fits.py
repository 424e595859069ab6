import numpy as np
import pytest
from scipy import optimize

from support.oracles.bonds import SETTLEMENT, Market, svensson
from xlrates import InputError, curves, data
from xlrates.curves.variable_projection import Quotes, expand

TENORS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])
TRUE = {"nelson-siegel": (0.1, -0.03, 0.04, 1.7), "svensson": (0.05, -0.02, -0.03, 0.8, 0.04, 7)}


def random_yields(rng, noise):
    betas, taus = rng.normal(0, 0.02, 3), np.exp(rng.uniform(-2, 3, 2))
    exact = svensson(TENORS, 0.05, betas[0], betas[1], taus[0], betas[2], taus[1])
    return exact + rng.normal(0, noise, TENORS.size)


def brute_force(yields, weights, humps):
    """The least weighted sum of squares over a fine grid of decays."""
    taus = np.geomspace(0.05, 30, 2000 if humps == 1 else 90)[:, None]
    slope, hump = svensson(TENORS, 0, 1, 0, taus), svensson(TENORS, 0, 0, 1, taus)
    first, second = np.nonzero(~np.eye(taus.size, dtype=bool)) if humps == 2 else (slice(None), 0)
    columns = [np.ones_like(slope[first]), slope[first], hump[first], hump[second]][: 2 + humps]
    basis, _ = np.linalg.qr(np.stack(columns, axis=-1) * np.sqrt(weights)[:, None])
    target = yields * np.sqrt(weights)
    return ((target - np.einsum("gkp,gp->gk", basis, target @ basis)) ** 2).sum(axis=1).min()


@pytest.mark.parametrize(("kind", "humps"), [("nelson-siegel", 1), ("svensson", 2)])
def test_no_point_of_a_fine_grid_fits_better(kind, humps):
    rng = np.random.default_rng(humps)
    for noise in [1e-5, 3e-4, 2e-3] * 10:
        yields, weights = random_yields(rng, noise), rng.uniform(0.1, 5, TENORS.size)
        fit = curves.fit_curve(TENORS, yields, kind, weights=weights)
        errors = yields - svensson(TENORS, *fit.curve.parameters.values())
        assert fit.converged
        assert fit.residuals == pytest.approx(errors, abs=1e-10)
        assert weights @ errors**2 <= brute_force(yields, weights, humps) * (1 + 1e-7)


def test_a_valley_narrower_than_the_grid():
    years = np.arange(1.0, 31)
    yields = svensson(years, 0.03026, -0.01075, -0.03117, 0.453, 0.10164, 12.741)
    assert curves.fit_curve(years, yields, "svensson").rmse_bp < 1e-6


@pytest.mark.parametrize("log_taus", [[0.3], [-0.5, 1.8]])
def test_the_derivatives_by_the_decays(log_taus):
    yields = random_yields(np.random.default_rng(0), 1e-3)
    quotes, point = Quotes(TENORS, yields[:, None], np.ones((10, 1))), np.c_[log_taus]
    here = expand(quotes, point)
    for axis, step in enumerate(1e-5 * np.eye(len(point))[..., None]):
        up, down = expand(quotes, point + step), expand(quotes, point - step)
        assert here.gradient[axis] == pytest.approx((up.loss - down.loss) / 4e-5, rel=1e-6)
        assert here.hessian[axis] == pytest.approx((up.gradient - down.gradient) / 2e-5, rel=1e-6)


@pytest.mark.parametrize("kind", TRUE)
def test_standard_errors_are_scipys(kind):
    yields = svensson(TENORS, *TRUE[kind]) + np.random.default_rng(3).normal(0, 1e-4, 10)
    weights = np.linspace(1, 3, 10)
    fit = curves.fit_curve(TENORS, yields, kind, weights=weights)
    found = fit.curve.parameters
    _, covariance = optimize.curve_fit(svensson, TENORS, yields, [*found.values()], weights**-0.5)
    assert [fit.std_errors[n] for n in found] == pytest.approx(np.diag(covariance) ** 0.5, rel=1e-3)


@pytest.mark.parametrize("kind", TRUE)
@pytest.mark.parametrize("level", [0, -0.005, 0.05])
def test_a_flat_curve_stays_flat_everywhere(kind, level):
    fit = curves.fit_curve(TENORS, np.full(10, level), kind)
    assert fit.curve.rate([0, 1, 100]) == pytest.approx([level] * 3, abs=1e-12)
    assert fit.converged
    assert not fit.warnings


@pytest.mark.parametrize("kind", TRUE)
@pytest.mark.parametrize("outliers", [[], [5], [13], [6, 7], [2, 8, 11]])
def test_the_robust_loss_finds_outliers_that_mask_each_other(kind, outliers):
    years = np.geomspace(0.25, 30, 14)
    clean = svensson(years, *TRUE["nelson-siegel"]) + np.random.default_rng(1).normal(0, 3e-4, 14)
    yields = clean + 0.015 * np.isin(np.arange(14), outliers)
    fit = curves.fit_curve(years, yields, kind, loss="robust")
    assert np.flatnonzero(~fit.used).tolist() == outliers
    without = curves.fit_curve(np.delete(years, outliers), np.delete(clean, outliers), kind)
    assert fit.curve == without.curve


def test_the_robust_loss_seldom_drops_a_good_quote():
    rng, exact = np.random.default_rng(5), svensson(TENORS, *TRUE["nelson-siegel"])
    fits = (curves.fit_curve(TENORS, rng.normal(exact, 5e-4), loss="robust") for _ in range(60))
    assert sum(not fit.used.all() for fit in fits) <= 6


def fit_prices(market, prices, *arguments, **settings):
    book = data.read_bonds(market.table(prices))
    return curves.fit_curve_to_prices(book, SETTLEMENT, *arguments, **settings)


@pytest.mark.parametrize("kind", TRUE)
@pytest.mark.parametrize("weights", ["equal", "duration", "face", np.arange(15.0)])
def test_exact_prices_give_back_their_curve(kind, weights):
    market = Market(2, 15)
    fit = fit_prices(market, market.prices(*TRUE[kind]), kind, weights=weights)
    assert list(fit.curve.parameters.values()) == pytest.approx(TRUE[kind], rel=1e-6)
    assert (fit.converged, fit.curve.rates, fit.warnings) == (True, "zero", ())
    assert fit.rmse_bp < 1e-5


@pytest.mark.parametrize(
    ("kind", "noise"), [("nelson-siegel", 0.2), ("nelson-siegel", 2), ("svensson", 0.5)]
)
def test_no_start_of_scipys_fits_prices_better(kind, noise):
    rng, market = np.random.default_rng(7), Market(3, 12)
    prices = market.prices(*TRUE["svensson"]) + rng.normal(0, noise, 12)
    fit = fit_prices(market, prices, kind)
    ours = np.sum((market.prices(*fit.curve.parameters.values()) - prices) ** 2)
    size = len(TRUE[kind])
    bounds = np.array([[-1, -1, -1, 0.05, -1, 0.05], [1, 1, 1, 30, 1, 30]])[:, :size]
    for tau, tau2 in [(0.2, 2), (1, 8), (4, 0.5), (15, 3)]:
        start = [0.05, 0, 0, tau, 0, tau2][:size]
        rival = optimize.least_squares(
            lambda p: market.prices(*p) - prices, start, bounds=bounds, x_scale="jac", max_nfev=60
        )
        assert ours <= 2 * rival.cost * (1 + 1e-8)
    assert fit.converged


def test_outlier_trades_are_named_by_their_rows():
    market = Market(4, 20)
    prices = market.prices(*TRUE["nelson-siegel"]) + np.random.default_rng(4).normal(0, 0.02, 20)
    prices[[0, 9, 15]] += [-60, 3, -6]
    fit = fit_prices(market, prices, loss="robust")
    assert fit.warnings == ("Left out as outliers: rows 2, 11, 17.",)
    assert fit.curve.rate(TENORS) == pytest.approx(
        svensson(TENORS, *TRUE["nelson-siegel"]), abs=5e-4
    )


def test_the_library_refuses_percent_and_text():
    with pytest.raises(InputError, match="Check the units"):
        curves.fit_curve(TENORS, np.full(10, 4.5))
    with pytest.raises(InputError, match="numbers only"):
        curves.fit_curve([1, 2], ["a", "b"])
