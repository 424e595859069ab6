"""The risk report's first page: the book's value, and its VaR by every method."""

from xlrates.messages import Message
from xlrates.portfolio.settings import CHOICES, METHODS
from xlrates.report.labels import METHOD_NAMES
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.charts import table_series
from xlrates_workbook.book.page import literal, lookup
from xlrates_workbook.book.result_table import ResultTable, position
from xlrates_workbook.book.section import Report, Section
from xlrates_workbook.book.sheets.risk import findings, sensitivities, stress
from xlrates_workbook.book.validation import OPTIONS, SEED, between, whole
from xlrates_workbook.hosts.excel.buttons import catalog

NAME = Message("Risk")
ABOUT = Message("The bonds' value, VaR and expected shortfall, shocks, backtest and key rates.")

_BINS = 25
_LEAST_ISSUERS = 12  # room for so many, whatever the data have now


def lay_out(page: Report) -> None:
    page.start(Message("Portfolio risk"), ABOUT, topic="risk", data=["bonds", "curves"])
    reports = catalog.RISK_REPORT, catalog.SAVE_REPORT
    page.buttons("B4", *reports, catalog.NEW_SEED, catalog.IMPORT, catalog.EXPLAIN)
    section = page.section_under("B13:M13", "B14:M14", Message("Value at risk"), "var")
    _settings(page)
    findings.lay_out(page, 6)
    issuers = max(_LEAST_ISSUERS, 2 * len(page.inputs.issuers))
    by_method = _methods(page, issuers)
    stress.shocks(page, 45, issuers)
    stress.backtest(page, 64)
    key_rates = sensitivities.lay_out(page, 84, by_method)
    _headline(page, section, key_rates)
    _histogram(page, section)
    page.new_pages(45, 84)


def _settings(page: Report) -> None:
    inputs, amount = page.inputs, styles.MONEY | {"shrink": True}
    rule, level = between(0.5, 0.9999), styles.shown_as("0.0#%")
    page.setting("B18:D18", Message("Confidence"), 0.99, rule, level, "var_confidence")
    page.choice("B19:D19", Message("Method"), METHODS, "var_method")
    label = Message("Horizon, in curve rows")
    page.setting("B20:D20", label, 1.0, whole(1, 1000), styles.WHOLE, "var_horizon")
    label = Message("Window (blank: all rows)")
    page.setting("B21:D21", label, None, whole(2, 200_000), styles.WHOLE, "var_window")
    page.choice("B22:D22", Message("The curves quote"), CHOICES["rates"], "var_rates", "auto")
    label = Message("Capital (optional)")
    page.setting("B23:D23", label, None, between(1, 1e18), amount, "var_capital")
    page.setting("B24:D24", Message("Seed"), 1.0, SEED, name="seed_risk")
    page.text("B25", Message("More options"), styles.LINED)
    look = styles.RIGHT | {"shrink": True}
    more = page.input("C25:D25", None, OPTIONS, look)
    units = '"units="&units_curves&"; coupon_units="&units_bonds&"; rates="&var_rates'
    page.date("B26:D26", Message("Date (blank: the last)"), "var_date")
    page.text("B27", Message("Bond options"), styles.LINED | {"shrink": True})
    given = [] if inputs.bad_rows == "refuse" else [f"bad_rows={inputs.bad_rows}"]
    given += [f"{name}={value}" for name, value in inputs.market_options]
    page.input("C27:D27", "; ".join(given) or None, OPTIONS, look, name="bond_options")
    options = f'{units}&"; "&bond_options'
    # On the user's curves, the example's bonds go on without those that have no curve there.
    if inputs.bonds.credit and inputs.curves.credit:
        options += '&IF(is_example_curves, "", IF(is_example_bonds, "; bad_rows=skip", ""))'
    named, dated = page.workings.named, '&"; date="&var_date'
    named("undated_options", Message("Options for any date"), options)
    named("value_options", Message("Options for the valuation"), f"undated_options{dated}")
    options = f'undated_options&"; window="&var_window&"; seed="&seed_risk&"; "&{more}'
    page.draft.name("undated_var_options", options)
    named("var_options", Message("Options for the VaR"), f"undated_var_options{dated}")


