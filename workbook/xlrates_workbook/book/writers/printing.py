"""What is printed of each sheet."""

from collections.abc import Iterator

from xlrates.messages import Message, translate
from xlrates_workbook.areas import Area
from xlrates_workbook.book.draft import Formula, Sheet
from xlrates_workbook.book.evaluation import Evaluation
from xlrates_workbook.book.excel_functions import as_rows

_FIRST_ROWS = 50
_WIDEST_PAGE = 260  # in digits: any more would be too small to read
_ROOM_TO_GROW = 30  # rows, for a result that is now shorter


def print_area(evaluation: Evaluation, sheet: Sheet) -> Area:
    if sheet.printed:
        return sheet.printed
    corners = [area.corners for area in _shown(evaluation, sheet)]
    height, width = (1 + max(corner[axis] for corner in corners) for axis in (2, 3))
    if sheet.prints_first_rows:
        height = min(height, _FIRST_ROWS)
        while sum(sheet.columns.get(c, (9, {}))[0] for c in range(width)) > _WIDEST_PAGE:
            width -= 1
    return Area(sheet.name, 0, 0, height, width)


def footer(sheet: Sheet, language: str) -> str:
    cut = translate(Message("only the start of this sheet is printed"), language)
    return f"&L&8&F&C&8&A{f': {cut}' if sheet.prints_first_rows else ''}&R&8&P / &N"


def _shown(evaluation: Evaluation, sheet: Sheet) -> Iterator[Area]:
    yield from sheet.merged
    yield from (chart.place for chart in sheet.charts)
    coloured = (position for position, style in sheet.styles.items() if "bg_color" in style)
    yield from (Area(sheet.name, *position) for position in coloured)
    for position, content in sheet.cells.items():
        if isinstance(content, Formula) and content.room:
            rows = as_rows(evaluation.result(sheet.name, position))
            height = max(len(rows), min(content.room.height, _ROOM_TO_GROW))
            yield content.room.sized(height, len(rows[0]))
        else:
            yield Area(sheet.name, *position)
