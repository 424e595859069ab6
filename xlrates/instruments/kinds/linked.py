"""Index-linked bonds: a fixed bond in real terms, times its index ratio.

TIPS and gilts with a lag of three months are quoted in real terms. Udibonos in pesos, and gilts
with a lag of eight months, are quoted with the index in the price.
"""

from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.data.tables.holdings.table import Bonds, first_known
from xlrates.errors import InputError
from xlrates.instruments.context import Context
from xlrates.messages import Message

_HIGHEST_REAL_PRICE = 150.0  # a higher price includes the index, unless something shows otherwise


class Quotes(NamedTuple):
    """Per 100 of face, in the bond's own currency, and NaN where the table has none."""

    clean: Floats
    dirty: Floats
    worth: Floats  # by the market value
    at_yield: Floats  # dirty and real, by the publisher's yield
    accrued: Floats  # ours, and real


def indexed(bonds: Bonds, context: Context, quotes: Quotes) -> tuple[Floats, Quotes]:
    """Returns each bond's index ratio, which is 1 unless it is linked, and its real quotes."""
    terms, (clean, dirty, worth, at_yield, accrued) = bonds.terms, quotes
    if not (is_linked := terms.type == "linked").any():
        return np.ones(clean.size), quotes
    given, quoted = terms.index_ratio, first_known(clean, dirty)
    uplift = dirty / (clean + accrued)
    by_value = worth / first_known(clean + accrued, at_yield)
    # Where the dirty price or the value is far from the clean price, only they hold the index.
    shown = first_known(np.where(np.abs(np.log(uplift)) > 0.03, uplift, np.nan), by_value)
    is_real = np.abs(np.log(shown)) > 0.06
    is_high = (quoted > _HIGHEST_REAL_PRICE) & ~(given < 1.9) & ~(quoted / given < 50)
    has_index = (is_high | (terms.index_lag == 8)) & ~is_real & ~np.isnan(clean)

    published = first_known(terms.accrued, dirty - clean)
    by_accrued = np.where(np.abs(accrued) > 1e-9, published / accrued, np.nan)
    by_yield = first_known(dirty, clean + published) / at_yield
    by_yield = first_known(by_yield, clean / (at_yield - accrued))
    # Accrued interest gives the more exact ratio, but only on the very day of the prices.
    is_exact = (by_accrued > 0.5) & ~(np.abs(by_accrued / by_yield - 1) > 0.01)
    in_price = first_known(np.where(is_exact, by_accrued, np.nan), by_yield)
    by_dirty = np.where(np.abs(uplift - 1) > 5e-4, uplift, np.nan)
    beside = first_known(by_dirty, by_value, np.where(np.isnan(clean), dirty / at_yield, np.nan))
    ratio = first_known(given, np.where(has_index, in_price, beside))

    is_guessed = is_linked & np.isnan(ratio) & np.isnan(quoted) & (worth > 0)
    text = Message(
        "Index-linked bonds with a market value and no `index_ratio` are taken as at par in real "
        "terms."
    )
    context.report(bonds, is_guessed, "index_ratio_assumed", "warning", text)
    ratio = np.where(is_linked, np.where(is_guessed, worth / (100 + accrued), ratio), 1.0)
    error = InputError(
        "It is index-linked. Give its `index_ratio`, which for a Udibono is the UDI, or 1 if its "
        "face already includes the index."
    )
    context.refuse(bonds, ~((ratio > 0) & np.isfinite(ratio)), error)
    is_real_dirty = ~has_index & (np.abs(np.log(uplift)) < np.abs(np.log(uplift / ratio)))
    clean = np.where(has_index, clean / ratio, clean)
    dirty = np.where(is_real_dirty, dirty, dirty / ratio)
    return ratio, quotes._replace(clean=clean, dirty=dirty, worth=worth / ratio)
