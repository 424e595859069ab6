"""Reads a table of holdings into `Bonds`, by calling the reader of each group of columns."""

import re
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from xlrates.arrays import Dates, Floats, Texts, is_among
from xlrates.data.cells.addressed_sheet import Sheet
from xlrates.data.cells.one_cell import Cell, as_text, is_missing, to_text
from xlrates.data.cells.rating_text import parse_rating
from xlrates.data.files.frames import already_read_error, holds_decimals
from xlrates.data.files.sources import Source, open_sheet
from xlrates.data.settings import Settings, checked
from xlrates.data.tables.holdings import contracts, conventions, payment_dates, quoted_figures
from xlrates.data.tables.holdings.amounts import read_amounts, read_currencies, read_value_bases
from xlrates.data.tables.holdings.behaviour import read_behaviour
from xlrates.data.tables.holdings.columns import Columns
from xlrates.data.tables.holdings.header import find_header, holds_bonds
from xlrates.data.tables.holdings.rows import bond_rows
from xlrates.data.tables.holdings.step_schedules import read_schedules, with_schedules
from xlrates.data.tables.holdings.swaps import read_directions, read_floating_frequencies
from xlrates.data.tables.holdings.table import Bonds, Terms, first_known
from xlrates.data.tables.holdings.types import Types, read_types
from xlrates.data.tables.holdings.unused_columns import check_unused, read_date, refuse_pools
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.messages import Message
from xlrates.names import choose

# The keywords that only a table of holdings uses, and that come too late once it has been read.
_OF_HOLDINGS = (
    "headers", "market", "price_per", "amounts_in", "faces_in", "values_in", "face_of",
    "value_basis", "fx_quote", "frequency_in", "currency", "fx",
)  # fmt: skip


@entry_point
def read_bonds(
    source: Source | Bonds,
    *,
    argument: str = "bonds",
    keep_bad_rows: bool = False,
    **settings: Unpack[Settings],
) -> Bonds:
    """Reads a table of holdings, as a bank, a fund or a vendor writes it.

    The table needs a face, a coupon and a maturity for each row, under any of their usual names in
    English, Spanish, Italian or Portuguese. docs/holdings.md lists the other columns. Units are
    inferred where the table's figures show them. Otherwise the error names the keyword to give.

    Parameters
    ----------
    source : path, DataFrame, dict of columns, list of rows or Bonds
        The table, with its header. An index of text gives the ids, unless a column does.
    argument : str
        What an error message calls the table, unless it is a file.
    keep_bad_rows : bool
        Whether an unusable row is listed in `faults` instead of being refused. Whatever could not
        be read in it is then NaN or NaT.
    **settings
        How to read the table. These are the main ones, and `read_curves` has those for files.

        - `headers`: our names for its columns, such as {"Held": "face", "Tipo": "ignore"}.
        - `coupon_units`, `spread_units`: "decimal", "percent" or "bp". The keyword `units` is for
          curves, and does not change the coupons.
        - `amounts_in`, `faces_in`, `values_in`: what 1 stands for, such as 1000 for thousands.
        - `price_per`: the face that a price is for, if that is not 100.
        - `market`: the conventions of the rows that name none, such as "us-treasury".
        - `currency`: the one currency whose rows are kept.
        - `fx`: what a unit of each currency is worth, such as {"USD": 60}.

    Returns
    -------
    Bonds
        The book, with rates as decimals and prices per 100 of face.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import data
    >>> table = pd.DataFrame(
    ...     {"Nominal": [1e6, 2e6], "Cupón": [4.5, 5.0], "Vencimiento": "2030-01-15"},
    ...     index=["A", "B"],
    ... )
    >>> data.read_bonds(table).to_frame()["coupon"].to_dict()
    {'A': 0.045, 'B': 0.05}
    """
    if isinstance(source, Bonds):
        for name, value in checked(settings).items() if settings else ():
            if name in _OF_HOLDINGS and value not in (None, source._read_with.get(name)):
                raise already_read_error(name)
        return source if keep_bad_rows else _faultless(source)
    if hasattr(source, "iloc") and source.ndim == 2 and holds_decimals(source):
        settings["coupon_units"] = settings.get("coupon_units") or "decimal"
        settings["spread_units"] = settings.get("spread_units") or "decimal"
    return bonds_on(open_sheet(source, argument, settings, holds_bonds), keep_bad_rows)


def bonds_on(sheet: Sheet, keep_bad_rows: bool = False) -> Bonds:
    header = find_header(sheet)
    if not (rows := bond_rows(header)):
        raise InputError("{argument} has a header but no bonds.", argument=sheet.argument)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        bonds = _read(Columns(header, rows))
    if currency := sheet.settings.get("currency"):
        bonds = _in_one_currency(bonds, currency)
    return bonds if keep_bad_rows else _faultless(bonds)


def _faultless(bonds: Bonds) -> Bonds:
    if bonds.faults:
        raise bonds.faults[0][1]
    return bonds


