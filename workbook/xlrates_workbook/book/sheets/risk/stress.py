"""The risk report's second page: shocks to the curve, and the VaR's backtest."""

from xlrates.messages import Message
from xlrates.report.content import MOST_REPRICINGS, backtest_window
from xlrates.report.labels import BASEL_NAMES, SHIFTS
from xlrates.risk.shocks import BASEL_SIZES
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.charts import Series
from xlrates_workbook.book.page import literal, lookup
from xlrates_workbook.book.result_table import ResultTable
from xlrates_workbook.book.section import MOST_WARNINGS, Report, Section
from xlrates_workbook.book.sheets.history_charts import Line, over_dates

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


def shocks(page: Report, row: int, issuers: int) -> None:
    note = Message("Losses if the curves move at once. A negative loss is a gain.")
    section = page.section(row, Message("Shocks"), note, name="shocks")
    corner = page.across(row + 3).cell()
    _parallel(page, section, corner, issuers)
    _basel(page, section, corner.cell(len(SHIFTS) + 2), issuers)


def _parallel(page: Report, section: Section, corner: Area, issuers: int) -> None:
    labels = Message("Parallel shift"), Message("Delta-gamma"), Message("Full repricing"), _OF_VALUE
    page.headers(corner, labels, styles.RIGHT)
    table = corner.cell(1).sized(len(SHIFTS), 4)
    page.draft.name("shock_sizes", table.column(0))
    room = page.workings.room(labels[0], len(SHIFTS) + 1, 3 + 2 * issuers)
    call = f"PortfolioShock(bonds, curves, {table.column(0)}, value_options)"
    section.table(room, call, [styles.SHARE, styles.MONEY, styles.MONEY])
    losses = ResultTable(room, "PortfolioShock")
    signed = styles.shown_as("+0.00%;-0.00%")
    for down, shift in enumerate(SHIFTS):
        line = table.row(down)
        page.input(line.cell(), shift, validation.between(-0.5, 0.5), signed)
        for across, label in enumerate(("delta_gamma", "full"), 1):
            section.formula(line.cell(0, across), str(losses.cell(down + 1, label)), _MONEY)
        share = f'IFERROR({line.cell(0, 2).relative}/ABS(book_value), "")'
        section.formula(line.cell(0, 3), share, styles.SHARE | styles.LINED)


def _basel(page: Report, section: Section, corner: Area, issuers: int) -> None:
    table = corner.cell(1).sized(len(BASEL_NAMES), 4)
    page.text(corner, Message("Basel, sizes of"), styles.HEADER | {"shrink": True})
    codes, currency = validation.one_of(CURRENCIES), page.inputs.currency
    sizes = page.input(corner.cell(0, 1), currency, codes, styles.CENTRE, name="shock_currency")
    page.text(corner.cell(0, 2), Message("Loss"), styles.HEADER | styles.RIGHT)
    page.text(corner.cell(0, 3), _OF_VALUE, styles.HEADER | styles.RIGHT)
    room = page.workings.room(Message("Basel's six scenarios"), len(BASEL_NAMES) + 2, 3 + issuers)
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
    title = Message("Losses in Basel's six scenarios")
    page.chart(place, title, losses, y_format=styles.MONEY_AXIS)


def backtest(page: Report, row: int) -> None:
    note = Message(
        "Hypothetical, on today's book: each past date's one-row VaR, from the window before it, "
        "against the loss that followed. A p-value under 0.05 rejects the method."
    )
    section = page.section(row + 1, Message("Backtest"), note, name="backtest")
    corner = page.across(row + 4).sized(1, 3)
    dates = len(page.inputs.curves.rows) - 1
    size = backtest_window(dates)
    if len(page.inputs.bonds.rows) * size * (dates - size) > MOST_REPRICINGS:
        section.start_off(Message("It takes long on so many bonds and dates. Type yes to run it."))
    method = page.choice(corner, Message("Method"), _BACKTEST_METHODS, "backtest_method")
    label, rule = Message("Window, rows"), validation.whole(10, 200_000)
    window = page.setting(corner.row(1), label, float(size), rule, styles.WHOLE, "backtest_window")
    options = f'value_options&"; window="&{window}'
    call = f"VaRBacktest(bonds, curves, var_confidence, {method}, {options}"
    room = section.room(len(_BACKTEST) + 4 + MOST_WARNINGS, 2)
    summary = section.growing_table(room, f"{call})", styles.BLOCK, header=False)
    section.quote_warnings(summary)
    _backtest_figures(page, section, corner.row(3), summary)
    formats = [styles.DATE, styles.MONEY, styles.MONEY, styles.WHOLE]
    series = section.long_table(f'{call}&"; output=series")', formats)
    result = ResultTable(series, "VaRBacktest output=series")
    var, loss, is_beyond = (result.figure("{row}", each) for each in ("var", "loss", "exception"))
    lines = (
        Line(_WITHIN, f"{loss}*(1-{is_beyond})", styles.BLUE),
        Line(_BEYOND, f"{loss}*{is_beyond}", styles.RED),
        Line("VaR", var, styles.NAVY),
    )
    first, *_ = over_dates(section, section.title, series, lines, points=250, latest=True)
    page.draft.name("backtest_points", first.x.sized(first.x.height, 1 + len(lines)))
    backtest_chart(page, corner.cell(0, 4).sized(15, 8), page.draft.area("backtest_points"))


def backtest_chart(page: Report, place: Area, points: Area) -> None:
    """Each date's loss as a bar, which is red if it passed the VaR."""
    dates, within, beyond, var = (points.column(across) for across in range(points.width))
    title = Message("Hypothetical losses of today's book on the last 250 dates")
    series = *loss_bars(dates, within, beyond), Series("VaR", dates, var, styles.NAVY, "trace")
    page.chart(place, title, *series, y_format=styles.MONEY_AXIS, x_dates=True, x_months=2)


def loss_bars(x: Area, within: Area, beyond: Area) -> list[Series]:
    return [
        Series(_WITHIN, x, within, styles.BLUE, "stacked bars"),
        Series(_BEYOND, x, beyond, styles.RED, "stacked bars"),
    ]


def _backtest_figures(page: Report, section: Section, first: Area, summary: Area) -> None:
    for down, (key, label, style) in enumerate(_BACKTEST):
        figure = f'IFERROR({lookup(literal(key), summary, 2)}, "")'
        cell = section.figure(first.row(down), label, figure, style)
        for zone, colours in _ZONES.items() if "zone" in key else ():
            page.highlight(cell, f'{cell.relative}&""="{zone}"', colours)
