"""Formulas and the pane under Microsoft's office.js, with Python in Pyodide. One browser."""

import datetime as dt
import time

import numpy as np
import pytest

import xlrates_udfs as xl
from support.acceptance import CASES, sheet_cells
from support.needs import shared_data
from support.releases import RELEASES, results
from support.releases.results import agrees, as_cells
from support.samples.markets import daily_cells
from support.web import Error, Ref, until
from xlrates_udfs.hosts import dispatch
from xlrates_udfs.registry import FUNCTIONS

# The offline copy of Pyodide has no statsmodels. docs/web.md names these too.
UNTRIED = {"SeriesTests", "Autocorrelations"}
CIR = [["model", "cir"], ["r0", 0.05], ["kappa", 0.3], ["theta", 0.06], ["sigma", 0.08]]
FLAT = [["curve", "zero"], [1, 0.04]]
MINUTES_LONG = "MCShortRate", CIR, 30, 300_000, 1, "steps_per_year=365"
MARKUP = '<img src=x onerror="window.injected=1"><b>x</b>'


def natively(name, *arguments):
    return dispatch.call(name, [as_cells(each) for each in arguments], "en", 1900)


def assert_same(found, native):
    pairs = zip(*(np.array(each, object).ravel() for each in (found, native)), strict=True)
    assert [(a, b) for a, b in pairs if not agrees(b, a, 1e-9)] == []


def test_heavy_packages_come_on_first_use_and_a_failed_download_can_be_retried(excel):
    assert excel.call("MoroNormInv", 0.975) == pytest.approx(1.959964)
    assert not [each for each in excel.site.requests if "scipy" in each or "pandas" in each]
    example = FUNCTIONS["Swaption"].example
    for fault, words in ((503, "could not download scipy"), (b"another file", "not the file")):
        excel.site.spoiled["scipy"] = fault
        assert words in excel.call("Swaption", *example.cells()).message
    excel.site.spoiled.clear()
    assert example.agrees(excel.call("Swaption", *example.cells()))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_example(excel, name):
    example = FUNCTIONS[name].example
    result = excel.call(name, *example.cells())
    if name in UNTRIED:
        assert "could not download" in result.message
    else:
        assert example.agrees(result), result


@pytest.mark.parametrize("name", sorted(CASES.keys() - {"thesis"}))
def test_acceptance(excel, name):
    case = CASES[name]
    case.check(excel.call(case.function, *case.arguments()))


def test_no_released_call_or_option_fails_here(excel):
    release = RELEASES[0]
    calls = {
        label: c for label, c in release.recorded("calls").items() if c["function"] not in UNTRIED
    }
    ranges = release.recorded("ranges")
    ids = excel.start([(c["function"], *results.arguments_of(c, ranges)) for c in calls.values()])
    found = dict(zip(calls, map(str, excel.wait(ids)), strict=True))
    assert {label: text[:300] for label, text in found.items() if "Error(" in text[:9]} == {}


def test_the_headline_formulas_give_the_native_numbers(excel):
    moves = np.random.default_rng(1).normal(0, 5e-4, (300, 3)).cumsum(axis=0)
    curves = daily_cells(
        ["3M", "5Y", "30Y"], moves + np.array([0.07, 0.08, 0.09]), dt.date(2026, 7, 22)
    )
    vector = sheet_cells("holdings/mexico_vector.csv", "%Y-%m-%d")
    calls = [
        ("VasicekPrice", 0.05, 0.3, 0.06, 0.01, 5),
        ("CIRYield", 0.05, 0.3, 0.06, 0.08, [[1], [5]]),
        ("MCShortRate", CIR, [[1], [5]]),
        ("MoroNormInv", 0.99),
        *(
            ("PortfolioVaR", vector, curves, 0.99, m)
            for m in ("historical", "parametric", "filtered")
        ),
    ]
    for call in calls:
        assert not str(natively(*call)).startswith("#")
        assert_same(excel.call(*call), natively(*call))


@pytest.mark.parametrize(
    "name", ["callable_reset", "floater", "linker", "odd_first", "ex_dividend"]
)
def test_each_kind_of_holding_on_32_bit_indices(excel, name):
    table = sheet_cells(f"holdings/{name}.csv", "%Y-%m-%d")
    date = dt.date(2025, 6, 30) if name == "odd_first" else dt.date(2024, 12, 31)  # once issued
    for function in ("BondAnalytics", "BondCashFlows", "RepricingGap"):
        call = function, table, date, *[FLAT] * (function != "RepricingGap")
        assert_same(excel.call(*call), natively(*call))


def test_blanks_omitted_arguments_and_error_cells(excel):
    excel.write("A1", [[10], [None], [Error("#N/A")], [0]])
    prices = excel.call("VasicekPrice", 0.05, 0.3, 0.06, 0.01, Ref("A1:A4"), at="C1")
    assert prices[0] == [pytest.approx(xl.VasicekPrice(0.05, 0.3, 0.06, 0.01, 10))]
    assert "blank" in prices[1][0].message
    assert "#N/A" in prices[2][0].message
    assert prices[3] == [1]
    assert excel.call("XLRatesWhy", Ref("C2")) == prices[1][0].message
    assert "Fila 2" in excel.call("XLRatesWhy", Ref("C2"), "es")
    assert excel.call("VasicekPrice", 0.05, 0, 0.05, 1, 100, at="D1").code == "#NUM!"
    assert "too large" in excel.call("XLRatesWhy", Ref("D1"))
    assert excel.call("VasicekPrice", 0.05, 0.3, 0.06, 0.01, 1, at="D1") < 1
    assert excel.call("XLRatesWhy", Ref("D1")) == "This cell has no error."


