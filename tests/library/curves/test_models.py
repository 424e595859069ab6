import mpmath
import numpy as np
import pytest

from support.oracles.bonds import svensson
from xlrates import InputError, NoSolutionError, curves

CURVES = [
    curves.NelsonSiegel(0.06, -0.02, 0.01, 2),
    curves.Svensson(0.01, -0.015, -0.02, 0.5, 0.03, 9, rates="zero"),
    curves.NelsonSiegel(0.06, -0.02, 0.01, 2, rates="yield"),
    curves.ZeroCurve(np.array([10, 1, 5]), np.array([0.05, 0.03, 0.055])),
]


@pytest.mark.parametrize("years", [1e-14, 1e-6, 0.5, 30, 1e6])
def test_nelson_siegel_against_mpmath(years):
    def total(t):
        slope = -mpmath.expm1(-t / 2) / (t / 2)
        return t * (0.06 - 0.02 * slope + 0.03 * (slope - mpmath.exp(-t / 2)))

    with mpmath.workdps(50):
        expected = total(mpmath.mpf(years)) / years, mpmath.diff(total, mpmath.mpf(years))
    found = [f(0.06, -0.02, 0.03, 2, years) for f in (curves.ns_yield, curves.ns_forward)]
    assert found == pytest.approx(list(map(float, expected)), rel=1e-14)


def test_the_limit_at_zero():
    assert curves.ns_yield(5, -2, 3, 2, 0) == curves.ns_forward(5, -2, 3, 2, 0) == 3


def test_svensson():
    years = np.array([0.1, 3, 40])
    assert CURVES[1].rate(years) == pytest.approx(
        svensson(years, 0.01, -0.015, -0.02, 0.5, 0.03, 9)
    )


@pytest.mark.parametrize("curve", CURVES)
def test_the_forward_is_the_slope_of_the_log_discount(curve):
    years = np.array([0.2, 1.3, 7.7, 25.1])
    slope = np.log(curve.discount(years - 1e-5) / curve.discount(years + 1e-5)) / 2e-5
    assert curve.forward(years) == pytest.approx(slope, abs=1e-9)
    assert curve.discount(0) == 1


def test_a_zero_curve_is_linear_between_tenors_and_flat_outside():
    assert CURVES[3].rate([0, 3, 50]) == pytest.approx([0.03, 0.0425, 0.05])
    with pytest.raises(InputError, match="rows 1 and 3"):
        curves.ZeroCurve(np.array([1, 2, 1]), np.zeros(3))


@pytest.mark.parametrize("years", [0.5, 2, 30])
def test_a_curve_of_yields_discounts_its_par_bonds_to_par(years):
    discounts = CURVES[2].discount(np.arange(0.5, years + 0.1, 0.5))
    assert CURVES[2].rate(years) / 2 * discounts.sum() + discounts[-1] == pytest.approx(
        1, abs=1e-13
    )


def test_par_to_zero_reprices_each_par_bond():
    tenors = np.array([0.5, 1, 2, 5, 10, 30])
    pars = np.array([[5.3, 5, 4.5, 4.2, 4.3, 4.5], [-0.8, -0.7, -0.6, -0.3, 0, 0.4]]) / 100
    for par, zeros in zip(pars, curves.par_to_zero(tenors, pars), strict=True):
        for tenor, coupon in zip(tenors, par / 2, strict=True):
            times = np.arange(0.5, tenor + 0.1, 0.5)
            discounts = np.exp(-times * np.interp(times, tenors, zeros))
            assert coupon * discounts.sum() + discounts[-1] == pytest.approx(1, abs=1e-13)
    with pytest.raises(NoSolutionError, match="30-year"):
        curves.par_to_zero([10, 30], [0.01, 0.5])
