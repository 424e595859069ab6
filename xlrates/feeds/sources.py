"""The usual sets of series by plain names, and any others by their ids."""

import re
from typing import NamedTuple

from xlrates.data.cells.tenor_text import parse_heading
from xlrates.errors import InputError
from xlrates.feeds.services import SERVICES, tenor_label
from xlrates.names import fold, quote

_MOST_SERIES = 100


class Source(NamedTuple):
    name: str
    service: str
    columns: dict[str, str]  # the header of each id; the Treasury's tables bring their own

    @property
    def is_table(self) -> bool:
        return self.service == "treasury"

    @property
    def kind(self) -> str:
        """As the reader's tables are named: "curves", "rates", or "macro" for any other series."""
        names = list(self.columns.values())
        if not all(map(self.is_rate, names)):
            return "macro"
        if len(names) == 1:
            return "curves" if self.is_table else "rates"
        return "curves" if all(map(parse_heading, names)) else "macro"

    def is_rate(self, header: str) -> bool:
        """Whether the column is known to be in percent."""
        id = self._id(header)
        return id in _BANXICO_RATES or bool(re.fullmatch(SERVICES[self.service].rates, id))

    def is_quote(self, header: str) -> bool:
        """Whether it is known to be a market's rate or price, whose past is seldom revised."""
        return self.is_rate(header) or self._id(header) in _PRICES

    def series_in(self, header: str) -> str | None:
        """The series that a file's header names, however it is spelled."""
        if not self.is_table:
            return next((n for n in self.columns.values() if fold(n) == fold(header)), None)
        heading, issuer = parse_heading(header), "Real" if "REAL" in self.columns else ""
        if heading is None or heading.is_bare or fold(heading.issuer) != fold(issuer):
            return None
        # The reader finds a tenor in a whole sentence too.
        is_label = len(header.split()) <= 3
        return f"{issuer} {tenor_label(heading.tenor)}".strip() if is_label else None

    def _id(self, header: str) -> str:
        return next((id for id, name in self.columns.items() if name == header), header)


def _curve(issuer: str, tenors: str, ids: str) -> tuple[str, dict[str, str]]:
    pairs = zip(ids.split(), tenors.split(), strict=True)
    return "banxico", {id: f"{issuer} {tenor}" for id, tenor in pairs}


# The Federal Reserve's noon rates. A pair is the price of its first currency in its second.
_FRED_PAIRS = {
    "DEXMXUS": "USDMXN", "DEXUSEU": "EURUSD", "DEXUSUK": "GBPUSD", "DEXJPUS": "USDJPY",
    "DEXCAUS": "USDCAD", "DEXBZUS": "USDBRL", "DEXSZUS": "USDCHF", "DEXCHUS": "USDCNY",
    "DEXUSAL": "AUDUSD",
}  # fmt: skip
_FIX, _UDI = "SF43718", "SP68257"
_PRICES = {*_FRED_PAIRS, _FIX, _UDI}
_CETES = "28d 91d 182d 364d"
NAMED = {
    "treasury": ("treasury", {"PAR": ""}),
    "treasury-real": ("treasury", {"REAL": ""}),
    "sofr": ("nyfed", {"SOFR": "SOFR"}),
    "effr": ("nyfed", {"EFFR": "EFFR"}),
    "cetes": _curve("Cetes", _CETES, "SF45470 SF45471 SF45472 SF45473"),
    "cetes-auctions": _curve("Cetes", _CETES, "SF43936 SF43939 SF43942 SF43945"),
    "bonos-auctions": _curve(
        "Bonos", "3Y 5Y 10Y 20Y 30Y", "SF43883 SF43886 SF44071 SF45384 SF60696"
    ),
    "udibonos-auctions": _curve("Udibonos", "3Y 10Y 20Y 30Y", "SF61592 SF43924 SF46958 SF46961"),
    "tiie": _curve("TIIE", "28d 91d 182d", "SF43783 SF43878 SF111916"),
    "tiie28": _curve("TIIE", "28d", "SF43783"),
    "fondeo": ("banxico", {"SF331451": "TIIE de Fondeo"}),
    "banxico-target": ("banxico", {"SF61745": "Tasa objetivo"}),
    "udi": ("banxico", {_UDI: "UDI"}),
    "fix": ("banxico", {_FIX: "USDMXN"}),
    "fx": ("fred", _FRED_PAIRS),
    **{pair.lower(): ("fred", {id: pair}) for id, pair in _FRED_PAIRS.items()},
}
_NAMED_IDS = {id for _, columns in NAMED.values() for id in columns}
_BANXICO_RATES = {"SF43774", *(id for id in _NAMED_IDS if re.fullmatch(r"SF\d+", id))} - _PRICES


def parse_source(text: str) -> Source:
    """A plain name, or a service and its ids, as in "fred:DGS2,DGS10"."""
    first, *ids = re.split(r"[\s,:;]+", fold(text).strip(",:;"))
    if (name := "-".join([first, *ids])) in NAMED:
        return Source(name, *NAMED[name])
    ids = list(dict.fromkeys(id.upper() for id in ids))
    service = SERVICES.get(first) if first != "treasury" else None
    are_ids = service and all(re.fullmatch(service.ids, id) for id in ids)
    if not (are_ids and 0 < len(ids) <= _MOST_SERIES):
        raise InputError(
            "The source {source} is not known. Use one of: {names}. For any other series, give its "
            "id, as in fred:DGS2,DGS10, banxico:SF43718 or nyfed:OBFR.",
            source=quote(text),
            names=", ".join(NAMED),
        )
    return Source(f"{first}:{','.join(ids)}", first, {id: id for id in ids})
