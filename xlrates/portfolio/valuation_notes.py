"""How the rows of a book were valued, where a reader could not tell."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from xlrates.arrays import Bools, Ints
from xlrates.findings import Finding
from xlrates.instruments import traits
from xlrates.instruments.holdings import Holdings
from xlrates.market.curve_names import is_real
from xlrates.market.rate_curve import curve_title
from xlrates.messages import Message
from xlrates.names import quote
from xlrates.portfolio.linked_book import LinkedBook
from xlrates.portfolio.pricers.worst_date import WorstDate


def about_rows(
    holdings: Holdings, rows: Bools | Ints, code: str, text: Message, severity: str = "warning"
) -> Finding:
    """A finding about those of the holdings. `findings.in_brief` drops it if there are none."""
    return Finding(code, severity, text, rows=holdings.bonds.rows[rows].tolist())


def remarks_on_curves(portfolio: LinkedBook) -> Iterator[Finding]:
    holdings, routes, data = portfolio.holdings, portfolio.routes, portfolio.data
    bonds, is_bond, about = holdings.bonds, ~holdings.is_cash, partial(about_rows, holdings)
    is_linked, used = traits.is_linked(bonds), dict(routes.by_curve(is_bond))
    for name, on_curve in used.items():
        linkers = (routes.curve == routes.curves.index(name)) & is_linked
        if is_real(name):
            text = Message("Linkers move with the real curve {name}.", name=quote(name))
            yield about(linkers, "real_curve", text, "note")
            text = Message("The real curve {name} stands in for a nominal one.", name=quote(name))
            yield about(on_curve & ~is_linked, "real_curve_for_nominal", text)
            continue
        text = Message(
            "A nominal curve stands in for a real one: linkers move with {curve}.",
            curve=curve_title(name),
        )
        yield about(linkers, "nominal_curve_for_real", text)
        text = Message("Linkers with no price are valued at nominal rates, which is too low.")
        yield about(linkers & ~holdings.is_priced, "linker_at_nominal_rates", text)
    for on_curve in (used[name] for name in data.serves_any if name in used):
        if len(shared := np.unique(routes.currency[on_curve]).tolist()) > 1:
            text = Message(
                "One curve moves {currencies}, so the risk that their rates part is left out.",
                currencies=", ".join(shared),
            )
            yield about(on_curve, "one_curve_for_currencies", text)
    codes = dict.fromkeys(filter(None, (data.currencies[name] for name in used)))
    has_no_currency = (bonds.terms.currency == "") & np.isnan(bonds.terms.fx_rate)
    if len(codes) > 1 and has_no_currency.all():
        text = Message(
            "The rows move with curves in {currencies}, and are added as if in one currency. If "
            "their amounts are not converted, give the table `bonds` a column `currency`.",
            currencies=", ".join(codes),
        )
        yield about(has_no_currency, "currencies_added", text)
    if holdings.is_priced[is_bond].any():
        text = Message("Bonds with no price are valued on the curve.")
        yield about(~bonds.is_quoted & is_bond, "valued_on_curve", text, "note")
    text = Message("Valued on the curve, not at their own prices.")
    yield about(bonds.is_quoted & ~holdings.is_priced & is_bond, "price_not_used", text, "note")


def remarks_on_method(portfolio: LinkedBook) -> Iterator[Finding]:
    holdings, settings, linker = portfolio.holdings, portfolio.settings, portfolio.linker
    about, sleeves = partial(about_rows, holdings), portfolio.valuation.sleeves
    need_zero_rates = holdings.needs_zero_rates & portfolio.is_on_yield_curve
    if portfolio.is_at_yields:
        text = Message(
            "One yield misprices swaps, amortizers and long zeros. Remove the options `rates` and "
            "`mapping` to value the book on bootstrapped curves."
        )
        yield about(need_zero_rates, "mispriced_at_one_yield", text)
    elif settings.chooses_rates:
        text = Message(
            "The book is valued on bootstrapped curves, as with rates=par, because it holds what "
            "one yield cannot price."
        )
        yield about(need_zero_rates, "bootstrapped", text, "note")
    for curve, text in portfolio.model_notes.items():
        on_curve = portfolio.routes.curve == portfolio.routes.curves.index(curve)
        yield about(linker.is_modelled & on_curve, "option_model", text, "note")
    modelled = set(holdings.bonds.rows[linker.is_modelled].tolist())
    for note in holdings.worst_date_notes():
        yield note._replace(rows=[row for row in note.rows if row not in modelled])
    matters = [
        s.rows[s.pricer.option_matters()] for s in sleeves if isinstance(s.pricer, WorstDate)
    ]
    rows = np.sort(np.concatenate([np.empty(0, np.intp), *matters]))
    text = Message(
        "The call or the put is near enough to the money for its option value to change the risk. "
        "To value it, add model=hull-white."
    )
    yield about(rows[~holdings.floats[rows]], "option_near_the_money", text)
    text = Message(
        "Floaters count as one payment at their reset, so the risk of their margin is left out."
    )
    yield about(holdings.floats & (settings.floaters == "reset"), "floater_margin_left_out", text)
    if (is_proxy := traits.is_proxy(holdings.bonds)).any():
        sizes = np.abs(portfolio.dv01)
        text = Message(
            "{share:.1%} of the book's gross DV01 is by proxy: rows that cannot be valued count as "
            "bonds with their publisher's value and duration.",
            share=float(sizes[is_proxy].sum() / (sizes.sum() or 1)),
        )
        yield about(is_proxy, "proxied", text)
