"""What a fit says of its own reliability: one verdict on reversion, and the size of its doubts."""

import datetime as dt
import re
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import xlrates_udfs as xl
from support.needs import shared_data
from support.samples import histories
from support.sheets import as_dict, column, warnings_of

THESIS_YEAR = "from=2005-08-11; to=2006-08-11"


@pytest.fixture(scope="module")
def funding():
    lines = shared_data("mexico/bank_funding_daily.txt").read_text().splitlines()[1:]
    return [[dt.date.fromisoformat(day), float(rate)] for day, rate in map(str.split, lines)]


def by_name(rows):
    return {row[0]: row for row in rows}


def test_the_thesiss_year_has_one_verdict_on_kappa(funding):
    block = by_name(xl.FitShortRate(funding, "chen", None, THESIS_YEAR))
    table = xl.FitShortRate(funding, "chen", None, f"{THESIS_YEAR}; output=coefficients")
    intervals = by_name(xl.ShortRateIntervals(funding, "chen", None, THESIS_YEAR))
    p_values = block["kappa"][4], block["kappa_r"][4], by_name(table)["kappa"][4]
    assert p_values == pytest.approx([0.523] * 3, abs=1e-3)
    assert re.search("thesis's tables.*0.0465", warnings_of(table)[-1])
    for name in ("kappa", "kappa_r"):
        assert intervals[name][2] == 0
        assert "p = 0.52" in intervals[name][4]


def test_chen_finds_no_reversion_where_cir_finds_none(funding):
    """The large moves of 1998 and 1999 make the plain test reject a random walk."""
    chen, cir = (by_name(xl.FitShortRate(funding, name)) for name in ("chen", "cir"))
    assert chen["kappa"][4] == pytest.approx(cir["kappa"][4])
    assert chen["kappa"][4] > 0.05


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_a_speeds_interval_holds_zero_just_when_its_p_value_says_so(seed):
    rates = histories.cir(seed, 300, 1 / 252, kappa=2 + 8 * seed).tolist()
    options = "periods_per_year=252; bootstrap=20"
    block = by_name(xl.FitShortRate(rates, "chen", None, options))
    for name in ("kappa", "kappa_r"):
        p_value = block[name][4]
        for size in (0.05, *(s for s in (0.99 * p_value, 1.01 * p_value) if 1e-9 < s < 0.5)):
            lower = by_name(xl.ShortRateIntervals(rates, "chen", 1 - size, options))[name][2]
            assert (lower <= 0) == (p_value >= size)


def test_cirs_coefficients_say_that_they_do_not_test_reversion(funding):
    table = xl.FitShortRate(funding, "cir", "ols", f"{THESIS_YEAR}; output=coefficients")
    _, _, _, z, p_value = by_name(table)["kappa * theta"]
    assert p_value == pytest.approx(2 * NormalDist().cdf(-z))
    assert "None is a test of mean reversion" in warnings_of(table)[-1]


@pytest.mark.parametrize("unit", ["", "per_period=true"])
def test_the_burn_in_moves_the_thirty_year_rate(funding, unit):
    warning = warnings_of(xl.FitShortRate(funding, "chen", None, f"{THESIS_YEAR}; {unit}"))[-1]
    assert re.search("`burn_in` at 5, 20, 40.*from 4.43% to 6.76%", warning)


@pytest.mark.parametrize("model", ["chen", "chen-affine"])
def test_the_range_over_windows_is_that_of_their_simulations(funding, model):
    def fit(window):
        options = f"from=2003-01-01; to=2006-08-11; bootstrap=0; window={window}"
        return xl.FitShortRate(funding, model, None, options)

    rates = [column(xl.MCShortRate(fit(w), 30, 2000), "average_rate")[0] for w in (30, 60, 120)]
    stated = re.search(r"`window` at 30, 60, 120.*from (.*)% to (.*)%", warnings_of(fit(60))[-1])
    assert [float(end) / 100 for end in stated.groups()] == pytest.approx(
        [min(rates), max(rates)], abs=3e-4
    )


