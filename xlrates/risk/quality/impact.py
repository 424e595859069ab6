"""A book's linear losses in a window, and how much a fault in the curves changes their size."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats, Ints
from xlrates.findings import some_of
from xlrates.market.factors import FX, SPREAD
from xlrates.market.history import Window
from xlrates.messages import Message
from xlrates.portfolio.portfolio import Portfolio
from xlrates.risk.scenarios.filtering import variances

# The factors by which a fault must change a VaR to be a warning, and to be an error. The estimate
# is linear and rough, so refusal starts well below the 25% that it is meant to prevent.
NOTICEABLE, MATERIAL = 1.07, 1.15
_HELD = 0.02  # the share of the book's gross sensitivity from which a column matters
_FX_SCALE, _RELATIVE_SCALE = 10.0, 15.0
ROUNDING = 1e-11  # of the gross value: all the risk that a long and the same short leave
_GARCH_DECAY = 0.85  # a fitted GARCH model can forget this fast


class Anomaly(NamedTuple):
    """A fault in the curves. It becomes a `Finding` if it could move the figure."""

    code: str
    text: Message  # the cause, then the fix
    sound: Floats  # each step's squared loss without the fault; NaN where the step would not count
    seen: Floats | None = None  # and with the fault, if that is not `Evidence.squares`
    least: float = 1.0  # the distortion that it has whatever the losses show
    material: float = MATERIAL


class Evidence:
    """What the checks read. Its columns are all the history's, even those not quoted today."""

    def __init__(self, portfolio: Portfolio, window: Window) -> None:
        self.portfolio, self.history = portfolio, portfolio.history
        self.window, self.steps, self.valuation = window, window.all_steps, portfolio.valuation

    @cached_property
    def changes(self) -> Floats:
        """As quoted: NaN where a rate is missing at either end."""
        rates, rows = self.history.levels, self.window.step_rows
        # The checks run down the columns.
        return np.asfortranarray(rates[rows] - rates[rows - 1])

    @cached_property
    def lost(self) -> Ints:
        """The columns that the window quotes and the valuation date does not."""
        missing = np.flatnonzero(np.isnan(self.history.levels[-1]))
        return missing[~np.isnan(self.changes[:, missing]).all(axis=0)]

    @cached_property
    def delta(self) -> Floats:
        """The value's derivative by each moving column, as if the lost ones were quoted today."""
        history, valuation, today = self.history, self.valuation, self.history.levels[-1]
        if self.lost.size:
            today = today.copy()
            today[self.lost] = history.filled(history.levels[-1:])[0, self.lost]
            valuation = valuation.on(history.market_at(today))
        delta = np.zeros(today.size)
        delta[~np.isnan(today)] = valuation.delta
        return np.asarray(delta * history.is_moving)

    @cached_property
    def scales(self) -> Floats:
        """Roughly, each column's usual move as a multiple of a rate's."""
        kinds = self.history.kinds
        of_spreads = _RELATIVE_SCALE if self.history.has_relative_spreads else 1
        return np.select([kinds == FX, kinds == SPREAD], [_FX_SCALE, of_spreads], 1.0)

    @cached_property
    def held(self) -> Ints:
        """The columns that the book depends on."""
        sizes = np.abs(self.delta) * self.scales
        least = max(_HELD * sizes.sum(), ROUNDING * self.valuation.gross_value)
        return np.flatnonzero(sizes > least)

    @cached_property
    def squares(self) -> Floats:
        """The square of the book's linear loss in each step of the window."""
        return np.asarray((self.window.steps @ self.valuation.delta) ** 2)

    def names(self, columns: Ints) -> str:
        """Those columns' headers for a message, the one that matters most to the book first."""
        order = columns[np.argsort(-np.abs(self.delta * self.scales)[columns], kind="stable")]
        return some_of([self.history.labels[column] for column in order])

    def date(self, step: int, before: bool = False) -> str:
        return str(self.history.dates[self.window.step_rows[step] - before])

    def distortion(self, anomaly: Anomaly, method: str) -> float:
        """The factor, 1 or more, by which the fault changes that method's figure."""
        sound = anomaly.sound[~np.isnan(anomaly.sound)]
        if 2 * sound.size < anomaly.sound.size:
            return np.inf
        seen = self.squares if anomaly.seen is None else anomaly.seen
        low, high = sorted(self._variance(each, method) for each in (seen, sound))
        return max(anomaly.least, float(np.sqrt(high / low)) if low else np.inf if high else 1.0)

    def _variance(self, squares: Floats, method: str) -> float:
        settings = self.portfolio.settings
        if not squares.any():
            return 0.0
        if method == "filtered":
            path = variances(squares[:, None], settings.decay)[:, 0]
            return float(path[-1] * np.mean(squares / path[:-1]))
        if method == "montecarlo" and settings.conditional:
            return float(variances(squares[:, None], _GARCH_DECAY)[-1, 0])
        return float(squares.mean())
