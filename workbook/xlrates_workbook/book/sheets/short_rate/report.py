"""The short-rate report: the models' fits, their term structures, a fan chart and jumps."""

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.charts import Series
from xlrates_workbook.book.inputs import Inputs
from xlrates_workbook.book.page import Page
from xlrates_workbook.book.result_table import FAN_BANDS, ResultTable
from xlrates_workbook.book.section import Section, section_across
from xlrates_workbook.book.sheets.history_charts import Line, over_dates
from xlrates_workbook.book.sheets.short_rate import model_blocks, model_examples, price_of_risk
from xlrates_workbook.book.sheets.workings import Workings
from xlrates_workbook.hosts.excel.buttons import catalog

NAME = Message("Short rate")
ABOUT = Message("Vasicek, CIR and Chen fitted to the rate history: yields, a fan chart and jumps.")

_MATURITIES = (0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0)
_MATURITY = Message("Maturity, years")
_FAN_STEPS = 20
_LINED_RATE = styles.RATE | styles.LINED


def lay_out(page: Page, inputs: Inputs, workings: Workings) -> None:
    page.start_report(NAME, ABOUT)
    page.buttons("B4", catalog.CALIBRATE, catalog.NEW_SEED, catalog.IMPORT, catalog.EXPLAIN)
    page.formula("B5:M5", "source_rates", styles.NOTE)
    _fits(page, workings)
    maturities = _term_structures(page, workings)
    _main_yields(page, maturities)
    _fan_chart(page, workings)
    _jumps(page, workings, maturities)
    price_of_risk.lay_out(page, inputs, workings, 96, maturities)
    model_examples.lay_out(page, 117)
    page.new_pages(36, 76, 117)


def _fits(page: Page, workings: Workings) -> None:
    page.note(
        "B6:M6",
        Message(
            "Results use the parameters in the yellow cells, per year. The estimates beside them "
            "follow the data, and Calibrate puts them to use."
        ),
    )
    places = {"vasicek": "B7", "cir": "F7", "chen": "J7"}
    for row, (model, place) in enumerate(places.items(), 26):
        line = page.across(row)
        title = Message("Notes on {model}", model=model_blocks.MODELS[model].title)
        page.text(line.cell(), title, styles.NOTE | {"shrink": True})
        status = line.cell(0, 1).sized(1, line.width - 1)
        model_blocks.fitted_model(page, workings, model, page.at(place), status)
    _history(page, workings)


def _history(page: Page, workings: Workings) -> None:
    rate = "INDEX(rates, {row}, COLUMNS(rates))"
    title = Message("Rate history")
    line = Line(title, f"IF(ISNUMBER({rate}), {rate}*scale_rates, {{above}})", styles.NAVY)
    series = over_dates(workings, title, "rates", [line], points=600)
    page.chart("F14:I23", title, *series, y_format="0%", x_dates=True)
    page.bar("B30:M30", Message("The history that is fitted"))
    first = page.setting("B31:D31", Message("First date"), None, validation.DATE, styles.DATE)
    last = page.setting("B32:D32", Message("Last date"), None, validation.DATE, styles.DATE)
    page.draft.name("fit_last_date", last)
    page.note("E31:M32", Message("Leave the dates blank to fit the whole history."))
    label = Message("Observations a year")
    frequency = page.setting("B33:D33", label, None, validation.between(1, 366), styles.GENERAL)
    page.draft.name("observations_a_year", frequency)
    page.note("E33:M33", Message("Leave it blank if the history has dates."))
    window = f'"; from="&{first}&"; to="&{last}'
    options = f'"units="&units_rates&"; periods_per_year="&{frequency}&{window}'
    workings.named("fit_options", Message("Options for the short-rate fits"), options)


def _main_yields(page: Page, yields: Area) -> None:
    """Some rows of the term structures, so that they are in sight beside the parameters."""
    table = page.at("B15")
    page.text(table.cell(-1).sized(1, 4), Message("Yields in the three models"), styles.CAPTION)
    page.headers(table, [_MATURITY, "Vasicek", "CIR", "Chen"], styles.RIGHT)
    for down, years in enumerate((0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0), 1):
        for across in range(4):
            cell = yields.cell(_MATURITIES.index(years), across)
            style = _LINED_RATE if across else styles.TWO_PLACES | styles.LINED
            page.formula(table.cell(down, across), cell.relative, style)


