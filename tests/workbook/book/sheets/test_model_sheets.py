"""The sheets of the models: the thesis on a user's rates, the charts' dates, the first screen."""

import datetime as dt
import re

import numpy as np
import openpyxl
import pytest

import xlrates_udfs as xl
from support.books import parts_of
from support.calc import User, need_libreoffice, open_book
from support.commands import built_workbook
from support.needs import shared_data
from support.sheets import column
from xlrates.data.cells.one_cell import to_serial
from xlrates_workbook.book import build
from xlrates_workbook.book.dataset import Dataset
from xlrates_workbook.book.draft import Draft
from xlrates_workbook.book.inputs import with_examples
from xlrates_workbook.book.section import NO
from xlrates_workbook.hosts.excel.buttons import catalog

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*extension is not supported")]

SHEETS = ("Short rate", "Options", "Curves and PCA", "Forecasts", "Pictures", "Thesis")
SCREEN = 1_300, 530  # the pixels that Excel leaves for cells on a screen of 1366 by 768
DAYS = (28, 91, 182, 364, 1825, 3650, 7300, 10950)
YIELDS = "Thesis!C16:D23"


def on_funding_rates():
    return built_workbook("--rates", shared_data("mexico/bank_funding_daily.txt"))


@pytest.fixture(scope="module")
def example():
    return openpyxl.load_workbook(built_workbook()[0], data_only=True)


@pytest.fixture(scope="module")
def user():
    need_libreoffice()
    with open_book(on_funding_rates()[0], macros=True) as book:
        yield User(book)


def running_average(rate, theta, kappa, kappa_r, nu, theta_bar):
    """Of the thesis's equations 2.1 and 2.3 without their shocks, which leave the mean alone."""
    rates = []
    for _ in range(DAYS[-1]):
        rates.append(rate)
        rate, theta = kappa * theta + (1 - kappa_r) * rate, theta + nu * (theta_bar - theta)
    return [np.mean(rates[:days]) for days in DAYS]


def test_the_example_shows_the_printed_parameters_to_thirty_years(example):
    sheet = example["Thesis"]
    chen, cir = np.transpose([[cell.value for cell in row] for row in sheet["C16:D23"]])
    printed = running_average(0.0702, 0.07912, 0.151545, 1 - 0.828704, 0.001744, 0.05)
    assert chen == pytest.approx(printed, abs=1e-5)
    assert cir == pytest.approx(running_average(0.0702, 0.073953, 0.01839, 0.01839, 0, 0), abs=2e-5)


def test_a_student_redoes_the_thesis_on_its_year(user):
    book, first, last = user.book, dt.date(2005, 8, 11), dt.date(2006, 8, 11)
    assert book.value("thesis_parameters") == "fitted"
    book.write("thesis_from", to_serial(first))
    book.write("thesis_to", to_serial(last))
    user.press(catalog.RECALCULATE)
    assert book.values(YIELDS)[4] == pytest.approx([0.0559, 0.0640], abs=1e-4)
    assert re.search("not significant.*`burn_in` at 5, 20, 40", book.value("Thesis!B27"))

    book.write("thesis_method", "fiml")
    options = f"from={first}; to={last}; per_period=true; periods_per_year=365"
    fit = xl.FitShortRate(book.values("Rates!A7:B6000"), "chen", "fiml", options)
    expected = column(xl.MCShortRate(fit, [f"{days}d" for days in DAYS]), "average_rate")
    assert np.array(book.values(YIELDS))[:, 0] == pytest.approx(expected, abs=1e-5)

    book.write("thesis_parameters", "printed")
    printed = running_average(0.0702, 0.07912, 0.151299, 1 - 0.828930, 0.001774, 0.0506764)
    assert np.array(book.values(YIELDS))[:, 0] == pytest.approx(printed, abs=1e-5)
    assert book.errors() == {}


