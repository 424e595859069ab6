"""The daily run and the projections under a cap on memory: they run, or are refused at once."""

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
from xlrates_udfs.samples.models import VASICEK
curves, model = curves_for("bank"), VASICEK.rows()
start, today = curves[-2][0], curves[-1][0]

def shifts(count):
    return [["scenario", "factor", "shift"], *([f"S{{n}}", "rates", n / 1e6] for n in range(count))]

def interest_free(count):
    header, *rows = mortgages(count)
    return [header, *([*row[:2], 0.0, *row[3:]] for row in rows)]

def limits(count):
    return [["group", "limit"], *([f"B{{n}}", 1e6] for n in range(count))]

for formula in {formulas}:
    print(str(eval(formula))[:200])
"""
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's"),
]


def results(gigabytes, formulas):
    program = PROGRAM.format(cap=int(gigabytes * 2**30), formulas=list(formulas))
    # Each thread reserves addresses, which the cap counts as memory.
    variables = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", program]
    printed = subprocess.check_output(command, env=os.environ | variables, text=True, timeout=300)
    return printed.splitlines()


def test_requests_past_a_limit_are_refused_in_little_memory():
    units = {
        "xl.RiskByGroup(bullets(21_000), curves, 'id', 0.95, 'parametric')": "groups times bonds",
        "xl.PortfolioStress(bullets(3), curves, shifts(10_001))": "scenarios",
        "xl.PortfolioStress(bullets(1_000), curves, shifts(600), 'by=id')": "result cells",
        "xl.PnLExplain(mortgages(39_000), bullets(3), curves, start, today)": "counted as five",
        "xl.VaRChange(bullets(3), mortgages(39_000), curves, start, today)": "counted as five",
        "xl.HedgeRatios(bullets(3), bullets(501), curves)": "hedges",
        "xl.ModelVaR(bullets(3), model, today, 1, 0.99, 1_000_001)": "scenarios",
        "xl.ModelVaR(bullets(3), model, today, 30, 0.99, 30_000, 1, 'ageing=true')": "months",
        "xl.EarningsAtRisk(bullets(3), model, today, 60, 0.99, 170_000)": "months",
    }
    for refusal, unit in zip(results(1.5, units), units.values(), strict=True):
        assert f"{unit}, and the limit is" in refusal


def test_large_requests_run_in_little_memory():
    headers = {
        "xl.IncomeProjection(interest_free(2_000), curves, 60)": "month",
        "xl.RiskByGroup(bullets(5_000), curves, 'id', 0.95, None, 1, limits(5_000))": "group",
        "xl.HedgeRatios(bullets(3), bullets(500), curves)": "id",
        "xl.PortfolioStress(bullets(3), curves, shifts(10_000))": "scenario",
        "xl.EarningsAtRisk(bullets(3), model, today, 10, 0.99, 1_000_000)": "expected",
    }
    for result, header in zip(results(1.5, headers), headers.values(), strict=True):
        assert result.startswith(f"[['{header}'")
