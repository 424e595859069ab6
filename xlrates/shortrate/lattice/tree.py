"""The nodes of a binomial tree. A date between two steps is decided at the nearer one."""

import numpy as np

from xlrates.arrays import Floats
from xlrates.shortrate.dynamics import Binomial


class OnTree:
    margin = 0

    def __init__(self, process: Binomial, years: Floats, spreads: Floats) -> None:
        """A contract's spread adds to the annually compounded rate at every node."""
        steps = np.rint(years * process.steps_per_year).astype(np.intp)
        last = int(steps.max())
        tree = process.tree(max(last, 1))
        self._step, self._spreads = tree.step, spreads[:, None]
        self._steps = np.vstack([np.zeros_like(steps[:1]), steps])
        self._growths = np.ones((last + 1, last + 1))
        for n in range(last):
            self._growths[n, : n + 1] += tree.rates(n)
        on_step = np.asarray(steps * tree.step)
        sizes = np.exp(-np.log1p(spreads) * (years - on_step)) / process.discount(on_step)
        self.cash = list(np.broadcast_to(sizes[..., None], (*sizes.shape, last + 1)))

    def back(self, date: int, values: Floats) -> Floats:
        ends, starts = self._steps[date : date + 2, : len(values)]
        for taken in range(1, int((starts - ends).max()) + 1):
            rows = np.flatnonzero(starts - taken >= ends)
            steps = starts[rows] - taken
            width = int(steps.max()) + 1
            means = (values[rows, :width] + values[rows, 1 : width + 1]) / 2
            growths = self._growths[steps, :width] + self._spreads[rows]
            values[rows, :width] = means * growths**-self._step
        return values if date else values[:, 0]
