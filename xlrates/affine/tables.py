"""Tables whose warnings depend on the output that was chosen."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from xlrates.errors import InputError
from xlrates.results import Result
from xlrates.tables import Rows, Table, block

if TYPE_CHECKING:
    import pandas as pd


class WarnedTable(Table):
    """A table that a sheet shows with a row for each warning at its end."""

    def __init__(self, columns: Any, warnings: Iterable[str], labels: int = 1) -> None:
        super().__init__(columns, labels)
        self.warnings = list(warnings)

    def rows(self) -> Rows:
        return super().rows() + block({}, self.warnings)


class ResultByTenor(Result):
    """A result with `tenors` and their `labels`, whose `as_table` returns a `WarnedTable`."""

    def to_frame(self: Any, **choices: Any) -> "pd.DataFrame":
        """The table that the keywords of `as_table` choose, with warnings in `attrs["warnings"]`.

        Where a sheet lists the tenors in years, the DataFrame has the headers of the curves.
        """
        table = self.as_table(**choices)
        frame = table.to_frame()
        if "tenor" in frame.index.names:
            headers = dict(zip(self.tenors.tolist(), self.labels, strict=False))
            frame = frame.rename(index=headers, level="tenor")
        frame.attrs["warnings"] = list(map(str, table.warnings))
        return frame


def refuse_unless(output: str, outputs: Sequence[str], **options: Any) -> None:
    """Refuses any of the `options` that is given, unless the output is one that uses them."""
    for key, value in options.items():
        if value is not None and output not in outputs:
            raise InputError(
                "The option `{key}` applies only with output={needed}. Remove it, or change the "
                "output.",
                key=key,
                needed=outputs[0],
            )
