"""What an input cell accepts, as XlsxWriter's data validations."""

from collections.abc import Sequence
from typing import Any

from xlrates.messages import Message

Rule = dict[str, Any]


def between(lowest: float, highest: float) -> Rule:
    fix = Message("Type a number from {lowest:g} to {highest:g}.", lowest=lowest, highest=highest)
    return _bounded("decimal", lowest, highest, fix)


def whole(lowest: int, highest: int) -> Rule:
    fix = Message("Type a whole number from {lowest} to {highest}.", lowest=lowest, highest=highest)
    return _bounded("integer", lowest, highest, fix)


def one_of(choices: Sequence[str]) -> Rule:
    fix = Message("Choose a value from the list.")
    return {"validate": "list", "source": list(choices), "error_message": fix}


def hint(text: Message) -> Rule:
    """Accepts anything, and shows the text while the cell is selected."""
    return {"validate": "any", "input_message": text}


def _bounded(kind: str, lowest: float, highest: float, fix: Message) -> Rule:
    return {
        "validate": kind,
        "criteria": "between",
        "minimum": lowest,
        "maximum": highest,
        "error_message": fix,
        "ignore_blank": False,
    }


RATE = _bounded("decimal", -0.5, 5, Message("Type a rate, such as 5% or 0.05, up to 500%."))
NOT_NEGATIVE = between(0, 1e6)
PATHS = whole(100, 1_000_000)
SEED = whole(0, 2_000_000_000)
DATE = _bounded("decimal", 1, 2_958_465, Message("Type a date."))
ANY = hint(Message("As it is written in the header of the curves."))
OPTIONS = hint(Message("More options, as key=value; key=value. XLRatesHelp lists them."))
