"""Where a bdt tree ends, a bond's VaR on it, and the factors beside the rate."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from scipy import stats

import xlrates_udfs as xl
from support.samples.markets import daily_cells
from support.sheets import as_dict, assert_refused, column
from xlrates_udfs.samples.models import EXAMPLE_BLOCKS

CURVE = {"curve": "zero", "1Y": 0.05, "30Y": 0.06}
TO_TEN_YEARS = {"model": "bdt", "vol 1Y": 0.2, "vol 10Y": 0.16, **CURVE}


def rows(block, **more):
    return [list(row) for row in (block | more).items()]


def test_the_tree_ends_with_its_volatilities():
    block = rows(TO_TEN_YEARS)
    for result in (
        xl.MCQuantiles(block, 30),
        xl.MCShortRate(block, 30),
        xl.MCPaths(block, 11),
        xl.Swaption(block, 10, 20, 0.05),
        xl.BermudanSwaption(block, 1, 10, 0.05),
        xl.ZeroBondVaR(block, 20, "10d"),
        xl.BDTTree([1, 2, 5], [0.05, 0.05, 0.05], [0.2, 0.19, "N/A"]),
    ):
        assert_refused(result, "has volatilities to", 'row "vol')
    assert 0.03 < column(xl.MCQuantiles(block, 10), 0.5)[0] < 0.08
    assert xl.ZeroBondVaR(block, 10, "10d") > 0
    assert xl.ModelYield(block, 30) == 0.06
    assert isinstance(xl.MCQuantiles([*block, ["vol 30Y", 0.1]], 30), list)


@pytest.mark.parametrize(("maturity", "volatility"), [(1, 0.2), (5.5, 0.18), (10, 0.16)])
def test_a_days_var_follows_from_the_yields_volatility(maturity, volatility):
    """The tree's own quantile would be one standard deviation, since a day is less than a step."""
    block = rows(TO_TEN_YEARS | {"30Y": 0.05})
    rate, move = math.expm1(0.05), volatility * NormalDist().inv_cdf(0.99) / math.sqrt(365)
    loss = 1 - ((1 + rate) / (1 + rate * math.exp(move))) ** maturity
    assert xl.ZeroBondVaR(block, maturity, "1d") == pytest.approx(loss, rel=0.005)
    linear = maturity * rate / (1 + rate) * move
    assert xl.ZeroBondVaR(block, maturity, "1d", None, "linear") == pytest.approx(linear, rel=0.005)
    assert xl.ZeroBondVaR(block, maturity, "1d", None, "montecarlo") == pytest.approx(
        loss, rel=0.02
    )


@pytest.mark.parametrize(("ageing", "end"), [("true", 5), ("false", 7)])
def test_a_long_horizons_var_is_the_binomial_quantile_of_a_finer_tree(ageing, end):
    quotes = [1, 8], [0.05, 0.07], [0.2, 0.15]
    _, *tree = xl.BDTTree(*quotes, "steps_per_year=100")
    prices = np.ones(100 * end + 1)
    for step in reversed(range(200, 100 * end)):
        prices = (prices[1:] + prices[:-1]) / 2 / (1 + np.array(tree[step][1 : step + 2])) ** 0.01
    block = xl.BDTTree(*quotes, "steps_per_year=24; output=model")
    rises = 116
    level = stats.binom.cdf(rises, 200, 0.5) - stats.binom.pmf(rises, 200, 0.5) / 2
    loss = 1 - prices[rises] / xl.ModelPrice(block, 5)
    found = xl.ZeroBondVaR(block, 5, 2, float(level), None, f"ageing={ageing}")
    assert found == pytest.approx(loss, abs=1e-3)


def test_a_bond_held_to_maturity_earns_its_yield():
    found = xl.ZeroBondVaR(rows(TO_TEN_YEARS), 1, 1, None, None, "ageing=true")
    assert found == pytest.approx(-math.expm1(0.05))


def test_a_bermudan_on_a_fit_whose_third_factor_is_idle():
    g2 = EXAMPLE_BLOCKS["g2"]
    tenors, speeds = np.array([0.25, 1, 2, 5, 10, 30]), np.array([g2["a"], g2["b"]])
    moves = np.random.default_rng(1).standard_normal((500, 2)) * [g2["sigma"], g2["eta"]] / 16
    shapes = -np.expm1(-np.outer(speeds, tenors)) / np.outer(speeds, tenors)
    history = daily_cells([f"{y:g}Y" for y in tenors], 0.08 + moves.cumsum(axis=0) @ shapes)
    three, two = (xl.CurvePCA(history, "hjm", f"components={count}") for count in (3, 2))
    assert min(as_dict(three)[f"sigma{factor}"] for factor in (1, 2, 3)) < 1e-8
    expected = xl.BermudanSwaption(two, 1, 9, 0.08)
    assert xl.BermudanSwaption(three, 1, 9, 0.08) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("model", "factor", "today", "volatility"),
    [
        ("longstaff-schwartz", "v", 0.0004, math.sqrt(0.002**2 * 6.667e-5 + 0.02**2 * 3.333e-4)),
        ("brennan-schwartz", "l", 0.06, 0.08 * 0.06),
        ("schaefer-schwartz", "l", 0.06, 0.03 * math.sqrt(0.06)),
        ("g2", "y", 0, 0.006),
        ("hjm", "x2", 0, 0.015),
    ],
)
def test_the_other_factors_start_and_spread_as_their_equations_say(
    model, factor, today, volatility
):
    block, option = rows(EXAMPLE_BLOCKS[model]), f"factor={factor}"
    assert xl.MCPaths(block, 1, 2, None, option)[1] == pytest.approx([0, today, today])
    levels = [NormalDist().cdf(-1), NormalDist().cdf(1)]
    _, low, high = xl.MCQuantiles(block, 0.01, levels, 40_000, None, option)[1]
    assert (high - low) / 2 == pytest.approx(volatility / 10, rel=0.03)
    assert_refused(xl.MCPaths(block, 1, 2, None, "factor=theta"), f"r, {factor}")


def test_a_model_that_takes_no_price_of_risk_is_told_why():
    for name in ("cir with a curve", "g2", "bdt"):
        assert_refused(xl.FitPriceOfRisk(rows(EXAMPLE_BLOCKS[name]), 1, 0.05), "has a curve")
    assert_refused(xl.FitPriceOfRisk(rows(EXAMPLE_BLOCKS["dothan"]), 1, 0.05), "no drift")
