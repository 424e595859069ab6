"""A report is a page of sections, each with a switch and a line that says what is wrong."""

from collections.abc import Sequence

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.details import Details
from xlrates_workbook.book.draft import Style, Switch
from xlrates_workbook.book.inputs import Inputs
from xlrates_workbook.book.page import NO, YES, Page, Place, nested_ifs
from xlrates_workbook.book.workings import Workings

MOST_WARNINGS = 10
MOST_FINDINGS = 30


class Report(Page):
    """A page that quotes results from the sheets Workings and Details."""

    topic = "risk"  # The buttons calculate results by topic. A section may name another.

    def __init__(self, name: Message, inputs: Inputs, workings: Workings, details: Details) -> None:
        super().__init__(workings.draft, name)
        self.inputs, self.workings, self.details = inputs, workings, details
        self.sections: list[Section] = []

    def start(self, title: Message, about: Message, *, topic: str, data: Sequence[str]) -> None:
        """Row 5 gives the source of each kind of data."""
        self.start_report(title, about)
        self.topic = topic
        style = styles.NOTE | (styles.WRAPPED if len(data) > 1 else {})
        self.formula("B5:M5", '&" "&'.join(f"source_{kind}" for kind in data), style)

    def section(
        self, row: int, title: Message, note: Message, *, name: str, topic: str = ""
    ) -> "Section":
        """Takes three rows of the page: the bar, a note and the status."""
        self.note(self.across(row + 1), note)
        return self.section_under(self.across(row), self.across(row + 2), title, name, topic)

    def section_under(
        self, bar: Place, status: Place, title: str, name: str, topic: str = ""
    ) -> "Section":
        bar = self.at(bar)
        self.bar(bar, title)
        self.text(bar.cell(0, bar.width - 2), Message("Calculate:"), styles.BAR_LABEL)
        switch = bar.cell(0, bar.width - 1)
        return Section(self, switch, self.at(status), title, name, topic or self.topic)


class Section:
    """Some results behind a switch. The build calls `finish` once the page is laid out."""

    def __init__(
        self, page: Report, switch: Area, status: Area, title: str, name: str, topic: str
    ) -> None:
        self.page, self.title, self.status, self.topic = page, title, status, topic
        self.off_notice = page.say(Message("Switched off."))
        self._errors: list[tuple[str, str]] = []
        self._checks: list[tuple[str, str]] = []
        self._remarks: list[str] = []
        answers = validation.one_of([page.say(YES), page.say(NO)])
        page.input(switch, YES, answers, styles.CENTRE, name=f"switch_{topic}_{name}")
        self.is_on = page.draft.name(f"{name}_on", f"{switch}<>{page.quoted(NO)}")
        self.guard = self.is_on  # the condition on which its results are calculated
        self.switch = Switch(title, switch, page.draft.name(f"{name}_reason", '""'), [], [])
        page.draft.switches.append(self.switch)
        page.sections.append(self)

    def start_off(self, reason: Message) -> None:
        """For work so long that it must not run whenever an input changes."""
        self.page.sheet.cells[self.switch.cell.first] = self.page.say(NO)
        self.page.draft.names[self.switch.reason] = self.page.quoted(reason)

    def guarded(self, text: str) -> str:
        return f'IF({self.guard}, {text}, "")'

    def formula(self, place: Place, text: str, style: Style) -> Area:
        return self.page.formula(place, self.guarded(text), style)

    def figure(self, line: Area, label: str, text: str, style: Style) -> Area:
        """A label over two columns, and a formula in the third."""
        self.page.text(line.sized(1, 2), label, styles.LINED)
        return self.formula(line.cell(0, 2), text, {**style, **styles.LINED})

    def room(self, height: int, width: int) -> Area:
        """A place on the sheet Workings, under the section's title."""
        return self.page.workings.room(self.title, height, width)

    def column(self, room: Area, text: str, style: Style) -> Area:
        """A result with one column and no header."""
        return self.table(room, text, [style], header=False)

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

    def long_table(
        self, text: str, formats: Sequence[Style], widths: Sequence[float] = (), title: str = ""
    ) -> Area:
        """One with a row for each date or bond, which goes on the sheet Details."""
        area = self.page.details.table(title or self.title, self.guarded(text), formats, widths)
        self.warn_if_cut(area, text)
        return self.watch(area)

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

    def finish(self) -> None:
        """Writes the status line."""
        status = nested_ifs(reversed(self._errors + self._checks), "&".join(self._remarks) or '""')
        off = f"{self.page.quoted(self.off_notice + ' ')}&{self.switch.reason}"
        self.page.alert(self.status, f"IF({self.is_on}, {status}, {off})")