def _term_structures(page: Page, workings: Workings) -> Area:
    note = Message(
        "Continuously compounded zero-coupon yields, with no premium for risk. Vasicek and CIR "
        "have formulas. Chen is simulated, and its yield has a standard error."
    )
    section = section_across(
        page, 36, Message("Term structures"), note, name="yields", topic="rates"
    )
    table = page.at("B42").sized(len(_MATURITIES) + 1, 5)
    paths = page.setting("B39:D39", Message("Paths"), 10_000.0, validation.PATHS, styles.WHOLE)
    page.draft.name("rate_paths", paths)
    seed = page.setting("B40:D40", Message("Seed"), 1.0, validation.SEED, styles.GENERAL)
    page.draft.name("seed_rates", seed)
    page.headers(
        table, [_MATURITY, "Vasicek", "CIR", "Chen", Message("Std. error, bp")], styles.RIGHT
    )
    maturities = table.body().column(0)
    room = workings.room(Message("Chen's term structure"), table.height, 6)
    formats = [styles.TWO_PLACES, styles.SIX_PLACES, styles.SIX_PLACES, *[styles.RATE] * 3]
    simulated = f"MCShortRate(chen_model, {maturities}, rate_paths, seed_rates)"
    chen = ResultTable(section.table(room, simulated, formats), "MCShortRate")
    for down, years in enumerate(_MATURITIES, 1):
        line = table.row(down)
        page.input(line.cell(), years, validation.between(0.001, 50), styles.TWO_PLACES)
        for across, (function, model) in enumerate((("Vasicek", "vasicek"), ("CIR", "cir")), 1):
            call = f"{function}Yield({model_blocks.arguments(page.draft, model)}, {line.relative})"
            page.formula(line.cell(0, across), call, _LINED_RATE)
        section.formula(line.cell(0, 3), str(chen.cell(down, "yield")), _LINED_RATE)
        error = f"10000*{chen.cell(down, 'std_error')}/{chen.cell(down, 'price')}/{line.relative}"
        section.formula(line.cell(0, 4), error, styles.TWO_PLACES | styles.LINED)
    lines = [
        Series(table.cell(0, across), maturities, table.body().column(across), colour)
        for across, colour in enumerate(styles.SERIES[:3], 1)
    ]
    page.chart("G39:M54", Message("Yields in the three models"), *lines, x_title=_MATURITY)
    section.finish()
    return maturities


def _fan_chart(page: Page, workings: Workings) -> None:
    note = Message("Where the short rate may go: quantiles of the simulated paths.")
    section = section_across(page, 56, Message("Fan chart"), note, name="fan", topic="rates")
    chosen = model_blocks.choice(page, "B59:D59")
    years = page.setting(
        "B60:D60", Message("Years ahead"), 5.0, validation.between(0.1, 50), styles.GENERAL
    )
    room = workings.room(Message("Fan chart"), _FAN_STEPS + 2, 11)
    quantiles = ResultTable(room.cell(0, 1).sized(room.height, 6), "MCQuantiles")
    bands = room.cell(0, 7).sized(room.height, 4)
    horizons = room.body().column(0)
    workings.headers(room, [Message("Years")])
    workings.headers(bands, ["", "", "", ""])
    for step in range(_FAN_STEPS + 1):
        workings.formula(horizons.cell(step), f"{years}*{step}/{_FAN_STEPS}", styles.TWO_PLACES)
        for across, levels in enumerate(FAN_BANDS):
            ends = (quantiles.cell(step + 1, level).relative for level in levels)
            section.formula(bands.cell(step + 1, across), "-".join(ends), styles.RATE)
    simulated = f"MCQuantiles({chosen}, {horizons}, , rate_paths, seed_rates)"
    section.table(quantiles.area, simulated, [styles.TWO_PLACES, *[styles.RATE] * 5])
    _fan_table(page, section, quantiles)
    outer, inner = Message("90% of paths"), Message("50% of paths")
    page.chart(
        "G59:M74",
        Message("The future short rate"),
        Series("", horizons, quantiles.values("0.05"), None, "band", in_legend=False),
        Series(outer, horizons, bands.body().column(0), styles.SKY, "band"),
        Series(inner, horizons, bands.body().column(1), styles.BLUE, "band"),
        Series(outer, horizons, bands.body().column(2), styles.SKY, "band", in_legend=False),
        Series(Message("Median"), horizons, quantiles.values("0.5"), styles.NAVY, "trace"),
        x_title=Message("Years ahead"),
    )
    section.finish()


def _fan_table(page: Page, section: Section, quantiles: ResultTable) -> None:
    table = page.at("B62")
    page.headers(table, [Message("Years ahead"), "5%", Message("Median"), "95%"], styles.RIGHT)
    for down, step in enumerate(range(0, _FAN_STEPS + 1, 2), 1):
        for across, column in enumerate(("horizon", "0.05", "0.5", "0.95")):
            style = _LINED_RATE if across else styles.TWO_PLACES | styles.LINED
            section.formula(table.cell(down, across), str(quantiles.cell(step + 1, column)), style)


def _jumps(page: Page, workings: Workings, maturities: Area) -> None:
    model_blocks.fitted_model(page, workings, "jumps", page.at("B76"), page.across(94))
    page.note(
        "B87:E92",
        Message(
            "Vasicek with Poisson jumps of normal size, fitted by likelihood. jump_intensity is "
            "the number of jumps a year. Change it, or jump_mean, to see what jumps do to yields. "
            "The fan chart can use this model."
        ),
    )
    table = page.at("F77").sized(maturities.height + 1, 3)
    page.bar("F76:M76", Message("What the jumps do to yields"))
    page.headers(table, [_MATURITY, Message("With jumps"), Message("Without them")], styles.RIGHT)
    diffusion = model_blocks.arguments(page.draft, "jumps")
    for down in range(1, table.height):
        line = table.row(down)
        page.formula(
            line.cell(), maturities.cell(down - 1).relative, styles.TWO_PLACES | styles.LINED
        )
        page.formula(line.cell(0, 1), f"ModelYield(jumps_model, {line.relative})", _LINED_RATE)
        page.formula(line.cell(0, 2), f"VasicekYield({diffusion}, {line.relative})", _LINED_RATE)
    lines = [
        Series(table.cell(0, across), table.body().column(0), table.body().column(across), colour)
        for across, colour in ((1, styles.RED), (2, styles.NAVY))
    ]
    page.chart("I77:M92", Message("Yields"), *lines, x_title=_MATURITY)
