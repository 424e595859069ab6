"""The figures against which a table's possible readings are tested, and the note on a choice."""

from collections.abc import Callable
from typing import NamedTuple

from xlrates.arrays import Bools, Floats, Ints
from xlrates.messages import Message

SETTLEMENT_DAYS = 5  # of interest, by which a publisher's accrual may differ from ours
Reporter = Callable[[Bools, str, str, Message], None]  # takes rows, a code, a severity and a text


class Evidence(NamedTuple):
    """Our own figures on the valuation date, per 100 of face."""

    accrued: Floats
    at_yield: Floats  # the dirty price at the publisher's yield, or NaN
    accrued_at: Callable[[Ints, Ints], Floats]  # of some rows, if they had those frequencies
    yields: Callable[[Floats], Floats]  # at those dirty prices
    report: Reporter


def most_agree(agrees: Bools, tested: Bools) -> bool:
    """Whether over half of the tested rows agree. One mistyped row decides nothing."""
    return bool(2 * (agrees & tested).sum() > tested.sum())


def few_days_interest(coupon: Floats) -> Floats:
    return 100 * coupon * SETTLEMENT_DAYS / 360


def choice_note(reading: Message, advice: Message) -> Message:
    return Message(
        "{reading}, since only then do the table's own figures agree. If that is wrong, add "
        "{advice}.",
        reading=reading,
        advice=advice,
    )
