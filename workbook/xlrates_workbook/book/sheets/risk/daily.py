"""The morning's one page: limits, the VaR and its change, the P&L, and the worst stresses."""

from collections.abc import Sequence

from xlrates.messages import Message
from xlrates.report import labels
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.charts import Series
from xlrates_workbook.book.page import literal
from xlrates_workbook.book.result_table import ResultTable
from xlrates_workbook.book.section import MOST_FINDINGS, Report, Section
from xlrates_workbook.book.sheets.risk import daily_inputs, stress
from xlrates_workbook.hosts.excel.buttons import catalog

NAME = Message("Daily")
ABOUT = Message("The morning's page: limits, the change in VaR, the P&L and the worst stresses.")

_GROUPS, _STRESSES = 8, 6  # that the page shows
_MOST_ROWS = 100  # of a result that is ranked
_AMOUNT = styles.shown_as("#,##0.0") | styles.LINED | styles.RIGHT | {"shrink": True}
_CHANGE = _AMOUNT | styles.shown_as("+#,##0.0;-#,##0.0;0.0")
_NAME = styles.LINED | styles.LEFT | {"shrink": True}
_ANSWER = {"bold": True, "font_size": 11, "font_color": styles.NAVY}
_BOLD = {"bold": True}


def lay_out(page: Report) -> None:
    page.lay_grid()
    # Narrow columns and tall rows, so that it fills an upright page.
    page.sheet.columns |= {column: (11.0, {}) for column in range(1, page.WIDTH + 1)}
    page.sheet.heights |= dict.fromkeys(range(5, 59), 18)
    daily_inputs.lay_out(page, 62)
    _heading(page)
    _limits(page, 6)
    _change(page, 20)
    _pnl(page, 35)
    _stresses(page, 49)
    page.sheet.printed = page.at("A1:M59")
    page.print_on_one_page()


def _heading(page: Report) -> None:
    title = page.quoted(Message("Daily risk report"))
    page.formula("B1:M1", f'IF(daily_firm="", "", daily_firm&": ")&{title}', styles.TITLE)
    page.text("B2", Message("Valuation date"), styles.SUBTITLE | {"shrink": True})
    page.formula("C2", "daily_finish", styles.SUBTITLE | styles.DATE | styles.LEFT)
    whole = _fill_in(page, Message("Amounts are in {currency}.", currency="|"), "daily_currency")
    millions = Message("Amounts are in millions of {currency}.", currency="|")
    thousands = Message("Amounts are in thousands of {currency}.", currency="|")
    text = f"IF(daily_unit=1000000, {_fill_in(page, millions, 'daily_currency')}, {whole})"
    text = f"IF(daily_unit=1000, {_fill_in(page, thousands, 'daily_currency')}, {text})"
    about = Message("VaR at |%, by the method |, over | row(s) of the curves.")
    terms = _fill_in(page, about, "100*var_confidence", "var_method", "var_horizon")
    page.formula("D2:M2", f'{text}&" "&{terms}', styles.SUBTITLE | {"shrink": True})
    page.buttons("B4", catalog.RECALCULATE, catalog.IMPORT, catalog.EXPLAIN)
    page.formula("B5:M5", 'source_bonds&" "&source_curves', styles.NOTE | styles.WRAPPED)


def _fill_in(page: Report, sentence: Message, *formulas: str) -> str:
    """A formula that gives the sentence, with each of `formulas` in place of a bar."""
    first, *pieces = (literal(piece) for piece in page.say(sentence).split("|"))
    return first + "".join(f"&{f}&{piece}" for f, piece in zip(formulas, pieces, strict=True))


def _section(page: Report, row: int, question: int, name: str) -> Section:
    """Takes three rows: the question, its answer and the status."""
    page.sheet.heights[row] = 21
    title = labels.QUESTIONS[question]
    return page.section_under(page.across(row), page.across(row + 2), title, f"daily_{name}")


def _answer(section: Section, row: int, text: str) -> Area:
    return section.formula(section.page.across(row + 1), f'IFERROR({text}, "")', _ANSWER)


def _scaled(figure: str) -> str:
    """What would show as -0.0 is 0."""
    return f'IFERROR(IF(ABS({figure})<daily_unit/20, 0, {figure}/daily_unit), "")'


def _as_text(figure: str) -> str:
    return f"FIXED({figure}/daily_unit, 1)"


