"""The setting `models`: which model each component follows, as in "MH 1: ma2 garch, MH 2: ar1".

An entry is for one component of one issuer ("MH 1:"), for one issuer ("MH:"), for one component of
every issuer ("1:"), or, with no colon, for all. The most specific entry applies.
"""

import re
from collections.abc import Sequence
from typing import TypeAlias

from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose, fold, quote
from xlrates.timeseries.likelihood import Form
from xlrates.timeseries.selection import HIGHEST_LAG, forms_of

# An issuer's position and a component's number, each None for all. No forms leaves it to AIC.
Choices: TypeAlias = dict[tuple[int | None, int | None], tuple[Form, ...]]

_TARGET = re.compile(r"(?:(.*?)\s+)??(?:(?:pc|cp)?\s*(\d{1,4}))?")
_LAG = re.compile(r"(ar|ma)(\d\d?)")
_WORDS = {"garch", "t", "normal", "mean"}


def read_choices(text: str, issuers: Sequence[str]) -> Choices:
    choices: Choices = {}
    for entry in filter(str.strip, re.split("[,|]", text)):
        target, _, terms = entry.rpartition(":")
        if (key := _target(target.strip(), issuers)) in choices:
            raise InputError(
                "The option `models` has a second entry for the same components: {entry}. Keep "
                "one, and separate its terms by spaces.",
                entry=quote(entry.strip()),
            )
        choices[key] = _forms(fold(terms).split(), entry.strip())
    return choices


def choice_for(choices: Choices, issuer: int, number: int, first: int) -> tuple[Form, ...] | None:
    """The forms to try for a component: none for a choice by AIC, and None for normal noise.

    The `first` components are always modelled, and an entry that names no component is for them.
    """
    keys: list[tuple[int | None, int | None]] = [(issuer, number), (None, number)]
    keys += [(issuer, None), (None, None)] if number <= first else []
    return next((choices[key] for key in keys if key in choices), () if number <= first else None)


def describe(form: Form) -> str:
    """The model in the words of an entry, such as "ma2 garch t"."""
    lags = [name for name in form.names[1:-4] if name not in form.skipped]
    words = ["mean" if form.constant else "", *lags, "garch" if form.garch else ""]
    return " ".join([*filter(None, words), "t" if form.student else "normal"])


def _target(text: str, issuers: Sequence[str]) -> tuple[int | None, int | None]:
    parts = None if fold(text) in map(fold, issuers) else _TARGET.fullmatch(fold(text))
    name, number = (parts[1], int(parts[2])) if parts and parts[2] else (text, None)
    if not name:
        return None, number
    if not any(issuers):
        raise InputError(
            "The option `models` names {name}, but the table `curves` has no issuers. Start each "
            "entry with a component's number, such as 1: ma2.",
            name=quote(name),
        )
    return issuers.index(choose(Message("An issuer in the option `models`"), name, issuers)), number


def _forms(words: list[str], entry: str) -> tuple[Form, ...]:
    if words == ["auto"]:
        return ()
    lags = [(lag[1], int(lag[2])) for word in words if (lag := _LAG.fullmatch(word))]
    others = {word for word in words if not _LAG.fullmatch(word)}
    is_known = others <= _WORDS and all(1 <= lag <= HIGHEST_LAG for _, lag in lags)
    if not words or not is_known or {"t", "normal"} <= others:
        raise InputError(
            "The option `models` has the entry {entry}. After the colon write auto, or any of: "
            "lags such as ar1 or ma4 (up to {highest}), garch, mean, and t or normal.",
            entry=quote(entry),
            highest=HIGHEST_LAG,
        )
    ar, ma = ([lag for part, lag in lags if part == wanted] for wanted in ("ar", "ma"))
    law = "normal" if "normal" in others else "t"
    return forms_of([ar], [ma], "garch" in others, law, "mean" in others)
