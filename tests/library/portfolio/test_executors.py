"""Where the scenarios run changes no number."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from support.samples.holdings import mixed_book
from support.samples.markets import daily_cells
from xlrates import risk
from xlrates.kernels import threads
from xlrates.portfolio.pricers import blocks


class Counting(ThreadPoolExecutor):
    tasks = 0

    def submit(self, *arguments):
        self.tasks += 1
        return super().submit(*arguments)


@pytest.mark.slow
def test_one_core_threads_and_a_dask_cluster_give_the_same_losses(cluster, monkeypatch):
    steps = np.random.default_rng(1).normal(0, 0.0002, (801, 4)).cumsum(axis=1)
    curves = daily_cells(["3M", "2Y", "10Y", "30Y"], 0.045 + steps.cumsum(axis=0) / 2)

    def run(executor):
        found = []
        for options in ({"rates": "yield"}, {"rates": "par", "model": "hull-white"}):
            settings = risk.Settings(strict=False, **options)
            portfolio = risk.Portfolio(mixed_book(10), curves, settings, executor)
            found += risk.scenario_losses(portfolio, by="id").groups.values()
        return np.array(found)

    monkeypatch.setattr(blocks, "_MOST_BLOCKS", 1)
    whole = run(None)
    monkeypatch.setattr(blocks, "_MOST_BLOCKS", 3)
    monkeypatch.setattr(blocks, "_PRICES_A_BLOCK", 1)
    on_every_core = run(None)
    np.testing.assert_allclose(on_every_core, whole, atol=1e-9 * np.abs(whole).max())
    with Counting(3) as pool:
        assert np.array_equal(run(pool), on_every_core)
    assert pool.tasks >= 12
    assert np.array_equal(run(cluster.get_executor()), on_every_core)
    monkeypatch.setattr(threads, "core_count", lambda: 1)
    assert np.array_equal(run(None), on_every_core)
