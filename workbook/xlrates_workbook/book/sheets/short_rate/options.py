"""Early exercise in Hull-White: a callable bond, and a swaption's right to wait."""

import datetime as dt

from xlrates.data.cells.one_cell import to_serial
from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.charts import table_series
from xlrates_workbook.book.result_table import ResultTable, first_figure
from xlrates_workbook.book.section import Report
from xlrates_workbook.book.validation import DATE, between
from xlrates_workbook.hosts.excel.buttons import catalog

NAME = Message("Options")
ABOUT = Message("A callable bond beside the plain one, and European and Bermudan swaptions.")

_ZEROS = {"1Y": 0.041, "3Y": 0.042, "5Y": 0.043, "10Y": 0.045, "30Y": 0.047}
_SHIFTS_BP = range(-300, 301, 50)
_STRIKES = (0.035, 0.04, 0.045, 0.05, 0.055, 0.06)
_RATE = between(-0.05, 0.5)
_RESULT = "CallableBond columns=all"
_FIGURES = (
    ("model_price", Message("Model price"), styles.FOUR_PLACES),
    ("option_value", Message("Value of the call"), styles.FOUR_PLACES),
    ("oas", Message("OAS"), styles.RATE),
    ("effective_duration", Message("Effective duration"), styles.TWO_PLACES),
    ("effective_convexity", Message("Effective convexity"), styles.TWO_PLACES),
)


def lay_out(page: Report) -> None:
    page.start_report(NAME, ABOUT)
    page.topic = "options"
    page.buttons("B4", catalog.RECALCULATE, catalog.EXPLAIN)
    _callable(page, model := _model(page))
    _swaptions(page, model)
    page.print_on_one_page()


def _model(page: Report) -> Area:
    block = page.at("B9").sized(4 + len(_ZEROS), 2)
    page.headers("B8", [Message("Model"), ""])
    rows = {"model": "hull-white", "kappa": 0.03, "sigma": 0.01, "curve": "zero", **_ZEROS}
    for down, (name, value) in enumerate(rows.items()):
        page.text(block.cell(down), name, styles.LINED)
        if isinstance(value, float):
            rule = _RATE if name in _ZEROS else between(0, 2)
            page.input(block.cell(down, 1), value, rule, styles.RATE)
        else:
            page.text(block.cell(down, 1), str(value), styles.LINED | styles.RIGHT)
    return block


def _callable(page: Report, model: Area) -> None:
    note = Message(
        "MADE-UP example. The issuer may repay on the call date or on any later coupon's, so the "
        "price stops rising as rates fall. FitShortRateToOptions gives kappa and sigma."
    )
    section = page.section(5, Message("A callable bond"), note, name="call")
    page.headers("E8", [Message("Bond"), "", ""])
    today, due, first = (to_serial(dt.date(year, 12, 31)) for year in (2024, 2034, 2027))
    terms = (
        ("settlement", Message("Valuation date"), today, DATE, styles.DATE),
        ("coupon", Message("Coupon"), 0.05, between(0, 0.5), styles.RATE),
        ("maturity", Message("Maturity"), due, DATE, styles.DATE),
        ("call_date", Message("First call"), first, DATE, styles.DATE),
        ("call_price", Message("Call price"), 100.0, between(50, 200), styles.TWO_PLACES),
        ("price", Message("Market price"), 98.0, between(1, 500), styles.TWO_PLACES),
    )
    bond, cells = page.workings.room(Message("A callable bond"), 2, len(terms)), {}
    page.workings.text(bond.cell(), "face")
    page.workings.text(bond.cell(1), 100.0)
    for n, (name, label, value, rule, style) in enumerate(terms):
        cells[name] = cell = page.setting(page.at("E9:G9").row(n), label, value, rule, style)
        if name != "settlement":
            page.workings.text(bond.cell(0, n), name)
            page.workings.formula(bond.cell(1, n), f'IF(ISNUMBER({cell}), {cell}, "")', style)
    call = f'CallableBond({model}, {bond}, {cells["settlement"]}, "coupon_units=decimal'
    room = page.workings.room(Message("Its figures"), 2, 1 + len(_FIGURES))
    section.table(room, f'{call}")', [styles.LEFT, styles.FOUR_PLACES])
    result = ResultTable(room, _RESULT)
    price = result.cell(1, "model_price")
    section.warn(f"ISERROR({price})", f"XLRatesWhy({price})")
    page.headers("E16", [Message("Result"), "", ""])
    for down, (column, label, style) in enumerate(_FIGURES):
        section.figure(page.at("E17").cell(down), label, result.figure(2, column), style)
    points = page.workings.room(Message("Its price as rates move"), 1 + len(_SHIFTS_BP), 3)
    page.workings.headers(points, [Message("Shift, bp"), Message("Callable"), Message("Plain")])
    for down, shift in enumerate(_SHIFTS_BP, 1):
        cell = page.workings.text(points.cell(down), float(shift))
        moved = f'{call}; columns=all; shift_bp="&{cell})'
        for across, column in enumerate(("model_price", "plain_price"), 1):
            figure = first_figure(moved, _RESULT, column)
            section.column(points.cell(down, across), figure, styles.TWO_PLACES)
    lines = table_series(points, {1: styles.NAVY, 2: styles.AMBER})
    title = Message("Price against rates")
    page.chart("H8:M22", title, *lines, x_title=Message("Shift, bp"), y_format="0", y_min=60)


def _swaptions(page: Report, model: Area) -> None:
    note = Message(
        "The right to pay the fixed rate, as a share of the notional, in the same model."
    )
    section = page.section(24, Message("Swaptions"), note, name="swaptions")
    years = between(0.01, 50), styles.TWO_PLACES
    expiry = page.setting("B27:D27", Message("Years to expiry"), 1.0, *years)
    tenor = page.setting("B28:D28", Message("Years of the swap"), 9.0, *years)
    table = page.at("B30").sized(1 + len(_STRIKES), 3)
    page.headers(table, [Message("Strike"), Message("European"), Message("Bermudan")], styles.RIGHT)
    for down, strike in enumerate(_STRIKES, 1):
        cell = page.input(table.cell(down), strike, _RATE, styles.SHARE)
        for across, name in enumerate(("Swaption", "BermudanSwaption"), 1):
            call = f"{name}({model}, {expiry}, {tenor}, {cell.relative})"
            section.column(table.cell(down, across), call, styles.RATE)
    lines = table_series(table, {1: styles.AMBER, 2: styles.NAVY})
    title = Message("Price against the strike")
    page.chart("H27:M40", title, *lines, x_title=Message("Strike"), x_format="0.0%")
