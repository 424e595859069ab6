"""Laying out a sheet: titles, notes, inputs, results and buttons, in the draft's language."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from xlrates.messages import Message, translate
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.charts import Chart
from xlrates_workbook.book.draft import Constant, Draft, Formula, Sheet, Style
from xlrates_workbook.book.validation import Rule
from xlrates_workbook.hosts.excel.buttons.catalog import Button

Place = str | Area
YES, NO = Message("yes"), Message("no")

_LONGEST_LITERAL = 250  # Excel refuses a file with more than 255 characters between quotes
_MARGIN_WIDTH = 2.0
_PLAIN: Style = {}
_BUTTON_PIXELS = (140, 26)
_BUTTONS_A_LINE = 6


def literal(text: str) -> str:
    """Text as a formula holds it."""
    pieces = textwrap.wrap(text, _LONGEST_LITERAL, drop_whitespace=False)
    return '"' + '"&"'.join(piece.replace('"', '""') for piece in pieces) + '"'


def lookup(key: str, table: Area, column: int) -> str:
    """VLOOKUP for one of our results, whose labels LibreOffice finds only if joined to ""."""
    return f'INDEX({table}, MATCH({key}, INDEX({table.column(0)}&"", 0), 0), {column})'


def nested_ifs(cases: Iterable[tuple[str, str]], otherwise: str) -> str:
    """A formula from pairs of a condition and its result. The last that holds is chosen."""
    for condition, result in cases:
        otherwise = f"IF({condition}, {result}, {otherwise})"
    return otherwise


class Page:
    """A sheet. A report has a margin in column A and `WIDTH` even columns, B to M.

    A place is an address on this sheet, or an area of any sheet. A method's `name` defines a name
    for the cell that it fills.
    """

    WIDTH = 12

    def __init__(self, draft: Draft, name: Message, tab_colour: str = styles.NAVY) -> None:
        self.draft = draft
        self.sheet = Sheet(self.say(name), tab_colour)
        draft.sheets[self.sheet.name] = self.sheet

    def say(self, text: str) -> str:
        return translate(text, self.draft.language)

    def quoted(self, text: str) -> str:
        return literal(self.say(text))

    def shown_name(self, cell: Area | str, names: Mapping[str, Message]) -> str:
        """A formula that translates a result's keyword, such as a status."""
        cases = ((f'{cell}&""="{key}"', self.quoted(name)) for key, name in names.items())
        return nested_ifs(cases, '""')

    def at(self, place: Place) -> Area:
        return self.sheet.at(place) if isinstance(place, str) else place

    def across(self, row: int) -> Area:
        return Area(self.sheet.name, row - 1, 1, 1, self.WIDTH)

    def start_report(self, title: Message, subtitle: Message) -> None:
        self.lay_grid()
        self.text("B1", title, styles.TITLE)
        self.text("B2", subtitle, styles.SUBTITLE)
        self.sheet.set("set_landscape")

    def lay_grid(self) -> None:
        self.sheet.columns = {c: (styles.COLUMN_WIDTH, {}) for c in range(1, self.WIDTH + 1)}
        self.sheet.columns[0] = _MARGIN_WIDTH, {}
        self.sheet.heights |= {0: 36, 1: 18, 2: 9}

    def print_on_one_page(self) -> None:
        self.sheet.set("fit_to_pages", 1, 1)

    def print_first_rows(self) -> None:
        """For data and workings, which would fill a hundred pages."""
        self.sheet.prints_first_rows = True
        self.print_on_one_page()

    def new_pages(self, *rows: int) -> None:
        self.sheet.set("set_h_pagebreaks", [row - 1 for row in rows])

    def text(self, place: Place, content: Constant, style: Style = _PLAIN, name: str = "") -> Area:
        """A constant. Text that is not a `Message` is the user's, and stays as it is."""
        shown = self.say(content) if isinstance(content, str) else content
        return self._put(place, shown, style, name)

    def formula(self, place: Place, text: str, style: Style = _PLAIN, name: str = "") -> Area:
        return self._put(place, Formula(text), style, name)

    def note(self, place: Place, text: str) -> None:
        valign = "vcenter" if self.at(place).height == 1 else "top"
        self.text(place, text, styles.NOTE | styles.WRAPPED | {"valign": valign})

    def alert(self, place: Place, text: str) -> Area:
        """A formula that gives a warning, or "" when all is well."""
        cell = self.formula(place, text, styles.ALERT)
        self.highlight(place, f'{cell.local}<>""', styles.CAUTION)
        return cell

    def bar(self, place: Place, title: str) -> None:
        area = self.at(place)
        self.sheet.heights[area.top] = 19
        self.sheet.paint(area, styles.BAR)
        self.text(area.cell(), title)

    def headers(self, place: Place, labels: Sequence[str], first: Style = styles.LEFT) -> None:
        """All but the first stand over numbers."""
        for across, label in enumerate(labels):
            side = styles.RIGHT if across else first
            self.text(self.at(place).cell(0, across), label, {**styles.HEADER, **side})

    def input(
        self, place: Place, value: Constant, rule: Rule, style: Style, name: str = ""
    ) -> Area:
        area = self.text(place, value, {**style, **styles.INPUT}, name)
        translated = {key: self.say(v) if isinstance(v, Message) else v for key, v in rule.items()}
        self.sheet.set("data_validation", *area.cell().corners, translated)
        return area

    def setting(
        self,
        place: Place,
        label: Message,
        value: Constant,
        rule: Rule,
        style: Style = styles.GENERAL,
        name: str = "",
    ) -> Area:
        """A label over two columns, and its input over the rest of `place`."""
        area = self.at(place)
        self.text(area.sized(1, 2), label, styles.LINED)
        return self.input(area.cell(0, 2).sized(1, area.width - 2), value, rule, style, name)

    def choice(
        self,
        place: Place,
        label: Message,
        choices: Sequence[str],
        name: str = "",
        default: str = "",
    ) -> Area:
        """A setting with a list of choices. By default it starts as the first."""
        value = default or choices[0]
        return self.setting(place, label, value, validation.one_of(choices), styles.RIGHT, name)

    def date(self, place: Place, label: Message, name: str = "") -> Area:
        """A setting for a date, which starts blank."""
        return self.setting(place, label, None, validation.DATE, styles.DATE, name)

    def spill(self, room: Place, text: str, formats: Sequence[Style], header: bool = True) -> Area:
        """A table or block, with a format for each column that it is sure to have."""
        area = self.at(room)
        sheet = self.draft.sheets[area.sheet]
        sheet.put(area, Formula(text, area))
        for across in range(area.width):
            style = formats[min(across, len(formats) - 1)]
            sheet.paint(area.column(across), style)
            if header and across < len(formats):
                sheet.paint(area.cell(0, across), styles.RESULT_HEADER)
        self.rule_filled_rows(area.sized(area.height, len(formats)))
        return area

    def rule_filled_rows(self, area: Area) -> None:
        self.highlight(area, f'${area.relative}<>""', styles.LINED)

    def link(self, place: Place, label: str, target: Area) -> None:
        address = f"internal:{target}".replace("$", "")
        self.sheet.set("write_url", *self.text(place, label, styles.LINK).first, address)

    def tile(self, place: Place, label: Message, text: str, style: Style) -> Area:
        """A large figure under a small label."""
        area = self.at(place)
        edge = {"left": 5, "right": 5, "border_color": "#FFFFFF"}
        self.sheet.heights |= {area.top: 19, area.top + 1: 30}
        self.text(area.row(0), label, styles.TILE_LABEL | edge)
        return self.formula(area.row(1), text, {**style, **styles.TILE, **edge})

    def highlight(self, place: Place, condition: str, style: Style) -> None:
        area = self.at(place)
        self.draft.sheets[area.sheet].highlights.append((area, condition, style))

    def chart(self, place: Place, title: str, *series: Any, **axes: Any) -> None:
        self.sheet.charts.append(Chart(self.at(place), title, series, **axes))

    def buttons(self, place: Place, *buttons: Button) -> None:
        """Side by side from a cell, and then what to do if they do nothing."""
        if not self.draft.has_macros:
            return
        (width, height), first = _BUTTON_PIXELS, self.at(place)
        lines = math.ceil(len(buttons) / _BUTTONS_A_LINE)
        per_line = math.ceil(len(buttons) / lines)
        self.sheet.heights[first.top] = 5 + 24 * lines
        covered, across = 0.0, 0
        while covered < per_line * (width + 8):
            covered += 5 + 7 * self.sheet.columns.get(first.left + across, (9, {}))[0]
            across += 1
        hint = Message("Buttons do nothing? See Macros on the Start sheet.")
        self.text(first.cell(0, across).sized(1, 2), hint, styles.NOTE | {"text_wrap": True})
        for position, button in enumerate(buttons):
            options = {
                "macro": button.macro,
                "caption": self.say(button.caption),
                "description": self.say(button.tip),
                "width": width,
                "height": height,
                "x_offset": position % per_line * (width + 8),
                "y_offset": 6 + position // per_line * (height + 6),
            }
            self.sheet.set("insert_button", *self.at(place).first, options)

    def _put(self, place: Place, content: Constant | Formula, style: Style, name: str) -> Area:
        """Several cells are merged. Returns the first."""
        area = self.at(place)
        sheet = self.draft.sheets[area.sheet]
        sheet.put(area, content)
        sheet.paint(area, style)
        if area.height * area.width > 1:
            sheet.merged.append(area)
        if name:
            self.draft.name(name, area.cell())
        return area.cell()