def _ranked(section: Section, keys: Sequence[str], shown: int) -> list[Area]:
    """Cells with the row of a result that has each of the largest keys, or "" if there is none.

    A key is a formula for each row under the header, which gives "" where it is not to be ranked.
    """
    title = Message("Order of: {title}", title=section.title)
    room = section.page.workings.room(title, len(keys), 2)
    for down, key in enumerate(keys):
        # The small term breaks ties.
        section.formula(room.cell(down), f'IFERROR({key}-{down}/1E+9, "")', styles.GENERAL)
    listed = room.column(0)
    for rank in range(shown):
        row = f'IFERROR(1+MATCH(LARGE({listed}, {rank + 1}), {listed}, 0), "")'
        section.formula(room.cell(rank, 1), row, styles.GENERAL)
    return [room.cell(rank, 1) for rank in range(shown)]


def _limits(page: Report, row: int) -> None:
    section = _section(page, row, 0, "limits")
    room = page.workings.room(Message("Risk by group"), _MOST_ROWS + MOST_FINDINGS, 10)
    call = "RiskByGroup(bonds, curves, daily_by, var_confidence, var_method, var_horizon, {}, {})"
    limited, free = (call.format(limits, "var_options") for limits in ("daily_limits", '""'))
    formats = [styles.LEFT, *[styles.MONEY] * 7, styles.SHARE, styles.LEFT]
    section.growing_table(room, f"IF(daily_has_limits, {limited}, {free})", formats)
    page.draft.name("daily_groups", room)
    groups = ResultTable(room, "RiskByGroup")
    all_vars, all_uses = groups.column("var"), groups.column("use")
    count = f"COUNT({all_vars})"
    total = page.workings.named("daily_total_row", Message("Row of the total"), f"{count}+1")
    var = groups.figure(total, "var")
    unit = f"IFERROR(IF({var}>=1E+7, 1E+6, IF({var}>=1E+4, 1E+3, 1)), 1)"
    page.workings.named("daily_unit", Message("Unit of the amounts"), unit)
    page.draft.name("daily_var", var)
    page.draft.name("daily_es", groups.figure(total, "es"))
    # Groups with a limit come first, by its use, and then the others by their VaR.
    keys = [
        f"IF({down + 1}<{total}, IF(ISNUMBER({all_uses.cell(down)}), 2+{all_uses.cell(down)}, "
        f'{all_vars.cell(down)}/(1+MAX({all_vars}))), "")'
        for down in range(1, _MOST_ROWS + 1)
    ]
    table = page.across(row + 3).sized(_GROUPS + 2, 12)
    amounts = Message("Market value"), "DV01", "VaR", "ES", Message("Contribution")
    of_limit = Message("Limit"), Message("Used"), "", Message("Status")
    page.headers(table, [Message("Group"), "", "", *amounts, *of_limit])
    page.sheet.paint(table.cell(0, 3).sized(1, 9), styles.HEADER | styles.RIGHT | {"shrink": True})
    for down, place in enumerate([*_ranked(section, keys, _GROUPS), total], 1):
        _group_line(section, table.row(down), groups, str(place), down > _GROUPS)
    statuses = groups.column("status")
    breaches = f'COUNTIF({statuses}, "breach*")'
    limits = f"COUNT({all_uses})"
    breached = _fill_in(page, Message("Groups over a limit: | of |."), breaches, limits)
    within = Message("No limit is breached. The most used is at |%.")
    sound = _fill_in(page, within, f"FIXED(100*MAX({all_uses}), 0)")
    none = page.quoted(Message("No limits were given. Type them in the table under this page."))
    verdict = f'IF({count}=0, "", IF({limits}=0, {none}, IF({breaches}>0, {breached}, {sound})))'
    cell = page.draft.name("daily_verdict", _answer(section, row, verdict))
    is_breached = page.workings.named("daily_breaches", Message("Limits breached"), breaches)
    # A conditional format cannot look at another sheet in older versions of Excel.
    flag = page.formula(page.across(row + 1).cell(0, -1), is_breached, styles.shown_as(";;;"))
    page.highlight(page.draft.area(cell).sized(1, 12), f"{flag.local}>0", styles.BAD)
    more = Message("The Workings sheet has the other groups.")
    section.remark(f'IF({count}>{_GROUPS + 1}, {page.quoted(more)}&" ", "")')
    section.quote_warnings(room)


