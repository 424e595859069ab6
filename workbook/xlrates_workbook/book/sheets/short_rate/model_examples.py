"""An example block for every short-rate model, each beside a result that it gives."""

import re

from xlrates.messages import Message
from xlrates_udfs.samples.models import EXAMPLE_BLOCKS
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.result_table import first_figure
from xlrates_workbook.book.section import Report, Section

_ABREAST = 6
_PATHS = 1_000


def lay_out(page: Report, row: int) -> None:
    note = Message(
        "MADE-UP parameters. Copy a block's two columns, or use its name, as in "
        '=MCShortRate(example_g2, "5Y"). Under each is its five-year yield, by simulation.'
    )
    title = Message("An example block for every model")
    section = page.section(row, title, note, name="examples", topic="examples")
    labels, corner = list(EXAMPLE_BLOCKS), page.across(row + 4).cell()
    for first in range(0, len(labels), _ABREAST):
        abreast = labels[first : first + _ABREAST]
        height = max(len(EXAMPLE_BLOCKS[label]) for label in abreast)
        for position, label in enumerate(abreast):
            _example(section, label, corner.cell(0, 2 * position).sized(height + 1, 2))
        corner = corner.cell(height + 3)


def _example(section: Section, label: str, room: Area) -> None:
    page, rows = section.page, EXAMPLE_BLOCKS[label]
    for down, (name, value) in enumerate(rows.items()):
        assert isinstance(value, float | str)
        look = styles.LINED if down else styles.HEADER
        page.text(room.cell(down), name, look | {"indent": 2})
        page.text(room.cell(down, 1), value, look | styles.GENERAL | {"shrink": True})
    block = page.draft.name(f"example_{re.sub('[ -]', '_', label)}", room.sized(len(rows), 2))
    page.text(room.row(-1), block, styles.NOTE | {"indent": 2})
    result = room.row(room.height - 1)
    look = styles.NOTE | {"indent": 2, "shrink": True}
    page.text(result.cell(), Message("Five-year yield"), look)
    call = first_figure(f"MCShortRate({block}, 5, {_PATHS})", "MCShortRate", "yield")
    section.watch(section.formula(result.cell(0, 1), call, styles.NOTE | styles.SHARE))
