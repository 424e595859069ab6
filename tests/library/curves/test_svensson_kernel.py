"""The compiled Svensson search against its NumPy twin."""

import numpy as np
import pytest

from xlrates.curves import svensson_kernel, variable_projection


@pytest.mark.slow
def test_the_loss_and_its_derivatives_are_the_twins():
    random, times = np.random.default_rng(1), np.array([0, 0.003, 0.1, 0.5, 1, 2, 3, 5, 7, 10, 30])
    values = 0.04 + random.normal(0, 0.002, (times.size, 150)).cumsum(axis=0)
    scales = random.uniform(0.5, 1, values.shape) * (random.random(values.shape) > 0.1)
    log_taus = random.uniform([[-2], [1]], [[0.5], [2.5]], (2, 150))
    quotes = variable_projection.Quotes(times, values, scales)
    for found, twin in zip(
        *(m.expand(quotes, log_taus) for m in (svensson_kernel, variable_projection)), strict=True
    ):
        assert found == pytest.approx(twin, rel=1e-7, abs=1e-15)
