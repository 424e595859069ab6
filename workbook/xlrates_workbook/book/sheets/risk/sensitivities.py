"""The risk report's last page: where the risk is, by tenor, by issuer and by bond."""

from collections.abc import Mapping

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.inputs import Inputs
from xlrates_workbook.book.page import Page
from xlrates_workbook.book.result_table import ResultTable
from xlrates_workbook.book.section import section_under_bar
from xlrates_workbook.book.sheets import data
from xlrates_workbook.book.sheets.details import Details


def lay_out(
    page: Page, details: Details, row: int, by_method: Mapping[str, ResultTable], inputs: Inputs
) -> ResultTable:
    """Returns the table of key rates."""
    line = page.across(row)
    key_rates = _key_rates(page, line.sized(1, 5), data.room_for(inputs.curves)[1])
    _by_bond(page, details, line.cell(0, 6).sized(1, 6))
    _by_issuer(page, line.cell(4, 6).sized(1, 6), by_method)
    return key_rates


def _key_rates(page: Page, bar: Area, most_tenors: int) -> ResultTable:
    section = section_under_bar(page, bar, bar.row(1), Message("Key rates"), "key_rates", "risk")
    formats = [styles.TWO_PLACES, styles.CENTRE, styles.FOUR_PLACES, styles.MONEY, styles.MONEY]
    call = "KeyRateDurations(bonds, curves, value_options)"
    room = section.growing_table(bar.cell(2).sized(most_tenors, 5), call, formats)
    table = ResultTable(room, "KeyRateDurations")
    bars = {"type": "data_bar", "bar_color": styles.SKY, "bar_solid": True}
    page.sheet.set("conditional_format", *table.values("dv01").corners, bars)
    section.finish()
    return table


def _by_bond(page: Page, details: Details, bar: Area) -> None:
    title = Message("VaR by bond")
    section = section_under_bar(page, bar, bar.row(1), title, "contributions", "risk")
    call = "VaRContributions(bonds, curves, var_confidence, var_method, var_horizon, var_options)"
    formats = [styles.LEFT, styles.LEFT, styles.MONEY, styles.MONEY, styles.SHARE]
    table = details.table(section, title, call, formats)
    page.link(
        bar.row(2), Message("Each bond's part of the VaR is on the Details sheet."), table.cell()
    )
    section.finish()


def _by_issuer(page: Page, bar: Area, by_method: Mapping[str, ResultTable]) -> None:
    """Each method's result has the same rows, so the first gives the names and values."""
    page.bar(bar, Message("VaR by issuer"))
    page.headers(bar.row(1), [Message("Issuer"), Message("Market value"), *by_method])
    first = next(iter(by_method.values()))
    table = bar.cell(2).sized(first.area.height - 1, bar.width)
    sources = [first.column("issuer"), first.column("value")]
    sources += [result.column("var") for result in by_method.values()]
    for down in range(table.height):
        for across, source in enumerate(sources):
            cell = source.cell(down + 1)
            style = styles.MONEY if across else styles.LEFT
            page.formula(
                table.cell(down, across),
                f'IF({cell}="", "", {cell})' if across else f'{cell}&""',
                style,
            )
    page.rule_filled_rows(table)
    page.highlight(table, f'${table.relative}="diversified"', styles.TOTAL)
