"""Python's side of the add-in for Mac and the web: a request in, a reply out, both as JSON."""

import json
import sys
from collections.abc import Collection
from typing import Any

from xlrates_udfs.hosts import dispatch
from xlrates_udfs.registry import FUNCTIONS

CHECK_EXAMPLE = "check example"


class _NotDownloaded(BaseException):
    """No Exception, so that nothing takes it for a failure or for an optional import."""


class Engine:
    """Interrupts a call that imports a package of `awaited`, which the browser must fetch."""

    def __init__(self, awaited: Collection[str]) -> None:
        self._awaited = set(awaited)
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, *_: Any) -> None:
        if name in self._awaited:
            raise _NotDownloaded(name)

    def arrived(self, module: str) -> None:
        self._awaited.discard(module)

    def answer(self, request: str) -> str:
        """A list of rows, or `{"needs": module}` to be asked again once it has arrived."""
        # JavaScript writes 5.0 as 5.
        name, arguments, language, date_system = json.loads(request, parse_int=float)
        try:
            if name == CHECK_EXAMPLE:
                result = _checked(arguments[0], language)
            else:
                result = dispatch.call(name, arguments, language, int(date_system))
        except _NotDownloaded as missing:
            return json.dumps({"needs": missing.args[0]})
        return json.dumps(result if isinstance(result, list) else [[result]], separators=(",", ":"))


def _checked(name: str, language: str) -> list[list[Any]]:
    """Whether a function's example gives its independent value, and what it gave."""
    example = FUNCTIONS[name].example
    result = dispatch.call(name, example.cells(), language, 1900)
    value = result[example.at[0]][example.at[1]] if isinstance(result, list) else result
    return [[example.agrees(result), value, example.expected]]
