"""The report on forecasts: one yield's path, its term premium, and the models' past accuracy."""

from collections.abc import Sequence

from xlrates.affine.settings import RATES, SPECS
from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.charts import Series
from xlrates_workbook.book.page import NO, YES
from xlrates_workbook.book.result_table import ResultTable
from xlrates_workbook.book.section import MOST_WARNINGS, Report, Section
from xlrates_workbook.book.sheets.history_charts import columns_as_lines, over_dates
from xlrates_workbook.hosts.excel.buttons import catalog

NAME = Message("Forecasts")
ABOUT = Message("Yield forecasts and the term premium, from affine models of the curves studied.")

_STEPS = 24
_TENORS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y")
_COMPARED = ("observable", "acm", "diebold-li")
_TENORS_COMPARED = 20
_MONTHS = Message("Months ahead")
_MACRO = 'IF(forecast_with_macro, macro, "")'


def lay_out(page: Report) -> None:
    page.start(NAME, ABOUT, topic="forecasts", data=["study"])
    page.buttons("B4", catalog.RECALCULATE, catalog.IMPORT, catalog.EXPLAIN)
    _settings(page)
    _forecast(page)
    _term_premium(page)
    _accuracy(page)
    page.new_pages(43)


def _settings(page: Report) -> None:
    def choice(place: str, label: Message, first: str, choices: Sequence[str], name: str) -> Area:
        cell = page.text(place, label, styles.RIGHT | {"indent": 1})
        return page.input(cell.cell(0, 2), first, validation.one_of(choices), styles.RIGHT, name)

    specs = [spec for spec in SPECS if spec != "random-walk"]
    choice("B6:C6", Message("Model"), specs[0], specs, "forecast_model")
    choice("E6:F6", Message("Tenor"), "5Y", _TENORS, "forecast_tenor")
    answers = [page.say(NO), page.say(YES)]
    with_macro = choice("H6:I6", Message("Use the macro series"), answers[0], answers, "")
    page.draft.name("forecast_with_macro", f"{with_macro}={page.quoted(YES)}")
    label = Message("The curves quote")
    quoted = choice("K6:L6", label, page.inputs.study_rates, RATES, "study_quotes")
    title = Message("Options for the forecasts")
    page.workings.named("forecast_options", title, f'study_options&"; rates="&{quoted}')


def _forecast(page: Report) -> None:
    note = Message(
        "Daily curves become monthly averages. The band is as wide as the model's past errors, at "
        "today's volatility."
    )
    section = page.section(8, Message("Forecast"), note, name="forecast")
    room = section.room(_STEPS + 1 + MOST_WARNINGS, 5)
    options = 'forecast_options&"; band=0.9; tenors="&forecast_tenor'
    call = f"AffineForecast(study, {_STEPS}, forecast_model, {_MACRO}, {options})"
    formats = [styles.GENERAL, *[styles.RATE] * 3]
    path = section.growing_table(room.sized(room.height, 4), call, formats)
    section.quote_warnings(path)
    steps = room.body().sized(_STEPS, 5)
    result = ResultTable(path.sized(1 + _STEPS, path.width), "AffineForecast band=0.9")
    lower, upper = result.values("lower"), result.values("upper")
    for down in range(_STEPS):
        width = f"{upper.cell(down).relative}-{lower.cell(down).relative}"
        section.formula(steps.cell(down, 4), width, styles.RATE)
    table = page.at("B11")
    page.headers(table, [_MONTHS, section.title, "5%", "95%"])
    for down, step in enumerate((1, 2, 3, 4, 5, 6, 9, 12, 15, 18, 21, 24), 1):
        for across in range(4):
            style = styles.RATE if across else styles.GENERAL | styles.LEFT
            cell = str(steps.cell(step - 1, across))
            section.formula(table.cell(down, across), cell, style | styles.LINED)
    months = result.values("step")
    base = Series("", months, lower, None, "band", in_legend=False)
    band = Series(Message("90% band"), months, steps.column(4), styles.SKY, "band")
    line = Series(section.title, months, result.values("<tenor>"), styles.NAVY, "trace")
    page.chart("G11:M23", Message("The yield ahead"), base, band, line, x_title=_MONTHS)


