"""Sizes past which a request is refused before it takes the machine's memory or hours."""

import sys

from xlrates.errors import InputError
from xlrates.messages import Message

IN_BROWSER = sys.platform == "emscripten"
# A browser gives Python one core and 2 to 4 GB. The smaller limits are not near either.
_LEAST_LOWERED, _BROWSER_DIVISOR = 10_000_000, 5


class Limit:
    def __init__(self, most: int, unit: Message) -> None:
        self._is_lowered = IN_BROWSER and most >= _LEAST_LOWERED
        self.most = most // _BROWSER_DIVISOR if self._is_lowered else most
        self.unit = unit

    def check(self, argument: str, size: float) -> None:
        if size <= self.most:
            return
        refusal = Message(
            "{argument} comes to {size} {unit}, and the limit is {most:,}. Use fewer.",
            argument=argument,
            size=f"{size:,.0f}" if size < 10**18 else "> 1e18",
            unit=self.unit,
            most=self.most,
        )
        if self._is_lowered:
            raise InputError("{refusal} An installed xlrates takes more.", refusal=refusal)
        raise InputError(refusal)


PATHS = Limit(10_000_000, Message("paths"))
STEPS = Limit(1_000_000, Message("time steps"))
PATH_STEPS = Limit(20_000_000_000, Message("paths times steps"))
SCENARIOS = Limit(1_000_000, Message("scenarios"))
BONDS = Limit(100_000, Message("bonds"))
BOND_SCENARIOS = Limit(2_000_000_000, Message("bonds times scenarios"))
DATA_ROWS = Limit(200_000, Message("rows"))
INPUT_CELLS = Limit(10_000_000, Message("cells"))
OUTPUT_CELLS = Limit(2_000_000, Message("result cells"))
OUTPUT_ROWS = Limit(1_048_576, Message("result rows"))
OUTPUT_COLUMNS = Limit(16_384, Message("result columns"))
FILE_BYTES = Limit(50_000_000, Message("bytes"))
UNPACKED_BYTES = Limit(250_000_000, Message("unpacked bytes"))

# The risk engine.
PAYMENTS = Limit(20_000_000, Message("coupon payments"))
BOOK_PAYMENTS = Limit(20_000_000, Message("payments, a floating or irregular one counting as four"))
LAID_OUT_PERIODS = Limit(5_000_000, Message("floating or irregular coupon payments"))
GROUP_SCENARIOS = Limit(50_000_000, Message("groups times scenarios"))
PAR_TENORS = Limit(80, Message("par yields a curve"))
LATTICE_NODES = Limit(50_000_000, Message("lattice nodes of callable bonds"))
LATTICE_WORK = Limit(6_000_000_000, Message("lattice nodes of callable bonds times scenarios"))


def check_output(argument: str, rows: float, columns: float) -> None:
    OUTPUT_ROWS.check(argument, rows)
    OUTPUT_COLUMNS.check(argument, columns)
    OUTPUT_CELLS.check(argument, rows * columns)
