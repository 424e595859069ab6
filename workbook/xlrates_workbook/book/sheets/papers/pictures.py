"""The papers' pictures: paths, the rate's law, a bond's VaR, a series' tests, and affine fits."""

from itertools import product

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.charts import Series, table_series
from xlrates_workbook.book.page import NO, YES, lookup
from xlrates_workbook.book.result_table import ResultTable
from xlrates_workbook.book.section import Report, Section
from xlrates_workbook.book.sheets.history_charts import Line, over_dates
from xlrates_workbook.book.sheets.short_rate import model_blocks
from xlrates_workbook.hosts.excel.buttons import catalog

NAME = Message("Pictures")
ABOUT = Message("The papers' pictures on these data: paths, densities, tests and affine fits.")

_YEARS_AHEAD = Message("Years ahead")
_PATHS, _STEPS = 12, 100
_WITH_A_LAW = ("vasicek", "cir")
_LAW_POINTS = 61
_MATURITIES = (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0)
_LAGS = 12
_SHAPE_POINTS = 60
_MOMENTS = (
    ("observations", Message("Observations"), styles.WHOLE),
    ("mean", Message("Mean"), styles.SIX_PLACES),
    ("median", Message("Median"), styles.SIX_PLACES),
    ("std_dev", Message("Standard deviation"), styles.SIX_PLACES),
    ("skewness", Message("Skewness"), styles.TWO_PLACES),
    ("kurtosis", Message("Kurtosis"), styles.TWO_PLACES),
)
_TESTS = (
    ("mean_t", Message("Zero mean (t)")),
    ("adf", Message("Unit root (ADF)")),
    ("jarque_bera", Message("Normal (Jarque-Bera)")),
    ("anderson_darling", Message("Normal (Anderson-Darling)")),
    ("ljung_box", Message("No autocorrelation (Ljung-Box)")),
    ("arch", Message("Constant variance (ARCH)")),
)
_TEST_ROWS = 24
_SPECS = ("observable", "observable+macro", "latent", "latent+macro")
_TENORS_SHOWN = 12
_ERRORS = ("in_sample_rmse_bp", "rmse_bp")


def lay_out(page: Report) -> None:
    page.start(NAME, ABOUT, topic="rates", data=["rates", "study"])
    page.buttons("B4", catalog.RECALCULATE, catalog.NEW_SEED, catalog.IMPORT, catalog.EXPLAIN)
    _paths(page)
    _law(page)
    _bond_var(page)
    _series(page)
    _in_sample(page)
    _four_models(page)
    page.new_pages(42, 94)


def _paths(page: Report) -> None:
    note = Message(
        "Some of the paths behind a simulated price, in a model of the sheet Short rate."
    )
    section = page.section(6, Message("Sample paths"), note, name="paths")
    model = model_blocks.choice(page, "B9:D9", "vasicek")
    years = page.setting("B10:D10", _YEARS_AHEAD, 5.0, validation.between(0.1, 50))
    options = page.workings.room(Message("Options for the paths"), 1, 2)
    page.workings.text(options.cell(), "steps_per_year")
    page.workings.formula(options.cell(0, 1), f"{_STEPS}/{years}", styles.TWO_PLACES)
    room = section.room(_STEPS + 2, _PATHS + 1)
    call = f"MCPaths({model}, {years}, {_PATHS}, seed_rates, {options})"
    paths = section.table(room, call, [styles.TWO_PLACES, *[styles.RATE] * _PATHS]).body()
    lines = [
        Series("", paths.column(0), paths.column(path), styles.SERIES[path % 6], in_legend=False)
        for path in range(1, _PATHS + 1)
    ]
    page.chart("F9:M22", section.title, *lines, x_title=_YEARS_AHEAD)


def _law(page: Report) -> None:
    note = Message("Vasicek's future rate is normal, and CIR's is a scaled noncentral chi-square.")
    section = page.section(24, Message("The law of the future rate"), note, name="law")
    years = page.setting("B27:D27", _YEARS_AHEAD, 1.0, validation.between(0.001, 50))
    table = page.at("B29").sized(6, 3)
    names = [model_blocks.MODELS[model].title for model in _WITH_A_LAW]
    page.headers(table, [Message("Quantile"), *names])
    for down, level in enumerate((0.001, 0.05, 0.5, 0.95, 0.999), 1):
        page.text(table.cell(down), level, styles.shown_as("0.0%") | styles.LEFT | styles.LINED)
    points = section.room(_LAW_POINTS, 5)
    low, high = (table.cell(down, 1).sized(1, 2) for down in (1, 5))
    for down in range(_LAW_POINTS):
        rate = f"MIN({low})+(MAX({high})-MIN({low}))*{down + 0.5}/{_LAW_POINTS}"
        section.formula(points.cell(down), rate, styles.RATE)
    for across, model in enumerate(_WITH_A_LAW, 1):
        call = f'ShortRateDist({model}_model, {years}, {table.body().column(0)}, "inv")'
        section.column(table.body().column(across), call, styles.RATE)
    for place, kind, heading, left, shown in (
        ("F27:I41", "pdf", Message("Density"), 1, "0"),
        ("J27:M41", "cdf", Message("Cumulative probability"), 3, "0%"),
    ):
        lines = []
        for index, model in enumerate(_WITH_A_LAW):
            call = f'ShortRateDist({model}_model, {years}, {points.column(0)}, "{kind}")'
            values = section.column(points.column(left + index), call, styles.FOUR_PLACES)
            lines.append(Series(names[index], points.column(0), values, styles.SERIES[index]))
        page.chart(place, heading, *lines, x_format="0%", y_format=shown)


