"""A workbook in memory: what each cell holds, before anything is calculated or written."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from xlsxwriter.utility import quote_sheetname

from xlrates_workbook.areas import Area, Position

Constant: TypeAlias = float | str | bool | None
Style: TypeAlias = Mapping[str, Any]  # XlsxWriter's format properties


class Formula(NamedTuple):
    text: str  # in English, without its "="
    room: Area | None = None  # the cells that its result may spill over
    known: Constant = None  # its value, for array arithmetic that `evaluation` does not do


class Switch(NamedTuple):
    """A cell that says whether some formulas are calculated."""

    title: str
    cell: Area
    reason: str  # the defined name that says why the build left it off
    results: list[Area]  # the first cell of each, in the order of calculation
    parameters: list[Area]  # inputs that start as the estimates to their right


@dataclass
class Sheet:
    name: str
    tab_colour: str
    cells: dict[Position, Constant | Formula] = field(default_factory=dict)
    styles: dict[Position, Style] = field(default_factory=dict)
    columns: dict[int, tuple[float, Style]] = field(default_factory=dict)  # width and style
    heights: dict[int, float] = field(default_factory=dict)
    # Calls of XlsxWriter's worksheet methods, for what has no bearing on values.
    settings: list[tuple[str, tuple[Any, ...]]] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    highlights: list[tuple[Area, str, Style]] = field(default_factory=list)  # with the condition
    charts: list[Any] = field(default_factory=list)
    printed: Area | None = None  # None: all that it holds
    prints_first_rows: bool = False

    def at(self, address: str) -> Area:
        return Area.parse(self.name, address)

    def put(self, area: Area, content: Constant | Formula) -> None:
        if area.first in self.cells:
            raise ValueError(f"two things are laid out on {area}")
        if isinstance(content, Formula):
            this_sheet = f"{quote_sheetname(self.name)}!"
            content = content._replace(text=content.text.replace(this_sheet, ""))
        self.cells[area.first] = stored(content) if isinstance(content, float) else content

    def paint(self, area: Area, style: Style) -> None:
        for position in area.positions():
            self.styles[position] = {**self.styles.get(position, {}), **style}

    def set(self, method: str, *arguments: Any) -> None:
        self.settings.append((method, arguments))


@dataclass
class Draft:
    language: str
    has_macros: bool = True  # or else the pane of the add-in for Mac and the web does their work
    sheets: dict[str, Sheet] = field(default_factory=dict)
    names: dict[str, Area | str] = field(default_factory=dict)
    switches: list[Switch] = field(default_factory=list)

    def name(self, name: str, meaning: Area | str) -> str:
        if name.casefold() in map(str.casefold, self.names):
            raise ValueError(f"the name {name} is defined twice")
        self.names[name] = meaning
        return name

    def area(self, name: str) -> Area:
        meaning = self.names[name]
        assert isinstance(meaning, Area)
        return meaning

    def name_result(self, topic: str, anchor: Area) -> None:
        """Lets the buttons find a result and calculate it in its turn."""
        prefix = f"result_{topic}_"
        count = sum(name.startswith(prefix) for name in self.names)
        self.name(f"{prefix}{count + 1:03}", anchor.cell())


def stored(number: float) -> float:
    """A number as it is read back from the file."""
    return float(f"{number:.16g}")
