"""Models and options from pandas: tenors, labels, fits, tables and wrong arguments."""

import pickle

import numpy as np
import pandas as pd
import pytest

import xlrates_udfs as xl
from support.entry_points import WRONG, crashes
from support.samples.models import CURVE, MODELS
from xlrates import InputError, curves, data, estimation, montecarlo, shortrate
from xlrates.shortrate import derivatives

VASICEK = shortrate.Vasicek(0.05, 0.3, 0.06, 0.01)
TENORS, YEARS = ["28d", "6M", "5 años"], [28 / 365, 0.5, 5.0]
YIELDS = pd.Series({"1Y": 0.1, "2Y": 0.11, "3Y": 0.12})
VOLATILITIES = pd.Series({"1Y": 0.2, "2Y": 0.19, "3Y": 0.18})
BONDS = pd.DataFrame(
    {
        "face": 100,
        "coupon": pd.array([5.5, 5.0, 5.0], "Float64"),
        "maturity": pd.to_datetime(["2029-01-15"] * 3),
        "call_date": pd.to_datetime(["2027-01-15", "2027-01-15", "2020-01-15"]),
        "price": pd.array([99.0, None, None], "Float64"),
    },
    pd.Index(["A", "B", "past"], name="id"),
)
CLOSED_FORMS = [f"{m}_{r}" for m in ("vasicek", "cir") for r in ("price", "yield", "forward")]
OPTIONS = {"bond_option": 0.8, "cap_floor": 0.05, "swaption": 0.05, "bermudan_swaption": 0.05}


@pytest.mark.parametrize(
    "tenors",
    [TENORS, "28d, 6M, 5 años", pd.Index(TENORS), pd.Series(TENORS, dtype="string"),
     ["28d", 0.5, 5], pd.Series(YEARS, dtype="Float64")],
)  # fmt: skip
def test_tenors_are_their_years(tenors):
    for method in (VASICEK.price, VASICEK.zero_yield, VASICEK.forward, VASICEK.loadings):
        assert np.array_equal(method(tenors), method(YEARS))
    assert np.array_equal(VASICEK.cdf(tenors, 0.05), VASICEK.cdf(YEARS, 0.05))
    for name in CLOSED_FORMS:
        prices = [getattr(shortrate, name)(0.05, 0.3, 0.06, 0.01, t) for t in (tenors, YEARS)]
        assert type(prices[0]) is np.ndarray
        assert np.array_equal(*prices)


@pytest.mark.parametrize("name", OPTIONS)
def test_an_option_takes_tenors(name):
    price = getattr(derivatives, name)
    assert price(VASICEK, "6M", "3Y", OPTIONS[name]) == price(VASICEK, 0.5, 3, OPTIONS[name])


@pytest.mark.parametrize(
    "times", [pd.to_timedelta([28], "D"), pd.to_datetime(["2030-01-15"]), np.timedelta64(28, "D")]
)
def test_dates_and_time_spans_are_not_taken_for_years(times):
    with pytest.raises(InputError, match="dates or time spans"):
        shortrate.vasicek_yield(0.05, 0.3, 0.06, 0.01, times)


def test_labelled_arguments_are_paired_only_where_their_labels_agree():
    rates = pd.Series([0.04, 0.05, 0.06], pd.period_range("2024-01", periods=3, freq="M"))
    expected = shortrate.cir_yield(rates.to_numpy(), 0.3, rates.to_numpy(), 0.08, 5)
    assert np.array_equal(shortrate.cir_yield(rates, 0.3, rates, 0.08, 5), expected)
    assert shortrate.cir_yield(rates.to_frame(), 0.3, 0.06, 0.08, pd.Series(YEARS)).shape == (3, 3)
    with pytest.raises(InputError, match="different labels"):
        shortrate.cir_yield(rates, 0.3, rates[::-1], 0.08, 5)
    with pytest.raises(InputError, match="different labels"):
        VASICEK.cdf(pd.Series(YEARS), rates)
    with pytest.raises(InputError, match="different labels"):
        shortrate.bdt_from_yields(YIELDS, VOLATILITIES[::-1])
    with pytest.raises(InputError, match="index of `yields`"):
        shortrate.bdt_from_yields(YIELDS, 0.2, ["3Y", "2Y", "1Y"])


@pytest.mark.parametrize("name", MODELS)
def test_a_models_frame_builds_it_again(name):
    model = MODELS[name]
    frame = model.to_frame()
    assert frame["value"].to_dict() == model.parameters
    assert shortrate.build_model(model.name, frame, getattr(model, "curve", None)) == model
    assert repr(model).startswith(f"<{type(model).__name__}: ")


@pytest.mark.parametrize("name", ["cir", "hull-white", "shifted cir", "g2", "bdt"])
def test_a_sheet_reads_a_models_block_with_its_curve(name):
    assert xl.ModelPrice(MODELS[name].as_block(), 2) == MODELS[name].price(2)