def test_a_history_that_settles_the_long_rate_has_no_such_warning():
    rates = histories.cir(1, 3000, 1 / 52, kappa=20).tolist()
    block = xl.FitShortRate(rates, "chen", None, "periods_per_year=52; bootstrap=0")
    assert not any("burn_in at" in warning for warning in warnings_of(block))


def test_the_thesis_counts_365_daily_rates_as_a_year(funding):
    def five_years(more):
        fit = xl.FitShortRate(funding, "chen", None, f"{THESIS_YEAR}; {more}")
        return column(xl.MCShortRate(fit, "1825d"), "average_rate")[0]

    assert five_years("") == pytest.approx(0.0581, abs=5e-5)
    assert five_years("periods_per_year=365") == pytest.approx(0.0560, abs=1e-4)


def test_the_thesiss_main_sigma_is_of_neither_funding_rate(funding):
    """It prints 0.01658. docs/published-figures.md reports the difference."""
    block = as_dict(xl.FitShortRate(funding, "chen", None, THESIS_YEAR))
    assert (block["theta0"], block["sigma0"]) == pytest.approx((0.08040, 0.00965), abs=5e-6)
    months = pd.read_excel(
        shared_data("mexico/sie_valores_publicos_monthly.xlsx"), index_col=0, engine="openpyxl"
    )
    assert months.fondeo_gob["2005-08":"2006-08"].std(ddof=0) / 100 == pytest.approx(
        0.009, abs=5e-4
    )


# Alpha, beta, gamma, delta, eta and nu.
TWO_ROOTS = [
    (0.002, 0.08, 3, 0.3, 0.5, 1),
    (0.002, 0.03, 8, 0.4, 1.5, 1.5),
    (0.00115, 0.1325, 3.05, 0.0566, 0.158, 4),
    (0.004, 0.02, 2, 0.25, 1.2, 0.8),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    "per_year", [12, 52, pytest.param(252, marks=pytest.mark.slow)], ids="{} a year".format
)
def test_longstaff_schwartz_misses_by_what_its_warning_says(per_year):
    """On 40 exact histories of 30 years from each design. docs/estimation.md has the figures."""
    ratios, misses = [], []
    for design in TWO_ROOTS:
        random = np.random.default_rng(1)
        sizes, pulls, speeds = np.array(design)[[[0, 1], [2, 4], [3, 5]]]
        scale = -np.expm1(-speeds / per_year) / (4 * speeds)
        states = [np.tile(pulls / speeds, (40, 1))]
        for _ in range(30 * per_year):
            centre = states[-1] * np.exp(-speeds / per_year) / scale
            states.append(scale * random.noncentral_chisquare(4 * pulls, centre))
        found = []
        for factors in np.swapaxes(states, 0, 1):
            options = f"periods_per_year={per_year}; units=decimal"
            block = xl.FitShortRate((factors @ sizes).tolist(), "longstaff-schwartz", None, options)
            if isinstance(block, list):
                parts = zip(
                    sizes * factors[-1], speeds, sizes * pulls / speeds, sizes**0.5, strict=True
                )
                true_yield = sum(xl.CIRYield(*map(float, part), 5) for part in parts)
                miss = 1e4 * abs(xl.ModelYield(block, 5) - true_yield)
                found.append((as_dict(block)["alpha"] / sizes[0], miss))
                warning = " ".join(warnings_of(block))
        ratios.append(np.median(found, axis=0)[0])
        misses.append(np.quantile(found, [0.5, 0.9], axis=0)[:, 1])
    daily, other, usual, large = (
        list(map(int, pair)) for pair in re.findall(r"(\d+) to (\d+) (?:times|bp)", warning)
    )
    low, high = daily if per_year == 252 else other
    assert all(low <= round(ratio) <= high for ratio in ratios)
    for typical, one_in_ten in misses:
        assert usual[0] <= round(typical, -1) <= usual[1]
        assert large[0] <= round(one_in_ten, -1) <= large[1]
