"""Prices from a polynomial in the yield's change, against each payment discounted in mpmath."""

import mpmath
import numpy as np
import pytest

from xlrates.cashflows.flows import RegularFlows
from xlrates.cashflows.regular import cash_flows

TODAY = np.datetime64("2024-12-31")


def price(flows, bond, ytm):
    rate = mpmath.mpf(ytm) / flows.periods_per_year[bond]
    fraction, count = flows.fraction[bond], int(flows.count[bond])
    if flows.is_simple[bond]:
        return (flows.coupon[bond] + 100) / (1 + rate * fraction)
    coupons = mpmath.fsum(flows.coupon[bond] * (1 + rate) ** -k for k in range(count))
    return (coupons + 100 * (1 + rate) ** (1 - count)) * (1 + rate) ** -fraction


@pytest.mark.parametrize("reach", [1e-5, 0.003, 0.03, 0.2])
def test_the_polynomial_loses_no_digit(reach):
    random = np.random.default_rng(3)
    days = np.append([1, 40], random.integers(1, 18_000, 18))
    flows = cash_flows(TODAY, TODAY + days, random.uniform(0, 0.1, 20), 100, [1, 2, 4, 12] * 5, 0)
    ytm, changes = (
        random.uniform(-0.01, 0.15, 20),
        np.array([-1, -0.3, 0, 0.77, 1])[:, None] * reach,
    )
    falls = RegularFlows(flows).repricer(ytm, reach, 10_000)(changes * np.ones(20))
    assert not falls[2].any()
    with mpmath.workdps(30):
        for (row, bond), fall in np.ndenumerate(falls):
            before, after = (price(flows, bond, ytm[bond] + move) for move in (0, changes[row, 0]))
            assert abs(fall - (before - after)) < 1e-13 * max(before, after)
