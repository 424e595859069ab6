"""`--bad-rows` in the commands that build the workbook and that print a file."""

import re

import pytest

from support.commands import xlrates

BONDS = """id,face,coupon,maturity,market_value,duration
sound,1000000,5%,2030-01-15,,
odd,2000000,4%,soon,1900000,6.5
"""


@pytest.fixture
def files(tmp_path):
    days = [f"2024-{month:02}-{day:02}" for month in range(1, 7) for day in range(1, 29)]
    rows = [f"{day},{4 + n * 37 % 11 / 50},{5 + n * 17 % 13 / 50}" for n, day in enumerate(days)]
    (tmp_path / "curves.csv").write_text("\n".join(["date,1Y,10Y", *rows]))
    (tmp_path / "bonds.csv").write_text(BONDS)
    return tmp_path


def var_of(folder, bonds, choice):
    flags = "--curves", folder / "curves.csv", "--bad-rows", choice, "--method", "historical"
    run = xlrates("var", "--bonds", folder / bonds, *flags, "--json")
    return float(re.search(r'"var": ([\d.]+)', run.out)[1])


@pytest.mark.slow
def test_the_workbook_counts_a_proxy_as_the_var_command_does(files):
    flags = "--bonds", files / "bonds.csv", "--curves", files / "curves.csv", "--sheets", "risk"
    run = xlrates("workbook", *flags, "--out", files / "a.xlsm", "--bad-rows", "proxy")
    printed = re.search(r"PortfolioVaR +([\d,.]+)", run.out)[1]
    assert printed == f"{var_of(files, 'bonds.csv', 'proxy'):,.2f}"
    assert var_of(files, "bonds.csv", "proxy") > 2 * var_of(files, "bonds.csv", "skip")
    assert xlrates("workbook", *flags, "--out", files / "b.xlsm").status == 2


def test_read_keeps_what_a_proxy_needs(files):
    run = xlrates("read", files / "bonds.csv", "--bad-rows", "proxy")
    assert (run.status, "soon" in run.err) == (0, True)
    (files / "clean.csv").write_text(run.out)
    assert var_of(files, "clean.csv", "proxy") == pytest.approx(var_of(files, "bonds.csv", "proxy"))
