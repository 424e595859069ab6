"""The report on a history of curves: Nelson-Siegel on every date, and principal components.

It defines the names `study` and `study_options`, which the forecasts use too.
"""

from itertools import product

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.charts import Series
from xlrates_workbook.book.section import Report, Section
from xlrates_workbook.book.sheets import data
from xlrates_workbook.book.sheets.history_charts import columns_as_lines, over_dates
from xlrates_workbook.hosts.excel.buttons import catalog

NAME = Message("Curves and PCA")
ABOUT = Message("Nelson-Siegel on every date, and the principal components of the curve.")

_MATURITY = Message("Maturity, years")
_FACTORS = Message("Level"), Message("Slope"), Message("Curvature")
_CURVE_POINTS = 40
_LOADING_POINTS = 40


def lay_out(page: Report) -> None:
    page.start(NAME, ABOUT, topic="curves", data=["study"])
    page.buttons("B4", catalog.RECALCULATE, catalog.IMPORT, catalog.EXPLAIN)
    _choice_of_curves(page)
    _nelson_siegel(page)
    _components(page)
    page.new_pages(25)


def _choice_of_curves(page: Report) -> None:
    inputs = page.inputs
    kinds = ["yields", "curves"] if inputs.yields else ["curves"]
    sheets = [page.say(data.SHEETS[kind][0]) for kind in kinds]
    chosen = page.choice("B6:D6", Message("Data sheet"), sheets, name="studied_sheet")
    label = Message("Issuer, if there are several")
    first = None if inputs.yields else inputs.issuers[0] if len(inputs.issuers) > 1 else None
    issuer = page.setting("F6:H6", label, first, validation.ANY, styles.RIGHT, "studied_issuer")
    for prefix in ("", "units_", "source_", "is_example_"):
        either = f"IF({chosen}={page.quoted(sheets[0])}, {prefix}yields, {prefix}curves)"
        page.draft.name(f"{prefix}study", either if inputs.yields else f"{prefix}curves")
    options = f'"units="&units_study&"; issuer="&{issuer}'
    page.workings.named("study_options", Message("Options for the curves studied"), options)


def _nelson_siegel(page: Report) -> None:
    note = Message(
        "One decay, tau, is fitted for all dates, so that the betas can be compared over time. "
        "Every date's fit is on the Details sheet."
    )
    section = page.section(8, Message("Nelson-Siegel"), note, name="nelson_siegel")
    call = 'FitCurveHistory(study, "nelson-siegel", study_options&"; tau=shared")'
    formats = [styles.DATE, *[styles.RATE] * 3, *[styles.TWO_PLACES] * 2, styles.LEFT]
    fits = section.long_table(call, formats)
    several = Message("The curves have several issuers. Type one of them in the cell above.")
    section.warn(f'{fits.cell(0, 6)}&""="issuer"', page.quoted(several))
    latest = _latest_parameters(page, section, fits)
    page.draft.name("latest_curve", latest.column(0))
    _latest_curves(page, section, latest)
    title = Message("The betas over time")
    betas = columns_as_lines(fits, ("beta0", "beta1", "beta2"))
    lines = over_dates(section, title, fits, betas)
    page.chart("I11:M23", title, *lines, y_format="0%", x_dates=True)


def _latest_parameters(page: Report, section: Section, fits: Area) -> Area:
    """The last date's fit, beside that of a year before. Returns the two columns."""
    table = page.at("B11").sized(7, 3)
    page.headers(table, ["", Message("Latest"), Message("A year before")])
    rows = (
        (Message("Date"), styles.DATE),
        *((f"beta{index}", styles.RATE) for index in range(3)),
        ("tau", styles.TWO_PLACES),
        (Message("RMSE, bp"), styles.TWO_PLACES),
    )
    dates = fits.column(0)
    last = f"COUNT({dates})+1"
    earlier = f"IFERROR(MATCH({table.cell(1, 1)}-365, {dates}, 1), 2)"
    for down, (label, style) in enumerate(rows, 1):
        page.text(table.cell(down), label, styles.LINED)
        for across, row in enumerate((last, earlier), 1):
            figure = f"INDEX({fits}, {row}, {down})"
            section.formula(table.cell(down, across), figure, style | styles.LINED)
    meaning = Message(
        "The long-run level is beta0, and the short rate less that level is beta1. The hump has "
        "the size beta2, and tau sets its place."
    )
    page.note("B19:D21", meaning)
    return table.cell(0, 1).sized(table.height, 2)


def _latest_curves(page: Report, section: Section, latest: Area) -> None:
    label = Message("Chart to, years")
    longest = page.setting("B23:D23", label, 10.0, validation.between(0.1, 100))
    title = Message("The fitted curve")
    points = page.workings.room(title, _CURVE_POINTS, 3)
    for down in range(_CURVE_POINTS):
        maturity = f"{longest}*{down + 1}/{_CURVE_POINTS}"
        page.workings.formula(points.cell(down), maturity, styles.TWO_PLACES)
    lines = []
    for across, colour in enumerate((styles.NAVY, styles.BLUE)):
        parameters = ", ".join(str(latest.cell(down, across)) for down in range(2, 6))
        call = f"NSYield({parameters}, {points.column(0)})"
        yields = section.column(points.column(across + 1), call, styles.RATE)
        lines.append(Series(latest.cell(0, across), points.column(0), yields, colour))
    page.chart("E11:H23", title, *lines, x_title=_MATURITY)


def _components(page: Report) -> None:
    note = Message(
        "The three movements that explain most of the curve's variance. A loading is how far a "
        "tenor moves with each."
    )
    section = page.section(25, Message("Principal components"), note, name="pca")
    on = page.choice("B28:D28", Message("Components of"), ("levels", "changes"), default="changes")
    options = f'study_options&"; components=3; on="&{on}'
    formats = [styles.GENERAL | styles.LEFT, styles.SCIENTIFIC, styles.SHARE, styles.SHARE]
    section.table("B30:E33", f'CurvePCA(study, "variance", {options})', formats)
    formats = [styles.TWO_PLACES | styles.LEFT, *[styles.FOUR_PLACES] * 3]
    room = page.at("B35").sized(data.room_for(page.inputs.curves)[1], 5)
    loadings = section.growing_table(room, f'CurvePCA(study, "loadings", {options})', formats)
    title = Message("Loadings")
    heading = Message("Points of the chart: {title}", title=title)
    points = page.workings.room(heading, _LOADING_POINTS, 4)
    for down, across in product(range(points.height), range(points.width)):
        row = f"1+MIN({down + 1}, COUNT({loadings.column(0)}))"
        loading = f"INDEX({loadings}, {row}, {across + 1})"
        section.formula(points.cell(down, across), loading, styles.FOUR_PLACES)
    lines = [
        Series(label, points.column(0), points.column(across), styles.SERIES[across - 1])
        for across, label in enumerate(_FACTORS, 1)
    ]
    page.chart("G28:M45", title, *lines, x_title=_MATURITY, y_format="0.0")
