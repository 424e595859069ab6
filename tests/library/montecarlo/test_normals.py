"""Moro's inverse, and the moments, tails and independence of the draws."""

import mpmath
import numpy as np
import pytest
from scipy import special, stats

from xlrates import InputError
from xlrates.montecarlo import box_muller, moro_inverse, sobol, standard_normals
from xlrates.montecarlo.generator import WIDTH, Stream

ROWS = 8_000


@pytest.fixture(scope="module", params=["moro", "fast"])
def method(request):
    return request.param


@pytest.fixture(scope="module")
def draws(method):
    return Stream(1, 0, WIDTH, method).normals(ROWS, use_compiled=True)


def test_moros_error_is_as_published():
    tail = np.geomspace(1e-10, 0.5, 20_000)
    u = np.concatenate([tail, 1 - tail])
    assert np.abs(moro_inverse(u) - special.ndtri(u)).max() <= 3.1e-9


@pytest.mark.parametrize("u", [1e-11, 1e-50, 1e-300])
def test_the_inverse_holds_beyond_moros_range(u):
    assert float(mpmath.ncdf(float(moro_inverse(u)))) == pytest.approx(u, rel=1e-9, abs=0)


@pytest.mark.parametrize("u", [0, 1, -0.1, 95])
def test_what_is_no_probability_is_refused(u):
    with pytest.raises(InputError, match="probability"):
        moro_inverse(u)


def test_each_lane_is_numpys_sfc64():
    stream, peer = Stream(3, 4, 6), np.random.SFC64()
    peer.state = peer.state | {"state": {"state": stream.state[:, 2].copy()}}
    assert stream.words(100)[:, 2].tolist() == peer.random_raw(100).tolist()


@pytest.mark.slow
def test_the_compiled_draws_are_numpys(draws, method):
    plain = Stream(1, 0, WIDTH, method).normals(500, use_compiled=False)
    assert np.abs(plain - draws[:500]).max() < 1e-12


def test_single_precision_follows_box_and_muller_to_the_ends_of_its_range():
    ends = [0, 1, 2**31 - 1, -1, -(2**31)]
    random = np.random.default_rng(0).integers(-(2**31), 2**31, (2, 5_000))
    first, second = np.hstack([random, [np.repeat(ends, 5), np.tile(ends, 5)]]).astype(np.int32)
    found = np.array(box_muller.pair(box_muller.radius(first), first, second), float)
    squared = -2 * np.log(((first & 2**31 - 1) + 0.5) / 2**31)
    np.testing.assert_allclose((found**2).sum(axis=0), squared, rtol=1e-6, atol=5e-7)
    angles = np.arctan2(*np.abs(found[::-1]))[squared > 1e-6]
    np.testing.assert_allclose(angles, np.pi / 4 * (1 + second / 2**31)[squared > 1e-6], atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["moro", "box-muller", "sobol", "fast"])
def test_moments_and_tails(method):
    z = standard_normals(2**19, 4, seed=5, method=method).ravel()
    for power, mean, variance in [(1, 0, 1), (2, 1, 2), (3, 0, 15), (4, 3, 96), (6, 15, 10170)]:
        assert abs(np.mean(z**power) - mean) < 4 * np.sqrt(variance / z.size)
    for edge in (1, 2, 3, 4):
        expected = z.size * special.ndtr(-edge)
        for count in ((z > edge).sum(), (z < -edge).sum()):
            assert abs(count - expected) < 4 * np.sqrt(expected)
    assert stats.kstest(z[:200_000], "norm").pvalue > 0.001


@pytest.mark.slow
@pytest.mark.parametrize("power", [1, 2])
def test_lanes_steps_blocks_and_seeds_are_uncorrelated(draws, method, power):
    others = [Stream(*key, WIDTH, method).normals(ROWS, True) for key in [(1, 1), (2, 0)]]
    columns = np.hstack([draws, np.roll(draws, 1, axis=0), *others]) ** power
    scores = np.corrcoef(columns.T)[np.triu_indices(columns.shape[1], 1)] * np.sqrt(ROWS)
    assert np.abs(scores).max() < 6  # of two million
    assert scores.std() == pytest.approx(1, abs=0.005)


def test_sobol_points_are_balanced_and_never_infinite():
    z = standard_normals(2**14, 360, seed=158, method="sobol")
    assert np.isfinite(z).all()
    assert set((z > 0).sum(axis=0)) == {2**13}
    assert np.isfinite(standard_normals(2**15, 300, seed=158, method="sobol")).all()


def test_the_bridge_builds_independent_increments():
    lengths = np.random.default_rng(0).uniform(0.1, 2, 11)
    weights = sobol.bridge_weights(lengths)
    assert weights @ weights.T == pytest.approx(np.diag(lengths))
    assert weights.sum(axis=0)[1:] == pytest.approx(0)  # the first coordinate alone sets the end


def test_more_rows_leave_the_earlier_ones():
    assert (standard_normals(700, 3, seed=9)[:5] == standard_normals(5, 3, seed=9)).all()