def _read(table: Columns) -> Bonds:
    table.parsed("xlrates_error", _imported_fault, None)
    types = contracts.with_simple_interest(table, read_types(table))
    types, directions = read_directions(table, types)
    basis_cells = table.parsed("basis", conventions.parse_basis, "", np.full(table.count, True))
    is_zero = types.are("zero", "bill") | types.have("zero") | (np.array(basis_cells) == "cetes")
    may_lack = is_zero | types.have("zero_if_blank") | contracts.needs_no_coupon(table, types)
    coupon = quoted_figures.read_coupons(table, types, may_lack)
    amounts = read_amounts(table, types, directions, coupon)
    currency, fx_rate = read_currencies(table)
    amounts, quotes = quoted_figures.read_quotes(table, types, amounts, coupon, fx_rate)
    rates: dict[str, Any] = {
        field: quoted_figures.read_rates(table, field, coupon)
        for field in ("spread", "reference_rate", "previous_rate", "ytm", "discount_rate")
    }
    steps = read_schedules(table, types, amounts.face)
    call_date = steps.pop("call_date")
    ratio = quoted_figures.read_index_ratios(table, amounts.face)
    prices = quoted_figures.read_prices(table, types, amounts, quotes, coupon)
    accrued, accrued_is_amount = quoted_figures.read_accrued(table, amounts, quotes, coupon)
    types = _completed(table, types, coupon, call_date, rates | prices | {"ratio": ratio})
    market = payment_dates.read_markets(table, types)
    pays_none = (coupon == 0) & ~(types.are("floating", "bondes", "bpa") | types.are_derivatives)
    frequency, basis, periods = payment_dates.read_conventions(table, types, market, pays_none)
    maturity = payment_dates.read_maturities(table, types, call_date)
    price, duration = prices.pop("price"), quoted_figures.read_durations(table)
    terms = Terms(
        type=types.type,
        market=market,
        currency=currency,
        fx_rate=fx_rate,
        fx_quote=table.choices("fx_quote"),
        amortization=np.array(table.parsed("amortization", conventions.parse_amortization, "")),
        index_ratio=np.where(types.are("linked"), ratio, np.nan),
        index_lag=_lags(table, types),
        callable=types.have("callable"),
        call_date=call_date,
        duration=np.where(types.are("swap"), np.nan, duration),
        accrued=np.where(types.are("swap"), np.nan, accrued),
        market_value=amounts.market_value,
        value_basis=read_value_bases(table),
        side=directions,
        rating=_ratings(table),
        spread_curve=np.array(table.parsed("spread_curve", _parse_id, "")),
        projection_curve=np.array(table.parsed("projection_curve", _parse_id, "")),
        floating_frequency=read_floating_frequencies(table, types),
        **read_behaviour(table, types, amounts.face),
        **payment_dates.read_optional_dates(table, types, maturity, frequency),
        **periods,
        **rates,
        **prices,
    )
    terms = with_schedules(table, terms.for_rows(table.count), steps)
    terms, face, price = contracts.read_contracts(table, types, terms, amounts.face, price, coupon)
    _refuse_incomplete(table, types, terms)
    refuse_pools(table, terms)
    ids = _ids(table)
    curves = tuple(table.parsed("curve", to_text, ""))
    as_of = read_date(table, ids)
    check_unused(table, types)
    return Bonds(
        ids=tuple(ids),
        face=face,
        coupon=coupon,
        maturity=maturity,
        frequency=frequency,
        basis=basis,
        curves=curves,
        price=price,
        rows=np.array(table.rows, dtype=np.intp) + 1,
        coupon_units=table.coupon_units,
        faults=tuple(sorted(table.faults.items())),
        terms=terms,
        is_price_list=amounts.is_price_list,
        as_of=as_of,
        used={table.header.label(index): table.used[index] for index in sorted(table.used)},
        unused=table.named_cells(table.unused()),
        findings=tuple(table.findings),
        flags=table.sheet.settings.get("flags", {}),
        labels=table.named_cells(table.labels()),
        reading=amounts.reading._replace(accrued_is_amount=accrued_is_amount),
        _read_with=table.sheet.settings,
    )


