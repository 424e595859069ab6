"""The workbook for Excel for Mac and the web: an .xlsx, whose buttons' work the pane does."""

from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.areas import Area
from xlrates_workbook.book.evaluation import Evaluation
from xlrates_workbook.book.writers.desktop import Writer
from xlrates_workbook.formulas.syntax import EXCEL, Node, parse, unbracketed
from xlrates_workbook.hosts.web import identity, xlsx

# Excel on the web passes a function 10,000 cells in all, and no function takes ten ranges.
_MOST_CELLS = 1_000
# The position from which a function's arguments may be its result.
_FIRST_CHOICE = {"IF": 1, "CHOOSE": 1, "IFERROR": 0}


def content(evaluation: Evaluation, added_by: str) -> bytes:
    return xlsx.bound(_ForWeb(evaluation).content(), added_by)


class _ForWeb(Writer):
    """Writes each call of ours so that Excel on the web will make it, whatever sheet it is on.

    A range that is or may become large is passed by name, as "table:NAME:"&COUNTA(NAME), and the
    add-in reads it. A function that would be volatile is called in its form that is not.
    """

    def add_macros(self) -> None:
        pass

    def formula_text(self, text: str, sheet: str) -> str:
        return self._rewritten(parse(text, EXCEL), text, sheet)

    def _rewritten(self, node: Node, text: str, sheet: str) -> str:
        is_ours = node.kind == "call" and node.text in FUNCTIONS
        change = self._passed if is_ours else self._rewritten
        parts = [change(child, text, sheet) for child in node.children]
        if is_ours and identity.reads_names(FUNCTIONS[node.text]):
            names = [parameter.defined_name or "" for parameter in FUNCTIONS[node.text].parameters]
            parts += [""] * (len(names) - len(parts))
            arguments = ", ".join(part or name for part, name in zip(parts, names, strict=True))
            return f"{identity.full_form(node.text)}({arguments})"
        return _with_children(node, text, parts)

    def _passed(self, node: Node, text: str, sheet: str) -> str:
        """An argument of one of our functions."""
        inner = unbracketed(node)
        if inner.kind == "call" and inner.text in _FIRST_CHOICE:
            first = _FIRST_CHOICE[inner.text]
            parts = [self._rewritten(child, text, sheet) for child in inner.children[:first]]
            parts += [self._passed(child, text, sheet) for child in inner.children[first:]]
            return _with_children(inner, text, parts)
        written = self._rewritten(inner, text, sheet)
        if isinstance(meaning := self.draft.names.get(written), str):
            return self._passed_name(written, meaning)
        area = self._largest_range(inner, text, sheet)
        if area is None or area.height * area.width <= _MOST_CELLS:
            return self._rewritten(node, text, sheet)
        if meaning is not None:
            return _table(written)
        is_fixed = inner.kind == "reference" or inner.text == "!"
        return _table(self._name_for(area if is_fixed else self._qualified(inner, text, sheet)))

    def _passed_name(self, name: str, meaning: str) -> str:
        """A name that stands for a formula. A data sheet's table is all that is in its room."""
        if f"data_{name}" in self.draft.names:
            passed = _table(f"data_{name}")
        else:
            passed = self._passed(parse(meaning, EXCEL), meaning, "")
        if passed == self.formula_text(meaning, ""):
            return name
        self.added_names[f"{name}_table"] = passed
        return f"{name}_table"

    def _largest_range(self, node: Node, text: str, sheet: str) -> Area | None:
        """The cells that a reference, or a part of one, can cover. None for anything else."""
        if node.kind == "operator" and node.text == "!":
            return self._largest_range(node.children[1], text, node.children[0].text.strip("'"))
        if node.kind == "operator" and node.text == ":":
            ends = [self._largest_range(_indexed(end), text, sheet) for end in node.children]
            return max(filter(None, ends), key=lambda end: end.height * end.width, default=None)
        if node.kind == "call" and node.text == "INDEX":
            whole = self._largest_range(node.children[0], text, sheet)
            row, column = [*(child.text for child in node.children[1:]), ""][:2]
            return whole and whole.sized(
                whole.height if row in ("0", "") else 1, whole.width if column in ("0", "") else 1
            )
        if node.kind != "reference" or node.text in ("TRUE", "FALSE"):
            return None
        meaning = self.draft.names.get(f"data_{node.text}") or self.draft.names.get(node.text)
        if not isinstance(meaning, str):
            return meaning or Area.parse(sheet, node.text)
        formula = unbracketed(parse(meaning, EXCEL))
        is_choice = formula.kind == "call" and formula.text in _FIRST_CHOICE
        choices = formula.children[_FIRST_CHOICE[formula.text] :] if is_choice else (formula,)
        ranges = filter(None, (self._largest_range(each, meaning, sheet) for each in choices))
        return max(ranges, key=lambda area: area.height * area.width, default=None)

    def _qualified(self, node: Node, text: str, sheet: str) -> str:
        """With the sheet in each address, as a defined name needs it."""
        if node.kind == "operator" and node.text == "!":
            return text[node.start : node.end]
        if node.kind == "reference" and node.text not in (*self.draft.names, "TRUE", "FALSE"):
            return str(Area.parse(sheet, node.text))
        return _with_children(node, text, [self._qualified(c, text, sheet) for c in node.children])

    def _name_for(self, meaning: Area | str) -> str:
        known = (name for name, defined in self.added_names.items() if defined == str(meaning))
        name = next(known, f"large_range_{len(self.added_names) + 1}")
        self.added_names[name] = str(meaning)
        return name


def _table(name: str) -> str:
    return f'"table:{name}:"&COUNTA({name})'


def _indexed(node: Node) -> Node:
    return node.children[0] if node.kind == "call" and node.text == "INDEX" else node


def _with_children(node: Node, text: str, children: list[str]) -> str:
    parts, position = [], node.start
    for child, written in zip(node.children, children, strict=True):
        parts += [text[position : child.start], written]
        position = child.end
    return "".join(parts) + text[position : node.end]
