"""MCShortRate, MCPaths, MCQuantiles, ZeroBondVaR and RandNormal in cells."""

import math

import numpy as np
import pytest
import QuantLib as ql
from scipy import stats

import xlrates_udfs as xl
from support.acceptance import ROUGH_CIR, THESIS_MODEL
from support.samples.models import AFFINE, CHEN, JUMPS
from support.sheets import assert_refused, column


def model(name, **rows):
    return [["model", name], *map(list, rows.items())]


VASICEK = model("vasicek", r0=0.05, kappa=0.3, theta=0.06, sigma=0.01)
CIR = model("cir", r0=0.05, kappa=0.3, theta=0.06, sigma=0.08)
FLAT = [["curve", "zero"], [1, 0.04], [30, 0.04]]
Z99 = stats.norm.ppf(0.99)


def test_the_table_has_the_contracts_columns_and_a_fixed_seed():
    table = xl.MCShortRate(CIR, [[5], [0], [1]])
    assert table[0] == ["maturity", "price", "std_error", "yield", "mean_rate", "average_rate"]
    assert table[2] == [0, 1, 0, 0.05, 0.05, 0.05]
    assert table[1][3] == pytest.approx(-math.log(table[1][1]) / 5)
    assert xl.MCShortRate(CIR, [[5, 0, 1]], 10_000, None, "scheme=exact") == table
    assert xl.MCShortRate(CIR, [[5], [0], [1]], None, 8)[1] != table[1]


def test_paths_start_today_and_have_the_law_of_the_model():
    table = xl.MCPaths(ROUGH_CIR, 2.1, 5_000, 1, "steps_per_year=2")
    assert table[0][:3] == ["time", "path_1", "path_2"]
    assert column(table, "time") == [0, 0.5, 1, 1.5, 2, 2.1]
    assert set(table[1][1:]) == {0.05}
    decay = math.exp(-0.1 * 2.1)
    scale = 0.25 * (1 - decay) / 0.4
    law = stats.ncx2(0.04 / 0.25, 0.05 * decay / scale, scale=scale)
    edges = [0, 1e-6, 1e-3, 0.02, 0.1, 0.3, np.inf]
    counts = np.histogram(table[-1][1:], edges)[0]
    assert stats.chisquare(counts, 5_000 * np.diff(law.cdf(edges))).pvalue > 0.001


def test_paths_are_independent_unless_mirrored():
    def ends(options):
        return np.array(xl.MCPaths(VASICEK, 1, 2_000, None, options)[-1][1:]).reshape(-1, 2).T

    assert abs(np.corrcoef(ends(None))[0, 1]) < 0.1
    assert ends("variance_reduction=auto").mean(axis=0) == pytest.approx(0.06 - 0.01 / math.e**0.3)


@pytest.mark.parametrize("scheme", ["exact", "euler"])
def test_chens_factors_move_with_the_correlations_given(scheme):
    block = model("chen", **CHEN, rho_wv=0.6, rho_wu=-0.5, rho_vu=-0.2)
    options = f"scheme={scheme}; steps_per_year=250; factor="
    ends = [
        xl.MCPaths(block, 0.004, 8_000, 1, options + f)[-1][1:] for f in ("r", "theta", "sigma")
    ]
    assert np.corrcoef(ends)[np.triu_indices(3, 1)] == pytest.approx([0.6, -0.5, -0.2], abs=0.04)
    assert np.mean(ends, axis=1) == pytest.approx([0.04, 0.05, 0.02], rel=0.005)


def test_a_model_per_period_has_a_row_for_each_period():
    assert len(xl.MCPaths(THESIS_MODEL, 30 / 365)) == 32


@pytest.mark.parametrize(
    "block",
    [VASICEK, CIR, model("dothan", r0=0.05, sigma=0.2), model("ho-lee", sigma=0.01) + FLAT],
)
def test_quantiles_are_those_of_the_exact_law(block):
    header, today, *later = xl.MCQuantiles(block, [[0, 3, 0.5]], None, 100_000)
    assert header == ["horizon", 0.05, 0.25, 0.5, 0.75, 0.95]
    assert today[1:] == pytest.approx([xl.ShortRateMoments(block, 0)[0][1]] * 5)
    for horizon, *rates in later:
        [levels] = xl.ShortRateDist(block, horizon, [rates])
        assert levels == pytest.approx(header[1:], abs=0.005)


