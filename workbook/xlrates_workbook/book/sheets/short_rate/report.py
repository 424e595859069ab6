"""The short-rate report: the models' fits, their term structures, a fan chart and jumps."""

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.charts import Series, fan_series, table_series
from xlrates_workbook.book.result_table import FAN_BANDS, ResultTable
from xlrates_workbook.book.section import Report, Section
from xlrates_workbook.book.sheets.history_charts import Line, over_dates
from xlrates_workbook.book.sheets.short_rate import model_blocks, model_examples, price_of_risk
from xlrates_workbook.hosts.excel.buttons import catalog

NAME = Message("Short rate")
ABOUT = Message("Vasicek, CIR and Chen fitted to the rate history: yields, a fan chart and jumps.")

_MATURITIES = (0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0)
_MATURITY = Message("Maturity, years")
_YIELDS_HEADER = _MATURITY, "Vasicek", "CIR", "Chen"
_YEARS_AHEAD = Message("Years ahead")
_FAN_STEPS = 20
_LINED_RATE, _TWO_PLACES = styles.RATE | styles.LINED, styles.TWO_PLACES | styles.LINED


def lay_out(page: Report) -> None:
    page.start(NAME, ABOUT, topic="rates", data=["rates"])
    page.buttons("B4", catalog.CALIBRATE, catalog.NEW_SEED, catalog.IMPORT, catalog.EXPLAIN)
    _fits(page)
    maturities = _term_structures(page)
    _main_yields(page, maturities)
    _fan_chart(page)
    _jumps(page, maturities)
    price_of_risk.lay_out(page, 96, maturities)
    model_examples.lay_out(page, 117)
    page.new_pages(36, 76, 117)


def _fits(page: Report) -> None:
    note = Message(
        "Results use the parameters in the yellow cells, per year. The estimates beside them "
        "follow the data, and Calibrate puts them to use."
    )
    page.note("B6:M6", note)
    places = {"vasicek": "B7", "cir": "F7", "chen": "J7"}
    for row, (model, place) in enumerate(places.items(), 26):
        line = page.across(row)
        title = Message("Notes on {model}", model=model_blocks.MODELS[model].title)
        page.text(line.cell(), title, styles.NOTE | {"shrink": True})
        status = line.cell(0, 1).sized(1, line.width - 1)
        model_blocks.fitted_model(page, model, page.at(place), status)
    _history(page)


def _history(page: Report) -> None:
    rate = "INDEX(rates, {row}, COLUMNS(rates))"
    title = Message("Rate history")
    line = Line(title, f"IF(ISNUMBER({rate}), {rate}*scale_rates, {{above}})", styles.NAVY)
    series = over_dates(page, title, "rates", [line], points=600)
    page.chart("F14:I23", title, *series, y_format="0%", x_dates=True)
    page.bar("B30:M30", Message("The history that is fitted"))
    first = page.date("B31:D31", Message("First date"))
    last = page.date("B32:D32", Message("Last date"), name="fit_last_date")
    page.note("E31:M32", Message("Leave the dates blank to fit the whole history."))
    label, rule = Message("Observations a year"), validation.between(1, 366)
    frequency = page.setting("B33:D33", label, None, rule, name="observations_a_year")
    page.note("E33:M33", Message("Leave it blank if the history has dates."))
    window = f'"; from="&{first}&"; to="&{last}'
    options = f'"units="&units_rates&"; periods_per_year="&{frequency}&{window}'
    page.workings.named("fit_options", Message("Options for the short-rate fits"), options)


def _main_yields(page: Report, yields: Area) -> None:
    """Some rows of the term structures, so that they are in sight beside the parameters."""
    table = page.at("B15")
    page.text(table.cell(-1).sized(1, 4), Message("Yields in the three models"), styles.CAPTION)
    page.headers(table, _YIELDS_HEADER, styles.RIGHT)
    for down, years in enumerate((0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0), 1):
        for across in range(4):
            cell = yields.cell(_MATURITIES.index(years), across)
            style = _LINED_RATE if across else _TWO_PLACES
            page.formula(table.cell(down, across), cell.relative, style)


