"""Large books under a cap on memory: those within the limits run, and the others are refused."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import resource
resource.setrlimit(resource.RLIMIT_AS, ({cap}, {cap}))
import xlrates_udfs as xl
from support.samples.large_books import *
from support.releases.books import curves_for
curves = curves_for("bank")
for formula in {formulas}:
    print(str(eval(formula))[:200])
"""
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")


def results(gigabytes, *formulas):
    program = PROGRAM.format(cap=int(gigabytes * 2**30), formulas=formulas)
    # Each thread reserves addresses, which the cap counts as memory.
    variables = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", program]
    return subprocess.check_output(
        command, env=os.environ | variables, text=True, timeout=300
    ).splitlines()


@pytest.mark.slow
def test_mortgages_run_and_larger_requests_are_refused_in_little_memory():
    report, *refusals = results(
        1.5,
        "xl.IRRBBReport(mortgages(30_000), curves, 'USD')",
        "xl.PortfolioVaR(mortgages(77_000), curves, 0.95)",
        "xl.PortfolioVaR(floaters(20_000), curves, 0.95)",
        "xl.PortfolioVaR(together(mortgages(45_000), floaters(10_000)), curves, 0.95)",
        "xl.PortfolioVaR(caps(10_000), curves, 0.95)",
        "xl.PortfolioVaR(callables(3_000), curves, 0.95, options='model=g2; a=0.05; b=0.5; '"
        "'sigma=0.01; eta=0.008; rho=-0.6')",
        "xl.RiskByGroup(bullets(600), curves, 'id', 0.95, 'montecarlo', options='paths=100000')",
    )
    assert report.startswith("[['scenario', 'delta_eve'")
    units = ("coupon payments", *["counting as four"] * 3, "callable bonds", "scenarios")
    for refusal, unit in zip(refusals, units, strict=True):
        assert f"{unit}, and the limit is" in refusal


@pytest.mark.slow
@pytest.mark.parametrize(
    "book", ["mortgages(76_000)", "together(mortgages(38_000), floaters(9_400))"]
)
def test_the_most_payments_are_valued_in_four_gigabytes(book):
    [var] = results(4, f"xl.PortfolioVaR({book}, curves, 0.95)")
    assert float(var) > 0
