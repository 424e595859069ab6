"""Quantiles that drop most paths on the way are those of all the paths."""

import tracemalloc

import numpy as np
import pytest

from xlrates import montecarlo, shortrate
from xlrates.montecarlo import streaming_quantiles
from xlrates.montecarlo.plan import RATE, Plan

LEVELS = np.array([2e-5, 0.001, 0.05, 0.5, 0.52, 0.999])
VASICEK = shortrate.Vasicek(r0=0.05, kappa=0.3, theta=0.06, sigma=0.01)
CASES = {
    "mirrored": (VASICEK, {}),
    "an odd count": (VASICEK, {"variance_reduction": "none", "paths": 60_001}),
    "sobol": (VASICEK, {"normals": "sobol", "paths": 2**16}),
    "ties at zero": (
        shortrate.CIR(r0=0.001, kappa=0.1, theta=0.002, sigma=0.5),
        {"scheme": "euler"},
    ),
    "all equal": (shortrate.Vasicek(r0=0.05, kappa=0.3, theta=0.06, sigma=0.0), {}),
}


def both(model, options):
    settings = montecarlo.Settings(**{"paths": 60_000, "steps_per_year": 4} | options)
    paths = montecarlo.simulate_paths(model, 2, settings)
    if "scheme" not in options:
        settings = montecarlo.Settings(**{"paths": 60_000} | options)
    plan = Plan(model, paths.time[1:], settings)
    found = streaming_quantiles.streamed_quantiles(plan, np.array([RATE], np.int64), LEVELS, None)
    return found, np.quantile(paths.values[1:], LEVELS, axis=1).T


@pytest.mark.parametrize("worth_compiling", [0, 10**9], ids=["compiled", "numpy"])
@pytest.mark.parametrize("case", CASES)
def test_they_are_numpys_quantiles_of_every_path(case, worth_compiling, monkeypatch):
    monkeypatch.setattr("xlrates.montecarlo.plan._WORTH_COMPILING", worth_compiling)
    found, expected = both(*CASES[case])
    np.testing.assert_allclose(found, expected, rtol=1e-12, atol=1e-15)


def test_a_value_dropped_too_soon_is_noticed(monkeypatch):
    monkeypatch.setattr(streaming_quantiles, "_DEVIATIONS", 0.0)
    assert both(*CASES["an odd count"])[0] is None


def test_memory_grows_far_more_slowly_than_the_paths():
    def peak(paths):
        tracemalloc.start()
        montecarlo.simulate_quantiles(
            VASICEK, range(1, 21), settings=montecarlo.Settings(paths=paths)
        )
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(300_000)  # loads the compiled loops
    assert peak(3_000_000) < 3_000_000 * 8
