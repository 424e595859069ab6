"""What the models that are calibrated to market quotes share: their errors and their tables."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from xlrates.arrays import Floats
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.results import Fit
from xlrates.tables import Rows, Table, block, estimate_row, estimates_table


class CalibratedModel(Fit):
    """A model with its error against each quote. See `summary()`, `to_frame()` and `model`.

    Attributes
    ----------
    labels
        The columns that name each quote, such as its maturity.
    warnings
        What to know before using the model.
    """

    model: Any
    errors_bp: Floats
    labels: Mapping[str, Any]
    warnings: tuple[Message, ...]

    @property
    def rmse_bp(self) -> float:
        """The root mean square of the errors, in basis points."""
        return float(np.sqrt(np.mean(self.errors_bp**2)))

    def as_table(self, output: str = "parameters") -> Table:
        """The model's "parameters" with any standard errors, or the "errors" of the quotes."""
        if choose("output", output, ("parameters", "errors")) == "errors":
            return Table({**self.labels, **self._error_columns()}, len(self.labels))
        errors, values = getattr(self, "std_errors", {}), self.model.parameters.items()
        return estimates_table([estimate_row(name, v, errors.get(name)) for name, v in values])

    def as_block(self, **more_rows: Any) -> Rows:
        """The model's block, the statistics of the fit, any `more_rows`, and the warnings."""
        rows = self.model.as_block(getattr(self, "std_errors", None))
        return rows + block(self._statistics() | more_rows, self.warnings)

    def _statistics(self) -> dict[str, Any]:
        return {
            "observations": self.errors_bp.size,
            "rmse_bp": self.rmse_bp,
            "worst_error_bp": float(np.abs(self.errors_bp).max()),
            "converged": getattr(self, "converged", None),
        }

    def _error_columns(self) -> dict[str, Floats]:
        return {"error_bp": self.errors_bp}

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from (("model", self.model.name), ("rmse_bp", self.rmse_bp))
        yield from self.model.parameters.items()
