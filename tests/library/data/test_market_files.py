"""Every market file in ../shared reads with its row count and its first and last values."""

import csv
import io

import pytest

from support.commands import xlrates
from support.needs import shared_data
from xlrates import data

# Counted and read from the files' own lines: rows, then the first and last date and first value.
FILES = """
as-downloaded/bundesbank_svensson_B0.csv 10172 1997-08-01, 2025-06-06,0.97167
as-downloaded/eia_wti_month.xls 391 1986-01-15,22.93 2018-07-15,70.98
as-downloaded/fondeo_spliced_decimal_comma.txt 6125 1998-11-03,30.75 2023-02-28,11.05
as-downloaded/frb_h15_1962_2024.csv 16196 1962-01-02, 2024-01-30,5.53
as-downloaded/fred_DGS1MO_dots.csv 5070 2001-07-31,3.67 2021-01-04,0.09
macro/fred_CPIAUCSL.xlsx 950 1947-01-01,21.48 2026-02-01,327.46
macro/fred_DEXMXUS.csv 7790 1993-11-08,3.152 2023-09-15,17.068
macro/vix_daily.csv 9235 1990-01-02,17.24 2026-07-23,17.67
macro/wti_daily.csv 10226 1986-01-02,25.56 2026-08-18,86.48
mexico/bank_funding_daily.txt 5784 1998-11-03,30.75 2021-10-22,4.79
mexico/sie_cetes28_weekly.csv 2268 1982-09-02,53.32 2026-02-12,6.88
mexico/sie_inpc_monthly.csv 685 1969-01-01,0.011595 2026-01-01,143.588
mexico/sie_tiie_fondeo_daily.csv 4756 2006-01-02,8.27 2024-11-28,10.39
mexico/sie_valores_publicos_monthly.xlsx 460 1982-01-01, 2020-04-01,6.54
us/ACMTermPremium_monthly.csv 769 1961-06-30,2.89777047445003 2025-06-30,3.96355568223537
us/FBFitted.txt 372 1970-01-30,7.734 2000-12-29,5.773
us/gsw_params_1961_2018.xls 14178 1961-06-14,3.91760612 2018-04-20,3.66622494
us/treasury_par_1990_2024.csv 8757 1990-01-02, 2024-12-31,4.4
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "count", "first", "last"), [line.split() for line in FILES.strip().split("\n")]
)
def test_a_file_reads_whole(name, count, first, last):
    run = xlrates("read", shared_data(name))
    _, *rows = csv.reader(io.StringIO(run.out))
    assert (len(rows), ",".join(rows[0][:2]), ",".join(rows[-1][:2])) == (int(count), first, last)
    assert [row[0] for row in rows] == sorted({row[0] for row in rows})


def test_cetes_above_100_percent_are_percent():
    history = data.read_history(shared_data("mexico/sie_cetes28_weekly.csv"))
    assert history.units == "percent"
    assert 1.5 < history.rates.max() < 1.6


def test_bills_at_two_hundredths_of_a_percent_are_never_read_as_decimals():
    rows = data.read_grid(shared_data("as-downloaded/fred_DGS1MO_dots.csv"))
    with pytest.raises(ValueError, match="units=percent"):
        data.read_history([row for row in rows if row[0].startswith("2011")])


def test_a_header_in_months_is_never_read_as_years():
    with pytest.raises(ValueError, match="tenor_units=months"):
        data.read_curves(shared_data("us/FBFitted.txt"))


def test_the_feds_codes_name_their_tenors():
    curves = data.read_curves(shared_data("as-downloaded/frb_h15_1962_2024.csv"))
    assert curves.tenors * 12 == pytest.approx([1, 3, 6, 12, 24, 36, 60, 84, 120, 240, 360])
