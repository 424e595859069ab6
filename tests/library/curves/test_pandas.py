"""pandas inputs give the numbers of plain ones and keep their labels. Wrong ones are refused."""

import numpy as np
import pandas as pd
import pytest

from support.entry_points import crashes
from support.oracles.bonds import SETTLEMENT, Market
from xlrates import InputError, curves

TENORS, YEARS = ["3M", "1Y", "2Y", "5Y", "10Y", "30Y"], [0.25, 1, 2, 5, 10, 30]
CURVE = curves.NelsonSiegel(0.06, -0.02, 0.01, 2)
YIELDS = pd.Series(CURVE.rate(YEARS) + np.array([1, -2, 0, 2, -1, 1]) * 1e-4, TENORS)
DAYS = pd.date_range("2025-01-01", periods=3, freq="MS")
HISTORY = pd.DataFrame([YIELDS, YIELDS + 0.001, YIELDS + 0.003], DAYS)
MARKET = Market(2, 6)
_HEADER, *_ROWS = MARKET.table(MARKET.prices(0.06, -0.02, 0.01, 2))
BONDS = pd.DataFrame(_ROWS, columns=_HEADER).assign(id=list("abcdef"))
BY_ID = BONDS.set_index("id").price


def test_a_curve_reads_tenors_and_has_a_table():
    frame = CURVE.to_frame(tenors=["18M", 5])
    assert list(frame.index) == ["18M", 5]
    for name in ("rate", "zero_rate", "discount", "forward"):
        assert frame[name].tolist() == getattr(CURVE, name)([1.5, 5]).tolist()
    assert curves.ZeroCurve(YIELDS.index, YIELDS).to_frame().rate.tolist() == YIELDS.tolist()
    assert repr(CURVE) == "<NelsonSiegel: beta0=0.06, beta1=-0.02, beta2=0.01, tau=2>"
    with pytest.raises(InputError, match="not dates"):
        CURVE.discount(DAYS)


@pytest.mark.parametrize(
    "given",
    [
        (YIELDS,),
        (YIELDS.astype("Float64"),),
        (YIELDS.to_frame(),),
        (YIELDS.to_frame().T,),
        (YIELDS.index, YIELDS),
        (pd.Series(YEARS), YIELDS),
        (TENORS, YIELDS.tolist()),
    ],
)
def test_a_fit_takes_a_series_by_tenor(given):
    fit = curves.fit_curve(*given)
    assert fit.curve == curves.fit_curve(YEARS, YIELDS.to_numpy()).curve
    assert list(fit.to_frame(output="residuals").index) == TENORS
    assert fit.to_frame().estimate.to_dict() == fit.curve.parameters
    assert fit.to_frame().std_error.to_dict() == fit.std_errors
    assert "rmse_bp" in fit.summary()


def test_percent_and_a_missing_yield():
    percent = (100 * YIELDS).astype("Float64").mask(YIELDS.index == "2Y")
    fit = curves.fit_curve(percent, units="percent")
    expected = curves.fit_curve(YIELDS.drop("2Y")).curve.rate(YEARS)
    assert fit.curve.rate(YEARS) == pytest.approx(expected, abs=1e-9)
    assert not fit.to_frame(output="residuals").used["2Y"]


@pytest.mark.parametrize(
    "call",
    [
        lambda: curves.fit_curve(YEARS, YIELDS[::-1]),
        lambda: curves.fit_curve(YEARS, YIELDS.set_axis(YEARS)[::-1]),
        lambda: curves.fit_curve(pd.Series(YEARS), pd.Series(YIELDS.to_numpy())[::-1]),
        lambda: curves.fit_curve(YIELDS, weights=YIELDS[::-1]),
        lambda: curves.ZeroCurve([1, 5], YIELDS[["2Y", "10Y"]]),
        lambda: curves.par_to_zero(YEARS, HISTORY[TENORS[::-1]]),
        lambda: curves.swap_curve(TENORS, YIELDS[::-1], SETTLEMENT, "sofr"),
        lambda: curves.ns_yield(HISTORY["30Y"], HISTORY["3M"][::-1], 0, 2, 5),
        lambda: curves.fit_curve_to_prices(BONDS, SETTLEMENT, weights=BONDS.price[::-1]),
        lambda: curves.fit_curve_to_prices(BONDS, SETTLEMENT, weights=BY_ID[::-1]),
    ],
)
def test_labels_that_disagree_are_refused(call):
    with pytest.raises(InputError, match="labels"):
        call()


