"""A book of bonds as the reader returns it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints, Texts
from xlrates.data.files.frames import ReadTable
from xlrates.data.settings import advice
from xlrates.data.tables.holdings.clean_table import clean_columns
from xlrates.data.tables.holdings.conventions import SETTLED
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.messages import Message
from xlrates.tables import Table

T = TypeVar("T")
NO_DATE = np.datetime64("NaT", "D")


class Reading(NamedTuple):
    """How a table's amounts were read, for the inference that needs a valuation date."""

    stated: frozenset[str] = frozenset()  # faces_in and values_in, if the user or a header gave it
    faces_in: float = 1.0  # what 1 in the column of faces or titles was taken for
    counts_titles: bool = False  # whether the table counts titles, and gives no face for one
    accrued_is_amount: bool = False


SIDES = ("receive", "pay")
LEG_TERMS = (
    "rate", "spread", "reference_rate", "face", "frequency", "basis", "currency", "curve",
    "projection_curve",
)  # fmt: skip
FUTURES = ("bond future", "rate future")
OPTIONS = ("cap", "floor", "payer swaption", "receiver swaption")
CONTRACTS = ("fx forward", "fra", *FUTURES, *OPTIONS)  # on a notional, as a swap is
MONEY_MARKET = ("repo", "reverse repo", "simple deposit")
POOL = "mortgage pool"
# Rows whose value is not their face times a bond's price, and so tests no reading of the table.
NOT_BONDS = ("cash", "cash flow", "proxy", "swap", "swaption", *CONTRACTS, *MONEY_MARKET)


def is_given(column: np.ndarray) -> Bools:
    """Whether each element of a column of `Terms` is filled in."""
    if column.dtype.kind == "U":
        return np.asarray(column != "")
    return np.asarray(~(np.isnat(column) if column.dtype.kind == "M" else np.isnan(column)))


def _unless_given(blank: Any) -> Any:
    return field(default_factory=lambda: np.asarray(blank))


