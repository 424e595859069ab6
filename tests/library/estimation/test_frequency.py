import numpy as np
import pandas as pd
import pytest

from support.samples import histories
from xlrates import InputError
from xlrates.estimation import fit_short_rate
from xlrates.estimation.estimators.frequency import find_sampling


def sampling(dates, periods_per_year=None):
    dates = np.asarray(dates, "datetime64[D]")
    return find_sampling(len(dates), dates, periods_per_year)


@pytest.mark.parametrize(
    ("frequency", "expected"),
    [
        ("B", 252), ("D", 365), ("W-THU", 52), ("14D", 365 / 14), ("28D", 365 / 28), ("MS", 12),
        ("ME", 12), ("BME", 12), ("QE", 4), ("6MS", 2), ("YE", 1),
    ],
)  # fmt: skip
def test_regular_dates_give_their_frequency_and_no_warning(frequency, expected):
    found = sampling(pd.date_range("1950-01-02", periods=60, freq=frequency))
    assert found.periods_per_year == expected
    assert (found.steps == 1).all()
    assert not found.warnings


def test_holidays_are_one_step_and_a_longer_gap_is_its_length():
    dates = pd.bdate_range("2020-01-01", periods=300).delete([10, 50, 51, *range(100, 120)])
    found = sampling(dates)
    assert sorted(set(found.steps)) == [1, 21]
    assert "1 of 276" in found.warnings[0]
    assert "2020-06-17" in found.warnings[0]


def test_an_auction_moved_by_a_day_is_still_one_week():
    dates = np.datetime64("2020-01-02") + 7 * np.arange(60)
    dates[[10, 40]] -= 1
    assert (sampling(dates).steps == 1).all()


def test_the_option_sets_the_period_and_warns_when_the_dates_disagree():
    weekdays = pd.bdate_range("2020-01-01", periods=50)
    assert sampling(weekdays, 360).periods_per_year == 360
    assert not sampling(weekdays, 360).warnings
    assert "the dates give 252" in sampling(weekdays, 12).warnings[0]


@pytest.mark.parametrize("periods_per_year", [0, -1, 1 / 252, 1e308, float("nan")])
def test_an_impossible_frequency_is_refused(periods_per_year):
    with pytest.raises(InputError, match="periods_per_year"):
        find_sampling(50, None, periods_per_year)


@pytest.mark.parametrize("method", ["mle", "ols", "gmm"])
@pytest.mark.parametrize("kept", [0.7, 0.15])
def test_rows_missing_at_random_do_not_inflate_sigma(method, kept):
    full = histories.dated(histories.vasicek(1, 12_000, 1 / 252))
    keep = np.random.default_rng(2).random(12_000) < kept
    fit = fit_short_rate(histories.dated(full.rates[keep], full.dates[keep]), "vasicek", method)
    assert fit.parameters["sigma"] == pytest.approx(0.01, rel=0.07)
    assert "gaps" in fit.warnings[0]
