"""The report that the workbook's button asks for."""

from support.pdf import pdf_pages
from support.releases.books import BOOKS, curves_for
from xlrates_udfs.hosts import dispatch


def press(path):
    book = BOOKS["bullets"], curves_for("bullets"), "book.csv", "Treasury."
    choices = 0.95, "Filtered", 1.0, 5e6, [[0.0125]], "USD", "historical", 60.0, "paths=200"
    return dispatch.call("write report", [str(path), *book, *choices], "en", 1900)


def test_the_report_has_the_sheets_choices(tmp_path):
    assert press(tmp_path / "r.pdf") == f"Wrote {tmp_path / 'r.pdf'}."
    text = " ".join(pdf_pages(tmp_path / "r.pdf"))
    for words in ("Confidence 95%", "Method: Filtered", "VaR / capital", "+1.25%", "Basel, USD"):
        assert words in text
    for words in ("book.csv. Bonds valued", "Treasury. Dates", "Historical, on windows of 60"):
        assert words in text


def test_a_name_that_is_no_pdf_is_refused(tmp_path):
    assert "must end in .pdf" in press(tmp_path / "book.csv")
    assert not list(tmp_path.iterdir())
