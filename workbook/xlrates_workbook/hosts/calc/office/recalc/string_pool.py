"""Making the text in our results compare as other text does.

Calc compares texts by their place in the document's pool, and leaves those of an add-in's array
out of it. So "kappa" in a block equals no other "kappa", and VLOOKUP misses it. Joining a text to
"" puts it in the pool.
"""

from __future__ import annotations

from xlrates_workbook.formulas.syntax import Node, parse, rewrite

from .. import settings
from ..sheets import formulas


def with_text_pooled(text: str, *, is_array: bool) -> str:
    """The formula's result, and each side of its comparisons."""

    def pooled(node: Node, written: str) -> str:
        if not any(map(_may_give_text, node.walk())):
            return written
        # In an array, IF would calculate its branch again for each cell.
        if is_array:
            return f'IFS(ISTEXT({written});({written})&"";1;{written})'
        return f'IF(ISTEXT({written});({written})&"";{written})'

    tree = parse(text)
    compared = [n for n in tree.walk() if n.kind == "operator" and n.text in ("=", "<>")]
    places = {(side.start, side.end) for node in compared for side in node.children}

    def change(node: Node, written: str) -> str:
        return pooled(node, written) if (node.start, node.end) in places else written

    return pooled(tree, rewrite(text, change) if places else text)


def _may_give_text(node: Node) -> bool:
    return bool(settings.FUNCTIONS.get(formulas.function_of(node) or "", {}).get("gives_text"))
