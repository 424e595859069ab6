"""The banking book: losses under Basel's shocks, the outlier test, the gap and the income."""

from xlrates.messages import Message
from xlrates.report.labels import BASEL_NAMES
from xlrates.risk.banking.gap import BUCKETS
from xlrates.risk.banking.report import OUTLIER_SHARE
from xlrates_workbook.book import styles
from xlrates_workbook.book.charts import Series, table_series
from xlrates_workbook.book.result_table import ResultTable
from xlrates_workbook.book.section import MOST_FINDINGS, Report
from xlrates_workbook.book.sheets.risk import income
from xlrates_workbook.book.validation import OPTIONS, between
from xlrates_workbook.hosts.excel.buttons import catalog

NAME = Message("IRRBB")
ABOUT = Message(
    "A bank's economic value and income under Basel's shocks, its repricing gap, and its income "
    "by month."
)

_DATE = "IF(ISNUMBER(var_date), var_date, MAX(INDEX(curves, 0, 1)))"
_OF_BOOK = '"coupon_units="&units_banking&"; "&banking_options'
_MOST_CURRENCIES = 21


def lay_out(page: Report) -> None:
    title = Message("Interest-rate risk in the banking book")
    page.start(title, ABOUT, topic="risk", data=["banking", "curves"])
    page.buttons("B4", catalog.RECALCULATE, catalog.EXPLAIN)
    options = _losses(page, page.inputs.bank_currency)
    _gap(page)
    balance = income.projection(page, options)
    if not page.inputs.is_risk_only:
        income.fan(page, _DATE, f'{_OF_BOOK}&"; balance="&{balance}')
    page.print_on_one_page()


def _losses(page: Report, currency: str) -> str:
    """Returns a formula for the options that say how to read the book and its curves."""
    note = Message(
        "A loss is positive. ΔEVE is of economic value, and ΔNII of the next twelve months' net "
        "interest income. The date, and what the curves quote, are those of the Risk sheet."
    )
    section = page.section(6, Message("Basel's six scenarios"), note, name="irrbb")
    code = page.setting("B9:D9", Message("Currency"), currency, OPTIONS, styles.RIGHT)
    amount = styles.MONEY | {"shrink": True}
    capital = page.setting("B10:D10", Message("Tier 1 capital"), 1e8, between(1, 1e18), amount)
    label = Message("Floor (blank: none)")
    floor = page.setting("B11:D11", label, None, between(-0.1, 0), styles.SHARE)
    page.text("B12", Message("Bond options"), styles.LINED | {"shrink": True})
    page.input("C12:D12", None, OPTIONS, styles.RIGHT, name="banking_options")
    page.text("B13", Message("More options"), styles.LINED | {"shrink": True})
    more = page.input("C13:D13", None, OPTIONS, styles.RIGHT)
    reading = f'{_OF_BOOK}&"; units="&units_curves&"; rates="&var_rates&"; date="&var_date'
    options = f'{reading}&"; capital="&{capital}&"; floor="&{floor}&"; "&{more}'
    page.workings.named("irrbb_options", Message("Options for the banking book"), options)
    room = page.workings.room(NAME, len(BASEL_NAMES) + 5 + MOST_FINDINGS, 3 + 2 * _MOST_CURRENCIES)
    call = f"IRRBBReport(banking, curves, {code}, irrbb_options)"
    section.growing_table(room, call, [styles.LEFT, styles.MONEY, styles.MONEY])
    result = ResultTable(room, "IRRBBReport")
    table = page.at("B15").sized(len(BASEL_NAMES) + 3, 3)
    page.headers(table, [Message("Scenario"), "ΔEVE", "ΔNII"])
    labels = BASEL_NAMES | {"worst": Message("Worst"), "share_of_capital": Message("Of capital")}
    for down, (key, label) in enumerate(labels.items(), 1):
        look = {} if key in BASEL_NAMES else {"bold": True}
        page.text(table.cell(down), label, styles.LINED | look | {"shrink": True})
        look |= styles.SHARE if key == "share_of_capital" else {}
        for across, column in enumerate(("delta_eve", "delta_nii"), 1):
            figure = result.lookup(key, column)
            section.formula(table.cell(down, across), figure, styles.LINED_MONEY | look)
    verdicts = Message("Outlier: ΔEVE is over 15% of capital"), Message("Not an outlier")
    share = table.cell(len(labels), 1)
    outlier, sound = map(page.quoted, verdicts)
    verdict = f"IF({share}>{OUTLIER_SHARE}, {outlier}, {sound})"
    is_stand_in = "AND(is_example_banking, NOT(AND(is_example_bonds, is_example_curves)))"
    made_up = page.quoted(Message("No verdict: this bank is made up"))
    shown = section.formula("B24:D24", f"IF({is_stand_in}, {made_up}, {verdict})", styles.CENTRE)
    page.highlight("B24:D24", f"{shown.local}={outlier}", styles.BAD)
    page.highlight("B24:D24", f"{shown.local}={sound}", styles.GOOD)
    scenarios = table.body().sized(len(BASEL_NAMES), 2)
    bars = Series("ΔEVE", scenarios.column(0), scenarios.column(1), styles.NAVY, "bars")
    page.chart("G9:M24", Message("Loss of economic value"), bars, y_format=styles.MONEY_AXIS)
    section.quote_warnings(room)
    return reading


def _gap(page: Report) -> None:
    note = Message("The principal that is repaid or takes a new rate in each bucket.")
    section = page.section(26, Message("Repricing gap"), note, name="gap")
    room = section.room(len(BUCKETS) + 1 + MOST_FINDINGS, 8)
    call = f"RepricingGap(banking, {_DATE}, {_OF_BOOK})"
    section.growing_table(room, call, [styles.LEFT, styles.FOUR_PLACES, *[styles.MONEY] * 6])
    table = page.at("B29").sized(len(BUCKETS) + 1, 5)
    labels = Message("Bucket"), Message("Assets"), Message("Liabilities"), Message("Gap")
    page.headers(table, [*labels, Message("Cumulative")])
    for down, bucket in enumerate(BUCKETS, 1):
        page.text(table.cell(down), bucket, styles.LINED)
        for across, column in enumerate(("assets", "liabilities", "gap", "cumulative_gap"), 1):
            figure = ResultTable(room, "RepricingGap").figure(down + 1, column)
            section.formula(table.cell(down, across), figure, styles.LINED_MONEY)
    gaps = table_series(table, {3: styles.NAVY}, "bars")
    cumulative = table_series(table, {4: styles.AMBER}, "trace")
    page.chart("G29:M48", section.title, *gaps, *cumulative, y_format=styles.MONEY_AXIS)
