"""Whether a market value includes accrued interest."""

import numpy as np

from xlrates.arrays import Bools, Floats, is_among
from xlrates.data.tables.holdings.inference.evidence import Evidence, choice_note, few_days_interest
from xlrates.data.tables.holdings.table import CONTRACTS, NOT_BONDS, Bonds, first_known
from xlrates.errors import InputError
from xlrates.messages import Message

_TICKS = (1 / 256, 0.001, 0.0001)  # in which prices per 100 are quoted
_BY_CHANCE = 1e-3  # a pattern less likely than this is not taken for a coincidence
_LEAST_BONDS, _DEVIATIONS, _WILD = 15, 5, 0.05
_NOTICEABLE = 0.02  # accrued interest per 100
_ROUNDED = 1000  # values that are all multiples of this may have been rounded to it


def clean_or_dirty(bonds: Bonds, ours: Evidence) -> Bonds:
    """Fills in `value_basis`. It matters only where the market value stands in for a price."""
    terms = bonds.terms
    is_bond = ~is_among(terms.type, ("cash", "proxy", "swap", *CONTRACTS))
    is_open = (terms.value_basis == "") & is_bond
    is_open &= ~np.isnan(terms.market_value) & np.isnan(first_known(bonds.price, terms.dirty_price))
    if not is_open.any():
        return bonds
    # A table that gives accrued interest apart usually leaves it out of the market value.
    usual = np.where(np.isnan(terms.accrued), "dirty", "clean")
    matters = is_open & (np.abs(ours.accrued) > _NOTICEABLE)
    shown = _shown(bonds, ours) if matters.any() else set()
    if len(shown) > 1:
        raise InputError(
            "Some figures of the table `bonds` show that its market values include accrued "
            "interest, and some that they do not. Add {advice}.",
            advice=bonds.advice("value_basis", "dirty", "clean"),
        )
    basis = np.full(usual.size, next(iter(shown))) if shown else usual
    readings = {
        ("clean", "dirty"): Message("The market values are taken to exclude accrued interest"),
        ("dirty", "clean"): Message("The market values are taken to include accrued interest"),
    }
    for (name, other), reading in readings.items():
        rows, advice = matters & (basis == name), bonds.advice("value_basis", other)
        if shown:
            ours.report(rows, "value_basis", "note", choice_note(reading, advice))
        elif rows.any():
            sizes = np.abs(ours.accrued * terms.market_value / 100)
            text = Message(
                "{reading}, about {amount:,.0f}, but nothing in the table confirms it. If that is "
                "wrong, add {advice}.",
                reading=reading,
                amount=float(sizes[rows].sum()),
                advice=advice,
            )
            severity = "warning" if name == "dirty" else "note"
            ours.report(rows, "value_basis_unconfirmed", severity, text)
    return bonds.with_terms(value_basis=np.where(is_open, basis, terms.value_basis))


def _shown(bonds: Bonds, ours: Evidence) -> set[str]:
    """Returns which of "clean" and "dirty" the table's figures support.

    The evidence is its stated prices and yields, or else the ticks or the yields that the market
    values imply.
    """
    terms = bonds.terms
    worth = 100 * terms.market_value / bonds.face
    is_bond = ~is_among(terms.type, ("linked", *NOT_BONDS)) & ~(np.abs(terms.fx_rate - 1) > 0)
    rows = is_bond & np.isfinite(worth) & (ours.accrued > _NOTICEABLE)
    if not rows.any():
        return set()
    cleans = {"clean": worth, "dirty": worth - first_known(terms.accrued, ours.accrued)}
    stated = first_known(bonds.price, first_known(terms.dirty_price, ours.at_yield) - ours.accrued)
    is_telling = rows & (ours.accrued > 2 * few_days_interest(bonds.coupon)) & ~np.isnan(stated)
    is_whole = (terms.market_value[rows] % _ROUNDED == 0).all()
    has_cents = (terms.market_value[rows] % 1 != 0).any()
    rounding = 100 * (_ROUNDED if is_whole else 0.01 if has_cents else 1) / np.abs(bonds.face)
    shown = {
        name
        for name, clean in cleans.items()
        if _is_at_stated_prices(clean, stated, ours.accrued, is_telling)
        or _is_on_ticks(clean[rows], rounding[rows])
    }
    return shown or _by_smoothness(bonds, ours, worth, is_bond & (worth > 0) & (bonds.coupon > 0))


def _by_smoothness(bonds: Bonds, ours: Evidence, worth: Floats, rows: Bools) -> set[str]:
    """Returns the reading under which the yields lie on a smooth curve, if one clearly does.

    Clean values that are taken for dirty give yields that rise and fall with the accrual. So the
    yields are regressed on that saw-tooth, beside a curve and the coupon. Its slope is 1 if the
    values are clean, and 0 if they are dirty.
    """
    if rows.sum() < _LEAST_BONDS:
        return set()
    # The mean is taken off, since a high coupon goes with a high yield under either reading.
    beyond_usual = ours.accrued - 50 * bonds.coupon / bonds.frequency
    yields = ours.yields(worth)
    tooth = yields - ours.yields(worth + beyond_usual)
    days = (bonds.maturity - bonds.maturity[rows].min()).astype(np.float64)
    columns = np.column_stack([tooth, bonds.coupon, np.vander(np.log1p(days / 365), 4)])
    rows = rows & np.isfinite(columns).all(axis=1) & (np.abs(tooth) < _WILD)
    for _ in range(3):
        if rows.sum() < _LEAST_BONDS:
            return set()
        inverse = np.linalg.pinv(columns[rows])
        slopes = inverse @ yields[rows]
        misses = yields - columns @ slopes
        # Each bond's own miss, enlarged by its leverage: short bonds' yields scatter most.
        leverage = (columns[rows] * inverse.T).sum(axis=1).clip(0, 0.9)
        error = np.linalg.norm(inverse[0] * misses[rows] / (1 - leverage))
        rows = rows & (np.abs(misses) <= 6 * np.median(np.abs(misses[rows])))
    for name, slope in (("clean", 1), ("dirty", 0)):
        if abs(slopes[0] - slope) < 0.35 and abs(slopes[0] - (1 - slope)) > _DEVIATIONS * error:
            return {name}
    return set()


def _is_at_stated_prices(clean: Floats, stated: Floats, accrued: Floats, rows: Bools) -> bool:
    return bool(3 * (np.abs(clean - stated) < accrued / 4)[rows].sum() > 2 * rows.sum())


def _is_on_ticks(prices: Floats, rounding: Floats) -> bool:
    """Whether too many prices are whole ticks for chance. Accrued interest never is."""
    for tick in _TICKS:
        chance = rounding / tick
        is_hit = np.abs(prices / tick - np.round(prices / tick)) <= chance / 2 + 1e-6
        if (is_tested := chance < 0.3).any() and is_hit[is_tested].mean() > 2 / 3:
            misses = (is_tested & ~is_hit).sum()
            odds = np.log(chance[is_tested & is_hit]).sum() + misses * np.log(is_tested.sum())
            if odds < np.log(_BY_CHANCE) or is_tested.sum() >= 30:
                return True
    return False
