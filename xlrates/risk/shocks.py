"""Losses under parallel shifts, and under Basel's six shocks for the banking book."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks, data, limits
from xlrates.arrays import Floats, Texts
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.instruments import traits
from xlrates.market.rate_curve import RateCurve
from xlrates.market.scenarios import TermShifts
from xlrates.messages import Message
from xlrates.names import choose, fold, quote
from xlrates.portfolio.keywords import read_inputs, split_keywords
from xlrates.portfolio.portfolio import Portfolio, portfolio_of
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.results import Result
from xlrates.risk.measures import named_losses, share_cells
from xlrates.risk.quality.review import require_sound_market
from xlrates.risk.scenarios.methods import SCENARIO_RATES
from xlrates.tables import Table

LARGEST_SHIFT = 0.5
SIZES = ("parallel", "short", "long")
# In basis points. 2026 is BCBS d578, and 2016 is BCBS d368.
BASEL_SIZES = {
    "2026": {
        "ars": (400, 500, 300), "aud": (350, 425, 300), "brl": (400, 500, 300),
        "cad": (200, 275, 175), "chf": (175, 250, 200), "cny": (225, 300, 150),
        "eur": (225, 350, 200), "gbp": (275, 425, 250), "hkd": (225, 375, 200),
        "idr": (400, 500, 300), "inr": (325, 475, 225), "jpy": (100, 100, 100),
        "krw": (225, 350, 225), "mxn": (400, 500, 200), "rub": (400, 500, 300),
        "sar": (275, 375, 250), "sek": (275, 425, 200), "sgd": (175, 250, 225),
        "try": (400, 500, 300), "usd": (200, 300, 225), "zar": (325, 500, 300),
    },
    "2016": {"mxn": (400, 500, 300), "usd": (200, 300, 150), "eur": (200, 250, 100)},
}  # fmt: skip
# Multiples of the parallel, short and long shocks.
BASEL_SCENARIOS = {
    "parallel_up": (1, 0, 0),
    "parallel_down": (-1, 0, 0),
    "steepener": (0, -0.65, 0.9),
    "flattener": (0, 0.8, -0.6),
    "short_up": (0, 1, 0),
    "short_down": (0, -1, 0),
}
SHOCK_TERMS = ("payment", "maturity")
_FADING_YEARS = 4

# By currency: the parallel, short and long shocks in basis points. None leaves Basel's.
Sizes: TypeAlias = Mapping[str, Sequence[float | None]]


@dataclass(frozen=True, eq=False)
class ShockLosses(Result):
    """The loss under each shock, in the book's currency. A gain is negative.

    Attributes
    ----------
    total
        Of the whole book.
    issuers
        Of the rows on each curve, by the curve's name.
    value
        The book's market value before the shocks.
    warnings
        About the choice of shocks.
    shifts
        The parallel shifts, as decimals. None where the shocks are those of `BASEL_SCENARIOS`.
    """

    total: Floats
    issuers: dict[str, Floats]
    value: float
    warnings: tuple[Message, ...] = ()
    shifts: Floats | None = None

    @entry_point
    def as_table(
        self, capital: float | None = None, delta_gamma: "ShockLosses | None" = None
    ) -> Table:
        """A row for each shock: the loss, its shares of the value and of `capital`, and by issuer.

        `delta_gamma` is the result for the same shifts under `valuation="delta-gamma"`. The table
        then sets its losses beside these, under the headers delta_gamma and full.
        """
        names = {"scenario": [*BASEL_SCENARIOS]} if self.shifts is None else {"shift": self.shifts}
        results = {"delta_gamma": delta_gamma, "full": self} if delta_gamma else {"loss": self}
        columns: dict[str, Any] = {name: result.total for name, result in results.items()}
        if not delta_gamma:
            columns["share_of_value"] = share_cells(self.total, self.value)
        if capital:
            whole = float(checks.positive("capital", capital))
            for name, result in results.items():
                header = f"{name}_share_of_capital" if delta_gamma else "share_of_capital"
                columns[header] = share_cells(result.total, whole)
        if len(self.issuers) > 1:
            for name, result in results.items():
                columns |= {f"{name} {issuer}": each for issuer, each in result.issuers.items()}
        return Table({**names, **columns})

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"shocks": self.total.size, "worst": self.total.max()}.items()


@entry_point
def parallel_shocks(
    bonds: Any, curves: Any, shifts: ArrayLike, settings: Settings = DEFAULTS, **keywords: Any
) -> ShockLosses:
    """The book's loss if every rate moves at once by the same amount.

    The loss is V(r) - V(r + shift), or with `valuation="delta-gamma"` its second-order expansion.

    Parameters
    ----------
    bonds, curves
        The holdings and the market, as `Portfolio` takes them; or a `Portfolio` alone. One date's
        curves are enough.
    shifts
        One shift or several, as decimals: 0.01 is 100 basis points.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `rates="par"` or
        `units="percent"`.

    Returns
    -------
    ShockLosses

    Examples
    --------
    >>> from xlrates import risk
    >>> bonds = [["face", "coupon", "maturity"], [1e6, 0.04, "2029-12-31"]]
    >>> curves = [["date", "2Y", "10Y"], ["2024-12-31", 0.04, 0.045]]
    >>> risk.parallel_shocks(bonds, curves, [-0.01, 0.01]).to_frame()["loss"].round().to_dict()
    {-0.01: -45659.0, 0.01: 43334.0}
    """
    sizes = checks.finite("shifts", shifts).ravel()
    requirement = Message("a decimal from -0.5 to 0.5: type 1% or 0.01 for 100 basis points")
    checks.require("shifts", sizes, np.abs(sizes) <= LARGEST_SHIFT, requirement)
    if not sizes.size:
        raise InputError("`shifts` is empty. Give at least one shift, such as 0.01.")
    limits.SCENARIOS.check("shifts", sizes.size)
    portfolio = portfolio_of(bonds, curves, settings, **keywords)
    require_sound_market(portfolio)
    valuation = portfolio.valuation
    SCENARIO_RATES.check("shifts", sizes.size * valuation.parallel.size)
    gains = valuation.pnl(np.outer(sizes, valuation.parallel), portfolio.issuers.groups)
    return ShockLosses(*named_losses(portfolio.issuers.names, gains), portfolio.value, shifts=sizes)


@entry_point
def irrbb_shocks(
    bonds: Any,
    curves: Any,
    currency_code: str,
    settings: Settings = DEFAULTS,
    *,
    calibration: str | int = "2026",
    parallel: float | None = None,
    short: float | None = None,
    long: float | None = None,
    shock_at: str = "payment",
    shocks: Sizes | None = None,
    **keywords: Any,
) -> ShockLosses:
    """The book's loss of economic value under Basel's six interest-rate shocks (BCBS d368, d578).

    Each payment's continuous rate moves by the shock at its own term t, with no floor. The shock is
    a P + b S exp(-t / 4) + c L (1 - exp(-t / 4)), where P, S and L are the parallel, short and long
    sizes, and `BASEL_SCENARIOS` has each scenario's a, b and c. The book is fully revalued.

    Parameters
    ----------
    bonds, curves
        The holdings and the market, as `Portfolio` takes them; or a `Portfolio` alone. One date's
        curves are enough.
    currency_code
        The ISO code whose shocks a book in one currency takes. In a book of several currencies,
        each takes its own shocks, and the losses are netted.
    calibration
        Basel's sizes of "2026" or of "2016".
    parallel, short, long
        Sizes for `currency_code` in basis points, in place of Basel's.
    shock_at
        "payment", or "maturity" to move each bond's yield by the shock at its maturity. That needs
        `rates="yield"`.
    shocks
        The three sizes of any currency, in basis points, as `{"DOP": (400, 500, 300)}`.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `rates="par"` or
        `units="percent"`.

    Returns
    -------
    ShockLosses
        In the order of `BASEL_SCENARIOS`.

    Examples
    --------
    >>> from xlrates import risk
    >>> bonds = [["face", "coupon", "maturity"], [1e6, 0.04, "2029-12-31"]]
    >>> curves = [["date", "2Y", "10Y"], ["2024-12-31", 0.04, 0.045]]
    >>> round(risk.irrbb_shocks(bonds, curves, "USD").to_frame().loc["parallel_up", "loss"])
    86588
    """
    moves_yields = choose("shock_at", shock_at, SHOCK_TERMS) == "maturity"
    given = with_own_sizes(shocks or {}, currency_code, [parallel, short, long])
    if not isinstance(bonds, Portfolio):
        (settings, reading), keywords = split_keywords(settings, keywords), {}
        bonds, curves = read_inputs(bonds, curves, reading)
        bonds = data.read_bonds(bonds, keep_bad_rows=True)
        settings = in_currency(bonds, currency_code, settings)
    portfolio = portfolio_of(bonds, curves, settings, **keywords)
    portfolio = _at_yields(portfolio) if moves_yields else portfolio
    require_sound_market(portfolio)
    codes, code = shocked_currencies(portfolio, currency_code), currency_code.strip().upper()
    advice, warnings = None, tuple[Message, ...]()
    # Amounts that were converted are of a book in two currencies, even if the codes agree.
    if (codes == codes[0]).all() and (portfolio.holdings.marks.fx.rate == 1).all():
        usual, codes = usual_currency(portfolio), np.full(codes.size, code)
        advice = Message(
            'Give the sizes in basis points, in options: "parallel=400; short=500; long=300".'
        )
        if usual != code and fold(usual) in BASEL_SIZES["2026"] and not given:
            text = Message(
                "The book is in {own}, and these are the shocks of {code}. For its own, give "
                "`currency_code` as {own}.",
                own=usual,
                code=code,
            )
            warnings = (text,)
    sizes = sizes_by_currency(np.unique(codes).tolist(), str(calibration), given, advice)
    shifts = basel_term_shifts(portfolio, codes, sizes)._replace(moves_yields=moves_yields)
    gains = portfolio.valuation.shifted_pnl(shifts, portfolio.issuers.groups)
    return ShockLosses(*named_losses(portfolio.issuers.names, gains), portfolio.value, warnings)


def _at_yields(portfolio: Portfolio) -> Portfolio:
    """The book with each bond priced at one yield. Refuses settings that ask for more."""
    if portfolio.settings.rates != "yield":
        raise InputError(
            "shock_at=maturity moves each bond's yield, so it needs rates=yield. Remove one of the "
            "two options."
        )
    if portfolio.settings.model:
        raise InputError(
            "A model moves the whole curve, and not one yield. Remove the option `shock_at`."
        )
    if portfolio.is_at_yields:
        return portfolio
    return portfolio.with_settings(replace(portfolio.settings, rates="yield"))


def usual_currency(portfolio: Portfolio) -> str:
    """The currency that the book is in, or "" if nothing shows it.

    It is that of all the rows, or else of the total, of their one curve, or of their market.
    """
    rows = set(portfolio.routes.currency.tolist())
    markets = set(traits.currencies(portfolio.holdings.bonds).tolist()) - {""}
    curves = {portfolio.data.currencies[name] for name in portfolio.market.curves}
    signs = (rows, {portfolio.currency}, curves, markets)
    return next((str(min(sign)) for sign in signs if len(sign) == 1 and all(sign)), "")


def in_currency(table: "data.Bonds", currency_code: str, settings: Settings) -> Settings:
    """Makes that code the base currency of a book in several currencies that has no other."""
    terms = table.terms
    has_several = len(set(terms.currency.tolist()) - {""}) > 1
    if settings.base_currency or not has_several or not np.isnan(terms.fx_rate).all():
        return settings
    return replace(settings, base_currency=currency_code)


def shocked_currencies(portfolio: Portfolio, currency_code: str) -> Texts:
    """The currency whose shocks each row takes: its own, its curve's, or `currency_code`."""
    routes = portfolio.routes
    of_curves = np.array([portfolio.data.currencies[name] for name in routes.curves])[routes.curve]
    if len(set(of_curves.tolist())) == 1:
        of_curves = np.full(of_curves.size, "")
    unnamed = np.where(of_curves == "", currency_code.strip().upper(), of_curves)
    return np.where(routes.currency == "", unnamed, routes.currency)


