"""The data sheets. For the kind `curves` they define these names, and likewise for the others:

curves           the table, perhaps with blank rows and columns after it
rows_curves      how far it is filled, with its header; likewise `columns_curves`
data_curves      the room for it
units_curves     decimal, percent or bp; `scale_curves` turns them into decimals
source_curves    a credit while the example is there (`is_example_curves`), or else the file
"""

import datetime as dt
import math
from typing import Any

from xlrates.data.cells.one_cell import Cell, to_serial
from xlrates.data.settings import CHOICES
from xlrates.data.tables.holdings.clean_table import DATE_COLUMNS, RATE_COLUMNS
from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.dataset import Dataset
from xlrates_workbook.book.draft import Constant, Formula
from xlrates_workbook.book.inputs import Inputs
from xlrates_workbook.book.page import Page, nested_ifs
from xlrates_workbook.book.workings import Workings
from xlrates_workbook.hosts.excel.buttons import catalog

_CURVES_HINT = Message("Dates down column A, and tenors across the header: 3M, 10Y or MH 1Y.")
# Each kind's sheet name, title and shape.
SHEETS = {
    "rates": (Message("Rates"), Message("Rate history"), Message("Dates, and one short rate.")),
    "curves": (Message("Curves"), Message("Curves that value the bonds"), _CURVES_HINT),
    "bonds": (
        Message("Bonds"),
        Message("Bonds held"),
        Message(
            "Only face, coupon and maturity are required. A short position has a negative face."
        ),
    ),
    "previous": (
        Message("Previous book"),
        Message("The bonds of the date before"),
        Message("Optional. As the bonds, with the same ids. The Daily sheet explains the change."),
    ),
    "yields": (Message("US yields"), Message("Curves to study and forecast"), _CURVES_HINT),
    "banking": (
        Message("Banking book"),
        Message("The bank's assets and liabilities"),
        Message(
            "As the bonds, with side asset or liability. Deposits and loans may have more columns."
        ),
    ),
    "macro": (
        Message("Macro"),
        Message("Macro series for the forecasts"),
        Message("Optional. Dates down column A, and a named series in each other column."),
    ),
}
LEAST_ROOM = 50_000, 120

_HOLDINGS = ("bonds", "previous", "banking")
_FOR_MODELS = ("rates", "yields", "macro")
_FIRST_ROW = 6
_TEXT_WIDTH = 9  # columns
_BOND_STYLES = {
    "id": styles.LEFT,
    "curve": styles.LEFT,
    "face": styles.MONEY,
    "market_value": styles.MONEY,
    **dict.fromkeys(("price", "dirty_price", "accrued"), styles.FOUR_PLACES),
    **dict.fromkeys(RATE_COLUMNS, styles.RATE),
    **dict.fromkeys(DATE_COLUMNS, styles.DATE),
}


def room_for(dataset: Dataset) -> tuple[int, int]:
    height, width = len(dataset.rows), len(dataset.rows[0])
    return max(LEAST_ROOM[0], 2 * height), max(LEAST_ROOM[1], 2 * width)


def kinds(inputs: Inputs) -> list[str]:
    unwanted = _FOR_MODELS if inputs.is_risk_only else ()
    return [kind for kind in SHEETS if kind not in unwanted and getattr(inputs, kind, None)]


def lay_out(inputs: Inputs, workings: Workings) -> list[Message]:
    """Returns the names of the sheets."""
    extents = workings.room(Message("The extent of the data"), len(kinds(inputs)) + 1, 6)
    labels = Message("Sheet"), Message("range"), Message("rows"), Message("columns")
    workings.headers(extents, [*labels, Message("example"), Message("file")])
    for down, kind in enumerate(kinds(inputs), 1):
        page, dataset = Page(workings.draft, SHEETS[kind][0], styles.AMBER), getattr(inputs, kind)
        room = Area(page.sheet.name, _FIRST_ROW, 0, *room_for(dataset))
        page.draft.name(f"data_{kind}", room)
        _table(page, kind, dataset, room)
        _measure(workings, extents.row(down), kind, dataset, room)
        _heading(page, kind, dataset)
    return [SHEETS[kind][0] for kind in kinds(inputs)]


def _heading(page: Page, kind: str, dataset: Dataset) -> None:
    _, title, shape = SHEETS[kind]
    line = page.at("A1").sized(1, _TEXT_WIDTH)
    page.sheet.heights |= {0: 36, 1: 27}
    page.text("A1", title, styles.TITLE | styles.LEFT)
    update = [catalog.UPDATE] if kind in ("rates", "curves") else []
    page.buttons("G1", catalog.IMPORT, *update)
    imported = page.quoted(Message("Your data. Last file read:"))
    source = f'IF(file_{kind}="", {page.quoted(Message("Your data."))}, {imported}&" "&file_{kind})'
    if dataset.credit:
        source = f"IF(is_example_{kind}, {page.quoted(dataset.credit)}, {source})"
    look = styles.WRAPPED | styles.LEFT | styles.CAPTION
    page.formula(line.row(1), source, look, name=f"source_{kind}")
    paste = Message("Add rows, or clear the table and paste yours at A7, with its header.")
    page.note(line.row(2), f"{page.say(shape)} {page.say(paste)}")
    if kind != "macro":
        _units(page, kind, line)


