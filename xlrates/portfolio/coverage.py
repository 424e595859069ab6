"""Which kinds of risk are in a book's figures, and how much of each is left out."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xlrates.findings import Finding, gravest_first, some_of
from xlrates.instruments import traits
from xlrates.market.factors import FX, RATE, RISK_TYPES, SPREAD
from xlrates.messages import Message
from xlrates.portfolio.linked_book import LinkedBook

_KINDS = {
    RATE: Message("interest rates"),
    SPREAD: Message("credit spreads"),
    FX: Message("exchange rates"),
}
_BY_OPTION = Message("The option `factors` leaves it out.")
_CREDIT_SPREAD = 0.0025  # over the curve, from which a priced bond is taken to have credit risk
_MOST_OVERLOOKED = 0.25
_ROUNDING = 1e-9  # of the gross amount: all that a position and its opposite leave


class Gap(NamedTuple):
    """Risk that the book has and the figures lack."""

    kind: str
    severity: str
    text: Message
    exposure: float  # the value in the currency, or the loss if the spreads rise a basis point
    is_stated: bool = True  # by the rows' own cells, and not just suggested by their prices


class Coverage(NamedTuple):
    kinds: tuple[str, ...]  # of the factors that move the book
    gaps: tuple[Gap, ...]

    @property
    def summary(self) -> Message:
        names = [_KINDS[kind] for kind in self.kinds] or [Message("nothing")]
        listed = names[0]
        for name in names[1:]:
            listed = Message("{first}, {second}", first=listed, second=name)
        return Message("The figures count the risk of: {kinds}.", kinds=listed)

    @property
    def findings(self) -> list[Finding]:
        return self.around([])

    def around(self, others: Sequence[Finding]) -> list[Finding]:
        """Its findings and the `others`, the gravest first. A gap that the rows state leads.

        A book of interest-rate risk alone, whose figures leave nothing out, adds none.
        """
        leading = self._of_gaps(is_stated=True)
        if self.gaps or self.kinds != (RATE,):
            leading.append(Finding("risks_counted", "note", self.summary))
        return gravest_first([*leading, *others, *self._of_gaps(is_stated=False)])

    def _of_gaps(self, is_stated: bool) -> list[Finding]:
        gaps = [gap for gap in self.gaps if gap.is_stated == is_stated]
        return [Finding("risk_left_out", gap.severity, gap.text) for gap in gaps]


def coverage_of(portfolio: LinkedBook) -> Coverage:
    history = portfolio.history
    kinds = tuple(kind for kind in _KINDS if (history.is_moving & (history.kinds == kind)).any())
    gaps = [*_of_rates(portfolio), *_of_currencies(portfolio), *_of_spreads(portfolio)]
    return Coverage(kinds, tuple(gaps))


def _is_wanted(portfolio: LinkedBook, kind: str) -> bool:
    return RISK_TYPES[kind] in portfolio.settings.risk_types


def _severity(overlooked: float) -> str:
    """`overlooked` is the share of a kind of risk that has no history although the rest has one.

    A user who gives exchange rates or spreads expects the figure to count them, so a large gap is
    an error. With none at all, the figure is plainly one of interest rates.
    """
    return "error" if overlooked > _MOST_OVERLOOKED else "warning"


def _of_rates(portfolio: LinkedBook) -> Iterator[Gap]:
    if not _is_wanted(portfolio, RATE):
        dv01 = float(-1e-4 * portfolio.valuation.delta @ portfolio.valuation.parallel)
        text = Message(
            "Interest-rate risk is not in the figures: the book loses {loss:,.2f} if rates rise a "
            "basis point. {reason}",
            loss=dv01,
            reason=_BY_OPTION,
        )
        yield Gap(RATE, "note", text, dv01)


def _of_currencies(portfolio: LinkedBook) -> Iterator[Gap]:
    base, by_row = portfolio.currency, portfolio.foreign_values
    values = {code: float(amounts.sum()) for code, amounts in by_row.items()}
    gross, is_wanted = sum(map(abs, values.values())), _is_wanted(portfolio, FX)
    has_history = any(each.kind == FX for each in portfolio.data.table.factors)
    for code, value in values.items():
        is_counted = code in portfolio.market.currencies and is_wanted
        if is_counted or abs(value) <= _ROUNDING * np.abs(by_row[code]).sum():
            continue
        if not is_wanted:
            reason = _BY_OPTION
        elif not code:
            reason = Message(
                "Give the table `bonds` a column `currency`, and the table `curves` its exchange "
                "rate."
            )
        elif not base:
            reason = Message(
                "Add the option `base_currency`, and give the table `curves` the exchange rate."
            )
        else:
            reason = Message(
                "To count it, give the table `curves` a column {pair}.", pair=code + base
            )
        text = Message(
            "Currency risk is not in the figures: the book holds {value:,.2f} in {currency}, and "
            "loses {loss:,.2f} if that falls 1%. {reason}",
            value=value,
            currency=code or Message("other currencies"),
            loss=value / 100,
            reason=reason,
        )
        severity = _severity(has_history * abs(value) / gross) if is_wanted else "note"
        yield Gap(FX, severity, text, value)


def _of_spreads(portfolio: LinkedBook) -> Iterator[Gap]:
    holdings, routes = portfolio.holdings, portfolio.routes
    is_wanted, is_named = _is_wanted(portfolio, SPREAD), routes.credit != ""
    is_priced = holdings.has_own_spread
    is_left = (is_named | is_priced) & ~((routes.spread >= 0) & is_wanted)
    if not is_left.any():
        return
    losses = portfolio.spread_dv01
    # A government bond's price is a few basis points from its curve, which is no credit risk.
    is_wide = ~traits.is_sovereign(holdings.bonds) & (portfolio.yield_spreads > _CREDIT_SPREAD)
    is_credit = is_named | is_wide
    rows = is_left & is_credit if (is_left & is_credit).any() else is_left
    names = list(dict.fromkeys(filter(None, routes.credit[rows].tolist())))
    loss = float(losses[rows].sum())
    if not is_wanted:
        reason = _BY_OPTION
    elif names:
        reason = Message(
            'To count it, give the table `curves` columns such as "spread {name}". It lacks: '
            "{names}.",
            name=names[0],
            names=some_of(names),
        )
    else:
        reason = Message(
            'To count it, give the rows a rating, and the table `curves` columns such as "spread '
            'BBB".'
        )
    text = Message(
        "Spread risk is not in the figures for {count:,} row(s), which keep their spread to the "
        "curve and lose {loss:,.2f} if it rises a basis point. {reason}",
        count=int(rows.sum()),
        loss=loss,
        reason=reason,
    )
    overlooked = np.abs(losses[rows & is_named]).sum() / (np.abs(losses[is_named]).sum() or 1)
    severity = _severity(bool(portfolio.data.spreads) * float(overlooked))
    is_material = is_wanted and is_credit[rows].any()
    yield Gap(SPREAD, severity if is_material else "note", text, loss, bool(names))
