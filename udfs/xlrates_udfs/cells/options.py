"""The `options` argument: text such as "window=500; seed=7", or a two-column range."""

import datetime as dt
import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from xlrates import checks
from xlrates.data.cells import one_cell
from xlrates.data.cells.one_cell import Cell
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose, fold, quote
from xlrates_udfs.cells.arguments import read_date, read_number
from xlrates_udfs.cells.grid import Cells

T = TypeVar("T")
_SWITCHES = {
    **dict.fromkeys(("true", "yes", "on", "1", "verdadero", "si"), True),
    **dict.fromkeys(("false", "no", "off", "0", "falso"), False),
}


@dataclass(frozen=True)
class Option(Generic[T]):
    """One key. Its help says what happens without it."""

    key: str
    help: str
    read: Callable[[str, Cell], T]
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Options:
    given: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, option: Option[T]) -> T | None:
        return self.given.get(option.key)

    def get(self, option: Option[T], default: T) -> T:
        return self.given.get(option.key, default)

    def keywords(self, *options: Option[Any]) -> dict[str, Any]:
        """Those of `options` that were given, so that the library's own defaults apply."""
        return {o.key: self.given[o.key] for o in options if o.key in self.given}


NO_OPTIONS = Options()


def number_option(key: str, help: str) -> Option[float]:
    return Option(key, help, read_number)


def integer_option(key: str, help: str, minimum: int = 0) -> Option[int]:
    return Option(key, help, lambda name, c: checks.whole(name, read_number(name, c), minimum))


def choice_option(key: str, help: str, choices: Sequence[str]) -> Option[str]:
    def read(name: str, cell: Cell) -> str:
        return choose(name, one_cell.to_text(name, cell), choices)

    return Option(key, help, read, tuple(choices))


def switch_option(key: str, help: str) -> Option[bool]:
    def read(name: str, cell: Cell) -> bool:
        text = fold(one_cell.to_text(name, cell))
        return _SWITCHES[text if text in _SWITCHES else choose(name, text, ("true", "false"))]

    return Option(key, help, read, ("true", "false"))


def text_option(key: str, help: str) -> Option[str]:
    return Option(key, help, one_cell.to_text)


def date_option(key: str, help: str) -> Option[dt.date]:
    return Option(key, help, read_date)


def read_options(cells: Cells, known: Sequence[Option[Any]]) -> Options:
    by_key = {option.key: option for option in known}
    given: dict[str, Any] = {}
    for text, cell in _pairs(cells, by_key):
        if "headers" in by_key and _names_a_column(text, cell, by_key):
            text, cell = "headers", f"{text}:{cell}"
        key = choose(Message("A key in `options`"), text, by_key)
        if one_cell.is_blank(cell):
            continue
        value = by_key[key].read(Message("The option `{key}`", key=key), cell)
        if key == "headers" and key in given:
            value = f"{given.pop(key)}, {value}"
        if key in given and repr(given[key]) != repr(value):
            raise InputError("The option `{key}` is given twice. Keep one.", key=key)
        given[key] = value
    return Options(given)


def _names_a_column(text: str, cell: Cell, keys: Container[str]) -> bool:
    """Whether the pair is one of the bonds' headers and our name for that column."""
    from xlrates.data.tables.holdings.header import is_mapping

    return isinstance(cell, str) and is_mapping(fold(text), cell, fold(text) in keys)


def _pairs(cells: Cells, keys: Container[str]) -> Iterator[tuple[str, Cell]]:
    for row in cells.rows:
        first = row[0]
        if len(row) == 2 and isinstance(first, str) and "=" not in first:
            yield one_cell.to_text(cells.argument, first), row[1]
            continue
        for cell in row:
            for part in filter(str.strip, one_cell.to_text(cells.argument, cell).split(";")):
                key, equals, value = part.partition("=")
                # A name may hold an equals sign. A second setting has a key before its own.
                before_signs = re.findall(r"(\w+)\s*=", fold(value))
                if not equals or any(word in keys for word in before_signs):
                    raise InputError(
                        '`options` holds {value}. Write "key=value; key=value", or select two '
                        "columns: keys and values.",
                        value=quote(part.strip()),
                    )
                yield key, value.strip()
