"""How the rows of a book were valued, where a reader could not tell."""

from collections.abc import Iterator

import numpy as np

from xlrates.arrays import Bools, Ints
from xlrates.findings import Finding
from xlrates.instruments import traits
from xlrates.messages import Message
from xlrates.portfolio.linked_book import LinkedBook
from xlrates.portfolio.pricers.worst_date import WorstDate


def remarks_on_method(portfolio: LinkedBook) -> Iterator[Finding]:
    holdings, settings, linker = portfolio.holdings, portfolio.settings, portfolio.linker
    positions, sleeves = holdings.bonds.rows, portfolio.valuation.sleeves

    def about(rows: Bools | Ints, code: str, severity: str, text: Message) -> Finding:
        return Finding(code, severity, text, rows=positions[rows].tolist())

    quotes_yields = np.array(
        [portfolio.data.quotes_yields(name) for name in portfolio.routes.curves]
    )
    need_zero_rates = positions[
        holdings.needs_zero_rates & quotes_yields[portfolio.routes.curve]
    ].tolist()
    if portfolio.is_at_yields:
        text = Message(
            "One yield misprices swaps, amortizers and long zeros. Remove the options `rates` and "
            "`mapping` to value the book on bootstrapped curves."
        )
        yield Finding("mispriced_at_one_yield", "warning", text, rows=need_zero_rates)
    elif settings.chooses_rates:
        text = Message(
            "The book is valued on bootstrapped curves, as with rates=par, because it holds what "
            "one yield cannot price."
        )
        yield Finding("bootstrapped", "note", text, rows=need_zero_rates)
    for curve, text in portfolio.model_notes.items():
        on_curve = portfolio.routes.curve == portfolio.routes.curves.index(curve)
        yield about(linker.is_modelled & on_curve, "option_model", "note", text)
    modelled = set(positions[linker.is_modelled].tolist())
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
    yield about(rows[~holdings.floats[rows]], "option_near_the_money", "warning", text)
    text = Message(
        "Floaters count as one payment at their reset, so the risk of their margin is left out."
    )
    yield about(
        holdings.floats & (settings.floaters == "reset"), "floater_margin_left_out", "warning", text
    )
    if (is_proxy := traits.is_proxy(holdings.bonds)).any():
        sizes = np.abs(portfolio.dv01)
        text = Message(
            "{share:.1%} of the book's gross DV01 is by proxy: rows that cannot be valued count as "
            "bonds with their publisher's value and duration.",
            share=float(sizes[is_proxy].sum() / (sizes.sum() or 1)),
        )
        yield about(is_proxy, "proxied", "warning", text)
