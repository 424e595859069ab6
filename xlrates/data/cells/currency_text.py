"""Currencies in headers: the pair of an exchange rate, and the currency in a curve's name."""

import re

from xlrates.data.cells.addressed_sheet import words_of

# ISO 4217. A code that is also a common word, such as ALL or TOP, is left out.
CODES = frozenset(
    """AED ARS AUD BDT BGN BHD BOB BRL BWP CAD CHF CLF CLP CNH CNY COP CRC CZK DKK DOP EGP EUR GBP
    GEL GHS GTQ HKD HNL HRK HUF IDR ILS INR ISK JMD JOD JPY KES KRW KWD KZT LKR MAD MUR MXN MYR NGN
    NIO NOK NZD OMR PAB PEN PHP PKR PLN PYG QAR RON RSD RUB SAR SEK SGD THB TND TRY TTD TWD TZS UAH
    UGX USD UYU UZS VES VND XAF XOF ZAR ZMW""".split()  # noqa: SIM905
)
_WELL_KNOWN_CURVES = {
    "USD": r"ust|treasury|treasuries|sofr|fed ?funds|tips|dfii|sveny|svenpy|acmy|usgg",
    "MXN": r"m?bonos|cetes|f?tiie\w*|udibonos?|bondes|fondeo",
    "GBP": r"gilts?|sonia|gukg",
    "EUR": r"bunds?|oats?|btps?|estr|eonia|euribor\w*|euro",
    "JPY": r"jgbs?|tona",
}
_PAIR = re.compile(r"(?:fx |tc )?([a-z]{3}) ?([a-z]{3})(?: (?:curncy|x|spot|fx|fix|rate))?")


def parse_pair(header: object) -> tuple[str, str] | None:
    """The two currencies of "USDMXN" or "EUR/USD", the price of the first in the second."""
    match = _PAIR.fullmatch(words_of(header)) if isinstance(header, str) else None
    if match is None:
        return None
    first, second = match[1].upper(), match[2].upper()
    return (first, second) if first != second and {first, second} <= CODES else None


def currency_in(name: str) -> str:
    """The ISO code in a curve's name, or else the currency of a well-known name, or else ""."""
    words = words_of(name)
    if codes := [word for word in words.upper().split() if word in CODES]:
        return codes[0]
    curves = _WELL_KNOWN_CURVES.items()
    return next((code for code, names in curves if re.search(rf"\b({names})\b", words)), "")
