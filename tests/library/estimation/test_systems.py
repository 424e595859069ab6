"""The system estimators on Klein's model I, against the published figures and linearmodels."""

import numpy as np
import pandas as pd
import pytest
from linearmodels.system import IV3SLS, SUR, IVSystemGMM

from support.needs import shared_data
from xlrates.estimation.estimators import equation_systems
from xlrates.estimation.estimators.equation_systems import (
    Equation,
    System,
    fit_system,
    fit_system_moments,
)

EQUATIONS = {
    "consump": ["one", "corpProf", "corpProfLag", "wages"],
    "invest": ["one", "corpProf", "corpProfLag", "capitalLag"],
    "privWage": ["one", "gnp", "gnpLag", "trend"],
}
INSTRUMENTS = ["one", "govExp", "taxes", "govWage", "trend", "capitalLag", "corpProfLag", "gnpLag"]


@pytest.fixture(scope="module")
def klein():
    return pd.read_csv(shared_data("published/klein.txt"), sep=" ").dropna().assign(one=1.0)


def system_of(frame):
    return System([Equation(frame[y].values, frame[x].values) for y, x in EQUATIONS.items()])


def peer_equations(frame):
    return {
        y: {
            "dependent": frame[y],
            "exog": frame[[name for name in x if name in INSTRUMENTS]],
            "endog": frame[[name for name in x if name not in INSTRUMENTS]],
            "instruments": frame[[name for name in INSTRUMENTS if name not in x]],
        }
        for y, x in EQUATIONS.items()
    }


def in_our_order(series):
    return series[[f"{y}_{name}" for y, x in EQUATIONS.items() for name in x]].values


def test_3sls_gives_kleins_published_consumption_equation(klein):
    estimate, _ = fit_system(system_of(klein), klein[INSTRUMENTS].values, iterate=False)
    assert estimate.values[:4] == pytest.approx([16.44079, 0.12489, 0.16314, 0.79008], abs=5e-6)


@pytest.mark.parametrize("iterate", [False, True])
def test_3sls_agrees_with_linearmodels(klein, iterate):
    ours, converged = fit_system(system_of(klein), klein[INSTRUMENTS].values, iterate)
    peer = IV3SLS(peer_equations(klein)).fit(
        iterate=iterate, iter_limit=1000, tol=1e-12, cov_type="unadjusted"
    )
    assert converged
    assert ours.values == pytest.approx(in_our_order(peer.params), rel=1e-6)
    assert ours.std_errors == pytest.approx(in_our_order(peer.std_errors), rel=1e-6)


def test_fiml_agrees_with_linearmodels_iterated_sur(klein):
    ours, _ = fit_system(system_of(klein), None)
    peer = SUR({y: (klein[y], klein[x]) for y, x in EQUATIONS.items()}).fit(
        iterate=True, iter_limit=1000, tol=1e-12, cov_type="unadjusted"
    )
    assert ours.values == pytest.approx(in_our_order(peer.params), rel=1e-5)
    assert ours.std_errors == pytest.approx(in_our_order(peer.std_errors), rel=1e-5)


def test_gmm_agrees_with_linearmodels():
    # Klein's 21 years are fewer than the system's 24 moment conditions.
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.standard_normal((300, 8)), columns=INSTRUMENTS).assign(one=1.0)
    for name in ("corpProf", "wages", "gnp", *EQUATIONS):
        frame[name] = frame.values @ rng.random(frame.shape[1]) / 2 + rng.standard_normal(300)
    ours = fit_system_moments(system_of(frame), frame[INSTRUMENTS].values, lags=3)
    peer = IVSystemGMM(peer_equations(frame), weight_type="kernel", bandwidth=3).fit()
    assert ours.values == pytest.approx(in_our_order(peer.params), rel=1e-8)
    assert ours.j_test.statistic == pytest.approx(peer.j_stat.stat, rel=1e-8)
    assert ours.j_test.p_value == pytest.approx(peer.j_stat.pval, abs=1e-10)


def test_iterations_that_do_not_settle_give_the_first_pass_and_say_so(klein, monkeypatch):
    first_pass, _ = fit_system(system_of(klein), klein[INSTRUMENTS].values, iterate=False)
    monkeypatch.setattr(equation_systems, "_MOST_ROUNDS", 2)
    estimate, converged = fit_system(system_of(klein), klein[INSTRUMENTS].values)
    assert not converged
    assert (estimate.values == first_pass.values).all()
