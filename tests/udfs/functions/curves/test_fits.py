import datetime as dt

import numpy as np
import pytest

import xlrates_udfs as xl
from support.oracles.bonds import SETTLEMENT, Market, svensson
from support.sheets import as_dict, assert_refused, column, warnings_of

YEARS = [0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30]
PERCENT = [0.158, 0.224, 0.349, 0.719, 1.051, 1.552, 1.914, 2.216, 2.811, 3.182]
TRUE = {"beta0": 0.06, "beta1": -0.02, "beta2": 0.03, "tau": 1.5}
EXACT = svensson(YEARS, **TRUE).tolist()
MARKET = Market(1, 10)
PRICES = MARKET.prices(*TRUE.values()).tolist()


def parameters(block):
    return {name: as_dict(block)[name] for name in TRUE}


@pytest.mark.parametrize(
    ("scale", "options", "units"),
    [(1, None, "percent"), (0.01, None, "decimal"), (100, "units=bp", "bp")],
)
def test_the_fit_does_not_depend_on_units(scale, options, units):
    block = xl.FitCurve(YEARS, [scale * y for y in PERCENT], "Svensson", options)
    found = as_dict(block)
    assert found["rmse_bp"] <= 0.815
    assert (found["units"], found["converged"], found["observations"]) == (units, True, 10)
    errors = np.array(xl.CurveYield(block, YEARS)[0]) * 100 - PERCENT
    assert 100 * np.sqrt(np.mean(errors**2)) == pytest.approx(found["rmse_bp"])


def test_tenors_as_text_in_any_order_with_gaps():
    tenors = [["30Y"], ["3 Mo"], ["5 años"], ["6M"], [2], ["10 Yr"], ["20Y"]]
    yields = [[EXACT[9]], [EXACT[0]], [EXACT[5]], ["N/E"], [EXACT[3]], [EXACT[7]], [None]]
    block = xl.FitCurve(tenors, yields)
    assert parameters(block) == pytest.approx(TRUE, rel=1e-7)
    assert as_dict(block)["observations"] == 5


def test_a_fixed_decay_is_linear_least_squares():
    design = np.column_stack([svensson(YEARS, *unit, 1.37) for unit in np.eye(3)])
    betas = np.linalg.lstsq(design, np.array(PERCENT) / 100)[0]
    block = xl.FitCurve(YEARS, PERCENT, None, "tau=1.37")
    assert list(parameters(block).values())[:3] == pytest.approx(betas, rel=1e-11)
    assert block[4] == ["tau", 1.37, "", "", ""]


@pytest.mark.parametrize(
    "options",
    ["weights=1,1,1,0,1,1,1,1,1,2", "weights=0,5 1 1 0 1 1 1 1 1 1", "loss=robust"],
)
def test_an_outlier_quote_can_be_left_out(options):
    block = xl.FitCurve(YEARS, [*EXACT[:3], 0.09, *EXACT[4:]], None, options)
    assert parameters(block) == pytest.approx(TRUE, rel=1e-7)
    assert warnings_of(block) == ["Left out as outliers: rows 4."] * ("robust" in options)


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1, 100])
@pytest.mark.parametrize(("count", "share"), [(30, 0.1), (200, 0.1), (3000, 0.2)])
def test_a_days_trades_with_outlier_yields(count, share, unit):
    random = np.random.default_rng(count)
    years = random.choice(np.geomspace(0.2, 20, 25), count)
    yields = svensson(years, *TRUE.values()) + random.normal(0, 5e-4, count)
    outliers = random.choice(count, int(share * count), replace=False)
    yields[outliers] = random.choice([0, -0.7, 0.02, 0.15, 0.9, 2.5, 95], outliers.size)
    block = xl.FitCurve([years.tolist()], [(unit * yields).tolist()], None, "loss=robust")
    clean = xl.FitCurve(*([np.delete(line, outliers).tolist()] for line in (years, yields)))
    found, expected = (xl.CurveYield(curve, [[1, 5, 15]])[0] for curve in (block, clean))
    assert found == pytest.approx(expected, abs=1e-4)
    assert (
        0.97 * (count - outliers.size) - 1
        <= as_dict(block)["observations"]
        <= count - outliers.size
    )


def test_warnings_say_what_the_parameters_hide():
    [bound] = warnings_of(xl.FitCurve(YEARS, EXACT, None, "tau_max=1"))
    assert "`tau` is at its bound, 1 years" in bound
    [exact] = warnings_of(xl.FitCurve(YEARS[::3], EXACT[::3]))
    assert "as many quotes as parameters" in exact
    wild = xl.FitCurve([2, 3, 5, 7, 10], [0.05, 0.06, 0.058, 0.058, 0.058], None, "tau=0.3")
    assert "only from 2 to 10 years" in warnings_of(wild)[0]