def test_a_window_that_cannot_be_fitted_shows_no_curve_and_says_why(user):
    book = user.book
    book.write("thesis_parameters", "fitted")
    book.write("thesis_from", to_serial(dt.date(2030, 1, 1)))
    book.clear("thesis_to")
    assert {cell for row in book.values(YIELDS) for cell in row} == {""}
    assert "Three factors has no fit" in book.value("Thesis!B7")
    assert "leave no dates" in book.value("Thesis!B27")
    book.clear("thesis_from")


def test_a_users_rates_get_no_price_of_risk_from_the_examples_curve(user):
    assert re.search("Switched off: The price of risk.*--curves", on_funding_rates()[1])
    user.book.write("switch_rates_price_of_risk", "yes")
    assert "one of them is the example" in user.book.value("'Short rate'!B98")
    assert user.book.value("'Short rate'!D100") == ""


def test_calibrate_names_the_model_that_fails(user):
    assert user.book.value("switch_fits_jumps") == "no"
    user.book.write("switch_fits_jumps", "yes")
    assert user.press(catalog.CALIBRATE, "yes").endswith("the reasons: Jumps|")


@pytest.mark.parametrize(
    ("last_rate", "own", "words"),
    [
        (dt.date(2024, 12, 31), ("rates", "curves"), ""),
        (dt.date(2006, 8, 11), ("rates", "curves"), "months apart"),
        (dt.date(2024, 12, 31), ("curves",), "the example"),
    ],
)
def test_the_price_of_risk_needs_rates_and_curves_that_go_together(last_rate, own, words):
    example = with_examples({})
    rates = [row for row in example.rates.rows[1:] if row[0] <= last_rate]
    tables = {"rates": [["date", "rate"], *rates], "curves": example.yields.rows}
    draft = Draft("en")
    build._lay_out(draft, with_examples({kind: Dataset(tables[kind]) for kind in own}))
    switch = draft.area("switch_rates_price_of_risk")
    assert (draft.sheets[switch.sheet].cells[switch.first] == NO) == bool(words)
    assert words in draft.names["price_of_risk_reason"]


def test_charts_over_time_have_a_date_axis_on_real_dates(example):
    parts = parts_of(built_workbook()[0])
    charts = [part.decode() for name, part in parts.items() if "charts/chart" in name]
    histories = ("Rate history", "The betas", "Term premium", "The affine fit", "The rate, θ")
    for title, first_year in {**dict.fromkeys(histories, 1990), "Hypothetical": 2023}.items():
        chart, *_ = (xml for xml in charts if f"<a:t>{title}" in xml)
        assert "<c:dateAx>" in chart
        cells = re.search(r"<c:cat>.*?<c:f>Workings!(.*?)</c:f>", chart)[1].replace("$", "")
        dates = [cell.value for (cell,) in example["Workings"][cells]]
        assert dates == sorted(dates)
        assert (dates[0].year, dates[-1].year) == (first_year, 2024)


def test_the_historys_points_are_no_run_of_like_formulas_for_libreoffices_threads():
    draft = Draft("en")
    build._lay_out(draft, with_examples({}))
    formulas = [getattr(cell, "text", "") for cell in draft.sheets["Workings"].cells.values()]
    rows = [row for text in formulas for row in re.findall(r"INDEX\(rates, ([^,]*B[^,]*),", text)]
    assert len(rows) >= 600
    assert all("$B$" in row for row in rows)


@pytest.mark.parametrize("name", SHEETS)
def test_the_first_results_and_their_chart_fit_a_laptops_screen(example, name):
    sheet = example[name]
    corner = min((chart.anchor.to for chart in sheet._charts), key=lambda end: end.row)
    heights = [sheet.row_dimensions[row].height or 15 for row in range(1, corner.row + 2)]
    widths = [
        7 * size.width * (min(size.max, 13) - size.min + 1)
        for size in sheet.column_dimensions.values()
        if size.min <= 13
    ]
    assert sum(widths) <= SCREEN[0]
    assert sum(heights) * 4 / 3 <= SCREEN[1]
