"""The same numbers however the work is run, in memory that does not grow with paths times steps."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple

import numpy as np
import pytest

from support.samples.models import MODELS, THESIS
from xlrates.kernels import threads
from xlrates.montecarlo import Settings, paths, plan, simulate_prices, simulate_quantiles

DAYS = np.arange(1, 366) / 365


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["exact", "euler"])
@pytest.mark.parametrize("name", MODELS)
def test_the_compiled_kernel_and_its_numpy_twin_agree(name, scheme, monkeypatch):
    results = []
    for worth_compiling in (0, 10**12):
        monkeypatch.setattr(plan, "_WORTH_COMPILING", worth_compiling)
        settings = Settings(paths=1_301, scheme=scheme, steps_per_year=20)
        results.append(np.array(astuple(simulate_prices(MODELS[name], [0.33, 1, 2], settings))))
    assert results[0] == pytest.approx(results[1], rel=1e-9, abs=1e-13)


@pytest.mark.parametrize("normals", ["moro", "sobol"])
def test_the_count_of_threads_changes_nothing(normals, monkeypatch):
    results = []
    for count in (1, 2, 7):
        monkeypatch.setattr(threads, "core_count", lambda count=count: count)
        settings = Settings(paths=12_000, normals=normals)
        results.append(np.array(astuple(simulate_prices(THESIS, DAYS, settings))).tobytes())
    assert len(set(results)) == 1


@pytest.mark.parametrize("model", [THESIS, MODELS["vasicek with jumps"], MODELS["hull-white"]])
@pytest.mark.slow
def test_a_dask_cluster_gives_the_numbers_of_threads(model, cluster):
    def run(executor):
        prices = simulate_prices(model, DAYS, Settings(paths=12_000), executor)
        quantiles = simulate_quantiles(model, [0.5, 1], executor=executor)
        return np.array(astuple(prices)).tobytes(), quantiles.tobytes()

    with ThreadPoolExecutor(3) as pool:
        assert run(cluster.get_executor()) == run(pool) == run(None)


@pytest.mark.parametrize("simulate", [simulate_prices, simulate_quantiles])
def test_memory_does_not_grow_with_paths_times_steps(simulate, monkeypatch):
    monkeypatch.setattr(paths, "_VALUES_AT_ONCE", 200_000)
    simulate(THESIS, DAYS, settings=Settings(paths=4_000))
    tracemalloc.start()
    simulate(THESIS, DAYS, settings=Settings(paths=40_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40_000 * len(DAYS) * 8 / 6
