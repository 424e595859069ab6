"""The settings that say what a table of curves holds, and which of it moves."""

import datetime as dt
import re
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, ClassVar

import numpy as np

from xlrates.curves.models import INTERPOLATIONS
from xlrates.errors import InputError
from xlrates.market.curve_names import parse_currency
from xlrates.market.factors import RISK_TYPES
from xlrates.messages import Message
from xlrates.names import choose, fold, quote

MARKET_CHOICES = {
    "rates": ("yield", "zero", "par", "simple", "auto"),
    "spread_moves": ("absolute", "relative"),
    "interpolation": INTERPOLATIONS,
}
_OTHER_NAMES = {
    "rate": "rates", "tasas": "rates", "spreads": "spread", "sobretasas": "spread",
    "sobretasa": "spread", "currency": "fx", "divisas": "fx",
}  # fmt: skip
# By a field's annotation: the types that it takes, and how a refusal describes them.
_KINDS: dict[Any, tuple[Any, Message]] = {
    bool: (int | np.bool_, Message("True or False")),
    # This refuses lists and arrays. `to_day` judges the rest, such as a pandas Period.
    dt.date | np.datetime64 | str | None: (Hashable, Message("one date")),
    str | None: (str, Message("text")),
    **dict.fromkeys((float, float | None), (Real, Message("one number"))),
}


class _Unstated(str):
    """A default. It equals its text, and its type shows that the user did not choose it."""


# Yields, unless the book holds what one yield cannot price. "auto" asks for the same.
DEFAULT_RATES = _Unstated("yield")


@dataclass(frozen=True, kw_only=True)
class MarketSettings:
    """`xlrates.risk.Settings` inherits these fields, and explains them."""

    _choices: ClassVar[Mapping[str, Collection[str]]] = MARKET_CHOICES

    date: dt.date | np.datetime64 | str | None = None
    rates: str = DEFAULT_RATES
    interpolation: str | None = None
    curve_currency: str | None = None
    curve_market: str | None = None
    base_currency: str | None = None
    factors: str | None = None
    spread_moves: str = "absolute"

    def __post_init__(self) -> None:
        is_unstated = isinstance(self.rates, _Unstated)
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if value is None and field.default is None:
                continue
            if name in self._choices:
                object.__setattr__(self, name, choose(name, value, self._choices[name]))
            elif field.type in _KINDS and not isinstance(value, _KINDS[field.type][0]):
                raise InputError(
                    "{argument} is {value}, but must be {requirement}.",
                    argument=name,
                    value=quote(value),
                    requirement=_KINDS[field.type][1],
                )
        if is_unstated or self.rates == "auto":
            object.__setattr__(self, "rates", DEFAULT_RATES)
        if self.base_currency is not None:
            code = parse_currency("base_currency", self.base_currency)
            object.__setattr__(self, "base_currency", code)
        if not self.risk_types:
            raise InputError("The option `factors` is empty. Use any of: rates, spread, fx.")
        if self.interpolation and self.rates == "yield" and not self.chooses_rates:
            raise InputError(
                "The option `interpolation` is for zero rates, and rates=yield uses none. Remove "
                "one of the two options."
            )

    @property
    def chooses_rates(self) -> bool:
        """Whether the holdings decide between pricing at yields and on bootstrapped curves."""
        return isinstance(self.rates, _Unstated)

    @property
    def risk_types(self) -> tuple[str, ...]:
        """The kinds of risk that the scenarios move: any of "rates", "spread" and "fx"."""
        if self.factors is None:
            return tuple(RISK_TYPES.values())
        words = re.findall(r"[^\s,|+]+", fold(self.factors))
        argument = Message("A word in the option `factors`")
        return tuple(choose(argument, _OTHER_NAMES.get(w, w), RISK_TYPES.values()) for w in words)
