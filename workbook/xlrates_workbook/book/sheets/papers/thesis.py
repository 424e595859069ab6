"""Pérez Sicairos (2007) on the user's rates: its term structure, beside that of CIR."""

from collections.abc import Sequence

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.charts import Series
from xlrates_workbook.book.result_table import ResultTable
from xlrates_workbook.book.section import Report, Section
from xlrates_workbook.book.sheets.papers import thesis_estimates, thesis_macros
from xlrates_workbook.book.sheets.papers.thesis_estimates import Estimates
from xlrates_workbook.hosts.excel.buttons import catalog

NAME = Message("Thesis")
ABOUT = Message("The three-factor model of Pérez Sicairos (2007) on your rates, beside CIR.")

_MODELS = Message("Three factors"), "CIR"
_YEAR, _THESIS_DAYS = 365, 1_825
_SHOWN_DAYS = (28, 91, 182, 364, _THESIS_DAYS, 10 * _YEAR, 20 * _YEAR, 30 * _YEAR)
_DAYS = sorted(
    {1, 7, 14, *_SHOWN_DAYS, *range(50, _THESIS_DAYS, 50), *range(6 * _YEAR, 30 * _YEAR, _YEAR)}
)
_RATE = styles.RATE | styles.LINED


def lay_out(page: Report) -> None:
    page.start(NAME, ABOUT, topic="thesis", data=["rates"])
    page.buttons("B4", catalog.RECALCULATE, catalog.IMPORT, catalog.EXPLAIN)
    _settings(page)
    # The fits are laid out first, since sections are calculated in that order.
    models = (
        thesis_estimates.three_factors(page, 25),
        thesis_estimates.cir(page, 47),
    )
    _term_structure(page, models)
    thesis_macros.lay_out(page, 58)
    page.sheet.set("set_portrait")
    page.new_pages(58)


def _settings(page: Report) -> None:
    kinds = [page.say(Message("printed")), page.say(thesis_estimates.FITTED)]
    default = kinds[page.inputs.rates.credit is None]
    page.choice("B8:D8", Message("Parameters"), kinds, "thesis_parameters", default)
    page.choice("B9:D9", Message("Method"), ["3sls", "fiml"], "thesis_method")
    page.date("B10:D10", Message("First date (blank: all)"), "thesis_from")
    page.date("B11:D11", Message("Last date (blank: all)"), "thesis_to")
    label, rule = Message("First moves left out"), validation.whole(0, 10_000)
    page.setting("B12:D12", label, 20.0, rule, styles.WHOLE, "thesis_burn_in")
    label, rule = Message("Daily rates in a year"), validation.between(240, 366)
    page.setting("B13:D13", label, 365.0, rule, styles.WHOLE, "thesis_days")
    page.setting("B14:D14", Message("Paths"), 2e3, validation.PATHS, styles.WHOLE, "thesis_paths")
    # Only daily rates take the thesis's year. Those of another frequency keep their own.
    dates = "INDEX(rates, 0, 1)"
    is_daily = f"AND(columns_rates>1, MAX({dates})-MIN({dates})<2*COUNT({dates}))"
    per_year = f"IF({is_daily}, thesis_days, observations_a_year)"
    window = '"; from="&thesis_from&"; to="&thesis_to'
    options = f'"per_period=true; units="&units_rates&"; periods_per_year="&{per_year}&{window}'
    page.workings.named("thesis_options", Message("Options for the thesis's fits"), options)


def _term_structure(page: Report, models: Sequence[Estimates]) -> None:
    title = Message("Term structure: the running average of the rate")
    section = page.section_under("B6:M6", "B7:M7", title, "thesis_curve")
    times = page.workings.room(Message("The thesis's maturities"), len(_DAYS) + 1, 2)
    page.workings.headers(times, [Message("Days"), Message("Years")])
    days, years = times.body().column(0), times.body().column(1)
    for down, count in enumerate(_DAYS):
        cell = page.workings.text(days.cell(down), float(count), styles.WHOLE)
        page.workings.formula(years.cell(down), f"{cell.relative}/{_YEAR}", styles.SIX_PLACES)
    curves = [
        _simulated(section, name, model.in_use, years)
        for name, model in zip(_MODELS, models, strict=True)
    ]
    _table(section, curves)
    _charts(page, days, years, curves)
    printed = Message(
        "These are the parameters that the thesis prints, of 2006. Choose fitted to redo it on the "
        "sheet Rates."
    )
    has_warnings = Message("The fits have warnings. Read them with the estimates below.")
    warnings = "+".join(f'COUNTIF({model.fit.column(0)}, "warning*")' for model in models)
    of_fits = f'IF({warnings}>0, {page.quoted(has_warnings)}, "")'
    section.remark(f"IF({thesis_estimates.is_fitted(page)}, {of_fits}, {page.quoted(printed)})")


def _simulated(section: Section, name: str, block: Area, years: Area) -> Area:
    """The average rate to each maturity, or blanks while the model has no parameters."""
    page, has_parameters = section.page, f"ISNUMBER({block.cell(1, 1)})"
    title = Message("{model}: the term structure", model=name)
    room = page.workings.room(title, years.height + 1, 6)
    call = f'IF({has_parameters}, MCShortRate({block}, {years}, thesis_paths, seed_rates), "")'
    section.table(room, call, [styles.SIX_PLACES] * 6)
    rates = ResultTable(room, "MCShortRate").values("average_rate")
    unfitted = Message("{model} has no fit: its estimates below say why.", model=name)
    cut = Message("Press Recalculate, to make room for the simulation.")
    missing = f"IF({has_parameters}, {page.quoted(cut)}, {page.quoted(unfitted)})"
    section.remark(f'IF(ISNUMBER({rates.cell()}), "", {missing}&" ")')
    return rates


def _table(section: Section, curves: Sequence[Area]) -> None:
    page = section.page
    table = page.at("B15")
    page.headers(table, [Message("Maturity"), *_MODELS, Message("Difference, bp")])
    for down, days in enumerate(_SHOWN_DAYS, 1):
        label = Message("{count} years", count=days // _YEAR)
        label = Message("{count:,} days", count=days) if days <= _THESIS_DAYS else label
        page.text(table.cell(down), label, styles.LINED)
        first, second = (curve.cell(_DAYS.index(days)) for curve in curves)
        for across, rate in enumerate((first, second), 1):
            section.formula(table.cell(down, across), f'IF(ISNUMBER({rate}), {rate}, "")', _RATE)
        gap = f'IF(COUNT({first}, {second})=2, 10000*({first}-{second}), "")'
        section.formula(table.cell(down, 3), gap, styles.shown_as("0.0") | styles.LINED)


def _charts(page: Report, days: Area, years: Area, curves: Sequence[Area]) -> None:
    charts = (
        ("F8:I23", Message("To 1,825 days"), days, Message("Days"), _THESIS_DAYS, _THESIS_DAYS),
        ("J8:M23", Message("To 30 years"), years, Message("Years"), _DAYS[-1], 30),
    )
    for place, title, times, unit, last_day, end in charts:
        size = _DAYS.index(last_day) + 1, 1
        lines = [
            Series(_MODELS[index], times.sized(*size), curves[index].sized(*size), colour)
            for index, colour in enumerate((styles.NAVY, styles.AMBER))
        ]
        page.chart(place, title, *lines, x_title=unit, x_max=end)
