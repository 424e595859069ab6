"""What a curve's name, or an option about it, says of its currency and its convention."""

import re
from collections.abc import Callable, Sequence

from xlrates.conventions.swap_periods import QUOTED_MARKETS
from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.currency_text import CODES
from xlrates.data.tables.holdings import conventions
from xlrates.errors import InputError
from xlrates.market.rate_curve import PAR, SIMPLE, ZERO
from xlrates.messages import Message
from xlrates.names import choose, fold, quote

ANY_CURRENCY = "any"  # of a curve that the user lets every currency move with
_REAL = re.compile(
    r"\b(real(es)?|tips\w*|dfii|udi\w*|index(ed|ad\w+)|index linked|linkers?|inflation|rrb)\b"
)
_SWAP_WORDS = frozenset(["swap", "swaps", "irs", "ois", *(code.lower() for code in CODES)])


def is_real(curve: str) -> bool:
    return bool(_REAL.search(words_of(curve)))


def swap_market_in(curve: str) -> str:
    """The swap market that a name such as "TIIE" or "USD SOFR swaps" stands for, or ""."""
    words = [word for word in words_of(curve).split() if word not in _SWAP_WORDS]
    market = conventions.swap_market(" ".join(words))
    return market if market in QUOTED_MARKETS else ""


def parse_currency(argument: str, text: str) -> str:
    code = conventions.parse_currency(argument, text)
    if not re.fullmatch("[A-Z]{3}", code):
        raise InputError(
            "{argument} has {value}, but a currency is a code of three letters, such as USD.",
            argument=argument,
            value=quote(text),
        )
    return code


def currencies_by_curve(text: str | None, names: Sequence[str]) -> dict[str, str]:
    def parse(argument: str, given: str) -> str:
        is_any = fold(given) in ("any", "cualquiera")
        return ANY_CURRENCY if is_any else parse_currency(argument, given)

    return _by_curve("curve_currency", text, names, parse)


def conventions_by_curve(text: str | None, names: Sequence[str]) -> dict[str, str]:
    def parse(argument: str, given: str) -> str:
        market = conventions.swap_market(given)
        return choose(argument, market or given, (*QUOTED_MARKETS, PAR, ZERO, SIMPLE))

    return _by_curve("curve_market", text, names, parse)


def _by_curve(
    option: str, text: str | None, names: Sequence[str], parse: Callable[[str, str], str]
) -> dict[str, str]:
    """Reads an option such as "Gov:USD, Corp:EUR". A value alone is for the unnamed curve."""
    values: dict[str, str] = {}
    known = {fold(name): name for name in names} | ({"": names[0]} if len(names) == 1 else {})
    for item in filter(str.strip, re.split("[,|]", text or "")):
        written, _, value = map(str.strip, item.rpartition(":"))
        if fold(written) not in known:
            argument = Message("A curve in the option `{option}`", option=option)
            choose(argument, written, filter(None, names))
        if known[fold(written)] in values:
            raise InputError(
                "The option `{option}` names the curve {name} twice. Keep one.",
                option=option,
                name=quote(written),
            )
        values[known[fold(written)]] = parse(option, value)
    return values
