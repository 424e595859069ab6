"""The estimation, the further outputs and the comparison of Lelo-de-Larrea (2020)."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from statsmodels.tsa.api import VAR

import xlrates_udfs as xl
from support.samples.markets import PAPERS_MONTHS, as_cells, fed_zero_yields, us_macro
from support.sheets import as_dict, assert_refused, column

TWO_STEP = "estimation=two-step"


@pytest.fixture(scope="module")
def yields():
    return fed_zero_yields(PAPERS_MONTHS)["2002":"2016"].resample("ME").mean() / 100


@pytest.fixture(scope="module")
def fed(yields):
    return as_cells(yields)


@pytest.fixture(scope="module")
def macro():
    return as_cells(us_macro().resample("ME").mean())


def body(table, first=1):
    assert isinstance(table, list), table
    return np.array([row[first:] for row in table[1:] if row[0] != "warning"])


def matrix(fit, name, size=3):
    numbers = range(1, size + 1)
    return np.array([[fit.get(f"{name}_{i}_{j}", 0) for j in numbers] for i in numbers])


def vector(fit, name):
    return np.array([fit[f"{name}_{i}"] for i in (1, 2, 3)])


def papers_yields(fit, prices, factors):
    """By the recursions of her section 3.1, one month at a time."""
    sigma, alpha1 = matrix(fit, "sigma"), vector(fit, "alpha1") / 12
    c, phi = vector(fit, "c") - sigma @ prices[:, 0], matrix(fit, "phi") - sigma @ prices[:, 1:]
    a, b, found = 0, np.zeros(3), []
    for month in range(1, 121):
        a, b = a + b @ c + (b @ sigma) @ (b @ sigma) / 2 - fit["alpha0"] / 12, b @ phi - alpha1
        if month in PAPERS_MONTHS:
            found.append(-12 * (a + factors @ b) / month)
    return np.transpose(found)


def prices_of(fit):
    return np.column_stack([vector(fit, "lambda0"), matrix(fit, "lambda1")])


@pytest.mark.parametrize("shape", ["full", "constant"])
def test_two_steps_are_least_squares_and_then_the_best_prices_of_risk(fed, yields, shape):
    options = f"{TWO_STEP}; prices_of_risk={shape}"
    rows = xl.AffineFit(fed, None, None, None, options)
    fit, factors = as_dict(rows), body(xl.AffineFit(fed, None, None, "factors", options))
    peer = sm.OLS(yields["1M"].to_numpy(), sm.add_constant(factors)).fit()
    alphas = [row[1:3] for row in rows if row[0].startswith("alpha")]
    assert alphas == pytest.approx(np.column_stack([peer.params, peer.bse]))
    assert (fit["r_squared"], fit["adjusted_r_squared"]) == pytest.approx(
        (peer.rsquared, peer.rsquared_adj)
    )
    prices, width = prices_of(fit), 4 if shape == "full" else 1
    assert not prices[:, width:].any()

    def errors(free):
        tried = np.pad(free.reshape(3, width), ((0, 0), (0, 4 - width)))
        return (papers_yields(fit, tried, factors) - yields.to_numpy()).ravel()

    ours = prices[:, :width].ravel()
    best = optimize.least_squares(errors, ours, x_scale="jac", max_nfev=8)
    # A restricted shape has its prior.
    assert errors(ours) @ errors(ours) / 2 == pytest.approx(best.cost, 1e-6 if width == 4 else 0.03)


def test_a_tenor_that_stands_in_for_the_short_rate_is_named(yields):
    fit = xl.AffineFit(as_cells(yields.iloc[:, 1:]), None, None, None, TWO_STEP)
    assert "3M stands in" in as_dict(fit)["warning"]
    assert_refused(xl.AffineFit(as_cells(yields), "latent", None, None, TWO_STEP), "observable")


def test_constant_prices_of_risk_give_a_constant_premium(fed):
    table = xl.TermPremium(fed, 10, "latent", None, "prices_of_risk=constant")
    assert np.ptp(body(table)[:, 2]) < 1e-12


@pytest.mark.slow
@pytest.mark.parametrize(("start", "end"), [("1975", "1995"), ("2002", "2016")])
def test_a_triangular_transition_restricts_the_roots_alone(start, end):
    cells = as_cells(fed_zero_yields(PAPERS_MONTHS)[start:end].resample("ME").mean())
    options = "transition=triangular"
    full, fit = (as_dict(xl.AffineFit(cells, "latent", None, None, o)) for o in ("", options))
    assert fit["converged"] is True
    assert not np.triu(matrix(fit, "phi"), 1).any()
    assert (matrix(fit, "sigma") == np.eye(3)).all()
    factors, fitted = (
        body(xl.AffineFit(cells, "latent", None, output, options))
        for output in ("factors", "fitted")
    )
    assert papers_yields(fit, prices_of(fit), factors) == pytest.approx(fitted, abs=1e-9)
    loss = full["log_likelihood"] - fit["log_likelihood"]
    if np.isreal(np.linalg.eigvals(matrix(full, "phi"))).all():
        assert loss == pytest.approx(0, abs=1e-5)
        paths = [body(xl.AffineForecast(cells, 6, "latent", None, o)) for o in ("", options)]
        assert paths[1] == pytest.approx(paths[0], abs=1e-7)
    else:
        assert 0 < loss < 3
        assert len(set(np.diag(matrix(fit, "phi")))) < 3


def test_the_factors_dynamics_are_statsmodels(fed, macro):
    def output(name, more=""):
        return xl.AffineFit(fed, None, macro, name, f"component=fx,cpi{more}")

    factors = body(output("factors"))
    peer, roots = VAR(factors).fit(1), output("roots")
    found = np.array(column(roots, "real")) + 1j * np.array(column(roots, "imaginary"))
    assert np.sort_complex(found.round(9)) == pytest.approx(np.sort_complex(1 / peer.roots))
    assert column(roots, "modulus") == sorted(column(roots, "modulus"), reverse=True)
    assert body(output("one-step")) == pytest.approx(np.hstack([factors[1:], peer.fittedvalues]))
    assert body(output("forecast", "; horizon=6")) == pytest.approx(peer.forecast(factors[-1:], 6))


def test_the_monthly_yields_stand_beside_their_fit(yields):
    days = fed_zero_yields(PAPERS_MONTHS)["2002":"2016"]
    days.loc["2005-03", "60M"] = np.nan
    table = xl.AffineFit(as_cells(days), None, None, "in-sample", "tenors=3M, 4.5Y; units=percent")
    assert table[0] == ["date", "3M", "60M", "3M fitted", "60M fitted"]
    assert "nearest: 60M" in as_dict(table)["warning"]
    assert [row[1] for row in table[1:181]] == pytest.approx(yields["3M"].tolist())
    assert table[39][2] == ""
    fitted = xl.AffineFit(as_cells(days), None, None, "fitted", "tenors=3M, 5Y; units=percent")
    assert [row[3:] for row in table[1:181]] == body(fitted).tolist()


def test_the_macro_component_is_the_first_of_the_changes(fed, macro):
    changes = us_macro().resample("ME").mean().pct_change()["2002":][["fx", "oil", "cpi"]]
    sizes, vectors = np.linalg.eigh(changes.corr())
    weights = vectors[:, -1] * np.sign(vectors[0, -1])
    correlations = np.corrcoef(stats.zscore(changes.to_numpy()) @ weights, changes.T)[0, 1:]
    found = body(xl.AffineFit(fed, None, macro, "macro", "component=fx,oil,cpi"))
    assert found == pytest.approx(np.column_stack([weights, correlations, [sizes[-1] / 3] * 3]))
    assert_refused(xl.AffineFit(fed, None, None, "macro"), "component=")


def test_factors_are_compared_with_the_papers_definitions(fed, yields, macro):
    table = xl.AffineFit(fed, "latent", None, "correlations")
    factors = pd.DataFrame(body(xl.AffineFit(fed, "latent", None, "factors")), yields.index)
    expected = {
        "level 1": yields["1M"] + yields["12M"] + yields["60M"],
        "slope 3": yields["120M"] - yields["3M"],
        "curvature 2": yields["3M"] - 2 * yields["24M"] + yields["60M"],
    }
    rows = {row[0]: row[1:] for row in table}
    for name, values in expected.items():
        assert rows[name][1:] == pytest.approx(factors.corrwith(values).tolist())
    assert rows["slope 3"][0] == "120M − 3M"
    proxies = xl.AffineFit(fed, None, macro, "proxies")
    assert column(proxies, "slope 3") == pytest.approx(expected["slope 3"].tolist())
    assert "vix" in proxies[0]


@pytest.mark.slow
@pytest.mark.parametrize("start", ["", "start=model"])
def test_the_comparison_is_the_forecasts_and_the_tests_assembled_by_hand(fed, yields, macro, start):
    past, options = fed[:-6], f"design=holdout; {start}"
    models = {
        "observable": (None, None, ""),
        "observable+macro+diagonal": (None, macro, "prices_of_risk=diagonal"),
        "latent": ("latent", None, ""),
    }
    errors, observed = {}, yields.to_numpy()
    for name, (spec, series, own) in models.items():
        errors["in", name] = observed[:-6] - body(xl.AffineFit(past, spec, series, "fitted", own))
        forecast = xl.AffineForecast(past, 6, spec, series, f"{own}; {start}")
        errors["out", name] = observed[-6:] - body(forecast)

    def compared(more):
        rows = xl.ForecastCompare(fed, 6, ", ".join(models), macro, f"{options}; {more}")
        return [row for row in rows[1:] if row[0] != "warning"]

    rows = compared("test_horizons=1 3")
    assert len(rows) == 3 * 9 * 6
    for sample, horizon, tenor, first, second, *figures, _ in rows:
        at = PAPERS_MONTHS.index(round(12 * tenor))
        one, other = errors[sample, first][:, at], errors[sample, second][:, at]
        test = as_dict(xl.DieboldMariano([one], [other], horizon, "alternative=greater"))
        sizes = [1e4 * np.sqrt(np.mean(each**2)) for each in (one, other)]
        assert figures == pytest.approx([*sizes, test["statistic"], test["p_value"]], rel=1e-5)
    sizes = [
        1e4 * np.sqrt(np.mean(errors[sample, "latent"][:, -1] ** 2)) for sample in ("in", "out")
    ]
    assert compared("output=scores")[-1] == [10, "latent", *map(pytest.approx, sizes)]
    last = compared("output=forecasts")[-1]
    assert last[3] - last[-1] == pytest.approx(errors["out", "latent"][-1, -1])


def test_errors_in_sample_are_compared_on_the_same_dates(fed, yields, macro):
    late = [macro[0], *(row for row in macro[1:] if row[0].year >= 2008)]
    options = "design=holdout; output=scores; changes=none"
    table = xl.ForecastCompare(fed, 6, "observable, observable+macro", late, options)
    errors = yields.to_numpy()[:-6] - body(xl.AffineFit(fed[:-6], None, None, "fitted"))
    assert table[1][2] == pytest.approx(1e4 * np.sqrt(np.mean(errors[72:, 0] ** 2)))
    assert "the 102 that they share" in table[-1][1]


def test_the_papers_four_models_are_the_default_and_rolling_origins_have_pairs_too(fed, macro):
    table = xl.ForecastCompare(fed, 6, None, macro, "design=holdout; output=forecasts")
    assert table[0][4:] == ["observable", "observable+macro", "latent", "latent+macro"]
    scores, pairs = (
        xl.ForecastCompare(fed, 3, "diebold-li", None, f"origins=12; output={output}")
        for output in ("scores", "pairs")
    )
    assert column(pairs, "statistic")[0] == column(scores, "statistic")[0]
    assert_refused(xl.ForecastCompare(fed, 6, None, None, "design=holdout; origins=9"), "rolling")
    assert_refused(xl.ForecastCompare(fed, 170, None, None, "design=holdout"), "at least 24")
    assert_refused(xl.ForecastCompare(fed, 6, "acm+diagonal"), "prices_of_risk")
