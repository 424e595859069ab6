"""The root finder against scipy's, and what it does when there is no root."""

import numpy as np
import pytest
from scipy.optimize import brentq

from xlrates import NoSolutionError, roots

TARGETS = np.random.default_rng(1).uniform(0.01, 30, 50)
EXPECTED = [brentq(lambda x, y=y: x * np.exp(x) - y, 0, 5, xtol=1e-15) for y in TARGETS]


def lambert(x):
    miss = TARGETS - x * np.exp(x)
    return miss, miss / ((1 + x) * np.exp(x))


def square(targets):
    return lambda x: (x * x - targets, (targets - x * x) / (2 * x))


def test_newton_and_bisection_agree_with_brent():
    assert roots.newton(lambert, np.zeros(50), 1e-10) == pytest.approx(EXPECTED, abs=1e-13)
    found = roots.bisect(lambda x: lambert(x)[0] > 0, np.zeros(50), 5.0, 1e-12)
    assert found == pytest.approx(EXPECTED, abs=1e-12)


def test_a_bracket_saves_steps_that_would_diverge():
    def equation(x):
        return -np.arctan(x - 1), -np.arctan(x - 1) * (1 + (x - 1) ** 2)

    with pytest.raises(NoSolutionError):
        roots.newton(equation, [5.0], 1e-12)
    assert roots.newton(equation, [5.0], 1e-12, bracket=(-9, 9)) == pytest.approx(1, abs=1e-12)


def test_an_unconverged_value_is_never_returned():
    targets = np.array([4.0, -1.0])
    with pytest.raises(NoSolutionError, match="did not converge"):
        roots.newton(square(targets), [3.0, 3.0], 1e-12)
    found = roots.newton(square(targets), [3.0, 3.0], 1e-12, or_nan=True)
    np.testing.assert_array_equal(found, [2.0, np.nan])
    assert np.isnan(roots.newton(square(4.0), 300.0, 1e-12, most_steps=3, or_nan=True))
