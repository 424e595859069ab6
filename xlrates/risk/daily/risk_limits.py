"""A table of limits, and how much of each is used."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xlrates import checks
from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.files.sources import Source
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose, fold, quote
from xlrates.risk.daily.input_tables import Row, keyed_rows

OK, NEAR, BREACH = "ok", "near", "breach"
NEAR_FROM = 0.9
_COLUMNS = {
    "group": ("grupo",),
    "limit": ("limite",),
    "measure": ("medida",),
    "unit": ("unidad",),
}
_IS_SHARE = {"amount": False, "share": True, "monto": False, "proporcion": True}
_MOST_LISTED = 12


class LimitUse(NamedTuple):
    group: str
    measure: str
    amount: float  # of the measure. A short position's DV01 and value count by their size
    limit: float  # in currency
    share: float | None  # of the value, where the limit was given so

    @property
    def use(self) -> float:
        return self.amount / self.limit

    @property
    def status(self) -> str:
        return BREACH if self.use > 1 else NEAR if self.use >= NEAR_FROM else OK

    @property
    def sentence(self) -> Message:
        return Message(
            "{group}: {measure} is {amount:,.2f}, which is {use:.1%} of its limit of {limit:,.2f}.",
            use=self.use,
            **self._asdict(),
        )


def limit_uses(
    limits: Source,
    groups: Sequence[str],
    figures: Mapping[str, Sequence[float]],
    values: Sequence[float],
) -> list[LimitUse]:
    """`figures` has each measure of each group. A share is one of the group's `values`."""
    found: dict[tuple[int, str], LimitUse] = {}
    for row in keyed_rows(limits, "limits", _COLUMNS, ("group", "limit")):
        at, measure = _place_of(row, groups), "var"
        if row.has("measure"):
            written = words_of(row.text("measure")).replace(" ", "_")
            measure = choose(row.place("measure"), written, figures)
        if (at, measure) in found:
            raise InputError(
                "limits has two limits on the {measure} of {group}. Keep one.",
                measure=measure,
                group=quote(groups[at]),
            )
        size = float(checks.positive(row.place("limit"), row.number("limit")))
        share = size if _is_share(row, size) else None
        limit = size * abs(values[at]) if share else size
        if not limit:
            raise InputError(
                "{argument} is a share of value, but {group} is worth nothing. Give an amount.",
                argument=row.place("limit"),
                group=quote(groups[at]),
            )
        amount = figures[measure][at]
        amount = amount if measure in ("var", "es", "contribution") else abs(amount)
        found[at, measure] = LimitUse(groups[at], measure, amount, limit, share)
    return list(found.values())


def _is_share(row: Row, size: float) -> bool:
    if row.has("unit"):
        return _IS_SHARE[choose(row.place("unit"), row.text("unit"), _IS_SHARE)]
    return size < 1 or "%" in str(row.cell("limit"))


def _place_of(row: Row, groups: Sequence[str]) -> int:
    def key(name: str) -> str:
        return "".join(fold(name).split())

    name = row.text("group")
    places = [at for at, group in enumerate(groups) if key(group) == key(name)]
    if len(places) > 1:
        raise InputError(
            "{argument} is {value}, which names more than one row of the result. Rename that group "
            "in bonds.",
            argument=row.place("group"),
            value=quote(name),
        )
    if not places:
        shown = groups if len(groups) <= _MOST_LISTED else [*groups[:_MOST_LISTED], "..."]
        raise InputError(
            "{argument} is {value}, but the book has no such group. Use one of: {groups}.",
            argument=row.place("group"),
            value=quote(name),
            groups=", ".join(shown),
        )
    return places[0]