def _units(page: Page, kind: str, line: Area) -> None:
    units = page.input("A4", "decimal", validation.one_of(CHOICES["units"]), styles.LEFT)
    page.draft.name(f"units_{kind}", units)
    page.draft.name(f"scale_{kind}", f'IF({units}="percent", 0.01, IF({units}="bp", 0.0001, 1))')
    meaning = Message("Units of the rates: decimal (5% or 0.05), percent (5) or bp (500).")
    page.text(line.cell(3, 1).sized(1, _TEXT_WIDTH - 1), meaning, styles.NOTE | {"indent": 1})


def _table(page: Page, kind: str, dataset: Dataset, room: Area) -> None:
    header, *rows = dataset.rows
    formats = [_style(kind, name) for name in header]
    formats += [_style(kind, "")] * (room.width - len(header))
    width = 16 if kind in _HOLDINGS else 12
    page.sheet.columns = {across: (width, style) for across, style in enumerate(formats)}
    for across, name in enumerate(header):
        page.text(room.cell(0, across), _constant(name), formats[across] | styles.RESULT_HEADER)
    for down, row in enumerate(rows, 1):
        for across, cell in enumerate(row):
            if cell is not None:
                page.sheet.put(room.cell(down, across), _constant(cell))
    page.sheet.set("freeze_panes", _FIRST_ROW + 1, 0)
    page.sheet.set("repeat_rows", _FIRST_ROW)
    page.print_first_rows()
    if len(header) > 12:
        page.sheet.set("set_landscape")


def _style(kind: str, column: Cell) -> dict[str, Any]:
    if kind in _HOLDINGS:
        return _BOND_STYLES.get(str(column), styles.GENERAL)
    if column == "date":
        return styles.DATE | styles.LEFT
    return styles.GENERAL if kind == "macro" else styles.RATE


def _constant(cell: Cell) -> Constant:
    return to_serial(cell) if isinstance(cell, dt.date) else cell


def _measure(workings: Workings, line: Area, kind: str, dataset: Dataset, room: Area) -> None:
    """Defines the table as the smallest of some fixed ranges that holds all that is in its room.

    Excel calculates a range that ends in INDEX, or comes from OFFSET, whenever the file is opened.
    An Excel table does not grow in LibreOffice, nor where the user has switched that off.
    """
    draft, name = workings.draft, f"data_{kind}"
    size = len(dataset.rows), len(dataset.rows[0])
    ranges = _nested_ranges(room, *size)
    fits = [(f"COUNTA({area})=COUNTA({name})", str(n)) for n, area in enumerate(ranges[:-1], 1)]
    smallest = nested_ifs(reversed(fits), str(len(ranges)))
    chosen, height, width = (line.cell(0, across) for across in (1, 2, 3))
    workings.text(line.cell(), room.sheet)
    workings.sheet.put(chosen, Formula(smallest, known=1.0))
    draft.name_result("data", chosen)
    draft.name(kind, f"CHOOSE({chosen}, {', '.join(map(str, ranges))})")
    for cell, axis, count in zip((height, width), ("ROW", "COLUMN"), size, strict=True):
        last = f"SUMPRODUCT(MAX((1-ISBLANK({kind}))*{axis}({kind})))"
        first = f"SUMPRODUCT(MIN({axis}({kind})))"
        workings.sheet.put(cell, Formula(f"MAX(1, {last}-{first}+1)", known=float(count)))
        draft.name_result("data", cell)
        draft.name(f"{axis.lower()}s_{kind}", cell)
    workings.sheet.paint(chosen.sized(1, 3), styles.WHOLE)
    is_example = _is_example(name, dataset)
    workings.formula(line.cell(0, 4), is_example, styles.RIGHT, name=f"is_example_{kind}")
    workings.text(line.cell(0, 5), dataset.file_name or None, {"indent": 1}, name=f"file_{kind}")


def _nested_ranges(room: Area, height: int, width: int) -> list[Area]:
    """From the table as it is built to its whole room, by their number of cells."""
    heights = {height, *(h for h in (200, 1_000, 4_000, 15_000) if h > height), room.height}
    widths = {width, *(w for w in (4, 16, 48) if w > width), room.width}
    ranges = (room.sized(h, w) for h in heights for w in widths)
    return sorted(ranges, key=lambda area: (area.height * area.width, area.height))


def _is_example(name: str, dataset: Dataset) -> str:
    """By its first row, so that adding to simulated data does not remove its label."""
    if dataset.credit is None:
        return "FALSE"
    total = math.fsum(c for c in map(_constant, dataset.rows[1]) if isinstance(c, float))
    return f"IFERROR(ABS(SUM(INDEX({name}, 2, 0))-{total:.15g})<{total * 1e-12:.1E}, FALSE)"
