"""The names of bond futures, and the terms by which each converts its bonds."""

import re
from typing import NamedTuple

from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.one_cell import Cell, to_text
from xlrates.names import choose


class Contract(NamedTuple):
    rate: float
    frequency: int  # of its bonds' coupons
    months: int  # CME rounds a bond's life down to a multiple of these; 0 where the days count


CONTRACTS = {
    **dict.fromkeys(("2-year", "3-year", "5-year"), Contract(0.06, 2, 1)),
    **dict.fromkeys(("10-year", "ultra-10-year", "bond", "ultra-bond"), Contract(0.06, 2, 3)),
    **dict.fromkeys(("eurex", "schatz", "bobl", "bund"), Contract(0.06, 1, 0)),
    "buxl": Contract(0.04, 1, 0),
}


def parse_contract(argument: str, cell: Cell) -> str:
    """Returns a key of `CONTRACTS`, also from a name such as "10Y", "10 años" or "Euro-Bund"."""
    words = re.sub(r"^euro |^eurex (?=.)| note$", "", words_of(to_text(argument, cell)))
    words = re.sub(r"(\d) ?(y|yr|years?|anos?)$", r"\1 year", words).replace(" ", "-")
    return choose(argument, words if words in CONTRACTS else cell, CONTRACTS)
