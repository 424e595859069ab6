"""The cells that name a convention: day counts, frequencies, sides, currencies and markets."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.one_cell import Cell, as_text, refuse_error_cell, requirement_error
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose, fold, quote

T = TypeVar("T")

_BASIS_NAMES = {
    "0": "30/360 30/360us us30/360 30u/360 nasd us(nasd)30/360 bondbasis 30/360bondbasis",
    "1": "act/act act/acticma act/actisma act/act(icma) act/act(isma) ismaact/act",
    "2": "act/360 a/360",
    "3": "act/365 a/365 act/365f act/365fixed",
    "4": "30e/360 isma30/360 european30/360 30/360european 30/360europea",
    "bono-m": "bonom bonosm mbono mbonos",
    "cetes": "cete",
}
_FREQUENCY_NAMES = {
    1: "annual annually yearly annuale anual anualmente 1y 12m",
    2: "semiannual semiannually semi semestrale semestral semianual semestralmente halfyearly "
    "s/a sa 6m",
    3: "cuatrimestral",
    4: "quarterly trimestrale trimestral trimestralmente q 3m",
    6: "bimestral",
    12: "monthly mensile mensal mensual mensualmente 1m",
}
_SIDE_NAMES = {
    1: "1 long l buy b bought purchase largo larga compra comprado comprada activo activa asset "
    "assets activos posicionlarga longposition",
    -1: "-1 short s sell sold sale corto corta venta vendido vendida pasivo pasiva liability "
    "liabilities pasivos posicioncorta shortposition shortsale ventaencorto",
}
_DIRECTION_NAMES = {
    "pay": "pay p payer pays paying payfixed paysfixed fixedpayer paga pagar pagador pagafija "
    "pagafijo pagatasafija receivefloating receivefloat recibevariable recibeflotante",
    "receive": "receive r rec receiver receives receiving receivefixed recfixed receivesfixed "
    "fixedreceiver recibe recibir receptor recibefija recibefijo recibetasafija payfloating "
    "payfloat pagavariable pagaflotante",
    # These give only a sign. "Buy" and "asset" are left out as unclear: to buy a swap is to pay,
    # and a swap is an asset whenever it has gained.
    "": "1 -1 long l short largo larga corto corta",
}
_SWAP_MARKET_NAMES = {
    "sofr": "sofr usdsofr sofrois",
    "ftiie": "ftiie tiief tiiefondeo tiiedefondeo fondeo",
    "tiie28": "tiie28 tiie tiie28d",
    "libor": "libor usdlibor libor3m usdlibor3m",
}
SWAP_MARKETS = tuple(_SWAP_MARKET_NAMES)
_MARKET_NAMES = {
    "us-treasury": "ustreasury ustreasuries ust treasury treasuries",
    "gilt": "gilt gilts ukgilt ukgilts",
    "mexico": "mexico mexican mexicano",
    "dominican": "dominican dominicanrepublic dominicano dominicana republicadominicana",
    **_SWAP_MARKET_NAMES,
    # Where a bond trades says nothing of its conventions.
    "": "primary secondary primario secundario otc exchange listed bursatil extrabursatil",
}
_AMORTIZATION_NAMES = {
    "annuity": "annuity anualidad french frances francesa cuotafija cuotaconstante levelpayment",
    "linear": "linear lineal straightline german aleman alemana equalprincipal capitalconstante",
    "": "bullet none no n atmaturity alvencimiento vencimiento americano 0",
}
_CURRENCY_NAMES = {
    "USD": "us$ u$s dollar dollars usdollar usdollars dolar dolares dolaramericano",
    "DOP": "rd$ pesodominicano pesosdominicanos",
    "MXN": "mx$ mps mxp mxv udi udis pesomexicano pesosmexicanos mexicanpeso",
    "EUR": "€ euro euros",
    "GBP": "£ sterling poundsterling",
}
_YES_OR_NO = {True: "y yes true si s verdadero x 1", False: "n no false falso 0"}
_LONGEST_PERIOD = 366
# Whether a bare number under a frequency counts the coupons in a year: certainly, probably, or
# just as well the months between them.
SETTLED, PRESUMED, OPEN = 0, 1, 2


def _by_name(names: Mapping[T, str]) -> dict[str, T]:
    return {name: key for key, line in names.items() for name in line.split()}


_BASES = _by_name(_BASIS_NAMES) | {basis: basis for basis in _BASIS_NAMES}
_FREQUENCIES = _by_name(_FREQUENCY_NAMES) | {str(count): count for count in _FREQUENCY_NAMES}
_SIDES, _MARKETS, _FLAGS = _by_name(_SIDE_NAMES), _by_name(_MARKET_NAMES), _by_name(_YES_OR_NO)
_DIRECTIONS, _SWAP_MARKETS = _by_name(_DIRECTION_NAMES), _by_name(_SWAP_MARKET_NAMES)
_SIDES |= {name: -1 if way == "pay" else 1 for name, way in _DIRECTIONS.items() if way}
_AMORTIZATIONS, _CURRENCIES = _by_name(_AMORTIZATION_NAMES), _by_name(_CURRENCY_NAMES)


@entry_point
def parse_basis(argument: str, cell: object) -> str:
    """Converts the name of a day count to the `basis` that the bond functions take.

    Parameters
    ----------
    argument : str
        What an error message calls the value.
    cell : int or str
        Excel's code from 0 to 4, or a name such as "ACT/360", "30E/360" or "Bono M".

    Returns
    -------
    str
        "0" for US 30/360, "1" for actual/actual, "2" for actual/360, "3" for actual/365, "4" for
        European 30/360, "bono-m" or "cetes".

    Examples
    --------
    >>> from xlrates import data
    >>> data.parse_basis("basis", "Actual/360")
    '2'
    """
    key = re.sub("actual|real", "act", _key(argument, cell))
    if key.endswith("252"):
        raise InputError(
            "{argument} is {value}, which counts business days. xlrates does not support Brazil's "
            "conventions.",
            argument=argument,
            value=quote(cell),
        )
    if key not in _BASES:
        wanted = Message(
            "0 (30/360), 1 (ACT/ACT), 2 (ACT/360), 3 (ACT/365), 4 (30E/360), bono-m or cetes"
        )
        raise requirement_error(argument, cell, wanted)
    return _BASES[key]


def parse_frequency(argument: str, cell: object) -> int:
    """Returns the coupons in a year. A result over 12 is a period in days, as from "182 días"."""
    key = _key(argument, cell)
    days = re.fullmatch(r"(?:cada|every)?(\d{2,3})(?:d|days?|dias?|dia\(s\))|(28|91|182)", key)
    if days and 12 < int(days[1] or days[2]) <= _LONGEST_PERIOD:
        return int(days[1] or days[2])
    if key not in _FREQUENCIES:
        wanted = Message("the coupons in a year: 1, 2, 3, 4, 6 or 12")
        raise requirement_error(argument, cell, wanted)
    return _FREQUENCIES[key]


def open_frequency_error(header: str, advice: Callable[..., Message]) -> InputError:
    return InputError(
        "The numbers under {name} can be months between coupons or coupons in a year, and no "
        "other figure shows which. Add {advice}.",
        name=quote(header),
        advice=advice("frequency_in", "months", "year"),
    )


def parse_side(argument: str, cell: object) -> int:
    if (key := _key(argument, cell)) not in _SIDES:
        choose(argument, cell, ("long", "short", "asset", "liability", "pay", "receive"))
    return _SIDES[key]


def direction(cell: Cell) -> str:
    """What a side says of a swap's fixed leg: pay, receive, unclear, or "" if it is a sign."""
    return _DIRECTIONS.get(_key("side", cell), "unclear")


