"""What the Daily sheet asks for, under its page: the firm, the groups, limits and scenarios."""

from collections.abc import Sequence

from xlrates.data.cells.one_cell import to_serial
from xlrates.messages import Message
from xlrates.risk.daily.stress_table import EPISODES
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.draft import Constant, Style
from xlrates_workbook.book.section import Report
from xlrates_workbook.book.validation import Rule, hint

SCENARIO_ROWS = 24

_NAME = hint(Message("As it is to be printed at the top of the page."))
_BY = hint(Message("Headers of the bonds, such as Desk; or id, type, currency or risk_type."))
_LIMIT = hint(
    Message("A group or total, its limit, and optionally es, dv01, spread_dv01 or value.")
)
_SCENARIO = hint(Message("A name, and either from and to, or a factor and its shift."))
_SHIFTS = ((Message("Rates up 100 bp"), 0.01), (Message("Rates down 100 bp"), -0.01))
_LEFT = styles.LEFT | {"shrink": True}


def lay_out(page: Report, row: int) -> None:
    page.bar(page.across(row), Message("Settings of this page"))
    note = Message(
        "The confidence, the method and the valuation date are those of the Risk sheet. A limit "
        "under 1 is a share of the group's value. Rows of one scenario combine."
    )
    page.note(page.across(row + 1), note)
    _settings(page, page.across(row + 2).sized(1, 4))
    _limits(page, page.across(row + 7).sized(SCENARIO_ROWS - 4, 3))
    scenarios = page.across(row + 2).cell(0, 6).sized(SCENARIO_ROWS + 1, 5)
    rows: list[list[Constant]] = [[name, *map(to_serial, days)] for name, *days in EPISODES]
    rows += ([name, None, None, "rates", shift] for name, shift in _SHIFTS)
    looks = _LEFT, styles.DATE, styles.DATE, styles.RIGHT, styles.shown_as("+0.00%;-0.00%")
    page.headers(scenarios, ("scenario", "from", "to", "factor", "shift"))
    _fill(page, scenarios, rows, looks, _SCENARIO)
    page.draft.name("daily_scenarios", scenarios)


def _settings(page: Report, first: Area) -> None:
    def setting(down: int, label: Message, value: Constant, rule: Rule = _NAME) -> Area:
        return page.setting(first.row(down), label, value, rule, styles.RIGHT)

    is_example, code = page.inputs.bonds.credit is not None, page.inputs.base_currency
    page.draft.name("daily_firm", setting(0, Message("Firm"), None))
    currency = setting(1, Message("Name of the currency"), None if is_example else code)
    page.draft.name("daily_by", setting(2, Message("Group by"), "type", _BY))
    start = page.date(first.row(3), Message("Earlier date (optional)"))
    # The example's currency must not go on naming a book that is pasted over it.
    unnamed = page.quoted(Message("the book's currency"))
    if is_example and code:
        unnamed = f"IF(is_example_bonds, {page.quoted(code)}, {unnamed})"
    page.draft.name("daily_currency", f'IF({currency}="", {unnamed}, {currency})')
    dates = "INDEX(curves, 0, 1)"
    latest = f'LARGE({dates}, 1+COUNTIF({dates}, ">"&var_date))'
    finish = f"IF(ISNUMBER(var_date), {latest}, MAX({dates}))"
    page.workings.named("daily_finish", Message("Valuation date"), f'IFERROR({finish}, "")')
    previous = f'IFERROR(LARGE({dates}, 1+COUNTIF({dates}, ">="&daily_finish)), "")'
    earlier = f"IF(ISNUMBER({start}), {start}, {previous})"
    page.workings.named("daily_start", Message("Earlier date"), earlier)
    # The example's earlier book says nothing of the user's bonds.
    is_usable = "AND(rows_previous>1, OR(is_example_bonds, NOT(is_example_previous)))"
    page.workings.named("daily_has_previous", Message("Previous book"), is_usable)


def _limits(page: Report, table: Area) -> None:
    limits = page.inputs.example_limits
    page.headers(table, ("group", "limit", "measure"))
    _fill(page, table, limits, (_LEFT, styles.GENERAL, styles.RIGHT), _LIMIT)
    page.draft.name("daily_limits", table)
    has_limits = f"COUNTA({table.body()})>0"
    if limits:
        # Nor do the example's limits.
        untouched = f"SUM({table.column(1)})={sum(limit for _, limit in limits):.0f}"
        has_limits = f"AND({has_limits}, OR(is_example_bonds, NOT({untouched})))"
    page.draft.name("daily_has_limits", has_limits)


def _fill(
    page: Report,
    table: Area,
    rows: Sequence[Sequence[Constant]],
    looks: Sequence[Style],
    rule: Rule,
) -> None:
    """Inputs under a header. Those beyond `rows` are blank."""
    for down in range(1, table.height):
        cells = rows[down - 1] if down <= len(rows) else []
        for across, look in enumerate(looks):
            content = cells[across] if across < len(cells) else None
            page.input(table.cell(down, across), content, rule, look)