def test_moments_keep_their_horizons_and_still_unpack():
    moments = pickle.loads(pickle.dumps(VASICEK.moments(TENORS)))
    mean, sd = moments
    assert moments.to_frame().to_dict("list") == {"mean": list(mean), "sd": list(sd)}
    assert list(moments.to_frame().index) == TENORS
    assert repr(VASICEK.moments(1)) == "<Moments: mean=[0.052592], sd=[0.008672]>"


def test_a_fit_stands_for_its_model_and_for_its_curve():
    years = [0.5, 1, 2, 3, 5, 7, 10]
    fit = estimation.fit_price_of_risk(VASICEK, years, VASICEK.zero_yield(years) + 0.001)
    for name, strike in OPTIONS.items():
        price = getattr(derivatives, name)
        assert price(fit, 1, 3, strike) == price(fit.model, 1, 3, strike)
    assert montecarlo.zero_bond_var(fit, 5, 1) == montecarlo.zero_bond_var(fit.model, 5, 1)
    fitted = curves.fit_curve(years, CURVE.rate(years))
    assert shortrate.HoLee(0.01, curve=fitted).curve is fitted.curve


def test_the_tree_is_the_sheets_from_any_form_of_the_quotes():
    header, *rows = xl.BDTTree([1, 2, 3], YIELDS.tolist(), VOLATILITIES.tolist())
    expected = np.array([[np.nan if cell == "" else cell for cell in row[1:]] for row in rows])
    paper = shortrate.bdt_from_yields(YIELDS, VOLATILITIES)
    for model in (
        paper,
        shortrate.bdt_from_yields(YIELDS.to_frame().T, VOLATILITIES.tolist()),
        shortrate.bdt_from_yields(YIELDS.tolist(), VOLATILITIES.tolist(), "1Y, 2Y, 3Y"),
        shortrate.BDT(steps_per_year=1, curve=paper.curve, volatilities=VOLATILITIES),
    ):
        frame = model.to_frame(output="tree")
        assert [frame.index.name, *frame.columns] == header
        np.testing.assert_array_equal(frame.to_numpy(float), expected)
    assert paper.to_frame().loc["vol 2", "value"] == 0.19


def test_callable_bonds_keep_their_ids_and_take_the_readers_keywords():
    arguments = VASICEK, BONDS, pd.Timestamp("2025-01-15")
    result = derivatives.callable_bonds(*arguments, keep_bad_rows=True, units="percent")
    frame = result.to_frame(columns="all")
    assert list(frame.index) == ["A", "B", "past"]
    assert list(frame.select_dtypes(exclude=float)) == ["note", "error"]
    np.testing.assert_array_equal(frame["oas"], result.oas)
    assert frame["oas"].isna().tolist() == [False, True, True]
    assert "in the past" in frame.loc["past", "error"]
    as_bp = derivatives.callable_bonds(*arguments, keep_bad_rows=True, units="bp")
    assert as_bp.model_price[1] < result.model_price[1] - 10
    with pytest.raises(InputError, match="read already"):
        derivatives.callable_bonds(VASICEK, data.read_bonds(BONDS), "2025-01-15", units="bp")


def test_a_wrong_argument_of_a_function_is_refused():
    for name in CLOSED_FORMS:
        assert crashes(getattr(shortrate, name), 0.05, 0.3, 0.06, 0.01, "5Y") == []
    for name, strike in OPTIONS.items():
        assert crashes(getattr(derivatives, name), VASICEK, "1Y", "2Y", strike) == []
    assert crashes(shortrate.build_model, "ho-lee", {"sigma": 0.01}, CURVE) == []
    assert crashes(shortrate.bdt_from_yields, YIELDS, VOLATILITIES) == []
    assert crashes(shortrate.bdt_from_yields, [0.1, 0.11], 0.2, [1, 2]) == []
    assert crashes(derivatives.callable_bonds, VASICEK, BONDS[:1], "2025-01-15") == []


@pytest.mark.parametrize("name", MODELS)
def test_a_wrong_argument_of_a_model_is_refused(name):
    model = MODELS[name]
    given = model.parameters | ({"curve": CURVE} if hasattr(model, "curve") else {})
    assert crashes(type(model), **given) == []


def test_a_wrong_argument_of_a_method_is_refused():
    for method in (VASICEK.price, VASICEK.zero_yield, VASICEK.forward, VASICEK.moments):
        assert crashes(method, "1Y") == []
    for method in (VASICEK.cdf, VASICEK.pdf, VASICEK.quantile):
        assert crashes(method, "1Y", 0.05) == []
    assert crashes(MODELS["bdt"].as_table, "tree", 1) == []
    for wrong in WRONG:
        with pytest.raises(InputError):
            shortrate.HoLee(0.01, curve=wrong)