def is_side(cell: Cell) -> bool:
    """Whether a cell of an unknown column is clearly a side, such as "short" or "pasivo"."""
    key = re.sub("[-_ ]", "", fold(as_text(cell)))
    return key in _SIDES and key.isalpha() and len(key) > 2


def swap_market(cell: Cell) -> str:
    return _SWAP_MARKETS.get(words_of(cell).replace(" ", ""), "")


def parse_market(argument: str, cell: object) -> str:
    key = _key(argument, cell)
    return _MARKETS[key] if key in _MARKETS else choose(argument, cell, filter(None, _MARKET_NAMES))


def is_market(cell: Cell) -> bool:
    return bool(_MARKETS.get(words_of(cell).replace(" ", "")))


def parse_amortization(argument: str, cell: object) -> str:
    if (key := _key(argument, cell)) in _AMORTIZATIONS:
        return _AMORTIZATIONS[key]
    return choose(argument, cell, ("annuity", "linear"))


def parse_currency(argument: str, cell: object) -> str:
    """Returns the ISO code, if the name is known. The UDI is an index on pesos, and so is MXN."""
    key = re.sub(r"^\[(\w+)\].*", r"\1", _key(argument, cell))  # "[MPS] Peso Mexicano"
    key = key.strip(".,;:*'\"")
    return _CURRENCIES.get(key.replace(".", ""), key.upper())


def yes_or_no(cell: Cell) -> bool | None:
    return _FLAGS.get(fold(as_text(cell)))


def is_perpetual(cell: Cell) -> bool:
    return isinstance(cell, str) and fold(cell).startswith(("perp", "undated", "sin venc"))


def _key(argument: str, cell: object) -> str:
    refuse_error_cell(argument, cell)
    return re.sub(r"(?<=.)[-_ ]|(?<=\d)[.,]0+$", "", fold(as_text(cell)))
