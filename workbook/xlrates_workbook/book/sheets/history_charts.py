"""The lines of a chart over dates, from a table whose length follows the data."""

from collections.abc import Sequence
from typing import NamedTuple

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.charts import EARLIEST_DATE, Series
from xlrates_workbook.book.section import Report, Section


class Line(NamedTuple):
    label: str
    value: str  # a formula, in which {row} is the table's row and {above} the point before
    colour: str


def columns_as_lines(table: Area, labels: Sequence[str]) -> list[Line]:
    """A line for each of the columns that follow a result's dates."""
    return [
        Line(label, f"INDEX({table}, {{row}}, {2 + index})", styles.SERIES[index])
        for index, label in enumerate(labels)
    ]


def over_dates(
    owner: Report | Section,
    title: str,
    table: Area | str,
    lines: Sequence[Line],
    points: int = 300,
    latest: bool = False,
) -> list[Series]:
    """For a chart with `x_dates`, from a table with a header. With no dates, its rows are counted.

    A chart cannot follow a range that grows, so it plots rows spread evenly over the table, or its
    `latest` rows. A section calculates them only while it is on.
    """
    workings = (owner.page if isinstance(owner, Section) else owner).workings
    area = workings.room(Message("Points of the chart: {title}", title=title), points + 1, 2)
    workings.headers(area, [Message("rows"), Message("Date"), *[""] * len(lines)])
    count = workings.formula(area.cell(0, 3 + len(lines)), f"COUNT(INDEX({table}, 0, 1))")
    put = owner.formula if isinstance(owner, Section) else workings.formula
    for point in range(points):
        cell = area.cell(point + 1)
        # Absolute, so that no two formulas are alike. LibreOffice calculates a run of like formulas
        # on several threads, and can crash there on the CHOOSE in a name such as `rates`.
        row = str(cell)
        spread = f"2+INT({point}*MAX({count}-1, 0)/{points - 1})"
        workings.formula(cell, f"MAX(2, {count}+{point + 2 - points})" if latest else spread)
        first = f"INDEX({table}, {row}, 1)"
        date = f"IF(AND(ISNUMBER({first}), {first}>{EARLIEST_DATE}), {first}, {row}-1)"
        put(cell.cell(0, 1), date, styles.DATE)
        for across, line in enumerate(lines, 2):
            text = line.value.format(row=row, above=cell.cell(-1, across).relative)
            put(cell.cell(0, across), text, styles.FOUR_PLACES)
    body = area.body()
    return [
        Series(line.label, body.column(1), body.column(across), line.colour)
        for across, line in enumerate(lines, 2)
    ]
