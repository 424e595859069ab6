"""A book of bonds as the reader returns it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from xlrates.arrays import Bools, Dates, Floats, Ints, Texts
from xlrates.data.settings import advice
from xlrates.errors import InputError
from xlrates.findings import Finding
from xlrates.messages import Message

T = TypeVar("T")
NO_DATE = np.datetime64("NaT", "D")
# How far a bare number of coupons in a year may be the months between them instead.
SETTLED, PRESUMED, OPEN = 0, 1, 2


class Reading(NamedTuple):
    """How a table's amounts were read, for the inference that needs a valuation date."""

    stated: frozenset[str] = frozenset()  # faces_in and values_in, if the user or a header gave it
    faces_in: float = 1.0  # what 1 in the column of faces or titles was taken for
    counts_titles: bool = False  # of a face that the table does not give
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
    """Whether each element of a column of `Terms` says something."""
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
        """A column that is one value for all takes no memory, and fits any number of rows."""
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
class Bonds:
    """A book of bonds, an element per bond."""

    ids: tuple[str, ...]  # the position, from 1, where the source has no id
    face: Floats  # of the whole position, negative if short; 100 in a price list
    coupon: Floats
    maturity: Dates  # NaT for cash and for a perpetual
    frequency: Ints
    basis: Texts  # "0" to "4", "bono-m" or "cetes"
    curves: tuple[str, ...]  # "" where the source names none
    price: Floats  # clean, per 100; NaN where the source has none
    rows: Ints  # each bond's row in the source, from 1, for messages
    coupon_units: str = "decimal"
    # Why a row is unusable, by position. Empty unless the reader was told to keep bad rows.
    faults: tuple[tuple[int, InputError], ...] = ()
    terms: Terms = field(default_factory=Terms)
    is_price_list: bool = False
    as_of: np.datetime64 = NO_DATE  # the date that the source gives for itself
    used: dict[str, str] = field(default_factory=dict)  # the header taken for each of our columns
    unused: tuple[tuple[str, Sequence[Any]], ...] = ()  # the other headers, with their cells
    findings: tuple[Finding, ...] = ()
    flags: dict[str, str] = field(default_factory=dict)  # as in the reader's settings
    labels: tuple[tuple[str, Sequence[Any]], ...] = ()  # the columns of text that were used
    reading: Reading = Reading()  # noqa: RUF009

    def __post_init__(self) -> None:
        object.__setattr__(self, "terms", self.terms.for_rows(len(self.ids)))

    @property
    def is_quoted(self) -> Bools:
        """Whether the row has a price, or a figure that gives one."""
        terms = self.terms
        quotes = self.price, terms.dirty_price, terms.market_value, terms.ytm, terms.discount_rate
        return np.asarray(~np.isnan(quotes).all(axis=0))

    def take(self, chosen: Ints | Bools) -> "Bonds":
        kept = np.arange(len(self.ids))[chosen]
        places, faults = kept.tolist(), dict(self.faults)
        arrays = ("face", "coupon", "maturity", "frequency", "basis", "price", "rows")
        return replace(
            self,
            ids=_picked(self.ids, places),
            curves=_picked(self.curves, places),
            faults=tuple((new, faults[at]) for new, at in enumerate(places) if at in faults),
            terms=self.terms.for_rows(kept.size, kept),
            unused=tuple((header, _picked(cells, places)) for header, cells in self.unused),
            labels=tuple((header, _picked(cells, places)) for header, cells in self.labels),
            **{name: getattr(self, name)[kept] for name in arrays},
        )

    def with_terms(self, **columns: np.ndarray) -> "Bonds":
        return replace(self, terms=replace(self.terms, **columns))

    def header_of(self, name: str) -> str:
        """As the source wrote it."""
        return next((header for header, used in self.used.items() if used == name), name)

    def advice(self, key: str, *values: str) -> Message:
        return advice({"flags": self.flags}, key, *values)


def first_known(*columns: Floats | float) -> Floats:
    """In each row, the first value that is not NaN."""
    found = np.asarray(columns[-1], dtype=np.float64)
    for column in columns[-2::-1]:
        found = np.where(np.isnan(column), found, column)
    return found


def _picked(values: Sequence[T], places: list[int]) -> tuple[T, ...]:
    return tuple(map(values.__getitem__, places))
