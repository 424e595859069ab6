"""One issuer's part of a table of curves or of bonds."""

from dataclasses import replace

import numpy as np

from xlrates import data
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose, fold


def curves_of(history: "data.CurveHistory", issuer: str | None) -> "data.CurveHistory":
    """The issuer's curve, without the dates on which only other issuers are quoted."""
    if issuer is None:
        return history
    columns = _positions(history.issuers, issuer)
    rates = history.rates[:, columns]
    is_quoted = ~np.isnan(rates).all(axis=1)
    return replace(
        history,
        dates=history.dates[is_quoted],
        tenors=history.tenors[columns],
        rates=rates[is_quoted],
        issuers=tuple(history.issuers[column] for column in columns),
        labels=tuple(history.labels[column] for column in columns),
    )


def bonds_of(bonds: "data.Bonds", issuer: str | None) -> "data.Bonds":
    """The issuer's bonds, and the unreadable rows that could be the issuer's."""
    if issuer is None:
        return bonds
    unnamed = [row for row, _ in bonds.faults if not bonds.curves[row]]
    return bonds.take(np.unique([*_positions(bonds.curves, issuer), *unnamed]))


def _positions(names: tuple[str, ...], issuer: str) -> list[int]:
    if not any(names):
        raise InputError("The table names no issuers. Remove the option `issuer`.")
    if not isinstance(issuer, str) or issuer not in names:
        issuer = choose(Message("The option `{key}`", key="issuer"), issuer, filter(None, names))
    return [position for position, name in enumerate(names) if fold(name) == fold(issuer)]