def basel_term_shifts(
    portfolio: Portfolio,
    codes: Texts,
    sizes: Mapping[str, Floats],
    floor: Callable[[Floats], Floats] | None = None,
) -> TermShifts:
    """Basel's six shocks. Each row takes the `sizes` of its currency in `codes`.

    `floor` gives the lowest shocked rate at each term.
    """
    routes, code_of = portfolio.routes, dict[tuple[str, str], str]()
    for curves in (routes.projection, routes.curve):
        rows = set(zip(routes.currency.tolist(), curves.tolist(), codes.tolist(), strict=True))
        for currency, curve, code in sorted(rows):
            code_of[currency, routes.curves[curve]] = code

    def shifts(currency: str, curve: RateCurve, years: Floats) -> Floats:
        moves = basel_shifts(years, sizes[code_of[currency, curve.name]])
        if floor is None:
            return moves
        rates = -np.log(curve.discount(years)) / np.maximum(years, 1e-9)
        # A rate that is already under the floor is not raised to it.
        return moves.clip(np.minimum(floor(years) - rates, 0))

    return TermShifts(shifts, len(BASEL_SCENARIOS))


def basel_shifts(years: Floats, sizes: Floats) -> Floats:
    """The shift at each term, with a row for each scenario, in the unit of `sizes`."""
    fading = np.exp(-years / _FADING_YEARS)
    shapes = np.array([np.ones_like(years), fading, 1 - fading])
    return np.asarray((np.array(list(BASEL_SCENARIOS.values())) * sizes) @ shapes)


