"""The amounts of some hedges that leave a book the least risk."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrates import checks, data, limits
from xlrates.arrays import Floats
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.findings import Finding, some_of
from xlrates.market.factors import RATE
from xlrates.messages import Message
from xlrates.names import choose, quote
from xlrates.portfolio.portfolio import Portfolio
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.results import Result
from xlrates.risk.daily.second_book import as_rows, joint_scenarios, open_beside, open_first_book
from xlrates.tables import Rows, Table

TARGETS = ("variance", "key-rates")
HEDGES = limits.Limit(500, Message("hedges"))
# The share of a hedge's risk, as a standard deviation, that the earlier hedges must leave for it
# to count as distinct. With less, the fit would take opposite amounts thirty times too large.
_DISTINCT = 0.03
_NOTICED = 0.01  # the share of the key-rate risk that may be left without a warning


@dataclass(frozen=True, eq=False)
class Hedge(Result):
    """How much of each hedge to trade.

    Attributes
    ----------
    ids
        The hedges' ids.
    faces
        The face of each, in its own currency. A negative face is a sale, or a swap that pays the
        fixed rate.
    var_before, var_after
        The VaR without the hedges and with them, in the book's currency. Both are measured on the
        scenarios that chose the faces.
    findings
        The warnings, such as that a hedge is redundant.
    """

    ids: tuple[str, ...]
    faces: Floats
    var_before: float
    var_after: float
    findings: tuple[Finding, ...]

    def as_table(self) -> Table:
        """A row for each hedge."""
        return Table({"id": self.ids, "face": self.faces})

    def as_block(self) -> Rows:
        """The table, and under it the VaR before and after."""
        return self.as_table().rows() + [list(pair) for pair in self._figures()]


@entry_point
def hedge_ratios(
    bonds: Any,
    hedges: Any,
    curves: Any = None,
    settings: Settings = DEFAULTS,
    *,
    target: str = "variance",
    confidence: float = 0.99,
    method: str = "historical",
    horizon: int = 1,
    **keywords: Any,
) -> Hedge:
    """Finds the faces of some hedges that leave a book the least risk, by least squares.

    The faces w minimize |r + H w|², where r is the book's risk and each column of H is that of one
    unit of a hedge. A hedge whose risk the earlier ones reproduce to within 3% gets no amount, and
    a finding names it.

    Parameters
    ----------
    bonds, curves
        The holdings and the history of the market, each as a DataFrame, a file's path or rows of
        cells. A `Portfolio` may stand for both.
    hedges
        The instruments to hedge with, as a table like `bonds`, or a Series for one of them. Their
        faces may be of any size but zero.
    target
        The risk to remove: "variance" for the P&L of the scenarios, less its mean, or "key-rates"
        for the DV01 at each tenor.
    confidence
        The confidence level of the VaR, as 0.99 or 99.
    method
        "historical" or "filtered".
    horizon
        The holding period, in rows of `curves`.
    settings, **keywords
        A `Settings`, any of its fields, such as window=500, or any option of the readers, such as
        units="percent".

    Returns
    -------
    Hedge
    """
    level = checks.confidence_level("confidence", confidence)
    target = choose("target", target, TARGETS)
    book, reading = open_first_book(bonds, curves, settings, keywords)
    table = data.read_bonds(as_rows(hedges), argument="hedges", keep_bad_rows=True, **reading)
    HEDGES.check("hedges", len(table.ids))
    hedge_book = open_beside(book, table, "hedges")
    rows, by_hedge = hedge_book.by_position
    ids, faces = tuple(hedge_book.ids[row] for row in rows), hedge_book.holdings.bonds.face[rows]
    if not faces.all():
        raise InputError(
            "The hedge {id} has a face of zero. Give it any other, such as 100.",
            id=quote(ids[int(np.abs(faces).argmin())]),
        )
    joint = joint_scenarios(book, hedge_book, "hedges", level, method, horizon)
    limits.GROUP_SCENARIOS.check("hedges", len(ids) * len(joint.moves))
    gains = -book.valuation.losses(joint.moves)
    offsets = hedge_book.valuation.pnl(joint.other_moves, by_hedge)
    if target == "variance":
        risk, effects = gains - gains.mean(), offsets - offsets.mean(axis=0)
    else:
        risk, effects = _key_rates(book, hedge_book)
    used, findings = _distinct(effects, ids)
    multiples, sizes = np.zeros(faces.size), np.linalg.norm(effects[:, used], axis=0)
    multiples[used] = np.linalg.lstsq(effects[:, used] / sizes, -risk, rcond=None)[0] / sizes
    left = np.abs(risk + effects @ multiples).sum() / (np.abs(risk).sum() or 1)
    if target == "key-rates" and left > _NOTICED:
        text = Message(
            "These hedges leave {share:.0%} of the key-rate risk. To remove it all, give one for "
            "each tenor at which the book has risk.",
            share=float(left),
        )
        findings.append(Finding("hedges_incomplete", "warning", text, "hedges"))
    before, after = joint.var(gains), joint.var(gains + offsets @ multiples)
    return Hedge(ids, faces * multiples + 0.0, before, after, (*findings, *joint.findings))


def _key_rates(book: Portfolio, hedge_book: Portfolio) -> tuple[Floats, Floats]:
    """Returns the book's derivative by each rate, and each hedge's in a column of its own."""
    rates = [f for f in dict.fromkeys([*book.factors, *hedge_book.factors]) if f.kind == RATE]
    of_book = dict(zip(book.factors, book.valuation.delta.tolist(), strict=True))
    units, (_, by_hedge) = np.eye(len(hedge_book.factors)), hedge_book.by_position
    deltas = (by_hedge.totals(hedge_book.valuation.expansion(unit)) for unit in units)
    of_hedges = dict(zip(hedge_book.factors, deltas, strict=True))
    effects = [of_hedges.get(rate, np.zeros(by_hedge.size)) for rate in rates]
    return np.array([of_book.get(rate, 0.0) for rate in rates]), np.array(effects)


def _distinct(effects: Floats, ids: tuple[str, ...]) -> tuple[list[int], list[Finding]]:
    """Returns the hedges that earlier ones cannot stand in for, and a finding for each other."""
    used: list[int] = []
    findings, sizes = [], np.linalg.norm(effects, axis=0)
    # The factor R keeps the columns' lengths and angles, in no more rows than there are hedges.
    units = np.asarray(np.linalg.qr(effects / np.where(sizes > 0, sizes, 1), mode="r"))
    for hedge, name in enumerate(ids):
        mix = np.linalg.lstsq(units[:, used], units[:, hedge], rcond=None)[0]
        if np.linalg.norm(units[:, hedge] - units[:, used] @ mix) > _DISTINCT:
            used.append(hedge)
            continue
        text = Message("{id} has no risk to offset the book's, and gets no amount.", id=quote(name))
        if sizes[hedge]:
            alike = [ids[used[k]] for k in np.argsort(-np.abs(mix)) if abs(mix[k]) > _DISTINCT]
            text = Message(
                "{id} cannot be told apart from {others}, and gets no amount. To use it instead, "
                "list it first.",
                id=quote(name),
                others=some_of(alike),
            )
        findings.append(Finding("hedge_redundant", "warning", text, name))
    return used, findings
