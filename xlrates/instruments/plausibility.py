"""Tests of a resolved book as a whole, whatever columns it had. Each names the likely cause."""

import re
from collections.abc import Iterator

import numpy as np

from xlrates.arrays import Bools, Floats, is_among
from xlrates.data.tables.holdings.table import NOT_BONDS, POOL, first_known
from xlrates.findings import some_of
from xlrates.instruments.holdings import Holdings
from xlrates.instruments.materiality import Weights, weights_of
from xlrates.instruments.reconciliation import compared_durations, times_ours
from xlrates.messages import Message

MATERIAL, _NOTICEABLE = 0.25, 0.1  # shares of a book's value or of its risk
# Yields less the curve's. Tax-free bonds may be 2 points under it, and weak credits 10 over it.
_FAR_UNDER, _FAR_OVER, _UNDER, _OVER = -0.03, 0.15, -0.025, 0.08
_LEAST_EFFECT = 0.005  # on a price, since a few days' error makes a short bond's yield wild
_ISIN = re.compile(r"([A-Z]{2})[A-Z0-9]{9}\d")


@np.errstate(all="ignore")
def implausible(holdings: Holdings, curve_yields: Floats | None = None) -> list[Message]:
    """Returns a warning for each sign that the book as a whole has been misread.

    `curve_yields` has the yield of each row's curve. Without it, only the scatter of the bonds' own
    yields is tested.
    """
    if not holdings.bonds.face.any():
        text = Message(
            "Every face in the table `bonds` is zero, so the book is worth nothing. Check that the "
            "column `{name}` is the amount held.",
            name=holdings.bonds.header_of("face"),
        )
        return [text]
    if not holdings.is_priced.any():
        return []
    weights = weights_of(holdings)
    of_yields = _of_yields(holdings, weights, curve_yields)
    return [*of_yields, *_of_durations(holdings, weights), *_of_accrued(holdings, weights)]


def _of_yields(holdings: Holdings, weights: Weights, curve: Floats | None) -> Iterator[Message]:
    bonds, terms, yields = holdings.bonds, holdings.bonds.terms, holdings.marks.ytm
    rows = holdings.is_priced & ~is_among(terms.type, ("linked", POOL, *NOT_BONDS))
    # A put, or a duration that stands in for the terms, makes a yield to maturity meaningless.
    rows &= ~(holdings.follows_duration | (holdings.ends_early & ~np.isnan(terms.duration)))
    rows &= np.isnat(terms.put_date) & (terms.put_schedule == "")
    gap = yields - (-_UNDER if curve is None else curve)
    rows &= np.abs(gap) * holdings.to_maturity.life > _LEAST_EFFECT
    is_confirmed = np.abs(first_known(terms.ytm, np.inf) - yields) < 0.01
    is_by_value = np.isnan(first_known(bonds.price, terms.dirty_price)) & ~is_confirmed
    # A distressed price is believed if the user, the market value or the yield bears it out.
    is_confirmed |= terms.has_price_unit | (~is_by_value & ~np.isnan(terms.market_value))

    def share(chosen: Bools) -> float:
        return max(weights.shares(rows & chosen))

    under, over = ~is_confirmed & (gap < _UNDER), ~is_confirmed & (gap > _OVER)
    if min(share(under), share(over)) > _NOTICEABLE:
        odd = rows & (under | over)
    elif curve is not None and share(gap < _FAR_UNDER) > MATERIAL:
        odd = rows & (gap < _FAR_UNDER)
    elif curve is not None and share(~is_confirmed & (gap > _FAR_OVER)) > MATERIAL:
        odd = rows & ~is_confirmed & (gap > _FAR_OVER)
    else:
        return
    value, risk = weights.shares(odd)
    yield Message(
        "Yields of {low:.1%} to {high:.1%} are far from the market's. {cause} Those rows are "
        "{value:.0%} of the book by value and {risk:.0%} by risk ({names}).",
        low=float(yields[odd].min()),
        high=float(yields[odd].max()),
        value=value,
        risk=risk,
        names=some_of(bonds.take(odd).ids),
        cause=_cause(holdings, bool(is_by_value[odd].any())),
    )


def _cause(holdings: Holdings, is_by_value: bool) -> Message:
    bonds = holdings.bonds
    if is_by_value and np.isnan(bonds.terms.fx_rate).all():
        countries = dict.fromkeys(m[1] for name in bonds.ids if (m := _ISIN.fullmatch(name)))
        if len(countries) > 1 or len(set(bonds.terms.currency.tolist())) > 1:
            return Message(
                "The faces seem to be in each bond's own currency, and the market values in one. "
                "Add the columns `currency` and `fx_rate`."
            )
    if is_by_value:
        return Message(
            "Their prices come from their market values, so look for a missing `currency`, "
            "`fx_rate`, `index_ratio` or `factor`, or add a column `price`."
        )
    return Message(
        "Check the date of the prices, the unit of the coupons, the currency of the curve, and "
        "whether these rows are index-linked or floating."
    )


def _of_durations(holdings: Holdings, weights: Weights) -> Iterator[Message]:
    bonds, theirs = holdings.bonds, holdings.bonds.terms.duration
    # A duration of zero usually stands for a blank.
    if not (rows := (theirs > 0) & holdings.is_priced & ~holdings.is_cash).any():
        return
    ours = np.array(compared_durations(holdings))
    gaps = np.where(rows, np.nan_to_num(np.abs(ours - theirs).min(axis=0)), 0.0)
    risk = np.nansum(weights.value * np.fmax(ours[0], theirs))
    if (weights.value * gaps)[gaps > 0.25].sum() > MATERIAL * risk:
        worst = np.argsort(-weights.value * gaps, kind="stable")[: (gaps > 0.25).sum()]
        yield Message(
            "Our duration is {ours:.2f}, and the publisher's is {theirs:.2f} ({names}). Look for a "
            "missing call, reset, prepayment or maturity; if its figure is another measure, add "
            "{advice}.",
            ours=float(np.average(ours[0][worst], weights=weights.value[worst])),
            theirs=float(np.average(theirs[worst], weights=weights.value[worst])),
            names=some_of(bonds.take(worst[:4]).ids),
            advice=bonds.advice("headers", f"{bonds.header_of('duration')}:ignore"),
        )


def _of_accrued(holdings: Holdings, weights: Weights) -> Iterator[Message]:
    """An amount of accrued interest that is many times ours shows that the faces are too small."""
    bonds, marks = holdings.bonds, holdings.marks
    if not bonds.reading.accrued_is_amount:
        return
    theirs, ours = bonds.terms.accrued / marks.fx.rate, holdings.flows.accrued * marks.ratio
    years_coupon = 100 * bonds.coupon * marks.ratio
    is_over = np.fmin(theirs, bonds.terms.accrued) > 5 * years_coupon
    if max(weights.shares(is_over & (ours > 0))) > MATERIAL:
        # The least scale under which no bond has accrued more than a year's coupon.
        scale = 10 ** np.ceil(np.log10((theirs / years_coupon)[is_over & (ours > 0)].max() / 1.05))
        times = times_ours(theirs[is_over], ours[is_over])
        is_shown = scale in (1e3, 1e6) and "faces_in" not in bonds.reading.stated
        yield Message(
            "The accrued interest in the table `bonds` is {times} times ours, so the faces are in "
            "another currency or on another scale. For the scale, add {advice}.",
            times=f"{times:,.0f}" if times else "> 5",
            advice=bonds.advice("faces_in", f"{scale:.0f}" if is_shown else "FACE"),
        )