def basel_sizes(code: str, calibration: str, shocks: Sizes, advice: Message) -> Floats:
    """That currency's parallel, short and long sizes as decimals: in `shocks`, or else Basel's."""
    known = BASEL_SIZES[choose("calibration", calibration, BASEL_SIZES)]
    given, standard = (table.get(fold(code), [None] * 3) for table in (shocks, known))
    sizes = []
    for name, stated, basel in zip(SIZES, given, standard, strict=True):
        if (size := basel if stated is None else stated) is None:
            raise InputError(
                "The currency {code} has no built-in shocks in the calibration of {year}. {advice}",
                code=quote(code),
                year=calibration,
                advice=advice,
            )
        points = checks.finite(name, size)
        is_plausible = (points == 0) | ((points >= 1) & (points <= LARGEST_SHIFT * 1e4))
        checks.require(name, points, is_plausible, Message("in basis points, from 1 to 5000, or 0"))
        sizes.append(float(points) / 1e4)
    return np.array(sizes)


def with_own_sizes(shocks: Sizes, currency_code: str, stated: Sequence[float | None]) -> Sizes:
    """Adds the `stated` sizes of `currency_code` to `shocks`, if any of the three is given."""
    given = {fold(name): sizes for name, sizes in shocks.items()}
    has_sizes = any(size is not None for size in stated)
    if has_sizes and given.setdefault(fold(currency_code), stated) is not stated:
        raise InputError(
            "The options give the shocks of {code} twice. Remove one.", code=currency_code
        )
    return given


def sizes_by_currency(
    codes: list[str], calibration: str, shocks: Sizes, advice: Message | None = None
) -> dict[str, Floats]:
    given = {fold(name): sizes for name, sizes in shocks.items()}
    if any(np.array(sizes, object).shape != (3,) for sizes in given.values()):
        raise InputError("`shocks` must give each currency three sizes: parallel, short and long.")
    if unused := sorted(given.keys() - set(map(fold, codes))):
        raise InputError(
            "The options give shocks for {code}, and no row of the table `bonds` is in that "
            "currency. Correct or remove them.",
            code=unused[0].upper(),
        )
    usual = Message('Give its sizes in basis points, in options: "shocks=DOP:400/500/300".')
    return {code: basel_sizes(code, calibration, given, advice or usual) for code in codes}
