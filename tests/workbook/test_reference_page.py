"""The function reference states each shared option once, and loses none."""

import re

import pytest

from xlrates_udfs import option_groups, reference
from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.book.draft import Draft
from xlrates_workbook.book.page import Page
from xlrates_workbook.book.sheets.guide import functions
from xlrates_workbook.reference_page import reference_page

SECTIONS = dict(re.findall(r"(?ms)^### (.+?)\n(.*?)(?=^##|\Z)", reference_page()))
BY_ANCHOR = {re.sub("[^a-z ]", "", title.lower()).replace(" ", "-"): title for title in SECTIONS}


def options_in(section):
    tables = re.findall(r"(?s)\| option \| meaning \|\n(.*?)\n(?:\n|\Z)", section)
    return [row for table in tables for row in re.findall(r"(?m)^\| `(\w+)` \| (.*) \|$", table)]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_reader_of_the_page_finds_each_option_once_and_no_other(name):
    listed = options_in(SECTIONS[name])
    for anchor, only in re.findall(r"\]\(#([a-z-]+)\)(?: \(only (.*?)\))?", SECTIONS[name]):
        shared = options_in(SECTIONS[BY_ANCHOR[anchor]])
        listed += [(key, text) for key, text in shared if not only or f"`{key}`" in only]
    expected = [(o.key, reference.option_help(o, "en")) for o in FUNCTIONS[name].options]
    assert sorted((key, text.replace(r"\|", "|")) for key, text in listed) == sorted(expected)


def test_no_option_is_repeated_under_many_functions():
    listed = [option for name in FUNCTIONS for option in options_in(SECTIONS[name])]
    assert {key for key, text in listed if listed.count((key, text)) > 6} == set()


def test_the_sheet_explains_every_option_in_spanish():
    page = Page(Draft("es"), functions.NAME)
    functions.lay_out(page)
    texts = set(page.sheet.cells.values())
    meanings = {reference.option_help(o, "es") for f in FUNCTIONS.values() for o in f.options}
    assert meanings <= texts
    assert not {str(group.title) for group in option_groups.SHARED} & texts


def test_every_function_has_its_place_in_the_order():
    assert sorted(reference.ORDER) == sorted(FUNCTIONS)
