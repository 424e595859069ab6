"""The columns of repos, forwards, futures, options, pools and swaps that state each leg."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlrates.arrays import Bools, Floats, Texts, is_among
from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.cells.contract_text import parse_contract
from xlrates.data.cells.number_columns import scan_numbers
from xlrates.data.cells.one_cell import Cell, is_missing, to_text
from xlrates.data.cells.rate_units import PER_UNIT, labelled_unit
from xlrates.data.tables.holdings import conventions
from xlrates.data.tables.holdings.amounts import scaled
from xlrates.data.tables.holdings.columns import Columns
from xlrates.data.tables.holdings.names import stated_scale
from xlrates.data.tables.holdings.payment_dates import optional_dates
from xlrates.data.tables.holdings.table import (
    CONTRACTS,
    FUTURES,
    LEG_TERMS,
    MONEY_MARKET,
    OPTIONS,
    POOL,
    SIDES,
    Terms,
    first_known,
    is_given,
)
from xlrates.data.tables.holdings.types import Types, wrong_type_message
from xlrates.messages import Message

_LONGEST_DEPOSIT_DAYS = 740
_LEAST_PERCENT = 0.3  # a bare rate from here on is a percentage
_LEAST_VOLATILITY_BP, _HIGHEST_VOLATILITY = 40, 0.05
_LEG_FIELDS = [f"{side}_{name}" for side in SIDES for name in LEG_TERMS]
# The types that use each column.
_USED_BY = {
    "strike": CONTRACTS,
    "counter_currency": ("fx forward",),
    **dict.fromkeys(("expiry", "volatility"), OPTIONS),
    **dict.fromkeys(("ctd_coupon", "ctd_maturity", "conversion_factor"), ("bond future",)),
    "psa": (POOL,),
    **dict.fromkeys(("lookback", "lockout", *_LEG_FIELDS), ("swap",)),
}
# A loan or a deposit that fills any of these columns does not simply pay once.
_OF_LONG_LOANS = (
    "frequency", "amortization", "spread", "reference_rate", "reset_date", "prepayment", "call_date"
)  # fmt: skip
_OF_BONDS = ("call_date", "put_date", "index_ratio", "first_coupon", "last_coupon", "redemption")


def with_simple_interest(table: Columns, types: Types) -> Types:
    """A deposit or a loan pays once if it runs for two years at most and states no frequency."""
    if table.header.lists_payments:
        return types._replace(type=np.where(types.are(""), "cash flow", types.type))
    is_open = types.are("") & types.have("deposit", "loan") & ~types.have("amortizing")
    if not is_open.any():
        return types
    for field in _OF_LONG_LOANS:
        is_open &= ~_is_filled(table, field)
    start = np.fmin(*(optional_dates(table, field) for field in ("issue_date", "start_date")))
    is_short = table.dates("maturity", lambda _: True) <= start + _LONGEST_DEPOSIT_DAYS
    return types._replace(type=np.where(is_open & is_short, "simple deposit", types.type))


def needs_no_coupon(table: Columns, types: Types) -> Bools:
    states_legs = np.any([_is_filled(table, field) for field in _LEG_FIELDS], axis=0)
    return types.are("cash flow", "swaption", *CONTRACTS) | states_legs


def read_contracts(
    table: Columns, types: Types, terms: Terms, face: Floats, price: Floats, coupon: Floats
) -> tuple[Terms, Floats, Floats]:
    """Returns the terms, the faces and the prices, with the columns of the contracts read in."""
    kinds = (*CONTRACTS, *MONEY_MARKET, POOL, "swaption", "cash flow")
    has_contracts = (types.are(*kinds) | types.have("two_legs")).any()
    if not has_contracts and not any(name in table for name in _USED_BY):
        return terms, face, price
    added = _of_swaps(table) | _of_futures(table, types) | _of_pools(table, types)
    is_contract, is_future = types.are(*CONTRACTS), types.are(*FUTURES)
    stated = np.where(_is_filled(table, "coupon"), coupon, np.nan)
    # Trading systems list a forward's rate, and a future's quote, under the price.
    strike = table.numbers("strike")
    quote, rate = first_known(strike, price), first_known(_rates(table, "strike"), stated)
    is_quote, is_rate = types.are("fx forward", *FUTURES), types.are("fra", *OPTIONS)
    repo = np.where(face < 0, "repo", "reverse repo")
    terms = replace(
        terms,
        **added,
        type=np.where(types.are("repo", "reverse repo"), repo, terms.type),
        strike=np.select([is_quote, is_rate], [quote, rate], strike),
        counter_currency=_currencies(table, "counter_currency"),
        expiry=optional_dates(table, "expiry"),
        volatility=_volatilities(table, types),
        market_value=np.where(is_future, np.nan, terms.market_value),
        duration=np.where(is_contract & ~types.are("bond future"), np.nan, terms.duration),
        ytm=np.where(is_contract, np.nan, terms.ytm),
        accrued=np.where(is_contract, np.nan, terms.accrued),
    )
    _refuse_missing(table, types, terms, face)
    _refuse_ignored(table, types, terms, price)
    directions = np.array(table.parsed("side", lambda _, cell: conventions.direction(cell), ""))
    # Whoever pays an FRA's fixed rate has bought it, and a swaption's side names its swap.
    is_directed = is_among(directions, SIDES)
    face = np.where(types.are("fra") & is_directed, -face, face)
    face = np.where(types.are(*OPTIONS) & is_directed, np.abs(face) * _signs(table), face)
    by_duration = types.are("bond future") & np.isnat(terms.ctd_maturity)
    exposure = np.copysign(first_known(_notional_values(table), face), face)
    face = np.where(by_duration, exposure, face)
    return terms, face, np.where(is_contract, np.nan, price)


def _of_swaps(table: Columns) -> dict[str, Any]:
    terms: dict[str, Any] = {name: table.numbers(name) for name in ("lookback", "lockout")}
    for name, days in terms.items():
        reason = Message("`{name}` must be a whole number of business days, up to 15.", name=name)
        table.refuse((days < 0) | (days > 15) | (days % 1 > 0), reason)
    for side in SIDES:
        for name in ("rate", "spread", "reference_rate"):
            terms[f"{side}_{name}"] = _rates(table, f"{side}_{name}")
        for name in ("curve", "projection_curve"):
            terms[f"{side}_{name}"] = np.array(table.parsed(f"{side}_{name}", _text, ""))
        counts = table.parsed(f"{side}_frequency", conventions.parse_frequency, np.nan)
        terms[f"{side}_frequency"] = frequency = np.array(counts, np.float64)
        reason = Message("A leg's frequency is its payments in a year: 1, 2, 4 or 12.")
        table.refuse(frequency > 12, reason)
        terms[f"{side}_face"] = np.abs(scaled(table, f"{side}_face"))
        bases = table.parsed(f"{side}_basis", conventions.parse_basis, "")
        terms[f"{side}_basis"] = np.array(bases)
        terms[f"{side}_currency"] = _currencies(table, f"{side}_currency")
    return terms


def _of_futures(table: Columns, types: Types) -> dict[str, Any]:
    is_future, factor = types.are("bond future"), table.numbers("conversion_factor")
    reason = Message("`conversion_factor` must be a price per 1 of face, such as 0.8072.")
    table.refuse((factor < 0.1) | (factor > 3), reason)
    terms = {
        "ctd_coupon": _rates(table, "ctd_coupon"),
        "ctd_maturity": optional_dates(table, "ctd_maturity"),
        "conversion_factor": factor,
    }
    if is_future.any():
        # Beside a conversion factor, the column may hold a ticker.
        is_needed = is_future & np.isnan(factor) & ~np.isnat(terms["ctd_maturity"])
        names = np.array(table.parsed("contract", parse_contract, "", ~is_needed))
        terms["contract"] = np.where(is_future, names, "")
    return terms


def _of_pools(table: Columns, types: Types) -> dict[str, Any]:
    psa, is_pool = table.numbers("psa"), types.are(POOL)
    # A cell that is formatted as 150% holds 1.5.
    is_fraction = (psa < 10) & ("psa" in table and ~table.scanned("psa").is_percent)
    terms = {"psa": np.where(is_fraction, 100 * psa, psa)}
    if is_pool.any():
        terms |= {name: np.where(is_pool, table.numbers(name), np.nan) for name in ("age", "delay")}
        terms["gross_coupon"] = np.where(is_pool, _rates(table, "gross_coupon"), np.nan)
        psa, age, delay = terms["psa"], terms["age"], terms["delay"]
        reason = Message(
            "`psa` must be from 0 to 1600, `age` zero or more months, and `delay` from 0 to "
            "120 days."
        )
        table.refuse((psa < 0) | (psa > 1600) | (age < 0) | (delay < 0) | (delay > 120), reason)
    return terms


def _refuse_missing(table: Columns, types: Types, terms: Terms, face: Floats) -> None:
    has_bond = is_given(terms.ctd_coupon) | is_given(terms.ctd_maturity)
    by_bond = types.are("bond future") & (has_bond | ~(terms.duration > 0))
    paid = np.where(terms.pay_currency == "", terms.currency, terms.pay_currency)
    received = np.where(terms.receive_currency == "", terms.currency, terms.receive_currency)
    has_no_factor = np.isnan(terms.conversion_factor) & (terms.contract == "")
    has_no_speed = np.isnan(first_known(terms.psa, terms.prepayment)) & ~(terms.duration > 0)
    has_no_legs = types.have("two_legs") & ~terms.states_legs
    has_no_faces = np.isnan(first_known(terms.pay_face, terms.receive_face))
    lacks = {
        "issue_date": types.are("fra", "rate future", *MONEY_MARKET) & np.isnat(terms.issue_date),
        "coupon": types.are("fra") & np.isnan(terms.strike),
        "currency": types.are("fx forward") & (terms.currency == ""),
        "strike": types.are("fx forward", *OPTIONS) & np.isnan(terms.strike),
        "expiry": types.are(*OPTIONS[2:]) & np.isnat(terms.expiry),
        "volatility": types.are(*OPTIONS) & np.isnan(terms.volatility),
        "price": by_bond & np.isnan(terms.strike),
        "ctd_coupon": by_bond & np.isnan(terms.ctd_coupon),
        "ctd_maturity": by_bond & np.isnat(terms.ctd_maturity),
        "conversion_factor / contract": by_bond & has_no_factor,
        "psa / cpr": types.are(POOL) & has_no_speed,
        "pay_rate / pay_spread, receive_rate / receive_spread": has_no_legs,
        "pay_face / receive_face": (paid != received) & has_no_faces,
    }
    for row in np.flatnonzero(np.any(list(lacks.values()), axis=0)).tolist():
        names = ", ".join(name for name, is_lacking in lacks.items() if is_lacking[row])
        text = Message(
            "A row of type {type} also needs: {names}. Add those columns, or fill them in.",
            type=str(types.type[row]),
            names=names,
        )
        table.refuse_row(row, text)
    text = Message(
        "A repo may lend cash or borrow it. Set its `side` to long if it lends, and to short if "
        "it borrows."
    )
    table.refuse(types.are("repo") & ~_is_filled(table, "side") & (face > 0), text)
    text = Message(
        "A swaption needs a direction. Give it the type payer swaption or receiver swaption."
    )
    table.refuse(types.are("swaption"), text)


def _refuse_ignored(table: Columns, types: Types, terms: Terms, price: Floats) -> None:
    """Refuses a row that gives a figure which its type would silently ignore."""
    is_bare = types.are(*CONTRACTS, *MONEY_MARKET, POOL, "cash flow")
    ignored = {
        name: ~types.are(*users, "swaption") & is_given(getattr(terms, name))
        for name, users in _USED_BY.items()
    }
    ignored |= {name: is_bare & is_given(getattr(terms, name)) for name in _OF_BONDS}
    is_linear = is_bare & ~types.are(*OPTIONS)
    ignored["amortization"] = is_linear & (terms.amortization != "")
    ignored["spread"] = is_linear & (np.abs(terms.spread) > 0) & np.isnan(price)
    ignored["price"] = types.are("fra", *OPTIONS) & ~np.isnan(price)
    has_coupon = np.abs(table.numbers("coupon")) > 0
    ignored["coupon"] = (terms.states_legs | types.are("cash flow")) & has_coupon
    ignored["side"] = terms.states_legs & (terms.side != "")
    ignored["prepayment"] = types.are(POOL) & ~np.isnan(terms.psa + terms.prepayment)
    for name, rows in ignored.items():
        if rows.any():
            table.refuse(rows, wrong_type_message(name))
    is_other = types.have("floating", "linked", "callable", "putable")
    reason = Message("Its type names two kinds of instrument, which xlrates cannot value as one.")
    table.refuse(is_bare & is_other, reason)


def _rates(table: Columns, field: str) -> Floats:
    """Returns the rates as decimals. A small bare number is in percent if the coupons are."""
    values = table.numbers(field)
    if field not in table:
        return values
    label, is_spread = labelled_unit(table.label(field)), field.endswith("spread")
    if is_spread and (stated := table.sheet.settings.get("spread_units")):
        bare: Any = PER_UNIT[stated]
    else:
        sizes = np.abs(values)
        is_percent = sizes >= (0.05 if is_spread else _LEAST_PERCENT)
        is_percent |= _writes_percent(table) & ((sizes > 0.1) | is_spread)
        bare = np.select([(sizes >= 10) & is_spread | (label == "bp"), is_percent], [1e4, 100], 1)
    return values / np.where(table.scanned(field).is_percent, 100, bare)


def _writes_percent(table: Columns) -> bool:
    """Whether the coupons are bare percentages, such as 4.5."""
    if table.coupon_units != "percent" or "coupon" not in table:
        return False
    return bool(((table.scanned("coupon").values > 0) & ~table.scanned("coupon").is_percent).any())


def _volatilities(table: Columns, types: Types) -> Floats:
    """Returns normal volatilities as decimals. One as large as 20% is lognormal, and is refused."""
    values = table.numbers("volatility")
    if "volatility" not in table:
        return values
    has_sign = table.scanned("volatility").is_percent
    is_bp = (values >= _LEAST_VOLATILITY_BP) | (labelled_unit(table.label("volatility")) == "bp")
    is_percent = has_sign | (_writes_percent(table) & (values > _HIGHEST_VOLATILITY))
    decimals = values / np.select([~has_sign & is_bp, is_percent], [1e4, 100], 1)
    text = Message(
        "`volatility` must be a normal (Bachelier) volatility: write 0.01 or 1% for 100 basis "
        "points a year. A lognormal one is not supported."
    )
    table.refuse(((decimals < 0) | (decimals > _HIGHEST_VOLATILITY)) & types.are(*OPTIONS), text)
    return np.where(types.are(*OPTIONS), decimals, np.nan)


def _notional_values(table: Columns) -> Floats:
    """Funds list a future's contracts as its par value, and its exposure as its notional value."""
    for column in table.every("face", is_used=False)[1:]:
        if "notional" in words_of(table.header.label(column)):
            table.used[column] = "face"
            numbers = scan_numbers(table.sheet, column, table.rows)
            numbers.settle("amount", set())
            return np.abs(numbers.values) * stated_scale(table.header.label(column))
    return np.full(table.count, np.nan)


def _signs(table: Columns) -> Floats:
    """Returns the signs of the faces or the quantities, as they are written."""
    written = [table.numbers(field, is_amount=True) for field in ("face", "quantity")]
    return np.where((written[0] < 0) | (written[1] < 0), -1.0, 1.0)


def _is_filled(table: Columns, field: str) -> Bools:
    if field not in table:
        return np.full(table.count, False)
    return np.array([not is_missing(cell) for cell in table.cells(field)])


def _currencies(table: Columns, field: str) -> Texts:
    return np.array(table.parsed(field, conventions.parse_currency, ""))


def _text(argument: str, cell: Cell) -> str:
    return "" if is_missing(cell) else to_text(argument, cell)
