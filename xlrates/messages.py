"""Text for users: English in the code, other languages in `locale/<language>/`.

Those files mirror the source: the texts of `risk/daily/` are in `risk/daily.toml`.
"""

import re
from collections.abc import Sequence
from functools import cache, reduce
from pathlib import Path
from typing import Any, Self

LANGUAGES = ("en", "es")

_locale_folders = [Path(__file__).parent / "locale"]
# The arguments that are tables in every function that has them.
_TABLES = (
    "benchmark", "bonds", "bonds_after", "bonds_before", "curves", "first", "fourth", "hedges",
    "history", "index_history", "limits", "macro", "quantities", "quotes", "second", "third",
)  # fmt: skip


class Message(str):
    """An English sentence that keeps its template, so that it can be translated later.

    The template is a literal with `str.format` fields: users' text goes in `values` only. The
    field `{argument}` marks an argument's name, so that it is not read as a word of the sentence.
    """

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> Self:
        message = super().__new__(cls, _filled(template, values, "en"))
        message.template = template
        message.values = values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), self.values


def joined(texts: Sequence[str]) -> str:
    """One text that can still be translated."""
    return reduce(lambda a, b: Message("{one} {other}", one=a, other=b), texts or [""])


def translate(text: str, language: str) -> str:
    """A message in `language`. Any other text, such as a bond's id, stays as it is."""
    if not isinstance(text, Message) or language == "en":
        return str(text)
    values = {
        name: translate(value, language) if isinstance(value, Message) else value
        for name, value in text.values.items()
    }
    return _filled(catalog(language).get(text.template, text.template), values, language)


def _filled(template: str, values: dict[str, Any], language: str) -> str:
    name = values.get("argument")
    if type(name) is str and re.fullmatch(r"[a-z][a-z0-9_]*", name):
        named = f"`{name}`"
        if name in _TABLES:
            named = translate(Message("the table `{name}`", name=name), language)
        template = re.sub(r"(^|\. )\{argument\}", r"\1{Argument}", template)
        values = values | {"argument": named, "Argument": named[0].upper() + named[1:]}
    return template.format(**values)


def translate_label(label: str, language: str) -> str:
    """A fixed text of ours, such as a function's help, in `language`."""
    return label if language == "en" else catalog(language).get(label, label)


def add_locale_folder(folder: Path) -> None:
    """Lets a package above this one keep its translations beside its own code."""
    if folder not in _locale_folders:
        _locale_folders.append(folder)
        catalog.cache_clear()


@cache
def catalog(language: str) -> dict[str, str]:
    import tomllib

    entries: dict[str, str] = {}
    for folder in _locale_folders:
        for path in sorted((folder / language).rglob("*.toml")):
            entries |= tomllib.loads(path.read_text(encoding="utf-8"))
    return entries