def _group_line(
    section: Section, line: Area, groups: ResultTable, place: str, is_total: bool
) -> None:
    page, look = section.page, styles.TOTAL if is_total else {}

    def put(area: Area, text: str, style: dict[str, object]) -> Area:
        return section.formula(area, f'IF({place}="", "", IFERROR({text}, ""))', style | look)

    name, use, state = (groups.figure(place, label) for label in ("group", "use", "status"))
    put(line.sized(1, 3), page.quoted(Message("Total")) if is_total else f'{name}&""', _NAME)
    for across, column in enumerate(("value", "dv01", "var", "es", "contribution", "limit"), 3):
        figure = groups.figure(place, column)
        style = _AMOUNT | (styles.shown_as("#,##0.00") if column == "dv01" else {})
        put(line.cell(0, across), f'IF(ISNUMBER({figure}), {figure}/daily_unit, "")', style)
    put(line.cell(0, 9), f'IF(ISNUMBER({use}), {use}, "")', _AMOUNT | styles.shown_as("0.0%"))
    status = page.shown_name(state, labels.STATUS_NAMES)
    cell = put(line.cell(0, 10).sized(1, 2), status, _AMOUNT)
    for name, colours in (("breach", styles.BAD), ("near", styles.CAUTION)):
        page.highlight(line, f"{cell.local}={page.quoted(labels.STATUS_NAMES[name])}", colours)


def _since_yesterday(section: Section, room: Area, call: str, header: bool) -> None:
    """A result that needs the previous book, and says so where there is none."""
    section.table(room, f'IF(daily_has_previous, {call}, "")', [styles.LEFT, styles.MONEY], header)
    lacking = Message("Paste or import the earlier book on the Previous book sheet.")
    section.warn("NOT(daily_has_previous)", section.page.quoted(lacking))
    section.warn_if_cut(room, call)


def _figures(
    section: Section, table: Area, header: Sequence[str], lines: Sequence[tuple[Message, str, bool]]
) -> None:
    """A label over three columns and an amount, which is a change unless it is a total."""
    section.page.headers(table, [header[0], "", "", header[1]])
    for down, (label, figure, is_total) in enumerate(lines, 1):
        section.page.sheet.paint(table.row(down), styles.LINED)
        section.page.text(table.cell(down), label, styles.LINED | (_BOLD if is_total else {}))
        text = f'IF(daily_has_previous, {_scaled(figure)}, "")'
        section.formula(table.cell(down, 3), text, _AMOUNT | _BOLD if is_total else _CHANGE)


def _change(page: Report, row: int) -> None:
    section = _section(page, row, 1, "change")
    heading = Message("The change in VaR")
    room = page.workings.room(heading, len(labels.STEP_NAMES) + MOST_FINDINGS, 2)
    call = (
        "VaRChange(previous, bonds, curves, daily_start, daily_finish, var_confidence, var_method, "
        'undated_var_options&"; horizon="&var_horizon)'
    )
    _since_yesterday(section, room, call, header=False)
    lines = [
        (label, str(room.cell(down, 1)), name in ("before", "after"))
        for down, (name, label) in enumerate(labels.STEP_NAMES.items())
    ]
    _figures(section, page.across(row + 3).sized(len(lines) + 1, 4), ("", "VaR"), lines)
    sentence = Message("The VaR is {var}, and the expected shortfall {es}.", var="|", es="|")
    _answer(section, row, _fill_in(page, sentence, _as_text("daily_var"), _as_text("daily_es")))
    points = page.draft.area("backtest_points")
    heading = Message("The backtest in the unit of the Daily sheet")
    scaled = page.workings.room(heading, points.height, 4)
    for down in range(points.height):
        page.workings.formula(scaled.cell(down), str(points.cell(down)), styles.DATE)
        for across in (1, 2, 3):
            text = f'IFERROR({points.cell(down, across)}/daily_unit, "")'
            page.workings.formula(scaled.cell(down, across), text, styles.TWO_PLACES)
    stress.backtest_chart(page, page.across(row + 3).cell(0, 4).sized(11, 8), scaled)


