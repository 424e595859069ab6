"""pandas inputs give the numbers of plain ones and keep their labels. Wrong ones are refused."""

import numpy as np
import pandas as pd
import pytest

from support.entry_points import crashes
from xlrates import InputError, affine, data

TENORS, MONTHS = ["3M", "2Y", "5Y", "10Y"], pd.date_range("2020-01-01", periods=36, freq="MS")
_DRAWS = np.random.default_rng(1).normal(0, 0.001, (36, 6))
CURVES = pd.DataFrame(0.05 + _DRAWS[:, :4] + _DRAWS[:, :1].cumsum(axis=0), MONTHS, TENORS)
MACRO = pd.DataFrame(1 + _DRAWS[:, 4:], MONTHS, ["cpi", "fx"])
ERRORS = CURVES.diff()[1:]
SPEC = "diebold-li"
FIT = affine.fit_term_structure(CURVES, SPEC)


@pytest.mark.parametrize(
    "table", [CURVES, CURVES.reset_index(), CURVES.to_period(), CURVES.astype("Float64")]
)
def test_keywords_are_settings_and_options_of_the_reader(table):
    settings = affine.FitSettings(tau=2)
    plain = affine.fit_term_structure(data.read_curves(CURVES), SPEC, None, settings)
    fitted = affine.fit_term_structure(table, SPEC, tau=2, units="decimal").to_frame(
        output="fitted"
    )
    assert (list(fitted.index), list(fitted)) == (list(MONTHS), TENORS)
    assert fitted.to_numpy().tolist() == plain.fitted().tolist()
    with pytest.raises(InputError, match="factors"):
        affine.fit_term_structure(table, factor=2)


@pytest.mark.parametrize(
    "output",
    [
        "parameters",
        "factors",
        "fitted",
        "rmse",
        "roots",
        "one-step",
        "forecast",
        "proxies",
        "macro",
        "in-sample",
    ],
)
def test_each_table_of_a_fit_is_numeric(output):
    fit = affine.fit_term_structure(CURVES, SPEC, MACRO, component=MACRO.columns)
    frame = fit.to_frame(output=output)
    assert set(frame.dtypes) == {np.dtype(float)}
    assert frame.attrs["warnings"][: len(fit.warnings)] == list(fit.warnings)


def test_tenors_keep_their_labels():
    assert list(FIT.to_frame(output="rmse").index) == TENORS
    forecast = FIT.forecast(2, ["7Y"]).to_frame(band=0.9)
    assert list(forecast) == ["7Y", "7Y lower", "7Y upper"]
    assert forecast["7Y"].tolist() == FIT.forecast(2, [7]).mean[:, 0].tolist()
    assert FIT.term_premium("18M").to_frame().premium.tolist() == list(
        FIT.term_premium(1.5).premium
    )
    assert "nearest: 5Y" in FIT.to_frame(output="in-sample", tenors="6Y").attrs["warnings"][0]
    assert "phi_1_1" in FIT.summary()
    assert repr(FIT).startswith("<TermStructureFit: spec=diebold-li, factors=3")


@pytest.mark.parametrize("output", ["scores", "forecasts", "pairs"])
@pytest.mark.parametrize("compare", [affine.compare_forecasts, affine.compare_on_holdout])
def test_a_comparison_has_the_headers_of_the_curves(compare, output):
    frame = compare(CURVES, 3, [SPEC, "random-walk"], tau=2).to_frame(output=output)
    assert list(frame.index.unique("tenor")) == TENORS
    assert set(frame.drop(columns="verdict", errors="ignore").dtypes.map(lambda d: d.kind)) <= {
        *"fi"
    }


def test_errors_are_paired_by_date():
    first, second = ERRORS["3M"], ERRORS["5Y"]
    gapped = first.astype("Float64").mask(first.index == MONTHS[1])
    test = affine.diebold_mariano(gapped, second.to_frame())
    plain = affine.diebold_mariano(first.tolist()[1:], second.tolist()[1:])
    assert test.to_frame().to_numpy().tolist() == [[plain.statistic, plain.p_value, 34]]
    assert "missing: 1" in test.warnings[0]
    with pytest.raises(InputError, match="different labels"):
        affine.diebold_mariano(first[1:], second[:-1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (affine.FitSettings, ()),
        (affine.fit_term_structure, (CURVES, SPEC)),
        (affine.compare_forecasts, (CURVES, 1, "random-walk")),
        (affine.compare_on_holdout, (CURVES, 3, SPEC)),
        (affine.compare_on_holdout(CURVES, 3, [SPEC, "random-walk"]).as_table, ()),
        (affine.diebold_mariano, (ERRORS["3M"], ERRORS["5Y"])),
        (FIT.as_table, ("fitted",)),
        (FIT.forecast, (2,)),
        (FIT.forecast(2).as_table, ()),
        (FIT.term_premium, ("5Y",)),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_wrong_argument_is_refused(function, arguments):
    assert crashes(function, *arguments) == []


def test_a_wrong_setting_is_refused():
    assert crashes(affine.fit_term_structure, CURVES, SPEC, MACRO, changes="cpi", tau=2) == []
