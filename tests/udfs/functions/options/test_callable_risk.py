"""The risk of callable bonds under a model, against QuantLib's tree on each scenario's curve."""

import datetime as dt
import json

import numpy as np
import pytest
import QuantLib as ql

import xlrates_udfs as xl
from support.commands import xlrates
from support.oracles import options as peer
from support.samples.markets import daily_cells
from support.sheets import assert_refused, column

TODAY, TENORS = dt.date(2025, 1, 15), [1, 3, 10, 30]
MODEL = "model=hull-white; kappa=0.03; sigma=0.01"
ON_ZEROS = f"rates=zero; {MODEL}"
TERMS = 0.05, dt.date(2035, 7, 15), dt.date(2028, 1, 15)
HEADER = ["id", "face", "coupon", "maturity", "call_date", "price"]
CALLABLE, PLAIN = ["C", 100, *TERMS, None], ["P", -40, 0.04, dt.date(2031, 1, 15), None, None]
_random = np.random.default_rng(5)
MOVES = 8e-4 * (_random.normal(size=(120, 1)) + 0.5 * _random.normal(size=(120, 4)))
RATES = np.array([0.035, 0.04, 0.046, 0.05]) - np.vstack([MOVES[::-1].cumsum(0)[::-1], np.zeros(4)])
CURVES = daily_cells([f"{years}Y" for years in TENORS], RATES, TODAY)


def tree_value(rates, tenors=TENORS):
    handle = peer.curve(tenors, np.asarray(rates).tolist(), days=ql.Actual365Fixed())
    engine = ql.TreeCallableFixedRateBondEngine(ql.HullWhite(handle, 0.03, 0.01), 1200)
    return peer.value(peer.callable_bond(*TERMS), engine)


def shocks(rows, options, curves=CURVES, name="full"):
    return np.array(
        column(xl.PortfolioShock([HEADER, *rows], curves, [-0.02, 0.02], options), name)
    )


@pytest.mark.slow
def test_shocks_show_negative_convexity():
    today = tree_value(RATES[-1])
    expected = [today - tree_value(RATES[-1] + shift) for shift in (-0.02, 0.02)]
    found = shocks([CALLABLE], ON_ZEROS)
    assert found == pytest.approx(expected, abs=0.006)
    assert found.sum() > 0 > shocks([[*CALLABLE[:4], None, None]], ON_ZEROS).sum()
    small = xl.PortfolioShock([HEADER, CALLABLE], CURVES, [-0.003, 0.003], ON_ZEROS)
    assert sum(column(small, "delta_gamma")) == pytest.approx(sum(column(small, "full")), rel=0.02)
    block = [["curve", "zero"], *map(list, zip(TENORS, RATES[-1].tolist(), strict=True))]
    for name in ("full", "delta_gamma"):
        on_block = shocks([CALLABLE], f"{MODEL}; date={TODAY}", block, name)
        assert on_block == pytest.approx(shocks([CALLABLE], ON_ZEROS, name=name), rel=2e-3)


@pytest.mark.slow
def test_the_var_revalues_it_on_each_curve():
    losses = sorted(
        column(xl.PortfolioLosses([HEADER, CALLABLE], CURVES, None, None, ON_ZEROS), "loss")
    )
    worst = MOVES[(MOVES @ [0.02, 1, 4, 0.1]).argmax()]
    assert losses[-1] == pytest.approx(
        tree_value(RATES[-1]) - tree_value(RATES[-1] + worst), abs=0.004
    )
    var = xl.PortfolioVaR([HEADER, CALLABLE], CURVES, 0.95, None, None, ON_ZEROS)
    assert losses[-8] <= var <= losses[-6]


@pytest.mark.slow
def test_basels_shocks_move_its_whole_curve():
    tenors = np.arange(1, 12)
    rates, fading = np.interp(tenors, TENORS, RATES[-1]), np.exp(-tenors / 4)
    steepened = rates + 0.9 * 0.0225 * (1 - fading) - 0.65 * 0.03 * fading
    found = column(xl.IRRBBShocks([HEADER, CALLABLE], CURVES, "USD", ON_ZEROS), "loss")[2]
    assert found == pytest.approx(
        tree_value(rates, tenors) - tree_value(steepened, tenors), abs=0.015
    )


@pytest.mark.parametrize("rates", ["yield", "zero", "par"])
@pytest.mark.parametrize(
    "model", [MODEL, "model=g2; a=0.05; b=0.5; sigma=0.011; eta=0.008; rho=-0.6"]
)
def test_a_mixed_book_adds_up_and_a_price_is_kept(rates, model):
    options, priced = f"rates={rates}; {model}", [*CALLABLE[:5], 96.5]
    parts = shocks([priced], options) + shocks([PLAIN], f"rates={rates}")
    assert shocks([PLAIN, priced], options) == pytest.approx(parts)
    book = [HEADER, PLAIN, priced]
    for method in ("historical", "parametric"):
        var = xl.PortfolioVaR(book, CURVES, 0.95, method, None, options)
        table = xl.VaRContributions(book, CURVES, 0.95, method, None, options)
        assert sum(column(table, "var")[:2]) == pytest.approx(var)
    report = xl.PortfolioRisk(
        [HEADER, priced], CURVES, 0.95, None, f"{options}; methods=historical"
    )
    assert column(report, "value")[0] == pytest.approx(96.5)


def test_key_rates_add_up_to_the_effective_duration():
    block = [["model", "hull-white"], ["kappa", 0.03], ["sigma", 0.01], ["curve", "zero"]]
    block += map(list, zip(TENORS, RATES[-1].tolist(), strict=True))
    book = [HEADER, [*CALLABLE[:5], 96.5]]
    (duration,) = column(xl.CallableBond(block, book, TODAY), "effective_duration")
    key_rates = column(xl.KeyRateDurations(book, CURVES, ON_ZEROS), "key_rate_duration")[:4]
    assert sum(key_rates) == pytest.approx(duration, rel=1e-3)
    assert key_rates[1] > 0.5  # the call's date


def test_it_says_which_way_calls_are_valued():
    with_model, without = (
        str(xl.PortfolioCheck([HEADER, CALLABLE], CURVES, each)) for each in (MODEL, None)
    )
    assert ("valued with hull-white" in with_model, "worst date" in with_model) == (True, False)
    assert "worst date" in without


def test_the_backtest_and_the_command_take_it(tmp_path):
    table = xl.VaRBacktest([HEADER, CALLABLE], CURVES, 0.95, None, f"{ON_ZEROS}; window=60")
    assert ["observations", 60] in [row[:2] for row in table]
    for name, rows in (("b", [HEADER, CALLABLE]), ("c", CURVES)):
        lines = (",".join("" if cell is None else str(cell) for cell in row) for row in rows)
        (tmp_path / f"{name}.csv").write_text("\n".join(lines))
    flags = (
        "--model",
        "hull-white",
        "--kappa",
        0.03,
        "--sigma",
        0.01,
        "--confidence",
        0.95,
        "--json",
    )
    run = xlrates("var", "--bonds", tmp_path / "b.csv", "--curves", tmp_path / "c.csv", *flags)
    expected = xl.PortfolioVaR([HEADER, CALLABLE], CURVES, 0.95, None, None, MODEL)
    assert json.loads(run.out)["methods"]["historical"]["var"] == pytest.approx(expected)


def test_a_model_is_whole_or_refused():
    for options, words in (("sigma=0.01", "Add model="), ("model=hull-white; sigma=0.01", "kappa")):
        assert_refused(xl.PortfolioShock([HEADER, CALLABLE], CURVES, 0.01, options), words)
