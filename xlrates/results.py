"""What every result offers: a table, a short `repr`, and for a fit a printed summary."""

import datetime as dt
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from xlrates.tables import Rows, Table

if TYPE_CHECKING:
    import pandas as pd

_MOST_FIGURES = 6
_WIDTH = 78


class Result:
    """A subclass defines `as_table`, which its worksheet function shows too."""

    def __init_subclass__(cls) -> None:
        # A dataclass would otherwise print every array, in place of the inherited `repr`.
        cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def as_table(self) -> Table:
        raise NotImplementedError

    def to_frame(self, **choices: Any) -> "pd.DataFrame":
        """The result as a DataFrame, with its warnings in `attrs["warnings"]`.

        The keywords are those of `as_table`, where the result has several tables.
        """
        frame = self.as_table(**choices).to_frame()
        frame.attrs["warnings"] = self._warnings()
        return frame

    def __repr__(self) -> str:
        parts = [f"{name}={_shown(value)}" for name, value in self._figures()][:_MOST_FIGURES]
        if count := len(self._warnings()):
            parts.append(f"{count} warning{'s' if count > 1 else ''}")
        return f"<{type(self).__name__}: {', '.join(parts or ['see to_frame()'])}>"

    def _figures(self) -> Iterator[tuple[str, Any]]:
        """What the `repr` shows. By default, the fields that hold a number, a date or a word."""
        for name in getattr(self, "__dataclass_fields__", None) or getattr(self, "_fields", ()):
            value = getattr(self, name)
            is_word = isinstance(value, str) and 0 < len(value) < 25
            if name[0] != "_" and (
                is_word or isinstance(value, int | float | dt.date | np.datetime64)
            ):
                yield name, value

    def _warnings(self) -> list[str]:
        findings = [each.text for each in getattr(self, "findings", ()) if each.severity != "note"]
        return list(dict.fromkeys(map(str, (*getattr(self, "warnings", ()), *findings))))


class Summary(str):
    """Text that a notebook or a prompt shows as it is, without `print`."""

    def __repr__(self) -> str:
        return str(self)


class Fit(Result):
    """An estimated model. Its table has the estimates, and its block is what a sheet shows."""

    def as_block(self) -> Rows:
        raise NotImplementedError

    def summary(self) -> Summary:
        """The estimates with their standard errors, the statistics of the fit, and its warnings."""
        rows = self.as_block()
        figures = [row for row in rows if row[0] != "warning"]
        width = max(len(str(row[0])) for row in figures)
        if any(len(row) == 5 and isinstance(row[1], float) for row in figures):
            figures.insert(0, ["", "value", "std error", "z", "p-value"])
        lines = [type(self).__name__, "=" * _WIDTH]
        for name, *cells in figures:
            lines.append(f"{name!s:<{width}}" + "".join(f" {_shown(c):>13}" for c in cells))
        for warning in (row[1] for row in rows if row[0] == "warning"):
            lines += ["", *textwrap.wrap(f"Warning: {warning}", _WIDTH)]
        return Summary("\n".join(lines))


def _shown(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:,.2f}" if 1e3 <= abs(value) < 1e15 else f"{value:.6g}"
