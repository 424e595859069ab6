"""What a fit to one day's quotes returns, with its standard errors and its warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from xlrates.arrays import Bools, Floats, Ints
from xlrates.curves.decay_bounds import LEAST_LOG_GAP, NAMES, Decays
from xlrates.curves.models import Curve
from xlrates.curves.variable_projection import Quotes, curve_rates, jacobian
from xlrates.entry_points import entry_point
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.results import Fit
from xlrates.tables import Rows, Table, block, estimates_table

_MOST_ROWS_NAMED = 20
# A curve gets a warning if, outside its quotes, it moves by more than this and more than inside.
_LARGE_MOVE = 0.05


@dataclass(frozen=True, eq=False)
class CurveFit(Fit):
    """A curve fitted to one day's yields or prices. `summary()` prints it as a sheet shows it.

    Attributes
    ----------
    curve : Curve
        The fitted curve.
    std_errors : dict
        The standard error of each parameter that was estimated and is inside its bounds.
    residuals : ndarray
        Each quote's yield less the curve's, as a decimal. It is NaN where the quote is missing.
    used : ndarray
        False for a quote that is missing, has no weight or was left out as an outlier.
    converged : bool
        Whether the search reached a minimum.
    warnings : tuple of str
        What to know before relying on the curve.
    labels : sequence
        A name for each quote: its label in the Series, its maturity, or its bond's id.
    units : str
        The unit that the yields or coupons were given in. The curve is always in decimals.
    """

    curve: Curve
    std_errors: dict[str, float]
    residuals: Floats
    used: Bools
    converged: bool
    warnings: tuple[str, ...]
    labels: Sequence[Any] = ()
    units: str = "decimal"

    @property
    def observations(self) -> int:
        """The number of quotes that were used."""
        return int(self.used.sum())

    @property
    def rmse_bp(self) -> float:
        """The unweighted root mean square of the used quotes' residuals, in basis points."""
        return float(np.sqrt(np.mean(self.residuals[self.used] ** 2)) * 10_000)

    @entry_point
    def as_table(self, output: str = "parameters") -> Table:
        """The "parameters" with their standard errors, or the "residuals" of each quote.

        A bootstrap has no parameters, and gives the table of its curve in their place.
        """
        if choose("output", output, ("parameters", "residuals")) == "residuals":
            return Table({"quote": self.labels, "residual": self.residuals, "used": self.used})
        if self.curve.kind == "zero":
            return self.curve.as_table()
        return estimates_table(self.curve._defining_rows(self.std_errors))

    def as_block(self) -> Rows:
        """The curve block, and below it the statistics of the fit and its warnings."""
        names = ("observations", "converged", "units", "rmse_bp")
        statistics = {name: getattr(self, name) for name in names}
        return self.curve.as_block(self.std_errors) + block(statistics, self.warnings)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"kind": self.curve.kind, "rmse_bp": self.rmse_bp}.items()
        yield "observations", self.observations


def std_errors(
    quotes: Quotes, errors: Floats, log_taus: Floats, bounds: Floats
) -> dict[str, float]:
    """The standard errors of nonlinear least squares, given the weighted `errors`.

    A decay on its bound counts as fixed, and has none.
    """
    count = len(log_taus)
    names = [f"beta{index}" for index in range(2 + count)] + list(NAMES[:count])
    is_free = np.concatenate([np.ones(2 + count, dtype=bool), ~_is_on_bound(log_taus, bounds)])
    slopes = (quotes.scales * jacobian(quotes, log_taus))[:, is_free]
    degrees_of_freedom = np.count_nonzero(quotes.scales) - slopes.shape[1]
    if degrees_of_freedom < 1:
        return {}
    lengths = np.linalg.norm(slopes, axis=0) + 1e-100
    _, singular, rotation = np.linalg.svd(slopes / lengths, full_matrices=False)
    spread = np.linalg.norm(rotation / np.maximum(singular, 1e-14)[:, None], axis=0) / lengths
    noise = np.linalg.norm(errors) / np.sqrt(degrees_of_freedom)
    from_logs = np.concatenate([np.ones(2 + count), np.exp(log_taus[:, 0])])[is_free]
    return dict(zip(compress(names, is_free), (noise * spread * from_logs).tolist(), strict=True))


def fit_warnings(
    decays: Decays, log_taus: Floats, bounds: Floats, betas: Floats, maturities: Floats
) -> Iterator[Message]:
    """What a user should know before reading the parameters, or the curve outside its quotes."""
    taus = np.exp(log_taus[:, 0])
    for index in np.flatnonzero(_is_on_bound(log_taus, bounds)):
        if decays.fixed[index] is None:
            yield Message(
                "The decay `{name}` is at its bound, {tau:.6g} years: the curve fits, but its "
                "betas are poorly determined. The options `tau_min` and `tau_max` move the bounds.",
                name=NAMES[index],
                tau=float(taus[index]),
            )
    if len(taus) == 2 and np.ptp(log_taus) < 10 * LEAST_LOG_GAP:
        yield Message(
            "The decays `tau` and `tau2` nearly coincide: the curve fits, but beta2 and beta3 are "
            "poorly determined."
        )
    if maturities.size == decays.parameter_count:
        yield Message("There are as many quotes as parameters, so rmse_bp says nothing of the fit.")
    first, last = maturities.min(), maturities.max()
    years = np.concatenate([np.linspace(first, last, 20), [0.0, 2 * last]])
    rates = curve_rates(betas, log_taus, years)
    for outside, edge in ((-2, 0), (-1, 19)):
        if abs(rates[outside] - rates[edge]) > max(_LARGE_MOVE, np.ptp(rates[:20])):
            yield Message(
                "The curve reaches {percent:.4g}% at {years:.4g} years. Use it only from "
                "{first:.4g} to {last:.4g} years, or fix the decay with the option `tau`.",
                percent=float(100 * rates[outside]),
                years=float(years[outside]),
                first=float(first),
                last=float(last),
            )


def list_rows(rows: Ints) -> str:
    named = ", ".join(map(str, rows[:_MOST_ROWS_NAMED]))
    return named if len(rows) <= _MOST_ROWS_NAMED else f"{named} ... ({len(rows)})"


def _is_on_bound(log_taus: Floats, bounds: Floats) -> Bools:
    return np.asarray((np.abs(bounds - log_taus)[..., 0] < 1e-9).any(axis=0))