def test_refusals_of_yields():
    assert_refused(xl.FitCurve(YEARS[:5], EXACT[:5], "svensson"), "too few", "5", "6")
    assert_refused(xl.FitCurve([1, 2, "12M", 5, 7], EXACT[:5], "svensson"), "too few quotes: 4")
    assert_refused(xl.FitCurve(YEARS, EXACT[:9]), "10", "9")
    assert_refused(xl.FitCurve([28, 91, 182, 364], EXACT[:4]), "28d")
    assert_refused(xl.FitCurve(YEARS, [*EXACT[:9], "#DIV/0!"]), "#DIV/0!")
    assert_refused(xl.FitCurve(YEARS, EXACT, None, "weights=1 2"), "2 numbers for 10")
    assert_refused(xl.FitCurve(YEARS, EXACT, None, "tau2=3"), "svensson")
    assert_refused(xl.FitCurve(YEARS, EXACT, "svensson", "tau=3; tau2=3"), "equal")


@pytest.mark.parametrize("kind", ["nelson-siegel", "svensson", "zero"])
def test_a_curve_from_prices_reprices_them_and_feeds_hull_white(kind):
    book = MARKET.table(PRICES)
    block = xl.FitCurveToPrices(book, SETTLEMENT, kind)
    assert as_dict(block)["rates"] == "zero"
    repriced = column(xl.BondAnalytics(book, SETTLEMENT, block), "clean_price")[:-1]
    assert repriced == pytest.approx(PRICES, abs=1e-8)
    model = [["model", "hull-white"], ["kappa", 0.1], ["sigma", 0.01], *block]
    assert xl.ModelPrice(model, 7.3) == pytest.approx(xl.CurveDiscount(block, 7.3), rel=1e-12)


def test_the_bootstrap_reprices_any_mix_of_conventions():
    terms = [(1, 0, 99.97, "cetes"), (91, 0, 97.3, "cetes"), (4000, 0.08, 88, "bono-m"),
             (700, 0.1, 101, 0), (1500, 0, 70, 3), (11000, 0.04, 52, 2)]  # fmt: skip
    book = [["face", "maturity", "coupon", "price", "basis"]]
    book += [[100, SETTLEMENT + dt.timedelta(days), *rest] for days, *rest in terms]
    table = xl.BondAnalytics(book, SETTLEMENT, xl.FitCurveToPrices(book, SETTLEMENT, "zero"))
    assert column(table, "clean_price")[:-1] == pytest.approx([t[2] for t in terms], abs=1e-10)


def test_a_bond_without_a_price_is_left_out_and_named():
    book = MARKET.table(PRICES)
    book[3][4] = "N/E"
    block = xl.FitCurveToPrices(book, SETTLEMENT)
    assert parameters(block) == pytest.approx(TRUE, rel=1e-6)
    assert warnings_of(block) == ["Left out for want of a price: rows 4."]


def test_refusals_of_prices_name_the_row():
    def fit(row, field, value, kind=None):
        book = MARKET.table(PRICES)
        book[row - 1][book[0].index(field)] = value
        return xl.FitCurveToPrices(book, SETTLEMENT, kind)

    assert_refused(fit(3, "maturity", SETTLEMENT), "Row 3", "B2", "matured")
    assert_refused(fit(3, "maturity", MARKET.maturities[5], "zero"), "duplicate", "rows 3 and 7")
    assert_refused(fit(2, "price", 0.99), "Row 2", "per 100", error="#NUM!")
    assert_refused(fit(11, "price", 8, "zero"), "Row 11", "No zero rate", error="#NUM!")
    book = MARKET.table(PRICES)
    assert_refused(xl.FitCurveToPrices(book[:4] + book[1:4], SETTLEMENT), "too few quotes: 3")
    assert_refused(xl.FitCurveToPrices(book, SETTLEMENT, "zero", "tau=2"), "bootstrap")


def test_typed_blocks():
    zero = [["Curve", "ZERO"], ["6M", 0.04], [2, "5%"]]
    assert xl.CurveYield(zero, [["3M", 1.25, "10Y"]])[0] == pytest.approx([0.04, 0.045, 0.05])
    assert_refused(xl.CurveYield([*zero, ["24M", 0.06]], 1), "duplicate", "rows 3 and 4")
    assert_refused(xl.CurveYield([*zero, ["ratez", "yield"]], 1), "ratez")
    assert_refused(xl.CurveYield([*zero, [5, 5.5]], 1), "5.5%")
    assert_refused(xl.CurveYield([["curve", "svensson"], *map(list, TRUE.items())], 1), "beta3")
    assert_refused(xl.CurveDiscount(zero, -1), "maturity")
    assert_refused(xl.NSYield(0.05, 0, 0, 0, 1), "tau")
