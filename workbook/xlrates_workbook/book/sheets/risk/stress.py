"""The risk report's second page: shocks to the curve, and the VaR's backtest."""

from xlrates.messages import Message
from xlrates.report.content import MOST_REPRICINGS, backtest_window
from xlrates.report.labels import BASEL_NAMES, SHIFTS
from xlrates.risk.shocks import BASEL_SIZES
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.charts import Series
from xlrates_workbook.book.inputs import Inputs
from xlrates_workbook.book.page import Page, literal, lookup
from xlrates_workbook.book.result_table import ResultTable
from xlrates_workbook.book.section import MOST_WARNINGS, Section, section_across
from xlrates_workbook.book.sheets.details import Details
from xlrates_workbook.book.sheets.history_charts import Line, over_dates
from xlrates_workbook.book.sheets.workings import Workings

_BACKTEST = (
    ("observations", Message("Dates tested"), styles.WHOLE),
    ("exceptions", Message("Losses beyond the VaR"), styles.WHOLE),
    ("expected", Message("Expected number"), styles.shown_as("0.0")),
    ("kupiec_p", Message("Kupiec's p-value"), styles.FOUR_PLACES),
    ("christoffersen_p", Message("Christoffersen's p-value"), styles.FOUR_PLACES),
    ("worst_250", Message("Most in any 250 dates"), styles.WHOLE),
    ("zone", Message("Basel zone of those"), styles.RIGHT),
    ("last_250", Message("In the last 250 dates"), styles.WHOLE),
    ("last_zone", Message("Basel zone now"), styles.RIGHT),
)
_ZONES = {"green": styles.GOOD, "yellow": styles.CAUTION, "red": styles.BAD}
_BACKTEST_METHODS = ("historical", "parametric", "filtered")  # Monte Carlo can take minutes
CURRENCIES = [code.upper() for code in BASEL_SIZES["2026"]]
_WITHIN, _BEYOND = Message("Within the VaR"), Message("Beyond the VaR")
_OF_VALUE = Message("Of value")
_MONEY = styles.MONEY | styles.LINED


def shocks(page: Page, workings: Workings, row: int, issuers: int, currency: str) -> None:
    note = Message("Losses if the curves move at once. A negative loss is a gain.")
    section = section_across(page, row, Message("Shocks"), note, name="shocks", topic="risk")
    corner = page.across(row + 3).cell()
    _parallel(page, workings, section, corner, issuers)
    _basel(page, workings, section, corner.cell(len(SHIFTS) + 2), issuers, currency)
    section.finish()


def _parallel(page: Page, workings: Workings, section: Section, corner: Area, issuers: int) -> None:
    labels = Message("Parallel shift"), Message("Delta-gamma"), Message("Full repricing"), _OF_VALUE
    page.headers(corner, labels, styles.RIGHT)
    table = corner.cell(1).sized(len(SHIFTS), 4)
    page.draft.name("shock_sizes", table.column(0))
    room = workings.room(labels[0], len(SHIFTS) + 1, 3 + 2 * issuers)
    call = f"PortfolioShock(bonds, curves, {table.column(0)}, value_options)"
    section.table(room, call, [styles.SHARE, styles.MONEY, styles.MONEY])
    losses = ResultTable(room, "PortfolioShock")
    for down, shift in enumerate(SHIFTS):
        line = table.row(down)
        page.input(
            line.cell(), shift, validation.between(-0.5, 0.5), styles.shown_as("+0.00%;-0.00%")
        )
        for across, label in enumerate(("delta_gamma", "full"), 1):
            section.formula(line.cell(0, across), str(losses.cell(down + 1, label)), _MONEY)
        share = f'IFERROR({line.cell(0, 2).relative}/ABS(book_value), "")'
        section.formula(line.cell(0, 3), share, styles.SHARE | styles.LINED)