def _bond_var(page: Report) -> None:
    note = Message(
        "The loss per unit of value, at the confidence of the risk report. The linear figure is "
        "equation 66 of Cruz Aranda (2006)."
    )
    section = page.section(42, Message("The VaR of a zero-coupon bond"), note, name="zero_var")
    model = model_blocks.choice(page, "B45:D45", "vasicek", _WITH_A_LAW)
    days = page.setting("B46:D46", Message("Days"), 10.0, validation.whole(1, 90))
    table = page.at("B48").sized(len(_MATURITIES) + 1, 3)
    maturity = Message("Maturity, years")
    page.headers(table, [maturity, Message("Exact"), Message("Linear")], styles.RIGHT)
    for down, years in enumerate(_MATURITIES, 1):
        cell = page.input(table.cell(down), years, validation.between(0.25, 50), styles.TWO_PLACES)
        for across, method in enumerate(("exact", "linear"), 1):
            call = f'ZeroBondVaR({model}, {cell.relative}, {days}/365, var_confidence, "{method}")'
            section.column(table.cell(down, across), call, styles.RATE)
    exact = table_series(table, {1: styles.NAVY})
    linear = table_series(table, {2: styles.AMBER}, "dots")
    page.chart("F45:M58", section.title, *exact, *linear, x_title=maturity)


def _series(page: Report) -> None:
    note = Message(
        "A p-value under 0.05 rejects the hypothesis beside it. So does a bar outside the lines, "
        "for no correlation at that lag."
    )
    section = page.section(60, Message("Tests of the rate history"), note, name="series")
    changes = page.choice("B63:D63", Message("Use the changes"), [page.say(YES), page.say(NO)])
    options = f'"difference="&IF({changes}={page.quoted(NO)}, "false", "true")'
    room = section.room(_TEST_ROWS, 2)
    section.table(room, f"SeriesTests(rates, {options})", styles.BLOCK, header=False)
    _test_tables(section, room)
    _correlograms(section, options)
    _shapes(section, options)


def _test_tables(section: Section, block: Area) -> None:
    page = section.page
    for down, (key, label, style) in enumerate(_MOMENTS):
        section.figure(page.at("B65").cell(down), label, lookup(f'"{key}"', block, 2), style)
    table = page.at("B72").sized(len(_TESTS) + 1, 4)
    page.headers(table, [Message("Hypothesis"), "", Message("Statistic"), Message("p-value")])
    for down, (key, label) in enumerate(_TESTS, 1):
        page.text(table.cell(down).sized(1, 2), label, styles.LINED | {"shrink": True})
        statistic, p_value = (lookup(f'"{key}_{part}"', block, 2) for part in ("statistic", "p"))
        section.formula(table.cell(down, 2), statistic, styles.TWO_PLACES | styles.LINED)
        section.formula(table.cell(down, 3), p_value, styles.FOUR_PLACES | styles.LINED)


def _correlograms(section: Section, options: str) -> None:
    room = section.page.workings.room(Message("Correlograms"), _LAGS + 1, 7)
    call = f'Autocorrelations(rates, {_LAGS}, {options}&"; band=0.95")'
    section.table(room, call, [styles.GENERAL, *[styles.FOUR_PLACES] * 6])
    result = ResultTable(room, "Autocorrelations band=0.95")
    lags = result.values("lag")
    bounds = [
        Series("", lags, result.values(side), styles.AMBER, "trace", in_legend=False)
        for side in ("lower", "upper")
    ]
    for place, title, column in (
        ("F63:I77", Message("Autocorrelation"), "acf"),
        ("J63:M77", Message("Partial autocorrelation"), "pacf"),
    ):
        bars = Series(title, lags, result.values(column), styles.NAVY, "bars", in_legend=False)
        section.page.chart(place, title, bars, *bounds, x_title=Message("Lag"), y_format="0.00")


def _shapes(section: Section, options: str) -> None:
    def points(title: Message, output: str, width: int) -> ResultTable:
        call = f'SeriesTests(rates, {options}&"; output={output}; points={_SHAPE_POINTS}")'
        room = section.page.workings.room(title, _SHAPE_POINTS + 1, width)
        section.table(room, call, [styles.FOUR_PLACES] * width)
        return ResultTable(room, f"SeriesTests output={output}")

    normal, observed = Message("Normal law"), Message("Observed")
    title, x_title = Message("Q-Q plot"), Message("Normal quantile")
    qq = points(title, "qq", 3)
    sample = Series(observed, qq.values("normal"), qq.values("sample"), styles.NAVY, "dots")
    law = Series(normal, qq.values("normal"), qq.values("line"), styles.AMBER)
    section.page.chart("F78:I93", title, sample, law, x_title=x_title, y_format="General")
    title = Message("Kernel density")
    kernel = points(title, "density", 4)
    sample = Series(observed, kernel.values("value"), kernel.values("density"), styles.NAVY)
    law = Series(normal, kernel.values("value"), kernel.values("normal"), styles.AMBER)
    section.page.chart("J78:M93", title, sample, law, y_format="General")


