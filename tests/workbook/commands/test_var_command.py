"""`xlrates var`."""

import json

import pytest

from support.commands import xlrates
from support.needs import shared_data
from support.pdf import pdf_pages


def var(*flags):
    bonds, curves = map(shared_data, ("us/sample_book.csv", "us/treasury_par_1990_2024.csv"))
    return xlrates("var", "--bonds", bonds, "--curves", curves, "--window", 500, *flags)


def test_the_report_has_quantlibs_figures():
    report = json.loads(var("--json").out)
    historical = report["methods"]["historical"]
    found = report["value"], historical["var"], historical["es"]
    assert found == pytest.approx((16_444_317.54, 120_657.84, 132_613.78), abs=0.005)
    assert (report["units"], report["coupon_units"]) == ("percent", "decimal")
    assert list(report["methods"]) == ["historical", "parametric", "montecarlo", "filtered"]


def test_the_text_is_in_either_language():
    assert "120,657.84" in var("--method", "historical").out
    assert "Confianza" in var("--method", "historical", "--lang", "es").out


def test_a_refusal_is_one_line():
    run = var("--confidence", 0.01)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "headings"),
    [
        ("en", ("Data used", "Largest contributions", "Key rates", "Shocks", "Backtest")),
        ("es", ("Datos", "contribuciones", "Choques", "Advertencias")),
    ],
)
def test_the_pdf_has_two_or_three_pages_and_every_part(language, headings, tmp_path):
    run = var("--report", tmp_path / "r.pdf", "--basel", "USD", "--json", "--lang", language)
    assert json.loads(run.out)["value"]
    pages = pdf_pages(tmp_path / "r.pdf")
    assert len(pages) in (2, 3)
    for words in (*headings, "2024-12-31", "16,444,318", "120,658", "132,614", "sample_book.csv"):
        assert words.lower() in " ".join(pages).lower()


def test_the_pdf_has_every_warning_and_keeps_names_as_text(tmp_path):
    name = '<b>A & "B"</b><img src="x"/>'
    bonds = tmp_path / "b.csv"
    quoted = name.replace('"', '""')
    bonds.write_text(f'id,face,coupon,maturity,price\n"{quoted}",1000000,5%,2070-01-15,101\n')
    flags = "--bonds", bonds, "--curves", shared_data("us/treasury_par_1990_2024.csv")
    run = xlrates("var", *flags, "--window", 250, "--json", "--report", tmp_path / "r.pdf")
    assert run.status == 0, run.err
    text = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert name in text
    warnings = [each["finding"] for each in json.loads(run.out)["findings"]]
    assert warnings
    for warning in warnings:
        assert warning in text


def test_a_report_never_replaces_a_file_of_another_kind(tmp_path):
    (tmp_path / "data.csv").write_text("mine")
    assert var("--report", tmp_path / "data.csv").status == 2
    assert (tmp_path / "data.csv").read_text() == "mine"