def _basel(
    page: Page, workings: Workings, section: Section, corner: Area, issuers: int, currency: str
) -> None:
    title = Message("Basel's six scenarios")
    table = corner.cell(1).sized(len(BASEL_NAMES), 4)
    page.text(corner, Message("Basel, sizes of"), styles.HEADER | {"shrink": True})
    sizes = page.input(corner.cell(0, 1), currency, validation.one_of(CURRENCIES), styles.CENTRE)
    page.draft.name("shock_currency", sizes)
    page.text(corner.cell(0, 2), Message("Loss"), styles.HEADER | styles.RIGHT)
    page.text(corner.cell(0, 3), _OF_VALUE, styles.HEADER | styles.RIGHT)
    room = workings.room(title, len(BASEL_NAMES) + 2, 3 + issuers)
    call = f"IRRBBShocks(bonds, curves, {sizes}, value_options)"
    section.table(room, call, [styles.LEFT, styles.MONEY, styles.SHARE])
    section.quote_warnings(room)
    result = ResultTable(room, "IRRBBShocks")
    for down, (key, label) in enumerate(BASEL_NAMES.items()):
        line = table.row(down)
        page.sheet.paint(line, styles.LINED)
        page.text(line.cell(), label)
        section.formula(line.cell(0, 2), result.lookup(key, "loss"), styles.MONEY)
        section.formula(line.cell(0, 3), result.lookup(key, "share_of_value"), styles.SHARE)
    place = corner.cell(-len(SHIFTS) - 2, 5).sized(len(SHIFTS) + len(BASEL_NAMES) + 3, 7)
    losses = Series(Message("Loss"), table.column(0), table.column(2), styles.NAVY, "bars")
    page.chart(
        place, Message("Losses in Basel's six scenarios"), losses, y_format=styles.MONEY_AXIS
    )


def backtest(page: Page, workings: Workings, details: Details, row: int, inputs: Inputs) -> None:
    note = Message(
        "Hypothetical, on today's book: each past date's one-row VaR, from the window before it, "
        "against the loss that followed. A p-value under 0.05 rejects the method."
    )
    title = Message("Backtest")
    section = section_across(page, row + 1, title, note, name="backtest", topic="risk")
    corner = page.across(row + 4).sized(1, 3)
    dates = len(inputs.curves.rows) - 1
    size = backtest_window(dates)
    if len(inputs.bonds.rows) * size * (dates - size) > MOST_REPRICINGS:
        section.start_off(Message("It takes long on so many bonds and dates. Type yes to run it."))
    choices = validation.one_of(_BACKTEST_METHODS)
    method = page.setting(corner, Message("Method"), "historical", choices, styles.RIGHT)
    label = Message("Window, rows")
    window = page.setting(
        corner.row(1), label, float(size), validation.whole(10, 200_000), styles.WHOLE
    )
    page.draft.name("backtest_method", method)
    page.draft.name("backtest_window", window)
    options = f'value_options&"; window="&{window}'
    call = f"VaRBacktest(bonds, curves, var_confidence, {method}, {options}"
    room = workings.room(title, len(_BACKTEST) + 4 + MOST_WARNINGS, 2)
    summary = section.growing_table(
        room, f"{call})", [styles.LEFT | {"shrink": True}, styles.GENERAL], header=False
    )
    section.quote_warnings(summary)
    _backtest_figures(page, section, corner.row(3), summary)
    formats = [styles.DATE, styles.MONEY, styles.MONEY, styles.WHOLE]
    series = details.table(section, title, f'{call}&"; output=series")', formats)
    result = ResultTable(series, "VaRBacktest output=series")
    var, loss, is_beyond = (result.figure("{row}", each) for each in ("var", "loss", "exception"))
    lines = (
        Line(_WITHIN, f"{loss}*(1-{is_beyond})", styles.BLUE),
        Line(_BEYOND, f"{loss}*{is_beyond}", styles.RED),
        Line("VaR", var, styles.NAVY),
    )
    first, *_ = over_dates(workings, title, series, lines, points=250, section=section, latest=True)
    page.draft.name("backtest_points", first.x.sized(first.x.height, 1 + len(lines)))
    backtest_chart(page, corner.cell(0, 4).sized(15, 8), page.draft.area("backtest_points"))
    section.finish()


def backtest_chart(page: Page, place: Area, points: Area) -> None:
    """Each date's loss as a bar, which is red if it passed the VaR."""
    dates, within, beyond, var = (points.column(across) for across in range(points.width))
    page.chart(
        place,
        Message("Hypothetical losses of today's book on the last 250 dates"),
        Series(_WITHIN, dates, within, styles.BLUE, "stacked bars"),
        Series(_BEYOND, dates, beyond, styles.RED, "stacked bars"),
        Series("VaR", dates, var, styles.NAVY, "trace"),
        y_format=styles.MONEY_AXIS,
        x_dates=True,
        x_months=2,
    )


def _backtest_figures(page: Page, section: Section, first: Area, summary: Area) -> None:
    for down, (key, label, style) in enumerate(_BACKTEST):
        line = first.row(down)
        page.text(line.sized(1, 2), label, styles.LINED)
        figure = f'IFERROR({lookup(literal(key), summary, 2)}, "")'
        cell = section.formula(line.cell(0, 2), figure, style | styles.LINED)
        for zone, colours in _ZONES.items() if "zone" in key else ():
            page.highlight(cell, f'{cell.relative}&""="{zone}"', colours)
