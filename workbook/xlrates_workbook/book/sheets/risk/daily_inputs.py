"""What the Daily sheet asks for, under its page: the firm, the groups, limits and scenarios."""

from xlrates.data.cells.one_cell import to_serial
from xlrates.messages import Message
from xlrates.risk.daily.stress_table import EPISODES
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.draft import Constant, Style
from xlrates_workbook.book.inputs import Inputs
from xlrates_workbook.book.page import Page
from xlrates_workbook.book.sheets.workings import Workings

SCENARIO_ROWS = 24


def _hint(text: Message) -> validation.Rule:
    return {"validate": "any", "input_message": text}


_NAME = _hint(Message("As it is to be printed at the top of the page."))
_BY = _hint(Message("Headers of the bonds, such as Desk; or id, type, currency or risk_type."))
_LIMIT = _hint(
    Message("A group or total, its limit, and optionally es, dv01, spread_dv01 or value.")
)
_SCENARIO = _hint(Message("A name, and either from and to, or a factor and its shift."))
_SHIFTS = ((Message("Rates up 100 bp"), 0.01), (Message("Rates down 100 bp"), -0.01))
_LEFT = styles.LEFT | {"shrink": True}


def lay_out(page: Page, inputs: Inputs, workings: Workings, row: int) -> None:
    page.bar(page.across(row), Message("Settings of this page"))
    note = Message(
        "The confidence, the method and the valuation date are those of the Risk sheet. A limit "
        "under 1 is a share of the group's value. Rows of one scenario combine."
    )
    page.note(page.across(row + 1), note)
    _settings(page, inputs, workings, page.across(row + 2).sized(1, 4))
    _limits(page, inputs, page.across(row + 7).sized(SCENARIO_ROWS - 4, 3))
    scenarios = page.across(row + 2).cell(0, 6).sized(SCENARIO_ROWS + 1, 5)
    rows: list[list[Constant]] = [[name, *map(to_serial, days)] for name, *days in EPISODES]
    rows += ([name, None, None, "rates", shift] for name, shift in _SHIFTS)
    looks = _LEFT, styles.DATE, styles.DATE, styles.RIGHT, styles.shown_as("+0.00%;-0.00%")
    _table(page, scenarios, ("scenario", "from", "to", "factor", "shift"), rows, looks, _SCENARIO)
    page.draft.name("daily_scenarios", scenarios)


def _settings(page: Page, inputs: Inputs, workings: Workings, first: Area) -> None:
    def setting(down: int, label: Message, value: Constant, rule: validation.Rule = _NAME) -> Area:
        style = styles.DATE if rule is validation.DATE else styles.RIGHT
        return page.setting(first.row(down), label, value, rule, style)

    is_example = inputs.bonds.credit is not None
    page.draft.name("daily_firm", setting(0, Message("Firm"), None))
    currency = setting(
        1, Message("Name of the currency"), None if is_example else inputs.base_currency
    )
    page.draft.name("daily_by", setting(2, Message("Group by"), "type", _BY))
    start = setting(3, Message("Earlier date (optional)"), None, validation.DATE)
    # The example's currency must not go on naming a book that is pasted over it.
    unnamed = page.quoted(Message("the book's currency"))
    if is_example and inputs.base_currency:
        unnamed = f"IF(is_example_bonds, {page.quoted(inputs.base_currency)}, {unnamed})"
    page.draft.name("daily_currency", f'IF({currency}="", {unnamed}, {currency})')
    dates = "INDEX(curves, 0, 1)"
    latest = f'LARGE({dates}, 1+COUNTIF({dates}, ">"&var_date))'
    finish = f"IF(ISNUMBER(var_date), {latest}, MAX({dates}))"
    workings.named("daily_finish", Message("Valuation date"), f'IFERROR({finish}, "")')
    previous = f'IFERROR(LARGE({dates}, 1+COUNTIF({dates}, ">="&daily_finish)), "")'
    workings.named(
        "daily_start", Message("Earlier date"), f"IF(ISNUMBER({start}), {start}, {previous})"
    )
    # The example's earlier book says nothing of the user's bonds.
    is_usable = "AND(rows_previous>1, OR(is_example_bonds, NOT(is_example_previous)))"
    workings.named("daily_has_previous", Message("Previous book"), is_usable)


def _limits(page: Page, inputs: Inputs, table: Area) -> None:
    rows: list[list[Constant]] = [[*each] for each in inputs.example_limits]
    looks = _LEFT, styles.GENERAL, styles.RIGHT
    _table(page, table, ("group", "limit", "measure"), rows, looks, _LIMIT)
    page.draft.name("daily_limits", table)
    has_limits = f"COUNTA({table.body()})>0"
    if rows:
        # Nor do the example's limits.
        untouched = f"SUM({table.column(1)})={sum(limit for _, limit in inputs.example_limits):.0f}"
        has_limits = f"AND({has_limits}, OR(is_example_bonds, NOT({untouched})))"
    page.draft.name("daily_has_limits", has_limits)


def _table(
    page: Page,
    table: Area,
    header: tuple[str, ...],
    rows: list[list[Constant]],
    looks: tuple[Style, ...],
    hint: validation.Rule,
) -> None:
    page.headers(table, header)
    for down in range(1, table.height):
        cells = rows[down - 1] if down <= len(rows) else []
        for across, look in enumerate(looks):
            content = cells[across] if across < len(cells) else None
            page.input(table.cell(down, across), content, hint, look)
