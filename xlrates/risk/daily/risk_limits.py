"""A table of limits, and how much of each is used."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xlrates import checks
from xlrates.arrays import Floats
from xlrates.data.cells.addressed_sheet import words_of
from xlrates.data.files.sources import Source
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose, fold, quote
from xlrates.risk.daily.input_tables import Row, keyed_rows, listed

OK, NEAR, BREACH = "ok", "near", "breach"
NEAR_FROM = 0.9
_COLUMNS = {"limit": ("limite",), "measure": ("medida",), "unit": ("unidad",)}
_IS_SHARE = {"amount": False, "share": True, "monto": False, "proporcion": True}


class LimitUse(NamedTuple):
    """One limit on one measure of one group."""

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
    limits: Source, headers: Sequence[str], groups: Sequence[str], measures: Mapping[str, Floats]
) -> list[LimitUse]:
    """Reads the limits, and sets each beside its group's figure among the `measures`.

    `headers` are those by which the book was grouped, which may head the groups' names here too.
    """
    if isinstance(limits, Mapping) and "limit" not in limits:
        limits = [["group", "limit"], *limits.items()]
    elif hasattr(limits, "iloc") and limits.ndim == 1:
        limits = limits.to_frame(limits.name or "limit")
    spellings = {"group": ("grupo", *map(words_of, headers)), **_COLUMNS}
    counts, positions = Counter(map(_key, groups)), {_key(g): n for n, g in enumerate(groups)}
    uses: dict[tuple[str, str], LimitUse] = {}
    for row in keyed_rows(limits, "limits", spellings, ("group", "limit"), ("measure", "limit")):
        position = positions[_group_key(row, groups, counts)]
        group, measure = groups[position], "var"
        if row.has("measure"):
            written = words_of(row.text("measure")).replace(" ", "_")
            measure = choose(row.place("measure"), written, measures)
        if (group, measure) in uses:
            raise InputError(
                "The table `limits` has two limits on the `{measure}` of {group}. Keep one.",
                measure=measure,
                group=quote(group),
            )
        size = float(checks.positive(row.place("limit"), row.number("limit")))
        share = size if _is_share(row, size) else None
        limit = size * abs(float(measures["value"][position])) if share else size
        if not limit:
            raise InputError(
                "{argument} is a share of value, but {group} is worth nothing. Give an amount.",
                argument=row.place("limit"),
                group=quote(group),
            )
        amount = float(measures[measure][position])
        amount = amount if measure in ("var", "es", "contribution") else abs(amount)
        uses[group, measure] = LimitUse(group, measure, amount, limit, share)
    return list(uses.values())


def _is_share(row: Row, size: float) -> bool:
    if row.has("unit"):
        return _IS_SHARE[choose(row.place("unit"), row.text("unit"), _IS_SHARE)]
    return size < 1 or "%" in str(row.cell("limit"))


def _key(name: str) -> str:
    return "".join(fold(name).split())


def _group_key(row: Row, groups: Sequence[str], counts: Counter[str]) -> str:
    """The key of the one group that the row names. `counts` has how many groups share each key."""
    name = row.text("group")
    if counts[_key(name)] > 1:
        raise InputError(
            "{argument} is {value}, which names more than one row of the result. Rename that group "
            "in the table `bonds`.",
            argument=row.place("group"),
            value=quote(name),
        )
    if not counts[_key(name)]:
        raise InputError(
            "{argument} is {value}, but the book has no such group. Use one of: {groups}.",
            argument=row.place("group"),
            value=quote(name),
            groups=listed(groups),
        )
    return _key(name)