def _pnl(page: Report, row: int) -> None:
    section = _section(page, row, 2, "pnl")
    room = page.workings.room(Message("The P&L by cause"), 2 + MOST_FINDINGS, 10)
    call = "PnLExplain(previous, bonds, curves, daily_start, daily_finish, undated_options)"
    _since_yesterday(section, room, call, header=True)
    page.workings.sheet.paint(room.cell(1, 1).sized(1, 9), styles.MONEY)
    headings = *labels.CAUSE_NAMES.values(), Message("Total")
    lines = [(each, str(room.cell(1, n)), n == len(headings)) for n, each in enumerate(headings, 1)]
    table = page.across(row + 3).sized(len(lines) + 1, 4)
    _figures(section, table, (Message("Cause"), Message("Gain")), lines)
    total = room.cell(1, len(headings))
    amount = _as_text(f"ABS({total})")
    made = _fill_in(page, Message("The book made |."), amount)
    lost = _fill_in(page, Message("The book lost |."), amount)
    _answer(section, row, f'IF(daily_has_previous, IF({total}<0, {lost}, {made}), "")')
    causes = table.body().sized(len(labels.CAUSE_NAMES), 4)
    bars = Series(Message("Gain"), causes.column(0), causes.column(3), styles.NAVY, "bars")
    place = table.cell(0, 4).sized(table.height, 8)
    page.chart(place, Message("The P&L by cause"), bars, y_format="#,##0.0")
    section.quote_warnings(room, but_for=page.draft.area("daily_groups").column(1))


def _stresses(page: Report, row: int) -> None:
    section = _section(page, row, 3, "stress")
    most = daily_inputs.SCENARIO_ROWS
    room = page.workings.room(Message("All stress scenarios"), most + 1 + MOST_FINDINGS, 6)
    call = "PortfolioStress(bonds, curves, daily_scenarios, value_options)"
    section.growing_table(room, call, [styles.LEFT, *[styles.MONEY] * 5])
    stresses = ResultTable(room, "PortfolioStress")
    losses = (stresses.cell(down, "loss") for down in range(1, most + 1))
    keys = [f'IF(ISNUMBER({loss}), {loss}/daily_unit, "")' for loss in losses]
    table = page.across(row + 3).sized(_STRESSES + 1, 12)
    headings = Message("Loss"), *labels.RISK_TYPE_NAMES.values(), Message("Cross")
    page.headers(table, [Message("Scenario"), ""])
    columns = [table.cell(0, 2 + 2 * n).sized(1, 2) for n in range(len(headings))]
    for cells, label in zip(columns, headings, strict=True):
        page.text(cells, label, styles.HEADER | styles.RIGHT)
    for down, place in enumerate(_ranked(section, keys, _STRESSES), 1):
        scenario = stresses.figure(str(place), "scenario")
        shown = f'IF({place}="", "", {scenario}&"")'
        section.formula(table.row(down).sized(1, 2), shown, _NAME)
        for column, cells in zip(("loss", *labels.RISK_TYPE_NAMES, "cross"), columns, strict=True):
            figure = f'IF({place}="", "", {_scaled(stresses.figure(str(place), column))})'
            section.formula(cells.row(down), figure, _AMOUNT | (_BOLD if column == "loss" else {}))
    sentence = Message("The worst is {name}, with a loss of {loss}.", name="|", loss="|")
    name, loss = table.cell(1), table.cell(1, 2)
    worst = _fill_in(page, sentence, str(name), f"FIXED({loss}, 1)")
    none = page.quoted(Message("No scenario gives a loss."))
    _answer(section, row, f'IF({name}="", "", IF({loss}>0, {worst}, {none}))')
    lacking = _count_uncovered(section, stresses)
    uncovered = Message(
        "Replays that the history does not cover: |. The Workings sheet lists them."
    )
    section.remark(f'IF({lacking}>0, {_fill_in(page, uncovered, lacking)}, "")')


def _count_uncovered(section: Section, stresses: ResultTable) -> str:
    """A formula that counts the rows which have no loss, and are not findings or blank."""
    flags = stresses.area.body().column(stresses.area.width)
    for down in range(flags.height):
        name, loss = stresses.cell(down + 1, "scenario"), stresses.cell(down + 1, "loss")
        others = ", ".join(f'{name}&""="{label}"' for label in ("", *labels.SEVERITY_NAMES))
        flag = f"IFERROR(IF(OR(ISNUMBER({loss}), {others}), 0, 1), 0)"
        section.formula(flags.cell(down), flag, styles.GENERAL)
    return f"SUM({flags})"