def _in_sample(page: Report) -> None:
    note = Message("The model and the tenor are those of the sheet Forecasts.")
    title = Message("The affine fit in sample")
    section = page.section(94, title, note, name="in_sample", topic="forecasts")
    macro, options = 'IF(forecast_with_macro, macro, "")', 'forecast_options&"; tenors="&'
    call = f'AffineFit(study, forecast_model, {macro}, "in-sample", {options}forecast_tenor)'
    room = section.long_table(call, [styles.DATE, styles.RATE, styles.RATE])
    section.quote_warnings(room)
    result = ResultTable(room, "AffineFit")
    observed, fitted = result.figure("{row}", "<tenor>"), result.figure("{row}", "fitted")
    lines = (
        Line(Message("Observed"), f"IF(ISNUMBER({observed}), {observed}, {{above}})", styles.AMBER),
        Line(Message("Fitted yield"), fitted, styles.NAVY),
    )
    series = over_dates(section, title, room, lines, points=200)
    page.chart("B97:M109", title, *series, y_format="0%", x_dates=True)


def _four_models(page: Report) -> None:
    note = Message(
        "As in Lelo-de-Larrea (2020), each model is fitted once, without the last months, and "
        "forecasts them. One origin is weak evidence: the sheet Forecasts uses many."
    )
    title = Message("The paper's affine models")
    section = page.section(111, title, note, name="four_models", topic="forecasts")
    label = Message("Months held out")
    months = page.setting("B114:D114", label, 6.0, validation.whole(1, 24))
    has_macro, options = "ROWS(macro)>1", 'forecast_options&"; design=holdout; output=scores"'
    call = f'ForecastCompare(study, {months}, , IF({has_macro}, macro, ""), {options})'
    two = styles.TWO_PLACES
    scores = section.long_table(call, [two, styles.RIGHT, two, two], (8, 16, 16, 10))
    table = page.at("B117").sized(_TENORS_SHOWN + 1, 1 + 2 * len(_SPECS))
    result = ResultTable(scores, "ForecastCompare design=holdout; output=scores")
    _score_grid(section, table, result, has_macro)
    bars = [
        Series(spec, table.body().column(0), table.body().column(across), colour, "bars")
        for across, (spec, colour) in enumerate(zip(_SPECS, styles.SERIES, strict=False), 5)
    ]
    heading, tenor = Message("RMSE out of sample, bp"), Message("Tenor, years")
    page.chart("B131:M145", heading, *bars, x_title=tenor, x_format="0.00", y_format="0")
    no_macro = Message(
        "Two of the four models need series on the sheet Macro. Paste yours, or build a workbook "
        "with --example mcculloch-kwon."
    )
    section.remark(f'IF({has_macro}, "", {page.quoted(no_macro)}&" ")')
    section.quote_warnings(scores)


def _score_grid(section: Section, table: Area, scores: ResultTable, has_macro: str) -> None:
    """A row per tenor, spread evenly if there are too many, from a row per tenor and model."""
    page, size = section.page, len(_SPECS)
    page.headers(table, [Message("Tenor, years"), *_SPECS * 2])
    page.sheet.paint(table.row(0), {"font_size": 8})
    page.text(table.cell(-1), None, styles.HEADER)
    for left, label in ((1, Message("RMSE in sample, bp")), (5, Message("RMSE out of sample, bp"))):
        page.text(table.cell(-1, left).sized(1, size), label, styles.HEADER | styles.CENTRE)
    each = f"IF({has_macro}, {size}, {size // 2})"
    tenors = f"COUNT({scores.column('tenor')})/{each}"
    for down in range(_TENORS_SHOWN):
        line = table.row(down + 1)
        first = f"2+{each}*MAX({down}, INT({down}*({tenors}-1)/{_TENORS_SHOWN - 1}))"
        tenor = f'IF({tenors}>{down}, {scores.figure(first, "tenor")}, "")'
        section.formula(line.cell(), tenor, styles.TWO_PLACES | styles.LEFT)
        for sample, model in product(range(2), range(size)):
            figure = scores.figure(f"{first}+{model}*{each}/{size}", _ERRORS[sample])
            is_there = f"ISNUMBER({line.relative})"
            is_there = f"AND({is_there}, {has_macro})" if model % 2 else is_there
            cell = line.cell(0, 1 + size * sample + model)
            section.formula(cell, f'IF({is_there}, {figure}, "")', styles.shown_as("0.0"))
    page.rule_filled_rows(table.body())
