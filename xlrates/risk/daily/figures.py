"""A result that is a short list of named figures."""

from xlrates.results import Result
from xlrates.tables import Rows, Table


class Figures(Result):
    """Its table has the figures that its `repr` shows."""

    def as_table(self) -> Table:
        """A row for each figure."""
        figures = dict(self._figures())
        return Table({"figure": list(figures), "value": list(figures.values())})

    def as_block(self) -> Rows:
        """The same rows, with no header."""
        return self.as_table().rows()[1:]
