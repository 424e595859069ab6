"""Editing XML as text. A parser would rename or drop the namespaces that Excel insists on."""

import re
from html import unescape

_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")


def element(names: str) -> re.Pattern[str]:
    """Matches an element that never holds another of its name, as `tag`, `attributes`, `body`."""
    return re.compile(
        rf"""<(?P<tag>(?:\w+:)?(?:{names}))(?=[\s/>])
             (?P<attributes>(?:[^>"'/]++|"[^"]*+"|'[^']*+')*+)
             (?:/>|>(?P<body>.*?)</(?P=tag)\s*>)""",
        re.DOTALL | re.VERBOSE,
    )


def attributes_of(match: re.Match[str]) -> dict[str, str]:
    pairs = _ATTRIBUTE.findall(match["attributes"])
    return {name: unescape(double or single) for name, double, single in pairs}
