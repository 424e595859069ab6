"""The sheet of long results. They stand side by side, so that each is free to grow."""

from collections.abc import Sequence

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.draft import Draft, Formula, Style
from xlrates_workbook.book.page import Page

NAME = Message("Details")
ABOUT = Message("Results with a row for each date or each bond.")

_HEADER_ROW = 4
_GAP_WIDTH = 2


class Details(Page):
    def __init__(self, draft: Draft, most_rows: int) -> None:
        super().__init__(draft, NAME, styles.GREY)
        self.start_report(NAME, ABOUT)
        self._column, self._most_rows = 1, most_rows
        self.sheet.set("freeze_panes", _HEADER_ROW + 1, 0)
        self.sheet.set("repeat_rows", _HEADER_ROW - 1, _HEADER_ROW)
        self.print_first_rows()

    def table(
        self, title: str, text: str, formats: Sequence[Style], widths: Sequence[float]
    ) -> Area:
        """It has its columns to itself, so that their formats reach any row."""
        room = Area(self.sheet.name, _HEADER_ROW, self._column, self._most_rows, len(formats))
        self._column += room.width + 1
        self.bar(room.row(-1), title)
        self.sheet.put(room, Formula(text, room))
        for across, style in enumerate(formats):
            width = widths[across] if widths else 11.5
            self.sheet.columns[room.left + across] = width, {**style, "shrink": True}
            self.sheet.paint(room.cell(0, across), {**style, **styles.RESULT_HEADER})
        self.sheet.columns[self._column - 1] = _GAP_WIDTH, {}
        return room