def _headline(page: Report, section: Section, key_rates: ResultTable) -> None:
    arguments = "bonds, curves, var_confidence, var_method, var_horizon, var_options"
    date = ResultTable(page.draft.area("historical_risk"), "PortfolioRisk").figure(2, "date")

    def total(label: str) -> str:
        return f'IF(key_rates_on, SUM({key_rates.values(label)}), "")'

    tiles = (
        (Message("Valuation date"), f'IF(historical_on, {date}, "")', styles.DATE),
        (Message("Market value"), total("exposure"), styles.MONEY),
        (Message("Modified duration"), total("key_rate_duration"), styles.TWO_PLACES),
        (Message("DV01"), total("dv01"), styles.MONEY),
        (Message("Value at risk"), section.guarded(f"PortfolioVaR({arguments})"), styles.MONEY),
        (Message("Expected shortfall"), section.guarded(f"PortfolioES({arguments})"), styles.MONEY),
    )
    names = ("valuation_date", "book_value", "book_duration", "book_dv01", "book_var", "book_es")
    for n, (name, (label, text, style)) in enumerate(zip(names, tiles, strict=True)):
        cell = page.tile(page.at("B15").cell(0, 2 * n).sized(2, 2), label, text, style)
        page.draft.name(name, section.watch(cell) if "Portfolio" in text else cell)
    page.sheet.heights[16] = 9
    illustrative = Message(
        "These figures are only an illustration: the bonds or the curves are an example. Import "
        "both of yours."
    )
    section.remark(f'IF(is_example_bonds=is_example_curves, "", {page.quoted(illustrative)})')
    var_text = f'{page.quoted(Message("Value at risk"))}&": "&FIXED(book_var, 0)'
    es_text = f'{page.quoted(Message("Expected shortfall"))}&": "&FIXED(book_es, 0)'
    summary = f'IFERROR({var_text}&". "&{es_text}&". ", "")&{section.status.cell()}'
    page.workings.named("risk_summary", Message("What the Risk report button says"), summary)


def _methods(page: Report, issuers: int) -> dict[str, ResultTable]:
    """A switch for each, since one may need more history, or more time, than another."""
    table = page.at("F18").sized(len(METHODS) + 1, 8)
    shares = Message("VaR / value"), Message("VaR / capital")
    labels = Message("Method"), "VaR", "ES", *shares, Message("Undiversified"), Message("Scenarios")
    page.headers(table, [*labels, Message("Calculate")])
    results: dict[str, ResultTable] = {}
    for down, method in enumerate(METHODS, 1):
        line, title = table.row(down), METHOD_NAMES[method]
        status = table.row(down + len(METHODS))
        section = Section(page, line.cell(0, 7), status, title, method, page.topic)
        heading = Message("Risk by issuer: {method}", method=title)
        room = page.workings.room(heading, issuers + 3, 12)
        options = f'var_options&"; methods={method}; findings=false"'
        call = f"PortfolioRisk(bonds, curves, var_confidence, var_horizon, {options})"
        formats = [*[styles.LEFT] * 2, *[styles.MONEY] * 3, *[styles.SHARE] * 2, styles.WHOLE]
        formats += [styles.DATE, *[styles.RIGHT] * 2, styles.LEFT | {"align": "fill"}]
        results[title] = ResultTable(section.growing_table(room, call, formats), "PortfolioRisk")
        page.draft.name(f"{method}_risk", room)
        _method_line(section, line, results[title])
        warning = results[title].cell(1, "warning")
        section.remark(f'IF({warning}&""="", "", {page.quoted(title)}&": "&{warning})')
        section.off_notice = f"{page.say(title)}: {section.off_notice}"
    bars = table_series(table, {1: styles.NAVY, 2: styles.BLUE}, "bars")
    title = Message("VaR and expected shortfall")
    page.chart("B29:F43", title, *bars, y_format=styles.MONEY_AXIS, y_min=0)
    return results


def _method_line(section: Section, line: Area, result: ResultTable) -> None:
    def figure(issuer: str, label: str) -> str:
        from_issuer = result.column("issuer").sized(result.area.height, 7)
        return lookup(literal(issuer), from_issuer, position(result.kind, label))

    of_capital = f'IF(var_capital>0, {line.cell(0, 1).relative}/var_capital, "")'
    figures = (
        (figure("diversified", "var"), styles.MONEY),
        (figure("diversified", "es"), styles.MONEY),
        (figure("diversified", "var_share_of_value"), styles.SHARE),
        (of_capital, styles.SHARE),
        (figure("sum", "var"), styles.MONEY),
        (figure("diversified", "scenarios"), styles.WHOLE),
    )
    section.page.text(line.cell(), section.title, styles.LINED)
    for across, (text, style) in enumerate(figures, 1):
        section.formula(line.cell(0, across), text, style | styles.LINED)


def _histogram(page: Report, section: Section) -> None:
    title = Message("Losses in the scenarios")
    room = page.workings.room(title, _BINS + 1, 4)
    call = f'PortfolioLosses(bonds, curves, var_method, var_horizon, var_options&"; bins={_BINS}")'
    section.table(room.sized(room.height, 2), call, [styles.MONEY, styles.WHOLE])
    bins = room.body()
    for down in range(_BINS):
        loss, count = (bins.cell(down, across).relative for across in (0, 1))
        section.formula(bins.cell(down, 2), f"IF({loss}>book_var, 0, {count})", styles.WHOLE)
        section.formula(bins.cell(down, 3), f"IF({loss}>book_var, {count}, 0)", styles.WHOLE)
    bars = stress.loss_bars(bins.column(0), bins.column(2), bins.column(3))
    page.chart("G29:M43", title, *bars, x_format=styles.MONEY_AXIS, y_format="#,##0")