def _completed(
    table: Columns, types: Types, coupon: Floats, call_date: Dates, figures: dict[str, Floats]
) -> Types:
    """Fills in the types that only a row's other columns show, such as a spread or an index."""
    is_open, has_spread = types.are(""), np.abs(figures["spread"]) > 0
    # No accrual explains a dirty price more than a year's coupon above the clean one.
    is_uplifted = figures["dirty_price"] > figures["price"] * 1.02 + 100 * coupon
    is_uplifted &= is_open & (figures["dirty_price"] < 20 * figures["price"])
    has_ratio = (np.abs(figures["ratio"] - 1) > 0) & types.are("", "fixed", "zero")
    is_floater = ~np.isnan(figures["reference_rate"]) | (has_spread & np.isnan(coupon))
    has_reset = ~np.isnat(payment_dates.optional_dates(table, "reset_date"))
    is_fixed_for_now = ~np.isnat(call_date) | has_reset
    floats = types.are("variable") & ~is_fixed_for_now & ~types.have("callable")
    shown = [has_ratio | is_uplifted, is_open & is_floater, is_open & has_reset, floats]
    named = np.select(shown, ["linked", "floating", "variable", "floating"], types.type)
    # On every row of a priced list, a spread is the vendor's measure of credit.
    is_measure = table.count > 1 and has_spread.all() and not np.isnan(figures["price"]).any()
    advice = table.sheet.advice("headers", f"{table.label('spread')}:ignore")
    reason = Message(
        "It has a spread but no type. Give it the type floating or fixed, or add {advice}.",
        advice=advice,
    )
    table.refuse((named == "") & has_spread & (not is_measure), reason)
    is_unpriced = np.isnan(first_known(figures["price"], figures["dirty_price"], figures["ytm"]))
    is_fixed = is_among(named, ("fixed", "zero", "bill", "linked"))
    reason = Message(
        "It has a spread, but does not float. Give its price, or add {advice}.", advice=advice
    )
    table.refuse(is_fixed & has_spread & is_unpriced & ("market_value" not in table), reason)
    return types._replace(type=named)


def _refuse_incomplete(table: Columns, types: Types, terms: Terms) -> None:
    has_no_plan = (terms.amortization == "") & (terms.sinking_schedule == "")
    reason = Message(
        "It amortizes. Add a column `amortization`, with annuity or linear, or a column "
        "`sinking_schedule`."
    )
    table.refuse(types.have("amortizing") & has_no_plan, reason)
    has_put = types.have("putable") | ~np.isnan(terms.put_price)
    reason = Message("It has a put, but no date for it. Add a column `put_date`.")
    table.refuse(has_put & np.isnat(terms.put_date), reason)


def _lags(table: Columns, types: Types) -> Floats:
    def parse(argument: str, cell: Cell) -> float:
        digits = re.match(r"\d\d?", to_text(argument, cell))
        return float(digits[0] if digits else choose(argument, cell, ("3", "8")))

    stated = np.array(table.parsed("index_lag", parse, np.nan, ~types.are("linked")))
    return first_known(stated, np.where(types.have("lag8"), 8.0, np.nan))


def _ratings(table: Columns) -> Texts:
    """Returns the ratings as S&P writes them. Other text, such as "HY", may name a spread."""

    def parse(_: str, cell: Cell) -> str:
        text = "" if is_missing(cell) else as_text(cell)[:40]
        rating = parse_rating(text)
        return text if rating is None else rating

    ratings = np.full(table.count, "")
    for column in table.every("rating"):
        ratings = np.where(ratings == "", table.parsed_at("rating", column, parse, ""), ratings)
    return ratings


def _ids(table: Columns) -> list[str]:
    """Returns the best name that each row has, or else its position from 1."""
    ids = [""] * table.count
    columns = [(f, c) for f in ("id", "name", "series") for c in table.every(f, is_used=False)]
    for field, column in columns:
        if all(ids):
            break
        names = table.parsed_at("id", column, _parse_id, "")
        if field == "series" and table.label("curve").lower() == "emisora":
            issuers = map(as_text, table.cells("curve"))
            names = [" ".join(pair).strip() for pair in zip(issuers, names, strict=True)]
        if (filled := [old or new for old, new in zip(ids, names, strict=True)]) != ids:
            ids, table.used[column] = filled, "id"
    return [name or str(position) for position, name in enumerate(ids, 1)]


def _parse_id(place: str, cell: Cell) -> str:
    if isinstance(cell, str) and (
        cell.isalnum() or (cell[0].isalnum() and cell[-1].isdigit() and cell[:4] != "Err:")
    ):
        return cell  # the usual ids, which are quickly told from errors and missing values
    is_none = isinstance(cell, str) and is_missing(cell)
    return "" if is_none else to_text(place, cell)


def _imported_fault(place: str, cell: Cell) -> None:
    raise InputError("{reason} Then clear {argument}.", reason=as_text(cell), argument=place)


def _in_one_currency(bonds: Bonds, currency: str) -> Bonds:
    names = list(filter(None, dict.fromkeys(bonds.terms.currency.tolist())))
    if not names:
        raise InputError("The table names no currencies. Remove the option `currency`.")
    code = choose("currency", conventions.parse_currency("currency", currency), names)
    selected = bonds.take(is_among(bonds.terms.currency, (code, "")))
    text = Message(
        "Only the rows in {currency} are counted: {kept} of {count}.",
        currency=code,
        kept=len(selected.ids),
        count=len(bonds.ids),
    )
    is_blank = (selected.terms.currency == "") & (len(names) > 1)
    error = InputError("A row names no currency. Fill in the column `currency`.")
    faults = dict.fromkeys(np.flatnonzero(is_blank).tolist(), error) | dict(selected.faults)
    findings = (*bonds.findings, Finding("one_currency_kept", "note", text))
    return replace(selected, faults=tuple(sorted(faults.items())), findings=findings)