def _term_premium(page: Report) -> None:
    note = Message("The fitted yield is the expected average of the short rate, plus a premium.")
    section = page.section(25, Message("Term premium"), note, name="premium")
    call = f"TermPremium(study, forecast_tenor, forecast_model, {_MACRO}, forecast_options)"
    split = section.long_table(call, [styles.DATE, *[styles.RATE] * 3])
    section.quote_warnings(split)
    labels = Message("Fitted yield"), Message("Expected rate"), Message("Premium")
    table = page.at("B28")
    page.headers(table, [Message("Date"), *labels])
    for down in range(1, 13):
        row = f"MAX(2, COUNT({split.column(0)})+{2 - down})"
        for across in range(4):
            style = (styles.RATE if across else styles.DATE | styles.LEFT) | styles.LINED
            section.formula(table.cell(down, across), f"INDEX({split}, {row}, {across + 1})", style)
    lines = over_dates(section, section.title, split, columns_as_lines(split, labels))
    page.chart("G28:M41", section.title, *lines, y_format="0%", x_dates=True)


def _accuracy(page: Report) -> None:
    note = Message(
        "Each model is fitted again at each past date, on the data until then. A ratio under 1 "
        "beats the random walk, and a p-value under 0.05 says that the gap is unlikely to be luck."
    )
    section = page.section(43, Message("Accuracy out of sample"), note, name="accuracy")
    horizon = page.setting("B46:D46", _MONTHS, 6.0, validation.whole(1, 24))
    call = f'ForecastCompare(study, {horizon}, "{", ".join(_COMPARED)}", , forecast_options)'
    two, whole = styles.TWO_PLACES, styles.WHOLE
    formats = [two, styles.RIGHT, two, two, whole, two, styles.FOUR_PLACES, styles.RIGHT]
    scores = section.long_table(call, formats)
    section.quote_warnings(scores)
    _score_grid(page, section, ResultTable(scores, "ForecastCompare"))


def _score_grid(page: Report, section: Section, scores: ResultTable) -> None:
    """A row per tenor, from a result with a row per tenor and model, the random walk last."""
    table = page.at("B49").sized(_TENORS_COMPARED + 1, 11)
    rmse = Message("RMSE, bp")
    figures = [rmse, Message("Ratio"), Message("p-value")]
    page.headers(table, [Message("Tenor, years"), rmse, *figures * len(_COMPARED)])
    page.text(table.cell(-1, 0), None, styles.HEADER)
    page.text(table.cell(-1, 1), "random-walk", styles.HEADER | styles.RIGHT)
    each = len(_COMPARED) + 1
    error = "rmse_bp", styles.shown_as("0.0")
    fields = [(each, "tenor", styles.TWO_PLACES | styles.LEFT), (each, *error)]
    for position, spec in enumerate(_COMPARED, 1):
        page.text(table.cell(-1, 3 * position - 1).sized(1, 3), spec, styles.HEADER | styles.CENTRE)
        fields += [(position, *error), (position, "ratio", styles.TWO_PLACES)]
        fields += [(position, "p_value", styles.shown_as("0.000"))]
        ratios = table.body().column(3 * position)
        beats_the_walk = f"AND(ISNUMBER({ratios.relative}), {ratios.relative}<1)"
        page.highlight(ratios, beats_the_walk, styles.GOOD)
    for tenor in range(_TENORS_COMPARED):
        is_there = f"COUNT({scores.column('tenor')})>{tenor * each}"
        for across, (position, column, style) in enumerate(fields):
            figure = scores.figure(1 + tenor * each + position, column)
            section.formula(table.cell(tenor + 1, across), f'IF({is_there}, {figure}, "")', style)
    page.rule_filled_rows(table.body())
