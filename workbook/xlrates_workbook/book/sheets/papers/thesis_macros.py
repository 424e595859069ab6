"""The first days of Pérez Sicairos (2007), on its own function names and defined names."""

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.charts import Series
from xlrates_workbook.book.result_table import ResultTable
from xlrates_workbook.book.section import Report, Section

_DAYS = 30
_DRAWS = Message("Draws")
# The 3SLS estimates, per day.
_PARAMETERS = (
    ("k", Message("Speed of the rate"), 0.151545),
    ("kmen", Message("1 less the rate's own speed"), 0.828704),
    ("gama", Message("Scale of the rate's volatility"), 0.052276),
    ("Nsim", _DRAWS, 100_000),
    ("VSM", Message("Long-run mean"), 0.05),
    ("V", Message("Speed of the mean"), 0.001744),
    ("VST", Message("Volatility of the mean"), 0.00011),
    ("Nsimul", _DRAWS, 100_000),
    ("MUS", Message("Long-run volatility"), 0.0088721),
    ("MU", Message("Speed of the volatility"), 0.009558),
    ("n", Message("Volatility of the volatility"), 0.000237),
    ("Nsimu", _DRAWS, 100_000),
)
_FIRST_DAY = (0.07912, 0.01658, 0.0702)  # theta, sigma, r
_PUBLISHED = (7.02000, 7.01866, 7.01706, 7.01531, 7.01319, 7.01099, 7.00889, 7.00670, 7.00462)
_RATE = styles.shown_as("0.00000%") | styles.LINED


def lay_out(page: Report, row: int) -> None:
    note = Message(
        "Each macro averages one day's draws, as in the thesis, which removes the randomness. "
        "MCShortRate simulates whole paths and uses the estimated kmen, and so gives the table "
        "published in section 5.3. Fill the macros down for more days."
    )
    section = page.section(row, Message("The thesis's macros, day by day"), note, name="thesis")
    corner = page.across(row + 3).cell()
    _parameters(page, corner)
    table = corner.cell(16, 4).sized(_DAYS + 2, 8)
    _old_macros(page, section, table)
    _whole_paths(page, section, table)
    days = table.cell(2, 0).sized(_DAYS, 1)
    labels = table.cell(0, 5), table.cell(0, 6), table.cell(0, 7)
    old, new, published = (label.cell(2, 0).sized(_DAYS, 1) for label in labels)
    shown = len(_PUBLISHED), 1
    lines = Series(labels[0], days, old, styles.AMBER), Series(labels[1], days, new, styles.NAVY)
    dots = Series(labels[2], days.sized(*shown), published.sized(*shown), styles.TEAL, "dots")
    title = Message("Term structure: the running average of the rate")
    page.chart(corner.cell(0, 4).sized(15, 8), title, *lines, dots, x_title=Message("Days"))


def _parameters(page: Report, corner: Area) -> None:
    page.headers(corner, [Message("Per day"), "", Message("Value")])
    for down, (name, meaning, value) in enumerate(_PARAMETERS):
        line = corner.cell(down + 1)
        is_count = isinstance(value, int)
        rule = validation.whole(2, 10_000_000) if is_count else validation.between(0, 1)
        style = styles.WHOLE if is_count else styles.shown_as("0.0000000")
        label = f"{name}: {page.say(meaning)}"
        page.text(line.sized(1, 2), label, styles.LINED | {"shrink": True})
        page.input(line.cell(0, 2), float(value), rule, style, name)


def _old_macros(page: Report, section: Section, table: Area) -> None:
    macros = Message("Old macros")
    labels = [Message("Day"), "MCShort: θ", "MCSigma: σ", "MCTasa: r", "", macros, "MCShortRate"]
    page.headers(table, [*labels, Message("Published")])
    page.text(table.cell(1, 0), 0.0, styles.LEFT | styles.LINED)
    for across, value in enumerate(_FIRST_DAY, 1):
        page.input(table.cell(1, across), value, validation.RATE, _RATE)
    for day in range(1, _DAYS + 1):
        line = table.row(day + 1)
        theta, sigma, rate = (line.cell(-1, across).relative for across in (1, 2, 3))
        page.formula(line.cell(), f"{line.cell(-1, 0).relative}+1", styles.LEFT | styles.LINED)
        section.formula(line.cell(0, 1), f"MCShort({theta}, VSM, V, VST, Nsimul)", _RATE)
        section.formula(line.cell(0, 2), f"MCSigma({sigma}, MUS, MU, n, Nsimu)", _RATE)
        section.formula(line.cell(0, 3), f"MCTasa({theta}, {rate}, {sigma}, k, gama, Nsim)", _RATE)
        page.sheet.paint(line, styles.LINED)
        section.formula(line.cell(0, 5), f"AVERAGE({table.cell(1, 3)}:{rate})", _RATE)
    for day, percent in enumerate(_PUBLISHED, 1):
        page.text(table.cell(day + 1, 7), percent / 100, _RATE)


def _whole_paths(page: Report, section: Section, table: Area) -> None:
    theta, sigma, rate = (str(table.cell(1, across)) for across in (1, 2, 3))
    rows = {
        "periods_per_year": "365", "r0": rate, "kappa": "k", "kappa_r": "1-kmen", "gamma": "gama",
        "theta0": theta, "nu": "V", "theta_bar": "VSM", "zeta": "VST", "sigma0": sigma, "mu": "MU",
        "sigma_bar": "MUS", "eta": "n",
    }  # fmt: skip
    model = table.cell(0, -4).sized(len(rows) + 1, 2)
    page.text(model.cell(), "model", styles.HEADER)
    page.text(model.cell(0, 1), "chen", styles.HEADER | styles.RIGHT)
    for down, (name, text) in enumerate(rows.items(), 1):
        page.text(model.cell(down, 0), name, styles.LINED | {"shrink": True})
        page.formula(model.cell(down, 1), text, styles.GENERAL | styles.LINED)
    room = page.workings.room(Message("The thesis's model, by whole paths"), _DAYS + 1, 7)
    result = ResultTable(room.cell(0, 1).sized(_DAYS + 1, 6), "MCShortRate")
    page.workings.headers(room, [Message("Years")])
    for day in range(1, _DAYS + 1):
        years = f"{table.cell(day + 1, 0)}/{model.cell(1, 1)}"
        page.workings.formula(room.cell(day, 0), years, styles.SIX_PLACES)
        section.formula(table.cell(day + 1, 6), str(result.cell(day, "average_rate")), _RATE)
    simulated = f"MCShortRate({model}, {room.body().column(0)}, Nsim)"
    section.table(result.area, simulated, [styles.SIX_PLACES] * 6)
