"""Bands and verdicts out of sample, on the Treasury's and on Diebold and Li's curves."""

from dataclasses import replace

import numpy as np
import pytest

from support.needs import shared_data
from xlrates import data
from xlrates.affine import FitSettings, compare_forecasts, diebold_mariano, fit_term_structure
from xlrates.affine.fit import fit_panel
from xlrates.affine.panel import make_panel

PAR = FitSettings(rates="par")


@pytest.fixture(scope="module")
def treasury():
    curves = data.read_curves(shared_data("us/treasury_par_1990_2024.csv"))
    kept = np.isin(curves.tenors, (0.25, 0.5, 1, 2, 3, 5, 7, 10))
    labels = tuple(np.array(curves.labels)[kept])
    return replace(
        curves,
        tenors=curves.tenors[kept],
        rates=curves.rates[:, kept],
        issuers=("",) * len(labels),
        labels=labels,
    )


def until(curves, date):
    known = curves.dates <= np.datetime64(date)
    return replace(curves, dates=curves.dates[known], rates=curves.rates[known])


def coverage(panel, spec, settings, first, **options):
    """At 1, 6 and 12 months, from every second month."""
    hits = []
    for origin in range(first, len(panel.dates) - 12, 2):
        fit = fit_panel(panel.rows(0, origin + 1), spec, None, settings)
        low, high = fit.forecast(12, **options).band(0.9)
        later = panel.yields[origin + 1 : origin + 13]
        hits.append(((low < later) & (later < high)).mean(axis=1))
    return np.mean(hits, axis=0)[[0, 5, 11]]


def test_bands_cover_the_treasurys_yields(treasury):
    panel = make_panel(treasury, PAR, "average")
    assert coverage(panel, "diebold-li", PAR, 119) == pytest.approx([0.9] * 3, abs=0.05)
    assert coverage(panel, "diebold-li", PAR, 119, start="model", bands="model")[2] < 0.75


def test_bands_cover_diebold_and_lis_yields():
    curves = data.read_curves(shared_data("us/FBFitted.txt"), tenor_units="months")
    panel = make_panel(curves, FitSettings(), "average")
    assert coverage(panel, "diebold-li", FitSettings(), 59) == pytest.approx([0.9] * 3, abs=0.05)


def test_a_random_walk_starts_from_the_last_days_curve(treasury):
    past = until(treasury, "2022-09-30")
    forecast = fit_term_structure(past, "random-walk").forecast(1).mean[0]
    assert forecast == pytest.approx(past.rates[-1], abs=1e-9)


def test_fitting_error_is_not_scored_as_forecast_error(treasury):
    def worst_ratio(**options):
        found = compare_forecasts(treasury, 1, ["diebold-li"], None, PAR, origins=60, **options)
        return max(score.ratio for score in found.scores)

    assert worst_ratio() < 1.08 < 1.12 < worst_ratio(start="model")


def test_cosine_weights_keep_the_size_of_the_test():
    random, rejected = np.random.default_rng(1), {"cosine": 0, "rectangular": 0}
    for _ in range(1000):
        errors = [np.convolve(random.normal(size=71), np.ones(12), "valid") for _ in range(2)]
        for weights in rejected:
            rejected[weights] += diebold_mariano(*errors, 12, weights=weights).p_value < 0.05
    assert 25 < rejected["cosine"] < 65 < 90 < rejected["rectangular"]


@pytest.mark.parametrize("year", [1993, 1995, 1997, 2001])
def test_acm_fits_early_samples(treasury, year):
    fit = fit_term_structure(until(treasury, f"{year}-12-31"), "acm", settings=PAR)
    assert fit.rmse.mean() < 10e-4
    assert np.abs(fit.term_premium(10).premium).max() < 0.06