def test_the_date_system_is_followed_and_outlasts_a_null_or_no_answer(excel):
    def price_after(change):
        excel.run(change)
        time.sleep(2.1)  # for so long, the last answer is used again
        call = "BondPrice", 42794, 46400, 0.05, 0.01, None, None, 0
        return excel.wait(excel.start([call]), seconds=30)[0][0][0]

    def price(settlement, maturity):
        return pytest.approx(xl.BondPrice(settlement, maturity, 0.05, 0.01, basis=0), abs=1e-9)

    in_1900 = price(dt.date(2017, 2, 28), dt.date(2027, 1, 13))
    in_1904 = price(dt.date(2021, 3, 1), dt.date(2031, 1, 14))
    assert in_1900.expected != in_1904
    assert price_after("workbook.is1904 = true") == in_1904
    assert price_after("workbook.is1904 = false") == in_1900
    assert price_after("workbook.hasNoDates = true") == in_1900
    try:
        assert price_after("host.ignoresRequests = true") == in_1900
    finally:
        excel.run("host.ignoresRequests = false")


def test_the_thesiss_short_call_reads_defined_names(excel):
    excel.write("A1", [[0.05]])
    for name, meaning in {"VSM": Ref("A1"), "V": 0.5, "VST": 0, "Nsimul": 10}.items():
        excel.define(name, meaning)
    assert excel.call("MCShort", 0.07) == pytest.approx(0.06)


def test_a_limit_suits_the_browser(excel):
    assert "An installed xlrates takes more" in excel.call("MCShortRate", CIR, 1, 5_000_000).message


def test_many_formulas_at_once(excel):
    levels = np.linspace(0.001, 0.999, 1_000).tolist()
    found = excel.wait(excel.start([("MoroNormInv", level) for level in levels]))
    assert [rows[0][0] for rows in found] == pytest.approx([xl.MoroNormInv(u) for u in levels])


def test_a_cancelled_call_is_dropped_and_the_next_is_answered(excel):
    ids = excel.start([MINUTES_LONG])
    until(lambda: "Calculating MCShortRate" in excel.pane.text_content("#state"))
    excel.run("host.cancel(it)", ids)
    assert excel.call("MoroNormInv", 0.5) == 0
    assert excel.run("return host.results.has(it[0])", ids) is False


def test_the_pane_stops_a_calculation(excel):
    ids = excel.start([MINUTES_LONG])
    excel.pane.click("#stop")
    assert "was stopped" in excel.wait(ids)[0][0][0].message


def test_a_worker_that_dies_is_started_again(excel):
    assert excel.call("MoroNormInv", 0.5) == 0
    excel.page.workers[-1].evaluate("self.onmessage = () => { throw new Error('dead') }; 0")
    assert excel.call("MoroNormInv", 0.975) == pytest.approx(1.959964)


def test_the_pane_finds_a_function_and_writes_its_formula(excel):
    pane = excel.pane
    excel.write("B2", [["mine"]])
    excel.select("B2")
    pane.click("#tab-functions")
    pane.fill("#search", "moronorminv")
    pane.click("#found .entry")
    pane.fill("#arguments input", "0,975")
    until(lambda: pane.input_value("#destination") == "Sheet1!B2")
    assert "not empty" in excel.press("#insert", "#inserted")
    assert excel.read("B2", "Formulas") == [["mine"]]
    excel.press("#overwrite", "#inserted")
    assert excel.read("B2", "Formulas") == [["=XLRATES.MORONORMINV(0.975)"]]
    pane.click("#back")


def test_the_pane_imports_a_file_and_text_stays_text(excel, tmp_path):
    path = tmp_path / "bonos año.csv"
    path.write_text("id;face;coupon;maturity\n=1+1;1.000,5;5%;15/01/2030\n007;200;6%;15/01/2031\n")
    excel.pane.click("#tab-import")
    excel.pane.set_input_files("#file", path)
    assert "Sheet2: 2" in excel.press("#read", "#imported")
    assert [row[:1] + row[2:] for row in excel.read("Sheet2!A2:E3")] == [
        ["=1+1", 1000.5, 0.05, 47498],
        ["007", 200, 0.06, 47863],
    ]
    excel.pane.set_input_files("#file", shared_data("holdings/mexico_vector.csv"))
    assert "Sheet3: 6" in excel.press("#read", "#imported")


def test_the_pane_explains_an_error_and_a_cell_never_becomes_markup(excel):
    excel.call("ModelPrice", [["model", MARKUP[:30]]], 1, at="A1")
    excel.select("A1")
    excel.pane.click("#tab-explain")
    assert MARKUP[:20] in excel.press("#why", "#explained")
    assert excel.pane.query_selector("#explained *") is None


def test_the_panes_self_test_names_what_it_could_not_run(excel):
    excel.pane.click("#tab-test")
    said = excel.press("#run", "#tested")
    assert f"{len(FUNCTIONS) - len(UNTRIED)} of {len(FUNCTIONS)}" in said
    assert set(excel.pane.locator("#verdicts b").all_text_contents()) == UNTRIED


def test_nothing_leaves_the_machine(excel):
    assert {request.split()[0] for request in excel.site.requests} == {"GET"}
    assert all("appsforoffice.microsoft.com" in url for url in excel.routed)
    sent = excel.pane.evaluate("fetch('https://localhost:1/x').then(() => 'sent', () => 'refused')")
    until(lambda: excel.run("return 1") and excel.faults)
    assert (sent, excel.faults.pop()[:19]) == ("refused", "policy: connect-src")
