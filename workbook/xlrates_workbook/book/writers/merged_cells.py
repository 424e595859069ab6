"""Keeping our formulas out of merged cells, where Excel lets none spill, or be cleared alone."""

import re

from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.areas import Area, Position
from xlrates_workbook.book.draft import Formula, Sheet

_TEXT_OR_CALL = re.compile(r'"[^"]*"|([\w.]+)\(')


def calls_ours(formula: Formula) -> bool:
    return any(name in FUNCTIONS for name in _TEXT_OR_CALL.findall(formula.text))


def places_aside(sheet: Sheet) -> dict[Position, Area]:
    """For each merged cell with one of our formulas, a free cell of its row to hold that."""
    formulas = {place: cell for place, cell in sheet.cells.items() if isinstance(cell, Formula)}
    areas = [*sheet.merged, *(f.room for f in formulas.values() if f.room)]
    areas += [chart.place for chart in sheet.charts]
    taken = [*sheet.columns, *(column for _, column in (*sheet.cells, *sheet.styles))]
    free = 2 + max([*taken, *(area.corners[3] for area in areas)])
    places: dict[Position, Area] = {}
    for area in sheet.merged:
        if area.first in formulas and calls_ours(formulas[area.first]):
            earlier = sum(row == area.top for row, _ in places)
            places[area.first] = Area(sheet.name, area.top, free + earlier)
    return places


def showing(place: Area) -> str:
    """The merged cell's formula. Once frozen, an empty text may be a blank, which would show 0."""
    return f'IF(ISBLANK({place.local}), "", {place.local})'
