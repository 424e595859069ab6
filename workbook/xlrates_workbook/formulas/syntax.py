"""Formulas as trees, in Excel's syntax or in LibreOffice's: `SUM($Data.A1:B2;{1;2|3;4})`."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

_PIECE = r"""(?:'(?:[^']|'')*'|\[(?:[^\[\]]|\[[^\]]*\])*\]|[\w$.\#\\])"""
_WORD = rf"{_PIECE}+(?!{_PIECE})"
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<text>"(?:[^"]|"")*")
      | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![\w:.]))
      | (?P<error>\#(?:N/A|[A-Z/0]+[!?]))
      | (?P<call>{_WORD})\s*\(
      | (?P<reference>{_WORD}(?::{_WORD}(?!\())*)
      | (?P<symbol><=|>=|<>|\S)
    )""",
    re.VERBOSE,
)
_LOOSEST_FIRST = ("= <> < > <= >=", "&", "+ -", "* /", "^", "%", "~ !", ":")
_STRENGTH = {s: n for n, level in enumerate(_LOOSEST_FIRST) for s in level.split()}
# The marks between arguments, and between the rows of an array.
EXCEL, LIBREOFFICE = ",;", ";|"


class Node(NamedTuple):
    # text, number, error, reference (or name), call, operator, brackets, array, row or skipped
    kind: str
    text: str
    start: int
    end: int
    children: tuple[Node, ...] = ()

    @property
    def constant(self) -> float | str | None:
        """A number, a text, an error's name, or None for a skipped argument."""
        if self.kind == "text":
            return self.text[1:-1].replace('""', '"')
        return float(self.text) if self.kind == "number" else self.text or None

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += node.children


@functools.lru_cache(maxsize=50_000)
def parse(formula: str, marks: str = LIBREOFFICE) -> Node:
    """The tree of a formula without its "=". One that cannot be read is a single error."""
    try:
        return _Parser(formula, marks).whole()
    except (SyntaxError, RecursionError):
        return Node("error", "#NAME?", 0, len(formula))


def rewrite(formula: str, change: Callable[[Node, str], str]) -> str:
    """Passes each node and its text through `change`, innermost first."""

    def visit(node: Node) -> str:
        parts, position = [], node.start
        for child in node.children:
            parts += [formula[position : child.start], visit(child)]
            position = child.end
        return change(node, "".join(parts) + formula[position : node.end])

    return visit(parse(formula))


def unbracketed(node: Node) -> Node:
    while node.kind == "brackets":
        node = node.children[0]
    return node


class _Parser:
    def __init__(self, formula: str, marks: str) -> None:
        self._next_item, self._next_row = marks[0], marks[1]
        matches = [(str(match.lastgroup), match) for match in _TOKEN.finditer(formula)]
        self._tokens = [Node(kind, m[kind], m.start(kind), m.end()) for kind, m in matches]
        self._tokens.append(Node("end", "", len(formula), len(formula)))
        self._tokens.reverse()

    def whole(self) -> Node:
        tree = self._expression()
        self._take("")
        return tree

    def _take(self, symbol: str) -> Node:
        if self._tokens[-1].text != symbol:
            raise SyntaxError
        return self._tokens.pop()

    def _expression(self, weakest: int = 0) -> Node:
        left = self._operand()
        while (strength := _STRENGTH.get(self._tokens[-1].text, -1)) >= weakest:
            symbol = self._tokens.pop()
            if symbol.text == "%":
                left = Node("operator", "%", left.start, symbol.end, (left,))
            else:
                right = self._expression(strength + 1)
                left = Node("operator", symbol.text, left.start, right.end, (left, right))
        return left

    def _operand(self) -> Node:
        token = self._tokens.pop()
        if token.kind == "call":
            arguments = () if self._tokens[-1].text == ")" else self._list()
            return token._replace(children=arguments, end=self._take(")").end)
        if token.text in ("-", "+"):
            operand = self._expression(_STRENGTH["%"])
            return Node("operator", token.text, token.start, operand.end, (operand,))
        if token.text == "(":
            inner = self._expression()
            return Node("brackets", "", token.start, self._take(")").end, (inner,))
        if token.text == "{":
            rows = [self._row()]
            while self._tokens[-1].text == self._next_row:
                self._tokens.pop()
                rows.append(self._row())
            return Node("array", "", token.start, self._take("}").end, tuple(rows))
        if token.kind in ("symbol", "end"):
            raise SyntaxError
        return token

    def _row(self) -> Node:
        cells = self._list()
        return Node("row", "", cells[0].start, cells[-1].end, cells)

    def _list(self) -> tuple[Node, ...]:
        items = []
        while True:
            following = self._tokens[-1]
            skipped = Node("skipped", "", following.start, following.start)
            ends = (self._next_item, self._next_row, ")", "}")
            items.append(skipped if following.text in ends else self._expression())
            if self._tokens[-1].text != self._next_item:
                return tuple(items)
            self._tokens.pop()
