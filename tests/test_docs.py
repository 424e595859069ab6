import doctest
import re

import pytest

from support.needs import ROOT
from xlrates import limits
from xlrates_workbook.reference_page import reference_page

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_reference_page_is_current():
    page = (ROOT / "docs" / "functions.md").read_text(encoding="utf-8")
    assert page == reference_page(), (
        "run: python -m xlrates_workbook.reference_page docs/functions.md"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
    assert page == PAGES[0] or f"docs/{page.name}" in PAGES[0].read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [p for p in PAGES if ">>>" in p.read_text(encoding="utf-8")])
def test_python_examples_print_what_the_page_shows(page):
    text = page.read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples).failed == 0


def test_the_limits_are_stated():
    page = (ROOT / "docs" / "formulas.md").read_text(encoding="utf-8")
    files = [*(ROOT / "xlrates").rglob("*.py"), *(ROOT / "udfs").rglob("*.py")]
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    ours = [int(most) for most in re.findall(r"\bLimit\(\s*([\d_]+),", source)]
    of_a_sheet = (limits.OUTPUT_ROWS.most, limits.OUTPUT_COLUMNS.most)
    stated = re.findall(r"\| ([\d,]+) \|", page)
    assert sorted(stated) == sorted(f"{it:,}" for it in ours if it not in of_a_sheet)
