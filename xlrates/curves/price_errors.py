"""The errors in bonds' prices on a curve of zero rates, and their least sum of squares.

Near a given curve, a bond's price tells the average of the zero rates at its payments, weighted
by their shares of its duration. That makes a fit to prices a sequence of fits to yields, each
with the same global search.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Floats
from xlrates.cashflows.payments import Payments, flat_yields, present_values
from xlrates.curves.decay_search import best_decays, confine, descend_each, local_minima
from xlrates.curves.variable_projection import Quotes, curve_rates

_MOST_SEARCHES = 4
_MOST_CANDIDATES = 4
_MOST_STEPS = 40
_MOST_HALVINGS = 12


class Trial(NamedTuple):
    loss: float
    betas: Floats
    log_taus: Floats
    converged: bool = False


@dataclass(frozen=True, eq=False)
class PriceErrors:
    paid: Payments
    dirty: Floats
    scales: Floats  # square roots of the weights
    bounds: Floats

    def best_fit(self) -> Trial:
        """Searches anew around each best curve, until that finds nothing better."""
        quotes = self.around_own_yields()
        flat = np.zeros((2 + self.bounds.shape[1], 1))
        flat[0] = np.median(quotes.values)
        best = self._trial(flat, self.bounds.mean(axis=0))
        for search in range(_MOST_SEARCHES):
            before = best.loss
            for position, log_taus in enumerate(self._candidate_decays(quotes)):
                start = self._trial(quotes.best_betas(log_taus)[0], log_taus)
                trial = self._polish(start if start.loss < np.inf else self._trial(flat, log_taus))
                # A tie goes to the search's own choice, which comes first.
                margin = self._noise(best.loss)
                if trial.loss < best.loss + (-margin if position else margin):
                    best = trial
            if not best.converged:
                best = self._polish(best)
            if search and best.loss >= before - self._noise(before):
                break
            quotes = self.around(self.zero_rates(best))
        return best

    def around_own_yields(self) -> Quotes:
        return self.around(flat_yields(self.paid, self.dirty)[self.paid.bond])

    def around(self, zero_rates: Floats) -> Quotes:
        """Linearizes the prices about `zero_rates`, as quotes with the same weighted errors."""
        from scipy.sparse import csr_array

        paid = self.paid
        values = present_values(paid, zero_rates)
        risks = np.add.reduceat(values * paid.years, paid.starts) + 1e-100
        shares = values * paid.years / risks[paid.bond]
        gaps = np.add.reduceat(values, paid.starts) - self.dirty
        averages = np.add.reduceat(shares * zero_rates, paid.starts) + gaps / risks
        times, columns = np.unique(paid.years, return_inverse=True)
        averaging = csr_array((shares, (paid.bond, columns)), shape=(risks.size, times.size))
        return Quotes(times, averages[:, None], (self.scales * risks)[:, None], averaging)

    def zero_rates(self, trial: Trial) -> Floats:
        """Returns the trial curve's zero rate at each payment."""
        return curve_rates(trial.betas, trial.log_taus, self.paid.years)

    def prices(self, trial: Trial) -> Floats:
        return np.add.reduceat(present_values(self.paid, self.zero_rates(trial)), self.paid.starts)

    def _trial(self, betas: Floats, log_taus: Floats) -> Trial:
        prices = self.prices(Trial(np.inf, betas, log_taus))
        loss = float(np.sum((self.scales * (prices - self.dirty)) ** 2))
        return Trial(loss if prices.max() < 1e30 else np.inf, betas, log_taus)

    def _candidate_decays(self, quotes: Quotes) -> list[Floats]:
        """The best decays for `quotes`, then others that the exact prices may prefer."""
        candidates = [best_decays(quotes, self.bounds)]
        points, losses, _ = local_minima(quotes, self.bounds)
        for position in np.argsort(losses):
            point = points[:, position, None]
            is_new = all(np.abs(point - other).max() > 0.05 for other in candidates)
            if is_new and losses[position] < 2 * losses.min():
                candidates.append(point)
        return candidates[:_MOST_CANDIDATES]

    def _polish(self, trial: Trial) -> Trial:
        """Gauss-Newton in the zero rates, with a shorter step wherever the full one fails."""
        for _ in range(_MOST_STEPS):
            quotes = self.around(self.zero_rates(trial))
            log_taus, [promised] = descend_each(quotes, np.array([0]), trial.log_taus, self.bounds)
            if trial.loss - promised <= self._noise(trial.loss):
                return trial._replace(converged=True)
            better = self._step(trial, quotes, log_taus)
            if better is None:
                return trial._replace(converged=trial.loss - promised <= 1e-6 * trial.loss)
            trial = better
        return trial

    def _step(self, trial: Trial, quotes: Quotes, goal: Floats) -> Trial | None:
        """Steps towards the decays `goal`, or else in the betas alone. None if neither helps."""
        shares = 0.5 ** np.arange(_MOST_HALVINGS)
        for share in shares:
            log_taus = confine(goal + (1 - share) * (trial.log_taus - goal), self.bounds)
            if (moved := self._trial(quotes.best_betas(log_taus)[0], log_taus)).loss < trial.loss:
                return moved
        change = quotes.best_betas(trial.log_taus)[0] - trial.betas
        trials = (self._trial(trial.betas + share * change, trial.log_taus) for share in shares)
        return next((moved for moved in trials if moved.loss < trial.loss), None)

    def _noise(self, loss: float) -> float:
        """A change in the loss that is only rounding."""
        return 1e-10 * loss + 1e-24 * float(np.sum((self.scales * self.dirty) ** 2))