@dataclass(frozen=True, eq=False)
class Terms:
    """What a table says beyond a plain bond's terms: NaN, NaT or "" where it says nothing.

    Prices are per 100 of face and rates are decimals. Most are named as their columns are.
    """

    # fixed, zero, bill, floating, bondes, bpa, variable (fixed until a reset), linked, swap, cash,
    # cash flow, proxy, or one of CONTRACTS, MONEY_MARKET and POOL
    type: Texts = _unless_given("")
    market: Texts = _unless_given("")
    has_frequency: Bools = _unless_given(True)
    frequency_doubt: Ints = _unless_given(SETTLED)
    period_days: Ints = _unless_given(0)  # between coupons, where they are not counted in months
    currency: Texts = _unless_given("")
    fx_rate: Floats = _unless_given(np.nan)
    fx_quote: Texts = _unless_given("")  # direct if the rate multiplies, inverse if it divides
    issue_date: Dates = _unless_given(NO_DATE)
    first_coupon: Dates = _unless_given(NO_DATE)
    last_coupon: Dates = _unless_given(NO_DATE)
    coupon_date: Dates = _unless_given(NO_DATE)  # any one, such as the next
    ex_dividend: Dates = _unless_given(NO_DATE)
    redemption: Floats = _unless_given(np.nan)
    amortization: Texts = _unless_given("")
    index_ratio: Floats = _unless_given(np.nan)
    index_lag: Floats = _unless_given(np.nan)  # months
    spread: Floats = _unless_given(np.nan)
    reference_rate: Floats = _unless_given(np.nan)
    reset_date: Dates = _unless_given(NO_DATE)
    callable: Bools = _unless_given(False)
    call_date: Dates = _unless_given(NO_DATE)
    call_price: Floats = _unless_given(np.nan)
    put_date: Dates = _unless_given(NO_DATE)
    put_price: Floats = _unless_given(np.nan)
    has_price_unit: Bools = _unless_given(False)  # stated, so that even a wild price is believed
    dirty_price: Floats = _unless_given(np.nan)
    accrued: Floats = _unless_given(np.nan)
    ytm: Floats = _unless_given(np.nan)
    discount_rate: Floats = _unless_given(np.nan)
    duration: Floats = _unless_given(np.nan)
    market_value: Floats = _unless_given(np.nan)
    value_basis: Texts = _unless_given("")  # clean or dirty, of the market value
    side: Texts = _unless_given("")  # pay or receive, where a swap says so in words
    deposit_type: Texts = _unless_given("")  # transactional, retail or wholesale
    core_share: Floats = _unless_given(np.nan)
    core_maturity: Floats = _unless_given(np.nan)  # years, on average
    prepayment: Floats = _unless_given(np.nan)  # of the balance, each year
    early_withdrawal: Floats = _unless_given(np.nan)  # of the balance, at once
    pass_through: Floats = _unless_given(np.nan)  # of a change in market rates, to its own
    rating: Texts = _unless_given("")  # as S&P writes it, or as written if it is not known
    spread_curve: Texts = _unless_given("")
    projection_curve: Texts = _unless_given("")
    floating_frequency: Floats = _unless_given(np.nan)  # of a swap whose legs pay apart
    previous_rate: Floats = _unless_given(np.nan)  # of a swap's period that is over but not paid
    lookback: Floats = _unless_given(np.nan)  # business days
    lockout: Floats = _unless_given(np.nan)
    # As "2026-05-15:104, 2027-05-15:102". Rates are decimals, and instalments are per 100 of face.
    call_schedule: Texts = _unless_given("")
    put_schedule: Texts = _unless_given("")
    coupon_schedule: Texts = _unless_given("")
    sinking_schedule: Texts = _unless_given("")
    call_notice: Floats = _unless_given(np.nan)  # days
    strike: Floats = _unless_given(np.nan)  # a rate, an exchange rate, or a future's price
    counter_currency: Texts = _unless_given("")
    expiry: Dates = _unless_given(NO_DATE)
    volatility: Floats = _unless_given(np.nan)
    ctd_coupon: Floats = _unless_given(np.nan)
    ctd_maturity: Dates = _unless_given(NO_DATE)
    conversion_factor: Floats = _unless_given(np.nan)
    contract: Texts = _unless_given("")
    psa: Floats = _unless_given(np.nan)  # 150 for 150%. A pool's CPR is its `prepayment`
    gross_coupon: Floats = _unless_given(np.nan)
    age: Floats = _unless_given(np.nan)  # months
    delay: Floats = _unless_given(np.nan)  # days
    # Of a swap that states each leg apart. A leg with no rate floats.
    pay_rate: Floats = _unless_given(np.nan)
    pay_spread: Floats = _unless_given(np.nan)
    pay_reference_rate: Floats = _unless_given(np.nan)
    pay_face: Floats = _unless_given(np.nan)
    pay_frequency: Floats = _unless_given(np.nan)
    pay_basis: Texts = _unless_given("")
    pay_currency: Texts = _unless_given("")
    pay_curve: Texts = _unless_given("")
    pay_projection_curve: Texts = _unless_given("")
    receive_rate: Floats = _unless_given(np.nan)
    receive_spread: Floats = _unless_given(np.nan)
    receive_reference_rate: Floats = _unless_given(np.nan)
    receive_face: Floats = _unless_given(np.nan)
    receive_frequency: Floats = _unless_given(np.nan)
    receive_basis: Texts = _unless_given("")
    receive_currency: Texts = _unless_given("")
    receive_curve: Texts = _unless_given("")
    receive_projection_curve: Texts = _unless_given("")
    leg: Ints = _unless_given(0)  # 1 and 2, once a contract has been given a row for each leg

    @property
    def states_legs(self) -> Bools:
        """Whether a row fills any of the pay_ and receive_ columns."""
        columns = [getattr(self, f"{side}_{name}") for side in SIDES for name in LEG_TERMS]
        return np.asarray(np.any([is_given(column) for column in columns], axis=0))

    def for_rows(self, count: int, chosen: Ints | None = None) -> "Terms":
        """Returns the terms of `count` rows, or of the `chosen` ones.

        A column that has one value for all rows is broadcast, and takes no memory.
        """
        columns = vars(self).values()
        if chosen is None and {getattr(values, "shape", ()) for values in columns} == {(count,)}:
            return self

        def column(values: np.ndarray) -> np.ndarray:
            if chosen is None and values.shape == (count,):
                return values
            if values.ndim == 0 or (values.size and not values.strides[0]):
                one = np.array(values.flat[0])
                one.flags.writeable = False
                return np.ndarray((count,), one.dtype, one, strides=(0,))  # a quick `broadcast_to`
            return values if chosen is None else values[chosen]

        return Terms(*(column(np.asarray(values)) for values in columns))


