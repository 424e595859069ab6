"""One refusal that names every option which a file needs."""

import re
from collections.abc import Callable, Container, Sequence

from xlrates.data.settings import Advice, pasted
from xlrates.errors import InputError, XLRatesError
from xlrates.messages import Message, joined

_MOST_ROUNDS = 6
# These change which rows count, or how they are valued, so they are the user's alone to choose.
_LEFT_TO_USER = ("bad_rows", "strict", "currency", "mark", "issuer", "curve_currency", "base_curve")
_TO_FILL_IN = re.compile(r"\b(HEADER|NAME|RATE|FACE|TENOR)\b")


def first_advice(text: object) -> Advice | None:
    """The first setting that a message advises."""
    if isinstance(text, Advice):
        return text
    if not isinstance(text, Message):
        return None
    fields = re.findall(r"\{(\w+)", text.template)
    return next(filter(None, (first_advice(text.values[name]) for name in fields)), None)


def with_all_advice(
    error: XLRatesError, attempt: Callable[[Sequence[Advice]], object], keys: Container[str]
) -> XLRatesError:
    """Follows the advice in `error` until the input is read, and tells all that it took.

    `attempt` opens the input again with those settings added, and must have no other effect.
    `keys` are the settings that it takes.
    """
    reasons, followed, refusal = list[Message](), list[Advice](), error
    while len(reasons) < _MOST_ROUNDS and (step := first_advice(refusal.message)):
        is_reading = step.key in keys and step.key not in _LEFT_TO_USER
        if step in followed or not is_reading or _TO_FILL_IN.search(step.value):
            break
        reasons.append(refusal.message)
        # A later choice of series already allows for the earlier one. Headers add up.
        followed = [each for each in followed if each.key != step.key or step.key == "headers"]
        followed.append(step)
        try:
            attempt(followed)
            break
        except XLRatesError as later:
            refusal = later
    if len(reasons) < 2:
        return error
    return InputError(
        "{reasons} With the first choice of each, add {advice}.",
        reasons=joined(reasons),
        advice=pasted(followed),
    )
