"""The sheet behind the reports: whole results that they quote, and the points of their charts."""

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.draft import Draft
from xlrates_workbook.book.page import YES, Page

NAME = Message("Workings")
ABOUT = Message("Whole results that the reports quote, and the points of their charts.")


class Workings(Page):
    """Blocks, one under another."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft, NAME, styles.GREY)
        self.start_report(NAME, ABOUT)
        self.print_first_rows()
        self._row = 4
        self.text(self.room(Message("A switch that is on"), 1, 1), YES, name="xlrates_yes")

    def room(self, title: str, height: int, width: int) -> Area:
        self.bar(self.across(self._row), title)
        area = self.across(self._row + 1).sized(height, width)
        self._row += height + 2
        return area

    def named(self, name: str, title: Message, text: str) -> str:
        """A formula that several others use."""
        return self.draft.name(name, self.formula(self.room(title, 1, 1), text))
