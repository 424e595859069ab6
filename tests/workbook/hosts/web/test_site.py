"""`xlrates web` and `xlrates workbook --host web`: the files that they write."""

import io
import json
import re
from xml.etree import ElementTree

import pytest

from support.books import parts_of, saved_values, schema_faults
from support.commands import built_workbook, xlrates
from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.areas import Area
from xlrates_workbook.book.draft import Draft, Formula, Sheet
from xlrates_workbook.book.evaluation import Evaluation
from xlrates_workbook.book.writers import web
from xlrates_workbook.hosts.web.site import write_site

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")
URL = "https://example.com/a&b"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    assert xlrates("web", "--url", URL, "--out", folder).status == 0
    return folder


def test_every_function_is_declared_in_both_languages(site):
    english, spanish = (
        json.loads((site / f"functions-{to}.json").read_text())["functions"] for to in ("en", "es")
    )
    ids = [each["id"] for each in english]
    assert ids[: len(FUNCTIONS)] == [name.upper() for name in FUNCTIONS]
    assert ids[len(FUNCTIONS) :] == [f"{f['id']}FULL" for f in english if f["options"]["volatile"]]
    assert all(a["description"] != b["description"] for a, b in zip(english, spanish, strict=True))


def test_the_manifest_names_only_files_of_the_site(site):
    values = [v for e in ElementTree.parse(site / "manifest.xml").iter() for v in e.attrib.values()]
    addresses = {value for value in values if value.startswith("https://")}
    assert len(addresses) > 5
    for address in addresses:
        assert (site / address.removeprefix("https://example.com/a%26b/")).is_file(), address


def test_the_page_allows_no_inline_code_and_the_scripts_write_no_markup(site):
    (policy,) = re.findall(
        r'Content-Security-Policy" content="([^"]*)', (site / "index.html").read_text()
    )
    assert policy.startswith("default-src 'none'")
    assert not re.search(r"'unsafe-(inline|eval)'|\*", policy)
    for script in site.rglob("*.js"):
        assert not re.search(
            r"innerHTML|outerHTML|insertAdjacentHTML|\beval\(|new Function", script.read_text()
        )


@pytest.mark.parametrize(
    "url", ["http://example.com", "example.com", 'https://a"b', "https://a/?x"]
)
def test_a_bad_address_is_refused(url, tmp_path):
    assert xlrates("web", "--url", url, "--out", tmp_path).status == 2
    assert list(tmp_path.iterdir()) == []


def test_it_replaces_only_its_own_build_and_checks_a_copy_of_pyodide(site, tmp_path):
    assert xlrates("web", "--url", URL, "--out", site).status == 0
    (tmp_path / "pyodide.mjs").write_text("mine")
    assert "new or empty folder" in xlrates("web", "--url", URL, "--out", tmp_path).err
    assert (
        "not the file of Pyodide"
        in xlrates("web", "--url", URL, "--out", site, "--pyodide", tmp_path).err
    )


def test_a_new_build_leaves_the_last_one_for_a_pane_that_is_open(tmp_path):
    for number in "123":
        folder = f"app-{number * 12}"
        for _ in range(2):
            write_site({f"{folder}/main.js": b"", "index.html": folder.encode()}, tmp_path)
    assert sorted(path.name[:5] for path in tmp_path.glob("app-*")) == ["app-2", "app-3"]


def small_web_book(formula, added_by="mac"):
    """The formula as it is written, the defined names, and the add-in's part."""
    draft = Draft("en")
    sheet = draft.sheets["S"] = Sheet("S", "#000000", printed=Area("S", 0, 0))
    draft.names |= {"long": sheet.at("B1:C9000"), "few": sheet.at("D1:D3"), "on": "TRUE"}
    draft.names["either"] = "IF(on, long, few)"
    sheet.put(sheet.at("A1"), Formula(formula, known=1.0))
    parts = parts_of(io.BytesIO(web.content(Evaluation(draft), added_by)))
    written = next(ElementTree.fromstring(parts["xl/worksheets/sheet1.xml"]).iterfind(".//{*}f"))
    names = ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind(".//{*}definedName")
    return (
        written.text.replace("_xldudf_XLRATES_", ""),
        {name.get("name"): name.text for name in names},
        parts["xl/webextensions/webextension1.xml"],
    )


BY_NAME = '"table:large_range_1:"&COUNTA(large_range_1)'


@pytest.mark.parametrize(
    ("argument", "passed", "added"),
    [
        ("few", "few", {}),
        ("MAX(long)+INDEX(long, 2, 2)", "MAX(long)+INDEX(long, 2, 2)", {}),
        ("INDEX(long, 2, 0)", "INDEX(long, 2, 0)", {}),
        ("IF(ROWS(long)>1, long, few)", 'IF(ROWS(long)>1, "table:long:"&COUNTA(long), few)', {}),
        ("either", "either_table", {"either_table": 'IF(on, "table:long:"&COUNTA(long), few)'}),
        ("$E$1:$F$7000", BY_NAME, {"large_range_1": "S!$E$1:$F$7000"}),
        ("INDEX(either, 0, 1)", BY_NAME, {"large_range_1": "INDEX(either, 0, 1)"}),
        ("$B$1:INDEX(long, 9, 2)", BY_NAME, {"large_range_1": "S!$B$1:INDEX(long, 9, 2)"}),
    ],
)
def test_any_sheets_large_range_is_passed_by_name(argument, passed, added):
    written, names, _ = small_web_book(f"SUM(long)+MoroNormInv({argument})")
    assert written == f"SUM(long)+MORONORMINV({passed})"
    assert {
        name: text for name, text in names.items() if "_table" in name or "large" in name
    } == added


def test_a_short_call_is_written_in_full():
    assert small_web_book("MCShort(0.07, , 2)")[0] == "MCSHORTFULL(0.07, VSM, 2, VST, Nsimul)"


@pytest.mark.parametrize(
    ("added_by", "first"),
    [("mac", "Registry"), ("upload", "uploadfiledevcatalog"), ("admin", "EXCatalog")],
)
def test_the_workbook_names_first_the_store_that_the_addin_came_from(added_by, first):
    stores = re.findall(r'storeType="(\w+)"', small_web_book("1", added_by)[2].decode())
    assert (stores[0], len(set(stores))) == (first, 3)


@pytest.mark.slow
def test_the_workbook_has_no_macros_and_the_same_saved_values(tmp_path):
    path = tmp_path / "book.xlsx"
    assert xlrates("workbook", "--host", "web", "--out", path).status == 0
    parts = parts_of(path)
    assert not [name for name in parts if "vba" in name.lower() or "vml" in name.lower()]
    formulas = b" ".join(f for part in parts.values() for f in re.findall(rb"<f[ >].*?</f>", part))
    assert b"_xldudf_XLRATES_PORTFOLIOVAR(" in formulas
    assert not re.search(rf"\b({'|'.join(FUNCTIONS)})\(", re.sub(r'"[^"]*"', "", formulas.decode()))
    saved, desktop = saved_values(path), saved_values(built_workbook()[0])
    numbers = {at: value for at, value in desktop.items() if not isinstance(value, str)}
    assert {at: saved[at] for at in numbers} == numbers
    start = " ".join(str(value) for (sheet, *_), value in saved.items() if sheet == "Start")
    assert ("pane" in start, "Enable" in start, "xlrates install" in start) == (True, False, False)
    assert schema_faults(path) == []
