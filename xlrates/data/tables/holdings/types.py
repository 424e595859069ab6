"""What kind of instrument each row is, from its type columns, its flags and its name."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from xlrates.arrays import Bools, Floats, Ints, Texts, is_among
from xlrates.data.cells import one_cell
from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.one_cell import Cell, as_text, is_error, is_missing, to_text
from xlrates.data.tables.holdings import conventions
from xlrates.data.tables.holdings.columns import Columns
from xlrates.data.tables.holdings.names import spaced_words
from xlrates.data.tables.holdings.rows import section_titles
from xlrates.data.tables.holdings.table import CONTRACTS, MONEY_MARKET, POOL
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import fold, quote

Traits = frozenset[str]
_NONE: Traits = frozenset()

# Where a row has several of these, the first is its type.
_TYPES = (
    *(name.replace(" ", "_") for name in (*CONTRACTS, *MONEY_MARKET, POOL, "cash flow")),
    "swaption",
    "swap", "variable", "bondes", "bpa", "floating", "linked", "bill", "zero", "cash", "fixed",
)  # fmt: skip
_SWAP_INDEXES = {
    r"sofr": "sofr",
    r"f ?tiie|tiie ?f|(tiie )?(de )?fondeo": "ftiie",
    r"(?<!f )tiie(?! ?(f|de|fondeo|91|182)\b)( ?28)?": "tiie28",
}
_BRAZILIAN = r"ltn|lft|ntn ?[bcf]|tesouro (prefixado|selic|ipca)"
_SHORT_RATES = (
    r"(interest )?rate|tasas?|stir|sofr|f? ?tiie( 28)?|euribor|eurodollar|sonia|fed funds"
)
# Each phrase, with the traits that it gives. A match is removed before the later phrases are tried.
_PHRASES = {
    _BRAZILIAN: "brazil zero_if_blank",
    r"(fx|currency|foreign exchange) (forwards?|fwds?|outrights?)": "fx_forward",
    r"^(forwards?|fwds?)$|forwards? (de )?(divisas?|cambiarios?|tipo de cambio)": "fx_forward",
    r"fras?|forward rate agreements?": "fra",
    rf"({_SHORT_RATES}) futures?|futuros? (de )?({_SHORT_RATES})": "rate_future",
    r"futures?|futuros?": "bond_future",
    r"(payer|pagador) swaptions?|swaptions? (payer|pagador[a]?)": "payer_swaption",
    r"(receiver|receptor) swaptions?|swaptions? (receiver|receptor[a]?)": "receiver_swaption",
    r"(european )?swaptions?": "swaption",
    r"^(interest rate )?caps?$|^techos?$": "cap",
    r"^(interest rate )?floors?$|^pisos?$": "floor",
    r"reverse (repos?|repurchase( agreements?)?)|(repos?|reportos?) inversos?": "reverse_repo",
    r"repos?|reportos?|repurchase( agreements?)?": "repo",
    r"simple deposit": "simple_deposit",
    r"cash ?flows?|flujos?( de (efectivo|caja))?": "cash_flow",
    r"(mortgage )?pools?|r?mbs|tbas?|pass ?(through|thru)s?": "mortgage_pool",
    r"(cross ?currency|xccy|basis)( basis)?(?= swap)|ccs|xccy": "swap two_legs",
    r"fixed (income|interest)|renta fija": "",
    r"pay(er|s|ing)? float(ing)?|paga(dor)? (tasa )?(variable|flotante)": "swap receive",
    r"receiv(e|er|es|ing) float(ing)?|(recibe|receptor) (tasa )?(variable|flotante)": "swap pay",
    r"(pay(s|ing)?|paga) (tasa )?(fixed|fij[oa])|payer|pagador": "swap pay",
    r"(receiv(e|es|ing)|recibe) (tasa )?(fixed|fij[oa])|receiver|receptor": "swap receive",
    **{rf"(?=.*\b(swaps?|irs|ois)\b)({words})": name for words, name in _SWAP_INDEXES.items()},
    **{rf"(?<=swap )({words})": name for words, name in _SWAP_INDEXES.items()},
    r"(?<!credit )swaps?|irs|ois|permutas?( financieras?)?": "swap",
    r"non ?maturity|sin vencimiento|nmds?|demand|sight|vista|checking|savings?|ahorros?": "deposit",
    r"current accounts?|cuentas? (corrientes?|de cheques)|deposits?|depositos?": "deposit",
    r"(non|no) ?transac[tc]ional(es)?|retail|minoristas?|menudeo": "retail",
    r"transac[tc]ional(es)?": "transactional",
    r"wholesale|mayoristas?|mayoreo": "wholesale",
    r"mortgages?|hipotecas?|hipotecari[oa]s?": "loan amortizing",
    r"loans?|prestamos?|creditos?": "loan",
    r"cetes?( \d+)?": "bill mexico titles cetes",
    r"bondes?( ?[dfg])?": "bondes mexico titles",
    r"bpag? ?28|bpas?": "bpa mexico titles",
    r"bpag? ?91|bpat": "bpa mexico titles 91",
    r"bpag? ?182": "bpa mexico titles 182",
    r"udi ?bonos?": "linked mexico titles",
    r"bonos? ?m|m ?bonos?": "fixed mexico titles",
    r"fix(ed)? (to )?(float\w*|variable|reset|frn)|fij[ao] (a )?(variable|flotante)": "variable",
    r"variable|variabile|variavel|reset\w*|var": "variable",
    r"frns?|float(ing|ers?)?|flotantes?|revisables?|flt": "floating",
    r"(8|eight) months?( lag)?": "lag8",
    r"(3|three) months?( lag)?": "",
    r"(index|inflation|cpi) ?(linked|protected|indexed)": "linked",
    r"tips|ilbs?|linkers?|linked|indexed": "linked",
    r"inflation|inflacion|indexad[oa]s?|indizad[oa]s?|ligad[oa]s?|real( return)?|udis?": "linked",
    r"t? ?bills?|cmbs(?= bill)|cmb|letras?|commercial paper|papel comercial": "bill",
    r"zeros?|strips?|stripped|cero|discount|descuento|segregad[oa]s?": "zero",
    r"cash management": "",
    r"cash( and or derivatives| collateral( and margins?)?| (and )?equivalents?)?": "cash",
    r"money market( funds?)?|mmf|sweep|mercado (de )?(dinero|monetario)|currency": "cash",
    r"efectivo|liquidez|caja|disponibilidades": "cash",
    r"amorti[sz]\w+|sinkable|sinking( fund)?": "amortizing",
    r"step ?(up|down)|escalonad[oa]s?": "stepped",
    r"perp\w*|undated": "perpetual",
    r"non ?callable": "",
    r"call(able)?|rescatables?": "callable",
    r"put(t?able)?": "putable",
    r"gilts?": "gilt",
    r"fiss[oa]|fix[oa]": "fixed",
    r"fixed|fij[oa]s?|conventional|convencional(es)?|nominal(es)?|straight|bullet": "fixed",
}
# Words that say who borrows or what the paper is called, and nothing of its payments.
_PLAIN_WORDS = re.compile(
    r"(bond|note|bono|nota|titulo|obligation|debenture|certificate|certificado|coupon|rate|tasa|"
    r"instrument|instrumento|stock|government|govt|sovereign|soberano|corp|corporate|corporativo|"
    r"muni|municipal|supranational|financial|bank|agency|debt|mtn|eurobond|account|cuenta|issue)s?|"
    r"time|plazo|borrowings?|interbank|interbancari[oa]s?|consumer|consumo|"
    r"securit(y|ies)|treasur(y|ies)|agencies|obligacion(es)?|valor(es)?|gubernamental(es)?|"
    r"bursatil(es)?|notesbonds|cupon|deuda|gobierno|tesoro|hacienda|public[oa]?s?|privad[oa]s?|"
    r"gov|senior|junior|subordinated|subordinad[oa]s?|(un)?secured|covered|green|global|local|"
    r"domestic|foreign|investment|inversion|especial|grade|high|yield|medium|term|market|based|"
    r"marketable|plain|vanilla|regular|principal|interest|interes|credit|related|quasi|federal|"
    r"state|provincial|central|banco|"
    r"holdings?|positions?|posicion(es)?|assets?|detail|record|obbligazion[ei]|titol[oi]|di|stato|"
    r"tasso|taxa|obrigac(ao|oes)|bund|oat|btp|jgb|144a|is|us|uk|u|s|t|and|or|of|de|del|la|a|al|y"
)
# Mexico's "tipo de valor". The last are private issues, which may be fixed or floating.
_CODES = {
    **dict.fromkeys(("bi", "mp", "mc"), "bill mexico titles cetes"),
    **dict.fromkeys(("m", "m0"), "fixed mexico titles"),
    **dict.fromkeys(("s", "s0", "sp", "sc"), "linked mexico titles"),
    **dict.fromkeys(("ld", "lf", "lg"), "bondes mexico titles"),
    **dict.fromkeys(("im", "ip"), "bpa mexico titles"),
    **dict.fromkeys(("iq", "it"), "bpa mexico titles 91"),
    "i": "bill mexico titles promissory",
    **dict.fromkeys(("d1", "d2"), "fixed eurobond"),
    "is": "bpa mexico titles 182",
    **dict.fromkeys(("90", "91", "92", "93", "94", "95", "cd"), "mexico titles private"),
}
# In a bond's name, only the phrases that can mean nothing else count.
_IN_NAMES = {
    r"tba": "mortgage_pool",
    r"frns?|floating|floater|flotante": "floating",
    r"bondes ?[dfg]?": "bondes mexico",
    r"tips|treasury cpi|infl ix|uk[tg]i": "linked",
    r"(index|inflation|cpi) (linked|protected|indexed)": "linked",
    r"udibonos?": "linked mexico",
    r"money (market|mkt)|mmf|liquidity fund|csh fnd|cash fund": "cash",
    r"cash|efectivo|liquidez|(us|u s) dollars?|sweep|net other assets": "cash_if_undated",
    r"t ?bills?|treasury bills?|strips?": "zero_if_blank",
    r"perp|perpetual|perpetuo": "perpetual",
    _BRAZILIAN: "brazil zero_if_blank",
}
_IN_INDEXES = {
    r"fij[oa]|fixed": "fixed",
    r"sofr|tiie\w*|libor|euribor|sonia|estr|fondeo|cetes? ?\d*|prime|ibr|dtf|t ?bill": "floating",
    r"cpi\w*|rpi|hicp\w*|inpc|ipc|udis?|uf|uvr": "linked",
    **_SWAP_INDEXES,
}
# Instruments that cannot be valued, which still show that their column is one of types.
_NOT_VALUED = re.compile(
    r"\b(swaps?|fut\w*|forwards?|fwd|fx|fra|op[tc]ion\w*|swaptions?|caps?|floors?|cds|equit\w+|accion\w*|"
    r"shares?|etfs?|funds?|fondos?|warrants?|conver\w+|step\w*|repos?|reportos?|[cr]?mbs|abs|cmo|"
    r"clo|tba|pools?|pass|pref\w+|derivat\w+|derivad\w+|structured|default\w*|pik|commodit\w+)\b"
)
_IN_CURRENCIES = {"udis?|mxv": "linked mexico"}
_MEXICAN_ID = re.compile(r"(\w\w?) (cetes|bonos|udibono|bondes\w|bpag?\d*) ?\d{6}")


class Types(NamedTuple):
    type: Texts  # "" where nothing shows it
    traits: list[Traits]  # each distinct set of them
    places: Ints  # of each row's set

    def have(self, *traits: str) -> Bools:
        """Whether each row has any of those traits."""
        return np.array([not each.isdisjoint(traits) for each in self.traits])[self.places]

    def are(self, *types: str) -> Bools:
        return is_among(self.type, types)

    @property
    def are_derivatives(self) -> Bools:
        return self.are("swap", "swaption", *CONTRACTS)

    @property
    def title_face(self) -> Floats:
        """Of one title, under a Mexican code."""
        kinds = [self.have("promissory"), self.have("cetes"), self.have("titles")]
        return np.select(kinds, [1.0, 10.0, 100.0], np.nan)

    @property
    def period_days(self) -> Ints:
        """Of a Mexican floater."""
        return np.select([self.have("91"), self.have("182")], [91, 182], 28)


def read_types(table: Columns) -> Types:
    stated = [_stated_types(table, index) for index in table.every("type")]
    for column in table.every("flag"):
        parse = partial(_parse_flag, table.header.label(column))
        stated.append(table.parsed_at("flag", column, parse, _NONE))
    hints = _hints(table)
    blanks = {cell for cell in set(table.cells("maturity")) if is_missing(cell)}
    undated = [cell in blanks for cell in table.cells("maturity")]
    # A large book has few distinct sets of traits, so each is merged once.
    numbers: dict[tuple[Any, ...], int] = {}
    rows = zip(undated, *stated, *hints, strict=True)
    places = np.array([numbers.setdefault(row, len(numbers)) for row in rows])
    traits = [_merged(row[1 : 1 + len(stated)], row[1 + len(stated) :]) for row in numbers]
    names = [_type_of(each, row[0]) for each, row in zip(traits, numbers, strict=True)]
    types = Types(np.array(names)[places], traits, places)
    reason = Message("It is both floating and index-linked, which xlrates cannot value.")
    table.refuse(types.have("linked") & types.are("floating", "bondes", "bpa"), reason)
    reason = Message(
        "It is Brazilian paper, which accrues over 252 business days. xlrates does not support "
        "Brazil's conventions."
    )
    table.refuse(types.have("brazil"), reason)
    return _with_private_issues(table, types)


def _with_private_issues(table: Columns, types: Types) -> Types:
    """Mexican private paper floats if it has a spread. If not, a long period shows it is fixed."""
    if not (is_open := types.have("private") & types.are("")).any():
        return types
    floats = is_open & (np.abs(table.numbers("spread")) > 0)
    stated = table.parsed("frequency", conventions.parse_frequency, 0, np.full(table.count, True))
    is_long = np.isin(stated, (1, 2)) | (np.fmax(stated, table.numbers("period_days")) >= 180)
    is_fixed = is_open & ~floats & is_long & ("spread" in table)
    reason = Message(
        "Its code does not show whether its coupon floats. Add a column `coupon type`."
    )
    table.refuse(is_open & ~floats & ~is_fixed, reason)
    text = Message(
        "Mexican private paper is taken to float where it has a spread, and otherwise to be "
        "fixed. If that is wrong, add a column `coupon type`."
    )
    if (floats | is_fixed).any():
        table.report("assumed_floating", "note", text)
    return types._replace(type=np.select([floats, is_fixed], ["floating", "fixed"], types.type))


def _stated_types(table: Columns, column: int) -> list[Traits]:
    """A column in which no cell names any instrument is refused once, and not row by row."""
    listed = table.sheet.cells(column, table.rows)
    cells = {cell for cell in set(listed) if not is_missing(cell)}
    is_full = 2 * sum(cell in cells for cell in listed) > table.count
    if is_full and not any(map(_names_an_instrument, cells)):
        raise InputError(
            "No cell under {name} in {argument} is a type of instrument that xlrates knows, such "
            "as {value}. If the column says nothing of the payments, add {advice}.",
            name=quote(table.name_of(column)),
            argument=table.sheet.argument,
            value=quote(min(map(as_text, cells))),
            advice=table.sheet.advice("headers", f"{table.header.key(column)}:ignore"),
        )
    return table.parsed_at("type", column, parse_type, _NONE)


def _names_an_instrument(cell: Cell) -> bool:
    try:
        parse_type("", cell)
    except InputError:
        return is_error(cell) or bool(_NOT_VALUED.search(words_of(cell)))
    return True


def parse_type(argument: str, cell: Cell) -> Traits:
    if (code := words_of(to_text(argument, cell))) in _CODES:
        return frozenset(_CODES[code].split())
    # Capitals may part two words, as in NotesBonds, or be mere style.
    for words in (code, spaced_words(cell)):
        traits: set[str] = set()
        for phrase, said in _PHRASES.items():
            words, count = re.subn(rf"\b({phrase})\b", " ", words)
            traits.update(said.split() if count else ())
        if all(map(_PLAIN_WORDS.fullmatch, words.split())):
            return frozenset(traits)
    raise InputError(
        "{argument} is {value}, which xlrates cannot value. It takes fixed, zero, floating, "
        "linked, swap, repo, future, cash and others in the manual. To ignore the column, use the "
        "option `headers`.",
        argument=argument,
        value=quote(cell),
    )


def wrong_type_message(name: str) -> Message:
    return Message(
        "Its type can have no `{name}`. Clear that cell, or correct the type.", name=name
    )


def named_types(cell: Cell) -> Traits:
    """What a cell of an unknown column would say, if it were a type."""
    try:
        return parse_type("", cell) if len(as_text(cell)) > 2 else frozenset()
    except InputError:
        return frozenset()


def _parse_flag(label: str, argument: str, cell: Cell) -> Traits:
    if (answer := conventions.yes_or_no(cell)) is None:
        raise one_cell.requirement_error(argument, cell, Message("yes or no"))
    return parse_type(argument, label) if answer else frozenset()


def _merged(stated: Sequence[Traits], hinted: Sequence[Traits]) -> Traits:
    """Adds the hints to the stated traits. A hint never overrules a type.

    The exception is "linked", since an index-linked bond's coupon is fixed too.
    """
    said, hints = _NONE.union(*stated), _NONE.union(*hinted)
    if said.isdisjoint(_TYPES):
        return said | hints
    may_be_linked = said.intersection(_TYPES) <= {"fixed", "zero"}
    may_be_linked &= "titles" not in said or "private" in said
    return said | hints.difference(set(_TYPES) - ({"linked"} if may_be_linked else set()))


def _hints(table: Columns) -> list[list[Traits]]:
    """Returns the traits that names, section titles, indexes and currencies hint at, by source."""
    names = [c for field in ("id", "name", "curve") for c in table.every(field, is_used=False)]
    hints = [_searched(_IN_NAMES, section_titles(table.header, table.rows))]
    sources = [(_IN_NAMES, c) for c in names] + [(_IN_INDEXES, c) for c in table.every("index")]
    sources += [(_IN_CURRENCIES, index) for index in table.every("currency", is_used=False)[:1]]
    for phrases, column in sources:
        hints.append(_searched(phrases, table.sheet.cells(column, table.rows)))
        if hints[-1]:
            table.used.setdefault(column, "type")
    if "quantity" in table:
        hints += [list(map(_mexican_name, table.sheet.cells(index, table.rows))) for index in names]
    return list(filter(None, hints))


def _searched(phrases: dict[str, str], cells: Sequence[Cell]) -> list[Traits]:
    """Returns each cell's traits, or [] if none has any. The texts are searched as one."""
    texts = [cell for cell in set(cells) if isinstance(cell, str)]
    # As `words_of` gives them, with a line for each text.
    lines = fold("|" + "\n".join(text.replace("\n", " ") for text in texts) + "|")
    lines = re.sub(r"(?:[^\w\n]|_)+", " ", lines)
    if phrases is _IN_NAMES:
        # None of these holds a number, and many names differ in nothing but coupon and date.
        lines = re.sub(r" \d+\b", " 0", lines)
    words = dict(zip(texts, lines.split("\n"), strict=False))
    distinct, said = "\n".join(set(words.values())) + "\n", dict[str | None, Traits]()
    for phrase, traits in phrases.items():
        for match in re.finditer(rf"\b(?:{phrase})\b", distinct):
            start, end = (
                distinct.rfind("\n", 0, match.start()) + 1,
                distinct.find("\n", match.end()),
            )
            said[distinct[start:end]] = said.get(distinct[start:end], _NONE).union(traits.split())
    return [said.get(words.get(cell), _NONE) for cell in cells] if said else []  # type: ignore[arg-type]


def _mexican_name(cell: Cell) -> Traits:
    """In a table that counts titles, BI_CETES_261126 or the issuer CETES is as good as a code."""
    if not isinstance(cell, str) or not re.search("(?i)cete|bon|bpa", cell):
        return frozenset()
    match = _MEXICAN_ID.fullmatch(words := words_of(cell))
    traits = named_types(re.sub(r" \d{6}$", "", words))
    if match and match[1] in _CODES:
        return frozenset(_CODES[match[1]].split())
    return traits if "titles" in traits else frozenset()


def _type_of(traits: Traits, is_undated: bool) -> str:
    is_deposit = traits & {"deposit", "retail", "transactional", "wholesale"}
    is_cash = traits & {"cash", "cash_if_undated"} or (is_deposit and "loan" not in traits)
    if is_undated and is_cash and traits.isdisjoint({"perpetual", "swap"}):
        return "cash"
    return next((name.replace("_", " ") for name in _TYPES if name in traits), "")
