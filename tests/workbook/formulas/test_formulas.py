"""The parser and the operators that the builder and LibreOffice share."""

import ast
import sys

import pytest

from support.calc import open_book
from xlrates_workbook.book.draft import Draft
from xlrates_workbook.book.evaluation import Evaluation
from xlrates_workbook.formulas.operators import Error
from xlrates_workbook.formulas.syntax import EXCEL, parse
from xlrates_workbook.hosts.calc import extension

# As Microsoft documents the order and the conversions of Excel's operators.
RESULTS = {
    "-2^2": 4.0,
    "2+3*4^2/8": 8.0,
    "50%*3": 1.5,
    "1+2&3": "33",
    '"3"+1': 4.0,
    '"a,""b;"&1.5': 'a,"b;1.5',
    '"A"="a"': True,
    '9<"1"': True,
    '0=""': False,
    "1/0": Error("#DIV/0!"),
    '"a"*2': Error("#VALUE!"),
    "(1/0)&1": Error("#DIV/0!"),
}


def shape(node):
    return node.kind, node.text, [shape(child) for child in node.children]


def test_both_syntaxes_give_one_tree():
    tree = parse('F(1,,"a,b;c",{1,2;3,4})', EXCEL)
    assert shape(tree) == shape(parse('F(1;;"a,b;c";{1;2|3;4})'))
    assert [child.constant for child in tree.children] == [1.0, None, "a,b;c", None]
    assert [len(row.children) for row in tree.children[3].children] == [2, 2]
    assert parse("F(1;2)", EXCEL).kind == parse("F(1,2)").kind == "error"


@pytest.mark.parametrize("formula", RESULTS)
def test_the_builder_calculates_as_a_spreadsheet_does(formula):
    assert Evaluation(Draft("en")).of(formula) == RESULTS[formula]


def test_libreoffice_agrees():
    with open_book() as book:
        book.evaluate("book.IgnoreCase = True")  # as for any Excel file
        for formula, expected in RESULTS.items():
            book.enter("A1", f"={formula}")
            assert book.value("A1") == getattr(expected, "code", expected), formula


def test_the_extension_needs_only_python_3_8_and_uno():
    known = {*sys.stdlib_module_names, "com", "uno", "unohelper", "xlrates_office"}
    code = {name: text for name, text in extension.parts("en").items() if name.endswith(".py")}
    assert "pythonpath/xlrates_office/formulas/syntax.py" in code
    for name, text in code.items():
        nodes = list(ast.walk(ast.parse(text, feature_version=(3, 8))))
        modules = [n.module for n in nodes if isinstance(n, ast.ImportFrom) and not n.level]
        modules += [a.name for n in nodes if isinstance(n, ast.Import) for a in n.names]
        assert {module.partition(".")[0] for module in modules} <= known, name