def _term_structures(page: Report) -> Area:
    note = Message(
        "Continuously compounded zero-coupon yields, with no premium for risk. Vasicek and CIR "
        "have formulas. Chen is simulated, and its yield has a standard error."
    )
    section = page.section(36, Message("Term structures"), note, name="yields")
    table = page.at("B42").sized(len(_MATURITIES) + 1, 5)
    page.setting("B39:D39", Message("Paths"), 1e4, validation.PATHS, styles.WHOLE, "rate_paths")
    page.setting("B40:D40", Message("Seed"), 1.0, validation.SEED, name="seed_rates")
    page.headers(table, [*_YIELDS_HEADER, Message("Std. error, bp")], styles.RIGHT)
    maturities = table.body().column(0)
    room = page.workings.room(Message("Chen's term structure"), table.height, 6)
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
        section.formula(line.cell(0, 4), error, _TWO_PLACES)
    lines = table_series(table, {1: styles.NAVY, 2: styles.TEAL, 3: styles.AMBER})
    page.chart("G39:M54", Message("Yields in the three models"), *lines, x_title=_MATURITY)
    return maturities


def _fan_chart(page: Report) -> None:
    note = Message("Where the short rate may go: quantiles of the simulated paths.")
    section = page.section(56, Message("Fan chart"), note, name="fan")
    chosen = model_blocks.choice(page, "B59:D59")
    years = page.setting("B60:D60", _YEARS_AHEAD, 5.0, validation.between(0.1, 50))
    room = page.workings.room(Message("Fan chart"), _FAN_STEPS + 2, 11)
    quantiles = ResultTable(room.cell(0, 1).sized(room.height, 6), "MCQuantiles")
    bands = room.cell(0, 7).sized(room.height, 4)
    horizons = room.body().column(0)
    page.workings.headers(room, [Message("Years")])
    page.workings.headers(bands, ["", "", "", ""])
    for step in range(_FAN_STEPS + 1):
        horizon = f"{years}*{step}/{_FAN_STEPS}"
        page.workings.formula(horizons.cell(step), horizon, styles.TWO_PLACES)
        for across, levels in enumerate(FAN_BANDS):
            ends = (quantiles.cell(step + 1, level).relative for level in levels)
            section.formula(bands.cell(step + 1, across), "-".join(ends), styles.RATE)
    simulated = f"MCQuantiles({chosen}, {horizons}, , rate_paths, seed_rates)"
    section.table(quantiles.area, simulated, [styles.TWO_PLACES, *[styles.RATE] * 5])
    _fan_table(page, section, quantiles)
    fan = fan_series(horizons, quantiles.values("0.05"), bands.body())
    median = Series(Message("Median"), horizons, quantiles.values("0.5"), styles.NAVY, "trace")
    page.chart("G59:M74", Message("The future short rate"), *fan, median, x_title=_YEARS_AHEAD)


def _fan_table(page: Report, section: Section, quantiles: ResultTable) -> None:
    table = page.at("B62")
    page.headers(table, [_YEARS_AHEAD, "5%", Message("Median"), "95%"], styles.RIGHT)
    for down, step in enumerate(range(0, _FAN_STEPS + 1, 2), 1):
        for across, column in enumerate(("horizon", "0.05", "0.5", "0.95")):
            style = _LINED_RATE if across else _TWO_PLACES
            section.formula(table.cell(down, across), str(quantiles.cell(step + 1, column)), style)


def _jumps(page: Report, maturities: Area) -> None:
    model_blocks.fitted_model(page, "jumps", page.at("B76"), page.across(94))
    note = Message(
        "Vasicek with Poisson jumps of normal size, fitted by likelihood. jump_intensity is "
        "the number of jumps a year. Change it, or jump_mean, to see what jumps do to yields. "
        "The fan chart can use this model."
    )
    page.note("B87:E92", note)
    table = page.at("F77").sized(maturities.height + 1, 3)
    page.bar("F76:M76", Message("What the jumps do to yields"))
    page.headers(table, [_MATURITY, Message("With jumps"), Message("Without them")], styles.RIGHT)
    diffusion = model_blocks.arguments(page.draft, "jumps")
    for down in range(1, table.height):
        line = table.row(down)
        page.formula(line.cell(), maturities.cell(down - 1).relative, _TWO_PLACES)
        page.formula(line.cell(0, 1), f"ModelYield(jumps_model, {line.relative})", _LINED_RATE)
        page.formula(line.cell(0, 2), f"VasicekYield({diffusion}, {line.relative})", _LINED_RATE)
    lines = table_series(table, {1: styles.RED, 2: styles.NAVY})
    page.chart("I77:M92", Message("Yields"), *lines, x_title=_MATURITY)
