"""The report on a history of curves: Nelson-Siegel on every date, and principal components.

It defines the names `study` and `study_options`, which the forecasts use too.
"""

from itertools import product

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.charts import Series
from xlrates_workbook.book.inputs import Inputs
from xlrates_workbook.book.page import Page
from xlrates_workbook.book.section import Section, section_across
from xlrates_workbook.book.sheets import data
from xlrates_workbook.book.sheets.details import Details
from xlrates_workbook.book.sheets.history_charts import columns_as_lines, over_dates
from xlrates_workbook.book.sheets.workings import Workings
from xlrates_workbook.hosts.excel.buttons import catalog

NAME = Message("Curves and PCA")
ABOUT = Message("Nelson-Siegel on every date, and the principal components of the curve.")

_MATURITY = Message("Maturity, years")
_FACTORS = Message("Level"), Message("Slope"), Message("Curvature")
_CURVE_POINTS = 40
_LOADING_POINTS = 40


def lay_out(page: Page, inputs: Inputs, workings: Workings, details: Details) -> None:
    page.start_report(NAME, ABOUT)
    page.buttons("B4", catalog.RECALCULATE, catalog.IMPORT, catalog.EXPLAIN)
    _choice_of_curves(page, inputs, workings)
    _nelson_siegel(page, workings, details)
    _components(page, workings, data.room_for(inputs.curves)[1])
    page.new_pages(25)


def _choice_of_curves(page: Page, inputs: Inputs, workings: Workings) -> None:
    draft = page.draft
    kinds = ["yields", "curves"] if inputs.yields else ["curves"]
    sheets = [page.say(data.SHEETS[kind][0]) for kind in kinds]
    chosen = page.setting(
        "B6:D6", Message("Data sheet"), sheets[0], validation.one_of(sheets), styles.RIGHT
    )
    draft.name("studied_sheet", chosen)
    label = Message("Issuer, if there are several")
    first = None if inputs.yields else inputs.issuers[0] if len(inputs.issuers) > 1 else None
    issuer = page.setting("F6:H6", label, first, validation.ANY, styles.RIGHT)
    draft.name("studied_issuer", issuer)
    for prefix in ("", "units_", "source_", "is_example_"):
        either = f"IF({chosen}={page.quoted(sheets[0])}, {prefix}yields, {prefix}curves)"
        draft.name(f"{prefix}study", either if inputs.yields else f"{prefix}curves")
    page.formula("B5:M5", "source_study", styles.NOTE)
    options = f'"units="&units_study&"; issuer="&{issuer}'
    workings.named("study_options", Message("Options for the curves studied"), options)


def _nelson_siegel(page: Page, workings: Workings, details: Details) -> None:
    note = Message(
        "One decay, tau, is fitted for all dates, so that the betas can be compared over time. "
        "Every date's fit is on the Details sheet."
    )
    title = Message("Nelson-Siegel")
    section = section_across(page, 8, title, note, name="nelson_siegel", topic="curves")
    call = 'FitCurveHistory(study, "nelson-siegel", study_options&"; tau=shared")'
    formats = [styles.DATE, *[styles.RATE] * 3, *[styles.TWO_PLACES] * 2, styles.LEFT]
    fits = details.table(section, title, call, formats)
    several = Message("The curves have several issuers. Type one of them in the cell above.")
    section.warn(f'{fits.cell(0, 6)}&""="issuer"', page.quoted(several))
    latest = _latest_parameters(page, section, fits)
    page.draft.name("latest_curve", latest.column(0))
    _latest_curves(page, workings, section, latest)
    title = Message("The betas over time")
    betas = columns_as_lines(fits, ("beta0", "beta1", "beta2"))
    lines = over_dates(workings, title, fits, betas, section=section)
    page.chart("I11:M23", title, *lines, y_format="0%", x_dates=True)
    section.finish()


def _latest_parameters(page: Page, section: Section, fits: Area) -> Area:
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
            section.formula(
                table.cell(down, across), f"INDEX({fits}, {row}, {down})", style | styles.LINED
            )
    meaning = Message(
        "The long-run level is beta0, and the short rate less that level is beta1. The hump has "
        "the size beta2, and tau sets its place."
    )
    page.note("B19:D21", meaning)
    return table.cell(0, 1).sized(table.height, 2)


def _latest_curves(page: Page, workings: Workings, section: Section, latest: Area) -> None:
    label = Message("Chart to, years")
    longest = page.setting("B23:D23", label, 10.0, validation.between(0.1, 100), styles.GENERAL)
    title = Message("The fitted curve")
    points = workings.room(title, _CURVE_POINTS, 3)
    for down in range(_CURVE_POINTS):
        line = points.row(down)
        workings.formula(line.cell(), f"{longest}*{down + 1}/{_CURVE_POINTS}", styles.TWO_PLACES)
    for across in (0, 1):
        parameters = ", ".join(str(latest.cell(down, across)) for down in range(2, 6))
        call = f"NSYield({parameters}, {points.column(0)})"
        section.table(points.column(across + 1), call, [styles.RATE], header=False)
    lines = [
        Series(latest.cell(0, across), points.column(0), points.column(across + 1), colour)
        for across, colour in enumerate((styles.NAVY, styles.BLUE))
    ]
    page.chart("E11:H23", title, *lines, x_title=_MATURITY)


def _components(page: Page, workings: Workings, most_tenors: int) -> None:
    note = Message(
        "The three movements that explain most of the curve's variance. A loading is how far a "
        "tenor moves with each."
    )
    section = section_across(
        page, 25, Message("Principal components"), note, name="pca", topic="curves"
    )
    on = page.setting(
        "B28:D28",
        Message("Components of"),
        "changes",
        validation.one_of(("levels", "changes")),
        styles.RIGHT,
    )
    options = f'study_options&"; components=3; on="&{on}'
    formats = [styles.GENERAL | styles.LEFT, styles.SCIENTIFIC, styles.SHARE, styles.SHARE]
    section.table("B30:E33", f'CurvePCA(study, "variance", {options})', formats)
    formats = [styles.TWO_PLACES | styles.LEFT, *[styles.FOUR_PLACES] * 3]
    room = page.at("B35").sized(most_tenors, 5)
    loadings = section.growing_table(room, f'CurvePCA(study, "loadings", {options})', formats)
    title = Message("Loadings")
    points = workings.room(Message("Points of the chart: {title}", title=title), _LOADING_POINTS, 4)
    for down, across in product(range(points.height), range(points.width)):
        row = f"1+MIN({down + 1}, COUNT({loadings.column(0)}))"
        section.formula(
            points.cell(down, across), f"INDEX({loadings}, {row}, {across + 1})", styles.FOUR_PLACES
        )
    lines = [
        Series(label, points.column(0), points.column(across), styles.SERIES[across - 1])
        for across, label in enumerate(_FACTORS, 1)
    ]
    page.chart("G28:M45", title, *lines, x_title=_MATURITY, y_format="0.0")
    section.finish()
