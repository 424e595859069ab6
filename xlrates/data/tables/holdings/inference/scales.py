"""The scale of the faces, of the market values and of the prices.

A value is a face times a price, and so is accrued interest. That shows the scale of one column
against another. The smallest scales that agree are kept, so one column is taken to be in units.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Bools, Floats, is_among
from xlrates.data.tables.holdings.inference import evidence
from xlrates.data.tables.holdings.inference.evidence import Evidence, choice_note, most_agree
from xlrates.data.tables.holdings.table import NOT_BONDS, Bonds, Reading, first_known
from xlrates.messages import Message

WIDEST_GAP = 0.05  # between a market value and ours, beyond what accrued interest can explain
_OF_MONEY = (1.0, 1e3, 1e6)
_OF_TITLES = (1.0, 1e-3, 1e-2, 0.1, 10.0, 100.0, 1e3)
_PRICE_UNITS = (1.0, 10.0, 1000.0)
_PLAUSIBLE, _NEAR_PAR = (12, 180), (50, 180)  # the median price of a book, per 100
_FROM_ITS_YIELD = 0.25  # as a log. The yield may be to a call, or of another day


class Scales(NamedTuple):
    """The factors by which to multiply the columns as they were read."""

    faces: float = 1.0
    values: float = 1.0
    prices: float = 1.0


class Figures(NamedTuple):
    """A table's figures, with NaN for blanks. Prices and accrued interest are per 100 of face."""

    face: Floats
    value: Floats
    price: Floats
    coupon: Floats
    fx_rate: Floats
    is_bond: Bools  # whose value is just its face times its price
    has_open_unit: Bools  # whether the unit of its price is still to be inferred
    # These need a valuation date.
    at_yield: Floats | float = np.nan
    accrued: Floats | float = np.nan  # where the table gives an amount
    our_accrued: Floats | float = np.nan


def is_price_per_100(prices: Floats, bounds: tuple[int, int] = _PLAUSIBLE) -> bool:
    known = prices[prices > 0]
    return bool(known.size and bounds[0] <= np.median(known) <= bounds[1])


def agreeing_scales(figures: Figures, reading: Reading) -> Scales:
    """Returns the scales under which the figures agree.

    They are all 1 if the figures agree already, or if no scale makes them agree. In that case each
    row is checked by itself later.
    """
    prices, units = figures.price[figures.has_open_unit & figures.is_bond], [1.0]
    if not is_price_per_100(prices):
        units += [100 / u for u in _PRICE_UNITS if is_price_per_100(prices * 100 / u, _NEAR_PAR)]
    if _agree(figures, Scales()) is not False:
        return Scales()
    of_faces = _OF_TITLES if reading.counts_titles else _OF_MONEY
    faces = (1.0,) if "faces_in" in reading.stated else of_faces
    values = (1.0,) if "values_in" in reading.stated else _OF_MONEY
    for unit, value, face in product(units[::-1], values, faces):
        if _agree(figures, scales := Scales(face, value, unit)):
            return scales
    return Scales()


def notes_on(scales: Scales, reading: Reading, advice: Callable[..., Message]) -> list[Message]:
    texts = []
    if scales.faces != 1:
        text = Message("The faces are multiplied by {scale:,.10g}", scale=scales.faces)
        texts.append(choice_note(text, advice("faces_in", f"{reading.faces_in:.10g}")))
    if scales.values != 1:
        text = Message("The market values are multiplied by {scale:,.10g}", scale=scales.values)
        texts.append(choice_note(text, advice("values_in", "1")))
    if scales.prices != 1:
        text = Message("The prices are per {unit:,.10g} of face", unit=100 / scales.prices)
        texts.append(choice_note(text, advice("price_per", "100")))
    return texts


def by_yields_and_accrued(bonds: Bonds, ours: Evidence) -> Bonds:
    """Infers the scales again, from the yields and accrued interest of the valuation date."""
    terms, reading = bonds.terms, bonds.reading
    accrued = terms.accrued if reading.accrued_is_amount else np.full(bonds.face.size, np.nan)
    if np.isnan(first_known(ours.at_yield, accrued)).all():
        return bonds
    is_open = ~terms.has_price_unit & (terms.market != "mexico") & ~is_among(terms.type, NOT_BONDS)
    is_bond = ~is_among(terms.type, ("linked", *NOT_BONDS))
    face, value, price = bonds.face, terms.market_value, first_known(bonds.price, terms.dirty_price)
    figures = Figures(face, value, price, bonds.coupon, terms.fx_rate, is_bond, is_open)
    figures = figures._replace(at_yield=ours.at_yield, accrued=accrued, our_accrued=ours.accrued)
    if (scales := agreeing_scales(figures, reading)) == Scales():
        return bonds
    for text in notes_on(scales, reading, bonds.advice):
        ours.report(np.full(bonds.face.size, True), "price_scale", "note", text)
    unit = np.where(is_open, scales.prices, 1.0)
    scaled = replace(bonds, face=bonds.face * scales.faces, price=bonds.price * unit)
    return scaled.with_terms(
        market_value=terms.market_value * scales.values,
        dirty_price=terms.dirty_price * unit,
        accrued=terms.accrued * (1 / scales.faces if reading.accrued_is_amount else unit),
    )


def _agree(figures: Figures, scales: Scales) -> bool | None:
    """Whether most rows pass each test that the table's columns allow. None if they allow none."""
    quoted = figures.price * np.where(figures.has_open_unit, scales.prices, 1.0)
    price, interest = first_known(quoted, figures.at_yield), 100 * np.nan_to_num(figures.coupon)
    worth = np.abs(100 * figures.value * scales.values / (figures.face * scales.faces))
    accrued, ours = figures.accrued / scales.faces, figures.our_accrued
    few_days = evidence.few_days_interest(figures.coupon)
    # A publisher may have converted any of its figures, at the rate or at its inverse.
    rate = first_known(figures.fx_rate, 1.0)
    rates = np.array([rate**power for power in ((0, 1, -1) if (rate != 1).any() else (0,))])
    values_agree = np.abs(worth * rates - price) <= WIDEST_GAP * price + interest
    yields_agree = np.abs(np.log(quoted * rates / figures.at_yield)) < _FROM_ITS_YIELD
    accrued_agrees = np.abs(accrued * rates - ours) <= few_days
    # Less accrued interest than ours says nothing of the faces: it may be in thousands itself.
    accrued_agrees |= (scales.faces == 1) & (accrued * rates < 5 * ours)
    tests = (
        ((worth > 0) & (worth < np.inf) & (price > 0), values_agree),
        ((quoted > 0) & (figures.at_yield > 0), yields_agree),
        ((figures.accrued > 0) & (ours > 2 * few_days), accrued_agrees),
    )
    tested = [(rows & figures.is_bond, np.asarray(agrees.any(axis=0))) for rows, agrees in tests]
    verdicts = [most_agree(agrees, rows) for rows, agrees in tested if rows.any()]
    return all(verdicts) if verdicts else None
