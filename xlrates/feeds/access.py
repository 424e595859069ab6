"""Where each service is, and Banxico's token. Both come from the user, never from a workbook."""

import os
import re
from pathlib import Path
from urllib.parse import urlsplit

from xlrates import folders
from xlrates.errors import InputError

_ADDRESSES = {
    "treasury": "https://home.treasury.gov",
    "fred": "https://fred.stlouisfed.org",
    "nyfed": "https://markets.newyorkfed.org",
    "banxico": "https://www.banxico.org.mx",
}
_THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")
_TOKEN_VARIABLES = ("XLRATES_BANXICO_TOKEN", "BANXICO_TOKEN")
_TOKEN_FILE = "banxico-token.txt"


def address(service: str) -> str:
    """The service's own address, or that of the user's mirror."""
    variable = f"XLRATES_{service.upper()}_URL"
    given = os.environ.get(variable, "").strip() or _ADDRESSES[service]
    if given.lower() == "off":
        raise InputError("This service is switched off by {variable}.", variable=variable)
    try:
        parts = urlsplit(given)
        schemes = ("https", "http") if parts.hostname in _THIS_COMPUTER else ("https",)
        is_usable = parts.scheme in schemes and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_usable = False
    if not is_usable:
        raise InputError("{variable} must begin with https://, or be off.", variable=variable)
    return given.rstrip("/")


def token() -> str:
    text = next(filter(None, map(os.environ.get, _TOKEN_VARIABLES)), "")
    text = text or folders.read_setting(_TOKEN_FILE)
    if not text.strip():
        raise InputError(
            "Banco de México needs a token, which is free on the page of its SIE API. Save yours "
            "with xlrates fetch --save-token, or set XLRATES_BANXICO_TOKEN."
        )
    return _checked(text)


def save_token(text: str) -> Path:
    return folders.write_setting(_TOKEN_FILE, _checked(text))


def _checked(text: str) -> str:
    # Otherwise the HTTP library would quote the token in an error of its own.
    if not re.fullmatch(r"[!-~]+", text.strip()):
        raise InputError(
            "Banxico's token must be one word of letters and digits. Copy it again, and save it "
            "with xlrates fetch --save-token."
        )
    return text.strip()
