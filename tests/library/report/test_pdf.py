"""The PDF report, written from Python."""

import hashlib
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from support.entry_points import crashes
from support.pdf import pdf_pages
from xlrates import InputError, report, risk
from xlrates.report import content

DAYS = pd.bdate_range(end="2024-12-31", periods=121)
STEPS = np.random.default_rng(1).normal(0, 0.04, (DAYS.size, 2)).cumsum(axis=1)
CURVES = pd.DataFrame(4 + STEPS.cumsum(axis=0), DAYS, ["2Y", "10Y"])
BONDS = pd.DataFrame(
    {"id": ["Bono 33"], "face": [1e6], "coupon": [5.0], "maturity": ["2033-12-31"]}
)


def write(path, **keywords):
    return report.write_pdf(path, BONDS, CURVES, methods="filtered", **keywords)


def test_two_frames_give_a_report_with_the_librarys_figures(tmp_path):
    figures = write(tmp_path / "r.pdf", currency_code="USD", units="percent", window=100)
    var = risk.value_at_risk(BONDS, CURVES, method="filtered", window=100).var
    assert figures.methods["filtered"].var == var
    text = " ".join(pdf_pages(tmp_path / "r.pdf"))
    digest = hashlib.sha256(BONDS.to_csv().encode()).hexdigest()
    for words in (f"{var:,.0f}", "Bono 33", "Basel, USD", "Kupiec", "window=100", digest):
        assert words in text


@pytest.mark.parametrize(("mapping", "dates"), [("maturity", 300), ("duration", 250)])
def test_a_book_that_is_quick_to_test_gets_a_longer_backtest(mapping, dates, tmp_path, monkeypatch):
    monkeypatch.setattr(content, "MOST_REPRICINGS", 750)
    days = pd.bdate_range(end="2024-12-31", periods=400)
    curves = pd.DataFrame({"10Y": 0.04 + np.sin(np.arange(400) ** 1.5) / 2000}, days)
    keywords = {"methods": "historical", "backtest_window": 50, "mapping": mapping}
    report.write_pdf(tmp_path / "r.pdf", BONDS, curves, **keywords)
    assert f"On {dates} dates" in " ".join(pdf_pages(tmp_path / "r.pdf"))


def test_a_replaced_file_is_kept(tmp_path):
    (path := tmp_path / "r.pdf").write_text("mine")
    write(str(path))
    assert "Backtest" in " ".join(pdf_pages(path))
    assert (tmp_path / "r.pdf.bak").read_text() == "mine"


def test_the_library_alone_has_the_reports_spanish(tmp_path):
    """In a process of its own, since the worksheet functions add translations when imported."""
    BONDS.to_csv(tmp_path / "b.csv", index=False)
    CURVES.to_csv(tmp_path / "c.csv", index_label="date")
    call = "xlrates.report.write_pdf(*sys.argv[1:], methods='historical', language='es')"
    files = [tmp_path / name for name in ("r.pdf", "b.csv", "c.csv")]
    subprocess.run([sys.executable, "-c", f"import sys, xlrates; {call}", *files], check=True)
    assert "Advertencias y notas" in " ".join(pdf_pages(files[0]))


def test_a_refusal_leaves_the_folder_as_it_was(tmp_path):
    (path := tmp_path / "r.pdf").write_text("mine")
    with pytest.raises(InputError, match="confidence"):
        write(path, confidence=0.1)
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write(path)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("r.pdf", "mine")]


@pytest.mark.slow
def test_a_wrong_argument_is_refused(tmp_path):
    assert crashes(report.write_pdf, tmp_path / "r.pdf", BONDS, CURVES, methods="historical") == []