@dataclass(frozen=True, eq=False)
class Bonds(ReadTable):
    """A book of holdings, as `read_bonds` returns it. Each array has an element for each row.

    `to_frame()` gives the book by id under our own column names, and `read_bonds` reads that table
    back as the same book. A column that was not used is there as, say, "unused: desk".

    Attributes
    ----------
    ids : tuple of str
        Each row's name, or its position from 1 where the source has none.
    face : array
        The face of the whole position, negative if it is short. It is 100 in a price list.
    coupon : array
        The annual coupon rate, as a decimal.
    maturity : array of datetime64[D]
        The day on which the row is repaid. It is NaT for cash and for a perpetual.
    frequency : array of int
        The coupons in a year.
    basis : array of str
        The day count: "0" to "4", "bono-m" or "cetes". See `parse_basis`.
    curves : tuple of str
        The curve or the issuer that each row names, or "".
    price : array
        The clean price per 100 of face, or NaN where the source has none.
    rows : array of int
        Each holding's row in the source, from 1, for messages.
    coupon_units : str
        The unit in which the source wrote its coupons: "decimal", "percent" or "bp".
    faults : tuple of (int, InputError)
        The position of each unusable row, with the reason. Only `keep_bad_rows` leaves any.
    terms : Terms
        The other columns, such as `terms.currency` and `terms.call_date`.
    is_price_list : bool
        Whether the source has prices but no amounts held.
    as_of : datetime64[D]
        The date that the source gives for itself, or NaT.
    used : dict
        Our name for each of the source's columns that was used, under its header.
    unused, labels : tuple of (str, cells)
        The columns that were not used, and the columns of text that were. Risk can be grouped by
        any of them.
    findings : tuple of Finding
        What the reader inferred or assumed.
    flags : dict
        The command-line flag that stands for each keyword, for messages.
    reading : Reading
        The scale on which the amounts were read, which a valuation date may still correct.
    """

    ids: tuple[str, ...]
    face: Floats
    coupon: Floats
    maturity: Dates
    frequency: Ints
    basis: Texts
    curves: tuple[str, ...]
    price: Floats
    rows: Ints
    coupon_units: str = "decimal"
    faults: tuple[tuple[int, InputError], ...] = ()
    terms: Terms = field(default_factory=Terms)
    is_price_list: bool = False
    as_of: np.datetime64 = NO_DATE
    used: dict[str, str] = field(default_factory=dict)
    unused: tuple[tuple[str, Sequence[Any]], ...] = ()
    findings: tuple[Finding, ...] = ()
    flags: dict[str, str] = field(default_factory=dict)
    labels: tuple[tuple[str, Sequence[Any]], ...] = ()
    reading: Reading = Reading()  # noqa: RUF009

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "terms", self.terms.for_rows(len(self.ids)))
        except (AttributeError, TypeError):
            raise InputError("These are not the fields of a book. Use `read_bonds`.") from None

    def as_table(self, with_unused: bool = True) -> Table:
        """Returns the book under our own column names, with or without its unused columns."""
        return Table(clean_columns(self, "en", with_unused))

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield "rows", len(self.ids)
        if self.faults:
            yield "unusable", len(self.faults)

    @property
    def units(self) -> str:
        """The unit of the source's coupons, under the name that every read table has for it."""
        return self.coupon_units

    @property
    def is_quoted(self) -> Bools:
        """Whether the row has a price, or a figure that gives one."""
        terms = self.terms
        quotes = self.price, terms.dirty_price, terms.market_value, terms.ytm, terms.discount_rate
        return np.asarray(~np.isnan(quotes).all(axis=0))

    def take(self, chosen: Ints | Bools) -> "Bonds":
        """Returns the book of the rows that a mask or a list of positions selects."""
        positions = positions_among(self.ids, chosen)
        places, faults = positions.tolist(), dict(self.faults)
        arrays = ("face", "coupon", "maturity", "frequency", "basis", "price", "rows")
        return replace(
            self,
            ids=_picked(self.ids, places),
            curves=_picked(self.curves, places),
            faults=tuple((new, faults[old]) for new, old in enumerate(places) if old in faults),
            terms=self.terms.for_rows(positions.size, positions),
            unused=tuple((header, _picked(cells, places)) for header, cells in self.unused),
            labels=tuple((header, _picked(cells, places)) for header, cells in self.labels),
            **{name: getattr(self, name)[positions] for name in arrays},
        )

    def with_terms(self, **columns: np.ndarray) -> "Bonds":
        """Returns the book with those arrays in place of its own `terms`."""
        return replace(self, terms=replace(self.terms, **columns))

    def header_of(self, name: str) -> str:
        """Returns the source's header for our column `name`."""
        return next((header for header, used in self.used.items() if used == name), name)

    def advice(self, key: str, *values: str) -> Message:
        """Returns the words that tell a user to set the option `key` to one of `values`."""
        return advice({"flags": self.flags}, key, *values)


def positions_among(ids: Sequence[Any], chosen: Any) -> Ints:
    """Returns the positions that `chosen` selects. A Series must be labelled as the bonds are."""
    is_mask = hasattr(chosen, "iloc") and chosen.ndim == 1 and chosen.dtype.kind == "b"
    # Row numbers serve as labels too, unless the bonds' own labels are numbers in another order.
    if is_mask and list(chosen.index) not in (list(ids), [] if 0 in ids else list(range(len(ids)))):
        raise selection_error()
    try:
        return np.asarray(np.arange(len(ids))[chosen]).ravel()
    except (IndexError, ValueError):
        raise selection_error() from None


def selection_error() -> InputError:
    return InputError("`chosen` must be a list of positions, or a mask in the order of the bonds.")


def first_known(*columns: Floats | float) -> Floats:
    """In each row, the first value that is not NaN."""
    known = np.asarray(columns[-1], dtype=np.float64)
    for column in columns[-2::-1]:
        known = np.where(np.isnan(column), known, column)
    return known


def _picked(values: Sequence[T], places: list[int]) -> tuple[T, ...]:
    return tuple(map(values.__getitem__, places))
