"""The lower half of the IRRBB sheet: the bank's income by month, and its earnings at risk."""

from xlrates.messages import Message
from xlrates.risk.banking.income import BALANCES
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.charts import Series, fan_series
from xlrates_workbook.book.page import literal, lookup
from xlrates_workbook.book.result_table import FAN_BANDS, ResultTable
from xlrates_workbook.book.section import MOST_FINDINGS, Report
from xlrates_workbook.book.sheets.short_rate import model_blocks
from xlrates_workbook.book.validation import OPTIONS, between, whole

MONTHS = 24
_MONTH = Message("Month")


def projection(page: Report, options: str) -> Area:
    """`options` is a formula for those of the book and the curves. Returns the balance's cell."""
    note = Message(
        "Net interest income at today's forward rates, and if every rate rises or falls by the "
        "shift. With a constant balance, what is repaid is renewed."
    )
    section = page.section(50, Message("Income projection"), note, name="income")
    shift = page.setting("B53:D53", Message("Shift"), 0.02, between(0, 0.2), styles.SHARE)
    ramp = page.setting("B54:D54", Message("Over months"), 0, whole(0, MONTHS))
    balance = page.choice("B55:D55", Message("Balance"), BALANCES)
    page.setting("B56:D56", Message("More options"), None, OPTIONS, styles.RIGHT, "income_options")
    names = Message("Forward rates"), Message("Rates rise"), Message("Rates fall")
    scenarios = page.workings.room(Message("Scenarios"), 3, 3)
    page.workings.headers(scenarios, ["scenario", "factor", "shift"])
    for down, sign in ((1, ""), (2, "-")):
        page.workings.text(scenarios.cell(down), names[down], styles.LEFT)
        page.workings.text(scenarios.cell(down, 1), "rates", styles.LEFT)
        page.workings.formula(scenarios.cell(down, 2), f"{sign}{shift}", styles.SHARE)
    room = section.room(MONTHS + 1 + MOST_FINDINGS, 4)
    all_options = f'{options}&"; "&income_options&"; ramp="&{ramp}&"; balance="&{balance}'
    call = f"IncomeProjection(banking, curves, {MONTHS}, {scenarios}, {all_options})"
    section.growing_table(room, call, [styles.GENERAL, *[styles.MONEY] * 3])
    table, months = page.at("B58").sized(3, 4), room.body().sized(MONTHS, 4)
    page.headers(table, [Message("Year"), *names], styles.RIGHT)
    for year in (1, 2):
        page.text(table.cell(year), str(year), styles.LINED | styles.RIGHT)
        for across in (1, 2, 3):
            twelve = months.cell(12 * year - 12, across).sized(12, 1)
            section.formula(table.cell(year, across), f"SUM({twelve})", styles.LINED_MONEY)
    lines = [
        Series(names[index], months.column(0), months.column(index + 1), colour)
        for index, colour in enumerate((styles.NAVY, styles.AMBER, styles.TEAL))
    ]
    title = Message("Net interest income by month")
    page.chart("G53:M66", title, *lines, x_title=_MONTH, y_format=styles.MONEY_AXIS)
    section.quote_warnings(room)
    return balance


def fan(page: Report, date: str, options: str) -> None:
    note = Message(
        "The same income on the paths of a model of the Short rate sheet, whose rates must be in "
        "the bank's currency. Its own curve takes the place of the market's."
    )
    section = page.section(68, Message("Earnings at risk"), note, name="earnings")
    model = model_blocks.choice(page, "B71:D71")
    level = page.setting("B72:D72", Message("Confidence"), 0.99, between(0.5, 0.999), styles.SHARE)
    call = f"EarningsAtRisk(banking, {model}, {date}, {MONTHS}, {level}, , seed_rates, {options}"
    summary = section.room(3 + MOST_FINDINGS, 2)
    section.growing_table(summary, call + ")", [styles.LEFT, styles.MONEY], header=False)
    labels = {
        "expected": Message("Expected, in two years"),
        "at_risk": section.title,
        "std_error": Message("Standard error"),
    }
    for down, (key, label) in enumerate(labels.items()):
        figure = lookup(literal(key), summary, 2)
        section.figure(page.at("B74").cell(down), label, figure, styles.LINED_MONEY)
    room = page.workings.room(Message("Fan chart"), MONTHS + 1 + MOST_FINDINGS, 10)
    quantiles, bands = room.sized(room.height, 6), room.cell(1, 6).sized(MONTHS, 4)
    formats = [styles.GENERAL, *[styles.MONEY] * 5]
    section.table(quantiles, call + '&"; output=quantiles")', formats)
    result = ResultTable(quantiles, "EarningsAtRisk output=quantiles")
    for month in range(MONTHS):
        for across, levels in enumerate((*FAN_BANDS, ("0.05", "0.5"))):
            ends = (result.cell(month + 1, level).relative for level in levels)
            section.formula(bands.cell(month, across), "-".join(ends), styles.MONEY)
    # A stack of bands starts its axis at zero, which would hide the fan of the income itself.
    title = Message("Each month's income, less its median")
    series = fan_series(quantiles.body().sized(MONTHS, 1), bands.column(3), bands)
    page.chart("G71:M84", title, *series, x_title=_MONTH, y_format=styles.MONEY_AXIS)
    apart = Message(
        "The model is fitted to the example's rates, so this is only an illustration. Put yours on "
        "the Rates sheet."
    )
    is_apart = "AND(is_example_rates, NOT(AND(is_example_banking, is_example_curves)))"
    section.remark(f'IF({is_apart}, {page.quoted(apart)}&" ", "")')
    section.quote_warnings(summary)
