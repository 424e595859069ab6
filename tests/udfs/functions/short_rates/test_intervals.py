"""ShortRateIntervals on seeded histories of known parameters, and against statsmodels."""

import math

import numpy as np
import pytest
from arch.unitroot import ADF

from support.samples import histories
from support.sheets import as_dict
from xlrates import XLRatesError, estimation
from xlrates.data import RateHistory
from xlrates_udfs import FitShortRate, ShortRateIntervals

MONTHLY = "periods_per_year=12; units=decimal"


def cells(rates):
    return [[rate] for rate in rates.tolist()]


def walk(seed, count=240):
    return 0.1 + np.cumsum(np.random.default_rng(seed).normal(0, 0.002, count))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "kappa", "sigma", "years"),
    [("vasicek", 0.1, 0.01, 10), ("vasicek", 0.5, 0.01, 20), ("cir", 0.1, 0.045, 10)],
)
def test_intervals_cover_at_their_rate(model, kappa, sigma, years):
    truth, covered = {"kappa": kappa, "theta": 0.05, "sigma": sigma}, []
    for seed in range(200):
        rates = getattr(histories, model)(seed, 12 * years, 1 / 12, **truth)
        found = estimation.short_rate_intervals(RateHistory(rates), model, periods_per_year=12)
        covered.append([found[name].lower <= at <= found[name].upper for name, at in truth.items()])
    assert np.mean(covered, axis=0).min() >= 0.92
    assert np.mean(covered, axis=0)[[0, 2]].max() < 0.995


@pytest.mark.parametrize("seed", range(5))
def test_kappas_p_value_is_dickey_and_fullers(seed):
    rates = histories.vasicek(seed, 600, 1 / 12, kappa=0.3)
    kappa = FitShortRate(cells(rates), "vasicek", None, MONTHLY)[2]
    classical = ADF(rates, lags=0).pvalue
    # Ours is never the smaller, as it also allows for uneven variances.
    assert 0.99 * classical <= kappa[4] <= 2 * classical + 0.01


def test_the_p_value_and_the_interval_agree_on_random_walks():
    rejected = 0
    for seed in range(150):
        history = RateHistory(walk(seed))
        found = estimation.short_rate_intervals(history, "vasicek", periods_per_year=12)
        try:
            p = estimation.fit_short_rate(history, "vasicek", periods_per_year=12).reversion_p_value
        except XLRatesError:
            p = 1.0
        assert (p < 0.05) == (found["kappa"].lower > 0) == math.isfinite(found["theta"].upper)
        rejected += p < 0.05
    assert 1 <= rejected <= 12


def test_a_level_that_the_data_do_not_bound_is_said_in_words():
    header, *rows = ShortRateIntervals(cells(walk(1)), "vasicek", None, MONTHLY)
    assert header == ["parameter", "estimate", "lower", "upper", "note"]
    found = {row[0]: row for row in rows}
    assert found["theta"][2:4] == ["unbounded", "unbounded"]
    assert found["kappa"][2] == 0
    assert "Mean reversion is not significant" in found["kappa"][4]


def test_a_higher_confidence_holds_a_lower_one():
    history = RateHistory(histories.cir(3, 360, 1 / 12, kappa=1.5))
    narrow, wide = (
        estimation.short_rate_intervals(history, "cir", level, periods_per_year=12)
        for level in (0.8, 0.99)
    )
    for name, inner in narrow.items():
        assert wide[name].lower < inner.lower < inner.estimate < inner.upper < wide[name].upper


@pytest.mark.slow
def test_chens_errors_are_of_the_size_of_the_estimates_spread():
    def fits(**options):
        for seed in range(40):
            rates = histories.cir(seed, 300, 1 / 252, kappa=0.5, sigma=0.05)
            yield estimation.fit_short_rate(
                histories.dated(rates), "chen", constrain=False, **options
            )

    def coverage(found):
        names = found[0].std_errors
        values = np.array([[fit.parameters[name] for name in names] for fit in found])
        errors = np.array([[fit.std_errors[name] for name in names] for fit in found])
        return np.mean(np.abs(values - np.median(values, axis=0)) <= 2 * errors)

    assert coverage(list(fits(bootstrap=0))) < 0.65 < 0.85 < coverage(list(fits()))


def test_chens_estimates_do_not_depend_on_the_resampling():
    rates = cells(histories.cir(1, 300, 1 / 12, kappa=0.5, sigma=0.05))
    plain, resampled = (
        as_dict(FitShortRate(rates, "chen", None, MONTHLY + more)) for more in ("; bootstrap=0", "")
    )
    assert [plain[name] for name in ("kappa", "nu")] == [
        resampled[name] for name in ("kappa", "nu")
    ]


def test_intervals_per_period_are_in_the_unit_of_their_estimates():
    history = RateHistory(histories.vasicek(1, 600, 1 / 12))
    annual, monthly = (
        estimation.short_rate_intervals(history, "vasicek", periods_per_year=12, per_period=choice)
        for choice in (False, True)
    )
    assert monthly["kappa"].lower == pytest.approx(annual["kappa"].lower / 12)
    assert monthly["kappa"].upper == pytest.approx(annual["kappa"].upper / 12)