def test_the_exact_var_reprices_the_bond_at_the_rates_quantile():
    peer, rate = ql.Vasicek(0.05, 0.3, 0.06, 0.01), xl.ShortRateDist(VASICEK, 0.25, 0.99, "inv")
    today = peer.discountBond(0, 5, 0.05)
    assert xl.ZeroBondVaR(VASICEK, 5, 0.25) == pytest.approx(
        1 - peer.discountBond(0, 5, rate) / today
    )
    aged = xl.ZeroBondVaR(VASICEK, 5, 0.25, 99, "exact", "ageing=true")
    assert aged == pytest.approx(1 - peer.discountBond(0.25, 5, rate) / today)


def test_an_ageing_hull_white_bond_is_quantlibs():
    block = model("hull-white", kappa=0.1, sigma=0.01) + FLAT
    curve = ql.FlatForward(0, ql.NullCalendar(), 0.04, ql.Actual365Fixed())
    peer = ql.HullWhite(ql.YieldTermStructureHandle(curve), 0.1, 0.01)
    price = peer.discountBond(1, 5, xl.ShortRateDist(block, 1, 0.99, "inv"))
    aged = xl.ZeroBondVaR(block, 5, 1, None, None, "ageing=true")
    assert aged == pytest.approx(1 - price / math.exp(-0.2))


def test_the_linear_var_is_equation_66_of_cruz_aranda():
    duration, dt = (1 - math.exp(-1.5)) / 0.3, 10 / 360
    expected = Z99 * duration * 0.01 * math.sqrt(dt) + duration * 0.3 * 0.01 * dt
    assert xl.ZeroBondVaR(VASICEK, 5, dt, 0.99, "linear") == pytest.approx(expected)


@pytest.mark.parametrize("block", [VASICEK, CIR, model("chen-affine", **AFFINE)])
def test_the_methods_agree_over_a_day(block):
    usual, linear, simulated = xl.ZeroBondVaR(
        block, 5, 1 / 365, 0.99, [[None, "linear", "montecarlo"]]
    )[0]
    assert [linear, simulated] == pytest.approx([usual] * 2, rel=0.03)


def test_upward_jumps_raise_the_var():
    jumping = VASICEK + list(map(list, JUMPS.items()))
    assert xl.ZeroBondVaR(jumping, 5, 0.25) > 1.3 * xl.ZeroBondVaR(VASICEK, 5, 0.25)
    assert_refused(xl.ZeroBondVaR(jumping, 5, 0.25, 0.99, "exact"), "montecarlo")


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("MCShortRate", (CIR, -1), "maturities"),
        ("MCShortRate", (CIR, 5, 1), "paths"),
        ("MCShortRate", (CIR, 5, 1e9), "limit"),
        ("MCShortRate", (CIR, 5, 1e7, 1, "steps_per_year=1000"), "paths times steps"),
        ("MCShortRate", (THESIS_MODEL, 200, None, None, "steps_per_year=10000"), "time steps"),
        ("MCShortRate", (CIR, 5, None, None, "shceme=euler"), "scheme, steps_per_year"),
        ("MCPaths", (CIR, 30, 10_000), "limit"),
        ("MCPaths", (CIR, 1, 5, 1, "factor=theta"), "factor"),
        ("MCQuantiles", (CIR, 1, 95), "probabilities"),
        ("MCQuantiles", (CIR, 1, 0.999, 100), "at least 1,000 paths"),
        ("ZeroBondVaR", (CIR, 5, 10), "10/365"),
        ("ZeroBondVaR", (THESIS_MODEL, 5, 0.1), "no formula"),
        ("RandNormal", (1e6, 100), "limit"),
    ],
)
def test_bad_input_is_refused(name, arguments, words):
    assert_refused(getattr(xl, name)(*arguments), words)
