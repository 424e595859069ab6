"""The lower half of the IRRBB sheet: the bank's income by month, and its earnings at risk."""

from xlrates.messages import Message
from xlrates.risk.banking.income import BALANCES
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.charts import Series
from xlrates_workbook.book.page import Page, literal, lookup
from xlrates_workbook.book.result_table import FAN_BANDS, ResultTable
from xlrates_workbook.book.section import section_across
from xlrates_workbook.book.sheets.short_rate import model_blocks
from xlrates_workbook.book.sheets.workings import Workings

MONTHS = 24
_MOST_FINDINGS = 30
_MONEY = styles.MONEY | styles.LINED | {"shrink": True}
_MONTH = Message("Month")


def projection(page: Page, workings: Workings, options: str) -> Area:
    """`options` is a formula for those of the book and the curves. Returns the balance's cell."""
    note = Message(
        "Net interest income at today's forward rates, and if every rate rises or falls by the "
        "shift. With a constant balance, what is repaid is renewed."
    )
    title = Message("Income projection")
    section = section_across(page, 50, title, note, name="income", topic="risk")
    shift = page.setting(
        "B53:D53", Message("Shift"), 0.02, validation.between(0, 0.2), styles.SHARE
    )
    ramp = page.setting(
        "B54:D54", Message("Over months"), 0, validation.whole(0, MONTHS), styles.GENERAL
    )
    balance = page.setting(
        "B55:D55", Message("Balance"), BALANCES[0], validation.one_of(BALANCES), styles.RIGHT
    )
    more = page.setting("B56:D56", Message("More options"), None, validation.OPTIONS, styles.RIGHT)
    page.draft.name("income_options", more)
    names = Message("Forward rates"), Message("Rates rise"), Message("Rates fall")
    scenarios = workings.room(Message("Scenarios"), 3, 3)
    workings.headers(scenarios, ["scenario", "factor", "shift"])
    for down, sign in ((1, ""), (2, "-")):
        workings.text(scenarios.cell(down), names[down], styles.LEFT)
        workings.text(scenarios.cell(down, 1), "rates", styles.LEFT)
        workings.formula(scenarios.cell(down, 2), f"{sign}{shift}", styles.SHARE)
    room = workings.room(title, MONTHS + 1 + _MOST_FINDINGS, 4)
    all_options = f'{options}&"; "&income_options&"; ramp="&{ramp}&"; balance="&{balance}'
    call = f"IncomeProjection(banking, curves, {MONTHS}, {scenarios}, {all_options})"
    section.growing_table(room, call, [styles.GENERAL, *[styles.MONEY] * 3])
    table, months = page.at("B58").sized(3, 4), room.body().sized(MONTHS, 4)
    page.headers(table, [Message("Year"), *names], styles.RIGHT)
    for year in (1, 2):
        page.text(table.cell(year), str(year), styles.LINED | styles.RIGHT)
        for across in (1, 2, 3):
            twelve = months.cell(12 * year - 12, across).sized(12, 1)
            section.formula(table.cell(year, across), f"SUM({twelve})", _MONEY)
    colours = styles.NAVY, styles.AMBER, styles.TEAL
    page.chart(
        "G53:M66",
        Message("Net interest income by month"),
        *(
            Series(name, months.column(0), months.column(across), colour)
            for across, (name, colour) in enumerate(zip(names, colours, strict=True), 1)
        ),
        x_title=_MONTH,
        y_format=styles.MONEY_AXIS,
    )
    section.quote_warnings(room)
    section.finish()
    return balance


def fan(page: Page, workings: Workings, date: str, options: str) -> None:
    note = Message(
        "The same income on the paths of a model of the Short rate sheet, whose rates must be in "
        "the bank's currency. Its own curve takes the place of the market's."
    )
    title = Message("Earnings at risk")
    section = section_across(page, 68, title, note, name="earnings", topic="risk")
    model = model_blocks.choice(page, "B71:D71")
    level = page.setting(
        "B72:D72", Message("Confidence"), 0.99, validation.between(0.5, 0.999), styles.SHARE
    )
    call = f"EarningsAtRisk(banking, {model}, {date}, {MONTHS}, {level}, , seed_rates, {options}"
    summary = workings.room(title, 3 + _MOST_FINDINGS, 2)
    section.growing_table(summary, call + ")", [styles.LEFT, styles.MONEY], header=False)
    labels = {
        "expected": Message("Expected, in two years"),
        "at_risk": title,
        "std_error": Message("Standard error"),
    }
    for down, (key, label) in enumerate(labels.items()):
        line = page.at("B74").cell(down)
        page.text(line.sized(1, 2), label, styles.LINED)
        section.formula(line.cell(0, 2), lookup(literal(key), summary, 2), _MONEY)
    room = workings.room(Message("Fan chart"), MONTHS + 1 + _MOST_FINDINGS, 10)
    quantiles, bands = room.sized(room.height, 6), room.cell(1, 6).sized(MONTHS, 4)
    formats = [styles.GENERAL, *[styles.MONEY] * 5]
    section.table(quantiles, call + '&"; output=quantiles")', formats)
    body = quantiles.body().sized(MONTHS, 6)
    result = ResultTable(quantiles, "EarningsAtRisk output=quantiles")
    for month in range(MONTHS):
        for across, levels in enumerate((*FAN_BANDS, ("0.05", "0.5"))):
            ends = (result.cell(month + 1, level).relative for level in levels)
            section.formula(bands.cell(month, across), "-".join(ends), styles.MONEY)
    months, outer, inner = body.column(0), Message("90% of paths"), Message("50% of paths")
    page.chart(
        "G71:M84",
        # A stack of bands starts its axis at zero, which would hide the fan of the income itself.
        Message("Each month's income, less its median"),
        Series("", months, bands.column(3), None, "band", in_legend=False),
        Series(outer, months, bands.column(0), styles.SKY, "band"),
        Series(inner, months, bands.column(1), styles.BLUE, "band"),
        Series(outer, months, bands.column(2), styles.SKY, "band", in_legend=False),
        x_title=_MONTH,
        y_format=styles.MONEY_AXIS,
    )
    apart = Message(
        "The model is fitted to the example's rates, so this is only an illustration. Put yours on "
        "the Rates sheet."
    )
    is_apart = "AND(is_example_rates, NOT(AND(is_example_banking, is_example_curves)))"
    section.remark(f'IF({is_apart}, {page.quoted(apart)}&" ", "")')
    section.quote_warnings(summary)
    section.finish()
