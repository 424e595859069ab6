"""A part of a report with a switch, and a line that says what is wrong with its results."""

from collections.abc import Sequence

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.draft import Style, Switch
from xlrates_workbook.book.page import Page, Place

YES, NO = Message("yes"), Message("no")
MOST_WARNINGS = 10


class Section:
    """Call `finish` after its last result. The buttons calculate results by `topic`."""

    def __init__(
        self, page: Page, switch: Area, status: Area, title: str, name: str, topic: str
    ) -> None:
        self.page, self.topic, self.status = page, topic, status
        self._errors: list[tuple[str, str]] = []
        self._checks: list[tuple[str, str]] = []
        self._remarks: list[str] = []
        page.input(switch, YES, validation.one_of([page.say(YES), page.say(NO)]), styles.CENTRE)
        page.draft.name(f"switch_{topic}_{name}", switch)
        self.is_on = page.draft.name(f"{name}_on", f"{switch}<>{page.quoted(NO)}")
        self.switch = Switch(title, switch, page.draft.name(f"{name}_reason", '""'), [], [])
        page.draft.switches.append(self.switch)

    def start_off(self, reason: Message) -> None:
        """For work so long that it must not run whenever an input changes."""
        self.page.sheet.cells[self.switch.cell.first] = self.page.say(NO)
        self.page.draft.names[self.switch.reason] = self.page.quoted(reason)

    def guarded(self, text: str) -> str:
        return f'IF({self.is_on}, {text}, "")'

    def formula(self, place: Place, text: str, style: Style) -> Area:
        return self.page.formula(place, self.guarded(text), style)

    def table(self, room: Place, text: str, formats: Sequence[Style], header: bool = True) -> Area:
        """The result of one of our functions."""
        return self.watch(self.page.spill(room, self.guarded(text), formats, header))

    def growing_table(
        self, room: Place, text: str, formats: Sequence[Style], header: bool = True
    ) -> Area:
        """One whose length follows the data, and which may end in warnings."""
        area = self.table(room, text, formats, header)
        self.warn_if_cut(area, text)
        return area

    def watch(self, result: Area) -> Area:
        """Has the buttons calculate a result, and the status line explain its error."""
        anchor = result.cell()
        self.switch.results.append(anchor)
        self.page.draft.name_result(self.topic, anchor)
        self._errors.append((f"ISERROR({anchor})", f"XLRatesWhy({anchor})"))
        return result

    def warn(self, condition: str, warning: str) -> None:
        """Both are formulas. The first condition that holds gives the whole status."""
        self._checks.append((condition, warning))

    def warn_if_cut(self, room: Area, text: str) -> None:
        """For a result whose length varies: only Excel 2021 and later let it grow by itself."""
        cut = Message(
            "A result has changed length, so figures here may be missing. In LibreOffice, press "
            "Recalculate. In Excel 2019 or earlier, build the workbook again."
        )
        self.warn(f"ROWS({text})<>COUNTA({room.column(0)})", self.page.quoted(cut))

    def remark(self, text: str) -> None:
        """A formula for the status line, shown while no condition holds."""
        self._remarks.append(text)

    def quote_warnings(self, result: Area, but_for: Area | None = None) -> None:
        """A result's rows `warning`, whose cells are too narrow to be read.

        Those that are among the cells `but_for` have been said elsewhere on the page.
        """
        labels = result.column(0)  # LibreOffice needs the wildcards to find them
        first = f'MATCH("warning*", {labels}, 0)'
        for later in range(MOST_WARNINGS):
            warning = f'INDEX({result}, {first}+{later}, 2)&" "'
            if but_for:
                repeats = f'COUNTIF({but_for}, INDEX({result}, {first}+{later}, 2)&"*")'
                warning = f'IF(IFERROR({repeats}, 0)>0, "", {warning})'
            self.remark(f'IF(COUNTIF({labels}, "warning*")>{later}, {warning}, "")')

    def finish(self, if_off: str = "", with_title: bool = False) -> None:
        status = "&".join(self._remarks) or '""'
        for condition, warning in reversed(self._errors + self._checks):
            status = f"IF({condition}, {warning}, {status})"
        notice = " ".join(
            self.page.say(text) for text in (Message("Switched off."), if_off) if text
        )
        if with_title:
            notice = f"{self.page.say(self.switch.title)}: {notice}"
        off = f"{self.page.quoted(notice + ' ')}&{self.switch.reason}"
        status = f"IF({self.is_on}, {status}, {off})"
        self.page.alert(self.status, status)


def section_under_bar(
    page: Page, bar: Area, status: Area, title: str, name: str, topic: str
) -> Section:
    page.bar(bar, title)
    page.text(bar.cell(0, bar.width - 2), Message("Calculate:"), styles.BAR_LABEL)
    return Section(page, bar.cell(0, bar.width - 1), status, title, name, topic)


def section_across(
    page: Page, row: int, title: Message, note: Message, *, name: str, topic: str
) -> Section:
    """Takes three rows of the page: the bar, a note and the status."""
    page.note(page.across(row + 1), note)
    return section_under_bar(page, page.across(row), page.across(row + 2), title, name, topic)
