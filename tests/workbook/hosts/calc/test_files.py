"""Opening Excel's files in LibreOffice, and saving files that Excel can read."""

import io
import math

import openpyxl
import pytest

from support.books import PRICE, PRICE_FORMULA, STALE, link_to_addin, parts_of, write_book
from support.calc import FILTERS, open_book
from xlrates_workbook.hosts.excel.vba_project import workbook_project

MODEL = [["model", "vasicek"], ["r0", 0.05], ["kappa", 1e-7], ["theta", 0.03], ["sigma", 0.01]]


@pytest.mark.parametrize("prefix", ["", "[1]!", "'C:\\Add Ins\\xlrates.xlam'!", "_xludf."])
def test_formulas_from_excel_calculate(tmp_path, prefix):
    call = prefix + PRICE_FORMULA
    cells = {"A1": f"={call}", "A2:A3": f"{{={call}}}", "A4": "=price", "A5": f'="{call}"'}
    path = write_book(tmp_path / "b.xlsx", cells, names={"price": f"={call}"})
    link_to_addin(path)
    with open_book(path, read_only=True) as book:
        assert book.values("A1:A4") == [[pytest.approx(PRICE, rel=1e-12)]] * 4
        assert not book.evaluate("result = book.isModified()")
        book.recalculate()
        assert book.value("A5") == call


def test_a_workbook_that_calculates_by_hand_shows_no_zeros(tmp_path):
    cells = {"A1": f"={PRICE_FORMULA}"}
    path = write_book(tmp_path / "b.xlsx", cells, extra=lambda b, _: b.set_calc_mode("manual"))
    with open_book(path) as book:
        assert book.value("A1") == pytest.approx(PRICE)
        assert not book.evaluate("result = book.isAutomaticCalculationEnabled()")


def test_a_document_without_our_functions_is_not_watched(tmp_path):
    with open_book(write_book(tmp_path / "b.xlsx", {"A1": "=1+1"})) as book:
        book.save(tmp_path / "c.xlsx")
        code = "from xlrates_office.calls import documents; result = documents.known(book) is None"
        assert book.evaluate(code)


def test_a_reference_to_a_spill(tmp_path):
    cells = {"A1:A2": "=VasicekPrice(0.05,0.1,0.05,0,{1;2})", "B1": "=SUM(_xlfn.ANCHORARRAY(A1))"}
    with open_book(write_book(tmp_path / "b.xlsx", cells)) as book:
        assert book.value("B1") == pytest.approx(math.exp(-0.05) + math.exp(-0.1))


def test_references_to_tables_are_followed_and_survive_saving(tmp_path):
    def add_table(_, sheet):
        columns = [{"header": "sigma"}, {"header": "T"}]
        sheet.add_table("A1:B3", {"name": "In", "columns": columns, "data": [[0, 1], [None, 2]]})

    call = "=VasicekPrice(0.05,0.1,0.05,In[[#This Row],[sigma]],In[[#This Row],[T]])"
    cells = {"C2": call, "C3": call, "D1": f"=ROWS(In[#All])+0*{PRICE_FORMULA}"}
    expected = [["", 3], [pytest.approx(math.exp(-0.05)), ""], ["#VALUE!", ""]]
    with open_book(write_book(tmp_path / "b.xlsx", cells, extra=add_table)) as book:
        assert book.values("C1:D3") == expected
        book.save(tmp_path / "c.xlsx")
        assert "In[" in book.formula("C2")
    with open_book(tmp_path / "c.xlsx") as book:
        assert book.values("C1:D3") == expected


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_saving_again_and_again_keeps_the_formulas_plain(tmp_path, suffix):
    cells = {
        "A1": [*MODEL, ["=NA()", "=NA()"]],
        "D1": f'={PRICE_FORMULA}+LEN("org.xlrates.x")',
        "D2": "=XLRatesHelp(F1)",
        "D3:D4": "{=VasicekPrice(0.05,0.1,0.05,0,B5:B6)}",
        "D5": "=price",
    }
    path = write_book(tmp_path / "0.xlsx", cells, names={"price": "=ModelPrice(S!$A$1:$B$5,10)"})
    expected = [PRICE + 13, "function", math.exp(-0.0005), "#VALUE!", PRICE]
    for name in ("1" + suffix, "2" + suffix, "3.xlsx"):
        with open_book(path) as book:
            book.recalculate()
            book.save(path := tmp_path / name)
            assert [row[0] for row in book.values("D1:D5")] == pytest.approx(expected)
    saved = openpyxl.load_workbook(path)
    assert saved["S"]["D1"].value.startswith("=VasicekPrice(0.05,")
    assert saved["S"]["D2"].value == "=XLRatesHelp((F1))"
    assert saved["S"]["D3"].value.text == "=VasicekPrice(0.05,0.1,0.05,0,(B5:B6))"
    assert saved.defined_names["price"].value == "ModelPrice(S!$A$1:$B$5,10)"
    assert b"ORG.XLRATES" not in b"".join(parts_of(path).values())
    values = openpyxl.load_workbook(path, data_only=True)["S"]
    assert [values[f"D{row}"].value for row in range(1, 6)] == pytest.approx(expected)


def test_a_typed_formula_is_saved_under_its_plain_name(tmp_path):
    path = tmp_path / "b.xlsx"
    with open_book() as book:
        book.enter("A1", "=" + PRICE_FORMULA.replace(",", ";").lower())
        book.evaluate(
            "from xlrates_office.recalc.batch import properties\n"
            f"book.storeAsURL({path.as_uri()!r}, properties(FilterName={FILTERS['.xlsx']!r}))"
        )
        assert not book.evaluate("result = book.isModified()")
        book.enter("A2", "=XLRatesHelp(B1)")
        book.evaluate("book.store()")
        assert not book.evaluate("result = book.isModified()")
    formulas = [cell.value for cell in openpyxl.load_workbook(path).active["A"]]
    assert [formula.partition("(")[0] for formula in formulas] == ["=VasicekPrice", "=XLRatesHelp"]


MACROS = """
Public Function Priced()
    Priced = ModelPrice(Range("A1:B5"), 10)
End Function
Public Function Restarted()
    XlrStopServer
    Restarted = VasicekPrice(0.05, 0.1, 0.05, Range("F1"), 10)
    Restarted = XlrLastReason()
End Function
Public Function Explained()
    Explained = XLRatesWhy(Range("D1"))
End Function
Public Function Named()
    Named = XlrOrNamed("rate")
End Function
"""


def test_our_vba_reaches_python_through_the_bridge(tmp_path):
    def add_macros(book, _):
        book.add_vba_project(io.BytesIO(workbook_project("en", {"Trial": MACROS})), True)

    cells = {"A1": MODEL, "D1": "=CIRPrice(0.05,0.1,0.05,-1,1)", "D2": f"={PRICE_FORMULA}"}
    path = write_book(tmp_path / "b.xlsm", cells, names={"rate": "=S!$B$2"}, extra=add_macros)
    with open_book(path, macros=True) as book:
        assert book.value("D2") == pytest.approx(PRICE) != STALE
        assert book.run_macro("Trial.Priced") == pytest.approx(PRICE, rel=1e-12)
        assert book.run_macro("Trial.Restarted").startswith("`sigma` is blank")
        assert book.run_macro("Trial.Explained").startswith("`sigma`")
        assert book.run_macro("Trial.Named") == 0.05