def test_a_fit_to_prices_names_its_bonds():
    fit = curves.fit_curve_to_prices(BONDS, SETTLEMENT, weights=BY_ID)
    assert fit.curve.parameters == pytest.approx(CURVE.parameters, rel=1e-6)
    assert list(fit.to_frame(output="residuals").index) == list("abcdef")
    assert len(curves.fit_curve_to_prices(BONDS, SETTLEMENT, "zero").to_frame()) == 6


@pytest.mark.parametrize(
    "table", [HISTORY, HISTORY.reset_index(), HISTORY.to_period(), HISTORY.astype("Float64")]
)
def test_a_history_keeps_its_dates(table):
    fit = curves.fit_curve_history(table, tau="shared")
    last = curves.fit_curve(HISTORY.iloc[-1], tau=fit.parameters["tau"][0]).curve
    assert list(fit.to_frame().index) == list(DAYS)
    assert fit.to_frame(tenors=["7Y"])["7Y"].iloc[-1] == pytest.approx(last.rate(7), abs=1e-12)


def test_each_issuer_has_its_curves_and_a_bad_date_its_reason():
    both = pd.concat([HISTORY.add_prefix("MH "), HISTORY.add_prefix("BC ")[1:] + 0.01], axis=1)
    both.iloc[1, :4] = np.nan
    fit = curves.fit_curve_history(both, keep_bad_rows=True)
    frame = fit.to_frame()
    assert list(frame.issuer) == ["MH"] * 3 + ["BC"] * 2
    assert "too few quotes" in frame.error.iloc[1]
    alone = curves.fit_curve_history(both, issuer="bc").to_frame(tenors=["40Y"])
    assert fit.to_frame(tenors=["40Y"])["BC 40Y"][1:].tolist() == alone["BC 40Y"].tolist()
    with pytest.raises(InputError, match="other dates"):
        curves.steady_rates(both[:2], fit, [40])


def test_swaps_by_tenor_are_repriced():
    curve = curves.swap_curve(YIELDS.index, 100 * YIELDS, SETTLEMENT, "sofr", units="percent")
    rates = [curves.swap_rate(curve, SETTLEMENT, tenor, "sofr") for tenor in TENORS]
    assert rates == pytest.approx(YIELDS.tolist(), abs=1e-12)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (curves.NelsonSiegel, (0.06, -0.02, 0.01, 2)),
        (curves.Svensson, (0.06, -0.02, 0.01, 2, 0.01, 9)),
        (curves.ZeroCurve, (TENORS, YIELDS)),
        (CURVE.discount, ("5Y",)),
        (CURVE.as_table, ()),
        (curves.ns_yield, (0.06, -0.02, 0.01, 2, TENORS)),
        (curves.ns_forward, (0.06, -0.02, 0.01, 2, TENORS)),
        (curves.nelson_siegel_loadings, (TENORS, 2)),
        (curves.par_to_zero, (TENORS, HISTORY)),
        (curves.fit_curve, (TENORS, YIELDS)),
        (curves.fit_curve_to_prices, (BONDS, SETTLEMENT)),
        (curves.fit_curve_history, (HISTORY,)),
        (curves.steady_rates, (HISTORY, curves.fit_curve_history(HISTORY), ["40Y"])),
        (curves.fit_curve_history(HISTORY).as_table, (["40Y"],)),
        (curves.swap_curve, (TENORS[:2], YIELDS[:2], SETTLEMENT, "sofr")),
        (curves.swap_rate, (CURVE, SETTLEMENT, "2Y", "sofr")),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_wrong_argument_is_refused(function, arguments):
    assert crashes(function, *arguments) == []
