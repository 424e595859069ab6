"""Simulations from pandas: tenors, settings as keywords, tables and wrong arguments."""

import numpy as np
import pandas as pd
import pytest

import xlrates_udfs as xl
from support.entry_points import crashes
from xlrates import InputError, montecarlo, shortrate
from xlrates.montecarlo import Settings

CIR = shortrate.CIR(0.05, 0.3, 0.06, 0.08)
TENORS = pd.Index(["2Y", "6M"])


def test_prices_have_the_sheets_table_with_the_callers_tenors():
    prices = montecarlo.simulate_prices(CIR, TENORS, paths=200, seed=3)
    header, *rows = xl.MCShortRate(CIR.as_block(), [2, 0.5], 200, 3)
    frame = prices.to_frame()
    assert [frame.index.name, *frame.columns] == header
    assert list(frame.index) == ["2Y", "6M"]
    assert frame.to_numpy().tolist() == [row[1:] for row in rows]
    assert prices.maturity.tolist() == [2, 0.5]
    assert len(repr(montecarlo.simulate_prices(CIR, np.arange(1, 30), paths=20))) < 100


def test_paths_have_a_column_each():
    paths = montecarlo.simulate_paths(CIR, "6M", paths=2, steps_per_year=4)
    frame = paths.to_frame()
    assert (list(frame.index), list(frame.columns)) == ([0, 0.25, 0.5], ["path_1", "path_2"])
    assert np.array_equal(frame, paths.values)
    assert repr(paths) == "<SimulatedPaths: paths=2, horizon=0.5>"


def test_a_keyword_changes_only_its_own_setting():
    settings = Settings(paths=200, seed=3)
    by_keyword = montecarlo.simulate_quantiles(CIR, TENORS, settings=Settings(paths=200), seed=3)
    assert np.array_equal(
        by_keyword, montecarlo.simulate_quantiles(CIR, [2, 0.5], settings=settings)
    )
    var = montecarlo.zero_bond_var(CIR, "5Y", "3M", method="montecarlo", paths=200, seed=3)
    assert var == montecarlo.zero_bond_var(CIR, 5, 0.25, method="montecarlo", settings=settings)
    with pytest.raises(InputError, match="paths"):
        montecarlo.simulate_prices(CIR, 1, path=200)


def test_a_wrong_argument_is_refused():
    assert crashes(montecarlo.simulate_prices, CIR, "1Y", paths=20) == []
    assert crashes(montecarlo.simulate_paths, CIR, "1M", paths=2) == []
    assert crashes(montecarlo.simulate_quantiles, CIR, "1Y", paths=40) == []
    assert crashes(montecarlo.zero_bond_var, CIR, "5Y", "1Y", method="montecarlo", paths=200) == []
    assert crashes(montecarlo.moro_inverse, pd.Series([0.5])) == []
    assert crashes(montecarlo.standard_normals, 2) == []
    assert crashes(montecarlo.mc_sigma, 0.016, 0.009, 0.01, 0.0002, 100) == []
    assert crashes(montecarlo.mc_short, 0.08, 0.05, 0.002, 0.0001, 100) == []
    assert crashes(montecarlo.mc_tasa, 0.08, 0.07, 0.016, 0.15, 0.05, 100) == []
    assert crashes(Settings) == []
