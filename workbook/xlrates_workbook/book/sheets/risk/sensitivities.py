"""The risk report's last page: where the risk is, by tenor, by issuer and by bond."""

from collections.abc import Mapping

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.result_table import ResultTable
from xlrates_workbook.book.section import Report
from xlrates_workbook.book.sheets import data


def lay_out(page: Report, row: int, by_method: Mapping[str, ResultTable]) -> ResultTable:
    """Returns the table of key rates."""
    line = page.across(row)
    key_rates = _key_rates(page, line.sized(1, 5), data.room_for(page.inputs.curves)[1])
    _by_bond(page, line.cell(0, 6).sized(1, 6))
    _by_issuer(page, line.cell(4, 6).sized(1, 6), by_method)
    return key_rates


def _key_rates(page: Report, bar: Area, most_tenors: int) -> ResultTable:
    section = page.section_under(bar, bar.row(1), Message("Key rates"), "key_rates")
    formats = [styles.TWO_PLACES, styles.CENTRE, styles.FOUR_PLACES, styles.MONEY, styles.MONEY]
    call = "KeyRateDurations(bonds, curves, value_options)"
    room = section.growing_table(bar.cell(2).sized(most_tenors, 5), call, formats)
    table = ResultTable(room, "KeyRateDurations")
    bars = {"type": "data_bar", "bar_color": styles.SKY, "bar_solid": True}
    page.sheet.set("conditional_format", *table.values("dv01").corners, bars)
    return table


def _by_bond(page: Report, bar: Area) -> None:
    section = page.section_under(bar, bar.row(1), Message("VaR by bond"), "contributions")
    call = "VaRContributions(bonds, curves, var_confidence, var_method, var_horizon, var_options)"
    formats = [styles.LEFT, styles.LEFT, styles.MONEY, styles.MONEY, styles.SHARE]
    label = Message("Each bond's part of the VaR is on the Details sheet.")
    page.link(bar.row(2), label, section.long_table(call, formats).cell())


def _by_issuer(page: Report, bar: Area, by_method: Mapping[str, ResultTable]) -> None:
    """Each method's result has the same rows, so the first gives the names and values."""
    page.bar(bar, Message("VaR by issuer"))
    page.headers(bar.row(1), [Message("Issuer"), Message("Market value"), *by_method])
    first = next(iter(by_method.values()))
    table = bar.cell(2).sized(first.area.height - 1, bar.width)
    amounts = [first.column("value"), *(result.column("var") for result in by_method.values())]
    for down in range(table.height):
        page.formula(table.cell(down), f'{first.cell(down + 1, "issuer")}&""', styles.LEFT)
        for across, source in enumerate(amounts, 1):
            cell = source.cell(down + 1)
            page.formula(table.cell(down, across), f'IF({cell}="", "", {cell})', styles.MONEY)
    page.rule_filled_rows(table)
    page.highlight(table, f'${table.relative}="diversified"', styles.TOTAL)
