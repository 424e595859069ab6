"""What the public functions share: settings as keywords, and `InputError` for a wrong argument."""

import dataclasses
import difflib
import functools
import inspect
import numbers
import types
import typing
from collections.abc import Callable, Collection, Mapping
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from xlrates.errors import InputError, XLRatesError
from xlrates.messages import Message

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")
_Settings = TypeVar("_Settings")


def entry_point(function: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """Where a call fails and an argument does not suit its annotation, the error names it.

    The kinds are looked at only after a failure. So a sound call costs nothing, whatever works is
    still taken, and a fault of ours on sound arguments is not hidden.
    """

    @functools.wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Returned:
        try:
            return function(*arguments, **keywords)
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            if not isinstance(error, XLRatesError):
                _refuse_wrong_kinds(function, arguments, keywords)
            raise

    return call


def with_keywords(settings: _Settings, keywords: Mapping[str, Any]) -> _Settings:
    """The dataclass `settings`, changed by the keywords that a caller gave beside it."""
    if not keywords:
        return settings
    refuse_unknown(keywords, [each.name for each in dataclasses.fields(settings)])  # type: ignore[arg-type]
    try:
        return dataclasses.replace(settings, **keywords)  # type: ignore[type-var]
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        if not isinstance(error, XLRatesError):
            _refuse_wrong_kinds(type(settings), (), keywords)
        raise


def refuse_unknown(keywords: Collection[str], known: Collection[str]) -> None:
    for name in keywords:
        if name not in known:
            raise UnknownKeywordError(
                Message(
                    "The keyword `{name}` is not known. Use one of: {known}.",
                    name=name,
                    known=", ".join(difflib.get_close_matches(name, known) or sorted(known)),
                )
            )


class UnknownKeywordError(InputError, TypeError):
    """It is a `TypeError` too, as Python's own error for such a call is."""


def _refuse_wrong_kinds(
    function: Callable[..., Any], arguments: tuple[Any, ...], keywords: Mapping[str, Any]
) -> None:
    signature = inspect.signature(function)
    if not any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values()):
        refuse_unknown(keywords, signature.parameters)
    for name, value in signature.bind_partial(*arguments, **keywords).arguments.items():
        parameter = signature.parameters[name]
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        if wanted := _lacking(_resolved(parameter.annotation, function), value):
            raise InputError(
                "{argument} is of the type {given}, but must be {wanted}.",
                argument=name,
                given=type(value).__name__,
                wanted=wanted,
            )


def _resolved(annotation: Any, function: Callable[..., Any]) -> Any:
    """A quoted annotation, as the function's own module would read it."""
    holder = types.SimpleNamespace(__annotations__={"kind": annotation})
    try:
        return typing.get_type_hints(holder, vars(inspect.getmodule(function)))["kind"]
    except NameError:  # imported for type checkers alone
        return Any


def _lacking(kind: Any, value: Any) -> Message | None:
    """What the value should have been, or None if it suits."""
    origin = typing.get_origin(kind) or kind
    if kind in (ArrayLike, ArrayLike | None) or origin is np.ndarray:
        is_blank = value is None and kind == ArrayLike | None
        return None if is_blank or _holds_numbers_or_dates(value) else Message("numbers or dates")
    if origin in (typing.Union, types.UnionType):
        wanted = [_lacking(each, value) for each in typing.get_args(kind)]
        return wanted[0] if all(wanted) else None
    if kind in (float, int):
        suits = isinstance(value, numbers.Real if kind is float else numbers.Integral)
        return (
            None
            if suits
            else Message("one number")
            if kind is float
            else Message("one whole number")
        )
    if kind is bool:
        return None if isinstance(value, int | np.bool_) else Message("True or False")
    if kind is Any or not isinstance(origin, type) or isinstance(value, origin):
        return None
    return Message("text") if kind is str else Message("of the type {name}", name=origin.__name__)


def _holds_numbers_or_dates(value: Any) -> bool:
    for dtype in ("float64", "datetime64[D]"):
        try:
            np.asarray(value, dtype)
        except (TypeError, ValueError):
            continue
        return value is not None
    return False
