"""The amounts of some hedges that leave a book the least risk."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrates import checks, limits
from xlrates.arrays import Floats
from xlrates.errors import InputError
from xlrates.findings import Finding, some_of
from xlrates.market.factors import RATE
from xlrates.messages import Message
from xlrates.names import choose, quote
from xlrates.portfolio.portfolio import Portfolio, portfolio_of
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.risk.daily.second_book import beside, joint_scenarios

TARGETS = ("variance", "key-rates")
HEDGES = limits.Limit(500, Message("hedges"))
# The share of a hedge's risk, as a standard deviation, that the earlier hedges must leave for it
# to count as another. With less, fitting it would take opposite amounts thirty times too large.
_DISTINCT = 0.03
_NOTICED = 0.01


@dataclass(frozen=True, eq=False)
class Hedge:
    ids: tuple[str, ...]
    faces: Floats  # in each hedge's own currency. Negative sells, or pays a swap's fixed rate
    var_before: float
    var_after: float
    findings: tuple[Finding, ...]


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
) -> Hedge:
    """By least squares, on the scenarios' P&L or on the key-rate DV01s.

    `hedges` is a table like `bonds`, whose faces do not matter. A hedge that the earlier ones can
    stand in for gets no amount, and a finding names it.
    """
    level, target = (
        checks.confidence_level("confidence", confidence),
        choose("target", target, TARGETS),
    )
    book = portfolio_of(bonds, curves, settings)
    tools = beside(book, hedges, "hedges")
    first, each = tools.by_position
    HEDGES.check("hedges", each.size)
    ids, faces = tuple(tools.ids[at] for at in first.tolist()), tools.holdings.bonds.face[first]
    if not faces.all():
        raise InputError(
            "The hedge {id} has a face of zero. Give it any other, such as 100.",
            id=quote(ids[int(np.abs(faces).argmin())]),
        )
    joint = joint_scenarios(book, tools, "hedges", level, method, horizon)
    gains, offsets = (
        -book.valuation.losses(joint.moves[0]),
        tools.valuation.pnl(joint.moves[1], each),
    )
    if target == "variance":
        risk, effects = gains - gains.mean(), offsets - offsets.mean(axis=0)
    else:
        risk, effects = _key_rates(book, tools)
    kept, findings = _distinct(effects, ids)
    multiples, sizes = np.zeros(faces.size), np.linalg.norm(effects[:, kept], axis=0)
    if kept:
        multiples[kept] = np.linalg.lstsq(effects[:, kept] / sizes, -risk, rcond=None)[0] / sizes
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


def _key_rates(book: Portfolio, tools: Portfolio) -> tuple[Floats, Floats]:
    """The derivatives by every rate of either: the book's, and each hedge's in a column."""
    rates = [f for f in dict.fromkeys([*book.factors, *tools.factors]) if f.kind == RATE]
    own = dict(zip(book.factors, book.valuation.delta.tolist(), strict=True))
    units, (_, each) = np.eye(len(tools.factors)), tools.by_position
    deltas = (each.totals(tools.valuation.expansion(unit)) for unit in units)
    theirs, none = dict(zip(tools.factors, deltas, strict=True)), np.zeros(each.size)
    return np.array([own.get(f, 0.0) for f in rates]), np.array(
        [theirs.get(f, none) for f in rates]
    )


def _distinct(effects: Floats, ids: tuple[str, ...]) -> tuple[list[int], list[Finding]]:
    """The hedges that the earlier ones cannot stand in for, and a finding for each of the rest."""
    kept: list[int] = []
    findings, sizes = [], np.linalg.norm(effects, axis=0)
    units = effects / np.where(sizes > 0, sizes, 1)
    for at, name in enumerate(ids):
        mix = np.linalg.lstsq(units[:, kept], units[:, at], rcond=None)[0] if kept else np.zeros(0)
        if np.linalg.norm(units[:, at] - units[:, kept] @ mix) > _DISTINCT:
            kept.append(at)
            continue
        text = Message("{id} has no risk to offset the book's, and gets no amount.", id=quote(name))
        if sizes[at]:
            alike = [ids[kept[k]] for k in np.argsort(-np.abs(mix)) if abs(mix[k]) > _DISTINCT]
            text = Message(
                "{id} cannot be told apart from {others}, and gets no amount. To use it instead, "
                "list it first.",
                id=quote(name),
                others=some_of(alike),
            )
        findings.append(Finding("hedge_redundant", "warning", text, name))
    return kept, findings
